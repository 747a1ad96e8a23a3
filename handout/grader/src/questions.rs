//! Questions on a student's own code, with answers that the simulated machine has established.
//!
//! `edits` lists the ways to change a part, and `changes` finds out what the checks make of one.
//! `executions` asks about single runs of the program in `tests/<part>/questions.rs`.
//!
//! The seed decides every choice, and the budgets count builds and runs, never time.
#![allow(missing_docs, reason = "this is hidden from the docs")]

mod changes;
mod dice;
mod edits;
mod executions;

pub use dice::Dice;
pub use edits::Edit;

use crate::course::rubric::Part;
use crate::pipeline::{Grader, Progress};
use crate::render::standing;
use crate::report::{PartReport, Source, Status};
use anyhow::{Result, bail, ensure};
use changes::Changes;
use executions::Executions;
use serde::{Deserialize, Serialize};

/// How many questions a sheet has.
pub const ON_A_SHEET: usize = 3;

/// What every question takes for granted.
pub const GROUND_RULES: &str = "Each question starts from the code as it was handed in. `main` is \
    thread A. `cas` is a compare-and-swap, as inside `fetch_update`. `futex::wait` compares the \
    newest value, whatever the orderings.";

/// In its texts, a blank line ends a paragraph, and an indented paragraph keeps its layout.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Question {
    pub part: String,
    pub kind: Kind,
    pub text: String,
    /// The program that the text speaks of, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    pub answer: String,
    /// What a student must say to earn the mark.
    pub marking: String,
    /// The timeline that shows the answer, if one execution can.
    pub timeline: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edit: Option<Edit>,
    /// Whether the part loses points after the edit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breaks: Option<bool>,
    /// The part's lines that the question and its answer go through.
    pub lines: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// What goes wrong, if anything, after this edit?
    #[default]
    Change,
    /// Can one thread finish while another is stopped here?
    Stop,
    /// What can this load return?
    Load,
    /// Which of three schedules breaks the edited code?
    Schedules,
}

/// The file of `part` if it has passed every check, or else why nothing is asked about it.
pub fn working(part: &PartReport) -> Result<Result<&Source, String>> {
    if let Some(lost) = part.checks.iter().find(|check| check.status == Status::Error) {
        bail!("cannot run `{}`: {}", lost.name, lost.message);
    }
    let passes = part.checks.iter().all(|check| check.status == Status::Passed);
    Ok(part.source.as_ref().filter(|_| passes).ok_or_else(|| {
        format!(
            "No questions on `{}`, which does not get full marks: {}.",
            part.name,
            standing(part)
        )
    }))
}

/// Such as "1 step" or "2 steps".
fn count(number: impl Into<u64>, thing: &str) -> String {
    let number = number.into();
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

/// A sheet of questions on `file`, which is [`working`] in the thorough grade of `grader`.
pub fn make(
    grader: &Grader,
    part: &Part,
    file: &Source,
    seed: u64,
    progress: &Progress,
) -> Result<Vec<Question>> {
    progress.start(&format!("{}: making", part.name), ON_A_SHEET, "question");
    let dice = &Dice::new((seed, &part.name));
    let mut changes = Changes::new(grader, part, file, dice);
    let executions = Executions::new(grader, &part.name, &file.text, dice)?;
    // Every sheet asks about a change. Not every design has a question of each other kind.
    let others = dice.shuffled([Kind::Change, Kind::Stop, Kind::Load, Kind::Schedules]);
    let reserve = [Kind::Stop, Kind::Load, Kind::Change].repeat(ON_A_SHEET);
    let mut questions = Vec::<Question>::new();
    for (at, kind) in [&[Kind::Change], &others[..], &reserve].concat().into_iter().enumerate() {
        let question = match (kind, &executions) {
            (Kind::Change, _) => changes.ask(at == 0 || at > others.len())?,
            (_, None) => None,
            (Kind::Stop, Some(executions)) => executions.ask_about_a_stop()?,
            (Kind::Load, Some(executions)) => executions.ask_about_a_load()?,
            (Kind::Schedules, Some(_)) => changes.ask_about_schedules()?,
        };
        if let Some(question) =
            question.filter(|new| questions.iter().all(|it| it.text != new.text))
        {
            questions.push(Question { part: part.name.clone(), kind, ..question });
            progress.advance();
        }
        if questions.len() == ON_A_SHEET {
            break;
        }
    }
    progress.finish();
    ensure!(!questions.is_empty(), "found nothing to ask about `{}`", part.name);
    Ok(dice.shuffled(questions))
}
