//! Threads that run one operation together, and the evidence that they really did.

use std::fmt;
use std::hint::black_box;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};
use synclab_solution::sys::CachePadded;

/// Threads take their operations from a common pile, this many at a time, so all end together.
const BATCH: u64 = 1000;
/// A pinned run counts only if both threads were in their loops for this share of its time.
const LEAST_OVERLAP: f64 = 0.95;
/// A shorter run, as criterion makes while it warms up, is not judged.
const SHORTEST: Duration = Duration::from_millis(10);
const ATTEMPTS: usize = 20;

/// Who runs the operation.
#[derive(Clone, Copy, PartialEq)]
pub struct Crew {
    pub threads: usize,
    /// Whether each thread has a core to itself.
    pinned: bool,
    /// The steps of arithmetic that a thread does between two operations.
    other_work: u32,
}

/// What came of a run.
#[derive(Clone, Copy)]
pub struct Timing {
    pub elapsed: Duration,
    /// The share of that time for which every thread was in its loop.
    overlap: f64,
    /// The share of batches during which another thread also took one. An unfair lock lowers it.
    pub interleaved: f64,
}

impl Crew {
    /// One thread; two that overlap; and four for each core. The last two also with other work.
    pub fn all() -> Vec<Self> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let mut crews = vec![Self { threads: 1, pinned: false, other_work: 0 }];
        for (threads, pinned) in [(2, true), (4 * cores, false)] {
            if !pinned || threads <= cores {
                crews.extend([0, 100].map(|other_work| Self { threads, pinned, other_work }));
            }
        }
        crews
    }

    /// Times `operations` in all. Each thread calls `worker`, which sets up and runs its [`Shift`].
    pub fn time<S: Sync>(
        self,
        operations: u64,
        subject: S,
        worker: impl Fn(&S, &mut Shift<'_>) + Sync,
    ) -> Timing {
        let subject = CachePadded::new(subject);
        let batches = operations.div_ceil(BATCH);
        let run = || self.run(batches, &|shift| worker(&subject, shift));
        let counts = |t: &Timing| !self.pinned || t.elapsed < SHORTEST || t.overlap > LEAST_OVERLAP;
        let timing = (0..ATTEMPTS).map(|_| run()).find(counts);
        let timing = timing.expect("the two threads do not overlap. Is the machine idle?");
        let share = operations as f64 / (batches * BATCH) as f64;
        Timing { elapsed: timing.elapsed.mul_f64(share), ..timing }
    }

    fn run(self, batches: u64, worker: &(dyn Fn(&mut Shift<'_>) + Sync)) -> Timing {
        let cores = core_affinity::get_core_ids().unwrap_or_default();
        let pile = Pile { batches, ready: AtomicUsize::new(0), taken: AtomicU64::new(0).into() };
        let work = |index: usize| {
            if self.pinned {
                let pinned = cores.get(index).is_some_and(|&c| core_affinity::set_for_current(c));
                assert!(pinned, "this system cannot pin a thread. Add `-- 'one|crowd'`");
            }
            let mut shift = Shift { crew: self, pile: &pile, span: None, interleaved: 0 };
            worker(&mut shift);
            (shift.span.expect("the worker runs its shift"), shift.interleaved)
        };
        let (spans, interleaved): (Vec<_>, Vec<_>) = thread::scope(|scope| {
            let threads: Vec<_> = (0..self.threads).map(|i| scope.spawn(move || work(i))).collect();
            threads.into_iter().map(|thread| thread.join().expect("no worker panics")).unzip()
        });
        let (mut starts, mut ends): (Vec<_>, Vec<_>) = spans.into_iter().unzip();
        starts.sort();
        ends.sort();
        let last = self.threads - 1;
        let (elapsed, together) = (ends[last] - starts[0], ends[0] - starts[last]);
        let interleaved = interleaved.iter().sum::<u64>() as f64 / batches as f64;
        Timing { elapsed, overlap: together.div_duration_f64(elapsed), interleaved }
    }
}

impl fmt::Display for Crew {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self { threads: 1, .. } => write!(f, "one thread")?,
            Self { threads, pinned: true, .. } => write!(f, "{threads} pinned")?,
            Self { threads, .. } => write!(f, "crowd of {threads}")?,
        }
        f.write_str(if self.other_work > 0 { ", other work" } else { "" })
    }
}

/// The work that a crew shares. Its counts order no memory.
struct Pile {
    batches: u64,
    ready: AtomicUsize,
    taken: CachePadded<AtomicU64>,
}

/// One thread's part in a run.
pub struct Shift<'a> {
    crew: Crew,
    pile: &'a Pile,
    span: Option<(Instant, Instant)>,
    interleaved: u64,
}

impl Shift<'_> {
    /// Waits for the rest of the crew, then calls `operation(round)` until the pile is gone.
    pub fn run(&mut self, mut operation: impl FnMut(u64)) {
        let (Crew { threads, other_work, .. }, pile) = (self.crew, self.pile);
        pile.ready.fetch_add(1, Relaxed);
        while pile.ready.load(Relaxed) < threads {
            thread::yield_now();
        }
        let start = Instant::now();
        let mut batch = pile.taken.fetch_add(1, Relaxed);
        while batch < pile.batches {
            for round in 0..BATCH {
                operation(round);
                if other_work > 0 {
                    work(other_work);
                }
            }
            let next = pile.taken.fetch_add(1, Relaxed);
            self.interleaved += u64::from(next > batch + 1);
            batch = next;
        }
        self.span = Some((start, Instant::now()));
    }
}

/// Never inlined, so that every contender runs the same instructions.
#[inline(never)]
fn work(steps: u32) {
    black_box((0..steps).fold(black_box(1_u64), |state, _| state.wrapping_mul(state) | 3));
}
