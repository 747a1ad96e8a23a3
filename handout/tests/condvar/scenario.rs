//! A condition variable under observation: who waits, and whom each notify must therefore wake.

use crate::condvar::Condvar;
use crate::mutex::Mutex;
use kit::generate::{Op, Program, Programs, Stalls};
use kit::history::sorted;
use kit::model::{
    Status, Value, Worker, call, each, is_sequential, note, scope, settle, signal, spurious_wakes,
};
use kit::{ensure, fail};
use std::cell::{Cell, RefCell};

pub const WAIT: Op = "wait";
pub const ONE: Op = "notify_one";
pub const ALL: Op = "notify_all";
pub const ONE_LOCKED: Op = "notify_one holding the mutex";
pub const ALL_LOCKED: Op = "notify_all holding the mutex";

pub const TOGETHER: Op = "the threads start together";
pub const IN_TURN: Op = "each thread starts when those before it wait";

pub fn programs() -> Programs<'static> {
    Programs {
        starts: &[TOGETHER, IN_TURN],
        ops: &[WAIT, ONE, ALL, WAIT, ONE_LOCKED, ALL_LOCKED, WAIT, ONE],
        run: &|program: &Program| play(program.start, &program.threads),
    }
}

pub fn stalls() -> Stalls<'static> {
    let rounds: &[&[Op]] = &[&[WAIT, ONE], &[WAIT, ALL], &[ONE]];
    Stalls::new(&[WAIT, WAIT, WAIT, ONE, ONE, ALL], rounds, &|schedule| {
        let books = Books::new();
        let wake_all = || {
            books.notify(ALL);
            true
        };
        schedule.play_with_waiters(&|op| books.run(op), &|| books.audit(), &wake_all);
    })
}

/// One call, with the moments at which it began and returned.
#[derive(Clone, Copy)]
struct Span {
    thread: Worker,
    began: u32,
    ended: Option<u32>,
}

struct Notify {
    span: Span,
    all: bool,
    /// The waits that began before the notifier last held the mutex: the first so many.
    known_waits: usize,
}

struct Books {
    mutex: Mutex<Value>,
    condvar: Condvar,
    now: Cell<u32>,
    waits: RefCell<Vec<Span>>,
    notifies: RefCell<Vec<Notify>>,
}

/// Has each thread make its calls. One more thread checks the books whenever the others all wait,
/// and then wakes them, so that any program ends.
pub fn play<Ops: AsRef<[Op]>>(start: Op, program: &[Ops]) {
    play_on(&[Books::new()], start, program.len(), &|thread| program[thread].as_ref());
}

/// Like [`play`], with two condition variables that each thread uses in turn.
pub fn play_on_two(Program { start, threads }: &Program) {
    note(format_args!("(each thread uses two condition variables in turn)"));
    play_on(&[Books::new(), Books::new()], start, threads.len(), &|thread| &threads[thread]);
}

fn play_on<'a>(all: &[Books], start: Op, threads: usize, calls: &dyn Fn(usize) -> &'a [Op]) {
    let running = Cell::new(threads);
    let run = |thread: usize| {
        if start == IN_TURN {
            (0..thread).for_each(|_| settle());
        }
        let mut turns = all.iter().cycle();
        each(calls(thread), |op| turns.next().expect("a cycle has no end").run(op));
        running.update(|running| running - 1);
    };
    scope(|scope| {
        (1..threads).for_each(|thread| _ = scope.spawn(move || run(thread)));
        scope.spawn(|| {
            if start == IN_TURN {
                (0..threads).for_each(|_| settle());
            }
            see_everyone_out(all, &running);
        });
        run(0);
    });
}

/// Checks the books whenever the other threads all wait, and wakes them, until none is `running`.
fn see_everyone_out(all: &[Books], running: &Cell<usize>) {
    settle();
    while running.get() > 0 {
        all.iter().for_each(Books::audit);
        all.iter().for_each(|books| books.notify(ALL));
        settle();
    }
}

impl Books {
    fn new() -> Self {
        let (now, waits, notifies) = Default::default();
        Self { mutex: Mutex::new(Value::new(0)), condvar: Condvar::new(), now, waits, notifies }
    }

    fn run(&self, op: Op) {
        if op == WAIT { self.wait() } else { self.notify(op) }
    }

    fn tick(&self) -> u32 {
        self.now.update(|now| now + 1);
        self.now.get()
    }

    fn begin(&self) -> Span {
        Span { thread: Worker::me(), began: self.tick(), ended: None }
    }

    fn wait(&self) {
        let guard = self.mutex.lock();
        let (span, index) = (self.begin(), self.waits.borrow().len());
        self.waits.borrow_mut().push(span);
        let mut guard = call("wait", || self.condvar.wait(guard));
        note(format_args!("wait returns"));
        self.waits.borrow_mut()[index].ended = Some(self.tick());
        // If `wait` has not taken the mutex again, this is a race.
        guard.bump();
        let overlaps = |notify: &Notify| notify.span.ended.is_none_or(|end| end > span.began);
        ensure!(
            self.notifies.borrow().iter().any(overlaps) || spurious_wakes() > 0 || !is_sequential(),
            call = WAIT,
            "{}'s `wait` returned, though every notify so far was over before that `wait` began.",
            span.thread
        );
    }

    fn notify(&self, op: Op) {
        let mut guard = self.mutex.lock();
        guard.bump();
        let known_waits = self.waits.borrow().len();
        let _held = matches!(op, ONE_LOCKED | ALL_LOCKED).then_some(guard);
        let (all, index) = (matches!(op, ALL | ALL_LOCKED), self.notifies.borrow().len());
        self.notifies.borrow_mut().push(Notify { span: self.begin(), all, known_waits });
        match all {
            true => signal(ALL, || self.condvar.notify_all()),
            false => signal(ONE, || self.condvar.notify_one()),
        }
        self.notifies.borrow_mut()[index].span.ended = Some(self.tick());
    }

    /// Checks that, with every thread at rest, nobody waits who should have been woken.
    fn audit(&self) {
        let (waits, notifies) = (self.waits.borrow(), self.notifies.borrow());
        let end = |span: &Span| span.ended.unwrap_or(u32::MAX).into();
        let mut woken: Vec<_> = sorted(&waits, end).filter(|wait| wait.ended.is_some()).collect();
        for Notify { span, all, known_waits } in sorted(&notifies, |notify| end(&notify.span)) {
            let (notifier, op) = (span.thread, if *all { ALL } else { ONE });
            let Some(end) = span.ended else {
                fail!(Deadlock, "{notifier}'s `{op}` never returns.")
            };
            let Some(left) = waits[..*known_waits].iter().find(|wait| wait.ended.is_none()) else {
                continue;
            };
            // Each `notify_one` must account for a return of its own: the earliest that fits.
            let fits = |wait: &&Span| wait.began < end && wait.ended > Some(span.began);
            match woken.iter().position(fits) {
                Some(index) if !all => _ = woken.remove(index),
                _ => fail!(
                    Promise,
                    call = op,
                    "lost wake-up. {} was waiting before {notifier} called `{op}`, and still waits{}.",
                    left.thread,
                    if *all { "" } else { "; no other waiter of that time woke instead" },
                ),
            }
        }
    }
}

/// Has two threads wait with nobody to wake them, and checks that they sleep.
pub fn wait_in_vain(earlier_notifies: u32) {
    let (mutex, condvar) = (Mutex::new(false), Condvar::new());
    for _ in 0..earlier_notifies {
        signal(ONE, || condvar.notify_one());
        kit::model::skip_ahead("after thousands of notifies that nobody waited for");
    }
    scope(|scope| {
        let wait = || {
            let mut go = mutex.lock();
            while !*go {
                go = call("wait", || condvar.wait(go));
            }
        };
        let waiters = [scope.spawn(wait), scope.spawn(wait)];
        // The second look is at waiters that were woken for nothing and went back.
        for go in [false, true] {
            settle();
            for waiter in waiters {
                let asleep = waiter.status() == Status::Asleep;
                ensure!(asleep, "{waiter} has polled well over 1,000 times, and is not asleep.");
            }
            *mutex.lock() = go;
            signal(ALL, || condvar.notify_all());
        }
    });
}
