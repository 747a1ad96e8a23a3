//! The program that `synclab questions` asks about. It is never graded.

use crate::counter::Counter;
use crate::prelude::*;

fn main() {
    let counter = Counter::new(0);
    let a = || println!("{:?}", counter.add_up_to(2, 4));
    let b = || println!("{:?}", counter.add_up_to(3, 4));
    let c = || println!("{} {}", counter.add(1), counter.get());
    threads![a, b, c];
}
