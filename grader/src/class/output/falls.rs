//! Shows each grade that is lower than it has been, until the instructor says `--seen`.

use crate::class::gradebook::{Gradebook, Line, Status};
use crate::class::ledger::PastGrade;
use std::collections::BTreeMap;
use synclab_grader::course::Points;

/// Notes each fall in `book`, and gives the past grades with today's added.
pub fn note(book: &mut Gradebook) -> BTreeMap<String, PastGrade> {
    let before = &book.inputs.ledger.past_grades;
    let mut after = before.clone();
    let mut sharers = BTreeMap::<_, usize>::new();
    book.lines.iter().filter_map(sender).for_each(|key| *sharers.entry(key).or_default() += 1);
    for line in &mut book.lines {
        // A hold or an error is shown as such, but a grade may also just be gone.
        let is_gone = line.status == Status::Missing && !line.is_excused;
        let Some(last) = line.grade.or(is_gone.then_some(Points::ZERO)) else { continue };
        // Another roster has other keys, but the submission's key stays.
        let keys = [Some(line.key.clone()), sender(line).filter(|key| sharers[key] == 1)];
        let past = keys.iter().flatten().find_map(|key| before.get(key));
        let highest = past.map_or(last, |past| past.highest.max(last));
        after.extend(keys.into_iter().flatten().map(|key| (key, PastGrade { highest, last })));
        if highest > last {
            let last = line.grade.map_or("none".to_owned(), |grade| grade.to_string());
            let note = format!(
                "The grade fell from {highest} to {last}. This is shown until you add `--seen`."
            );
            line.notes.push(note.into());
        }
    }
    after
}

/// The key under which the line's work was handed in, marked so that it is no student's.
fn sender(line: &Line) -> Option<String> {
    Some(format!("\n{}", line.attempt?.sender.identity()))
}
