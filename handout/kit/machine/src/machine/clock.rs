//! Vector clocks: how much of each thread's past another thread is sure to see.

/// The most threads whose ordering is tracked.
pub const MAX_THREADS: usize = 8;

/// A moment in an execution. Every step of every thread has its own; 0 is before them all.
pub type Tick = u32;

/// For each thread, the last of its steps that is covered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VectorClock([Tick; MAX_THREADS]);

impl VectorClock {
    pub fn covers(&self, thread: usize, tick: Tick) -> bool {
        self.0[thread % MAX_THREADS] >= tick
    }

    pub fn get(&self, thread: usize) -> Tick {
        self.0[thread % MAX_THREADS]
    }

    pub fn advance(&mut self, thread: usize, tick: Tick) {
        self.0[thread % MAX_THREADS] = tick;
    }

    /// Whether it covers any of `ticks`, which holds one for each thread.
    pub fn covers_any(&self, ticks: &[Tick; MAX_THREADS]) -> bool {
        self.0.iter().zip(ticks).any(|(covered, tick)| covered >= tick)
    }

    /// Whether it covers all that `other` does.
    pub fn contains(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, others)| own >= others)
    }

    pub fn join(&mut self, other: &Self) {
        self.0 = std::array::from_fn(|thread| self.0[thread].max(other.0[thread]));
    }
}

/// What a thread knows, and what a release passes on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    /// The steps that happen before. This alone decides data races.
    pub before: VectorClock,
    /// The steps whose atomic accesses a load cannot go back behind. `SeqCst` fences widen it.
    pub visible: VectorClock,
    /// The latest `SeqCst` fence that happens before: earlier `SeqCst` accesses are visible too.
    pub fenced: Tick,
}

impl Clock {
    pub fn advance(&mut self, thread: usize, tick: Tick) {
        self.before.advance(thread, tick);
        self.visible.advance(thread, tick);
    }

    pub fn join(&mut self, other: &Self) {
        self.before.join(&other.before);
        self.visible.join(&other.visible);
        self.fenced = self.fenced.max(other.fenced);
    }
}
