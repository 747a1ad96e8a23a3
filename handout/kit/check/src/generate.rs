//! Generated checks: proptest makes up calls from a part's whole API, and shrinks what fails.
//! [`Stalls`] also makes up the schedule.

use crate::harness::{self, activity::set_program, pointer, replay, set_aside};
use crate::history::sorted;
use crate::model::{Loom, Search, Shuttle, Telling, leak_must_not_grow, spare};
use proptest::collection::vec;
use proptest::prelude::{Strategy, TestCaseError};
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestError, TestRng, TestRunner};
use std::fmt;
use synclab_verdict::{Cause, Failure};

pub use crate::model::stalls::{Budget, Schedule, Stalls, Waiters};

/// The name of something that a generated check can do. Shrinking prefers those listed first.
///
/// Give each one a constant, and compare with that: its words are only for the reader.
pub type Op = &'static str;

fn runner(cases: u32) -> TestRunner {
    let mut seed = [7; 32];
    seed[..8].copy_from_slice(&harness::seed().to_le_bytes());
    let config =
        Config { cases, failure_persistence: None, max_shrink_iters: 200, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &seed))
}

/// Runs `check` on random sequences of `ops`. It returns what went wrong, if anything did.
pub fn sequences(ops: &'static [Op], check: &dyn Fn(&[Op]) -> Result<(), String>) {
    let outcome = runner(200).run(&vec(select(ops), 1..60), |sequence| {
        harness::beat();
        set_program(sequence.join(", "));
        check(&sequence).map_err(TestCaseError::fail)
    });
    if let Err(TestError::Fail(why, sequence)) = outcome {
        set_program(sequence.join(", "));
        // A wrong answer may be any earlier call's fault, unless there has been no other call.
        let only = pointer::take_suspect()
            .filter(|call| sequence.len() == 1 && sequence[0].starts_with(call));
        let site = only.and_then(pointer::function);
        harness::reject(Failure { site, ..Failure::new(Cause::Promise, why.message()) });
    }
    set_program(String::new());
}

/// What went wrong in one of those [`sequences`], if `call` is to blame for it.
pub fn blame(call: Op, summary: fmt::Arguments<'_>) -> String {
    harness::suspect(call);
    summary.to_string()
}

/// A small concurrent program.
#[derive(Clone, Debug)]
pub struct Program {
    /// How things stand when the threads start.
    pub start: Op,
    /// What each thread does. The first is the scenario's own thread.
    pub threads: Vec<Vec<Op>>,
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.start)?;
        let mut threads = self.threads.iter().zip('A'..);
        threads.try_for_each(|(ops, name)| write!(f, "; {name}: {}", ops.join(", ")))
    }
}

/// The programs that can be made up for a part, and how to run one.
pub struct Programs<'a> {
    /// The ways in which a program can start.
    pub starts: &'static [Op],
    /// What its threads can do.
    pub ops: &'static [Op],
    /// The scenario.
    pub run: &'a dyn Fn(&Program),
}

impl Programs<'_> {
    fn up_to(&self, threads: usize, ops: usize) -> impl Strategy<Value = Program> {
        let written = self.ops.iter().copied().filter(|op| !set_aside::is_left_out(op));
        let threads = vec(vec(select(Vec::from_iter(written)), 1..=ops), 2..=threads);
        (select(self.starts), threads).prop_map(|(start, threads)| Program { start, threads })
    }

    /// `count` programs in which each thread makes one or two calls.
    fn short_ones(&self, count: u32, threads: usize) -> Vec<Program> {
        let (strategy, mut runner) = (self.up_to(threads, 2), runner(count));
        let trees = (0..count).filter_map(|_| strategy.new_tree(&mut runner).ok());
        trees.map(|tree| tree.current()).collect()
    }

    fn search(
        &self,
        with: &dyn Search,
        program: &Program,
        telling: Telling,
    ) -> Option<Box<Failure>> {
        set_program(program.to_string());
        // The start, and then each thread's calls, with a 0 before them.
        let number = |list: &[Op], op| list.iter().take_while(|&&it| it != op).count() as u64;
        let mut data = vec![number(self.starts, program.start)];
        for ops in &program.threads {
            data.push(0);
            data.extend(ops.iter().map(|op| 1 + number(self.ops, op)));
        }
        replay::set_data(data);
        with.search(&|| (self.run)(program), telling)
    }

    /// Searches the one program that [`search`](Self::search) wrote down as `data`.
    fn search_again(&self, with: &dyn Search, data: replay::Data<'_>) -> Option<()> {
        let start = self.starts.get(data.next()? as usize)?;
        let mut program = Program { start, threads: Vec::new() };
        for number in data {
            match (number as usize).checked_sub(1) {
                None => program.threads.push(Vec::new()),
                Some(op) => program.threads.last_mut()?.push(self.ops.get(op)?),
            }
        }
        (!program.threads.is_empty()).then(|| _ = self.search(with, &program, Telling::Cause))
    }

    /// Searches `count` programs of up to six threads with `shuttle`. A leak fails it if it grows as
    /// they are repeated.
    pub fn check_with_shuttle(&self, count: u32, shuttle: Shuttle) {
        replay::numbered(|| self.sample(count, shuttle), |data| self.search_again(&shuttle, data));
    }

    fn sample(&self, count: u32, shuttle: Shuttle) {
        let explain = |program: &Program| {
            let vanished = || Failure::new(Cause::Promise, "it failed once, and not again.");
            self.search(&shuttle, program, Telling::Simplest)
                .map_or_else(vanished, |failure| *failure)
        };
        // Most bugs need few threads, and a schedule is likelier to hit them there.
        for (threads, ops) in [(3, 3), (6, 3)] {
            let outcome = runner(count / 2).run(&self.up_to(threads, ops), |program| {
                spare::with_rescue(&|_| explain(&program), || {
                    self.search(&shuttle, &program, Telling::Cause)
                })
                .map_or(Ok(()), |_| Err(TestCaseError::fail("")))
            });
            if let Err(TestError::Fail(_, program)) = outcome {
                harness::reject(explain(&program));
            }
        }
        for program in self.short_ones(count / 2, 3) {
            set_program(program.to_string());
            leak_must_not_grow(&|rounds| {
                let threads = program.threads.iter().map(|ops| ops.repeat(rounds)).collect();
                (self.run)(&Program { threads, ..program });
            });
        }
        set_program(String::new());
    }

    /// Searches `count` programs of two threads with `loom`, the shortest first.
    pub fn check_with_loom(&self, count: u32, loom: Loom) {
        replay::numbered(|| self.explore(count, loom), |data| self.search_again(&loom, data));
    }

    fn explore(&self, count: u32, loom: Loom) {
        let programs = self.short_ones(count, 2);
        let mut programs = sorted(&programs, |program| program.threads.concat().len() as u64);
        if let Some(failure) =
            programs.find_map(|program| self.search(&loom, program, Telling::Simplest))
        {
            harness::reject(*failure);
        }
        set_program(String::new());
    }
}
