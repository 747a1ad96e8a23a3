//! The program that `synclab questions` asks about. It is never graded.

use crate::mcs::McsLock;
use crate::prelude::*;
use std::mem::replace;

fn main() {
    let lock = McsLock::new(0);
    let a = || println!("{}", lock.with_lock(|v| replace(v, 1)));
    let b = || println!("{}", lock.with_lock(|v| replace(v, 2)));
    let c = || println!("{:?}", lock.try_with_lock(|v| *v));
    threads![a, b, c];
}
