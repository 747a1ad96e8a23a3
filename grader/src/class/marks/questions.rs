//! Which questions a course marks, and what each is worth.

use crate::class::answers::question;
use crate::class::decision::points;
use crate::class::policy::Policy;
use anyhow::{Result, ensure};
use synclab_grader::course::Points;
use synclab_grader::questions::ON_A_SHEET;

/// What the policy calls the questions on a student's own code, as if they were a part's.
pub const INTERVIEW: &str = "interview";

/// Whether `question` is on a student's sheet, and so has no answer in their submission.
pub fn is_of_the_interview(question: &str) -> bool {
    question.rsplit_once(' ').is_some_and(|(part, _)| part == INTERVIEW)
}

/// The questions that earn points.
#[derive(Default)]
pub struct Questions {
    /// Each with its maximum, in the handout's order.
    pub list: Vec<(String, Points)>,
    pub total: Points,
}

impl Questions {
    /// Those of the handout's questions, `asked`, that the policy lists. If it gives only their total,
    /// all share that equally.
    pub fn new(policy: &Policy, asked: &[String]) -> Result<Self> {
        if policy.questions.is_empty() {
            let total = policy.written_max.unwrap_or_default();
            // Each share is the step from one running total to the next, so they add up exactly.
            let up_to = |count: usize| {
                f64::from(points(f64::from(total) * count as f64 / asked.len() as f64))
            };
            let share =
                |(at, name): (usize, &String)| (name.clone(), points(up_to(at + 1) - up_to(at)));
            let list = asked.iter().enumerate().map(share).filter(|_| total > Points::ZERO);
            return Ok(Self { list: list.collect(), total });
        }
        let on_the_sheet = (1..=ON_A_SHEET).map(|number| format!("{INTERVIEW} {number}"));
        let asked = Vec::from_iter(asked.iter().cloned().chain(on_the_sheet));
        let listed =
            Vec::from_iter(policy.questions.iter().map(|(label, &max)| (question(label), max)));
        let part_of = |name: &str| name.rsplit_once(' ').map(|(part, _)| part.to_owned());
        for (at, (name, _)) in listed.iter().enumerate() {
            let is_asked = asked.iter().any(|it| it == name || part_of(it).as_ref() == Some(name));
            ensure!(
                is_asked,
                "`[questions]` in policy.toml has `{name}`, which is no question or part that is graded"
            );
            ensure!(
                listed[..at].iter().all(|it| it.0 != *name),
                "`[questions]` in policy.toml has `{name}` twice"
            );
        }
        let max_of = |name: &String| listed.iter().find(|it| it.0 == *name).map(|it| it.1);
        let entry =
            |name: &String| Some((name.clone(), max_of(name).or_else(|| max_of(&part_of(name)?))?));
        let list = Vec::from_iter(asked.iter().filter_map(entry).filter(|it| it.1 > Points::ZERO));
        let total = list.iter().map(|it| it.1).sum();
        let given = policy.written_max.unwrap_or(total);
        ensure!(
            given == total,
            "`written_max` is {given} in policy.toml, but `[questions]` adds up to {total}. Remove `written_max`."
        );
        Ok(Self { list, total })
    }

    pub fn has_an_interview(&self) -> bool {
        self.list.iter().any(|(name, _)| is_of_the_interview(name))
    }

    pub fn has_written_ones(&self) -> bool {
        let is_written = |(name, _): &(String, _)| !is_of_the_interview(name);
        self.total > Points::ZERO && (self.list.is_empty() || self.list.iter().any(is_written))
    }

    pub fn max_of(&self, question: &str) -> Option<Points> {
        self.list.iter().find(|(name, _)| name == question).map(|(_, max)| *max)
    }
}
