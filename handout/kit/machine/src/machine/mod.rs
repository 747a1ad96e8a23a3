//! The state of one execution. Nothing here switches threads; `runtime` does that.

mod cache;
mod choices;
mod clock;
mod fault;
mod fences;
mod footprint;
mod guarded;
mod heap;
mod journal;
mod memory;
mod objects;
mod plain;
mod priorities;
mod sizes;
mod sleepers;
mod stacks;
mod steps;
mod threads;
mod time_slices;
mod trace;
mod waiting;

pub use crate::number_map::{NumberHasher, NumberMap};
pub use cache::CacheLine;
pub use choices::{Choices, Offer, Random, Unusual};
pub use clock::{MAX_THREADS, Tick, VectorClock};
pub use fault::{Access, AccessKind, Fault, Mark, Result, Target};
pub use fences::Fence;
pub use footprint::{Footprint, Resource};
pub use guarded::Write;
pub use memory::{Operation, Update, acquires};
pub use objects::{Id, ObjectKind};
pub use plain::Bytes;
pub use priorities::Levels;
pub use sizes::ATOMIC_BYTES;
pub use stacks::STACK_BYTES;
pub use steps::{Intent, Way};
pub use synclab_verdict::steering::thread_name as name;
pub use threads::{Call, State};
pub use trace::{Aside, Atomic, Details, Event, Format, Method, Remark, Sleep, UnusualStep, What};
pub use waiting::{BRANCHES_A_BATCH, Effect, HINT_CYCLES, Pace};

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::panic::Location;

/// The place in the source from which a step was taken.
pub type Caller = &'static Location<'static>;

/// How faithfully memory is modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    /// Orderings mean what they say: loads may be stale, and races are found.
    Weak,
    /// Every atomic access runs as `SeqCst`. Races that remain are found.
    Sequential,
    /// As `Sequential`, for any number of threads. Cache lines are tracked instead of races.
    Counted,
    /// As `Counted`, and every poll runs and takes time.
    Timed,
}

/// The rules of an execution.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub memory: Memory,
    /// Whether every atomic access runs as `SeqCst`, though the scenario expects weak memory.
    pub all_seq_cst: bool,
    /// Whether the trace also gets what is slow to find out. This is for the run that is shown.
    pub detailed: bool,
    /// Whether weak compare-exchanges may fail, and sleeps return, for no reason.
    pub spurious: bool,
    /// Whether threads may also be switched just after a step, before the plain code that follows.
    pub gaps: bool,
    /// Whether the heap hands out freed addresses again.
    pub reuse: bool,
    /// How often a thread may repeat a step before it counts as waiting.
    pub patience: u32,
    /// Whether to take it on trust that a loop is endless, if it was in every earlier execution.
    pub trusts_earlier_runs: bool,
    /// Whether it only tries out a change to a failure, and so gives no spinning thread a long last
    /// chance. What it finds is run again without this before it is shown.
    pub is_hasty: bool,
    /// An execution with more steps than this will never end.
    pub most_steps: usize,
    /// Whether it follows a typed schedule, and whether that begins before there is a second thread.
    pub is_steered: bool,
    pub is_from_start: bool,
}

impl Settings {
    pub const DEFAULT: Self = Self {
        memory: Memory::Sequential,
        all_seq_cst: false,
        detailed: false,
        spurious: true,
        gaps: false,
        reuse: false,
        patience: waiting::PATIENCE,
        trusts_earlier_runs: false,
        is_hasty: false,
        most_steps: 400_000,
        is_steered: false,
        is_from_start: false,
    };

    /// Whether orderings mean what they say.
    #[inline]
    pub fn is_weak(&self) -> bool {
        self.memory == Memory::Weak && !self.all_seq_cst
    }
}

/// Threads, memory, and the trace of what they have done.
pub struct Machine {
    choices: &'static dyn Choices,
    pub settings: Settings,
    pub threads: Vec<threads::Thread>,
    /// The running thread.
    pub me: usize,
    pub events: Vec<Event>,
    /// What happened between the steps: the tick before, the thread, and what.
    pub asides: Vec<(Tick, usize, Aside)>,
    /// How many events have been dropped from the start.
    pub forgotten: usize,
    /// How many of the events only set the scene.
    scenery: usize,
    /// The nodes in arenas: where each lies, and its index.
    pub arena_nodes: Vec<(Range<usize>, u32)>,
    /// Where each object was made, and what was written under locks, if the run is detailed.
    pub births: BTreeMap<Id, trace::Birth>,
    pub guarded: guarded::Guarded,
    /// The work done, in steps. Searches budget this, never time.
    pub effort: u64,
    /// How many sleeps have ended for no reason.
    pub spurious_wakes: u32,
    /// The word of the scheduler's lock, once that has been used.
    pub scheduler: Option<Id>,
    /// Whether the execution may end with memory or values left over.
    pub may_leak: bool,
    /// Whether the running thread is the only one, and all that others did happens before now.
    alone: bool,
    now: Tick,
    /// Tells this execution's objects from leftovers in reused memory.
    serial: u32,
    objects: Vec<objects::Object>,
    addresses: NumberMap<usize, Id>,
    heap: heap::Heap,
    stacks: Vec<stacks::Stack>,
    shadow: plain::Shadow,
    cache: cache::Cache,
    fences: fences::Fences,
    waiting: threads::Waiting,
    /// The sleeping threads, oldest first, each with the address on which it sleeps.
    sleeping: Vec<(usize, usize)>,
    pub endless_loops: waiting::EndlessLoops,
    /// Grows whenever a repeated poll could have an effect that the last one did not.
    epoch: u32,
    /// What the running thread has touched since a search last took this.
    pub footprint: Footprint,
    /// The stores that it could have missed in that time, had the fences run in another order.
    pub forced_by_fences: Vec<Tick>,
    pub journal: RefCell<journal::Journal>,
    /// Set by [`halt`](Self::halt).
    pub halted: Option<Result<()>>,
    pools: Pools,
}

/// What one execution leaves to the next. An execution is so short that allocating these anew would
/// take a tenth of its time.
#[derive(Default)]
struct Spare {
    threads: Vec<threads::Thread>,
    events: Vec<Event>,
    asides: Vec<(Tick, usize, Aside)>,
    objects: Vec<objects::Object>,
    addresses: NumberMap<usize, Id>,
    stacks: Vec<stacks::Stack>,
    shadow: plain::Shadow,
    endless_loops: waiting::EndlessLoops,
    journal: journal::Journal,
    pools: Pools,
}

/// Likewise, for the next threads and words that are made.
#[derive(Default)]
struct Pools {
    loops: Vec<waiting::LoopDetector>,
    stores: Vec<VecDeque<memory::Store>>,
}

fn emptied<T>(mut list: Vec<T>) -> Vec<T> {
    list.clear();
    list
}

impl Machine {
    /// Makes a machine with no threads. It takes over the memory of the `previous` one, and what
    /// that has learnt about the part's loops.
    pub fn new(choices: &'static dyn Choices, settings: Settings, previous: Option<Self>) -> Self {
        let (serial, heap, spare) = match previous {
            Some(old) => (
                old.serial + 1,
                old.heap.recycle(old.may_leak),
                Spare {
                    threads: old.threads,
                    events: old.events,
                    asides: old.asides,
                    objects: old.objects,
                    addresses: old.addresses,
                    stacks: old.stacks,
                    shadow: old.shadow,
                    endless_loops: old.endless_loops,
                    journal: old.journal.into_inner(),
                    pools: old.pools,
                },
            ),
            None => (0xC0DE_0000, heap::Heap::new(), Spare::default()),
        };
        let Spare { mut threads, mut objects, mut addresses, mut pools, .. } = spare;
        pools.loops.extend(threads.drain(..).filter_map(|thread| thread.loops.recycle()));
        pools.stores.extend(objects.drain(..).map(|it| it.stores).filter(|it| it.capacity() > 0));
        addresses.clear();
        let mut machine = Self {
            choices,
            settings,
            threads,
            me: 0,
            events: emptied(spare.events),
            asides: emptied(spare.asides),
            forgotten: 0,
            scenery: 0,
            arena_nodes: Vec::new(),
            births: BTreeMap::new(),
            guarded: guarded::Guarded::default(),
            effort: 0,
            spurious_wakes: 0,
            scheduler: None,
            may_leak: false,
            alone: true,
            now: 0,
            serial,
            objects,
            addresses,
            heap,
            stacks: emptied(spare.stacks),
            shadow: spare.shadow.recycle(),
            cache: cache::Cache::default(),
            fences: fences::Fences::default(),
            waiting: threads::Waiting::default(),
            sleeping: Vec::new(),
            endless_loops: spare.endless_loops,
            epoch: 0,
            forced_by_fences: Vec::new(),
            footprint: Footprint::default(),
            journal: spare.journal.recycle().into(),
            halted: None,
            pools,
        };
        machine.create_timeless(ObjectKind::Internal, 0);
        machine
    }

    /// For a strategy that is to pick a thread: ends the execution instead, with this `result`.
    /// Returns the thread to pick, which does nothing more.
    pub fn halt(&mut self, result: Result<()>) -> usize {
        self.close_turn();
        self.halted = Some(result);
        self.threads.iter().position(|thread| thread.state != State::Done).unwrap_or(0)
    }

    /// Begins a step of the running thread.
    #[inline]
    fn tick(&mut self) -> Tick {
        self.now += 1;
        self.effort += 1;
        let me = &mut self.threads[self.me];
        me.branches = 0;
        me.clock.advance(self.me, self.now);
        self.now
    }

    #[inline]
    fn finds_races(&self) -> bool {
        matches!(self.settings.memory, Memory::Weak | Memory::Sequential)
    }
}
