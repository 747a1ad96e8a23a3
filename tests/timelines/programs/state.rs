//! Changes what a lock guards in several ways, and then waits for ever.

use crate::prelude::given::{condvar::Condvar, mutex::Mutex};
use crate::prelude::*;

#[derive(Default)]
struct Tally {
    small: u8,
}

#[derive(Default)]
enum Phase {
    #[default]
    Open,
    Closed(u32),
}

#[derive(Default)]
struct Shop {
    balance: i32,
    sold: Tally,
    returned: Tally,
    wiped: Tally,
    phase: Phase,
    orders: Vec<Arc<u32>>,
}

struct Sign<'a>(&'a AtomicBool);

impl Drop for Sign<'_> {
    fn drop(&mut self) {
        self.0.store(false, Release);
    }
}

fn main() {
    let till = Mutex::new(Shop::default());
    let spare = Mutex::new(2_usize);
    let restocked = Condvar::new();
    let is_lit = AtomicBool::new(true);
    *spare.lock() -= 1;
    let order = Arc::new(1);
    let mut shop = till.lock();
    shop.balance -= 5;
    shop.sold.small += 2;
    shop.returned.small += 1;
    shop.wiped.small = 9;
    shop.phase = Phase::Closed(3);
    shop.orders.push(order.clone());
    let _ = Sign(&is_lit);
    std::mem::take(&mut shop.wiped);
    let _spare = spare.lock();
    drop(restocked.wait(shop));
}
