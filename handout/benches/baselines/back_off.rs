//! The bounded exponential back-off of every baseline that has one.

/// How many `spin_loop`s to pause for, after an attempt in vain that followed `failures` others.
pub fn spins_after(failures: u32) -> u64 {
    16 << failures.min(5)
}
