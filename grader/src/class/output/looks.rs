//! Who needs a look. What is true of many students is said once.

use crate::class::gradebook::{Gradebook, Line, Note, Status};
use std::collections::HashMap;

/// A note that so many share is said once.
const MANY: usize = 3;

pub struct Looks<'a> {
    pub shared: Vec<Shared<'a>>,
    /// Each student's other notes. Those without a grade come first.
    pub single: Vec<(&'a Line<'a>, Vec<&'a Note>)>,
    /// Those who handed in nothing.
    pub missing: Vec<&'a Line<'a>>,
}

/// A note, and the students whom it is about.
pub struct Shared<'a> {
    note: &'a Note,
    pub lines: Vec<&'a Line<'a>>,
}

impl<'a> Looks<'a> {
    pub fn at(book: &'a Gradebook) -> Self {
        let mut lines = Vec::from_iter(&book.lines);
        lines.sort_by_key(|line| line.status.min(Status::Graded));
        let mut sharers = HashMap::<_, Vec<_>>::new();
        for &line in &lines {
            line.notes.iter().for_each(|note| sharers.entry(note).or_default().push(line));
        }
        let with_work = lines.iter().filter(|line| line.attempt.is_some()).count();
        sharers.retain(|_, lines| lines.len() >= MANY.min(with_work.max(2)));

        let own = |line: &'a Line| {
            Vec::from_iter(line.notes.iter().filter(|it| !sharers.contains_key(it)))
        };
        let single = lines
            .iter()
            .map(|&line| (line, own(line)))
            .filter(|(_, notes)| !notes.is_empty())
            .collect();
        let notes = lines.iter().flat_map(|line| &line.notes);
        let shared =
            notes.filter_map(|note| Some(Shared { note, lines: sharers.remove(note)? })).collect();
        lines.retain(|line| line.status == Status::Missing);
        Self { shared, single, missing: lines }
    }
}

impl Shared<'_> {
    /// How many they are, and whether they lack a grade.
    pub fn heading(&self, book: &Gradebook) -> String {
        let who = if self.lines.len() == book.lines.len() {
            "everybody".to_owned()
        } else {
            format!("{} students", self.lines.len())
        };
        let status =
            self.lines.iter().map(|line| line.status).max().filter(|&it| it <= Status::Held);
        status.map_or(who.clone(), |status| format!("{who}, {}", status.word()))
    }

    pub fn sentence(&self) -> String {
        self.note.for_key("KEY")
    }
}
