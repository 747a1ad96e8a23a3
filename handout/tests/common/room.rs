//! A lock under observation: who is inside, and what the lock should therefore do.

use super::subject::{self, Lock, OPS, excludes, is_left_out, is_read, is_try};
use kit::generate::Op;
use kit::harness::{fail_unsafe, is_written, suspect};
use kit::model::{
    Flag, Shuttle, Value, Worker, abandon, call, calling, each, holding, note, pause, returned,
    scope, settle, signalling, threads,
};
use kit::{Cause, ensure, ensure_safe};
use std::cell::{Cell, RefCell};

pub const FREE: Op = "the lock is free";
pub const HELD: Op = "A does its first call before the others start";
pub const QUEUED: Op = "A stays in its first call until the others wait";
pub const STARTS: &[Op] = &[FREE, HELD, QUEUED];

pub struct Room {
    lock: Lock<Value>,
    /// The holders, and how each got in.
    inside: RefCell<Vec<(Worker, Op)>>,
    writes: Cell<u64>,
    /// How many threads are taking or releasing the lock, and how often that has begun or ended.
    moving: Cell<i32>,
    moves: Cell<u32>,
    /// Whether the order in which steps ran is one that every thread agrees on.
    sequential: bool,
}

impl Room {
    pub fn new() -> Self {
        Self {
            lock: Lock::new(Value::new(0)),
            inside: RefCell::default(),
            writes: Cell::new(0),
            moving: Cell::new(0),
            moves: Cell::new(0),
            sequential: kit::model::is_sequential(),
        }
    }

    /// Has each thread make its calls on a fresh lock.
    pub fn play<Ops: AsRef<[Op]>>(start: Op, program: &[Ops]) {
        let program: Vec<_> = program.iter().map(AsRef::as_ref).collect();
        Self::new().play_with(start, &program, &|| ());
    }

    /// Like [`play`](Self::play), and each holder also runs `inside`.
    pub fn play_with(self, start: Op, program: &[&[Op]], inside: &dyn Fn()) {
        let run = |ops: &[Op]| each(ops, |op| _ = self.visit(op, inside));
        if start == FREE {
            threads(program.len(), |thread| run(program[thread]));
        } else {
            scope(|scope| {
                self.visit(program[0][0], &|| {
                    for ops in &program[1..] {
                        scope.spawn(|| run(ops));
                    }
                    if start == QUEUED {
                        settle();
                    }
                });
                run(&program[0][1..]);
            });
        }
        self.close();
    }

    /// Takes the lock by `op`, uses the value, runs `inside` and releases. Says whether it got in.
    pub fn visit(&self, op: Op, inside: &dyn Fn()) -> bool {
        if is_left_out(op) {
            return false;
        }
        let me = Worker::me();
        let undisturbed = self.moving.get() == 0 && self.rival(op).is_none();
        self.count_move(1);
        let moves = self.moves.get();
        calling(op);
        let entered = subject::hold(&self.lock, op, &mut |mut held| {
            returned();
            self.count_move(-1);
            holding(Some(if is_read(op) { "the lock for reading" } else { "the lock" }));
            self.admit(me, op);
            match held.get_mut() {
                Some(value) => {
                    value.bump();
                    self.writes.update(|writes| writes + 1);
                }
                None => _ = held.get().get(),
            }
            // Records the exit even if `inside` panics.
            let _leaving = Leaving(self, me);
            if self.sequential {
                pause();
            }
            inside();
        });
        returned();
        if !entered {
            note(format_args!("{op} gives None"));
            let excused = !self.sequential || !undisturbed || self.moves.get() != moves;
            ensure!(
                is_try(op) && excused,
                call = op,
                "{me}'s `{op}` failed, though nothing was in its way."
            );
        }
        self.count_move(-1);
        entered
    }

    fn count_move(&self, change: i32) {
        self.moving.update(|moving| moving + change);
        self.moves.update(|moves| moves + 1);
    }

    /// A holder beside whom `op` must not enter.
    fn rival(&self, op: Op) -> Option<(Worker, Op)> {
        self.inside.borrow().iter().copied().find(|(_, other)| !(is_read(op) && is_read(other)))
    }

    fn admit(&self, me: Worker, op: Op) {
        if let Some((other, other_op)) = self.rival(op) {
            note(format_args!("gets the lock"));
            suspect(op);
            fail_unsafe(format_args!(
                "{me} got in by `{op}` while {other} still held it by `{other_op}`."
            ));
        }
        self.inside.borrow_mut().push((me, op));
    }

    /// Checks that the lock is free and its value whole, once every thread has been joined.
    pub fn close(self) {
        if !is_written("into_inner") {
            return;
        }
        let writes = self.writes.get();
        let value = call("into_inner", || self.lock.into_inner()).get();
        ensure_safe!(
            value == writes,
            "holders added 1 to the value {writes} times, and it is {value}."
        );
    }
}

/// Fails if two threads can hold the lock at once. A lock that keeps nobody out keeps nobody waiting,
/// so a check of who waits, and for how long, begins with this.
pub fn must_lock() {
    let waiting = || OPS.iter().copied().filter(|op| !is_try(op));
    for (a, b) in waiting().flat_map(|a| waiting().map(move |b| (a, b))) {
        ensure_safe!(
            !(excludes(a, b) && both_get_in(a, b)),
            "`{a}` and `{b}` can both get in, and this promise counts only for a lock that locks."
        );
    }
}

/// Stops a call of `first` at each of its first steps, while another thread calls `second`. Nobody leaves.
fn both_get_in(first: Op, second: Op) -> bool {
    (0..24).any(|steps| {
        let failure = Shuttle::runs(1).nothing_spurious().failure(|| {
            let (room, never) = (Room::new(), Flag::default());
            scope(|scope| {
                let slow = scope.spawn(|| _ = room.visit(first, &|| never.wait()));
                slow.stop_after(steps);
                settle();
                scope.spawn(|| _ = room.visit(second, &|| never.wait()));
                settle();
                slow.resume();
                settle();
                abandon()
            })
        });
        failure.is_some_and(|failure| matches!(failure.cause, Cause::Promise | Cause::DataRace))
    })
}

struct Leaving<'a>(&'a Room, Worker);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.inside.borrow_mut().retain(|&(holder, _)| holder != self.1);
        self.0.count_move(1);
        signalling("unlock");
        holding(None);
    }
}
