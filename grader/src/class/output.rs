//! Writes all that the instructor and the students read, from the gradebook and the reports.

mod copies;
mod edits;
mod falls;
mod feedback;
mod looks;
mod notes;
mod page;
mod promises;
mod reports;
mod standing;
mod tables;
mod terminal;

pub use promises::Promise;

use super::attempt::{Attempt, who};
use super::folder::{Folder, PROMISES, REPORTS, SUMMARY};
use super::gradebook::{Gradebook, Inputs, Line};
use super::intake::file_name;
use super::ledger::{Ledger, Scores};
use super::marks::Marks;
use super::rules::Rules;
use anyhow::Result;
use copies::Group;
use standing::Standing;
use std::collections::{HashMap, HashSet};

/// How a run ended.
pub struct Conclusion {
    /// For the terminal.
    pub text: String,
    pub promises: Vec<Promise>,
    /// Whether no fault of ours stands in the way of a grade.
    pub is_complete: bool,
}

/// What a run found.
struct Results<'a> {
    book: Gradebook<'a>,
    shown: Vec<Shown<'a>>,
    /// The place in `shown` of each attempt that is there, by its address.
    places: HashMap<*const Attempt, usize>,
    promises: Vec<Promise>,
    copies: Vec<Group>,
}

/// An attempt that counts for somebody, and so gets a report.
struct Shown<'a> {
    attempt: &'a Attempt,
    /// The name of its files, without an extension.
    name: String,
    /// The places of the lines that it counts for.
    lines: Vec<usize>,
    /// For each part.
    standings: Vec<Option<Standing>>,
}

/// Computes the gradebook, makes `ledger` the folder's, and writes everything from it.
pub fn write(folder: &Folder, ledger: &mut Ledger, rules: &Rules) -> Result<Conclusion> {
    let scores = &Scores::read(ledger, &folder.store())?;
    let marks = &Marks::read(&folder.path(""), &rules.policy, &ledger.questions())?;
    let past_grades = falls::note(&mut Gradebook::compute(Inputs { ledger, scores, rules, marks }));
    ledger.past_grades = past_grades;
    folder.commit(ledger)?;

    let mut results = Results::new(Gradebook::compute(Inputs { ledger, scores, rules, marks }));
    results.write_reports(folder)?;
    falls::note(&mut results.book);
    let warnings = tables::write(folder, &results)?;
    results.book.warnings.extend(warnings);
    if results.book.inputs.is_whole() {
        tables::complete_marks(folder, &results.book)?;
    }
    folder.offer_policy()?;
    folder.put(PROMISES, promises::to_csv(&results.promises))?;
    folder.put(SUMMARY, page::summary(&results))?;
    folder.close()?;
    let (text, is_complete) = (terminal::text(&results, folder), results.book.is_complete());
    Ok(Conclusion { text, promises: results.promises, is_complete })
}

impl<'a> Results<'a> {
    fn new(book: Gradebook<'a>) -> Self {
        let (mut shown, mut places, mut names) = (Vec::new(), HashMap::new(), HashSet::new());
        for (at, line) in book.lines.iter().enumerate() {
            let Some(attempt) = line.attempt else { continue };
            let place = *places.entry(std::ptr::from_ref(attempt)).or_insert_with(|| {
                // Team mates with different deadlines may be graded on different attempts.
                let id = &attempt.sender.id;
                let name = if names.insert(id) {
                    id.clone()
                } else {
                    format!("{id}+{}", file_name(&line.key))
                };
                let standings = vec![None; book.inputs.scores.parts.len()];
                shown.push(Shown { attempt, name, lines: Vec::new(), standings });
                shown.len() - 1
            });
            shown[place].lines.push(at);
        }
        Self { book, shown, places, promises: Vec::new(), copies: Vec::new() }
    }

    fn shown_for(&self, line: &Line) -> Option<&Shown<'a>> {
        Some(&self.shown[self.places[&std::ptr::from_ref(line.attempt?)]])
    }

    /// Where the student's page is, from the top of the folder.
    fn page_of(&self, line: &Line) -> Option<String> {
        let shown = self.shown_for(line)?;
        self.book.inputs.scores.of(shown.attempt).map(|_| shown.page_for(line))
    }
}

impl Shown<'_> {
    fn who(&self) -> String {
        who(&self.attempt.sender.name, &self.attempt.sender.key)
    }

    /// Team mates share a page, and each has one of their own as well.
    fn page_for(&self, line: &Line) -> String {
        match self.lines.len() {
            1 => format!("{REPORTS}/{}.html", self.name),
            _ => format!("{REPORTS}/{}+for+{}.html", self.name, file_name(&line.key)),
        }
    }
}

/// A value, or else a blank: a zero would pass for a grade.
fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
