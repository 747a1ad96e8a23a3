//! A monitor hands out both forks at once. The lists only ever try, and wait with empty hands for
//! the mutex that was in the way to come free.

use crate::condvar::Condvar;
use crate::mutex::{Mutex, MutexGuard};
use std::collections::BTreeSet;

pub struct Table<F> {
    forks: Mutex<Vec<Option<F>>>,
    returned: Condvar,
}

struct Meal<'a, F> {
    table: &'a Table<F>,
    forks: [(usize, Option<F>); 2],
}

impl<F> Table<F> {
    pub fn new(forks: Vec<F>) -> Self {
        Self { forks: Mutex::new(forks.into_iter().map(Some).collect()), returned: Condvar::new() }
    }

    pub fn dine<R>(&self, seat: usize, meal: impl FnOnce(&mut F, &mut F) -> R) -> R {
        let mut forks = self.forks.lock();
        let wanted = [seat, (seat + 1) % forks.len()];
        while wanted.iter().any(|&fork| forks[fork].is_none()) {
            forks = self.returned.wait(forks);
        }
        let mut held = Meal { table: self, forks: wanted.map(|fork| (fork, forks[fork].take())) };
        drop(forks);
        let [(_, Some(left)), (_, Some(right))] = &mut held.forks else { unreachable!() };
        meal(left, right)
    }
}

impl<F> Drop for Meal<'_, F> {
    fn drop(&mut self) {
        let mut forks = self.table.forks.lock();
        for (place, fork) in &mut self.forks {
            forks[*place] = fork.take();
        }
        self.table.returned.notify_all();
    }
}

pub fn lock_both<'a, A, B>(
    a: &'a Mutex<A>,
    b: &'a Mutex<B>,
) -> (MutexGuard<'a, A>, MutexGuard<'a, B>) {
    assert!(!std::ptr::addr_eq(a, b), "cannot lock the same mutex twice");
    loop {
        let first = a.lock();
        if let Some(second) = b.try_lock() {
            return (first, second);
        }
        drop(first);
        drop(b.lock());
    }
}

pub fn lock_all<'a, T>(mutexes: &[&'a Mutex<T>]) -> Vec<MutexGuard<'a, T>> {
    let distinct: BTreeSet<_> = mutexes.iter().map(|&mutex| std::ptr::from_ref(mutex)).collect();
    assert_eq!(distinct.len(), mutexes.len(), "cannot lock the same mutex twice");
    loop {
        let guards: Vec<_> = mutexes.iter().map_while(|mutex| mutex.try_lock()).collect();
        let Some(busy) = mutexes.get(guards.len()) else { return guards };
        drop(guards);
        drop(busy.lock());
    }
}
