//! A queue under observation. Values are numbered in the order in which their pushes begin.

use crate::queue::Queue;
use kit::generate::{Op, Program, Programs, Stalls};
use kit::history::{History, Sequential};
use kit::model::{Value, Worker, call, call_with, each, is_sequential, note, threads};
use kit::{ensure, ensure_safe};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

pub const PUSH: Op = "push";
pub const POP: Op = "pop";

pub const EMPTY: Op = "the queue is new";
pub const ONE: Op = "the queue holds one value";
pub const TWO: Op = "the queue holds two values";
pub const USED: Op = "the queue has held three values, and holds one";

pub fn programs() -> Programs<'static> {
    Programs {
        starts: &[EMPTY, ONE, TWO, USED],
        ops: &[PUSH, POP],
        run: &|program: &Program| play(program.start, &program.threads),
    }
}

pub fn stalls() -> Stalls<'static> {
    Stalls::new(&[PUSH, POP], &[&[PUSH, POP], &[PUSH], &[POP, PUSH]], &|schedule| {
        let books = Books::new(EMPTY);
        schedule.play(&|op| books.make(op));
        // Only a push finds a tail that was left at a node which has gone since.
        books.drain();
        books.make(PUSH);
        books.close();
    })
}

/// Has each thread make its calls.
pub fn play<Ops: AsRef<[Op]>>(start: Op, program: &[Ops]) {
    let books = Books::new(start);
    threads(program.len(), |thread| books.run(program[thread].as_ref()));
    books.close();
}

#[derive(Clone, Copy)]
pub enum Call {
    Push(usize),
    Pop(Option<usize>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Fifo {
    values: VecDeque<usize>,
    pushes: usize,
    /// For each value, how many had come out before its pop began. No fewer can have gone in ahead
    /// of it. That spares the search from trying a slow push at every place in a long queue.
    fewest_ahead: Rc<Vec<usize>>,
}

impl Sequential for Fifo {
    type Call = Call;

    fn allows(&mut self, call: Call) -> bool {
        match call {
            Call::Push(value) => {
                self.values.push_back(value);
                self.pushes += 1;
                self.pushes > self.fewest_ahead[value]
            }
            Call::Pop(answer) => self.values.pop_front() == answer,
        }
    }
}

/// What became of one value.
#[derive(Clone, Copy)]
struct Fate {
    /// `None` if it was pushed before the threads started.
    pusher: Option<Worker>,
    /// The index of the pop that gave it.
    popped: Option<usize>,
    /// How many values had come out when that pop began.
    ahead: usize,
}

pub struct Books {
    queue: Queue<Value>,
    history: History<Fifo>,
    values: RefCell<Vec<Fate>>,
    /// Each pop: who, its answer, and how many pushes had begun.
    pops: RefCell<Vec<(Worker, Option<usize>, usize)>>,
    /// How many values have come out.
    taken: Cell<usize>,
}

impl Books {
    pub fn new(start: Op) -> Self {
        let (values, pops, taken) = Default::default();
        let queue = call("new", Queue::new);
        let books = Self { queue, history: History::default(), values, pops, taken };
        let ops: &[Op] = match start {
            ONE => &[PUSH],
            TWO => &[PUSH, PUSH],
            USED => &[PUSH, PUSH, PUSH, POP, POP],
            _ => &[],
        };
        ops.iter().for_each(|op| books.make(op));
        books.values.borrow_mut().iter_mut().for_each(|fate| fate.pusher = None);
        kit::model::skip_ahead(start);
        books
    }

    pub fn run(&self, ops: &[Op]) {
        each(ops, |op| self.make(op));
    }

    fn make(&self, op: Op) {
        self.history.record(|| if op == PUSH { self.push() } else { Call::Pop(self.pop()) });
    }

    fn push(&self) -> Call {
        let number = self.values.borrow().len();
        self.values.borrow_mut().push(Fate { pusher: Some(Worker::me()), popped: None, ahead: 0 });
        call_with(PUSH, number as u64, || self.queue.push(Value::new(number as u64)));
        Call::Push(number)
    }

    fn pop(&self) -> Option<usize> {
        let ahead = self.taken.get();
        let answer = call(POP, || self.queue.pop()).map(|value| value.get() as usize);
        note(format_args!("pop gives {answer:?}"));
        let (mut values, mut pops) = (self.values.borrow_mut(), self.pops.borrow_mut());
        if let Some(number) = answer {
            let fresh =
                values.get_mut(number).is_some_and(|it| it.popped.replace(pops.len()).is_none());
            ensure_safe!(fresh, call = POP, "`pop` gave {number}, which was not in the queue.");
            values[number].ahead = ahead;
            self.taken.update(|taken| taken + 1);
        }
        pops.push((Worker::me(), answer, values.len()));
        answer
    }

    fn drain(&self) {
        while let Call::Pop(Some(_)) = self.history.record(|| Call::Pop(self.pop())) {}
    }

    /// Empties the queue and checks every answer, once every thread has been joined.
    pub fn close(self) {
        let concurrent = self.pops.borrow().len();
        note(format_args!("(all calls have returned, and A empties the queue)"));
        self.drain();
        let (values, pops) = (self.values.take(), self.pops.take());
        if let Some(lost) = values.iter().position(|fate| fate.popped.is_none()) {
            kit::fail!(Promise, call = POP, "{lost} was pushed, and no `pop` ever gave it.");
        }

        // Under weak memory, only happens-before orders calls: the start, each thread's own order,
        // and the end. No value that was sure to be ahead of a pop's answer may come out after it.
        let mut oldest_left = 0;
        for (index, &(popper, answer, pushed)) in pops.iter().enumerate() {
            while values.get(oldest_left).is_some_and(|fate| fate.popped <= Some(index)) {
                oldest_left += 1;
            }
            let (bound, pusher) = answer.map_or((pushed, Some(popper)), |n| (n, values[n].pusher));
            let was_ahead = |n: usize| values[n].pusher.is_none_or(|p| Some(p) == pusher);
            let is_later = |at: usize| at > index && (pops[at].0 == popper || at >= concurrent);
            let is_late = |&n: &usize| was_ahead(n) && values[n].popped.is_some_and(is_later);
            if let Some(ahead) = (oldest_left..bound).find(is_late) {
                kit::fail!(
                    Promise,
                    call = POP,
                    "{popper}'s `pop` gave {answer:?} while {ahead} was ahead in the queue."
                );
            }
        }
        let fewest_ahead = Rc::new(values.iter().map(|fate| fate.ahead).collect());
        let empty = Fifo { values: VecDeque::new(), pushes: 0, fewest_ahead };
        ensure!(
            !is_sequential() || self.history.is_linearizable(empty),
            "no order of these calls, one at a time, gives these answers from a FIFO queue."
        );
        call("drop(Queue)", || drop(self.queue));
    }
}
