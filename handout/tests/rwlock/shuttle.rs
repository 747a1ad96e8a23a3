//! `rwlock` in sampled and directed interleavings of many threads.

include!("../common/lock_shuttle.rs");

use super::lock_guards::{forget_every_guard, release_out_of_order};

use super::limits::{check_once, may_refuse};
use super::room::must_lock;
use super::subject::{Lock, READ, TRY_READ, is_left_out};
use kit::harness::note_once;
use kit::model::{Flag, Value, allow_leaks, call, now, skip_ahead, unwatched};

/// Readers hold the lock together, also when they have had to wait for a writer. No number of them
/// lets a writer in.
///
/// When a writer leaves, how many readers does it let in? What happens when your count is full?
#[check]
fn readers_share() {
    must_lock();
    for start in STARTS {
        Shuttle::runs(120).check(|| {
            let (room, arrived, all_in) = (Room::new(), Cell::new(0), Flag::default());
            let meet = || {
                arrived.update(|arrived| arrived + 1);
                if arrived.get() == 3 { all_in.set() } else { all_in.wait() }
            };
            scope(|scope| {
                let start_readers = || {
                    (0..3).for_each(|_| _ = scope.spawn(|| _ = room.visit(READ, &meet)));
                    if *start == QUEUED {
                        settle();
                    }
                };
                if *start == FREE { start_readers() } else { _ = room.visit(LOCK, &start_readers) }
            });
            // With only readers inside and no writer waiting, `Room` demands that this succeeds.
            room.play_with(QUEUED, &[&[READ], &[TRY_READ, TRY_READ]], &|| ());
        });
    }
    pile_up_read_guards();
}

/// Forgets more guards from `read` than a 16-bit count can hold, and tries to write at every count.
/// It runs in the model because `read` may rightly wait for ever.
fn pile_up_read_guards() {
    // A lock whose calls get dearer with each guard keeps a record of each, and has no count.
    const MOST_CYCLES: u64 = 200_000_000;
    check_once(format_args!("A forgets one guard from `read` after another"), &|| {
        allow_leaks();
        let lock = Lock::new(Value::new(0));
        may_refuse(&mut || {
            let mut count = 0;
            while count < 65_536 && now() < MOST_CYCLES {
                count += 1;
                skip_ahead("A has forgotten its earlier read guards");
                std::mem::forget(call(READ, || lock.read()));
                let got_in = !is_left_out(TRY) && call(TRY, || lock.try_write()).is_some();
                ensure!(!got_in, call = TRY, "`try_write` succeeded beside {count} read guards.");
            }
            if count < 65_536 {
                unwatched(|| note_once("The budget ended the pile of read guards early."));
            }
        });
    });
}

/// Readers and writers that have to wait go to sleep within 1,000 polls.
///
/// On every path through your wait loops, what does the thread's core do during a long hold?
#[check]
fn waiters_sleep() {
    let program: &[&[Op]] = &[&[LOCK, READ], &[READ, LOCK], &[READ, READ], &[LOCK, LOCK]];
    Shuttle::runs(120).check(|| Room::new().play_with(FREE, program, &all_waiters_sleep));
}

/// A stream of readers cannot keep a waiting writer out.
///
/// Once a writer waits, what happens to a reader who arrives after it?
#[check]
fn readers_do_not_starve_a_writer() {
    cannot_starve(LOCK, READ);
}

/// A stream of writers cannot keep a waiting reader out.
///
/// A writer leaves and at once comes back, before the reader that it woke has run. Who gets in?
#[check]
fn writers_do_not_starve_a_reader() {
    cannot_starve(READ, LOCK);
}

/// How the other threads keep coming back.
#[derive(Clone, Copy)]
struct Stream {
    /// How the lock is held when the waiter arrives.
    held: Op,
    /// The first thread's later calls, and those of each further thread.
    first: Op,
    others: &'static [Op],
    /// Whether a thread comes back at once, and whether it lets the others run while it is inside.
    hurried: bool,
    yields: bool,
}

/// One thread waits to get in by `wanted`, while others keep coming back by `other`. The
/// scheduler is as unkind as a fair one can be: the waiter runs only when no other thread can.
fn cannot_starve(wanted: Op, other: Op) {
    must_lock();
    let usual = Stream { held: other, first: other, others: &[], hurried: true, yields: true };
    let [two, tries]: [&[Op]; 2] =
        if is_read(other) { [&[READ; 2], &[TRY_READ]] } else { [&[LOCK; 2], &[TRY]] };
    for stream in [
        Stream { others: &two[..1], hurried: false, ..usual },
        usual,
        Stream { others: two, ..usual },
        Stream { first: tries[0], others: tries, ..usual },
        // Threads of the waiter's own kind: a writer ahead of it, or a reader that keeps coming.
        match is_read(wanted) {
            false => Stream { held: wanted, yields: false, ..usual },
            true => Stream { others: &[READ], ..usual },
        },
    ] {
        if !is_left_out(stream.first) {
            Shuttle::runs(6).nothing_spurious().check(|| wait_in(wanted, stream));
        }
    }
}

fn wait_in(wanted: Op, stream: Stream) {
    const MOST_AHEAD: u32 = 1200;
    let (room, ahead, served) = (Room::new(), Cell::new(0), Cell::new(false));
    let keep_coming = |op: Op| {
        let overtake = || {
            ahead.update(|ahead| ahead + u32::from(!served.get()));
            ensure!(
                ahead.get() < MOST_AHEAD,
                call = wanted,
                "B waits in `{wanted}`, and {MOST_AHEAD} later calls of `{op}` got in first."
            );
            if stream.yields {
                settle();
            }
        };
        // A thread of the waiter's own kind may get in first, and never lets the waiter run.
        let inside: &dyn Fn() = if op == wanted { &|| () } else { &overtake };
        for _ in (0..4 * MOST_AHEAD).take_while(|_| !served.get()) {
            if !room.visit(op, inside) || !stream.hurried {
                settle();
            }
        }
    };
    scope(|scope| {
        room.visit(stream.held, &|| {
            scope.spawn(|| _ = room.visit(wanted, &|| served.set(true))).lag();
            settle();
            stream.others.iter().for_each(|op| _ = scope.spawn(|| keep_coming(op)));
            settle();
        });
        keep_coming(stream.first);
    });
    room.close();
}
