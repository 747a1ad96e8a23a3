//! Reads the part's own text, to call things by the part's own names.
//!
//! The text has compiled, so a few tokens around a [`Spot`] say enough, and no parser is linked into
//! the checks. Whatever is not recognized gives `None`.

mod constants;
mod places;
mod tokens;

pub use constants::{Constant, constants_at, large_units, shifts, tag_bits};
pub use places::{
    Birth, Place, Statement, birth, number_type, receiver, receiver_among, statement,
};

use std::cell::RefCell;
use std::collections::BTreeMap;
use synclab_machine::harness::{self, code};
use synclab_machine::machine::{Caller, Event};
use tokens::Token;

/// Where a token of the part's file begins: a line, and a column in bytes. Both count from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub line: u32,
    column: u32,
}

/// The part's line with this `number`.
pub fn line(number: u32) -> Option<&'static str> {
    harness::source()?.text.lines().nth(number as usize - 1).map(str::trim)
}

/// Where `site` lies, if that is in the part.
pub fn spot(site: Caller) -> Option<Spot> {
    thread_local!(static KNOWN: RefCell<BTreeMap<usize, Option<Spot>>> = RefCell::default());
    let address = std::ptr::from_ref(site).addr();
    KNOWN.with_borrow_mut(|known| *known.entry(address).or_insert_with(|| find(site)))
}

fn find(site: Caller) -> Option<Spot> {
    harness::site(site)?;
    // A `Location` counts characters, and four for a tab.
    let (text, mut width) = (harness::source()?.text.lines().nth(site.line() as usize - 1)?, 0);
    let column = text.find(|c| {
        width += if c == '\t' { 4 } else { 1 };
        width >= site.column()
    });
    Some(Spot { line: site.line(), column: column.map_or(0, |it| it as u32 + 1) })
}

/// The part's calls among these return addresses, the innermost first.
pub fn calls(addresses: &[usize]) -> Vec<Spot> {
    code::calls_in_part(addresses).into_iter().map(|(line, column)| Spot { line, column }).collect()
}

/// The part's calls that led to `event`, the innermost first. Only a detailed run has them all.
pub fn spots(event: &Event) -> Vec<Spot> {
    let mut spots = event.details.as_ref().map_or(Vec::new(), |it| calls(&it.callers));
    if let Some(exact) = event.site.and_then(spot) {
        let same = spots.iter().position(|it| it.line == exact.line);
        spots.splice(..same.map_or(0, |index| index + 1), [exact]);
    }
    spots
}

/// The part's lines for one step.
#[derive(Clone, Copy)]
pub struct Lines {
    /// The innermost, which has the step's ordering.
    pub written: u32,
    /// The innermost that is not in a small helper.
    pub shown: u32,
}

pub fn lines(event: &Event) -> Option<Lines> {
    let spots = spots(event);
    let (outermost, inner) = spots.split_last()?;
    let shown = inner.iter().find(|&&spot| !is_in_a_helper(spot)).unwrap_or(outermost);
    let written = inner.iter().find(|&&spot| Token::near(spot).function().is_some());
    Some(Lines { written: written.unwrap_or(outermost).line, shown: shown.line })
}

/// Whether `spot` lies in a function so short, and called from so many places, that its caller's
/// line says more than its own.
fn is_in_a_helper(spot: Spot) -> bool {
    // Outside any function, it is a `derive`.
    let Some((name, body)) = Token::near(spot).function() else { return true };
    let count = |words: &[&str]| body.inside().filter(|it| words.contains(&it.text())).count();
    let is_a_use = |it: &Token| it.text() == name && matches!(it.next().text(), "(" | "::");
    name != "drop"
        && count(&[";"]) <= 2
        && count(&["loop", "while", "for"]) == 0
        && Token::all().filter(is_a_use).count() > 2
}

/// The type in whose `drop` this `spot` lies.
pub fn dropped_type(spot: Spot) -> Option<&'static str> {
    let (_, body) = Token::near(spot).function().filter(|(name, _)| *name == "drop")?;
    Some(body.around()?.head().find(|it| it.text() == "for")?.next().text())
}

/// Whether the part picks an item of the field at this `path`, as in `forks[seat]`.
pub fn is_indexed(path: &str) -> bool {
    let name = path.rsplit('.').next();
    Token::all().any(|it| Some(it.text()) == name && it.next().text() == "[")
}

/// Whether `call`, as a check spells it, says that it drops something.
pub fn is_a_drop(call: &str) -> bool {
    call.starts_with("drop")
}

/// Whether `spot` is a call of a cell's `with_mut` whose closure does not look as if it wrote.
pub fn is_an_idle_with_mut(spot: Spot) -> bool {
    let writes = |it: Token| matches!(it.text(), "mut" | "=" | "+=" | "-=" | "write");
    Token::at(spot).is_some_and(|it| it.text() == "with_mut" && !it.next().inside().any(writes))
}
