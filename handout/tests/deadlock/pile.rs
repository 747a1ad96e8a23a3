//! Some mutexes under observation, and the ways to take several of them.

use crate::deadlock::{lock_all, lock_both};
use crate::mutex::{Mutex, MutexGuard};
use kit::ensure;
use kit::model::{call, is_sequential, note, pause, threads};

/// A way to take mutexes, which go by their numbers in a timeline: lock 1, lock 2 and so on.
#[derive(Clone, Copy)]
pub enum Take {
    Both(usize, usize),
    All(&'static [usize]),
    /// The check's own code, which holds each mutex while it waits for the next.
    OneByOne(&'static [usize]),
}

impl Take {
    pub fn numbers(self) -> Vec<usize> {
        match self {
            Self::Both(a, b) => vec![a, b],
            Self::All(numbers) | Self::OneByOne(numbers) => numbers.to_vec(),
        }
    }
}

/// Each mutex holds its own number. They lie in that order on the heap, in every execution.
pub struct Pile(Vec<Mutex<usize>>);

impl Pile {
    pub fn new() -> Self {
        Self((1..=4).map(Mutex::new).collect())
    }

    /// Has each thread take and release its mutexes `rounds` times.
    pub fn play(program: &[Take], rounds: usize) {
        let pile = Self::new();
        threads(program.len(), |thread| (0..rounds).for_each(|_| pile.visit(program[thread])));
    }

    pub fn mutex(&self, number: usize) -> &Mutex<usize> {
        &self.0[number - 1]
    }

    /// Takes some mutexes, checks the guards, and releases them.
    pub fn visit(&self, take: Take) {
        let (guards, wanted) = (self.take(take), take.numbers());
        let got: Vec<_> = guards.iter().map(|guard| **guard).collect();
        ensure!(got == wanted, "a call for locks {wanted:?} gave guards for {got:?}.");
        if is_sequential() {
            pause();
        }
    }

    pub fn take(&self, take: Take) -> Vec<MutexGuard<'_, usize>> {
        let numbers = take.numbers();
        let mutexes: Vec<_> = numbers.iter().map(|&number| self.mutex(number)).collect();
        note(format_args!("wants locks {numbers:?}"));
        match take {
            Take::Both(..) => {
                <[_; 2]>::from(call("lock_both", || lock_both(mutexes[0], mutexes[1]))).into()
            }
            Take::All(_) => call("lock_all", || lock_all(&mutexes)),
            Take::OneByOne(_) => {
                call("lock, one by one", || mutexes.iter().map(|mutex| mutex.lock()).collect())
            }
        }
    }
}
