//! The program that `synclab questions` asks about. It is never graded.

use crate::deadlock::Table;
use crate::prelude::*;
use std::mem::replace;

fn main() {
    let table = Table::new(vec![0; 4]);
    let dine = |seat| table.dine(seat, |l, r| replace(l, 1) + replace(r, 1));
    let a = || println!("{}", dine(0));
    let b = || println!("{}", dine(1));
    let c = || println!("{}", dine(2));
    threads![a, b, c];
}
