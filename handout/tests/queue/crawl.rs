//! Counts the steps in `queue`'s calls. This earns no points of its own. If it fails, so does each
//! check that calls `begin_long_run`, which would otherwise take minutes.

use crate::queue::Queue;
use kit::check;
use kit::model::{Memory, Shuttle, abandon, call, must_not_crawl};

/// No call takes thousands of steps, however long the queue is and however much it has been used.
#[check]
fn calls_stay_short() {
    Shuttle::cores(Memory::Counted).check(|| {
        let queue = Queue::new();
        must_not_crawl("two pushes and a pop", 20_000, &mut |number| {
            call("push", || queue.push(number));
            call("push", || queue.push(number));
            call("pop", || queue.pop());
        });
        // Dropping the queue is for other checks to try.
        abandon()
    });
}
