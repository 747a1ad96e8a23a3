//! `queue` on one thread.

use crate::queue::Queue;
use kit::bounds::{Both, Neither, OnlySend, OnlySync};
use kit::generate::sequences;
use kit::real::{Value, frees_everything, repeat};
use kit::{bounds, check, ensure, rstest};
use std::collections::VecDeque;

/// Any sequence of calls, on two queues, gives the answers that `VecDeque`s would.
///
/// What do the head and the tail point at when the queue has just become empty?
#[check]
fn any_sequence_of_calls_works() {
    let ops = &["push", "pop", "push", "pop", "switch to the other queue"];
    sequences(ops, &|sequence| {
        let mut queues = [(); 2].map(|()| (Queue::new(), VecDeque::new()));
        for (number, &op) in (0..).zip(sequence) {
            let (queue, model) = &mut queues[0];
            match op {
                "push" => {
                    queue.push(Value::new(number));
                    model.push_back(number);
                }
                "pop" => match (queue.pop().map(|value| value.get()), model.pop_front()) {
                    (got, wanted) if got == wanted => {}
                    (got, wanted) => return Err(format!("`pop` gave {got:?}, not {wanted:?}.")),
                },
                _ => queues.swap(0, 1),
            }
        }
        Ok(())
    });
}

/// The queue is unbounded, and holds values of any size.
///
/// How many nodes can your pointers tell apart?
#[check]
fn holds_any_number_of_anything() {
    #[derive(Debug, PartialEq)]
    #[repr(align(256))]
    struct Wide(String);

    fn fill_and_empty<T: Send + Sync + PartialEq + 'static>(count: u64, make: fn(u64) -> T) {
        let queue = Queue::new();
        let count = repeat(count, |number| queue.push(make(number)));
        (0..count).for_each(|n| {
            kit::real::alive();
            ensure!(queue.pop() == Some(make(n)), "value {n} of {count} came out wrong.")
        });
        ensure!(queue.pop().is_none(), "`pop` gave a value after all {count} had come out.");
    }
    fill_and_empty(70_000, Box::new);
    fill_and_empty(100, |_| ());
    fill_and_empty(100, |number| Wide(number.to_string()));
}

/// Every value is dropped exactly once, popped or not, and no node leaks.
#[check]
#[rstest]
#[case::never_used(0, 0)]
#[case::emptied(3, 3)]
#[case::half_full(4, 2)]
fn drops_each_value_once(#[case] pushes: u64, #[case] pops: u64) {
    frees_everything(&|| {
        let queue = Queue::new();
        (0..pushes).for_each(|number| queue.push(Value::new(number)));
        (0..pops).for_each(|_| drop(queue.pop()));
        let (live, left) = (Value::live(), (pushes - pops).cast_signed());
        ensure!(live == left, "{left} values are in the queue, and {live} have not been dropped.");
    });
}

/// The queue is `Send` and `Sync` exactly when `std`'s `Mutex` is.
///
/// Through a shared queue, can a value move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    Queue::new().push(0);
    bounds! {
        Queue<Both>: Send; Queue<Both>: Sync;
        Queue<OnlySend>: Send; Queue<OnlySend>: Sync;
        Queue<OnlySync>: !Send; Queue<OnlySync>: !Sync;
        Queue<Neither>: !Send; Queue<Neither>: !Sync;
    }
}
