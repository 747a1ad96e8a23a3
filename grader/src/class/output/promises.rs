//! Counts which promises the class broke.

use crate::class::table::csv;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use synclab_grader::report::{self, CheckReport, Report, Status};
use synclab_verdict::Cause;

/// How a class did on one check.
#[derive(Clone, Debug, Default)]
pub struct Promise {
    /// The check's name.
    pub check: String,
    /// What it tests.
    pub text: String,
    /// How many students' code it judged. Code that is not written or does not build is left out.
    pub tried: usize,
    /// How many of them failed it.
    pub broken: usize,
    /// How many of those failed only its hidden scenarios.
    pub hidden: usize,
    causes: BTreeMap<String, usize>,
}

impl Promise {
    /// The commonest kind of mistake.
    pub fn usual_cause(&self) -> &str {
        self.causes.iter().max_by_key(|(_, count)| **count).map_or("", |(cause, _)| cause)
    }
}

/// The counts so far, by check.
#[derive(Default)]
pub struct Tally(BTreeMap<String, Promise>);

impl Tally {
    pub fn add(&mut self, report: &Report) {
        for check in report.checks() {
            let mistake = mistake(check);
            if mistake.is_none() && check.status != Status::Passed {
                continue;
            }
            let promise = self.0.entry(check.name.clone()).or_insert_with(|| Promise {
                check: check.name.clone(),
                text: check.promise.clone(),
                ..Promise::default()
            });
            promise.tried += 1;
            if let Some(cause) = mistake {
                promise.broken += 1;
                promise.hidden += usize::from(check.hidden);
                *promise.causes.entry(cause.to_string()).or_default() += 1;
            }
        }
    }

    /// The promises that somebody broke, the most broken first.
    pub fn ranked(self) -> Vec<Promise> {
        let mut promises = Vec::from_iter(self.0.into_values().filter(|p| p.broken > 0));
        promises.sort_by_key(|promise| (Reverse(promise.broken), promise.tried));
        promises
    }
}

fn mistake(check: &CheckReport) -> Option<Cause> {
    match check.cause? {
        report::Cause::Found(Cause::NotStarted | Cause::Refused) => None,
        report::Cause::Found(cause) => Some(cause),
        report::Cause::DoesNotCompile => None,
    }
}

pub fn to_csv(promises: &[Promise]) -> Vec<u8> {
    let line = |promise: &Promise| {
        let Promise { check, text, tried, broken, hidden, .. } = promise;
        let cells: [&dyn ToString; 6] =
            [check, broken, tried, hidden, &promise.usual_cause(), text];
        cells.map(ToString::to_string).into()
    };
    let header = ["check", "broken", "tried", "hidden_only", "usual_cause", "promise"];
    csv(&header, promises.iter().map(line))
}
