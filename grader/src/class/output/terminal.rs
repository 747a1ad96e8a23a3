//! What the instructor should know first.

use super::Results;
use super::looks::Looks;
use crate::class::folder::{Folder, GRADES, IMPORT, SUMMARY};
use crate::class::gradebook::{Line, Status};
use std::fmt::Write;
use synclab_verdict::harmless;

/// How many of the broken promises are shown, and how many students are named in one list.
const SHOWN: usize = 10;

/// The text. No control character from a roster or a submission is left in it.
pub fn text(results: &Results, folder: &Folder) -> String {
    let Results { book, promises, copies, shown, .. } = results;
    let mut text = String::new();
    if !promises.is_empty() {
        text += "\nThe promises broken most:\n";
    }
    for promise in promises.iter().take(SHOWN) {
        let share = format!("{} of {}", promise.broken, promise.tried);
        _ = writeln!(text, "{share:>12}  {} ({})", promise.check, promise.usual_cause());
    }
    let heading = |status| match status {
        Status::Error => "NOT GRADED:",
        Status::Held => "HELD:",
        _ => "look at",
    };
    let Looks { shared, single, missing } = Looks::at(book);
    for group in shared {
        let sentence = textwrap::indent(&group.sentence(), "  ");
        _ = writeln!(text, "\nFor {}: {}\n{sentence}", group.heading(book), names(&group.lines));
    }
    for (line, notes) in single {
        _ = writeln!(text, "\n{} {}", heading(line.status), line.who());
        notes.iter().for_each(|it| {
            _ = writeln!(text, "{}", textwrap::indent(&it.for_key(&line.key), "  "))
        });
    }
    if !missing.is_empty() {
        _ = writeln!(text, "\nNo submission: {}", names(&missing));
    }
    if !copies.is_empty() {
        _ = writeln!(
            text,
            "\nSome parts are the same but for layout and comments. {SUMMARY} lists them."
        );
    }
    book.warnings.iter().for_each(|warning| _ = writeln!(text, "\nWARNING: {warning}"));

    let graded = shown.iter().filter(|it| book.inputs.scores.of(it.attempt).is_some()).count();
    let (held, table) = (book.count(Status::Held), folder.path(GRADES));
    _ = writeln!(
        text,
        "\nGraded {graded} of {}. Held: {held}. See {}.",
        shown.len(),
        table.display()
    );
    if let Some(roster) = book.inputs.rules.roster.as_ref().filter(|_| book.inputs.is_whole()) {
        let is_kept = |line: &Line, person: usize| {
            line.status != Status::Held && !line.is_excused && roster.people[person].grade.is_some()
        };
        let is_filled =
            |line: &&Line| line.person.is_some_and(|it| line.grade.is_some() || is_kept(line, it));
        let filled = book.lines.iter().filter(is_filled).count();
        let left_over = book.lines.iter().filter(|line| line.person.is_none()).count();
        _ = writeln!(
            text,
            "Grades in {}: {filled}. Handed in nothing: {}. Submissions that count for nobody: {left_over}.",
            folder.path(IMPORT).display(),
            missing.len(),
        );
        let is_anybody_excused = book.lines.iter().any(|line| line.is_excused);
        roster.import_advice(is_anybody_excused).for_each(|advice| _ = writeln!(text, "{advice}"));
    }
    if let Some(history) = folder.history() {
        _ = writeln!(text, "What this run replaced is in {}.", history.display());
    }
    harmless(text)
}

fn names(lines: &[&Line]) -> String {
    let mut names = Vec::from_iter(lines.iter().take(SHOWN).map(|line| line.who()));
    names.extend(
        (lines.len() > SHOWN)
            .then(|| format!("and {} more, whom {SUMMARY} lists", lines.len() - SHOWN)),
    );
    names.join("; ")
}
