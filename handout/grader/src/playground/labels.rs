//! Has a file's public functions tell the machine when they are called, so that a timeline says
//! `calls lock` as a check's does.

use syn::{Attribute, Block, ImplItem, Item, Signature, Type, Visibility};

/// `text`, with a label at the top of each public function and of each public type's `drop`. No line
/// moves.
pub fn labelled(text: &str) -> String {
    let mut labels = Vec::new();
    if let Ok(file) = syn::parse_file(text) {
        find(&file.items, &mut labels);
    }
    let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
    for (line, column, name) in labels.into_iter().rev() {
        let line = &mut lines[line - 1];
        let at = line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
        line.insert_str(
            at,
            &format!("let __label = ::kit::model::playground::Label::new({name:?});"),
        );
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

/// Adds the line and the column at which each label goes, and its name, in the order of the text.
fn find(items: &[Item], labels: &mut Vec<(usize, usize, String)>) {
    let is_public = |visibility: &Visibility| matches!(visibility, Visibility::Public(_));
    let label = |name: String, attributes: &[Attribute], signature: &Signature, body: &Block| {
        // Nothing may come before an inner attribute, and a `const fn` cannot call the machine.
        let has_inner = attributes.iter().any(|it| it.style != syn::AttrStyle::Outer);
        let start = body.brace_token.span.open().end();
        (signature.constness.is_none() && !has_inner).then_some((start.line, start.column, name))
    };
    for item in items {
        match item {
            Item::Fn(it) if is_public(&it.vis) && it.sig.ident != "main" => {
                labels.extend(label(it.sig.ident.to_string(), &it.attrs, &it.sig, &it.block));
            }
            Item::Mod(it) => it.content.iter().for_each(|(_, items)| find(items, labels)),
            Item::Impl(block) => {
                let Type::Path(own) = &*block.self_ty else { continue };
                let Some(own) = own.path.segments.last().map(|it| &it.ident) else { continue };
                let is_own = |it: &Item| matches!(it, Item::Struct(it) if it.ident == *own && is_public(&it.vis));
                let has_public_drop = block.trait_.is_some() && items.iter().any(is_own);
                for item in &block.items {
                    let ImplItem::Fn(it) = item else { continue };
                    let name = match it.sig.ident.to_string() {
                        name if is_public(&it.vis) => name,
                        name if has_public_drop && name == "drop" => format!("drop({own})"),
                        _ => continue,
                    };
                    labels.extend(label(name, &it.attrs, &it.sig, &it.block));
                }
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn public_functions_and_drops_are_labelled_on_their_own_lines() {
        let text = "pub struct G; struct Node; // é
            impl G { pub fn é() {} pub fn b() { 1; } fn helper() {} pub const fn c() {} }
            impl Drop for G { fn drop(&mut self) {} } impl Drop for Node { fn drop(&mut self) {} }
            mod inner { pub fn d() {} pub fn e() { #![allow(unused)] } } pub fn main() {}";
        let labelled = labelled(text);
        assert!(syn::parse_file(&labelled).is_ok());
        let names = |line: &str| Vec::from_iter(line.split('"').skip(1).step_by(2)).join(" ");
        assert_eq!(Vec::from_iter(labelled.lines().map(names)), ["", "é b", "drop(G)", "d"]);
    }
}
