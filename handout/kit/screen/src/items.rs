//! Items that a part may not have: `extern`, modules in other files, and statics that can change.

use std::collections::{HashMap, HashSet};

use crate::Refusal;
use crate::macros::Macros;
use crate::test_code::item_end;
use crate::tokens::Tokens;

const EXTERN: &str =
    "`extern` reaches code that the checks cannot see. Use `crate::sys` and `std`.";
const MODULE: &str = "`mod name;` reads another file. Write `mod name { … }` in this one.";
const OUTPUT_LOCK: &str = "The output stream's lock is a ready-made one. Print with `println!`.";
const STATIC: &str = "A static that can change outlives each run of a model checker. Keep the \
                      state in a field, or use `crate::sys::thread_local!`.";

/// The words that can spell a type with nothing in it to change.
const PLAIN: &str = "bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
                     Duration Layout NonZero NonZeroU8 NonZeroU16 NonZeroU32 NonZeroU64 \
                     NonZeroUsize Option Ordering PhantomData Range RangeInclusive Result Self \
                     String Vec Wrapping const crate fn pub super unsafe";

/// `thread_locals` holds the opening bracket of each `thread_local!`.
pub fn refusals(tokens: &Tokens, macros: &Macros, thread_locals: &HashSet<usize>) -> Vec<Refusal> {
    let mut types = Types::find(tokens);
    let refusal = |at: usize| {
        let message = match tokens.text(at) {
            "extern" => EXTERN,
            "mod" => {
                let body = if tokens.text(at + 1) == "$" { at + 3 } else { at + 2 };
                let is_inline = tokens.text(body) == "{" && !macros.may_take_apart(at);
                (!is_inline).then_some(MODULE)?
            }
            "static" => {
                let is_thread_local =
                    tokens[at].parent.is_some_and(|open| thread_locals.contains(&open));
                (!is_thread_local && (macros.may_take_apart(at) || !types.is_constant(at)))
                    .then_some(STATIC)?
            }
            "stdout" | "stderr" => {
                let call = (1..5).map(|step| tokens.text(at + step));
                call.eq(["(", ")", ".", "lock"]).then_some(OUTPUT_LOCK)?
            }
            _ => return None,
        };
        Some(tokens.refuse(at, message))
    };
    tokens.indices().filter_map(refusal).collect()
}

/// The types that the file defines.
struct Types<'a> {
    tokens: &'a Tokens,
    /// The token that gives each name a meaning: `struct`, `enum`, `union`, `type` or `as`.
    definitions: HashMap<&'a str, Vec<usize>>,
    /// The names that are known to be plain data.
    plain: HashSet<&'a str>,
}

impl<'a> Types<'a> {
    fn find(tokens: &'a Tokens) -> Self {
        let mut definitions = HashMap::<_, Vec<_>>::new();
        let mut is_in_use = false;
        for at in tokens.indices() {
            match tokens.text(at) {
                "use" => is_in_use = tokens.text(at + 1) != "<",
                ";" => is_in_use = false,
                "as" if !is_in_use => {}
                "as" | "enum" | "struct" | "type" | "union" => {
                    definitions.entry(tokens.text(at + 1)).or_default().push(at);
                }
                _ => {}
            }
        }
        Self { tokens, definitions, plain: HashSet::new() }
    }

    /// Whether the static at `at` is immutable and holds only plain data.
    fn is_constant(&mut self, at: usize) -> bool {
        let tokens = self.tokens;
        let colon = if tokens.text(at + 1) == "$" { at + 3 } else { at + 2 };
        let end = tokens.siblings(at).find(|&at| matches!(tokens.text(at), "=" | ";"));
        let Some(end) = end.filter(|_| tokens.text(colon) == ":") else { return false };

        let declared = colon + 1..end;
        let mut pending = vec![declared];
        let mut seen = HashSet::new();
        while let Some(range) = pending.pop() {
            let Some(names) = self.type_names(range) else { return false };
            for name in names {
                if self.plain.contains(name) || !seen.insert(name) {
                    continue;
                }
                match self.definitions.get(name) {
                    Some(keywords) => {
                        pending.extend(keywords.iter().map(|&at| match tokens.text(at) {
                            "as" => at - 1..at,
                            _ => at + 2..item_end(tokens, at).unwrap_or(at),
                        }))
                    }
                    // A single letter is a type parameter, whose argument is checked where given.
                    None if name.len() == 1 || PLAIN.split(' ').any(|plain| plain == name) => {}
                    None => return false,
                }
            }
        }
        self.plain.extend(seen);
        true
    }

    /// Whether the braces at `open` hold variants, which have no `:` between them as fields do.
    fn is_enum_body(&self, open: usize) -> bool {
        let tokens = self.tokens;
        tokens.text(open) == "{" && tokens.siblings(open + 1).all(|at| tokens.text(at) != ":")
    }

    /// The types named in `range`, or `None` if a macro supplies one.
    fn type_names(&self, range: std::ops::Range<usize>) -> Option<Vec<&'a str>> {
        let tokens = self.tokens;
        let mut names = Vec::new();
        let mut at = range.start;
        while at < range.end && !tokens.is_exhausted() {
            let parent = tokens[at].parent;
            let is_variant = matches!(tokens.before(at, 1), "{" | "," | "]")
                && parent.is_some_and(|open| self.is_enum_body(open));
            match tokens.text(at) {
                "$" => return None,
                "#" => at = tokens.attribute(at).map_or(at, |open| tokens[open].partner),
                // The length of an array.
                ";" => at = parent.map_or(at, |open| tokens[open].partner),
                _ if matches!(tokens.text(at + 1), ":" | "::") => {}
                _ if is_variant => {}
                name if tokens.is_word(at) => names.push(name),
                _ => {}
            }
            at += 1;
        }
        Some(names)
    }
}
