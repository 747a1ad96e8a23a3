//! The gradebook: for each student a grade, or the reason why there is none.
//!
//! It is a function of the ledger, its scores, the rules and the marks. It reads no file and no
//! clock, and knows nothing of earlier runs.

mod advice;
mod choice;
mod disputes;
mod grade;
mod lateness;
mod names;
mod note;
mod placing;
mod seats;
#[cfg(test)]
mod tests;

pub use names::Names;
pub use note::Note;

use super::attempt::{Attempt, Found, Kind};
use super::decision::{Decided, points};
use super::ledger::{Ledger, Scores};
use super::marks::Marks;
use super::rules::Rules;
use super::shard::Shard;
use synclab_grader::course::Points;

const NO_PART: &str = "No file is named after a part, as `src/<part>.rs` is.";

/// All that a gradebook is computed from.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub ledger: &'a Ledger,
    pub scores: &'a Scores,
    pub rules: &'a Rules,
    pub marks: &'a Marks,
}

pub struct Gradebook<'a> {
    pub inputs: Inputs<'a>,
    /// Those in the roster, in its order. Then the submissions that count for nobody.
    pub lines: Vec<Line<'a>>,
    /// Finds a line by what the staff call its student.
    pub names: Names,
    /// What is amiss, and is about no one line.
    pub warnings: Vec<String>,
}

/// One line of `grades.csv`.
#[derive(Default)]
pub struct Line<'a> {
    pub name: String,
    pub key: String,
    /// A place in the roster.
    pub person: Option<usize>,
    pub status: Status,
    /// The attempts that could count.
    pub candidates: Vec<&'a Attempt>,
    /// The one that does. Without a grade, it is the best that is known.
    pub attempt: Option<&'a Attempt>,
    pub is_late: bool,
    /// `None` if that is not known.
    pub days_late: Option<u32>,
    pub written: Option<Points>,
    /// What being late has cost.
    pub penalty: Points,
    /// The final grade.
    pub grade: Option<Points>,
    pub is_excused: bool,
    pub decided: Decided,
    /// Why the instructor should look at it. Those that say why it has no grade come first.
    pub notes: Vec<Note>,
    /// What is worth recording, and needs no look.
    pub remarks: Vec<String>,
}

/// The word in the column `status`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// A fault that is not the student's stands in the way of a grade.
    Error,
    /// A grade would rest on a guess.
    Held,
    #[default]
    Graded,
    Missing,
}

impl Inputs<'_> {
    /// What the final grades are out of.
    pub fn max(&self) -> Points {
        [self.scores.max(), self.marks.questions.total].into_iter().sum()
    }

    fn highest_grade(&self) -> Points {
        points(f64::from(self.max()) + f64::from(self.rules.policy.extra_credit))
    }

    /// What stood in the way of grading `attempt` at the last try, and is not the student's fault.
    fn faults_of(&self, attempt: &Attempt) -> impl Iterator<Item = String> {
        attempt.setbacks(|name| self.scores.parts.iter().any(|part| part.name == name))
    }

    /// Why `attempt` may hold work on a graded part that we could not get at.
    fn why_unread(&self, attempt: &Attempt) -> Option<String> {
        let inventory = attempt.inventory()?;
        let mut found = self.scores.parts.iter().filter_map(|part| inventory.parts.get(&part.name));
        let has_other_files = !attempt.notes.is_empty() && attempt.has_no_part();
        found
            .find_map(Found::why_unusable)
            .cloned()
            .or(has_other_files.then(|| format!("{NO_PART} Is this the right export?")))
    }

    /// Whether the ledger is the whole class's.
    pub fn is_whole(&self) -> bool {
        self.ledger.head.shard == Shard::WHOLE
    }
}

impl<'a> Gradebook<'a> {
    pub fn compute(inputs: Inputs<'a>) -> Self {
        let seats::Seating { seats, names, mut warnings } = seats::Seating::new(inputs);
        let clocks = lateness::clocks(&seats, inputs.rules);
        let has_a_due_date = clocks.iter().any(lateness::Clock::has_a_due_date);
        let lines =
            seats.into_iter().zip(clocks).map(|(seat, clock)| grade::line(seat, &clock, inputs));
        let mut lines = Vec::from_iter(lines);
        // The rest of the class is in the other shards.
        lines.retain(|line| inputs.is_whole() || !line.candidates.is_empty());

        let Inputs { ledger, rules, marks, .. } = inputs;
        warnings.extend(marks.warnings.iter().cloned().chain(rules.deadline_warning()));
        if rules.policy.late.applies()
            && !has_a_due_date
            && ledger.attempts().any(|it| it.is_marked_late.is_none())
        {
            warnings.push(
                "The late policy has no deadline to go by. Give one with --deadline.".to_owned(),
            );
        }
        let (max, theirs) =
            (inputs.max(), rules.roster.as_ref().and_then(|roster| roster.maximum()));
        warnings.extend(theirs.filter(|&theirs| theirs != f64::from(max)).map(|theirs| {
            format!(
                "The roster's column is out of {theirs}, but these grades are out of {max}. Scale \
                 the rubric, or change the assignment, before you import them."
            )
        }));
        Self { inputs, lines, names, warnings }
    }

    pub fn count(&self, status: Status) -> usize {
        self.lines.iter().filter(|line| line.status == status).count()
    }

    /// Whether no fault of ours stands in anybody's way, or did in the last try at their work.
    pub fn is_complete(&self) -> bool {
        let is_graded = |attempt: &&Attempt| self.inputs.faults_of(attempt).next().is_none();
        self.count(Status::Error) == 0
            && self.lines.iter().flat_map(|it| &it.candidates).all(is_graded)
    }
}

impl Line<'_> {
    /// The name, with the key if that says more.
    pub fn who(&self) -> String {
        super::attempt::who(&self.name, &self.key)
    }

    /// Whether the grade is the best of several versions of the work.
    pub fn has_a_choice(&self) -> bool {
        let differs = |it: &&Attempt| {
            it.kind != Kind::Beginning
                && !self.attempt.is_some_and(|counted| counted.has_same_work(it))
        };
        self.grade.is_some() && self.candidates.iter().any(differs)
    }

    /// Why the grade is not what the work earned, for the staff.
    pub fn reason(&self) -> Option<&str> {
        self.decided.reason.as_deref().or(self.is_excused.then_some("Excused."))
    }
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Held => "held",
            Self::Graded => "graded",
            Self::Missing => "missing",
        }
    }
}
