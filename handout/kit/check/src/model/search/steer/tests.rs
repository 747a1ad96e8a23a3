//! Any execution can be written as a schedule, and following that gives the same events.

use super::*;
use crate::model::given::{condvar::Condvar, mutex::Mutex};
use crate::model::machine::{Random, What};
use crate::model::search::script::{Script, Stretch};
use crate::model::search::strategy::replay::Replay;
use crate::model::sys::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use crate::model::sys::atomic::{AtomicU32, fence};
use crate::model::sys::{Arc, futex, thread};
use crate::model::{Flag, call, each, pause, scope};
use std::collections::BTreeSet;
use synclab_verdict::steering::Length;

const KINDS: usize = 17;
const WEAK: Settings = Settings { memory: Memory::Weak, patience: 40, ..Settings::DEFAULT };

/// Runs a list of operations in each thread. The last list runs before the threads start.
fn play(program: &[Vec<usize>]) {
    let ([word, gate], flag) = (<[AtomicU32; 2]>::default(), Flag::default());
    let (shared, lock, bell, first) =
        (Arc::new(0), Mutex::new(()), Condvar::new(), thread::current());
    let run = |kind| match kind {
        0 => _ = word.load(Relaxed),
        1 => word.store(1, Relaxed),
        2 => _ = word.compare_exchange_weak(0, 2, Release, Relaxed),
        3 => fence(Acquire),
        4 => drop(Arc::clone(&shared)),
        5 => _ = (0..9).find(|_| word.load(Relaxed) == 1),
        6 => fence(SeqCst),
        7 => drop(lock.lock()),
        8 => {
            while gate.load(Acquire) == 0 {
                fence(Acquire);
            }
        }
        9 | 10 => futex::wait(&gate, 0),
        11 => futex::wake_one(&raw const gate),
        12 => thread::park(),
        13 => drop(bell.wait(lock.lock())),
        14 => flag.wait(),
        15 => pause(),
        _ => {
            while gate.fetch_add(2, Relaxed) & 1 == 0 {
                gate.fetch_sub(2, Relaxed);
            }
        }
    };
    let run = |kinds: &[usize]| each(kinds, |kind| call("call", || run(kind)));
    let [own, others @ .., before] = program else { unreachable!() };
    run(before);
    scope(|scope| {
        others.iter().for_each(|kinds| _ = scope.spawn(|| run(kinds)));
        scope.spawn(|| {
            futex::wake_one(&raw const gate);
            gate.fetch_or(1, Release);
            flag.set();
            first.unpark();
            bell.notify_all();
            futex::wake_all(&raw const gate);
        });
        run(own);
    });
}

/// What the last execution did, event by event.
fn events() -> Vec<String> {
    with(|machine| {
        let describe = |what: &What| match what {
            What::Atomic(it) => format!("{:?}", (it.id, it.read, it.wrote.map(|it| it.0))),
            What::Wake(_, woken, _) => format!("{woken:?}"),
            other => format!("{:?}", std::mem::discriminant(other)),
        };
        let events = machine.events.iter();
        events
            .map(|it| format!("{:?}", (it.tick, it.thread, it.site, describe(&it.what))))
            .collect()
    })
}

/// Follows the schedule of the last execution, by way of its text, and compares.
fn follow_the_last(steering: Steering<'_>, fails: bool) -> Schedule {
    let (expected, whole) = (events(), with(|machine| machine.whole_schedule()));
    for schedule in [with(|machine| machine.schedule()), whole.clone()] {
        let typed = schedule.to_string().parse().unwrap();
        let (ran, misfit) = steering.run(steering.plan(&typed, false), &typed, &Then::Finish);
        assert_eq!((misfit, matches!(ran, Ran::Failed(_))), (None, fails), "{schedule}");
        assert_eq!(events(), expected, "{schedule}");
    }
    whole
}

#[test]
fn a_printed_schedule_gives_the_same_events() {
    let mut met = BTreeSet::new();
    for seed in 0..3000 {
        let random = &mut Random(seed);
        let mut ops =
            |most, kinds| Vec::from_iter((0..random.below(most)).map(|_| random.below(kinds)));
        let program = [ops(4, KINDS), ops(4, KINDS), ops(4, KINDS), ops(3, 8)];
        let scenario = &|| play(&program);
        let settings = Settings { gaps: seed % 3 == 0, all_seq_cst: seed % 5 == 0, ..WEAK };
        let skipped = vec![Stretch { thread: 1, number: seed as u32 % 8 }];
        let script = Script { skipped, ..Script::default() };
        // Its first execution is the plain one, and the others are random.
        let plan = Plan { runs: 2 + seed % 3, ..Plan::unlimited(scenario, settings) };
        let fails = on_shuttle::run(plan, &mut Replay::new(&script, Random(seed))).is_err();
        let schedule = follow_the_last(Steering::new(scenario, WEAK), fails);

        met.extend(schedule.rules.iter().map(|rule| format!("{rule:?}")));
        for Turn { length, choice, .. } in schedule.turns {
            let kinds = [
                ("fails", fails),
                ("left out", !schedule.left_out.is_empty()),
                ("between steps", matches!(length, Length::Exactly(..))),
                ("stale", choice.older > 0),
                ("spurious", choice.spurious),
                ("sleeper", choice.wakes.is_some()),
            ];
            met.extend(kinds.iter().filter(|it| it.1).map(|it| it.0.to_owned()));
        }
    }
    assert_eq!(met.len(), 9, "{met:?}");
}

/// Clicks at random, as on the steering page: every option on offer can be taken.
#[test]
fn each_option_can_be_taken() {
    for seed in 0..150 {
        let random = &mut Random(seed);
        let mut ops = || Vec::from_iter((0..3).map(|_| random.below(KINDS)));
        let program = [ops(), ops(), ops(), Vec::new()];
        let scenario = &|| play(&program);
        let (steering, mut schedule) = (Steering::new(scenario, WEAK), Schedule::default());
        let mut expected = None;
        for _ in 0..25 {
            let mut execution = steering.describe(&schedule, &Then::Pause);
            assert_eq!(execution.misfit, None, "seed {seed}: {schedule}");
            if execution.end != End::Paused {
                break;
            }
            let steps: u64 = execution.threads.iter().map(|it| it.steps).sum();
            assert_eq!(expected.unwrap_or(steps), steps, "seed {seed}: {schedule}");
            steering.look_ahead(&mut execution);
            let options = Vec::from_iter(execution.threads.iter().flat_map(|it| &it.options));
            let turn = options[random.below(options.len())].turn;
            expected = Some(steps + u64::from(turn.length == Length::Steps(1)));
            schedule = execution.schedule;
            schedule.turns.push(turn);
        }
    }
}
