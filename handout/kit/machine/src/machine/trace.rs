//! The record of an execution, from which timelines and costs are read.

use super::clock::VectorClock;
use super::threads::Thread;
use super::{
    AccessKind, CacheLine, Call, Caller, Fault, Fence, Id, Levels, Machine, Result, State, Target,
    Tick,
};
use crate::harness;
use std::borrow::Cow;
use std::iter;
use std::sync::atomic::Ordering;
use synclab_sys::scheduler::Priority;
use synclab_verdict::{Cause, Operand, Role};

/// A scene that took more steps than this to set is dropped from the trace.
const LONGEST_SCENE: usize = 1000;
/// Later steps get no details, which are slow to find.
const MOST_DETAILED: usize = 4000;

/// One step.
pub struct Event {
    pub tick: Tick,
    pub thread: usize,
    pub site: Option<Caller>,
    pub what: What,
    /// The object that it uses, sleeps on or wakes, or else 0.
    pub object: Id,
    /// The steps that happen before this one.
    pub knows: VectorClock,
    /// The cache line that it used, if lines are tracked.
    pub line: Option<CacheLine>,
    pub details: Option<Box<Details>>,
}

impl Event {
    /// The ordering that the part gave for this step, if it gave one.
    pub fn operand(&self) -> Option<Operand> {
        let (role, order) = match &self.what {
            What::Fence(Fence::Plain(order)) => (Role::Fence, *order),
            What::Atomic(Atomic { format: Format::Opaque | Format::Hidden, .. }) => return None,
            What::Atomic(Atomic { wrote: None, order, .. }) => (Role::Load, *order),
            What::Atomic(Atomic { read: None, order, .. }) => (Role::Store, *order),
            What::Atomic(Atomic { order, .. }) => (Role::Update, *order),
            _ => return None,
        };
        let site = self.site.filter(|site| harness::site(site).is_some())?;
        Some(Operand { line: site.line(), column: site.column(), role, written: order.into() })
    }
}

/// What only a `detailed` execution records of a step.
pub struct Details {
    /// The return addresses that led to it, if the part took it.
    pub callers: Vec<usize>,
    /// Each word of which its thread could still read older values afterwards, and those values.
    pub older: Vec<(Id, Vec<u64>)>,
}

/// What only a `detailed` execution records of an object.
pub struct Birth {
    /// The return addresses that led to its making.
    pub callers: Vec<usize>,
    pub thread: usize,
    /// Whether other threads had been started by then.
    pub among_others: bool,
    pub tick: Tick,
    /// Its first value, if it is a word.
    pub value: u64,
}

/// Something that a timeline shows, and that is no step.
#[derive(Clone, Copy)]
pub enum Aside {
    /// The check calls the part or, with `None`, that call returns.
    Call(Option<Call>),
    /// The thread begins to drop its thread-locals.
    Exits,
    State(State),
    /// What the check says that the thread holds from now on.
    Holds(Option<&'static str>),
    /// Likewise, whether it holds the thing with this noun and number.
    HoldsNumbered(&'static str, u32, bool),
    /// Its priority from now on.
    Levels(Levels),
    /// Stands for the steps before it, which only set the scene.
    Scene(&'static str),
    /// The steps since this tick are of no interest.
    Folded(Tick),
    /// So many steps since this tick have been dropped from the trace.
    Cut(Tick, usize),
}

pub enum What {
    Atomic(Atomic),
    Fence(Fence),
    /// A non-atomic access to an object, which a timeline shows only if it is `shown` or to blame.
    Plain {
        kind: AccessKind,
        target: Target,
        /// Where the object or the memory lies, or 0.
        address: usize,
        shown: bool,
    },
    /// An access to plain memory that is to blame, with its line in the part if that is known.
    Bytes {
        kind: AccessKind,
        address: usize,
        line: Option<u32>,
    },
    /// A call to sleep, whether or not it did.
    Sleep(Sleep),
    /// A call to wake, whom it woke, and whom it was meant for if it names a thread.
    Wake(&'static str, Vec<usize>, Option<usize>),
    /// The thread goes on repeating its last steps, which are not recorded.
    Repeats,
    Printed(String),
    Remark(Remark),
}

/// A call to sleep, and what came of it.
#[derive(Clone, Copy, Hash)]
pub enum Sleep {
    OnAFutex,
    /// It returns at once: the word does not hold the expected value.
    FutexDiffers,
    Parked,
    /// It returns at once: there was a token.
    TokenTaken,
    OnACondvar,
}

/// A step that touches no memory.
pub enum Remark {
    /// A sleep ends for no reason.
    SpuriousWake,
    /// The check stops the thread.
    Stopped,
    /// This thread is given a boost, and then runs at a priority.
    Boost { thread: usize, boost: Priority, priority: Priority },
    /// Words for the reader, such as a check's own note.
    Text(Cow<'static, str>),
}

/// The method behind an atomic access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Load,
    Store,
    Swap,
    CompareExchange,
    /// One of the `fetch_` family, with its name.
    Fetch(&'static str),
    /// Those of a stand-in lock. A condition variable's `wait` ends with a `Relock`.
    Lock,
    TryLock,
    Relock,
    Unlock,
    /// Another method of `sys`, with its name.
    Other(&'static str),
    /// What `sys` does unasked, such as counting an `Arc`'s owners, with a few words for it.
    Implicit(&'static str),
    Hidden,
}

/// An access to an atomic word.
pub struct Atomic {
    pub id: Id,
    pub method: Method,
    pub format: Format,
    pub order: Ordering,
    /// The value read, and the step that wrote it.
    pub read: Option<(u64, Tick)>,
    /// The value written, and what an acquiring reader of it comes to know.
    pub wrote: Option<(u64, VectorClock)>,
    pub unusual: Option<UnusualStep>,
}

/// How a word's bits are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Bool,
    /// With this many bits.
    Unsigned(u32),
    /// Likewise.
    Signed(u32),
    Pointer,
    /// The word is inside `sys` or a stand-in, so only the operation's name is shown.
    Opaque,
    /// As `Opaque`, and the step is shown only if it is to blame.
    Hidden,
}

impl Format {
    /// Whether the word is one that the part has declared, and so sees the values of.
    #[inline]
    pub fn is_visible(self) -> bool {
        !matches!(self, Self::Opaque | Self::Hidden)
    }

    /// The bytes that the word has on a real machine, if it is visible.
    #[inline]
    pub fn size(self) -> Option<usize> {
        match self {
            Self::Bool => Some(1),
            Self::Unsigned(bits) | Self::Signed(bits) => Some(bits as usize / 8),
            Self::Pointer => Some(size_of::<usize>()),
            Self::Opaque | Self::Hidden => None,
        }
    }
}

/// Something allowed but unusual about an access.
#[derive(Clone, Copy)]
pub enum UnusualStep {
    /// A load missed this newer value.
    Stale(u64),
    /// A store took effect before the one that wrote this value.
    Overwritten(u64),
    /// A weak compare-exchange failed for no reason.
    Spurious,
}

#[cold]
fn too_long(most: usize) -> Box<Fault> {
    Fault::new(
        Cause::EndlessLoop,
        format!("the threads took over {most} steps and did not finish."),
    )
}

impl Machine {
    /// Records the step that the last `tick` began, unless the thread is repeating itself.
    ///
    /// An event is large, so it is made in its place in the trace, and not moved there.
    #[inline(always)]
    pub(super) fn log(
        &mut self,
        site: Option<Caller>,
        what: impl FnOnce() -> What,
        line: Option<CacheLine>,
    ) -> Result<()> {
        let (tick, thread) = (self.now, self.me);
        let Thread { quiet, clock, .. } = &self.threads[thread];
        let event = || {
            let what = what();
            let object = if let What::Atomic(atomic) = &what { atomic.id } else { 0 };
            Event { tick, thread, site, what, object, knows: clock.before, line, details: None }
        };
        if self.settings.detailed {
            self.log_in_detail(event());
        } else if !quiet {
            self.events.extend(iter::once_with(event));
        }
        site.map_or_else(harness::beat, harness::saw);
        let most = self.settings.most_steps;
        if self.events.len() - self.scenery > most || tick as usize > 100 * most {
            return Err(too_long(most));
        }
        Ok(())
    }

    #[cold]
    fn log_in_detail(&mut self, event: Event) {
        self.guarded.finish_write();
        let kind = if let What::Plain { kind, .. } = event.what { Some(kind) } else { None };
        // The end of some memory may be to blame, even if it comes in the middle of a wait.
        if !self.threads[self.me].quiet || kind.is_some_and(AccessKind::is_an_end) {
            // A block that leaks is often made by `new`, which a check seldom marks as a call.
            let details = self.details(kind == Some(AccessKind::Allocate));
            self.events.push(Event { details, ..event });
        }
    }

    /// Says that the step which has just been logged, if it has, is on object `id`.
    pub(super) fn was_on(&mut self, id: Id) {
        if let Some(event) = self.events.last_mut().filter(|event| event.tick == self.now) {
            event.object = id;
        }
    }

    #[cold]
    pub(super) fn details(&self, even_outside_a_call: bool) -> Option<Box<Details>> {
        (self.events.len() < MOST_DETAILED).then(|| {
            let is_wanted = even_outside_a_call || self.threads[self.me].is_in_part();
            let callers = if is_wanted { self.callers() } else { Vec::new() };
            Box::new(Details { callers, older: self.older_values() })
        })
    }

    fn callers(&self) -> Vec<usize> {
        harness::code::callers_on(|it| super::stacks::holds(self.threads[self.me].stack_top, it))
    }

    /// Records that the running thread has just made object `id`.
    pub(super) fn note_birth(&mut self, id: Id, value: u64) {
        if self.settings.detailed && self.births.len() < MOST_DETAILED {
            let (callers, among_others) = (self.callers(), self.threads.len() > 1);
            let (thread, tick) = (self.me, self.now);
            self.births.insert(id, Birth { callers, thread, among_others, tick, value });
        }
    }

    /// Records something that the running thread does between two steps.
    #[inline]
    pub fn aside(&mut self, aside: Aside) {
        // The plain accesses that follow get a later tick.
        self.threads[self.me].plain_tick = None;
        self.asides.push((self.now, self.me, aside));
    }

    /// The tick of the latest step.
    pub fn now(&self) -> Tick {
        self.now
    }

    /// Marks the trace so far as setting the scene that `line` describes.
    pub fn set_scene(&mut self, line: &'static str) {
        if self.events.len().max(self.asides.len()) > LONGEST_SCENE {
            self.forget_trace();
        }
        self.scenery = self.events.len();
        self.aside(Aside::Scene(line));
    }

    /// Keeps only the ends of a long trace. A timeline has no room for more of an endless loop.
    pub fn cut_the_middle(&mut self) {
        const ENDS: usize = 1500;
        if self.events.len() > 3 * ENDS {
            let middle = ENDS..self.events.len() - ENDS;
            let (since, Event { tick, thread, .. }) =
                (self.events[ENDS - 1].tick, &self.events[middle.end - 1]);
            let place = self.asides.partition_point(|aside| aside.0 < *tick);
            self.asides.insert(place, (*tick, *thread, Aside::Cut(since, middle.len())));
            self.events.drain(middle);
        }
    }

    pub fn forget_trace(&mut self) {
        self.forgotten += self.events.len();
        self.events.clear();
        self.asides.clear();
        self.scenery = 0;
    }

    /// Records a step that touches no memory.
    #[inline(never)]
    pub fn remark(&mut self, site: Option<Caller>, what: What) -> Result<()> {
        self.tick();
        self.log(site, || what, None)
    }

    /// Likewise, for a step that concerns object `id`.
    pub fn remark_on(&mut self, id: Id, site: Option<Caller>, what: What) -> Result<()> {
        self.remark(site, what).map(|()| self.was_on(id))
    }

    /// Records a line that the part printed.
    pub fn print(&mut self, site: Caller, text: &str) -> Result<()> {
        const FLOOD: usize = 10_000;
        let last = self.events.len().checked_sub(FLOOD).map(|start| &self.events[start..]);
        let printed = |event: &Event| matches!(event.what, What::Printed(_));
        if last.is_some_and(|last| last.iter().rev().all(printed)) {
            let summary = format!("the part printed {FLOOD} lines without taking a step.");
            return Err(Fault::new(Cause::Flood, summary));
        }
        self.remark(Some(site), What::Printed(text.to_owned()))
    }
}
