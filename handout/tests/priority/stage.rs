//! Threads with priorities on one core, which lock and unlock when the check tells them to.
//!
//! Thread A is the director, and outranks the actors B, C, D and so on. Actors and locks are
//! numbered from 0.

use super::subject::{TRY, is_left_out};
use crate::priority::{PiMutex, PiMutexGuard};
use kit::harness::fail_unsafe;
use kit::model::sys::scheduler::Priority;
use kit::model::{Flag, Worker, call_with, holding_numbered, note, pause, scope, settle};
use kit::{ensure, fail};
use std::cell::{Cell, RefCell};

/// How many cues an actor can be given in one execution.
const MOST_CUES: usize = 26;

/// What an actor can be told to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cue {
    Lock(usize),
    Try(usize),
    Unlock(usize),
    /// Runs without any lock, which it must not get to do while this other actor has work left.
    StandBy(usize),
    Exit,
}

struct Actor {
    base: Priority,
    worker: Cell<Worker>,
    cues: RefCell<Vec<Cue>>,
    /// Each is set when the cue with its index has been given.
    given: Vec<Flag>,
    /// How many cues it has finished.
    finished: Cell<usize>,
}

impl Actor {
    /// The cue that it is working on.
    fn cue(&self) -> Option<Cue> {
        self.cues.borrow().get(self.finished.get()).copied()
    }
}

pub struct Stage {
    actors: Vec<Actor>,
    locks: Vec<PiMutex<()>>,
    holders: Vec<Cell<Option<usize>>>,
}

impl Stage {
    /// Runs `direct` with an actor for each of `priorities`, then has them release all they hold.
    pub fn play<R>(priorities: &[Priority], locks: usize, direct: impl FnOnce(&Self) -> R) -> R {
        let (mut direct, mut result) = (Some(direct), None);
        Self::perform(priorities, locks, &mut |stage| result = direct.take().map(|it| it(stage)));
        result.expect("it has been called")
    }

    /// The part of [`play`](Self::play) that need not be compiled again for each caller.
    fn perform(priorities: &[Priority], locks: usize, direct: &mut dyn FnMut(&Self)) {
        let actor = |&base| Actor {
            base,
            worker: Worker::me().into(),
            cues: RefCell::default(),
            given: (0..MOST_CUES).map(|_| Flag::default()).collect(),
            finished: Cell::new(0),
        };
        let stage = &Self {
            actors: priorities.iter().map(actor).collect(),
            locks: (0..locks).map(|_| PiMutex::new(())).collect(),
            holders: vec![None.into(); locks],
        };
        Worker::me().set_base_priority(Priority::MAX);
        scope(|scope| {
            let mut cast = String::new();
            for (index, actor) in stage.actors.iter().enumerate() {
                actor.worker.set(scope.spawn(move || stage.act(index)));
                actor.worker.get().set_base_priority(actor.base);
                if index < 7 {
                    cast += &format!(", {} {}", actor.worker.get(), actor.base);
                }
            }
            note(format_args!("priorities:{}", cast.trim_start_matches(',')));
            direct(stage);
            (0..priorities.len()).for_each(|actor| stage.tell(actor, &[Cue::Exit]));
        });
    }

    pub fn worker(&self, actor: usize) -> Worker {
        self.actors[actor].worker.get()
    }

    pub fn holder(&self, lock: usize) -> Option<usize> {
        self.holders[lock].get()
    }

    /// The lock for which `actor` is in `lock`.
    pub fn awaited(&self, actor: usize) -> Option<usize> {
        match self.actors[actor].cue() {
            Some(Cue::Lock(lock)) => Some(lock),
            _ => None,
        }
    }

    /// Gives `actor` work, which it cannot start until the director waits.
    pub fn tell(&self, actor: usize, cues: &[Cue]) {
        let actor = &self.actors[actor];
        for &cue in cues {
            let index = actor.cues.borrow().len();
            actor.cues.borrow_mut().push(cue);
            actor.given[index].set();
        }
    }

    /// Has `actor` follow one cue, lets things come to rest, and checks them.
    pub fn step(&self, actor: usize, cue: Cue) {
        let freed = if let Cue::Unlock(lock) = cue { Some(lock) } else { None };
        let rivals = freed.into_iter().flat_map(|lock| self.waiters(lock));
        let due = self.due();
        let rivals: Vec<_> = rivals.map(|rival| (rival, due[rival])).collect();
        self.tell(actor, &[cue]);
        settle();
        let winner =
            rivals.iter().find(|(rival, _)| freed.and_then(|l| self.holder(l)) == Some(*rival));
        if let Some(&(winner, has)) = winner
            && let Some(&(loser, had)) = rivals.iter().find(|(_, due)| *due > has)
        {
            let [winner, loser] = [winner, loser].map(|actor| self.worker(actor));
            fail!(Promise, "{winner}, at priority {has}, got the mutex before {loser}, at {had}.");
        }
        self.inspect();
    }

    /// Checks, at rest, that each waiter has a reason to wait, and each actor the priority it is due.
    pub fn inspect(&self) {
        for (actor, due) in self.due().into_iter().enumerate() {
            let name = self.worker(actor);
            if let Some(lock) = self.awaited(actor) {
                ensure!(
                    self.holder(lock).is_some(),
                    "{name} waits for mutex {lock}, which is free."
                );
            }
            let has = name.priority();
            ensure!(has == due, "{name} runs at priority {has}, not {due}: {}.", self.ties(actor));
        }
    }

    fn waiters(&self, lock: usize) -> impl Iterator<Item = usize> {
        (0..self.actors.len()).filter(move |&actor| self.awaited(actor) == Some(lock))
    }

    pub fn held(&self, actor: usize) -> impl Iterator<Item = usize> {
        (0..self.locks.len()).filter(move |&lock| self.holder(lock) == Some(actor))
    }

    /// The priority at which each actor should run: each lends its own along its chain of holders.
    fn due(&self) -> Vec<Priority> {
        let mut due: Vec<_> = self.actors.iter().map(|actor| actor.base).collect();
        for (mut actor, lender) in self.actors.iter().enumerate().rev() {
            while let Some(holder) = self.awaited(actor).and_then(|lock| self.holder(lock))
                && due[holder] < lender.base
            {
                (actor, due[holder]) = (holder, lender.base);
            }
        }
        due
    }

    /// Says in words where the priority of `actor` should come from.
    fn ties(&self, actor: usize) -> String {
        let waiters = self.held(actor).flat_map(|lock| self.waiters(lock).map(move |w| (lock, w)));
        let ties = waiters.map(|(lock, waiter)| {
            format!(
                ", and {} waits at {} for its mutex {lock}",
                self.worker(waiter),
                self.due()[waiter]
            )
        });
        let ties = ties.reduce(|a, b| a + &b).unwrap_or(", and nobody waits for it".into());
        format!("its own is {}{ties}", self.actors[actor].base)
    }

    /// The life of one actor.
    fn act(&self, me: usize) {
        let mut guards: Vec<_> = self.locks.iter().map(|_| None).collect();
        let actor = &self.actors[me];
        for given in &actor.given {
            given.wait();
            match actor.cue().expect("it has been given") {
                Cue::Lock(lock) => {
                    let guard = call_with("lock", lock as u64, || self.locks[lock].lock());
                    guards[lock] = Some(self.admit(me, lock, guard));
                }
                Cue::Try(_) if is_left_out(TRY) => {}
                Cue::Try(lock) => {
                    let guard = call_with(TRY, lock as u64, || self.locks[lock].try_lock());
                    guards[lock] = guard.map(|guard| self.admit(me, lock, guard));
                }
                Cue::Unlock(lock) => self.release(lock, guards[lock].take()),
                Cue::StandBy(urgent) => self.run_without_a_lock(me, urgent),
                Cue::Exit => break,
            }
            actor.finished.update(|finished| finished + 1);
        }
        guards.into_iter().enumerate().for_each(|(lock, guard)| self.release(lock, guard));
    }

    fn admit<G>(&self, me: usize, lock: usize, guard: G) -> G {
        note(format_args!("gets mutex {lock}"));
        holding_numbered("mutex", lock, true);
        if let Some(other) = self.holders[lock].replace(Some(me)) {
            let [me, other] = [me, other].map(|actor| self.worker(actor));
            fail_unsafe(format_args!("{me} got mutex {lock} while {other} still held it."));
        }
        guard
    }

    fn release(&self, lock: usize, guard: Option<PiMutexGuard<'_, ()>>) {
        if guard.is_some() {
            pause();
            self.holders[lock].set(None);
            call_with("unlock", lock as u64, || drop(guard));
            holding_numbered("mutex", lock, false);
        }
    }

    fn run_without_a_lock(&self, me: usize, urgent: usize) {
        pause();
        note(format_args!("runs, and needs no lock"));
        let (me, urgent) = (&self.actors[me], &self.actors[urgent]);
        ensure!(
            urgent.cue().is_none(),
            "priority inversion: {}, at priority {}, runs while {}, at {}, is held up.",
            me.worker.get(),
            me.base,
            urgent.worker.get(),
            urgent.base
        );
    }
}
