//! Finds the student's own tests, which are neither screened nor graded.
//!
//! This works on tokens, so that a syntax error in a test does not cost the part its grade.

use crate::tokens::{self, Token, list, text};
use std::ops::Range;

/// Gives `source` with its `#[cfg(test)]` and `#[test]` items blanked, and every other token on the
/// line and column where it was.
pub fn without_tests(source: &str) -> String {
    let mut tests = Vec::new();
    if let Err(at) = tokens::lex(source, |tokens| tokens.map(|it| find(&it, &mut tests))) {
        return unreadable(source, at);
    }
    let (mut kept, mut copied) = (String::new(), 0);
    for Range { start, end } in tests {
        let (start, end) = (start.max(copied), end.max(copied));
        kept.push_str(&source[copied..start]);
        kept.extend(source[start..end].chars().map(|c| if c == '\n' { c } else { ' ' }));
        copied = end;
    }
    kept + &source[copied..]
}

/// Source that we cannot lex goes unscreened, so it must not compile either.
fn unreadable(source: &str, at: usize) -> String {
    let rest = source.get(at..).unwrap_or_default();
    // The compiler is sure to reject these, and points at the end of the file when it does.
    if rest.starts_with(['(', ')', '[', ']', '{', '}', '"']) || rest.starts_with("/*") {
        return source.to_owned();
    }
    let line = source[..source.len() - rest.len()].matches('\n').count() + 1;
    format!("{source}\n::std::compile_error!(\"line {line} is not valid Rust\");\n")
}

/// Adds the bytes of each piece of test code to `tests`.
fn find(mut tokens: &[Token], tests: &mut Vec<Range<usize>>) {
    while let Some(first) = tokens.first() {
        let (mut item, mut is_test) = (0, false);
        while (text(tokens, item), text(tokens, item + 1)) == ("#", "[") {
            is_test |= marks_test(&tokens[item + 1].inside);
            item += 2;
        }
        let length = if is_test {
            item + item_length(&tokens[item..])
        } else if [0, 1, 2].map(|at| text(tokens, at)) == ["#", "!", "["]
            && marks_test(&tokens[2].inside)
        {
            tokens.len()
        } else {
            find(&first.inside, tests);
            tokens = &tokens[item.max(1)..];
            continue;
        };
        tests.push(first.span().byte_range().start..tokens[length - 1].span().byte_range().end);
        tokens = &tokens[length..];
    }
}

/// Whether `attribute` is `test`, or a `cfg` that is false outside tests.
fn marks_test(attribute: &[Token]) -> bool {
    match attribute {
        [word] => word.text == "test",
        [word, group] => {
            matches!(&*word.text, "cfg" | "all") && list(&group.inside).any(marks_test)
        }
        _ => false,
    }
}

/// The length of the item, statement, field or match arm with which `tokens` begin.
fn item_length(tokens: &[Token]) -> usize {
    let keyword = match (text(tokens, 0), text(tokens, 1)) {
        ("pub", "(") => 2,
        ("pub", _) => 1,
        _ => 0,
    };
    let (ends_at_block, ends_at_comma) = match (text(tokens, keyword), text(tokens, keyword + 1)) {
        ("const", "fn" | "unsafe" | "async" | "extern" | "{") => (true, false),
        ("const" | "let" | "static" | "type" | "use", _) => (false, false),
        ("async" | "enum" | "extern" | "fn" | "impl" | "mod" | "struct" | "trait", _)
        | ("for" | "if" | "loop" | "match" | "unsafe" | "while" | "{", _)
        | ("macro_rules", "!") => (true, false),
        ("union", _) if tokens.get(keyword + 1).is_some_and(Token::is_word) => (true, false),
        (label, _) if label.starts_with('\'') => (true, false),
        _ => (false, true),
    };
    let mut generics = 0_usize;
    for at in 0..tokens.len() {
        let (previous, next) = (text(tokens, at.wrapping_sub(1)), text(tokens, at + 1));
        match text(tokens, at) {
            ";" => return at + 1,
            "," if ends_at_comma && generics == 0 => return at + 1,
            "<" if previous == "::" || previous.starts_with(char::is_uppercase) => generics += 1,
            ">" => generics = generics.saturating_sub(1),
            "{" if matches!(next, "else" | "=" | "in" | ">" | "." | "," | ";") => {}
            "{" if ends_at_block || ends_at_comma && matches!(previous, "!" | "=>") => {
                return at + 1;
            }
            _ => {}
        }
    }
    tokens.len()
}
