//! Gives each student the attempts that are theirs, and the decisions that are about them.

use super::{Inputs, Names, Note};
use crate::class::attempt::{Attempt, Sender, who};
use crate::class::decision::{Decided, Decision};
use crate::class::roster::{Person, folded};
use std::collections::{BTreeMap, BTreeSet};

/// A student, or a submission that is no student's.
#[derive(Default)]
pub struct Seat<'a> {
    pub name: String,
    pub key: String,
    pub person: Option<(usize, &'a Person)>,
    pub attempts: Vec<&'a Attempt>,
    pub decided: Decided,
    /// Why it is not known which work is theirs.
    pub doubt: Option<Note>,
    /// Why it is not known that they handed in nothing.
    pub doubt_if_missing: Option<Note>,
    pub notes: Vec<Note>,
    pub remarks: Vec<String>,
}

pub struct Seating<'a> {
    pub seats: Vec<Seat<'a>>,
    pub names: Names,
    pub warnings: Vec<String>,
}

impl<'a> Seating<'a> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        let Inputs { ledger, rules, marks, .. } = inputs;
        let ignored = BTreeSet::from_iter(rules.policy.ignore.iter().map(|it| folded(it)));
        let is_ignored =
            |it: &Attempt| labels(&it.sender).any(|label| ignored.contains(&folded(label)));
        let attempts = Vec::from_iter(ledger.attempts().filter(|it| !is_ignored(it)));
        let mut strays = BTreeSet::from_iter(ledger.strays.values().flatten());
        let all_labels = ledger
            .attempts()
            .flat_map(|it| labels(&it.sender))
            .chain(strays.iter().map(|it| it.as_str()));
        let all_labels = BTreeSet::from_iter(all_labels.map(folded));
        let unknown = rules
            .policy
            .ignore
            .iter()
            .filter(|it| inputs.is_whole() && !all_labels.contains(&folded(it)));
        let unknown = unknown.map(|it| {
            format!("`ignore` in policy.toml has `{it}`, which is no submission or file.")
        });
        let mut this =
            Self { seats: Vec::new(), names: Names::default(), warnings: unknown.collect() };
        strays.retain(|file| !ignored.contains(&folded(file)));
        this.warnings.extend(strays.iter().map(|file| format!("{file} is in no submission.")));

        match &rules.roster {
            Some(roster) => {
                roster.people.iter().enumerate().for_each(|person| this.seat_person(person))
            }
            None => {
                by_sender(&attempts).into_iter().for_each(|attempts| this.seat_sender(attempts))
            }
        }
        let others = Vec::from_iter(marks.decisions.iter().filter(|it| !this.tell_student(it)));
        let left_over = rules.roster.as_ref().map(|roster| this.place(roster, &attempts, &strays));
        for (at, seat) in this.seats.iter().enumerate() {
            let senders = seat.attempts.iter().flat_map(|it| labels(&it.sender));
            senders.for_each(|label| this.names.add_submission(at, label));
        }
        for decision in others {
            if !this.tell_team(decision) && inputs.is_whole() {
                let Decision { source, key, .. } = decision;
                this.warnings.push(format!(
                    "Nothing in {source} counts: it names `{key}`, which is nobody's key."
                ));
            }
        }
        this.seats.extend(left_over.into_iter().flatten());
        this
    }

    fn seat(&mut self, seat: Seat<'a>, other_ids: impl Iterator<Item = &'a str>) {
        self.names.add_student(self.seats.len(), &seat.name, &seat.key, other_ids);
        self.seats.push(seat);
    }

    fn seat_person(&mut self, (place, person): (usize, &'a Person)) {
        let name = if person.name.is_empty() { &person.key } else { &person.name }.clone();
        let seat = Seat {
            name,
            key: person.key.clone(),
            person: Some((place, person)),
            ..Seat::default()
        };
        self.seat(seat, person.ids.iter().map(String::as_str));
    }

    fn seat_sender(&mut self, attempts: Vec<&'a Attempt>) {
        let sender = newest_sender(&attempts);
        let mut seat = Seat::of_sender(attempts);
        let note = "Its key is a team's number, and no student's. --roster finds the members.";
        seat.notes.extend(sender.is_group.then(|| note.into()));
        self.seat(seat, sender.key.split("; ").chain(sender.other_keys.iter().map(String::as_str)));
    }

    /// Gives `decision` to the student whom it names, if it names one.
    fn tell_student(&mut self, decision: &Decision) -> bool {
        let Some(at) = self.names.student(&decision.name, &decision.key) else { return false };
        let Decision { source, name, key, .. } = decision;
        let seat = &mut self.seats[at];
        if let Some(first) = seat.decided.policy_entry.as_ref().filter(|_| decision.is_in_policy) {
            self.warnings.push(format!(
                "{first} and {source} are both about {}.",
                who(&seat.name, &seat.key)
            ));
        }
        seat.decided.add(decision);
        // Sorting one column of a spreadsheet puts each name beside somebody else's key.
        let named = self.names.called(name).filter(|it| !it.contains(&at));
        for &seat in named.into_iter().flat_map(|others| others.iter().chain([&at])) {
            let slip = format!(
                "`{name}` stands beside `{key}`, another student's key, in {source}: correct one."
            );
            self.seats[seat].decided.conflicts.push(slip);
        }
        true
    }

    /// Gives `decision` to all who have the submission that it names, if any do.
    fn tell_team(&mut self, decision: &Decision) -> bool {
        let Some(team) = self.names.owners(&decision.key) else { return false };
        for &at in team {
            let seat = &mut self.seats[at];
            if team.len() == 1 {
                seat.decided.add(decision);
                continue;
            }
            for setting in seat.decided.add_for_the_team(decision) {
                let (source, who) = (&decision.source, who(&seat.name, &seat.key));
                self.warnings.push(format!(
                    "{who} has their own `{setting}`, which counts in place of that in {source}."
                ));
            }
        }
        true
    }
}

impl<'a> Seat<'a> {
    pub fn of_sender(attempts: Vec<&'a Attempt>) -> Self {
        let Sender { name, key, .. } = newest_sender(&attempts).clone();
        Self { name, key, attempts, ..Self::default() }
    }
}

/// What the policy may call a submission.
pub fn labels(sender: &Sender) -> impl Iterator<Item = &str> {
    [&*sender.id, &*sender.key].into_iter()
}

pub fn by_sender<'a>(attempts: &[&'a Attempt]) -> Vec<Vec<&'a Attempt>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    attempts.iter().for_each(|&it| groups.entry(it.sender.identity()).or_default().push(it));
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort_by_key(|attempts| &attempts[0].sender.id);
    groups
}

pub fn newest_sender<'a>(attempts: &[&'a Attempt]) -> &'a Sender {
    &attempts.iter().max_by_key(|it| it.last_batch).expect("a sender has an attempt").sender
}
