//! Finds a student by whatever the policy or a sheet of marks calls them.

use crate::class::roster::folded;
use std::collections::{BTreeSet, HashMap};

pub type Lookup = HashMap<String, BTreeSet<usize>>;

/// The seats, by each thing that the staff may call them. The surest come first.
#[derive(Default)]
pub struct Names {
    exact: Lookup,
    keys: Lookup,
    other_ids: Lookup,
    /// By the key or the id of a submission of theirs.
    submissions: Lookup,
    names: Lookup,
}

pub fn add(lookup: &mut Lookup, text: &str, seat: usize) {
    lookup.entry(folded(text)).or_default().insert(seat);
}

impl Names {
    pub(super) fn add_student<'a>(
        &mut self,
        seat: usize,
        name: &str,
        key: &str,
        other_ids: impl Iterator<Item = &'a str>,
    ) {
        self.exact.entry(key.to_owned()).or_default().insert(seat);
        add(&mut self.keys, key, seat);
        add(&mut self.names, name, seat);
        other_ids.for_each(|id| add(&mut self.other_ids, id, seat));
    }

    pub(super) fn add_submission(&mut self, seat: usize, label: &str) {
        add(&mut self.submissions, label, seat);
    }

    /// Those who have this name.
    pub(super) fn called(&self, name: &str) -> Option<&BTreeSet<usize>> {
        self.names.get(&folded(name)).filter(|_| !name.is_empty())
    }

    /// Those who have the submission with this key or id.
    pub(super) fn owners(&self, label: &str) -> Option<&BTreeSet<usize>> {
        self.submissions.get(&folded(label))
    }

    /// The one student who has this `key`. A spreadsheet may have rounded a long key, so the `name`
    /// serves if the key is nobody's, and settles it if the key is several people's.
    pub fn student(&self, name: &str, key: &str) -> Option<usize> {
        let named = self.called(name);
        let by_key = self
            .exact
            .get(key)
            .or_else(|| [&self.keys, &self.other_ids].iter().find_map(|it| it.get(&folded(key))));
        let is_rounded = key.is_empty()
            || key.to_lowercase().contains("e+")
            || key.replace(',', ".").parse::<f64>().is_ok_and(|it| it >= 1e15);
        let found = by_key.or(named.filter(|_| is_rounded))?;
        let mut found = found
            .iter()
            .filter(|seat| found.len() == 1 || named.is_some_and(|it| it.contains(seat)));
        found.next().filter(|_| found.next().is_none()).copied()
    }

    /// Likewise, or else the one student whose submission has that key.
    pub fn student_or_sender(&self, name: &str, key: &str) -> Option<usize> {
        let owners = || self.owners(key).filter(|it| it.len() == 1)?.first().copied();
        self.student(name, key).or_else(owners)
    }
}
