//! Tells types of plain data, which a static may have, from those in which something can change.

use std::collections::{HashMap, HashSet};
use syn::visit::{self, Visit};

const PLAIN: &str = "bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
                     Duration Layout NonZero NonZeroU8 NonZeroU16 NonZeroU32 NonZeroU64 \
                     NonZeroUsize Option Ordering PhantomData Range RangeInclusive Result Self \
                     String Vec Wrapping const fn unsafe";

/// The types that a piece of syntax names, each by its last word.
#[derive(Default)]
pub struct TypeNames(pub Vec<String>);

impl Visit<'_> for TypeNames {
    fn visit_type(&mut self, named: &syn::Type) {
        match named {
            syn::Type::Path(it) => {
                self.0.extend(it.path.segments.last().map(|last| last.ident.to_string()));
            }
            syn::Type::Reference(it) if it.mutability.is_some() => self.0.push("mut".into()),
            syn::Type::TraitObject(_) | syn::Type::Macro(_) => self.0.push("dyn".into()),
            _ => {}
        }
        visit::visit_type(self, named);
    }

    /// An array's length is no part of what it holds.
    fn visit_expr(&mut self, _: &syn::Expr) {}
}

/// The types that the file defines or renames, each with those that it is made of.
pub type Definitions = HashMap<String, Vec<String>>;

/// Gives a test of whether the type with some name may hold something that changes.
pub fn can_change(definitions: &Definitions) -> impl Fn(&String) -> bool {
    let is_foreign = |name: &String| {
        // A single letter is a type parameter, whose argument is checked where it is given.
        let is_plain = name.len() == 1 || PLAIN.split(' ').any(|plain| plain == name);
        !is_plain && !definitions.contains_key(name)
    };
    let mut holders = HashMap::<_, Vec<_>>::new();
    for (name, fields) in definitions {
        fields.iter().for_each(|field| holders.entry(field).or_default().push(name));
    }
    let mut pending = Vec::from_iter(holders.keys().copied().filter(|name| is_foreign(name)));
    let mut changing = HashSet::new();
    while let Some(name) = pending.pop() {
        changing.insert(name);
        pending.extend(holders.remove(name).unwrap_or_default());
    }
    move |name| is_foreign(name) || changing.contains(name)
}
