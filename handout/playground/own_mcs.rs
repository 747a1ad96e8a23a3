//! Three threads line up at your own MCS lock. Watch them with `cargo synclab steer own_mcs`.

use crate::mcs::McsLock;
use crate::prelude::*;

fn main() {
    let lock = McsLock::new(0);
    let enter = || lock.with_lock(|visits| *visits += 1);
    threads![enter, enter, enter];
    println!("visits = {}", lock.into_inner());
}
