//! Your synchronization primitives, one file a part.
//!
//! Each part is checked alone, so do them in any order. Keep the public items as they are; fields,
//! private types and helpers are yours. Take atomics, cells and threads from [`sys`] and not from
//! `std`, because the model checkers see only what goes through `sys`.

pub use synclab_sys as sys;

pub mod condvar;
pub mod counter;
pub mod deadlock;
pub mod mcs;
pub mod mutex;
pub mod priority;
pub mod queue;
pub mod rcu;
pub mod rwlock;
pub mod spinlock;
