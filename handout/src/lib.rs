//! Your synchronization primitives.

pub use synclab_sys as sys;
