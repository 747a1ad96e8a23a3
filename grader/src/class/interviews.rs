//! `class --questions`: a sheet for each student, on one working part of the attempt that counts.

use super::attempt::who;
use super::folder::Folder;
use super::gradebook::{Gradebook, Inputs, Line};
use super::grading::contained;
use super::intake::file_name;
use super::ledger::{Ledger, Scores};
use super::marks::{INTERVIEW, Marks};
use super::rules::Rules;
use super::table;
use crate::questions::{self, Examiner, JSON, Sheet};
use anstream::eprintln;
use anyhow::{Result, ensure};
use std::collections::HashSet;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{slice, thread};
use synclab_grader::course::rubric::Part;
use synclab_grader::pipeline::{Grader, Progress, SavedGrades};
use synclab_grader::questions::{Dice, working};
use synclab_verdict::harmless;

const FOLDER: &str = "questions";
const STORE: &str = "state/questions";
const FILES: [&str; 3] = ["sheet.html", "key.html", JSON];

/// A student's sheet, or why their work allows none. An `Err` is no fault of theirs.
type Outcome = Result<Result<Sheet, String>>;

/// Writes the sheets, on one of `parts` each. Gives what to tell the instructor, and whether no
/// fault of ours stood in the way.
pub fn write(
    folder: &Folder,
    rules: &Rules,
    parts: &[Part],
    grader: &Grader,
) -> Result<(String, bool)> {
    let ledger: &Ledger = &folder.ledger()?;
    let scores = &Scores::read(ledger, &folder.store())?;
    let marks = &Marks::read(&folder.path(""), &rules.policy, &ledger.questions())?;
    let book = Gradebook::compute(Inputs { ledger, scores, rules, marks });
    let examiner =
        Examiner { grader, saved: &SavedGrades::new(grader)?, store: &folder.path(STORE) };

    let outcomes = Vec::from_iter(book.lines.iter().map(|_| OnceLock::new()));
    let (next, total) = (AtomicUsize::new(0), outcomes.len());
    let work = || {
        while let at = next.fetch_add(1, Relaxed)
            && let Some(line) = book.lines.get(at)
        {
            let outcome =
                outcomes[at].get_or_init(|| contained(|| sheet(folder, &examiner, line, parts)));
            eprintln!("[{}/{total}] {}: {}", at + 1, harmless(&line.key), harmless(gist(outcome)));
        }
    };
    thread::scope(|scope| (0..grader.jobs()).for_each(|_| _ = scope.spawn(work)));

    let (mut sheets, mut rows, mut names, mut faults) = (Vec::new(), Vec::new(), HashSet::new(), 0);
    for (line, outcome) in book.lines.iter().zip(outcomes) {
        let outcome = outcome.into_inner().expect("every line was taken");
        let mut name = file_name(&line.key);
        // Submissions that count for nobody may share a key.
        while !names.insert(name.clone()) {
            name.push('+');
        }
        let (own, mut row) =
            (Path::new(FOLDER).join(&name), vec![line.name.clone(), line.key.clone()]);
        match outcome {
            Ok(Ok(sheet)) => {
                let one = slice::from_ref(&sheet);
                let texts = [
                    questions::sheets(one).into(),
                    questions::keys(one).into(),
                    questions::json(one)?,
                ];
                FILES
                    .iter()
                    .zip(texts)
                    .try_for_each(|(file, text)| folder.put(own.join(file), text))?;
                row.extend([sheet.part.clone(), name, String::new()]);
                sheets.push(sheet);
            }
            _ => {
                faults += usize::from(outcome.is_err());
                FILES.iter().try_for_each(|file| folder.retire(own.join(file)))?;
                row.extend([String::new(), String::new(), gist(&outcome)]);
            }
        }
        rows.push(row);
    }
    let top = Path::new(FOLDER);
    let header = ["student", "key", "part", "folder", "why none"];
    folder.put(top.join("list.csv"), table::csv(&header, rows.into_iter()))?;
    folder.put(top.join("sheets.html"), questions::sheets(&sheets))?;
    folder.put(top.join("keys.html"), questions::keys(&sheets))?;

    let mut text = format!(
        "{} of {total} students have a sheet. Print sheets.html and keys.html in {}; list.csv there \
         says why the others have none.\n",
        sheets.len(),
        folder.path(FOLDER).display()
    );
    if faults > 0 {
        text += &format!(
            "{faults} could not be made, through no fault of the student's. Run this again.\n"
        );
    }
    if !marks.questions.has_an_interview() {
        text += &format!(
            "For columns in marks.csv, put `{INTERVIEW} = POINTS` under `[questions]` in policy.toml.\n"
        );
    }
    Ok((text, faults == 0))
}

fn sheet(folder: &Folder, examiner: &Examiner, line: &Line, parts: &[Part]) -> Outcome {
    let Some(attempt) = line.attempt else { return Ok(Err("Handed in nothing.".to_owned())) };
    let seed = questions::secret_seed(&examiner.grader.course, &line.key);
    // A part's place does not depend on the others, so mending one seldom changes the sheet.
    let mut parts = Vec::from_iter(parts);
    parts.sort_by_cached_key(|part| Dice::new((seed, "part", &part.name)).throw());
    for part in parts {
        let Some(verdict) = attempt.verdicts.get(&part.name) else { continue };
        if let Ok(file) = working(&folder.store().report(verdict, &part.name)?)? {
            let sheet = examiner.sheet(part, file, seed, &Progress::hidden())?;
            return Ok(Ok(Sheet { student: who(&line.name, &line.key), ..sheet }));
        }
    }
    ensure!(attempt.faults.is_empty(), "not every part could be graded");
    Ok(Err("None of the parts to ask about gets full marks.".to_owned()))
}

fn gist(outcome: &Outcome) -> String {
    match outcome {
        Ok(Ok(sheet)) => format!("questions on {}", sheet.part),
        Ok(Err(why)) => why.clone(),
        Err(why) => format!("error: {why:#}"),
    }
}
