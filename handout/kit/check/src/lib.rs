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

#[cfg(feature = "rstest")]
pub use rstest::rstest;
pub use synclab_macros::{answers_for_leaks, check, checks, part, test};
pub use synclab_verdict::Cause;
pub use {crate::println as eprint, crate::println as eprintln, crate::println as print};

// Loom and shuttle log every step. Our feature of `tracing` compiles that out.
const _: () = {
    use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};
    assert!(matches!(STATIC_MAX_LEVEL, LevelFilter::OFF));
};

/// Lends `body` to `user` as a trait object, to be called once.
///
/// Generic code is compiled again for each check, every time that a part is saved. So the kit's
/// generic functions are thin shells around ones that are compiled once. Those that run in every
/// execution are `#[inline]`, or an incremental build would keep them apart from their callers.
#[inline]
fn erase<R>(body: impl FnOnce(), user: impl FnOnce(&mut dyn FnMut()) -> R) -> R {
    let mut body = Some(body);
    user(&mut || body.take().expect("it is called once")())
}
