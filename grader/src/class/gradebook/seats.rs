//! Gives each student the attempts that are theirs, and the decisions that are about them.

use super::{Inputs, Note};
use crate::class::attempt::{Attempt, Layout, Sender, who};
use crate::class::decision::{Decided, Decision, Setting};
use crate::class::roster::{Owners, Person, Roster, folded};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use synclab_core::submission::names;

/// What `submission` says for a student who has none.
const NONE: &str = "none";
/// How many submissions a note names.
const NAMED: usize = 3;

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

type Lookup = HashMap<String, BTreeSet<usize>>;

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

fn add(lookup: &mut Lookup, text: &str, seat: usize) {
    lookup.entry(folded(text)).or_default().insert(seat);
}

impl Names {
    /// The one student who has this `key`. A spreadsheet may have rounded a long key, so the `name`
    /// serves if the key is nobody's, and settles it if the key is several people's.
    pub fn student(&self, name: &str, key: &str) -> Option<usize> {
        let named = self.names.get(&folded(name)).filter(|_| !name.is_empty());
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
        let owners =
            || self.submissions.get(&folded(key)).filter(|it| it.len() == 1)?.first().copied();
        self.student(name, key).or_else(owners)
    }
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
            senders.for_each(|label| add(&mut this.names.submissions, label, at));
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
        let (at, names) = (self.seats.len(), &mut self.names);
        names.exact.entry(seat.key.clone()).or_default().insert(at);
        add(&mut names.keys, &seat.key, at);
        add(&mut names.names, &seat.name, at);
        other_ids.for_each(|id| add(&mut names.other_ids, id, at));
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
        let named =
            self.names.names.get(&folded(name)).filter(|it| !name.is_empty() && !it.contains(&at));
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
        let Some(team) = self.names.submissions.get(&folded(&decision.key)) else { return false };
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

    /// Hands the `attempts` to the people in `roster`. Gives a seat for each submission that is left.
    fn place(
        &mut self,
        roster: &Roster,
        attempts: &[&'a Attempt],
        strays: &BTreeSet<&String>,
    ) -> Vec<Seat<'a>> {
        let mut claims = Lookup::new();
        for (at, seat) in self.seats.iter().enumerate() {
            seat.decided.text(&Setting::Submission).inspect(|label| add(&mut claims, label, at));
        }
        let has_chosen = |seat: &Seat| seat.decided.text(&Setting::Submission).is_some();
        let (mut left_over, mut unplaced) = (Vec::new(), Vec::new());
        for attempts in by_sender(attempts) {
            let sender = newest_sender(&attempts);
            let Owners { people, candidates, doubt } = roster.owners(sender);
            let (mut is_claimed, mut is_placed) = (false, false);
            for &attempt in &attempts {
                let claimants =
                    labels(&attempt.sender).filter_map(|label| claims.get(&folded(label)));
                let claimants = BTreeSet::from_iter(claimants.flatten().copied());
                is_claimed |= !claimants.is_empty();
                let owners = people.iter().copied().filter(|&at| !has_chosen(&self.seats[at]));
                for at in Vec::from_iter(owners.chain(claimants)) {
                    self.seats[at].attempts.push(attempt);
                    is_placed = true;
                }
            }
            let (id, doubt) = (&sender.id, doubt.filter(|_| !is_claimed));
            let setting = format!("submission = \"{id}\"");
            if let Some(doubt) = &doubt {
                unplaced.extend(candidates.is_empty().then(|| id.clone()));
                for &at in &candidates {
                    let note = Note::settled_by(format!("{doubt}: if it is theirs,"), &setting);
                    let seat = &mut self.seats[at];
                    seat.doubt = seat.doubt.take().or((!has_chosen(seat)).then_some(note));
                }
            }
            let remedy = |doubt| format!("{doubt}: in policy.toml, give each owner `{setting}`");
            if is_placed {
                let note = doubt.map(|doubt| Note::from(remedy(doubt) + "."));
                people.iter().for_each(|&at| self.seats[at].notes.extend(note.clone()));
            } else {
                let mut seat = Seat::of_sender(attempts);
                seat.doubt = doubt.map(|it| {
                    format!("{}, or put `ignore = [\"{id}\"]` at the top.", remedy(it)).into()
                });
                seat.remarks.extend(
                    seat.doubt
                        .is_none()
                        .then(|| "policy.toml gives its owner another submission.".to_owned()),
                );
                left_over.push(seat);
            }
        }
        let is_work = |file: &&&String| {
            names::rust_stem(file.rsplit('/').next().unwrap_or(file))
                .or(names::archive_stem(file))
                .is_some()
        };
        unplaced.extend(strays.iter().filter(is_work).map(|file| file.to_string()));
        self.raise_doubts(roster, &unplaced);
        left_over
    }

    /// Notes why each seat may lack work that is its own, or have work that is not.
    fn raise_doubts(&mut self, roster: &Roster, unplaced: &[String]) {
        let unplaced = (!unplaced.is_empty()).then(|| {
            let more = if unplaced.len() > NAMED { " and more" } else { "" };
            let named = unplaced[..unplaced.len().min(NAMED)].join(", ");
            format!("No submission is known to be theirs, but it is not known whose {named}{more} is: settle that, or")
        });
        let mut team_work = HashMap::new();
        for (at, seat) in self.seats.iter().enumerate() {
            if let Some((team, attempt)) = roster.team_of(at).zip(seat.attempts.first()) {
                team_work.entry(team).or_insert_with(|| attempt.sender.id.clone());
            }
        }
        for (at, seat) in self.seats.iter_mut().enumerate() {
            let none = format!("submission = \"{NONE}\"");
            match seat.decided.text(&Setting::Submission) {
                Some(label) if seat.attempts.is_empty() && label != NONE => {
                    seat.doubt = Some(format!("policy.toml gives them the submission `{label}`, and there is none of that name: correct that line.").into());
                }
                Some(_) => {}
                None if seat.attempts.is_empty() => {
                    if roster.people[at].dates.has_handed_in {
                        let text = "The worksheet shows a submission that no batch has held: download the submissions again, or";
                        seat.doubt = seat.doubt.take().or(Some(Note::settled_by(text, &none)));
                    }
                    let of_a_mate = roster.team_of(at).and_then(|team| team_work.get(&team)).map(|id| {
                        let text = format!("A team mate handed in {id}: if that is not theirs too, write \"{NONE}\" for it, and otherwise");
                        Note::settled_by(text, format!("submission = \"{id}\""))
                    });
                    seat.doubt_if_missing =
                        of_a_mate.or(unplaced.as_ref().map(|it| Note::settled_by(it, none)));
                }
                None => seat.doubt = seat.doubt.take().or_else(|| two_accounts(&seat.attempts)),
            }
        }
    }
}

impl<'a> Seat<'a> {
    fn of_sender(attempts: Vec<&'a Attempt>) -> Self {
        let Sender { name, key, .. } = newest_sender(&attempts).clone();
        Self { name, key, attempts, ..Self::default() }
    }
}

/// A person has one account on a platform. If two match them, one is a namesake's.
fn two_accounts(attempts: &[&Attempt]) -> Option<Note> {
    let senders = attempts.iter().map(|attempt| &attempt.sender);
    let has_accounts = |it: &&Sender| {
        matches!(it.layout, Some(Layout::Canvas | Layout::Moodle | Layout::Brightspace))
    };
    let mut senders = senders.filter(has_accounts);
    let first = senders.next()?;
    let other = senders
        .find(|it| it.layout == first.layout && it.name == first.name && it.key != first.key)?;
    Some(several(&first.id, &other.id))
}

pub fn several(one: &str, other: &str) -> Note {
    Note::settled_by(
        format!("Has several submissions, {one} and {other}: to choose the first,"),
        format!("submission = \"{one}\""),
    )
}

/// What the policy may call a submission.
fn labels(sender: &Sender) -> impl Iterator<Item = &str> {
    [&*sender.id, &*sender.key].into_iter()
}

fn by_sender<'a>(attempts: &[&'a Attempt]) -> Vec<Vec<&'a Attempt>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    attempts.iter().for_each(|&it| groups.entry(it.sender.identity()).or_default().push(it));
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort_by_key(|attempts| &attempts[0].sender.id);
    groups
}

fn newest_sender<'a>(attempts: &[&'a Attempt]) -> &'a Sender {
    &attempts.iter().max_by_key(|it| it.last_batch).expect("a sender has an attempt").sender
}
