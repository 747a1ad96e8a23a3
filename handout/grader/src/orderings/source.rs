//! Makes each ordering that a part's source names an operand of its own.
//!
//! An operand is known by the place of its operation. A helper that passes an `Ordering` on to an
//! atomic would thus merge the orderings of all its callers. With `#[track_caller]`, each keeps its
//! own place.

use anyhow::{Result, anyhow};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use synclab_verdict::Operand;

/// It goes just inside a function's body, and so moves no line.
const ATTRIBUTE: &str = "#![track_caller]";
const STRONGER_THAN_RELAXED: [&str; 4] = ["Acquire", "Release", "AcqRel", "SeqCst"];

/// A part's source, ready to be built.
pub struct Prepared {
    pub text: String,
    /// The line of each call that names an ordering which could be weaker.
    pub calls: Vec<u32>,
}

pub fn prepare(text: &str) -> Result<Prepared> {
    let tokens: TokenStream = text.parse().map_err(|why| anyhow!("cannot read the part: {why}"))?;
    let mut found = Found::default();
    found.visit(tokens);
    let mut text = text.to_owned();
    found.helpers.iter().rev().for_each(|&body| text.insert_str(body, ATTRIBUTE));
    Ok(Prepared { text, calls: found.calls })
}

#[derive(Default)]
struct Found {
    /// Where the body of each function that takes an `Ordering` begins, in bytes.
    helpers: Vec<usize>,
    calls: Vec<u32>,
}

impl Found {
    fn visit(&mut self, tokens: TokenStream) {
        let tokens = Vec::from_iter(tokens);
        for (index, token) in tokens.iter().enumerate() {
            let TokenTree::Group(group) = token else { continue };
            match (group.delimiter(), &tokens[..index]) {
                (Delimiter::Brace, before) if is_a_helpers_signature(before) => {
                    self.helpers.push(group.span_open().byte_range().end);
                    continue;
                }
                // The operations in a macro have the place where it is used.
                (_, [.., TokenTree::Ident(word), _, _]) if word == "macro_rules" => continue,
                (Delimiter::Parenthesis, [.., TokenTree::Ident(name)])
                    if names_any(group, &STRONGER_THAN_RELAXED) =>
                {
                    self.calls.push(name.span().start().line as u32);
                }
                _ => {}
            }
            self.visit(group.stream());
        }
    }
}

/// Whether `tokens` end with the signature of a function that takes an `Ordering`.
fn is_a_helpers_signature(tokens: &[TokenTree]) -> bool {
    let ends_an_item = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        other => other.to_string() == ";",
    };
    let item = tokens.rsplit(ends_an_item).next().unwrap_or_default();
    let is_function =
        |pair: &[_]| matches!(pair, [TokenTree::Ident(it), TokenTree::Ident(_)] if it == "fn");
    item.windows(2).any(is_function)
        && item.iter().any(|it| matches!(it, TokenTree::Group(it) if names_any(it, &["Ordering"])))
}

fn names_any(group: &Group, names: &[&str]) -> bool {
    let is_named =
        |token| matches!(token, TokenTree::Ident(it) if names.iter().any(|name| it == name));
    group.stream().into_iter().any(is_named)
}

impl Prepared {
    /// What the source calls `operand`'s operation, such as `tail.swap` or `fence`.
    pub fn operation(&self, operand: Operand) -> String {
        let lines = self.text.split_inclusive('\n').take(operand.line as usize - 1);
        let start: usize = lines.map(str::len).sum();
        let column = self.text[start..].char_indices().nth(operand.column as usize - 1);
        let (before, from) = self.text.split_at(start + column.map_or(0, |(bytes, _)| bytes));
        let is_in_a_name = |c: char| c.is_alphanumeric() || c == '_';
        let path = from.split(|c| !is_in_a_name(c) && c != ':').next().unwrap_or_default();
        let name = path.rsplit(':').next().unwrap_or_default();
        let receiver = before.trim_end().strip_suffix('.').map(str::trim_end);
        // The dot may be a comment's full stop.
        let receiver = receiver.and_then(|it| it.lines().last()).filter(|it| !it.contains("//"));
        match receiver.and_then(|it| it.rsplit(|c| !is_in_a_name(c)).next()) {
            Some(field) if field != "self" && field.starts_with(char::is_alphabetic) => {
                format!("{field}.{name}")
            }
            _ => name.to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use synclab_verdict::{Role, Strength};

    #[test]
    fn only_a_function_that_takes_an_ordering_tracks_its_caller() {
        let text = "use a::{Ordering};
            trait T { fn é(&self, o: Ordering); fn b(&self) { self.é(SeqCst) } }
            impl L { pub unsafe fn c<F: Fn(u8)>(f: F, o: atomic::Ordering) -> [u8; 2] {x(SeqCst)} }
            macro_rules! m { () => { y(SeqCst) } }
            fn d() { if a.cas(0, 1, Ordering::AcqRel, Relaxed) { b.load(Relaxed) } }";
        let prepared = prepare(text).unwrap();
        assert_eq!(prepared.text, text.replace("{x(", "{#![track_caller]x("));
        assert_eq!(prepared.calls, [2, 5]);
    }

    #[test]
    fn an_operation_is_named_after_its_field() {
        let source = prepare(
            "é; self.tail.swap();\nself.head\n.load(); a::fence(); f().0.store() // So.\nset()",
        );
        let source = source.unwrap();
        let name = |(line, column)| {
            source.operation(Operand { line, column, role: Role::Load, written: Strength::SeqCst })
        };
        let names = [(1, 14), (3, 2), (3, 10), (3, 28), (4, 1)].map(name);
        assert_eq!(names, ["tail.swap", "head.load", "fence", "store", "set"]);
    }
}
