//! A counter under observation.

use crate::counter::Counter;
use kit::ensure;
use kit::generate::{Op, Program, Programs, Stalls};
use kit::history::{History, Sequential, sorted};
use kit::model::{Worker, call, each, is_sequential, note, threads};
use std::cell::RefCell;

pub const ADD: Op = "add(1)";
pub const SMALL: Op = "add_up_to(1, 4)";
pub const LARGE: Op = "add_up_to(3, 4)";
pub const GET: Op = "get";
pub const HUGE: Op = "add(1000000)";
pub const FAR: Op = "add_up_to(1, 1000000)";
const LIMIT: u64 = 4;

pub const EMPTY: Op = "the count is 0";
pub const NEARLY_FULL: Op = "the count is 3";

pub fn programs() -> Programs<'static> {
    Programs {
        starts: &[EMPTY, NEARLY_FULL],
        ops: &[ADD, SMALL, LARGE, GET, HUGE, FAR],
        run: &|program: &Program| play(program.start, &program.threads),
    }
}

pub fn stalls() -> Stalls<'static> {
    Stalls::new(&[ADD, SMALL, LARGE, GET], &[&[ADD]], &|schedule| {
        let books = Books::new(EMPTY);
        schedule.play(&|op| books.run(&[op]));
        books.close();
    })
}

/// Has each thread make its calls.
pub fn play<Ops: AsRef<[Op]>>(start: Op, program: &[Ops]) {
    let books = Books::new(start);
    threads(program.len(), |thread| books.run(program[thread].as_ref()));
    books.close();
}

/// A call, and the count that it returned.
#[derive(Clone, Copy)]
struct Call(Op, Option<u64>);

impl Call {
    fn amount(self) -> u64 {
        match self.0 {
            GET => 0,
            LARGE => 3,
            HUGE => 1_000_000,
            _ => 1,
        }
    }

    fn limit(self) -> Option<u64> {
        match self.0 {
            SMALL | LARGE => Some(LIMIT),
            FAR => Some(1_000_000),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Count(u64);

impl Sequential for Count {
    type Call = Call;

    fn allows(&mut self, call: Call) -> bool {
        let fits = call.limit().is_none_or(|limit| self.0 + call.amount() <= limit);
        let answer = fits.then_some(self.0);
        self.0 += if fits { call.amount() } else { 0 };
        answer == call.1
    }
}

pub struct Books {
    counter: Counter,
    start: Count,
    history: History<Count>,
    calls: RefCell<Vec<(Worker, Call)>>,
}

impl Books {
    pub fn new(start: Op) -> Self {
        let count = if start == EMPTY { 0 } else { LIMIT - 1 };
        let (counter, (history, calls)) = (Counter::new(count), Default::default());
        kit::model::skip_ahead(start);
        Self { counter, start: Count(count), history, calls }
    }

    pub fn run(&self, ops: &[Op]) {
        each(ops, |op| {
            let made = self.history.record(|| Call(op, call(op, || self.answer(op))));
            match made.1 {
                Some(count) => note(format_args!("{op} gives {count}")),
                None => note(format_args!("{op} refuses")),
            }
            self.calls.borrow_mut().push((Worker::me(), made));
        });
    }

    fn answer(&self, op: Op) -> Option<u64> {
        let call = Call(op, None);
        match call.limit() {
            _ if op == GET => Some(self.counter.get()),
            None => Some(self.counter.add(call.amount())),
            Some(limit) => self.counter.add_up_to(call.amount(), limit),
        }
    }

    /// Checks every answer, once every thread has been joined.
    pub fn close(self) {
        let (counts, calls) = (self.counts(), self.calls.take());
        let (total, found) = (counts[counts.len() - 1], call(GET, || self.counter.get()));
        ensure!(found == total, "the additions bring the count to {total}, and it is {found}.");

        // Under weak memory a thread may see an old count, but never one older than its last.
        for worker in Worker::all() {
            let mut earliest = self.start.0;
            for &(_, made) in calls.iter().filter(|(by, _)| *by == worker) {
                let mut later = counts.iter().filter(|&&count| count >= earliest);
                let Some(&count) = later.find(|&&count| Count(count).allows(made)) else {
                    kit::fail!(
                        Promise,
                        "the count went through {counts:?}, and none of those from {earliest} on \
                         explains why {worker}'s `{}` {}.",
                        made.0,
                        made.1.map_or("refused".to_owned(), |count| format!("gave {count}"))
                    );
                };
                earliest = count + made.1.map_or(0, |_| made.amount());
            }
        }
        ensure!(
            !is_sequential() || self.history.is_linearizable(self.start),
            "no order of these calls, one at a time, gives these answers."
        );
    }

    /// Every count that there has been: each addition must start where another ended.
    fn counts(&self) -> Vec<u64> {
        let calls = self.calls.borrow();
        let (mut count, mut counts) = (self.start, vec![self.start.0]);
        for &(worker, made) in sorted(&calls, |(_, made)| made.1.unwrap_or_default()) {
            let Call(op, answer) = made;
            let Some(answer) = answer.filter(|_| op != GET) else { continue };
            let before = count.0;
            ensure!(
                answer == before,
                call = op,
                "{worker}'s `{op}` gave {answer}, but the additions before it bring the count to \
                 {before}."
            );
            ensure!(
                count.allows(made),
                call = op,
                "{worker}'s `{op}` took the count past its limit."
            );
            counts.push(count.0);
        }
        counts
    }
}
