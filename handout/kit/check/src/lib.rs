//! The check harness, and the machine that your parts run on under the model checkers.
//!
//! Each part is compiled twice. Against [`real`] it runs on real threads. Against [`model`] it runs
//! on a simulated machine that loom and shuttle steer through many interleavings.

pub mod bounds;
pub mod generate;
pub mod harness;
pub mod history;
pub mod model;
pub mod real;

pub use rstest::rstest;
pub use synclab_macros::{check, test};
pub use synclab_verdict::Cause;
pub use {crate::println as eprint, crate::println as eprintln, crate::println as print};
