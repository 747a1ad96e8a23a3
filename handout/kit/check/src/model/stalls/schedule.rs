//! A schedule as data.

use super::leads::Lead;
use super::livelock::{Chase, Points, Rival};
use crate::generate::Op;
use crate::harness::replay::Data;
use crate::model::{Memory, Shuttle};
use std::cell::RefCell;

/// Which calls are made, and where they are stopped.
#[non_exhaustive]
pub struct Schedule {
    pub(super) turns: Vec<Turn>,
    /// Calls that then take turns with each other.
    pub(super) rivals: Vec<Rival>,
    pub(super) variant: Variant,
    /// How many of the turns come unchanged from an earlier schedule.
    pub(super) inherited: usize,
    /// Whether it is known to fail, and runs only for its timeline.
    pub(super) is_shown: bool,
    pub(super) record: RefCell<Record>,
}

/// One call begins or goes on, and runs until it returns, waits or is stopped.
#[derive(Clone, Copy)]
pub struct Turn {
    pub action: Action,
    /// Stops the call after this many steps, at least one. A call that waits first takes the rest
    /// of them when it is woken.
    pub stop: Option<u32>,
}

#[derive(Clone, Copy)]
pub enum Action {
    Call(Op),
    /// Picks one of the stopped calls. They are counted round and round, from the oldest.
    Resume(usize),
}

/// The kind of machine on which a schedule runs.
#[derive(Clone, Copy, Default)]
pub struct Variant {
    pub reuses_addresses: bool,
    pub is_weak: bool,
    /// Decides what the turns leave open: stale reads, and the order of woken threads.
    pub seed: u64,
}

/// What the schedule's last execution showed.
#[derive(Default)]
pub struct Record {
    /// The turns as they were taken: without those that could not be, and with the closing resumes.
    pub turns: Vec<Turn>,
    pub leads: Vec<Lead>,
    pub chase: Chase,
}

impl Turn {
    pub fn call(op: Op) -> Self {
        Self { action: Action::Call(op), stop: None }
    }

    pub fn resume(index: usize) -> Self {
        Self { action: Action::Resume(index), stop: None }
    }

    pub fn is_whole_call(&self) -> bool {
        matches!(self, Self { action: Action::Call(_), stop: None })
    }
}

impl Schedule {
    pub(super) fn new(turns: Vec<Turn>, rivals: Vec<Rival>, variant: Variant) -> Self {
        Self { turns, rivals, variant, inherited: 0, is_shown: false, record: RefCell::default() }
    }

    pub(super) fn copy(&self) -> Self {
        Self::new(self.turns.clone(), self.rivals.clone(), self.variant)
    }

    /// As small numbers, with each of the `calls` given by its index. A typed schedule says the rest.
    pub(super) fn to_data(&self, calls: &[Op]) -> Vec<u64> {
        let number = |op| calls.iter().take_while(|&&it| it != op).count() as u64;
        let flags = u64::from(self.variant.is_weak) + 2 * u64::from(self.is_shown);
        let mut data = vec![flags + 4 * self.rivals.len() as u64];
        for Rival { op, breakpoints } in &self.rivals {
            data.extend([number(*op), breakpoints.0.len() as u64].iter().chain(&breakpoints.0));
        }
        for Turn { action, stop } in &self.turns {
            let action = match *action {
                Action::Call(op) => 4 * number(op),
                Action::Resume(index) => 4 * index as u64 + 2,
            };
            data.push(action + u64::from(stop.is_some()));
            data.extend(stop.map(u64::from));
        }
        data
    }

    /// The reverse of [`to_data`](Self::to_data).
    pub(super) fn from_data(data: Data<'_>, calls: &[Op]) -> Option<Self> {
        let call = |number: u64| calls.get(number as usize).copied();
        let (first, mut rivals, mut turns) = (data.next()?, Vec::new(), Vec::new());
        for _ in 0..first / 4 {
            let (op, count) = (call(data.next()?)?, data.next()?);
            rivals.push(Rival { op, breakpoints: Points(data.take(count as usize).collect()) });
        }
        while let Some(number) = data.next() {
            let action = match number & 2 {
                0 => Action::Call(call(number / 4)?),
                _ => Action::Resume(number as usize / 4),
            };
            let stop = if number & 1 == 1 { Some((data.next()? as u32).max(1)) } else { None };
            turns.push(Turn { action, stop });
        }
        let variant = Variant { is_weak: first & 1 == 1, ..Variant::default() };
        Some(Self { is_shown: first & 2 == 2, ..Self::new(turns, rivals, variant) })
    }

    /// The search that runs this schedule once.
    pub(super) fn shuttle(&self) -> Shuttle {
        let Variant { reuses_addresses, is_weak, seed } = self.variant;
        let memory = if is_weak { Memory::Weak } else { Memory::Sequential };
        let once = Shuttle::runs(1).nothing_spurious().memory(memory).seeded(seed);
        if reuses_addresses { once.reusing_addresses() } else { once }
    }
}
