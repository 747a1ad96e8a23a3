//! Refuses source that goes around `crate::sys`.
//!
//! The model checkers see only what passes through `sys`, so a part that synchronizes some other
//! way would hang them or show a race that is not there. The screen says so first, with the line.
//! It aims at honest mistakes, and is no sandbox.

mod attributes;
mod macros;
mod names;
#[doc(hidden)]
pub mod orderings;
mod outline;
mod rules;
#[doc(hidden)]
pub mod statements;
mod statics;
mod test_code;
mod tokens;
mod visitor;

pub use outline::{Function, functions};
pub use test_code::without_tests;

/// The solution's longest part has 11 KiB.
const MAX_KIB: usize = 256;

/// One thing that a part may not do.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Refusal {
    /// Where it does it, counting from 1.
    pub line: u32,
    /// What it is and what to do instead, on one line.
    pub message: String,
}

/// Lists, in order of line, what the file of `part` may not do.
///
/// Test code is not screened. A syntax error is no refusal: the compiler explains that better.
pub fn screen(part: &str, source: &str) -> Vec<Refusal> {
    let whole_file = |message| vec![Refusal { line: 1, message }];
    let kib = source.len().div_ceil(1024);
    if kib > MAX_KIB {
        return whole_file(format!("This file has {kib} KiB. A part may have at most {MAX_KIB}."));
    }
    // The compiler skips such a line unread, so it could open a comment that only we would see.
    let after_bang = source.trim_start_matches('\u{feff}').strip_prefix("#!");
    if after_bang.is_some_and(|rest| !rest.trim_start().starts_with('[')) {
        return whole_file("A part is not a script. Remove the `#!` line.".to_owned());
    }
    let mut screen = visitor::Screen::new(part);
    tokens::visit(&without_tests(source), &mut screen);
    screen.finish()
}

/// The words of each path in `source`, with `use` trees taken apart, and `*` for a glob. The file
/// lies `depth` modules below a child of the crate's root. A `super` that reaches the root is `crate`.
#[doc(hidden)]
pub fn paths(source: &str, depth: usize) -> Vec<Vec<String>> {
    let mut screen = visitor::Screen::new("");
    screen.modules = depth;
    tokens::visit(source, &mut screen);
    let words = |mut path: names::Path| {
        path.words.extend((path.role == names::Role::Glob).then(|| "*".to_owned()));
        path.words
    };
    screen.paths.into_iter().map(words).collect()
}
