//! Puzzle 12: three customers of a bank pay each other.
//!
//! Goal (deadlock): keep all three waiting for ever.

use crate::prelude::given::mutex::Mutex;
use crate::prelude::*;

fn pay(from: &Mutex<u32>, to: &Mutex<u32>, amount: u32) {
    let mut payer = from.lock();
    let mut payee = to.lock();
    *payer -= amount;
    *payee += amount;
}

fn main() {
    let baker = Mutex::new(100);
    let farmer = Mutex::new(100);
    let miller = Mutex::new(100);
    let buy_flour = || pay(&baker, &miller, 30);
    let buy_bread = || pay(&farmer, &baker, 10);
    let buy_wheat = || pay(&miller, &farmer, 20);
    threads![buy_flour, buy_bread, buy_wheat];
}
