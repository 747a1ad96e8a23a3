//! Finds the student's own tests, which are neither screened nor graded.

use std::ops::RangeInclusive;

use crate::tokens::Tokens;

/// Gives `source` with its `#[cfg(test)]` and `#[test]` items blanked, and every other token on the
/// line and column where it was.
pub fn without_tests(source: &str) -> String {
    let tokens = match Tokens::lex(source) {
        Ok(tokens) => tokens,
        Err(at) => return unreadable(source, at),
    };
    let mut kept = String::with_capacity(source.len());
    let mut copied = 0;
    let mut at = 0;
    while tokens.indices().contains(&at) {
        if let Some(code) = test_code(&tokens, at) {
            let start = tokens[*code.start()].bytes.start.max(copied);
            let end = tokens[*code.end()].bytes.end.max(start);
            kept.push_str(&source[copied..start]);
            kept.extend(source[start..end].chars().map(|c| if c == '\n' { c } else { ' ' }));
            copied = end;
            at = code.end() + 1;
        } else {
            at = tokens.attribute(at).map_or(at, |open| tokens[open].partner) + 1;
        }
    }
    if tokens.is_exhausted() {
        return uncompilable(source, crate::TOO_TANGLED);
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
    uncompilable(source, &format!("line {line} is not valid Rust"))
}

fn uncompilable(source: &str, reason: &str) -> String {
    format!("{source}\n::std::compile_error!({reason:?});\n")
}

/// The tokens that exist only in tests because of an attribute at `at`.
fn test_code(tokens: &Tokens, at: usize) -> Option<RangeInclusive<usize>> {
    let open = tokens.attribute(at)?;
    let marks_test = match (tokens.text(open + 1), tokens.text(open + 2)) {
        ("test", "]") => true,
        ("cfg", "(") => needs_test(tokens, open + 3),
        _ => false,
    };
    if !marks_test {
        return None;
    }
    // Blanking after a stray `#` could form a new attribute, which the screen would then skip.
    let first = tokens.attributes_before(at).last().map_or(at, |open| open - 1);
    if matches!(tokens.before(first, 1), "#" | "!") {
        return None;
    }
    if tokens.text(at + 1) == "!" {
        return Some(at..=tokens[tokens.siblings(at).last()?].partner);
    }
    let mut item = at;
    while let Some(open) = tokens.attribute(item) {
        item = tokens[open].partner + 1;
    }
    Some(first..=item_end(tokens, item)?)
}

/// Whether the `cfg` predicate at `at` is false outside tests.
fn needs_test(tokens: &Tokens, at: usize) -> bool {
    match (tokens.text(at), tokens.text(at + 1)) {
        ("test", ")" | ",") => true,
        ("all", "(") if tokens[at].depth < crate::MAX_NESTING => {
            tokens.list(at + 1).any(|at| needs_test(tokens, at))
        }
        _ => false,
    }
}

/// The last token of the item, statement, field or match arm that starts at `start`.
pub fn item_end(tokens: &Tokens, start: usize) -> Option<usize> {
    let keyword = tokens.siblings(start).find(|&at| {
        tokens.text(at) != "pub" && (tokens.before(at, 1), tokens.text(at)) != ("pub", "(")
    })?;
    let (ends_at_block, ends_at_comma) = match (tokens.text(keyword), tokens.text(keyword + 1)) {
        ("const", "fn" | "unsafe" | "async" | "extern" | "{") => (true, false),
        ("const" | "let" | "static" | "type" | "use", _) => (false, false),
        ("async" | "enum" | "extern" | "fn" | "impl" | "mod" | "struct" | "trait", _)
        | ("for" | "if" | "loop" | "match" | "unsafe" | "while" | "{" | "'", _)
        | ("macro_rules", "!") => (true, false),
        ("union", _) if tokens.is_word(keyword + 1) => (true, false),
        _ => (false, true),
    };
    let mut generics = 0_usize;
    let mut last = start;
    for at in tokens.siblings(start) {
        last = tokens[at].partner;
        let (previous, next) = (tokens.before(at, 1), tokens.text(last + 1));
        match tokens.text(at) {
            ";" => break,
            "," if ends_at_comma && generics == 0 => break,
            "<" if previous == "::" || previous.starts_with(char::is_uppercase) => generics += 1,
            ">" => generics = generics.saturating_sub(1),
            "{" if matches!(next, "else" | "=" | "in" | ">" | "." | "," | ";") => {}
            "{" if ends_at_block || (ends_at_comma && matches!(previous, "!" | "=>")) => break,
            _ => {}
        }
    }
    Some(last)
}
