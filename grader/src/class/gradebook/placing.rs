//! Hands each submission to its owners in the roster, and says who may lack work that is theirs.

use super::Note;
use super::names::{Lookup, add};
use super::seats::{Seat, Seating, by_sender, labels, newest_sender};
use crate::class::attempt::{Attempt, Layout, Sender};
use crate::class::decision::Setting;
use crate::class::roster::{Owners, Roster, folded};
use std::collections::{BTreeSet, HashMap};
use synclab_grader::submission::names;

/// What `submission` says for a student who has none.
const NONE: &str = "none";
/// How many submissions a note names.
const NAMED: usize = 3;

impl<'a> Seating<'a> {
    /// Hands the `attempts` to the people in `roster`. Gives a seat for each submission that is left.
    pub fn place(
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
                    format!("{}, or for somebody who has left the course, put `ignore = [\"{id}\"]` at the top.", remedy(it)).into()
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
