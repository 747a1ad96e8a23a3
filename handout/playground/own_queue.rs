//! Pushes and pops on your own queue. Watch its nodes with `cargo synclab steer own_queue`.

use crate::prelude::*;
use crate::queue::Queue;

fn main() {
    let queue = Queue::new();
    queue.push(1);
    let pop = || println!("{:?}", queue.pop());
    let push_and_pop = |value| {
        queue.push(value);
        pop();
    };
    threads![|| push_and_pop(2), || push_and_pop(3), pop];
}
