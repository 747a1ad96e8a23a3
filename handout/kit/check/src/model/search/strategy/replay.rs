//! Follows a script as far as it can be followed, and then switches only when it must.
//!
//! Any further executions leave out the same items, and are random. They look for the same failure
//! when a change has spoilt its schedule.

use super::bursts::Bursts;
use super::{Point, Strategy};
use crate::model::machine::{Offer, Random};
use crate::model::search::script::{OfferId, Script, Stretch};

pub struct Replay<'a> {
    script: &'a Script,
    /// How many of its picks have been used or passed over.
    cursor: usize,
    executions: usize,
    later: Bursts,
    /// Whether a call runs on until it returns or waits, whatever the script says.
    pub keeps_calls_whole: bool,
}

impl<'a> Replay<'a> {
    pub fn new(script: &'a Script, random: Random) -> Self {
        Self {
            script,
            cursor: 0,
            executions: 0,
            later: Bursts::new(1, random),
            keeps_calls_whole: false,
        }
    }
}

impl Strategy for Replay<'_> {
    fn begin(&mut self) -> bool {
        self.later.length = 2 << (self.executions % 5);
        self.executions += 1;
        self.later.begin()
    }

    fn pick(&mut self, point: Point<'_>) -> usize {
        let is_in_a_call = |&thread: &usize| point.machine.threads[thread].call.is_some();
        if let Some(thread) = point.staying.filter(|it| self.keeps_calls_whole && is_in_a_call(it))
        {
            return thread;
        }
        if self.executions > 1 {
            return self.later.pick(point);
        }
        let rest = self.script.picks[self.cursor..].iter().inspect(|_| self.cursor += 1);
        let scripted = rest.map(|pick| pick.thread).find(|thread| point.ready.contains(thread));
        scripted.or(point.staying).unwrap_or(point.ready[0])
    }

    fn accepts(&mut self, offer: Offer, id: OfferId) -> bool {
        if self.executions > 1 {
            self.later.accepts(offer, id)
        } else {
            self.script.unusual.contains(&id)
        }
    }

    fn skipped(&self) -> &[Stretch] {
        &self.script.skipped
    }
}
