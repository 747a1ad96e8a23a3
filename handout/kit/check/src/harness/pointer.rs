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
    only_line_with(&declaration(call))
}

/// Whether `site` lies in that function itself, and not in a helper that it calls.
pub(crate) fn is_in_function(site: &Site, call: &str) -> bool {
    let around = lines_with(&["fn"]).take_while(|&line| line <= site.line).last();
    lines_with(&declaration(call)).any(|line| Some(line) == around)
}

/// The `unsafe impl` that gives the type with this `name` a `bound`.
pub(crate) fn unsafe_impl(bound: &str, name: &str) -> Option<Site> {
    only_line_with(&[bound, "for", name])
}

fn declaration(call: &str) -> [&str; 2] {
    ["fn", call.split('(').next().unwrap_or(call)]
}

fn only_line_with(words: &[&str]) -> Option<Site> {
    if let [line] = Vec::from_iter(lines_with(words))[..] { site_at(line) } else { None }
}

/// The lines whose code has these `words` in a row.
fn lines_with(words: &[&str]) -> impl Iterator<Item = u32> {
    let lines = (1..).zip(source().map_or("", |source| source.text).lines());
    lines.filter_map(move |(number, line)| {
        let code = line.split("//").next()?;
        let all = Vec::from_iter(code.split(|c: char| !c.is_alphanumeric() && c != '_'));
        all.windows(words.len()).any(|run| run == words).then_some(number)
    })
}
