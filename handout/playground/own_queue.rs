//! Two pushes and a pop on your own queue. Watch its nodes with `cargo synclab steer own_queue`.

use crate::prelude::*;
use crate::queue::Queue;

fn main() {
    let queue = Queue::new();
    queue.push(1);
    threads![|| queue.push(2), || queue.push(3), || println!("{:?}", queue.pop())];
}
