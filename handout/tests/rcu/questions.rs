//! The program that `synclab questions` asks about. It is never graded.

use crate::prelude::*;
use crate::rcu::Rcu;

fn main() {
    let rcu = Rcu::new(0);
    let a = || println!("{}", *rcu.reader().read());
    let b = || rcu.update(|old| old + 1);
    let c = || rcu.synchronize();
    threads![a, b, c];
}
