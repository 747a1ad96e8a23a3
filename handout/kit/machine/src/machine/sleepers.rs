//! The threads that sleep on an address, and which of them a wake picks.

use super::{Caller, Machine, Remark, Resource, Result, Sleep, State, Unusual, What};

impl Machine {
    /// Queues the running thread to sleep on `address`, unless the sleep is to end for no reason.
    pub fn add_sleeper(&mut self, address: usize, sleep: Sleep, site: Caller) -> Result<bool> {
        self.set_quiet(false)?;
        self.remark_on(self.find_at(address).unwrap_or(0), Some(site), What::Sleep(sleep))?;
        if self.takes(self.offer(Unusual::Spurious, Some(site))) {
            self.spurious_wakes += 1;
            self.remark(Some(site), What::Remark(Remark::SpuriousWake))?;
            return Ok(false);
        }
        self.threads[self.me].loops.forget_polls();
        self.footprint.touch(Resource::Sleepers(address), true);
        self.sleeping.push((self.me, address));
        Ok(true)
    }

    pub fn is_sleeper(&self, thread: usize) -> bool {
        self.sleeping.iter().any(|&(sleeper, _)| sleeper == thread)
    }

    pub(super) fn remove_sleeper(&mut self, thread: usize) {
        self.sleeping.retain(|&(sleeper, _)| sleeper != thread);
    }

    pub fn has_sleepers(&self, address: usize) -> bool {
        self.sleepers(address).next().is_some()
    }

    /// The threads that sleep on `address`, the oldest first.
    pub(super) fn sleepers(&self, address: usize) -> impl Iterator<Item = usize> {
        self.sleeping.iter().filter(move |it| it.1 == address).map(|&(thread, _)| thread)
    }

    /// Wakes all the threads that sleep on `address`, or any one of them.
    pub fn wake_sleepers(&mut self, address: usize, all: bool) -> Vec<usize> {
        let mut woken = Vec::from_iter(self.sleepers(address));
        if !all && woken.len() > 1 {
            let other = woken[1..].iter().rev().find(|&&sleeper| {
                let mut offer = self.offer(Unusual::Sleeper, None);
                offer.choice.wakes = Some(sleeper);
                self.takes(offer)
            });
            woken = vec![*other.unwrap_or(&woken[0])];
        }
        self.footprint.touch(Resource::Sleepers(address), !woken.is_empty());
        self.sleeping.retain(|(thread, _)| !woken.contains(thread));
        for &thread in &woken {
            if self.threads[thread].state == State::Asleep {
                self.wake(thread);
            }
        }
        woken
    }
}
