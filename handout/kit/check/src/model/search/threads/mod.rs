//! Loom and shuttle, which run a scenario's threads one at a time on one real thread.

pub mod on_loom;
pub mod on_shuttle;
pub mod spare;

use crate::model::machine::MAX_THREADS;
use smallvec::SmallVec;

type List<T> = SmallVec<[T; MAX_THREADS]>;
