//! Even seats reach left first and odd seats right. A list keeps a slot for each guard.

use crate::mutex::{Mutex, MutexGuard};

pub struct Table<F> {
    forks: Vec<Mutex<F>>,
}

impl<F> Table<F> {
    pub fn new(forks: Vec<F>) -> Self {
        Self { forks: forks.into_iter().map(Mutex::new).collect() }
    }

    pub fn dine<R>(&self, seat: usize, meal: impl FnOnce(&mut F, &mut F) -> R) -> R {
        let (left, right) = (&self.forks[seat], &self.forks[(seat + 1) % self.forks.len()]);
        if seat.is_multiple_of(2) {
            let (mut left, mut right) = (left.lock(), right.lock());
            meal(&mut left, &mut right)
        } else {
            let (mut right, mut left) = (right.lock(), left.lock());
            meal(&mut *left, &mut *right)
        }
    }
}

pub fn lock_both<'a, A, B>(
    a: &'a Mutex<A>,
    b: &'a Mutex<B>,
) -> (MutexGuard<'a, A>, MutexGuard<'a, B>) {
    assert!(!std::ptr::addr_eq(a, b), "the same mutex twice");
    loop {
        let guard_a = a.lock();
        if let Some(guard_b) = b.try_lock() {
            return (guard_a, guard_b);
        }
        drop(guard_a);
        let guard_b = b.lock();
        if let Some(guard_a) = a.try_lock() {
            return (guard_a, guard_b);
        }
    }
}

pub fn lock_all<'a, T>(mutexes: &[&'a Mutex<T>]) -> Vec<MutexGuard<'a, T>> {
    for (index, &mutex) in mutexes.iter().enumerate() {
        let earlier = mutexes[..index].iter().position(|&other| std::ptr::eq(mutex, other));
        assert!(earlier.is_none(), "entry {index} is the same mutex as an earlier one");
    }
    if mutexes.is_empty() {
        return Vec::new();
    }
    let mut busy = 0;
    'attempt: loop {
        let mut slots: Vec<_> = mutexes.iter().map(|_| None).collect();
        slots[busy] = Some(mutexes[busy].lock());
        for (index, slot) in slots.iter_mut().enumerate().filter(|(_, slot)| slot.is_none()) {
            *slot = mutexes[index].try_lock();
            if slot.is_none() {
                busy = index;
                continue 'attempt;
            }
        }
        return slots.into_iter().flatten().collect();
    }
}
