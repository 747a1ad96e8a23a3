//! Questions on what a change to the code does. The part's own checks give the answers.

use super::edits::{self, Change, Edit};
use super::executions::{Executions, lines_of};
use super::{Dice, Question, count};
use crate::course::layout::Suite;
use crate::course::rubric::{Check, Kind, Part};
use crate::course::{Points, Selection};
use crate::pipeline::{Grader, Progress, Stage};
use crate::report::{Source, Status};
use crate::submission::{PartFile, Submission};
use anyhow::Result;
use synclab_screen::without_tests;
use synclab_verdict::{Failure, Outcome, Searched};

/// What a sheet may spend on changes, and what each thing costs. A unit is about a second for the
/// slowest parts.
const BUDGET: i32 = 36;
const A_TRIAL: i32 = 4;
const THE_OTHER_MODEL_CHECKS: i32 = 4;
const A_THOROUGH_GRADE: i32 = 16;
const SOME_SCHEDULES: i32 = 3;

pub struct Changes<'a> {
    grader: &'a Grader,
    part: &'a Part,
    file: &'a Source,
    dice: &'a Dice,
    /// Those that may yet be asked about, each with what the checks made of it, if they have run.
    left: Vec<(Change, Option<Trial>)>,
    budget: i32,
}

/// What the model checks of a plain grade make of an edit.
#[derive(Clone)]
enum Trial {
    Passes,
    /// The first check to fail, and how.
    Fails(String, Box<Failure>),
    /// It does not compile, has no timeline to explain its failure, or was not tried to the end.
    Unfit,
}

impl<'a> Changes<'a> {
    pub fn new(grader: &'a Grader, part: &'a Part, file: &'a Source, dice: &'a Dice) -> Self {
        let left = edits::changes(&file.text, dice).into_iter().map(|it| (it, None)).collect();
        Self { grader, part, file, dice, left, budget: BUDGET }
    }

    /// Asks what goes wrong, if anything. Two times in three it first looks for a change that does no
    /// harm. If the question `is_needed`, it may overspend.
    pub fn ask(&mut self, is_needed: bool) -> Result<Option<Question>> {
        const ASKS: &str = "What goes wrong, if anything? Give an execution that shows it, or say why there is none.";
        let hopes = self.dice.below(3) > 0;
        for at in 0..self.left.len() {
            let cost = 2 * A_TRIAL + THE_OTHER_MODEL_CHECKS + A_THOROUGH_GRADE;
            if hopes
                && self.budget >= cost
                && let Some(probe) = self.left[at].0.probe.clone()
                && matches!(self.trial(at, true)?, Trial::Passes)
                && matches!(self.run(&probe, false)?, Trial::Fails(..))
                && let Some(question) = self.harmless(at)?
            {
                return Ok(Some(self.take(at, false, Question { text: ASKS.into(), ..question })));
            }
        }
        let least = if is_needed { -BUDGET } else { A_TRIAL };
        for at in 0..self.left.len() {
            if (self.budget >= least || self.left[at].1.is_some())
                && let Trial::Fails(check, failure) = self.trial(at, false)?
            {
                let question = Question { text: ASKS.into(), ..harmful(&check, &failure) };
                return Ok(Some(self.take(at, true, question)));
            }
        }
        Ok(None)
    }

    /// Asks which of three schedules breaks the code after a change that also costs points.
    pub fn ask_about_schedules(&mut self) -> Result<Option<Question>> {
        for at in 0..self.left.len() {
            let (change, trial) = &self.left[at];
            let cost = SOME_SCHEDULES + if trial.is_none() { A_TRIAL } else { 0 };
            if self.budget < cost || matches!(trial, Some(Trial::Passes | Trial::Unfit)) {
                continue;
            }
            self.budget -= SOME_SCHEDULES;
            let text = change.edit.apply(&self.file.text);
            if let Some(program) = Executions::new(self.grader, &self.part.name, &text, self.dice)?
                && let Some(question) = program.ask_about_schedules()?
                && matches!(self.trial(at, false)?, Trial::Fails(..))
            {
                return Ok(Some(self.take(at, true, question)));
            }
        }
        Ok(None)
    }

    /// Completes the question on the change at `at`. No other question will be about its lines.
    fn take(&mut self, at: usize, breaks: bool, mut question: Question) -> Question {
        let (Change { edit, words, .. }, _) = self.left.remove(at);
        let text = format!("{words} {}", question.text);
        self.left.retain(|(other, _)| !other.edit.overlaps(&edit));
        question.lines.extend([edit.first, edit.last]);
        Question { text, edit: Some(edit), breaks: Some(breaks), ..question }
    }

    fn trial(&mut self, at: usize, is_whole: bool) -> Result<Trial> {
        if let Some(known) = &self.left[at].1 {
            return Ok(known.clone());
        }
        let trial = self.run(&self.left[at].0.edit.clone(), is_whole)?;
        Ok(self.left[at].1.insert(trial).clone())
    }

    /// Runs the public `loom` checks and, if the trial `is_whole`, the other model checks. It stops at
    /// the first failure, which every deeper grade finds too.
    fn run(&mut self, edit: &Edit, is_whole: bool) -> Result<Trial> {
        self.budget -= A_TRIAL;
        let (Grader { course, launcher, .. }, name) = (self.grader, &self.part.name);
        let text = without_tests(&edit.apply(&self.file.text));
        let stage = Stage::new(name, &self.file.path, &text, course.check_files(name)?)?;
        let build = self.grader.compiler().checks(&stage, Suite::Model)?;
        if build.error.is_some() {
            return Ok(Trial::Unfit);
        }
        let counted = self.part.checks.iter().filter(|check| check.points > Points::ZERO);
        let (quick, others): (Vec<_>, _) = counted.partition(|check| check.kind == Kind::Loom);
        let fails = |check: &Check| {
            let mut tests = build.tests.iter().filter(|test| check.has_test(test));
            tests.find_map(|test| {
                match launcher.check(stage.path(), &build.program, test, None).outcome {
                    Outcome::Passed => None,
                    Outcome::Failed(it) if it.timeline.is_some() => {
                        Some(Trial::Fails(check.name.clone(), it))
                    }
                    _ => Some(Trial::Unfit),
                }
            })
        };
        Ok(match quick.into_iter().find_map(fails) {
            None if is_whole => {
                self.budget -= THE_OTHER_MODEL_CHECKS;
                others.into_iter().find_map(fails).unwrap_or(Trial::Passes)
            }
            found => found.unwrap_or(Trial::Unfit),
        })
    }

    /// The answer for the change at `at`, if every check passes at full depth.
    fn harmless(&mut self, at: usize) -> Result<Option<Question>> {
        self.budget -= A_THOROUGH_GRADE;
        let edit = &self.left[at].0.edit;
        let file = PartFile { path: self.file.path.clone(), text: edit.apply(&self.file.text) };
        let work = Submission::from_iter([(self.part.name.clone(), file)]);
        let selection = Selection { parts: vec![self.part.clone()], filtered: false };
        let (report, searches) =
            self.grader.grade_in_full(&work, &selection, &Progress::hidden())?;
        if report.checks().any(|check| check.status != Status::Passed) {
            return Ok(None);
        }
        let searched = report.checks().filter_map(|check| searches.of(check)).reduce(Searched::and);
        let searched = searched.map_or(String::new(), |it| match it.complete {
            true => {
                format!(" The small scenarios ran in every way ({} executions).", it.executions)
            }
            false => format!(
                " The small scenarios ran in every way with up to {} and {} ({} executions), and \
                 the large ones on random schedules.",
                count(it.preemptions, "preemption"),
                count(it.unusual, "stale or spurious step"),
                it.executions
            ),
        });
        Ok(Some(Question {
            answer: format!(
                "Nothing goes wrong. The checks do run this code, \
                 and all {} pass at their greatest depth.{searched}",
                self.part.checks.len()
            ),
            marking:
                "Says that nothing goes wrong, and names what else in the code does this job, \
                or what the job is if it is not safety. A story of how it breaks earns nothing, \
                since the search has tried the short ones. To appeal, a student can bring a \
                schedule that fails in `synclab play`."
                    .to_owned(),
            ..Question::default()
        }))
    }
}

fn harmful(check: &str, failure: &Failure) -> Question {
    Question {
        answer: format!(
            "It breaks, and fails `{check}`, which has threads of its own. {}: {}",
            failure.cause, failure.summary
        ),
        marking: format!(
            "Names the harm ({}), and tells who does what, in which order, to get there. The \
             timeline has one way, with that check's own threads. Another execution that holds up \
             step by step earns it too, whatever its harm. \"It breaks\" alone earns nothing.",
            failure.cause.to_string().to_lowercase()
        ),
        timeline: Some(failure.to_string()),
        lines: lines_of(failure.timeline.as_ref()),
        ..Question::default()
    }
}
