//! Says how late each of a student's attempts is.

use super::disputes;
use super::seats::Seat;
use crate::class::attempt::{Attempt, Kind};
use crate::class::decision::Setting;
use crate::class::policy::Late;
use crate::class::rules::Rules;
use crate::class::time::{self, Moment};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use std::collections::HashMap;

/// Later than any policy forgives.
pub const UNBOUNDED: u32 = u32::MAX;

/// What one student's lateness is measured by.
pub struct Clock<'a> {
    late: &'a Late,
    zone: TimeZone,
    due: Option<Timestamp>,
    /// A team's clone is due at the latest of its members' deadlines.
    clone_due: Option<Timestamp>,
    /// Whether they have a deadline of their own in the policy, of which the platform knows nothing.
    has_extension: bool,
    /// Whether they may have a later deadline than `due`.
    is_due_in_doubt: bool,
    days_late: Option<u32>,
    slip_days: u32,
}

/// An attempt, and how many days late it is at least and at most.
#[derive(Clone, Copy)]
pub struct Timed<'a> {
    pub attempt: &'a Attempt,
    time: Option<Timestamp>,
    pub least: u32,
    pub most: u32,
}

/// The clock of each seat.
pub fn clocks<'a>(seats: &[Seat], rules: &'a Rules) -> Vec<Clock<'a>> {
    let mut clocks = Vec::from_iter(seats.iter().map(|seat| Clock::new(seat, rules)));
    let clones = |seat: &Seat| {
        Vec::from_iter(
            seat.attempts
                .iter()
                .filter(|it| it.kind == Kind::Beginning)
                .map(|it| it.sender.id.clone()),
        )
    };
    let mut latest = HashMap::<_, Option<_>>::new();
    for (seat, clock) in seats.iter().zip(&clocks) {
        for id in clones(seat) {
            let due = latest.entry(id).or_default();
            *due = clock.due.max(*due);
        }
    }
    for (seat, clock) in seats.iter().zip(&mut clocks) {
        clock.clone_due = clones(seat).iter().filter_map(|id| latest[id]).max();
    }
    clocks
}

impl<'a> Clock<'a> {
    fn new(seat: &Seat, rules: &'a Rules) -> Self {
        let (zone, decided) = (rules.zone(), &seat.decided);
        let extension =
            decided.text(&Setting::Extension).and_then(|it| time::parse(it, &zone).ok());
        let dates = seat.person.map(|(_, person)| person.dates).unwrap_or_default();
        let in_roster = dates.due.map(|time| Moment::Local(time).in_zone(&zone));
        let deadline = rules.deadline.as_ref().map(|it| it.timestamp());
        Self {
            late: &rules.policy.late,
            due: extension.as_ref().map(|it| it.timestamp()).or(deadline.max(in_roster)),
            clone_due: None,
            has_extension: extension.is_some(),
            is_due_in_doubt: dates.is_due_in_doubt && extension.is_none(),
            days_late: decided.days(&Setting::DaysLate),
            slip_days: decided.days(&Setting::SlipDays).unwrap_or(0),
            zone,
        }
    }

    pub fn has_a_due_date(&self) -> bool {
        self.due.is_some()
    }

    /// Those of `attempts` that are handed in at all, the oldest first.
    pub fn time<'b>(&self, attempts: &[&'b Attempt]) -> Vec<Timed<'b>> {
        // With a deadline a clone is its commits, and without one it is its files.
        let has_files = attempts.iter().any(|it| it.kind == Kind::WorkingTree);
        let is_by_commit = self.clone_due.is_some() || !has_files;
        let timed = disputes::settle(attempts).into_iter().map(|(it, time)| self.measure(it, time));
        let mut timed =
            Vec::from_iter(timed.filter(|Timed { attempt, least, .. }| match attempt.kind {
                Kind::Upload => true,
                Kind::WorkingTree => !is_by_commit,
                // Committing is handing in only while that can earn something.
                _ => {
                    let days = least.saturating_sub(self.slip_days);
                    is_by_commit
                        && (days == 0 || self.late.applies() && self.late.share_kept(days) > 0.0)
                }
            }));
        let is_all_dated =
            timed.iter().all(|it| it.time.is_some() && it.attempt.kind != Kind::WorkingTree);
        timed.sort_by_key(|it| it.order(is_all_dated));

        if let Some(said) = self.days_late {
            say_how_late(&mut timed, said);
        }
        let forgive =
            |days: u32| if days == UNBOUNDED { days } else { days.saturating_sub(self.slip_days) };
        timed
            .into_iter()
            .map(|it| Timed { least: forgive(it.least), most: forgive(it.most), ..it })
            .collect()
    }

    /// How late `attempt` is by the export alone.
    fn measure<'b>(&self, attempt: &'b Attempt, time: Option<Moment>) -> Timed<'b> {
        let time = time.map(|time| time.in_zone(&self.zone));
        let due = if attempt.is_from_history() { self.clone_due } else { self.due };
        let [least, most] = match (time.zip(due), attempt.is_marked_late) {
            (Some((time, due)), _) => {
                let is_forgiven = time.duration_since(due)
                    <= SignedDuration::from_mins(self.late.grace_minutes.into());
                let days = if is_forgiven { 0 } else { time::days_after(due, time) };
                [if self.is_due_in_doubt { 0 } else { days }, days]
            }
            (None, Some(true)) => [u32::from(!self.has_extension), UNBOUNDED],
            (None, None) if due.is_some() && self.late.applies() => [0, UNBOUNDED],
            (None, _) => [0, 0],
        };
        Timed { attempt, time, least, most }
    }
}

/// Applies `days_late`. It is about the attempts whose lateness is unknown or, if there is none, the
/// newest. No attempt before those is later than they are.
fn say_how_late(timed: &mut [Timed], said: u32) {
    let last = timed.iter().rposition(|it| it.least != it.most).or(timed.len().checked_sub(1));
    for (at, it) in timed.iter_mut().enumerate().take(last.map_or(0, |last| last + 1)) {
        it.most = if Some(at) == last { said } else { said.min(it.most) };
        it.least = it.most;
    }
}

impl Timed<'_> {
    /// By time if all have one, and else by batch.
    fn order(&self, is_all_dated: bool) -> impl Ord + use<> {
        let depth = if let Kind::Commit { depth, .. } = self.attempt.kind { depth } else { 0 };
        let (time, Attempt { first_batch, last_batch, .. }) = ((self.time, depth), self.attempt);
        (is_all_dated.then_some(time), *last_batch, time, *first_batch)
    }

    /// Whether nothing tells which of the two came first.
    pub fn is_tied_with(&self, other: &Self) -> bool {
        self.order(false) == other.order(false)
    }
}
