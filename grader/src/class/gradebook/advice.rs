//! The notes that do not bear on whether a grade is known.

use super::lateness::Clock;
use super::{Inputs, Line, NO_PART, Note, Status};
use crate::class::attempt::{Attempt, Kind, Layout};
use crate::class::decision::Setting;
use crate::class::roster::Person;
use crate::class::time::Moment;

/// Adds them to `line`, which is that of `person` and these `attempts`.
pub fn add(
    line: &mut Line,
    attempts: &[&Attempt],
    person: Option<&Person>,
    clock: &Clock,
    inputs: Inputs,
) {
    if let Some(counted) = line.attempt {
        line.remarks.extend_from_slice(&counted.remarks);
        if line.has_a_choice() {
            line.remarks
                .push("Of their attempts, this one earns the most after any penalty.".to_owned());
        }
        let notes = [
            on_what_was_typed(line, counted, attempts),
            on_grading(line, counted, inputs),
            on_files(line, counted, clock, inputs),
            on_newer_work(line, counted, attempts, person),
        ];
        line.notes.extend(notes.into_iter().flatten().map(Note::from));
    }
    match (person.and_then(|person| person.grade), line.grade.map(f64::from)) {
        (Some(old), Some(new)) if new < old => line.notes.push(
            format!("This replaces the grade `{old}` in the roster with a lower one.").into(),
        ),
        (Some(old), Some(new)) if new > old => {
            line.remarks.push(format!("This replaces the grade `{old}` in the roster."))
        }
        (Some(_), None) if line.status == Status::Held || line.is_excused => {
            line.notes.push(
                "The roster has a grade for them, which importing the blank cell may erase.".into(),
            );
        }
        _ => {}
    }
}

/// What the staff typed is about a student, and may have been meant for an earlier attempt.
fn on_what_was_typed(line: &Line, counted: &Attempt, attempts: &[&Attempt]) -> Vec<String> {
    let earlier = || {
        attempts
            .iter()
            .filter(|it| it.first_batch < counted.first_batch && !it.has_same_work(counted))
    };
    let answers =
        |it: &Attempt| it.inventory().filter(|it| !it.answered.is_empty())?.answers.clone();
    let is_undated_and_late = |it: &Attempt| it.time.is_none() && it.is_marked_late != Some(false);
    let notes = [
        (
            line.decided.days(&Setting::DaysLate).is_some()
                && is_undated_and_late(counted)
                && earlier().any(|it| is_undated_and_late(it)),
            "They have handed in more than once without a time. Check that `days_late` is that of the latest.",
        ),
        (
            line.written.is_some()
                && earlier().any(|it| answers(it).is_some() && answers(it) != answers(counted)),
            "Their written answers have changed since an earlier batch. Check that the marks are for the new ones.",
        ),
    ];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect()
}

fn on_grading(line: &Line, counted: &Attempt, inputs: Inputs) -> Vec<String> {
    let faults = line
        .candidates
        .iter()
        .flat_map(|it| inputs.faults_of(it))
        .filter(|why| !line.notes.contains(&why.into()));
    let mut notes = Vec::from_iter(
        faults.map(|why| format!("This is an earlier run's grade. A later try failed: {why}")),
    );
    let checks = &inputs.ledger.head.checks;
    let is_stale = |part: &String| {
        counted.verdicts.get(part).is_some_and(|it| it.checks.as_ref() != checks.get(part))
    };
    if inputs.scores.parts.iter().any(|part| is_stale(&part.name)) {
        notes.push("It was graded by an earlier version of the checks. To bring it in line, give its batch to `class` again.".to_owned());
    }
    notes
}

fn on_files(line: &Line, counted: &Attempt, clock: &Clock, inputs: Inputs) -> Vec<String> {
    if counted.kind == Kind::Beginning {
        return Vec::from_iter(
            line.grade.map(|_| "The clone has no commit from before the deadline.".to_owned()),
        );
    }
    let is_plain = matches!(counted.sender.layout, Some(Layout::Plain | Layout::Classroom50));
    let is_undated = is_plain
        && counted.time.is_none()
        && clock.has_a_due_date()
        && !inputs.rules.policy.late.applies();
    let has_no_answers =
        counted.inventory().is_some_and(|it| it.answered.is_empty()) && line.written.is_none();
    let notes = [
        (
            is_undated && counted.inventory().is_some(),
            "It is not a git clone on the disk, so the deadline was not applied.",
        ),
        (counted.has_no_part() && inputs.why_unread(counted).is_none(), NO_PART),
        (
            has_no_answers && inputs.marks.questions.has_written_ones(),
            "No written answers were found, so they earn nothing.",
        ),
    ];
    let notes = notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned());
    // A file that could not be used has been named by the hold.
    let own = counted.notes.iter().filter(|note| inputs.why_unread(counted).as_ref() != Some(note));
    own.cloned().chain(notes).collect()
}

/// Says so if the student has newer work than any that could count.
fn on_newer_work(
    line: &Line,
    counted: &Attempt,
    attempts: &[&Attempt],
    person: Option<&Person>,
) -> Vec<String> {
    let mut notes = Vec::new();
    let on_disk =
        attempts.iter().filter(|it| it.kind == Kind::WorkingTree).max_by_key(|it| it.last_batch);
    if let Some((now, then)) = on_disk.and_then(|it| it.inventory()).zip(counted.inventory())
        && line
            .candidates
            .iter()
            .filter_map(|it| it.inventory())
            .all(|it| it.changed_parts(now).next().is_some())
    {
        let changed = Vec::from_iter(then.changed_parts(now)).join(", ");
        notes.push(format!(
            "{changed}: changed after the last commit that can count. That was not graded."
        ));
    }
    let latest = person.and_then(|person| person.dates.handed_in);
    let is_older = |it: &&Attempt| matches!((it.time, latest), (Some(Moment::Local(ours)), Some(latest)) if ours < latest);
    if attempts.iter().all(is_older) {
        notes.push("The worksheet shows a later upload than the one that was graded. If that differs, download the submissions again.".to_owned());
    }
    notes
}
