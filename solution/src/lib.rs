//! The reference solution: the handout's files, filled in.
//!
//! Every ordering is the weakest that is correct. Each one above `Relaxed` names its partner.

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
