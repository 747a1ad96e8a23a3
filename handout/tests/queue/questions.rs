//! The program that `synclab questions` asks about. It is never graded.

use crate::prelude::*;
use crate::queue::Queue;

fn main() {
    let queue = Queue::new();
    let push_and_pop = |value| {
        queue.push(value);
        println!("{:?}", queue.pop());
    };
    let (a, b) = (|| push_and_pop(1), || push_and_pop(2));
    let c = || println!("{:?}", queue.pop());
    threads![a, b, c];
}
