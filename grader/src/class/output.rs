//! Writes all that the instructor and the students read, from the gradebook and the reports.

mod copies;
mod edits;
mod falls;
mod feedback;
mod looks;
mod notes;
mod page;
mod promises;
mod standing;
mod tables;
mod terminal;

pub use promises::Promise;

use super::answers::Collection;
use super::attempt::{Attempt, who};
use super::folder::{ANSWERS, FEEDBACK, Folder, PROMISES, REPORTS, SOURCES, SUMMARY};
use super::gradebook::{Gradebook, Inputs, Line, Note};
use super::intake::file_name;
use super::ledger::{Ledger, Scores};
use super::marks::Marks;
use super::rules::Rules;
use anyhow::Result;
use copies::{Copies, Group};
use feedback::{Feedback, Letter};
use fs_err as fs;
use promises::Tally;
use standing::Standing;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use synclab_core::render;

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

/// One pass over the reports, with only one of them in memory at a time.
struct Pass<'a> {
    folder: &'a Folder,
    written: HashSet<PathBuf>,
    tally: Tally,
    copies: Copies,
    answers: Collection,
    feedback: Feedback,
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

    fn write_reports(&mut self, folder: &Folder) -> Result<()> {
        let mut pass = Pass {
            folder,
            written: HashSet::new(),
            tally: Tally::default(),
            copies: Copies::default(),
            answers: Collection::new(tempfile::tempdir_in(folder.path("state"))?),
            feedback: Feedback::new(&folder.path("state"))?,
        };
        for (place, shown) in self.shown.iter_mut().enumerate() {
            let notes = pass.add(place, shown, &self.book)?;
            let remarks = standing::summarize(&self.book.inputs.scores.parts, &shown.standings);
            for &line in &shown.lines {
                self.book.lines[line].notes.extend_from_slice(&notes);
                self.book.lines[line].remarks.extend_from_slice(&remarks);
            }
        }
        let Pass { mut written, tally, copies, answers, feedback, .. } = pass;
        answers.finish(|name, text| {
            written.insert(Path::new(ANSWERS).join(&name));
            folder.put(Path::new(ANSWERS).join(name), text)
        })?;
        feedback.finish(&folder.path(FEEDBACK))?;
        // An earlier run's report must not pass for the grade of somebody who now has none.
        for name in [REPORTS, SOURCES, ANSWERS] {
            retire_all_but(folder, Path::new(name), &written)?;
        }
        (self.promises, self.copies) = (tally.ranked(), copies.groups());
        for (place, remark) in
            self.copies.iter().flat_map(|group| notes::on_copies(&self.shown, group))
        {
            self.shown[place]
                .lines
                .iter()
                .for_each(|&line| self.book.lines[line].remarks.push(remark.clone()));
        }
        Ok(())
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

impl Pass<'_> {
    /// Writes the files of `shown`, which has this `place`, and gives the notes on its report.
    fn add(&mut self, place: usize, shown: &mut Shown, book: &Gradebook) -> Result<Vec<Note>> {
        let (inputs, store, attempt) = (book.inputs, self.folder.store(), shown.attempt);
        let lines = Vec::from_iter(shown.lines.iter().map(|&line| &book.lines[line]));
        self.add_answers(attempt, &lines)?;
        let Some(report) = inputs.scores.report(&store, attempt) else { return Ok(Vec::new()) };
        self.tally.add(&report);
        shown.standings = report.parts.iter().map(|part| Some(Standing::of(part)?.0)).collect();
        let mut notes = Vec::from_iter(notes::on_standings(&report).into_iter().map(Note::from));
        if report.parts.iter().all(|part| part.is_not_started()) && lines[0].notes.is_empty() {
            notes.push("No part is begun. Are these the right files?".into());
        }

        let compilers =
            report.parts.iter().filter_map(|part| attempt.verdicts[&part.name].compiler.as_deref());
        let compilers = Vec::from_iter(BTreeSet::from_iter(compilers)).join(" and ");
        let compiler = Some(&*compilers).filter(|it| !it.is_empty());
        let json = compiler
            .map_or_else(|| render::json(&report), |it| render::json_with_compiler(&report, it));
        self.put(format!("{REPORTS}/{}.json", shown.name), &json)?;
        let letter = Letter::new(&report, compiler, &lines, inputs);
        self.put(format!("{REPORTS}/{}.html", shown.name), &letter.page())?;
        for line in lines.iter().filter(|_| lines.len() > 1) {
            self.put(
                shown.page_for(line),
                &Letter::new(&report, compiler, &[line], inputs).page(),
            )?;
        }
        // The platform knows only the latest upload, whichever counts.
        let latest = lines[0]
            .candidates
            .iter()
            .rfind(|it| it.sender.id == attempt.sender.id && it.feedback.is_some());
        let name = latest.unwrap_or(&attempt).feedback.as_ref();
        if !name.map_or(Ok(false), |name| self.feedback.add(name, &letter))? {
            notes.push(format!("The platform cannot take their report in {FEEDBACK}: hand it over from {REPORTS}/.").into());
        }
        for part in report.parts.iter().filter(|part| !part.is_not_started()) {
            if let Some(source) = &part.source {
                self.copies.add(place, &part.name, &source.text);
                self.put(format!("{SOURCES}/{}/{}.rs", shown.name, part.name), &source.text)?;
            }
        }
        Ok(notes)
    }

    /// Collects the answers of `attempt`, and those that differ in attempts which could count instead.
    fn add_answers(&mut self, attempt: &Attempt, lines: &[&Line]) -> Result<()> {
        let answers_of = |attempt: &Attempt| match attempt.inventory() {
            Some(inventory) if !inventory.answered.is_empty() => {
                self.folder.store().work(attempt).map(|it| it.answers)
            }
            _ => Ok(Default::default()),
        };
        let who = Vec::from_iter(lines.iter().map(|line| line.who())).join("; ");
        let counted = answers_of(attempt)?;
        self.answers.add(&who, &counted)?;
        for other in lines[0].candidates.iter().filter(|it| !std::ptr::eq(**it, attempt)) {
            let mut answers = answers_of(other)?;
            answers.retain(|question, text| counted.get(question) != Some(text));
            let when = other.shown_time().map_or(String::new(), |time| format!(" of {time}"));
            self.answers.add(&format!("{who}, in another attempt{when}"), &answers)?;
        }
        Ok(())
    }

    fn put(&mut self, name: String, text: &str) -> Result<()> {
        self.folder.put(&name, text)?;
        self.written.insert(name.into());
        Ok(())
    }
}

fn retire_all_but(folder: &Folder, name: &Path, written: &HashSet<PathBuf>) -> Result<()> {
    for entry in folder.path(name).read_dir().into_iter().flatten() {
        let entry = entry?;
        let name = name.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            retire_all_but(folder, &name, written)?;
            // This fails, as it should, unless the folder is now empty.
            _ = fs::remove_dir(entry.path());
        } else if !written.contains(&name) {
            folder.retire(name)?;
        }
    }
    Ok(())
}

/// A value, or else a blank: a zero would pass for a grade.
fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
