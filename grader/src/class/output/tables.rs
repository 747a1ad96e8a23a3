//! Writes `grades.csv`, `import.csv` and `marks.csv`.

use super::{Results, cell, edits};
use crate::class::folder::{Folder, GRADES, IMPORT};
use crate::class::gradebook::{Gradebook, Line, Status};
use crate::class::roster::Cell;
use crate::class::{marks, table};
use anyhow::Result;
use fs_err as fs;
use synclab_grader::files;

/// Holds the tables as they were written, to tell whether somebody has edited them.
const AS_WRITTEN: &str = "state/written";

/// Writes the tables, and gives a warning for each edit by hand that this replaces.
pub fn write(folder: &Folder, results: &Results) -> Result<Vec<String>> {
    let mut warnings = put(folder, GRADES, &grades(results))?;
    match import(&results.book) {
        Some(table) => warnings.extend(put(folder, IMPORT, &table)?),
        None => folder.retire(IMPORT)?,
    }
    Ok(warnings)
}

fn put(folder: &Folder, name: &str, table: &[u8]) -> Result<Vec<String>> {
    let as_written = format!("{AS_WRITTEN}/{name}");
    let [ours, now] = [&as_written, name].map(|name| fs::read(folder.path(name)).ok());
    folder.put(name, table)?;
    folder.put(&as_written, table)?;
    let edited = ours.zip(now).filter(|(ours, now)| now != ours && now != table);
    let Some(((ours, now), history)) = edited.zip(folder.history()) else { return Ok(Vec::new()) };
    let warning = format!(
        "{name} was edited by hand, and has been written anew. The edited file is {}. To change a \
         grade for good, give it an `adjustment` in marks.csv or an `override` in policy.toml.",
        history.join(name).display()
    );
    Ok([warning].into_iter().chain(edits::find(&ours, &now)).collect())
}

/// Gives `marks.csv` a row for each student and columns for each question.
///
/// It is not kept in the history: it only gains, and undoing a run must not undo anybody's typing.
pub fn complete_marks(folder: &Folder, book: &Gradebook) -> Result<()> {
    let is_student = |line: &&Line| line.person.is_some() || !book.inputs.rules.has_roster();
    let students =
        Vec::from_iter(book.lines.iter().filter(is_student).map(|it| (&*it.name, &*it.key)));
    let file = folder.path(marks::FILE);
    // Somebody may have saved it since the marks were read.
    let now = file.exists().then(|| fs::read(&file)).transpose()?;
    let place_of = |name: &str, key: &str| book.names.student_or_sender(name, key);
    files::replace(&file, book.inputs.marks.completed(now.as_deref(), &students, place_of)?)
}

fn import(book: &Gradebook) -> Option<Vec<u8>> {
    let roster = book.inputs.rules.roster.as_ref().filter(|_| book.inputs.is_whole())?;
    let cell = |line: &Line| match line.grade {
        Some(grade) => Cell::Grade(grade),
        None if line.is_excused => Cell::Excused,
        None if line.status == Status::Held => Cell::Blank,
        None => Cell::Untouched,
    };
    let cells = book.lines.iter().filter_map(|line| Some((line.person?, cell(line))));
    Some(roster.import_file(cells, book.inputs.max()))
}

fn grades(results: &Results) -> Vec<u8> {
    let (book, scores) = (&results.book, results.book.inputs.scores);
    let mut header = vec!["student", "key", "score", "max", "status", "late"];
    header.extend(scores.parts.iter().map(|part| part.name.as_str()));
    header.extend(["report", "notes", "final", "final_max", "written", "days_late"]);
    header.extend(["handed_in", "commit", "reason"]);
    let cells = |line: &Line| {
        let attempt = line.attempt;
        let mut cells = vec![line.name.clone(), line.key.clone()];
        cells.extend([cell(attempt.and_then(|it| scores.of(it))), scores.max().to_string()]);
        cells.extend([line.status.word().to_owned(), line.is_late.to_string()]);
        cells.extend(
            scores.parts.iter().map(|part| cell(attempt.and_then(|it| scores.of_part(it, part)))),
        );
        let notes = line
            .notes
            .iter()
            .map(|note| note.for_key(&line.key))
            .chain(line.remarks.iter().cloned());
        cells.extend([results.page_of(line).unwrap_or_default(), Vec::from_iter(notes).join(" ")]);
        cells.extend([
            cell(line.grade),
            book.inputs.max().to_string(),
            cell(line.written),
            cell(line.days_late),
        ]);
        cells.extend([
            cell(attempt.and_then(|it| it.shown_time())),
            cell(attempt.and_then(|it| it.commit())),
            cell(line.reason()),
        ]);
        cells
    };
    table::csv(&header, book.lines.iter().map(cells))
}
