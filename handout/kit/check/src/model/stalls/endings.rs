//! Makes a schedule of a lead, by giving it a random ending that suits its kind.

use super::corpus::Found;
use super::leads::{LeadKind, MOST_CHANGES, MOST_STOPS};
use super::schedule::{Action, Schedule, Turn, Variant};
use crate::generate::Op;
use crate::model::machine::Random;
use std::mem::take;

/// The most calls in a row that are picked one by one.
const MOST_CALLS: usize = 6;
/// The rounds in a long gap: enough to wrap an 8-bit count, and for a design that reclaims in
/// batches to do so.
const LONG_GAP: usize = 256;
/// A stop that no lead has chosen comes within this many steps, which few calls exceed.
const MOST_STEPS: usize = 16;

pub struct Endings {
    ops: &'static [Op],
    rounds: &'static [&'static [Op]],
    random: Random,
    /// The schedule that is being made.
    turns: Vec<Turn>,
}

impl Endings {
    pub fn new(ops: &'static [Op], rounds: &'static [&'static [Op]], random: Random) -> Self {
        Self { ops, rounds, random, turns: Vec::new() }
    }

    /// A schedule that begins as `found` does. Its key has been picked so many times before.
    pub fn complete(&mut self, kind: LeadKind, found: Option<(&Found, usize)>) -> Schedule {
        let (mut variant, mut picks) = (Variant::default(), 0);
        if let Some((found, times)) = found {
            (variant, picks) = (found.variant, times);
            self.begin(found, picks);
        }
        let mut inherited = self.turns.len();
        match kind {
            LeadKind::Fresh => self.add_start(),
            LeadKind::Path => inherited = self.disturb(),
            LeadKind::Stop | LeadKind::StopAgain => self.add_short_gap(kind),
            LeadKind::RoundsStop => {
                let round = self.rounds[picks % self.rounds.len()];
                self.add_calls(0, (picks / self.rounds.len()).min(2));
                self.add_rounds(round, (MOST_CHANGES + 1) * round.len());
                self.add_resume();
            }
            LeadKind::LongStop => {
                let round = self.rounds[picks / 2 % self.rounds.len()];
                // Every other time the last round is left unfinished, so that a lock stays held.
                self.add_rounds(
                    round,
                    LONG_GAP * round.len() - usize::from(picks.is_multiple_of(2)),
                );
                self.add_resume();
            }
            LeadKind::Overlap => self.add_overlap(picks),
            LeadKind::Change | LeadKind::Comeback => self.add_last_calls(),
        }
        if kind == LeadKind::Path {
            self.add_last_calls();
        }
        let variant = self.vary(variant, kind, picks);
        Schedule { inherited, ..Schedule::new(take(&mut self.turns), Vec::new(), variant) }
    }

    fn begin(&mut self, Found { lead, turns, .. }: &Found, picks: usize) {
        self.turns.extend(&turns[..=lead.last]);
        if let Some((turn, steps)) = lead.stop {
            self.turns[turn].stop = match lead.resume {
                // The call whose write the resumed one is to see may finish, or be left unfinished.
                Some(_) if lead.kind == LeadKind::Change || self.one_in(2) => None,
                // A scenario may take steps that leave no trace.
                _ => Some(steps + u32::from(picks > 2 && self.one_in(6))),
            };
        }
        self.turns.extend(lead.resume.map(Turn::resume));
    }

    /// Whole calls, and now and then three that are stopped anywhere.
    fn add_start(&mut self) {
        if !self.one_in(3) {
            self.add_warm_up();
        }
        self.add_calls(1, 3);
        if self.one_in(4) {
            (0..3).for_each(|_| self.add_stopped_call());
        }
    }

    fn add_short_gap(&mut self, kind: LeadKind) {
        // Rounds recycle every node in turn, so the word in front of a second stop may come back.
        if self.one_in(if kind == LeadKind::Stop { 4 } else { 2 }) {
            self.add_calls(0, 2);
            let round = self.rounds[0];
            let count = 1 + self.random.below(MOST_CALLS * round.len());
            self.add_rounds(round, count);
        } else {
            self.add_calls(1, MOST_CALLS);
        }
        self.add_resume();
    }

    fn add_overlap(&mut self, picks: usize) {
        let stops = self.turns.iter().filter(|turn| turn.stop.is_some()).count();
        match self.ops.get(picks) {
            None => self.add_calls(0, 2),
            // Each kind of call first gets a chance to be the next that is stopped.
            Some(op) if stops < MOST_STOPS as usize => self.turns.push(Turn::call(op)),
            // With no more to stop, the calls first just go on in turn.
            Some(_) => return,
        }
        self.add_resume();
    }

    /// Harm that has been done may show only in later calls.
    fn add_last_calls(&mut self) {
        match self.random.below(3) {
            0 => self.add_calls(0, MOST_CALLS),
            1 => {
                let round = if self.one_in(2) { self.rounds[0] } else { self.pick(self.rounds) };
                let times = 1 + self.random.below(3);
                self.add_rounds(round, times * round.len());
            }
            _ => {
                let (op, calls) = (self.pick(self.ops), 1 + self.random.below(4));
                self.add_rounds(&[op], calls);
            }
        }
    }

    /// Uses the object, and leaves it about as it was: a queue is short, and has spare nodes.
    fn add_warm_up(&mut self) {
        let (round, times) = (self.rounds[0], self.random.below(4));
        match self.random.below(3) {
            0 => self.add_calls(0, MOST_CALLS),
            1 => self.add_rounds(round, times * round.len()),
            _ => round.iter().for_each(|&op| self.add_rounds(&[op], times)),
        }
    }

    /// Makes one small change or a few, most likely near the end. Says where the first lies.
    fn disturb(&mut self) -> usize {
        let reach = if self.one_in(4) { self.turns.len() } else { self.turns.len().min(4) };
        let at = self.turns.len().saturating_sub(1 + self.random.below(reach.max(1)));
        let call = Turn::call(self.pick(self.ops));
        match (self.random.below(6), self.turns.get(at).copied()) {
            (0, Some(_)) => _ = self.turns.remove(at),
            (1, Some(_)) => self.turns[at].stop = self.stop(),
            _ => self.turns.insert(at, call),
        }
        if self.one_in(3) { at.min(self.disturb()) } else { at }
    }

    fn add_calls(&mut self, least: usize, most: usize) {
        for _ in 0..least + self.random.below(most - least + 1) {
            let op = self.pick(self.ops);
            self.turns.push(Turn::call(op));
        }
    }

    fn add_stopped_call(&mut self) {
        let turn = Turn { action: Action::Call(self.pick(self.ops)), stop: self.stop() };
        self.turns.push(turn);
    }

    fn add_rounds(&mut self, round: &[Op], calls: usize) {
        self.turns.extend(round.iter().copied().cycle().take(calls).map(Turn::call));
    }

    /// Resumes a call, most often the oldest, and makes some more.
    fn add_resume(&mut self) {
        let index = if self.one_in(3) { self.random.below(3) } else { 0 };
        self.turns.push(Turn::resume(index));
        self.add_last_calls();
    }

    fn stop(&mut self) -> Option<u32> {
        Some(1 + self.random.below(MOST_STEPS) as u32)
    }

    /// Without reuse every dangling pointer shows, and with it ABA does. Only sequential memory
    /// lets a scenario check linearizability.
    fn vary(&mut self, variant: Variant, kind: LeadKind, picks: usize) -> Variant {
        match kind {
            LeadKind::Fresh | LeadKind::Stop | LeadKind::RoundsStop => {
                let seed = self.random.below(usize::MAX) as u64;
                Variant { reuses_addresses: self.one_in(2), is_weak: self.one_in(8), seed }
            }
            // These are dear or many, so each gets few picks, and none is left to chance.
            LeadKind::LongStop => Variant {
                reuses_addresses: picks.is_multiple_of(2),
                is_weak: picks % 4 == 1,
                ..variant
            },
            LeadKind::Overlap => Variant { reuses_addresses: picks % 4 == 3, ..variant },
            LeadKind::Path | LeadKind::StopAgain => {
                Variant { reuses_addresses: self.one_in(2), ..variant }
            }
            // The word must take the same values again.
            LeadKind::Change | LeadKind::Comeback => variant,
        }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.below(items.len())]
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.random.below(odds) == 0
    }
}
