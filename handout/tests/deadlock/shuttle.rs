//! `deadlock` in sampled and directed interleavings of many threads.

use super::dinner::Dinner;
use super::pile::Take::{All, Both, OneByOne};
use super::pile::{Pile, Take};
use super::unusual::{
    dine_at_two_tables, forget_the_guards, hold_up_a_lawyer, hold_up_a_taker, seat_a_crowd,
};
use kit::harness::panic_message;
use kit::model::{
    Flag, Memory, Shuttle, Status, Worker, leak_must_not_grow, returned, scope, settle,
};
use kit::{check, ensure, fail};
use std::cell::Cell;

/// At a table of any size every lawyer gets to eat, and never beside a neighbour, even if one is
/// held up or eats at two tables at once.
///
/// If every lawyer picks up one fork at the same moment, who can get a second?
#[check]
fn any_table_is_safe() {
    for seats in 2..=7 {
        Shuttle::runs(60).check(|| Dinner::play(seats, 2));
        Shuttle::runs(30).memory(Memory::Weak).check(|| Dinner::play(seats, 2));
    }
    // A large table is in danger only when its lawyers move in step, which chance seldom does.
    for seats in (2..=12).chain([33, 70]) {
        Shuttle::cores(Memory::Counted).check(|| {
            let dinner = &Dinner::new(seats);
            scope(|scope| {
                let lawyers: Vec<_> =
                    (0..seats).map(|seat| scope.spawn(move || dinner.eat(seat, &|| ()))).collect();
                move_in_step(&lawyers);
            });
        });
    }
    hold_up_a_lawyer();
    dine_at_two_tables();
    seat_a_crowd();
    leak_must_not_grow(&|meals| Dinner::play(3, meals));
}

/// Any lawyers of whom no two are neighbours can all eat at the same time.
///
/// During one meal, what do you hold besides its two forks? How many can its end let in?
#[check]
fn lawyers_apart_eat_together() {
    for seats in 4..=7 {
        let is_apart = |set: &usize| set & (set >> 1 | set << (seats - 1)) == 0;
        for set in (0..1 << seats).filter(is_apart).filter(|set| set.count_ones() > 1) {
            let party: Vec<_> = (0..seats).filter(|seat| set >> seat & 1 == 1).collect();
            for earlier in [None, Some(party[0] + 1)] {
                Shuttle::runs(6).check(|| eat_together(seats, &party, earlier));
            }
        }
    }
    for first in [0, 1] {
        let party: Vec<_> = (first..140).step_by(2).collect();
        Shuttle::cores(Memory::Counted).check(|| eat_together(140, &party, None));
    }
}

/// Many threads that name overlapping mutexes in any order all get them, with the guards in the
/// order given, even beside code that takes them one by one.
///
/// After a failed attempt, which mutex do you start from, and where does its guard end up?
#[check]
fn any_orders_all_finish() {
    let programs: [&[Take]; 5] = [
        &[Both(1, 2), Both(2, 3), Both(3, 1)],
        &[All(&[1, 2, 3]), All(&[2, 3, 1]), All(&[3, 1, 2]), Both(2, 1)],
        &[All(&[2, 4, 1, 3]), Both(1, 4), OneByOne(&[4, 3, 2, 1]), OneByOne(&[3, 1])],
        &[All(&[2, 4, 1, 3]), Both(4, 1), OneByOne(&[1, 2, 3, 4]), All(&[3])],
        &[All(&[1, 2, 3, 4]), All(&[4, 2]), OneByOne(&[2, 4, 1, 3]), Both(3, 1)],
    ];
    for program in programs {
        Shuttle::runs(120).check(|| Pile::play(program, 2));
        leak_must_not_grow(&|rounds| Pile::play(program, rounds));
    }
    hold_up_a_taker();
    forget_the_guards();
}

/// While another thread holds one of the mutexes, the caller sleeps within 1,000 polls.
///
/// After a failed attempt, which mutex do you wait for? Is it the one that was in the way?
#[check]
fn a_waiter_sleeps() {
    keep_out(&|_, waiter, held| {
        ensure!(
            waiter.status() == Status::Asleep,
            "while lock {held} stays held, {waiter} keeps its core busy instead of sleeping."
        );
    });
}

/// While the caller sleeps, it holds none of the mutexes.
///
/// On every path to a call that can sleep, which guards are still alive?
#[check]
fn a_sleeper_holds_nothing() {
    keep_out(&|pile, waiter, held| {
        let is_taken = |&number: &usize| number != held && pile.mutex(number).try_lock().is_none();
        if waiter.status() == Status::Asleep
            && let Some(taken) = (1..=4).find(is_taken)
        {
            fail!(Promise, "{waiter} holds lock {taken} while it sleeps.");
        }
    });
}

/// Given one mutex twice, a call panics with a message that contains `same mutex`, and leaves every
/// mutex free.
///
/// What would your loop do with such a list? Need the two be next to each other?
#[check]
fn a_repeat_is_refused() {
    let repeats =
        [Both(1, 1), All(&[1, 1]), All(&[1, 2, 1]), All(&[4, 2, 1, 3, 2]), All(&[1, 3, 3])];
    for take in repeats {
        Shuttle::runs(1).most_steps(20_000).check(|| {
            let pile = Pile::new();
            // A call that is not written yet is reported here, as what it is.
            pile.visit(if matches!(take, Both(..)) { Both(1, 2) } else { All(&[1, 2]) });
            kit::model::forget_trace();
            let message = panic_message(&mut || drop(pile.take(take)));
            returned();
            let Some(message) = message else {
                fail!(Promise, "a call for locks {:?} returned.", take.numbers());
            };
            ensure!(message.contains("same mutex"), "the panic says only: {message}");
            let taken = (1..=4).find(|&number| pile.mutex(number).try_lock().is_none());
            ensure!(taken.is_none(), "after the panic, a mutex is still held.");
        });
    }
}

/// Seats a `party` that lingers over its meal, perhaps while an `earlier` lawyer is still eating.
fn eat_together(seats: usize, party: &[usize], earlier: Option<usize>) {
    let (dinner, done, eating) = (&Dinner::new(seats), &Flag::default(), &Cell::new(0));
    let linger = &|| {
        eating.update(|eating| eating + 1);
        done.wait();
    };
    scope(|scope| {
        let arrive = || {
            party.iter().for_each(|&seat| _ = scope.spawn(move || dinner.eat(seat, linger)));
            settle();
        };
        match earlier {
            Some(seat) => dinner.eat(seat, &arrive),
            None => arrive(),
        }
        settle();
        let eating = eating.get();
        ensure!(eating == party.len(), "with only seats {party:?} taken, {eating} of them eat.");
        done.set();
    });
}

/// Lets each thread take one step in turn, a dozen times, and then run freely.
fn move_in_step(workers: &[Worker]) {
    workers.iter().for_each(|worker| worker.stop_after(0));
    for _ in 0..12 {
        settle();
        for worker in workers {
            worker.resume();
            worker.stop_after(0);
        }
    }
    workers.iter().for_each(|worker| _ = worker.resume());
}

/// Always holds one of the mutexes that a waiter wants, a different one each time that it has come
/// to rest. `inspect` gets the waiter, and the number of the one that is held.
fn keep_out(inspect: &dyn Fn(&Pile, Worker, usize)) {
    let lists = [All(&[1]), All(&[2, 1]), All(&[1, 2, 3]), All(&[3, 1, 4, 2])];
    for take in [Both(1, 2), Both(2, 1)].into_iter().chain(lists) {
        let numbers = take.numbers();
        for first in 0..numbers.len() {
            // Long enough to outlast a design that changes its ways after some failures.
            let turns = if first == 0 && numbers.len() > 1 { 70 } else { numbers.len() };
            let order = numbers.iter().copied().cycle().skip(first).take(turns);
            Shuttle::runs(1).check(|| {
                let pile = Pile::new();
                scope(|scope| {
                    let mut _guard = pile.mutex(numbers[first]).lock();
                    let waiter = scope.spawn(|| pile.visit(take));
                    for (turn, held) in order.clone().enumerate() {
                        if turn > 0 {
                            // If the waiter has it, `inspect` has seen all that there is to see.
                            let Some(next) = pile.mutex(held).try_lock() else { break };
                            _guard = next;
                        }
                        settle();
                        inspect(&pile, waiter, held);
                    }
                });
            });
        }
    }
}
