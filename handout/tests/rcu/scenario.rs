//! An `Rcu` under observation. Each update adds one to the version that it replaces.

use crate::rcu::{Rcu, Reader};
use kit::generate::{Op, Program, Programs};
use kit::model::{
    Value, Worker, call, each, holding, is_sequential, note, pause, scope, settle, signal,
};
use kit::{ensure, ensure_safe};
use std::cell::{Cell, RefCell};

pub const READ: Op = "read";
pub const UPDATE: Op = "update";
pub const SYNCHRONIZE: Op = "synchronize";
pub const LEAVE: Op = "drop the Reader";

pub const NOTHING: Op = "no Reader exists";
pub const IDLE: Op = "A has an idle Reader";
pub const READING: Op = "A holds a guard until the others wait";

pub fn programs() -> Programs<'static> {
    Programs {
        starts: &[IDLE, NOTHING, READING],
        ops: &[READ, UPDATE, READ, UPDATE, SYNCHRONIZE, LEAVE],
        run: &|program: &Program| play(program.start, &program.threads),
    }
}

/// Has each thread make its calls. A thread makes a `Reader` when it first needs one.
pub fn play<Ops: AsRef<[Op]>>(start: Op, program: &[Ops]) {
    let books = Books::new();
    let mut first = (start != NOTHING).then(|| books.reader());
    scope(|scope| {
        let start_the_others = || {
            for ops in program[1..].iter().map(AsRef::as_ref) {
                scope.spawn(|| books.run_any_of(&mut None, ops));
            }
        };
        match &mut first {
            Some(reader) if start == READING => {
                books.read(reader, &|| {
                    start_the_others();
                    settle();
                });
            }
            _ => start_the_others(),
        }
        books.run_any_of(&mut first, program[0].as_ref());
    });
    drop(first);
    books.close();
}

pub struct Books {
    rcu: Rcu<Value>,
    /// The live guards: a serial number, and the holder.
    guards: RefCell<Vec<(u32, Worker)>>,
    reads: Cell<u32>,
    /// How many closures have run.
    pub updates: Cell<u64>,
}

impl Books {
    pub fn new() -> Self {
        let rcu = Rcu::new(Value::new(0));
        Self { rcu, guards: RefCell::default(), reads: Cell::new(0), updates: Cell::new(0) }
    }

    pub fn run<'a>(&'a self, reader: &mut Option<Reader<'a, Value>>, ops: &[Op]) {
        for &op in ops {
            match op {
                READ => _ = self.read(reader.get_or_insert_with(|| self.reader()), &|| ()),
                UPDATE => self.update(),
                SYNCHRONIZE => self.synchronize(),
                _ => self.call_that_may_wait("drop(Reader)", || *reader = None),
            }
        }
    }

    /// Like [`run`](Self::run), for a scenario that is fair whichever calls are left out.
    fn run_any_of<'a>(&'a self, reader: &mut Option<Reader<'a, Value>>, ops: &[Op]) {
        each(ops, |op| self.run(reader, &[op]));
    }

    /// A part may assume that these calls are not made under a guard. A scenario that makes one is
    /// in error, and costs the part nothing.
    fn call_that_may_wait<R>(&self, name: Op, body: impl FnOnce() -> R) -> R {
        if self.guards.borrow().iter().any(|&(_, holder)| holder == Worker::me()) {
            panic!("the scenario calls `{name}` on a thread that holds a guard");
        }
        if name == SYNCHRONIZE { signal(name, body) } else { call(name, body) }
    }

    pub fn reader(&self) -> Reader<'_, Value> {
        self.call_that_may_wait("reader", || self.rcu.reader())
    }

    /// Takes a guard, reads the version before and after `inside`, and returns it.
    pub fn read(&self, reader: &mut Reader<'_, Value>, inside: &dyn Fn()) -> u64 {
        let guard = call(READ, || reader.read());
        let entry = (self.reads.replace(self.reads.get() + 1), Worker::me());
        self.guards.borrow_mut().push(entry);
        holding(Some("a guard"));
        let version = guard.get();
        if is_sequential() {
            pause();
        }
        inside();
        let later = guard.get();
        ensure_safe!(
            later == version,
            "one guard showed version {version}, and then version {later}."
        );
        self.guards.borrow_mut().retain(|&other| other != entry);
        signal("drop(guard)", || {
            holding(None);
            drop(guard);
        });
        version
    }

    pub fn update(&self) {
        let replaced = Cell::new(None);
        self.call_that_may_wait(UPDATE, || {
            self.rcu.update(|old| {
                let (version, latest) = (old.get(), self.updates.replace(self.updates.get() + 1));
                ensure!(
                    version == latest,
                    "an update is lost: a closure was given version {version}, after another had \
                     made version {latest}."
                );
                replaced.set(Some(old.witness()));
                Value::new(version + 1)
            });
        });
        note(format_args!("update returns"));
        let Some(is_dropped) = replaced.take() else {
            kit::fail!(Promise, call = UPDATE, "`update` returned without running its closure.")
        };
        ensure!(
            is_dropped(),
            call = UPDATE,
            "`update` returned before it had dropped the version it replaced."
        );
    }

    pub fn synchronize(&self) {
        let earlier = self.reads.get();
        self.call_that_may_wait(SYNCHRONIZE, || self.rcu.synchronize());
        note(format_args!("synchronize returns"));
        let guards = self.guards.borrow();
        // Under weak memory, a guard that was merely taken earlier is not yet before the call.
        if let Some((_, holder)) = guards.iter().find(|g| g.0 < earlier && is_sequential()) {
            kit::fail!(
                Promise,
                call = SYNCHRONIZE,
                "`synchronize` returned while {holder} held a guard from before it."
            );
        }
    }

    /// Checks that the last version is current, once every thread has been joined.
    pub fn close(self) {
        let (version, updates) = (self.read(&mut self.reader(), &|| ()), self.updates.get());
        ensure!(version == updates, "after {updates} updates, a reader saw version {version}.");
        call("drop(Rcu)", || drop(self.rcu));
    }
}
