//! Time limits that stand still while the machine does.
//!
//! The clock runs on while a process is stopped or a virtual machine is suspended. So whoever
//! enforces a limit never reads the clock. It takes short naps and counts those, and a pause of any
//! length then costs one nap.

use std::iter;
use std::time::Duration;

const NAP: Duration = Duration::from_millis(20);

/// Short waits that add up to `limit`. The time is up when they have all been taken.
pub fn naps(limit: Duration) -> impl Iterator<Item = Duration> {
    let mut left = limit;
    iter::from_fn(move || {
        let nap = left.min(NAP);
        left -= nap;
        (!nap.is_zero()).then_some(nap)
    })
}
