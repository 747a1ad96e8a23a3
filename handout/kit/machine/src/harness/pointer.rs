//! Finds declarations in the part's file, for a failure to point at.

use super::{site_at, source};
use std::cell::Cell;
use synclab_verdict::Site;

thread_local!(static SUSPECT: Cell<Option<&'static str>> = const { Cell::new(None) });

/// Says that `call` gave the wrong answer in the failure that is about to be reported.
#[cold]
pub fn suspect(call: &'static str) {
    SUSPECT.set(Some(call));
}

pub fn take_suspect() -> Option<&'static str> {
    SUSPECT.take()
}

/// The function behind `call`, which may be spelt with its arguments, as in `add(1)`.
pub fn function(call: &str) -> Option<Site> {
    only_line_with(&declaration(call))
}

/// The first line of the function that has this `line`.
pub fn function_around(line: u32) -> Option<u32> {
    lines_with(&["fn"]).take_while(|&start| start <= line).last()
}

/// Whether the signature of the function around `line` names this type.
pub fn has_parameter_of_type(line: u32, name: &str) -> bool {
    let Some(start) = function_around(line) else { return false };
    let body = code().find(|&(number, code)| number >= start && code.contains('{'));
    body.is_some_and(|(body, _)| lines_with(&[name]).any(|it| (start..=body).contains(&it)))
}

/// `site` or, if it has only brackets, as where a guard drops, the head of its function.
pub(super) fn readable(site: Site) -> Option<Site> {
    let has_words =
        |(number, code): (_, &str)| number == site.line && code.contains(char::is_alphabetic);
    if site_at(site.line).as_ref() != Some(&site) || code().any(has_words) {
        return Some(site);
    }
    site_at(function_around(site.line)?)
}

/// The `unsafe impl` that gives the type with this `name` a `bound`.
pub fn unsafe_impl(bound: &str, name: &str) -> Option<Site> {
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
    code().filter_map(move |(number, code)| {
        let all = Vec::from_iter(code.split(|c: char| !c.is_alphanumeric() && c != '_'));
        all.windows(words.len()).any(|run| run == words).then_some(number)
    })
}

/// Each line's number, and its text without a comment.
fn code() -> impl Iterator<Item = (u32, &'static str)> {
    let lines = source().map_or("", |source| source.text).lines();
    (1..).zip(lines.map(|line| line.split_once("//").map_or(line, |(code, _)| code)))
}
