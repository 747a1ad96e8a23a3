//! Writes the files that come from each report: pages, feedback, sources and answers.

use super::copies::Copies;
use super::feedback::{Feedback, Letter};
use super::promises::Tally;
use super::standing::{self, Standing};
use super::{Results, Shown, notes};
use crate::class::answers::Collection;
use crate::class::attempt::Attempt;
use crate::class::folder::{ANSWERS, FEEDBACK, Folder, REPORTS, SOURCES};
use crate::class::gradebook::{Gradebook, Line, Note};
use anyhow::Result;
use fs_err as fs;
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use synclab_grader::report::{Report, Searches};
use synclab_grader::{files, render};

/// One pass over the reports, with only one of them in memory at a time.
struct Pass<'a> {
    folder: &'a Folder,
    written: HashSet<PathBuf>,
    tally: Tally,
    copies: Copies,
    answers: Collection,
    feedback: Feedback,
}

impl Results<'_> {
    /// Writes them, and adds to the lines what the reports show.
    pub fn write_reports(&mut self, folder: &Folder) -> Result<()> {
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
        let mut searches = Searches::default();
        for part in &report.parts {
            searches.update(store.searches(&attempt.verdicts[&part.name], &part.name)?);
        }
        let name = format!("{REPORTS}/{}.json", shown.name);
        match compiler {
            Some(compiler) => {
                self.put(name, &render::json_in_full(&report, compiler, &searches))?
            }
            // An earlier release's report stays as that wrote it.
            None if files::read_json(&self.folder.path(&name))
                .is_ok_and(|it: Report| it == report) =>
            {
                _ = self.written.insert(name.into())
            }
            None => self.put(name, &render::json(&report))?,
        }
        let letter = Letter::new(&report, &searches, compiler, &lines, inputs);
        self.put(format!("{REPORTS}/{}.html", shown.name), &letter.page())?;
        for line in lines.iter().filter(|_| lines.len() > 1) {
            self.put(
                shown.page_for(line),
                &Letter::new(&report, &searches, compiler, &[line], inputs).page(),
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
