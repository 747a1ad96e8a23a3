//! Cuts a failing schedule down: leaves out turns and stops, as long as it still fails.

use super::schedule::Schedule;

struct Shrinker<'a> {
    best: Schedule,
    fails: &'a dyn Fn(&Schedule) -> bool,
    has_improved: bool,
}

/// The simplest schedule that small cuts lead to, and that still `fails`.
pub fn run(best: Schedule, fails: &dyn Fn(&Schedule) -> bool) -> Schedule {
    let mut shrinker = Shrinker { best, fails, has_improved: true };
    while std::mem::take(&mut shrinker.has_improved) {
        shrinker.pass();
    }
    shrinker.best
}

impl Shrinker<'_> {
    fn pass(&mut self) {
        // Halves, quarters and so on, down to single turns.
        for power in (0..=self.best.turns.len().max(1).ilog2()).rev() {
            let length = 1 << power;
            for at in (0..self.best.turns.len()).step_by((length / 2).max(1)).rev() {
                if at + length <= self.best.turns.len() {
                    self.attempt(&|it| _ = it.turns.drain(at..at + length));
                }
            }
        }
        for at in (0..self.best.turns.len()).rev() {
            // One call often undoes another that is not next to it.
            for other in at.saturating_sub(4)..at.saturating_sub(1) {
                if at < self.best.turns.len() {
                    self.attempt(&|it| _ = (it.turns.remove(at), it.turns.remove(other)));
                }
            }
            if self.best.turns.get(at).is_some_and(|turn| turn.stop.is_some()) {
                self.attempt(&|it| it.turns[at].stop = None);
            }
        }
        if self.best.variant.is_weak {
            self.attempt(&|it| it.variant.is_weak = false);
        }
        if self.best.variant.reuses_addresses {
            self.attempt(&|it| it.variant.reuses_addresses = false);
        }
    }

    fn attempt(&mut self, cut: &dyn Fn(&mut Schedule)) {
        let mut simpler = self.best.copy();
        cut(&mut simpler);
        if (self.fails)(&simpler) {
            (self.best, self.has_improved) = (simpler, true);
        }
    }
}
