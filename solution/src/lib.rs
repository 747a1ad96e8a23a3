//! The reference solution.

pub use synclab_sys as sys;
