//! What the ledger's verdicts are worth at today's points.

use super::Ledger;
use crate::class::attempt::Attempt;
use crate::class::store::Store;
use anyhow::Result;
use std::collections::HashMap;
use synclab_grader::course::Points;
use synclab_grader::course::rubric::Part;
use synclab_grader::report::{PartReport, Report};

/// The score of each verdict that has a result for every row of the rubric.
pub struct Scores {
    /// The parts in the tables.
    pub parts: Vec<Part>,
    /// By the verdict's folder.
    pub known: HashMap<String, Points>,
}

impl Scores {
    pub fn read(ledger: &Ledger, store: &Store) -> Result<Self> {
        let mut scores = Self { parts: ledger.head.settings.parts()?, known: HashMap::new() };
        for attempt in ledger.attempts() {
            for part in &scores.parts {
                if let Some(verdict) = attempt.verdicts.get(&part.name)
                    && !scores.known.contains_key(&verdict.folder)
                    && let Some(report) = part_report(store, attempt, part)
                {
                    scores.known.insert(verdict.folder.clone(), report.score);
                }
            }
        }
        Ok(scores)
    }

    pub fn of_part(&self, attempt: &Attempt, part: &Part) -> Option<Points> {
        self.known.get(&attempt.verdicts.get(&part.name)?.folder).copied()
    }

    /// The sum over the parts, if each has a score.
    pub fn of(&self, attempt: &Attempt) -> Option<Points> {
        self.parts.iter().map(|part| self.of_part(attempt, part)).sum()
    }

    pub fn max(&self) -> Points {
        self.parts.iter().map(Self::max_of).sum()
    }

    /// The whole report on `attempt`, if it has a score.
    pub fn report(&self, store: &Store, attempt: &Attempt) -> Option<Report> {
        let parts = self.parts.iter().map(|part| part_report(store, attempt, part));
        let sum = Report::new(parts.collect::<Option<_>>()?, false, None);
        let verdicts = || self.parts.iter().map(|part| &attempt.verdicts[&part.name]);
        let (hidden, confined) =
            (verdicts().all(|it| it.is_hidden), verdicts().all(|it| it.is_confined));
        Some(Report { hidden, confined, ..sum })
    }

    pub fn max_of(part: &Part) -> Points {
        part.checks.iter().map(|check| check.points).sum()
    }
}

/// A verdict that is lost or damaged counts as none, and so is graded again.
fn part_report(store: &Store, attempt: &Attempt, part: &Part) -> Option<PartReport> {
    store.report(attempt.verdicts.get(&part.name)?, &part.name).ok()?.rescored(part)
}
