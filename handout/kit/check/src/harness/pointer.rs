//! Points a failure at a declaration in the part's file, when there is no step to point at.

use super::{site_at, source};
use std::cell::Cell;
use synclab_verdict::Site;

thread_local!(static SUSPECT: Cell<Option<&'static str>> = const { Cell::new(None) });

/// Holds `call` responsible for the failure that is about to be reported.
#[cold]
pub fn suspect(call: &'static str) {
    SUSPECT.set(Some(call));
}

pub(crate) fn take_suspect() -> Option<&'static str> {
    SUSPECT.take()
}

/// The function behind `call`, which may be spelt with its arguments, as in `add(1)`.
pub(crate) fn function(call: &str) -> Option<Site> {
    only_line_with(&["fn", call.split('(').next()?])
}

/// The `unsafe impl` that gives the type with this `name` a `bound`.
pub(crate) fn unsafe_impl(bound: &str, name: &str) -> Option<Site> {
    only_line_with(&[bound, "for", name])
}

/// The line whose code has these `words` in a row, if there is just one.
fn only_line_with(words: &[&str]) -> Option<Site> {
    let has_them = |line: &str| {
        let code = line.split("//").next().unwrap_or_default();
        let all = Vec::from_iter(code.split(|c: char| !c.is_alphanumeric() && c != '_'));
        all.windows(words.len()).any(|run| run == words)
    };
    let mut lines = (1..).zip(source()?.text.lines()).filter(|(_, line)| has_them(line));
    let (number, _) = lines.next()?;
    site_at(number).filter(|_| lines.next().is_none())
}
