//! `priority` under a scheduler that always runs a most urgent thread.

use super::lock_guards::{forget_every_guard, release_out_of_order};
use super::lock_limits::{hold_many_locks, serve_a_crowd, stall_calls};
use super::room::{FREE, Room, STARTS, must_lock};
use super::stage::Cue::{Lock, StandBy, Try, Unlock};
use super::stage::{Cue, Stage};
use super::subject::{LOCK, OPS, TRY};
use kit::generate::{Program, Programs};
use kit::harness::require_written;
use kit::model::sys::scheduler::Priority;
use kit::model::{Memory, Shuttle, Status, Worker, scope, settle, skip_ahead};
use kit::{check, fail};

/// Any mix of calls behaves as one at a time would, even when a sleep ends for no reason, a call is
/// held up, hundreds wait or a guard is forgotten.
///
/// After each step that can fail or return early, do you look again? Is what you read earlier in
/// the call still true?
#[check]
fn any_program_behaves() {
    require_written(OPS);
    let run = &|program: &Program| Room::play(program.start, &program.threads);
    let programs = Programs { starts: STARTS, ops: OPS, run };
    programs.check_with_shuttle(20, Shuttle::runs(24));
    programs.check_with_shuttle(20, Shuttle::runs(24).memory(Memory::Weak));
    stall_calls();
    forget_every_guard();
    release_out_of_order();
    hold_many_locks();
    serve_a_crowd();
}

/// A waiter goes to sleep within 1,000 polls, and `try_lock` never waits for the holder.
///
/// On every path through your wait loop, what does the thread's core do during a long hold?
#[check]
fn only_lock_waits_and_it_sleeps() {
    require_written(OPS);
    let all_waiters_sleep = || {
        settle();
        if let Some(spinner) = Worker::all().find(|worker| worker.status() == Status::Spinning) {
            fail!(
                Promise,
                "{spinner} has polled well over 1,000 times, and has not gone to sleep."
            );
        }
    };
    Shuttle::runs(36)
        .check(|| Room::new().play_with(FREE, &[&[LOCK; 2][..]; 3], &all_waiters_sleep));
    Shuttle::runs(120).check(|| {
        let room = Room::new();
        scope(|scope| {
            let trier = scope.spawn(|| (0..2).for_each(|_| _ = room.visit(TRY, &|| ())));
            room.visit(LOCK, &|| trier.join());
        });
    });
}

/// A medium thread cannot delay a high one behind a low holder, at whatever step the low one was
/// preempted.
///
/// If the low thread is preempted just here, does the high one know whom to boost? Once you have
/// given up your boost, is there anything left that the high thread needs from you?
#[check]
fn a_medium_thread_cannot_delay_a_high_one() {
    const LOW: usize = 0;
    const MEDIUM: usize = 1;
    const HIGH: usize = 2;
    const OTHER: usize = 3;
    // What has happened already, what the low thread is doing, and what another has yet to do.
    type Scene = (&'static [(usize, Cue)], &'static [Cue], &'static [Cue]);
    let scenes: [Scene; 8] = [
        (&[(LOW, Lock(0))], &[Unlock(0)], &[]),
        (&[], &[Lock(0), Unlock(0)], &[]),
        (&[], &[Try(0), Unlock(0)], &[]),
        (&[(LOW, Lock(0)), (OTHER, Lock(0))], &[Unlock(0)], &[Unlock(0)]),
        (&[(OTHER, Lock(0))], &[Lock(0), Unlock(0)], &[Unlock(0)]),
        (&[(LOW, Lock(1)), (LOW, Lock(0)), (OTHER, Lock(1))], &[Unlock(1), Unlock(0)], &[]),
        (&[(OTHER, Lock(1)), (LOW, Lock(0))], &[Lock(1), Unlock(1), Unlock(0)], &[Unlock(1)]),
        (&[(LOW, Lock(1)), (OTHER, Lock(0)), (OTHER, Lock(1))], &[Unlock(1)], &[Unlock(0)]),
    ];
    must_lock();
    for (index, (before, low, other)) in scenes.into_iter().enumerate() {
        // The other thread is less urgent than the low one, or more.
        for others_priority in if index < 3 { &[5][..] } else { &[5, 15] } {
            Shuttle::runs(2).check_every_stop(|steps| {
                Stage::play(&[10, 20, 30, *others_priority], 2, |stage| {
                    set_the_scene(stage, before);
                    stage.worker(LOW).stop_after(steps);
                    stage.tell(LOW, low);
                    settle();
                    stage.tell(OTHER, other);
                    stage.tell(MEDIUM, &[StandBy(HIGH)]);
                    stage.tell(HIGH, &[Lock(0), Unlock(0)]);
                    let stopped = stage.worker(LOW).resume();
                    settle();
                    stopped
                })
            });
        }
    }
}

/// The boost follows a chain of waiting holders to its end, however long it is and in whatever
/// order it formed, and goes away as the chain unwinds.
///
/// What if the holder that you boost is itself waiting? What if you carry a boost when you wait?
#[check]
fn the_boost_follows_a_chain() {
    must_lock();
    for length in [2, 3, 4, 6, 70] {
        let shuttle = if length < 8 { Shuttle::runs(6) } else { Shuttle::cores(Memory::Counted) };
        let priorities: Vec<_> = (0..length).map(|actor| 3 * actor as Priority).collect();
        for from_the_top in [false, true] {
            shuttle.check(|| {
                Stage::play(&priorities, length, |stage| {
                    (0..length).for_each(|actor| stage.step(actor, Lock(actor)));
                    skip_ahead("B holds mutex 0, the more urgent C mutex 1, and so on");
                    for link in 1..length {
                        let actor = if from_the_top { length - link } else { link };
                        stage.step(actor, Lock(actor - 1));
                    }
                    (0..length).for_each(|actor| stage.step(actor, Unlock(actor)));
                });
            });
        }
    }
}

/// A thread that holds several locks and releases them in any order always runs at the priority of
/// the most urgent thread that still waits for it, or else at its own.
///
/// When you release one lock, is the priority that you had when you took it still the right one?
#[check]
fn locks_can_be_released_in_any_order() {
    must_lock();
    for releases in ORDERS {
        for arrivals in ORDERS {
            // Waiters come once the holder has all its locks, or as it takes each.
            for early in [false, true] {
                Shuttle::runs(1).check(|| {
                    Stage::play(&[10, 20, 30, 40], 3, |stage| {
                        for (lock, waiter) in arrivals.into_iter().enumerate() {
                            stage.step(0, if lock == 1 { Try(lock) } else { Lock(lock) });
                            early.then(|| stage.step(1 + waiter, Lock(lock)));
                        }
                        for (lock, waiter) in arrivals.into_iter().enumerate().filter(|_| !early) {
                            stage.step(1 + waiter, Lock(lock));
                        }
                        releases.into_iter().for_each(|lock| stage.step(0, Unlock(lock)));
                    });
                });
            }
        }
    }
}

/// Of the threads that wait for a lock, a most urgent one gets it next. Inherited priority counts.
///
/// Can a waiter's priority change after it has joined the line?
#[check]
fn the_most_urgent_waiter_goes_next() {
    must_lock();
    for arrivals in ORDERS {
        for boosted in [None, Some(1), Some(2)] {
            Shuttle::runs(6).check(|| {
                Stage::play(&[10, 20, 30, 40, 50], 2, |stage| {
                    stage.step(0, Lock(0));
                    boosted.inspect(|&actor| stage.step(actor, Lock(1)));
                    arrivals.into_iter().for_each(|waiter| stage.step(1 + waiter, Lock(0)));
                    boosted.inspect(|_| stage.step(4, Lock(1)));
                    while let Some(holder) = stage.holder(0) {
                        stage.step(holder, Unlock(0));
                    }
                });
            });
        }
    }
}

/// After any story of locking and unlocking, even with calls that overlap, each thread runs at
/// exactly the priority that it is due.
///
/// Which events change who waits for whom? Do you work out the boosts again after each of them?
#[check]
fn any_story_leaves_the_right_priorities() {
    must_lock();
    for story in 0..120 {
        Shuttle::runs(1).check(|| tell(story, [0, 1, 2, 100, 200, 254]));
    }
}

/// Makes up and plays the story with this number, for actors whose priorities are among `levels`.
fn tell(story: u64, levels: [Priority; 6]) {
    let mut random = Random(story);
    let priorities = [(); 5].map(|()| levels[random.roll(6)]);
    Stage::play(&priorities, LOCKS, |stage| {
        for _ in 0..24 {
            let actors = [random.roll(5), random.roll(5)];
            let cues = actors.map(|actor| make_up_a_cue(stage, actor, &mut random));
            match cues {
                [Some(first), Some(second)] if story % 2 == 1 && actors[0] != actors[1] => {
                    // The second cue comes partway through the first.
                    stage.worker(actors[0]).stop_after(random.roll(16) as u32);
                    stage.tell(actors[0], &[first]);
                    settle();
                    stage.tell(actors[1], &[second]);
                    stage.worker(actors[0]).resume();
                    settle();
                    stage.inspect();
                }
                [Some(cue), _] => stage.step(actors[0], cue),
                [None, _] => {}
            }
        }
    });
}

const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
const LOCKS: usize = 4;

/// Follows cues without judging the priorities, which is other checks' business.
fn set_the_scene(stage: &Stage, cues: &[(usize, Cue)]) {
    for &(actor, cue) in cues {
        stage.tell(actor, &[cue]);
        settle();
    }
}

/// Something that `actor` can do next. It waits for locks only in rising order, so never for ever.
fn make_up_a_cue(stage: &Stage, actor: usize, random: &mut Random) -> Option<Cue> {
    let lock = random.roll(LOCKS);
    if stage.awaited(actor).is_some() {
        None
    } else if stage.holder(lock) == Some(actor) {
        Some(Unlock(lock))
    } else if stage.held(actor).all(|held| held < lock) && random.roll(4) > 0 {
        Some(Lock(lock))
    } else {
        Some(Try(lock))
    }
}

/// The same rolls for the same seed, on every machine.
struct Random(u64);

impl Random {
    fn roll(&mut self, sides: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % sides
    }
}
