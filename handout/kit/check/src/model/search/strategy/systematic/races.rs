//! Finds the pairs of steps whose order could be reversed, with vector clocks.
//!
//! These clocks say what must *run* first, whatever the orderings. They are not the machine's, which
//! say what a thread is sure to see.

use crate::model::machine::{Footprint, MAX_THREADS, Tick, VectorClock};

/// Its fields count steps from 1, so that 0 is none. Its methods count them from 0.
pub struct Races {
    /// For each step, the steps that must run before it, and itself.
    clocks: Vec<VectorClock>,
    /// The same for each thread's next step, as far as is known.
    threads: [VectorClock; MAX_THREADS],
    /// Each thread's latest step.
    latest: [Tick; MAX_THREADS],
    /// For each bit of a footprint, each thread's latest step that used it, and that wrote it.
    used: Vec<[Tick; MAX_THREADS]>,
    written: Vec<[Tick; MAX_THREADS]>,
    touched: u128,
}

impl Default for Races {
    fn default() -> Self {
        let none = vec![[0; MAX_THREADS]; u128::BITS as usize];
        let (clocks, threads, latest) = (vec![VectorClock::default()], Default::default(), [0; _]);
        Self { clocks, threads, latest, used: none.clone(), written: none, touched: 0 }
    }
}

fn bits(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(bit)
    })
}

impl Races {
    pub fn clear(&mut self) {
        self.clocks.truncate(1);
        (self.threads, self.latest) = Default::default();
        for bit in bits(std::mem::take(&mut self.touched)) {
            (self.used[bit], self.written[bit]) = Default::default();
        }
    }

    /// Whether step `earlier`, which is `thread`'s, must run before step `later`, or is that step.
    pub fn precedes(&self, (earlier, thread): (usize, usize), later: usize) -> bool {
        self.clocks[later + 1].get(thread) as usize > earlier
    }

    /// Whether it must run before the next step of `other`, whatever that is.
    pub fn precedes_next(&self, (earlier, thread): (usize, usize), other: usize) -> bool {
        self.threads[other].get(thread) as usize > earlier
    }

    /// Puts the next step of `thread` after the latest steps of `others`, which has a bit for each.
    #[inline]
    pub fn follow(&mut self, thread: usize, others: u8) {
        for other in bits(others.into()) {
            self.threads[thread].join(&self.clocks[self.latest[other] as usize]);
        }
    }

    /// Adds a step of thread `me`, and reports each earlier step that races with it.
    ///
    /// `race` gets that step's index, and the index from which on all of that
    /// thread's steps could run after the new one.
    pub fn add(&mut self, me: usize, footprint: Footprint, mut race: impl FnMut(usize, usize)) {
        let now = self.clocks.len() as Tick;
        let Footprint { reads, writes } = footprint;
        self.touched |= reads | writes;
        // Each thread's latest step that conflicts with this one.
        let mut rivals = [0; MAX_THREADS];
        for bit in bits(reads | writes) {
            let is_write = writes >> bit & 1 == 1;
            let earlier = if is_write { &self.used[bit] } else { &self.written[bit] };
            rivals = std::array::from_fn(|thread| rivals[thread].max(earlier[thread]));
            self.used[bit][me] = now;
            if is_write {
                self.written[bit][me] = now;
            }
        }
        let clocks = rivals.map(|step| &self.clocks[step as usize]);
        let mut clock = self.threads[me];
        for (thread, &rival) in rivals.iter().enumerate() {
            if !self.threads[me].covers(thread, rival) {
                let others = (0..MAX_THREADS).filter(|&other| other != thread);
                let others = others.map(|other| clocks[other].get(thread));
                let ordered = others.fold(self.threads[me].get(thread), Tick::max);
                if ordered < rival {
                    race(rival as usize - 1, ordered as usize);
                }
                clock.join(clocks[thread]);
            }
        }
        clock.advance(me, now);
        self.clocks.push(clock);
        (self.threads[me], self.latest[me]) = (clock, now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::machine::Resource;

    /// The races among `steps`, in which `Ax` is thread A reading word x, and `AX` writing it.
    fn races(steps: &str) -> Vec<(usize, usize)> {
        let (mut races, mut found) = (Races::default(), Vec::new());
        for (later, step) in steps.split(' ').map(str::as_bytes).enumerate() {
            let mut footprint = Footprint::default();
            let word = Resource::Word(step[1].to_ascii_lowercase().into());
            footprint.touch(word, step[1].is_ascii_uppercase());
            races
                .add((step[0] - b'A').into(), footprint, |earlier, _| found.push((earlier, later)));
        }
        found
    }

    #[test]
    fn steps_race_if_they_conflict_and_nothing_else_orders_them() {
        for (steps, expected) in [
            ("Ax Bx", &[][..]),
            ("AX BY", &[]),
            ("AX AX", &[]),
            ("AX Bx", &[(0, 1)]),
            ("AX AX Bx", &[(1, 2)]),
            ("Ax Bx CX", &[(0, 2), (1, 2)]),
            ("AX Bx CX", &[(0, 1), (1, 2)]),
            ("AX AY By Bx", &[(1, 2)]),
        ] {
            assert_eq!(races(steps), expected, "{steps}");
        }
    }
}
