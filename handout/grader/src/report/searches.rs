//! How far each `loom` check searched.
//!
//! Other programs build a [`CheckReport`] field by field, so it cannot have one more. These figures
//! travel beside the report instead, and join it in the JSON.

use super::{CheckReport, Status};
use crate::course::rubric::Kind;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use synclab_verdict::Searched;

/// The systematic searches of some checks, by the checks' names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Searches(BTreeMap<String, Searched>);

impl Searches {
    /// How far `check` searched, if it is a `loom` check that passed.
    pub fn of(&self, check: &CheckReport) -> Option<Searched> {
        let has_one = check.kind == Kind::Loom && check.status == Status::Passed;
        self.0.get(&check.name).copied().filter(|_| has_one)
    }

    /// Takes in `newer`, whose figures replace any for the same check.
    pub fn update(&mut self, newer: Self) {
        self.0.extend(newer.0);
    }

    /// Counts one more `search` by the check with this `name`, which may have several cases.
    pub(crate) fn add(&mut self, name: &str, search: Searched) {
        self.0.entry(name.to_owned()).and_modify(|all| *all = all.and(search)).or_insert(search);
    }

    /// Those of `checks` alone.
    pub(crate) fn only(&self, checks: &[CheckReport]) -> Self {
        Self(checks.iter().filter_map(|it| Some((it.name.clone(), self.of(it)?))).collect())
    }
}
