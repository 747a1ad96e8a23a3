//! Holds the reduction to a search that skips nothing, on seeded programs. Within the same bounds,
//! both must find the same executions, as [`Distinct`] tells them apart.

use super::tree::LAST_WITH_SHORTCUTS;
use super::*;
use crate::model::given::mutex::Mutex;
use crate::model::machine::{Memory, Random, Settings};
use crate::model::search::driver::Plan;
use crate::model::search::threads::{on_loom, on_shuttle};
use crate::model::sys::atomic::Ordering::{self, Acquire, Relaxed, Release, SeqCst};
use crate::model::sys::atomic::{AtomicU32, fence, heavy_fence, light_fence};
use crate::model::sys::futex;
use crate::model::{call, threads};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug)]
enum Op {
    Load(usize, Ordering),
    Store(usize, Ordering),
    Add(usize),
    WeakCas(usize),
    /// Stores to the first word if this one is not 0.
    Forward(usize),
    Fence,
    LightFence,
    HeavyFence,
    /// Adds to a word while it holds the lock.
    Locked(usize),
    /// These wait for the last thread, which ends by opening the gate.
    Sleep,
    Spin,
}

#[derive(Default)]
struct Shared {
    words: [AtomicU32; 3],
    gate: AtomicU32,
}

fn program(random: &mut Random) -> Vec<Vec<Op>> {
    let count = 2 + random.below(2);
    let (words, kinds) = (1 + random.below(3), [6, 9, 15][random.below(3)]);
    let op = |random: &mut Random, may_wait| {
        let (word, strength) = (random.below(words), random.below(3));
        match random.below(kinds) {
            0..2 => Op::Load(word, [Relaxed, Acquire, SeqCst][strength]),
            2..4 => Op::Store(word, [Relaxed, Release, SeqCst][strength]),
            4 => Op::Add(word),
            5 => Op::Forward(word),
            6..9 => [Op::Fence, Op::LightFence, Op::HeavyFence][strength],
            9 => Op::WeakCas(word),
            10 if may_wait => Op::Sleep,
            11 if may_wait => Op::Spin,
            _ => Op::Locked(word),
        }
    };
    let thread = |index| {
        let length = 1 + random.below(6 - count);
        (0..length).map(|_| op(random, index + 1 < count)).collect()
    };
    (0..count).map(thread).collect()
}

fn play(program: &[Vec<Op>]) {
    let (Shared { words, gate }, lock) = (&Shared::default(), Mutex::new(()));
    let run = |op| match op {
        Op::Load(word, order) => _ = words[word].load(order),
        Op::Store(word, order) => words[word].store(7, order),
        Op::Add(word) => _ = words[word].fetch_add(1, Relaxed),
        Op::WeakCas(word) => _ = words[word].compare_exchange_weak(0, 1, Release, Relaxed),
        Op::Forward(word) if words[word].load(Relaxed) == 0 => {}
        Op::Forward(_) => words[0].store(0, Relaxed),
        Op::Fence => fence(SeqCst),
        Op::LightFence => light_fence(),
        Op::HeavyFence => heavy_fence(),
        Op::Locked(word) => {
            let _guard = lock.lock();
            words[word].fetch_add(1, Relaxed);
        }
        Op::Sleep => futex::wait(gate, 0),
        Op::Spin => while gate.load(Acquire) == 0 {},
    };
    let waits = program.iter().flatten().any(|op| matches!(op, Op::Sleep | Op::Spin));
    threads(program.len(), |thread| {
        program[thread].iter().for_each(|&op| call("op", || run(op)));
        if waits && thread + 1 == program.len() {
            gate.store(1, Release);
            futex::wake_all(gate);
        }
    });
    // This shows which store came last.
    words.iter().for_each(|word| _ = word.load(Relaxed));
}

/// Takes every option at every decision, depth first.
struct Plain {
    bounds: Bounds,
    spent: Bounds,
    /// Each decision's option, and how many it has.
    path: Vec<(usize, usize)>,
    depth: usize,
}

impl Plain {
    fn decide(&mut self, options: usize) -> usize {
        if self.depth == self.path.len() {
            self.path.push((0, options));
        }
        self.depth += 1;
        self.path[self.depth - 1].0
    }
}

impl Strategy for Plain {
    fn begin(&mut self) -> bool {
        while self.path.pop_if(|(option, options)| *option + 1 == *options).is_some() {}
        let has_more = self.path.last_mut().map(|(option, _)| *option += 1).is_some();
        self.spent = Bounds::default();
        std::mem::take(&mut self.depth) == 0 || has_more
    }

    fn pick(&mut self, Point { ready, staying, .. }: Point<'_>) -> usize {
        let must_stay = staying.filter(|_| self.spent.preemptions == self.bounds.preemptions);
        let thread = must_stay.unwrap_or_else(|| ready[self.decide(ready.len())]);
        self.spent.preemptions += u8::from(staying.is_some_and(|staying| staying != thread));
        thread
    }

    fn accepts(&mut self, _: Offer, _: OfferId) -> bool {
        let accepts = self.spent.unusual < self.bounds.unusual && self.decide(2) == 1;
        self.spent.unusual += u8::from(accepts);
        accepts
    }
}

/// Collects the names of another strategy's executions.
struct Named<S>(S, BTreeSet<u64>);

impl<S: Strategy> Strategy for Named<S> {
    fn begin(&mut self) -> bool {
        self.0.begin()
    }

    fn pick(&mut self, point: Point<'_>) -> usize {
        self.0.pick(point)
    }

    fn accepts(&mut self, offer: Offer, id: OfferId) -> bool {
        self.0.accepts(offer, id)
    }

    fn end(&mut self, machine: &mut Machine) {
        self.1.insert(Distinct::default().name(&machine.events));
        self.0.end(machine);
    }
}

/// Searches `program` up to `level` in both ways. Returns how many executions each way ran.
#[track_caller]
fn compare(program: &[Vec<Op>], level: usize) -> [u64; 2] {
    let settings =
        Settings { memory: Memory::Weak, patience: 20, most_steps: 1000, ..Settings::DEFAULT };
    let scenario = || play(program);
    let (plan, bounds) = (Plan::unlimited(&scenario, settings), LEVELS[level]);
    let plain = Plain { bounds, spent: Bounds::default(), path: Vec::new(), depth: 0 };
    let mut plain = Named(plain, BTreeSet::new());
    let all = on_shuttle::run(plan, &mut plain).ok().expect("the programs cannot fail");

    let budgets = std::array::from_fn(|at| if at <= level { u64::MAX } else { 0 });
    let mut reduced = Named(Systematic::new(budgets), BTreeSet::new());
    let few = on_loom::run(plan, &mut reduced, &|_| unreachable!("the programs cannot fail"));
    assert!(plain.1 == reduced.1, "they differ within {bounds:?} on {program:?}");
    [all.executions, few.executions]
}

/// The first so many programs that have no step that is `ruled_out`.
fn programs(count: usize, ruled_out: fn(&Op) -> bool) -> impl Iterator<Item = Vec<Vec<Op>>> {
    let all = (0..).map(|seed| program(&mut Random(seed)));
    all.filter(move |program| !program.iter().flatten().any(ruled_out)).take(count)
}

fn assert_reduced(counts: impl Iterator<Item = [u64; 2]>) {
    let [all, few] = counts.fold([0, 0], |[all, few], [a, b]| [all + a, few + b]);
    assert!(3 * few < all, "{few} executions against {all}");
}

#[test]
fn the_reduction_loses_nothing_within_the_low_bounds() {
    let programs = programs(200, |op| matches!(op, Op::Fence | Op::HeavyFence));
    let levels = |program: Vec<_>| (0..=LAST_WITH_SHORTCUTS).map(move |it| compare(&program, it));
    assert_reduced(programs.flat_map(levels));
}

/// With no bound, the plain search would never end on a spin, which can read a stale value for ever.
#[test]
fn the_reduction_loses_nothing_with_no_bound() {
    let programs = programs(400, |op| matches!(op, Op::Spin | Op::Locked(_)));
    let is_short = |program: &Vec<Vec<Op>>| program.concat().len() <= 6;
    assert_reduced(programs.filter(is_short).map(|program| compare(&program, LEVELS.len() - 1)));
}
