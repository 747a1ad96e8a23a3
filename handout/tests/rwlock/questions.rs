//! The program that `synclab questions` asks about. It is never graded.

use crate::prelude::*;
use crate::rwlock::RwLock;
use std::mem::replace;

fn main() {
    let lock = RwLock::new(0);
    let a = || println!("{}", *lock.read());
    let b = || println!("{}", replace(&mut *lock.write(), 1));
    let c = || println!("{}", *lock.read());
    threads![a, b, c];
}
