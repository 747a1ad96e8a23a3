//! Which threads can run, what the others wait for, and what to do when none can.

use super::clock::{Clock, MAX_THREADS, VectorClock};
use super::priorities::Levels;
use super::steps::Steps;
use super::time_slices::Slices;
use super::waiting::{LoopDetector, Patience};
use super::{
    Aside, Caller, Event, Fault, Footprint, Id, Machine, ObjectKind, Random, Resource, Result, Tick,
};
use crate::harness;
use smallvec::SmallVec;
use std::any::Any;
use synclab_verdict::Cause;

/// How many steps deferred threads get, with nothing else to run, before things count as settled,
/// and before they count as never finishing.
const SETTLED_STEPS: u32 = 48;
const ENDLESS_STEPS: u32 = 5000;
/// Things also count as settled once those steps have had this many branches between them.
const SETTLED_DELAY: u64 = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Ready,
    /// Spinning until a word that it polls changes.
    Polling,
    /// Spinning in a loop that writes.
    Deferred,
    /// Waiting for a stand-in lock.
    Locking {
        lock: Id,
        asleep: bool,
    },
    Asleep,
    /// The check waits for this thread to end.
    Joining(usize),
    /// The check waits for a flag.
    Awaiting(Id),
    /// The check waits for every other thread to wait.
    Settling,
    /// The check has stopped it.
    Stopped,
    Done,
}

impl State {
    /// Whether it is the part that waits, and not the check.
    pub fn is_a_wait_in_part(self) -> bool {
        matches!(self, Self::Polling | Self::Deferred | Self::Locking { .. } | Self::Asleep)
    }
}

/// A call into the part.
#[derive(Clone, Copy, Default)]
pub struct Call {
    pub name: &'static str,
    pub argument: Option<u64>,
    /// Whether other threads must be able to notice it.
    pub is_a_signal: bool,
}

/// A thread-local's key, and its value until that is dropped.
pub type Local = (usize, Option<*mut dyn Any>);

/// Says whether to stop a thread, given the trace so far and the site of its next step.
pub type Breakpoints = Box<dyn FnMut(&[Event], Caller) -> bool>;

pub struct Thread {
    pub state: State,
    pub clock: Clock,
    /// The clock at its last release fence.
    pub released: Clock,
    /// What its next acquire fence will take in.
    pub acquirable: Clock,
    /// For each thread, the last of its stores that this one has read, with any ordering.
    pub read_from: VectorClock,
    pub loops: LoopDetector,
    pub steps: Steps,
    /// The machine's count of progress at its last step.
    pub progress_seen: u32,
    /// A bit for each thread that has started or woken it, or whose end it has waited for, since a
    /// search last took this. Its next step cannot run before their latest.
    pub follows: u8,
    /// Whether it is repeating itself, unrecorded.
    pub quiet: bool,
    /// The word that holds its `unpark` token.
    pub token: Id,
    pub locals: Vec<Local>,
    /// The call into the part that it is making.
    pub call: Option<Call>,
    pub stack_top: usize,
    /// Whether its thread-locals are being dropped.
    pub exiting: bool,
    /// The tick of its plain accesses since the last step, if it has made any.
    pub plain_tick: Option<Tick>,
    /// How many branches it has taken since the last step.
    pub branches: u64,
    /// The object that it was about to use when it was last stopped.
    pub stopped_before: Id,
    /// Where it last began to wait.
    pub waits_at: Option<Caller>,
    waits_since: u32,
    /// How many more steps it may take before it is stopped.
    pub steps_left: Option<u32>,
    /// Whether it is to be stopped as soon as it spins.
    pub stops_at_a_spin: bool,
    pub breakpoints: Option<Breakpoints>,
    /// Whether it runs only when no other thread can.
    pub lags: bool,
    /// Shuttle runs it only when no thread of higher urgency can run.
    pub urgency: u32,
    pub levels: Levels,
    /// Its simulated core's time.
    pub cycles: u64,
    /// When it has that core, if it shares it.
    pub slices: Option<Slices>,
}

impl Thread {
    /// The call that it is making. A playground's thread is always in one, which may have no name.
    pub fn named_call(&self) -> Option<Call> {
        self.call.filter(|call| !call.name.is_empty())
    }

    /// Whether it is running the part's code, or a closure that the part has called.
    #[inline]
    pub fn is_in_part(&self) -> bool {
        self.call.is_some() || self.exiting
    }
}

#[derive(Default)]
pub struct Waiting {
    /// How many waits have begun.
    waits: u32,
    /// Grows when some thread does something new.
    pub progress: u32,
    /// The steps given to deferred threads since then.
    idle_steps: u32,
    /// The branches taken since the first of those steps.
    pub idle_delay: u64,
    /// How often a thread has been given [`Patience::Last`].
    last_chances: usize,
    random: Random,
}

fn bit(thread: usize) -> u8 {
    1 << (thread % MAX_THREADS)
}

impl Machine {
    /// Adds a thread, which knows all that the running one does.
    pub fn add_thread(&mut self) -> usize {
        if self.threads.len() == MAX_THREADS && self.finds_races() {
            harness::misused("a search that looks for races can have at most eight threads");
        }
        let (clock, cycles) =
            self.threads.get_mut(self.me).map_or_else(Default::default, |parent| {
                // What the parent does from here on is not before the child.
                parent.plain_tick = None;
                (parent.clock, parent.cycles)
            });
        let (token, _) = self.create_timeless(ObjectKind::Internal, 0);
        self.alone = self.threads.is_empty();
        if let [first] = &mut self.threads[..] {
            self.journal.get_mut().add_second_thread(self.settings.is_from_start);
            if self.settings.is_steered && !self.settings.is_from_start {
                first.steps.due = 0;
            }
        }
        self.threads.push(Thread {
            state: State::Ready,
            clock,
            released: Clock::default(),
            acquirable: Clock::default(),
            read_from: VectorClock::default(),
            loops: self.pools.loops.pop().unwrap_or_default(),
            steps: Steps::NONE,
            progress_seen: 0,
            follows: bit(self.me),
            quiet: false,
            token,
            locals: Vec::new(),
            call: None,
            stack_top: 0,
            exiting: false,
            plain_tick: None,
            branches: 0,
            stopped_before: 0,
            waits_at: None,
            waits_since: 0,
            steps_left: None,
            stops_at_a_spin: false,
            breakpoints: None,
            lags: false,
            urgency: 0,
            levels: Levels::default(),
            cycles,
            slices: None,
        });
        self.threads.len() - 1
    }

    /// Marks the start or the end of a call into the part. A new call resets the loop detector.
    pub fn set_call(&mut self, call: Option<Call>) {
        let me = &mut self.threads[self.me];
        me.loops.reset();
        (me.call, me.quiet) = (call, false);
        self.aside(Aside::Call(call));
        self.make_progress();
    }

    /// Whether the running thread, about to take a step at `site`, is at one of its breakpoints. If
    /// so it will stop, and what it has repeated so far is no sign of waiting.
    #[inline]
    pub fn hits_breakpoint(&mut self, site: Option<Caller>) -> bool {
        let me = &mut self.threads[self.me];
        let (Some(breakpoints), Some(site)) = (&mut me.breakpoints, site) else { return false };
        let hits = breakpoints(&self.events, site);
        if hits {
            me.steps_left = Some(0);
            me.loops.reset();
        }
        hits
    }

    /// Makes all that `other` has done happen before the running thread's next step.
    pub fn follow(&mut self, other: usize) {
        let clock = self.threads[other].clock;
        self.threads[self.me].clock.join(&clock);
        self.threads[self.me].follows |= bit(other);
        let before = self.threads[self.me].clock.before;
        let is_over =
            |thread: &Thread| thread.state == State::Done && before.contains(&thread.clock.before);
        self.alone = self.threads.iter().filter(|thread| !is_over(thread)).count() == 1;
    }

    pub fn wake(&mut self, thread: usize) {
        let cycles = self.threads[self.me].cycles;
        let woken = &mut self.threads[thread];
        if woken.state != State::Ready && !woken.steps.is_stopped_for_good {
            (woken.state, woken.cycles) = (State::Ready, woken.cycles.max(cycles));
            woken.loops.forget_polls();
            woken.follows |= bit(self.me);
            self.asides.push((self.now, thread, Aside::State(State::Ready)));
        }
    }

    pub fn wake_where(&mut self, waits: impl Fn(&Thread) -> bool) {
        for thread in 0..self.threads.len() {
            if waits(&self.threads[thread]) {
                self.wake(thread);
            }
        }
    }

    pub(super) fn wake_pollers(&mut self, id: Id) {
        self.wake_where(|thread| match thread.state {
            State::Polling => thread.loops.polls(id),
            State::Locking { lock: word, .. } | State::Awaiting(word) => word == id,
            _ => false,
        });
    }

    pub(super) fn make_progress(&mut self) {
        self.waiting.progress += 1;
        self.waiting.idle_steps = 0;
        self.wake_where(|thread| thread.state == State::Deferred);
    }

    /// The threads that can run. If they are `ranked`, a more urgent one keeps the others waiting.
    #[inline(always)]
    pub fn ready(&self, ranked: bool) -> SmallVec<[usize; MAX_THREADS]> {
        let (mut ready, mut top) = (SmallVec::new(), (0, false));
        for (index, thread) in self.threads.iter().enumerate() {
            let rank = if ranked { (thread.urgency, !thread.lags) } else { top };
            if thread.state == State::Ready && rank >= top {
                if rank > std::mem::replace(&mut top, rank) {
                    ready.clear();
                }
                ready.push(index);
            }
        }
        ready
    }

    /// Takes the running thread off the machine, and makes sure that some thread can run.
    pub fn suspend(&mut self, state: State, site: Option<Caller>) -> Result<()> {
        let me = self.me;
        (self.threads[me].state, self.threads[me].waits_at) = (state, site);
        self.asides.push((self.now, me, Aside::State(state)));
        self.waiting.waits += 1;
        self.threads[me].waits_since = self.waiting.waits;
        match state {
            State::Done => self.wake_where(|thread| thread.state == State::Joining(me)),
            State::Settling => self.footprint.touch(Resource::Scenario, true),
            // Any step of another thread may wake it.
            State::Deferred => self.footprint = Footprint::EVERYTHING,
            _ => {}
        }
        if self.threads.iter().any(|thread| thread.state == State::Ready) {
            return Ok(());
        }
        if self.threads.iter().all(|thread| thread.state == State::Done) {
            self.may_leak |= crate::harness::set_aside::overlooks_leaks();
            if self.may_leak {
                return Ok(());
            }
            // A block comes first, because it has a line to show: the one that allocated it.
            return self.heap.all_freed().and_then(|()| self.all_dropped());
        }
        let next = self.last_resort()?;
        self.wake(next);
        self.threads[next].follows = u8::MAX;
        Ok(())
    }

    /// Whether some spinning threads have had a last chance, and none has got out of its loop by it.
    pub fn has_waited_in_vain(&self) -> bool {
        let is_stuck =
            |it: &&Thread| it.state == State::Polling && it.loops.patience == Patience::Last;
        let stuck = self.threads.iter().filter(is_stuck).count();
        stuck > 0 && stuck == self.waiting.last_chances
    }

    /// Picks a thread to run when none is ready.
    fn last_resort(&mut self) -> Result<usize> {
        let all = || self.threads.iter().enumerate();
        let those = |state| all().filter(move |(_, t)| t.state == state).map(|(index, _)| index);
        let deferred: Vec<_> = those(State::Deferred).collect();
        let steps = self.waiting.idle_steps;
        let delay = if steps == 0 { 0 } else { self.waiting.idle_delay };
        if let Some(settler) = those(State::Settling).min_by_key(|&t| self.threads[t].waits_since)
            && (deferred.is_empty() || steps >= SETTLED_STEPS || delay >= SETTLED_DELAY)
        {
            return Ok(settler);
        }
        if !deferred.is_empty() && steps < ENDLESS_STEPS {
            (self.waiting.idle_steps, self.waiting.idle_delay) = (steps + 1, delay);
            // In strict rotation, two threads can undo each other's attempts for ever.
            return Ok(deferred[self.waiting.random.below(deferred.len())]);
        }
        let has_a_chance = |&thread: &usize| self.threads[thread].loops.patience != Patience::Last;
        let poller = those(State::Polling).find(has_a_chance).filter(|_| !self.settings.is_hasty);
        if let Some(poller) = poller {
            self.threads[poller].loops.patience = Patience::Last;
            self.waiting.last_chances += 1;
            return Ok(poller);
        }
        Err(if self.threads.iter().any(|thread| thread.state == State::Stopped) {
            Fault::new(Cause::Promise, "with one thread stopped, another cannot finish.")
        } else if deferred.is_empty() {
            Fault::new(Cause::Deadlock, "every thread waits, and none is left to end the wait.")
        } else {
            Fault::new(Cause::EndlessLoop, "the threads keep retrying, and none gets any further.")
        })
    }
}
