//! Runs executions on loom's threads.
//!
//! Loom runs the thread that the strategy has picked, because all its others are parked. Its own
//! search stays off. That one has no sleep sets and takes two loads for a conflict here, so it runs
//! each execution four to ten times over.
//!
//! Loom maps a stack for each thread that it starts, which takes longer than an execution does. So
//! its threads serve many executions in a row. They do so on stacks that last for the whole search,
//! so that a part which hashes an address takes the same steps each time.

use crate::harness;
use crate::model::machine::STACK_BYTES;
use crate::model::runtime;
use crate::model::search::driver::{Driver, Found, Plan, Spent, Threads};
use crate::model::search::strategy::Strategy;
use corosensei::stack::DefaultStack;
use std::cell::{Cell, RefCell};
use synclab_verdict::Failure;

/// The most threads that loom can give a scenario. Its own first thread only starts them.
const THREADS: usize = loom::MAX_THREADS - 1;
/// Loom keeps a record of each switch, so it is started afresh after this many.
const MOST_SWITCHES: usize = 20_000;

/// Carries out `plan`. Loom cannot abandon a thread, so a failure ends the check, in the words that
/// `explain` gives it.
pub fn run(
    plan: Plan<'_>,
    strategy: &mut dyn Strategy,
    explain: &dyn Fn(Found) -> Failure,
) -> Spent {
    let (handles, bodies, running, switches, is_over) = Default::default();
    let pool = Pool { explain, handles, bodies, running, switches, is_over };
    let driver = Driver::new(plan, strategy, &pool);
    let stack = |_| RefCell::new(DefaultStack::new(STACK_BYTES).expect("no memory for a stack"));
    let stacks: [_; THREADS] = std::array::from_fn(stack);
    let work = |index: usize| {
        corosensei::on_stack(&mut *stacks[index].borrow_mut(), || pool.work(index, &driver));
    };
    // SAFETY: only the lifetime changes, and loom's threads have ended when `check` returns. Loom
    // asks for `Sync`, but runs them all on this real thread.
    let work: &'static (dyn Fn(usize) + Sync) =
        unsafe { std::mem::transmute(&work as &dyn Fn(usize)) };

    let mut model = loom::model::Builder::new();
    model.expect_explicit_explore = true;
    // The last execution may begin just under the limit, and switch twice for each step.
    model.max_branches = MOST_SWITCHES + 4 * plan.settings.most_steps;
    while !pool.is_over.get() {
        pool.handles.take();
        pool.running.set(0);
        pool.switches.set(0);
        let start = move || (0..THREADS).for_each(|it| drop(loom::thread::spawn(move || work(it))));
        runtime::under(&driver, || model.check(start));
    }
    driver.outcome().ok().expect("a failure has ended the check")
}

type Body = Box<dyn FnOnce()>;

struct Pool<'a> {
    explain: &'a dyn Fn(Found) -> Failure,
    handles: RefCell<[Option<loom::thread::Thread>; THREADS]>,
    /// What each thread is to do when it is first picked.
    bodies: [Cell<Option<Body>>; THREADS],
    running: Cell<usize>,
    switches: Cell<usize>,
    is_over: Cell<bool>,
}

impl Pool<'_> {
    /// The life of one of loom's threads, which is the thread at `index` in every execution.
    fn work(&self, index: usize, driver: &Driver<'_>) {
        self.handles.borrow_mut()[index] = Some(loom::thread::current());
        if index == 0 {
            harness::listen_for_crashes();
            while self.switches.get() < MOST_SWITCHES {
                if !driver.next_execution() {
                    self.is_over.set(true);
                    break;
                }
                driver.pick(&[0], &[]);
                runtime::play();
                self.hand_over(driver);
                self.wait_for_my_turn(0);
            }
        } else {
            self.wait_for_my_turn(index);
            while let Some(body) = self.bodies[index].take() {
                body();
                self.hand_over(driver);
                self.wait_for_my_turn(index);
            }
        }
        // Each thread finds nothing more to do, and lets the next one end.
        self.wake(index + 1);
    }

    /// Wakes the thread that `driver` picks or, if the execution is over, the first.
    fn hand_over(&self, driver: &Driver<'_>) {
        let ready = runtime::with(|machine| machine.ready(false));
        self.wake(if ready.is_empty() { 0 } else { driver.pick(&ready, &[]) });
    }

    fn wake(&self, index: usize) {
        // A thread with no handle has not begun, and loom will run it once the others are parked.
        if self.running.replace(index) != index
            && let Some(Some(handle)) = self.handles.borrow().get(index)
        {
            handle.unpark();
        }
    }

    fn wait_for_my_turn(&self, index: usize) {
        while self.running.get() != index {
            self.switches.update(|switches| switches + 1);
            loom::thread::park();
        }
    }
}

impl Threads for Pool<'_> {
    fn spawn(&self, body: Body) {
        match self.bodies.get(runtime::with(|machine| machine.threads.len() - 1)) {
            Some(slot) => slot.set(Some(body)),
            None => harness::misused("a loom search can have at most four threads"),
        }
    }

    fn switch(&self, driver: &Driver<'_>) {
        let me = self.running.get();
        self.hand_over(driver);
        self.wait_for_my_turn(me);
    }

    fn abandon(&self, driver: &Driver<'_>) -> ! {
        match driver.outcome() {
            Ok(_) => harness::misused("loom cannot abandon an execution"),
            Err(found) => harness::reject((self.explain)(*found)),
        }
    }
}
