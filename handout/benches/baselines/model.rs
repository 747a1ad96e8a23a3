//! Measures what the parts are compared with, on the simulated machine.
#![allow(clippy::duplicate_mod, dead_code)]

mod back_off;
#[path = "../common/locks.rs"]
mod locks;
#[path = "../common/simulated_pairs.rs"]
mod pairs;
mod queues;
mod traffic;

use kit::check;
use kit::model::sys;
use queues::{SingleLock, TwoLocks};
use traffic::{Manners, Turns as Lock};

const SOURCE: kit::harness::Source = kit::harness::Source { part: "baselines", text: "" };

const PLAIN: Manners = Manners { reads: false, backs_off: false, in_order: false };

/// The queues' lock is test-and-test-and-set, and backs off between its reads.
fn new_lock<T>(value: T) -> Lock<T> {
    Lock::new(Manners { reads: true, backs_off: true, ..PLAIN }, value)
}

fn draw_lock(new: fn() -> Lock<()>) {
    locks::draw(new, |lock, section| lock.with(|()| section()));
}

#[check]
fn test_and_set() {
    draw_lock(|| Lock::new(PLAIN, ()));
}

#[check]
fn test_and_test_and_set() {
    draw_lock(|| Lock::new(Manners { reads: true, ..PLAIN }, ()));
}

#[check]
fn back_off() {
    draw_lock(|| Lock::new(Manners { backs_off: true, ..PLAIN }, ()));
}

#[check]
fn ticket() {
    draw_lock(|| Lock::new(Manners { reads: true, in_order: true, ..PLAIN }, ()));
}

#[check]
fn single_lock_queue() {
    pairs::draw(SingleLock::new, SingleLock::push, SingleLock::pop);
}

#[check]
fn two_lock_queue() {
    pairs::draw(TwoLocks::new, TwoLocks::push, TwoLocks::pop);
}
