//! The exhaustive search, within bounds that rise until a budget is spent.
//!
//! Loom sees each step as a store to a *shadow* of the object, which tells it which
//! steps conflict. Every other choice is a load from a *die*: a word with a store that no thread
//! has seen, so that loom tries both values. A die that has come up 1 is spent, and so the number of
//! dice bounds the unusual events in an execution.

use super::{Choice, DEFAULTS, Engine, Search, lend, play};
use crate::harness;
use crate::model::machine::{Id, Memory, Settings};
use crate::model::runtime;
use loom::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::cell::{Cell, RefCell};
use std::panic;
use std::rc::Rc;
use synclab_verdict::Failure;

/// Preemptions and unusual events an execution, in the order tried.
const BOUNDS: [(usize, usize); 7] = [(0, 1), (1, 1), (2, 1), (2, 2), (3, 2), (4, 2), (5, 3)];
/// Objects that share a shadow only make the search larger.
const SHADOWS: usize = 16;
/// What starting an execution costs, in steps.
const OVERHEAD: u64 = 150;

/// Tries every interleaving of up to four threads, with stale loads and spurious failures.
#[derive(Clone, Copy)]
pub struct Loom {
    settings: Settings,
    /// The steps to spend over all executions.
    budget: u64,
}

impl Default for Loom {
    fn default() -> Self {
        // Loom counts a thread's steps in 16 bits.
        let settings = Settings { memory: Memory::Weak, most_steps: 25_000, ..DEFAULTS };
        Self { settings, budget: 600_000 }
    }
}

impl Loom {
    /// Divides the budget between this many searches.
    #[must_use]
    pub fn share(self, searches: u64) -> Self {
        Self { budget: self.budget / searches, ..self }
    }

    /// Rules out spurious failures and wake-ups.
    #[must_use]
    pub fn nothing_spurious(mut self) -> Self {
        self.settings.spurious = false;
        self
    }

    /// Searches `scenario`, and ends the check at the first failure.
    pub fn check(&self, scenario: impl Fn()) {
        self.deepen(&scenario);
    }

    fn deepen(&self, scenario: &dyn Fn()) {
        // A mistake that needs nothing unusual should be shown without it. This search is small, and
        // part of the later ones, so it is not charged.
        SPENT.set((0, 0));
        lend(scenario, || self.run((1, 0)));
        SPENT.set((0, 0));
        let finished = BOUNDS.into_iter().take_while(|&bounds| lend(scenario, || self.run(bounds)));
        let finished = finished.last();
        let coverage = &mut harness::findings().coverage;
        coverage.add(SPENT.get().0, finished != BOUNDS.last().copied());
        coverage.reached(finished);
    }

    /// Returns whether the search ended before the budget did.
    fn run(self, (preemptions, dice): (usize, usize)) -> bool {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(preemptions);
        model.max_branches = 4 * self.settings.most_steps;
        model.expect_explicit_explore = true;
        FIRST.set(true);
        let search = move || {
            model.check(move || {
                let (executions, mut steps) = SPENT.get();
                if !FIRST.replace(false) {
                    steps += OVERHEAD + runtime::with(|machine| machine.effort);
                }
                if steps > self.budget {
                    panic::resume_unwind(Box::new(Spent));
                }
                SPENT.set((executions + 1, steps));
                set_the_table(dice);
                runtime::begin(&Driver, self.settings);
            });
        };
        match panic::catch_unwind(panic::AssertUnwindSafe(search)) {
            Ok(()) => true,
            Err(payload) if payload.is::<Spent>() => false,
            Err(payload) => panic::resume_unwind(payload),
        }
    }
}

impl Search for Loom {
    fn search(&self, scenario: &dyn Fn(), _: bool) -> Option<Box<Failure>> {
        self.deepen(scenario);
        None
    }
}

/// Unwinds out of loom, between two executions, when the budget is spent.
struct Spent;

/// Loom's objects for one execution.
struct Table {
    shadows: [AtomicU8; SHADOWS],
    dice: Vec<AtomicBool>,
    spent_dice: Cell<usize>,
    threads: RefCell<Vec<loom::thread::Thread>>,
}

thread_local! {
    static TABLE: RefCell<Option<Rc<Table>>> = const { RefCell::new(None) };
    /// Executions and steps so far.
    static SPENT: Cell<(u64, u64)> = const { Cell::new((0, 0)) };
    static FIRST: Cell<bool> = const { Cell::new(true) };
}

fn table() -> Rc<Table> {
    TABLE.with_borrow(Clone::clone).expect("an execution is under way")
}

/// Runs on loom's own first thread, which takes no part in the scenario.
fn set_the_table(dice: usize) {
    TABLE.set(Some(Rc::new(Table {
        shadows: std::array::from_fn(|_| AtomicU8::new(0)),
        dice: (0..dice).map(|_| AtomicBool::new(false)).collect(),
        spent_dice: Cell::new(0),
        threads: RefCell::default(),
    })));
    Driver.spawn(Box::new(|| {
        loom::explore();
        play();
    }));
    // After the spawn, so that no thread of the scenario is sure to see these stores.
    table().dice.iter().for_each(|die| die.store(true, Relaxed));
}

struct Driver;

impl Engine for Driver {
    fn spawn(&self, body: Box<dyn FnOnce()>) {
        let spawned = loom::thread::spawn(body);
        table().threads.borrow_mut().push(spawned.thread().clone());
    }

    fn switch(&self, id: Id) {
        table().shadows[id % SHADOWS].store(0, Relaxed);
    }

    fn block(&self) {
        loom::thread::park();
    }

    fn resume(&self, thread: usize) {
        table().threads.borrow()[thread].unpark();
    }

    fn deviate(&self, _: usize, _: Choice) -> bool {
        let table = table();
        let unusual = table.dice.get(table.spent_dice.get()).is_some_and(|die| die.load(Relaxed));
        table.spent_dice.update(|spent| spent + usize::from(unusual));
        unusual
    }

    /// Loom cannot abandon a thread without unwinding it, so this ends the check. The rising bounds
    /// have already made the failure a short one.
    fn halt(&self, failure: Failure) -> ! {
        harness::reject(failure)
    }
}
