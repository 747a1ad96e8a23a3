//! Finds the parts that are the same in several submissions, but for layout and comments.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::BTreeMap;
use synclab_grader::files::fingerprint;

/// Submissions that share some parts.
pub struct Group {
    pub parts: Vec<String>,
    /// Their places among the reports.
    pub rows: Vec<usize>,
}

/// The rows that have each text of each part.
#[derive(Default)]
pub struct Copies(BTreeMap<(String, String), Vec<usize>>);

impl Copies {
    pub fn add(&mut self, row: usize, part: &str, text: &str) {
        self.0.entry((part.to_owned(), digest(text))).or_default().push(row);
    }

    /// The groups of two or more, those that share the most parts first.
    pub fn groups(self) -> Vec<Group> {
        let mut parts_by_rows = BTreeMap::<_, Vec<_>>::new();
        for ((part, _), rows) in self.0.into_iter().filter(|(_, rows)| rows.len() > 1) {
            parts_by_rows.entry(rows).or_default().push(part);
        }
        let group = |(rows, parts)| Group { parts, rows };
        let mut groups = Vec::from_iter(parts_by_rows.into_iter().map(group));
        groups.sort_by_key(|group| std::cmp::Reverse(group.parts.len()));
        groups
    }
}

/// A digest of the tokens in `text`, less doc comments and the commas that `rustfmt` moves.
fn digest(text: &str) -> String {
    let Ok(tokens) = text.parse::<TokenStream>() else {
        return fingerprint::of_bytes(String::from_iter(text.split_whitespace()));
    };
    // A loop, because a file may nest deeper than the stack allows.
    let (mut words, mut open) = (Vec::new(), vec![tokens.into_iter()]);
    while let Some(group) = open.last_mut() {
        match group.next() {
            None => words.extend(open.pop().map(|_| ")".to_owned())),
            Some(TokenTree::Group(inner)) if is_doc(&inner, &words) => {
                words.pop_if(|word| word == "!");
                words.pop();
            }
            Some(TokenTree::Group(inner)) => {
                words.push(format!("{:?}(", inner.delimiter()));
                open.push(inner.stream().into_iter());
            }
            Some(TokenTree::Punct(comma)) if comma.as_char() == ',' => {}
            Some(token) => words.push(token.to_string()),
        }
    }
    // The lexer keeps every text that it has read, for the sake of line numbers.
    proc_macro2::extra::invalidate_current_thread_spans();
    fingerprint::of_bytes(words.join(" "))
}

/// Whether `group`, after these `words`, is the `[doc = "…"]` that a doc comment turns into.
fn is_doc(group: &proc_macro2::Group, words: &[String]) -> bool {
    let is_attribute =
        words.iter().rev().take(2).find(|word| *word != "!").is_some_and(|it| it == "#");
    is_attribute
        && group.delimiter() == Delimiter::Bracket
        && matches!(group.stream().into_iter().next(), Some(TokenTree::Ident(name)) if name == "doc")
}

#[cfg(test)]
mod tests {
    use super::digest;
    use rstest::rstest;

    #[rstest]
    #[case("//! Mine.\n/// Adds.\nfn f(\n  a: u8, // one\n) { /* b */ g(\"x y\") }", true)]
    #[case("fn f(b: u8) { g(\"x y\") }", false)]
    #[case("fn f(a: u8) { g(\"x  y\") }", false)]
    #[case("#[cold] fn f(a: u8) { g(\"x y\") }", false)]
    fn only_layout_and_comments_do_not_count(#[case] text: &str, #[case] is_same: bool) {
        assert_eq!(digest(text) == digest("fn f(a:u8){g(\"x y\")}"), is_same);
    }

    #[test]
    fn any_depth_can_be_read() {
        let nested = |depth| digest(&("(".repeat(depth) + &")".repeat(depth)));
        assert_ne!(nested(100_000), nested(100_001));
    }
}
