//! Measures a stretch of a simulated run in which every thread is at work.

use kit::model::{Memory, Meter, Shuttle, forget_trace, now};
use std::cell::Cell;

/// Counts the operations of all threads. It measures those after the warm-up and before the end.
pub struct Window {
    opens: usize,
    closes: usize,
    done: Cell<usize>,
    meter: Cell<Meter>,
    opened_at: Cell<u64>,
    cost: Cell<Cost>,
}

/// What one operation cost on average.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// The time from one operation's end to the next one's, on whichever core.
    pub cycles: f64,
    pub transfers: f64,
}

impl Window {
    /// Runs `scenario`, and measures `operations` of it after the first `warm_up`.
    pub fn measure(warm_up: usize, operations: usize, scenario: &dyn Fn(&Self)) -> Cost {
        let cost = Cell::default();
        Shuttle::cores(Memory::Timed).most_steps(1_000_000).check(|| {
            let window = Self {
                opens: warm_up,
                closes: warm_up + operations,
                done: Cell::new(0),
                meter: Cell::new(Meter::start()),
                opened_at: Cell::new(0),
                cost: Cell::default(),
            };
            scenario(&window);
            cost.set(window.cost.get());
        });
        let Cost { cycles, transfers } = cost.get();
        Cost { cycles: cycles / operations as f64, transfers: transfers / operations as f64 }
    }

    /// Whether threads should go on.
    pub fn wants_more(&self) -> bool {
        self.done.get() < self.closes
    }

    /// Counts an operation, and says whether the warm-up is over.
    pub fn count(&self) -> bool {
        self.done.update(|done| done + 1);
        if (self.opens + 1..=self.closes).contains(&self.done.get()) {
            let transfers = self.cost.get().transfers + self.meter.get().transfers().count;
            let cycles = now().saturating_sub(self.opened_at.get()) as f64;
            self.cost.set(Cost { cycles, transfers });
        } else {
            self.opened_at.set(now());
        }
        forget_trace();
        self.meter.set(Meter::start());
        self.done.get() > self.opens
    }

    /// A number near `mean` that differs from call to call, so that threads do not fall into step.
    pub fn about(&self, mean: u64, thread: usize) -> u64 {
        let mixed = ((self.done.get() * 131 + thread) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        mean / 2 + (mixed >> 32) % (mean + 1)
    }
}
