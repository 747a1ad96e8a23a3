//! The child processes that compile and run a student's code: how they start, and what stops them.

pub mod cleanup;
mod confine;
mod launch;
mod monitor;

pub use confine::Confinement;
pub(crate) use launch::CheckOptions;
pub use launch::{Finished, Launcher};
pub use monitor::{Excess, Limits};
