//! The small changes that can be made to a part: a weaker ordering, a statement less, or two swapped.

use super::Dice;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use synclab_screen::{orderings, statements, without_tests};

/// A change to more lines than this is hard to take in.
const MOST_LINES: u32 = 6;

/// Replaces the lines `first` to `last`, counted from 1, with `text`, which has as many.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    pub first: u32,
    pub last: u32,
    pub text: String,
}

impl Edit {
    fn new(source: &str, bytes: Range<usize>, new: &str) -> Self {
        let (before, after) = (&source[..bytes.start], &source[bytes.end..]);
        let (head, tail) = (before.rsplit('\n').next(), after.split('\n').next());
        let text = [head.unwrap_or_default(), new, tail.unwrap_or_default()].concat();
        Self { first: line_at(source, bytes.start), last: line_at(source, bytes.end), text }
    }

    pub fn apply(&self, source: &str) -> String {
        let mut lines = Vec::from_iter(source.split('\n'));
        lines.splice(self.first as usize - 1..self.last as usize, [&*self.text]);
        lines.join("\n")
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }
}

#[derive(Clone)]
pub struct Change {
    pub edit: Edit,
    /// The sentence that tells a student of it.
    pub words: String,
    /// An edit that panics at the same place, to find out whether any check gets there. A change
    /// has none if getting there would not show that all of it has run.
    pub probe: Option<Edit>,
}

/// The changes to `source`, in a random order in which the three sorts take turns.
pub fn changes(source: &str, dice: &Dice) -> Vec<Change> {
    let source = &without_tests(source);
    let (found, statements) = (orderings::find(source), statements::find(source));
    let sorts = [
        Vec::from_iter(found.orderings.iter().flat_map(|it| weakenings(source, &found, it))),
        statements.removable.into_iter().filter_map(|it| removal(source, it)).collect(),
        statements.swappable.into_iter().filter_map(|it| swap(source, it)).collect(),
    ];
    let mut changes = Vec::new();
    for mut sort in dice.shuffled(sorts) {
        sort.retain(|it| it.edit.last - it.edit.first < MOST_LINES);
        changes.extend(dice.shuffled(sort).into_iter().enumerate());
    }
    changes.sort_by_key(|&(round, _)| round);
    changes.into_iter().map(|(_, change)| change).collect()
}

fn weakenings(source: &str, found: &orderings::Found, it: &orderings::Ordering) -> Vec<Change> {
    let Some((call, position)) = it.argument else { return Vec::new() };
    let (name, callee) = (&it.name, &found.calls[call].name);
    // A compare-exchange and its kin have a second ordering, for a load.
    let is_second = position > 0
        && found.orderings.iter().any(|other| other.argument == Some((call, position - 1)));
    let weaker: &[&str] = match (&**name, &**callee) {
        ("SeqCst", "fence") => &["AcqRel"],
        ("AcqRel", "fence") => &["Acquire", "Release"],
        (_, "fence") => &[],
        ("SeqCst", "store") => &["Release", "Relaxed"],
        ("SeqCst", _) if is_second || callee == "load" => &["Acquire", "Relaxed"],
        ("SeqCst", _) if found.calls[call].receiver.is_some() => &["AcqRel", "Relaxed"],
        ("AcqRel", _) => &["Acquire", "Release"],
        _ => &["Relaxed"],
    };
    let is_alike = |other: &&orderings::Ordering| (other.line, &other.name) == (it.line, name);
    let alike = Vec::from_iter(found.orderings.iter().filter(is_alike));
    let which = match alike.iter().filter(|other| other.bytes.start < it.bytes.start).count() {
        _ if alike.len() == 1 => "",
        0 => "first ",
        1 => "second ",
        _ => return Vec::new(),
    };
    let edit = |new: &str| Edit::new(source, it.bytes.clone(), new);
    let change = |weaker: &&str| Change {
        edit: edit(&format!("crate::sys::atomic::Ordering::{weaker}")),
        words: format!(
            "On line {}, the {which}`{name}` of `{callee}` becomes `{weaker}`.",
            it.line
        ),
        probe: Some(edit("panic!()")),
    };
    weaker.iter().map(change).collect()
}

fn removal(source: &str, bytes: Range<usize>) -> Option<Change> {
    let text = &source[bytes.clone()];
    let blank = vec!["/* removed */"; text.split('\n').count()].join("\n");
    (!has_a_macro(text)).then(|| Change {
        words: format!("{} is removed.", quote(source, &bytes)),
        probe: probe(source, &bytes, &bytes),
        edit: Edit::new(source, bytes, &blank),
    })
}

fn swap(source: &str, [first, second]: [Range<usize>; 2]) -> Option<Change> {
    let whole = first.start..second.end;
    let texts = [&second, &(first.end..second.start), &first].map(|it| &source[it.clone()]);
    let both_call = texts[0].contains('(') && texts[2].contains('(');
    (both_call && !has_a_macro(&source[whole.clone()])).then(|| Change {
        words: format!("{} and {} change places.", quote(source, &first), quote(source, &second)),
        probe: probe(source, &second, &whole),
        edit: Edit::new(source, whole, &texts.concat()),
    })
}

/// An edit that panics in front of `statement`, unless the `changed` code has a branch of its own.
fn probe(source: &str, statement: &Range<usize>, changed: &Range<usize>) -> Option<Edit> {
    let text = &source[changed.clone()];
    let branches = text.matches('{').count() > text.matches("unsafe {").count();
    (!branches).then(|| Edit::new(source, statement.start..statement.start, "panic!();"))
}

/// Assertions and prints are no part of a design.
fn has_a_macro(text: &str) -> bool {
    text.contains("!(")
}

/// A statement's first line, and where it stands.
fn quote(source: &str, bytes: &Range<usize>) -> String {
    let (first, last) = (line_at(source, bytes.start), line_at(source, bytes.end));
    let start = source[bytes.clone()].lines().next().unwrap_or_default();
    let start = start.split("//").next().unwrap_or_default().trim();
    match first == last {
        true => format!("`{start}` (line {first})"),
        false => format!("`{start} …` (lines {first} to {last})"),
    }
}

fn line_at(source: &str, byte: usize) -> u32 {
    source[..byte].matches('\n').count() as u32 + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCE: &str = "fn é(&self) -> u8 {
        let old = self.a.compare_exchange(0, 1, SeqCst, Ordering::SeqCst); self.b.wake();
        if old.is_ok() { // Why.
            fence(Acquire);
        }
        assert!(old.is_ok());
        let new = old.map(f);
        keep(new);
        self.c.load(Relaxed)
    }
    #[test] fn t() { x.store(1, SeqCst); }";

    #[test]
    fn each_change_is_told_as_it_is_made() {
        let all = changes(SOURCE, &Dice::new(0));
        let mut words = Vec::from_iter(all.iter().map(|it| it.words.as_str()));
        words.sort_unstable();
        let exchange = "`let old = self.a.compare_exchange(0, 1, SeqCst, Ordering::SeqCst);`";
        let expected = [
            "On line 2, the first `SeqCst` of `compare_exchange` becomes `AcqRel`.",
            "On line 2, the first `SeqCst` of `compare_exchange` becomes `Relaxed`.",
            "On line 2, the second `SeqCst` of `compare_exchange` becomes `Acquire`.",
            "On line 2, the second `SeqCst` of `compare_exchange` becomes `Relaxed`.",
            "`fence(Acquire);` (line 4) is removed.",
            "`if old.is_ok() { …` (lines 3 to 5) is removed.",
            "`keep(new);` (line 8) is removed.",
            &format!("{exchange} (line 2) and `self.b.wake();` (line 2) change places."),
            "`self.b.wake();` (line 2) and `if old.is_ok() { …` (lines 3 to 5) change places.",
            "`self.b.wake();` (line 2) is removed.",
        ];
        assert_eq!(words, expected);
        let change = |words| all.iter().find(|it| it.words == words).unwrap();
        let weakened = SOURCE.replace("Ordering::SeqCst", "crate::sys::atomic::Ordering::Acquire");
        assert_eq!(change(expected[2]).edit.apply(SOURCE), weakened);
        let removed = SOURCE.replace("self.b.wake();", "/* removed */");
        assert_eq!(change(expected[9]).edit.apply(SOURCE), removed);
        assert_eq!([5, 6, 8].map(|at| change(expected[at]).probe.is_some()), [false, true, false]);
    }

    #[test]
    fn no_change_moves_another_line_or_spoils_the_syntax() {
        for change in changes(SOURCE, &Dice::new(0)) {
            for edit in change.probe.iter().chain([&change.edit]) {
                let changed = edit.apply(SOURCE);
                assert_eq!(changed.lines().count(), SOURCE.lines().count(), "{changed}");
                assert!(syn::parse_file(&changed).is_ok(), "{changed}");
            }
        }
    }
}
