//! The pipe that each part goes through: screen, stage, build, run, score.

mod admit;
mod cache;
mod compile;
mod grader;
#[doc(hidden)]
pub mod inputs;
mod job;
mod kit;
pub(crate) mod pool;
mod progress;
mod runner;
mod saved;
mod set_aside;
mod stage;

pub use admit::admit;
pub(crate) use cache::Cache;
pub use compile::{Build, CompileError, Compiler};
pub(crate) use grader::Earlier;
pub use grader::{Grader, Setup};
pub use kit::{Kit, tool};
pub use progress::Progress;
pub use saved::{Reuse, SavedGrades};
pub(crate) use set_aside::look_past;
pub use stage::Stage;
