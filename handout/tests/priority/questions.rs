//! The program that `synclab questions` asks about. It is never graded.

use crate::prelude::*;
use crate::priority::PiMutex;
use std::mem::replace;

fn main() {
    let lock = PiMutex::new(0);
    let a = || println!("{}", replace(&mut *lock.lock(), 1));
    let b = || println!("{}", replace(&mut *lock.lock(), 2));
    let c = || println!("{:?}", lock.try_lock().map(|v| *v));
    threads![a, b, c];
}
