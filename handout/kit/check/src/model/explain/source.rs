//! Reads the part's own text, to call things by the part's own names.

use crate::harness;
use crate::model::machine::Caller;

/// The part's line with this `number`.
pub fn line(number: u32) -> Option<&'static str> {
    harness::source()?.text.lines().nth(number as usize - 1).map(str::trim)
}

/// The name of what a method is called on: `tail`, for a site at `swap` in `self.tail.swap(..)`.
pub fn receiver(site: Caller) -> Option<&'static str> {
    let line = harness::site(site).and(Some(site.line() as usize))?;
    let text = harness::source()?.text;
    let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
    let (column, _) = text[start..].char_indices().nth(site.column() as usize - 1)?;
    let mut before = &text[..start + column];
    // The dot before a function's name would be a comment's full stop.
    before.trim_end().lines().last().filter(|line| !line.contains("//"))?;
    loop {
        before = without_brackets(before.trim_end().strip_suffix('.')?.trim_end())?;
        let rest = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        match &before[rest.len()..] {
            "" | "self" => return None,
            // A tuple's field has no name of its own.
            word if word.starts_with(|c: char| c.is_ascii_digit()) => before = rest,
            word => return Some(word),
        }
    }
}

/// Drops a trailing `(..)` or `[..]`.
fn without_brackets(text: &str) -> Option<&str> {
    let mut depth = 0;
    for (index, c) in text.char_indices().rev() {
        match c {
            ')' | ']' => depth += 1,
            '(' | '[' if depth == 1 => return Some(&text[..index]),
            '(' | '[' if depth > 1 => depth -= 1,
            _ if depth == 0 => return Some(text),
            _ => {}
        }
    }
    None
}
