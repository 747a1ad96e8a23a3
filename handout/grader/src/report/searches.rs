//! What each check's searches have to show: how far they got, or else a drawing of their failure.
//!
//! Other programs build a [`CheckReport`] field by field, so it cannot have one more. These travel
//! beside the report instead, and join it in the JSON and on the page.

use super::{CheckReport, Status, limits};
use crate::course::rubric::Kind;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use synclab_verdict::Searched;
use synclab_verdict::drawing::Drawing;

/// The searches of some checks, by the checks' names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Searches(BTreeMap<String, Search>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
enum Search {
    Passed(Searched),
    Failed(Drawing),
}

impl Searches {
    /// How far `check` searched, if it is a `loom` check that passed.
    pub fn of(&self, check: &CheckReport) -> Option<Searched> {
        let Search::Passed(searched) = self.0.get(&check.name)? else { return None };
        (check.kind == Kind::Loom && check.status == Status::Passed).then_some(*searched)
    }

    /// Memory after each row of the timeline of `check`.
    pub(crate) fn drawing(&self, check: &CheckReport) -> Option<&Drawing> {
        let Search::Failed(drawing) = self.0.get(&check.name)? else { return None };
        let timeline = check.failure.as_ref()?.timeline.as_ref()?;
        (drawing.frames.len() == timeline.rows.len()).then_some(drawing)
    }

    /// Takes in `newer`, whose figures replace any for the same check.
    pub fn update(&mut self, newer: Self) {
        self.0.extend(newer.0);
    }

    /// Counts one more `search` by the check with this `name`, which may have several cases.
    pub(crate) fn add(&mut self, name: &str, search: Searched) {
        let all = match self.0.get(name) {
            Some(Search::Passed(earlier)) => earlier.and(search),
            _ => search,
        };
        self.0.insert(name.to_owned(), Search::Passed(all));
    }

    /// Notes that the check with this `name` has failed as `drawing` shows.
    pub(crate) fn add_failure(&mut self, name: &str, drawing: Drawing) {
        let drawing = Some(drawing).filter(limits::is_in_proportion).unwrap_or_default();
        self.0.insert(name.to_owned(), Search::Failed(drawing));
    }

    /// Those of `checks` alone.
    pub(crate) fn only(&self, checks: &[CheckReport]) -> Self {
        let own = |it: &CheckReport| Some((it.name.clone(), self.0.get(&it.name)?.clone()));
        Self(checks.iter().filter_map(own).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use synclab_verdict::drawing::{Frame, Shape};

    fn drawing(name_bytes: usize) -> Drawing {
        let shape = Shape { node: Some("n".repeat(name_bytes)), ..Shape::default() };
        Drawing { frames: vec![Frame { redrawn: vec![(0, shape)], used: None }; 50] }
    }

    #[test]
    fn a_drawing_is_stored_beside_figures_unless_it_is_too_large() {
        let old = r#"{"a": {"executions": 8, "preemptions": 3, "unusual": 1, "complete": true}}"#;
        let mut searches: Searches = serde_json::from_str(old).unwrap();
        searches.add_failure("b", drawing(10));
        searches.add_failure("c", drawing(1000));
        let stored: Searches = serde_json::from_value(serde_json::json!(searches)).unwrap();
        let expected = [
            Search::Passed(Searched::new(8, 3, 1, true)),
            Search::Failed(drawing(10)),
            Search::Failed(Drawing::default()),
        ];
        assert_eq!(Vec::from_iter(stored.0.into_values()), expected);
    }
}
