//! `queue` on one thread.

use crate::queue::Queue;
use kit::generate::{Op, blame, sequences};
use kit::harness::{about_safety, describe};
use kit::real::payload::{Empty, Odd, Payload, Wide};
use kit::real::{
    Value, all_dropped, begin_long_run, during_drop, frees_everything, growth, panic_in_drop,
    repeat,
};
use kit::{check, ensure, ensure_safe, fail};
use std::collections::VecDeque;

const PUSH: Op = "push";
const POP: Op = "pop";

/// Any sequence of calls, on two queues, gives the answers that `VecDeque`s would.
///
/// What do the head and the tail point at when the queue has just become empty?
#[check]
fn any_sequence_of_calls_works() {
    about_safety(compare_with_deques);
}

fn compare_with_deques() {
    let ops = &[PUSH, POP, PUSH, POP, "switch to the other queue"];
    sequences(ops, &|sequence| {
        let mut queues = [(); 2].map(|()| (Queue::new(), VecDeque::new()));
        for (number, &op) in (0..).zip(sequence) {
            let (queue, model) = &mut queues[0];
            match op {
                PUSH => {
                    queue.push(Value::new(number));
                    model.push_back(number);
                }
                POP => match (queue.pop().map(|value| value.get()), model.pop_front()) {
                    (got, wanted) if got == wanted => {}
                    (got, wanted) => {
                        return Err(blame(
                            POP,
                            format_args!("`pop` gave {got:?}, not {wanted:?}."),
                        ));
                    }
                },
                _ => queues.swap(0, 1),
            }
        }
        Ok(())
    });
}

/// The queue is unbounded, and holds values of any size and alignment. Any number of them can pass
/// through it, because a popped node is reused or freed.
///
/// How many nodes can your pointers tell apart? What becomes of a node once it has been popped?
#[check]
fn holds_any_number_of_anything() {
    begin_long_run();
    describe(format_args!("70,000 values go in and come out, and then 70,000 pops find nothing"));
    // With values of a word's size, any bits at all may be a value.
    let (queue, word) = (Queue::new(), |number: u64| number.wrapping_sub(2));
    repeat(70_000, |number| queue.push(word(number)));
    repeat(70_000, |number| {
        ensure_safe!(queue.pop() == Some(word(number)), "value {number} came out wrong.");
    });
    repeat(70_000, |_| ensure_safe!(queue.pop().is_none(), "an empty queue gave a value."));
    queue.push(1);
    ensure_safe!(queue.pop() == Some(1), "the next value did not come out.");
    pass_through::<Empty>();
    pass_through::<Odd>();
    pass_through::<Wide>();
    describe(format_args!("one thread pushes {BATCH} values and pops them, again and again"));
    must_stay_bounded(growth(|measure| {
        let queue = Queue::new();
        for _ in 0..150 {
            repeat(BATCH, |number| queue.push(number));
            repeat(BATCH, |_| _ = queue.pop());
            measure();
        }
    }));
}

/// The greatest length of a queue whose memory is measured.
pub const BATCH: u64 = 2000;

/// Fails if the `most` bytes that such a queue took are too many.
pub fn must_stay_bounded(most: u64) {
    const LIMIT: u64 = (1 << 20) + 512 * BATCH;
    if most > LIMIT {
        let [most, limit] = [most, LIMIT].map(|bytes| bytes.div_ceil(1024));
        fail!(
            Growth,
            "{most} KiB were live at a length of at most {BATCH}; the limit is {limit} KiB."
        );
    }
}

/// Fills a queue with `T`s and empties it, fills it again and drops it.
fn pass_through<T: Payload>() {
    describe(format_args!("the queue holds {}", T::NAME));
    let queue = Queue::new();
    let fill = || _ = repeat(256, |number| queue.push(T::new(number as u8)));
    fill();
    for number in 0..256 {
        let popped = queue.pop().map(|value| value.verify(number as u8));
        ensure_safe!(popped.is_some(), "256 values went in, and only {number} came out.");
    }
    ensure_safe!(
        queue.pop().is_none(),
        call = POP,
        "`pop` gave a value after all 256 had come out."
    );
    fill();
    drop(queue);
    all_dropped();
}

/// Every value is dropped exactly once, popped or not, even if a destructor panics or uses another
/// queue. No node leaks, except after a panic.
#[kit::answers_for_leaks]
#[check(never_used(0, 0), emptied(3, 3), half_full(5, 2))]
fn drops_each_value_once(pushes: u64, pops: u64) {
    let used_queue = || {
        let queue = Queue::new();
        (0..pushes).for_each(|number| queue.push(Value::new(number)));
        (0..pops).for_each(|_| drop(queue.pop()));
        queue
    };
    frees_everything(&|| {
        let _queue = used_queue();
        let (live, left) = (Value::live(), (pushes - pops).cast_signed());
        ensure!(live == left, "{left} values are in the queue, and {live} have not been dropped.");
    });
    // The first drops are those of the popped values, and the rest come as the queue drops.
    for earlier in 0..pushes as u32 {
        describe(format_args!("the destructor of value {earlier} uses another queue"));
        during_drop(earlier, use_another_queue, &mut || drop(used_queue()));
        all_dropped();
    }
    for earlier in 0..pushes as u32 {
        describe(format_args!("the destructor of value {earlier} panics"));
        panic_in_drop(earlier, &mut || drop(used_queue()));
        use_another_queue();
    }
}

fn use_another_queue() {
    let queue = Queue::new();
    (0..3).for_each(|number| queue.push(Value::new(number)));
    let first = queue.pop().map(|value| value.get());
    ensure_safe!(
        first == Some(0),
        call = POP,
        "another queue's `pop` gave {first:?}, not Some(0)."
    );
}

/// The queue is `Send` and `Sync` exactly when `std`'s `Mutex` is. Lifetimes are the stub's, and
/// nothing that can write a `T` is covariant in it.
///
/// Through a shared queue, can a value move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    Queue::new().push(0_u64);
    kit::bounds::require(&include!("claims.rs"));
}
