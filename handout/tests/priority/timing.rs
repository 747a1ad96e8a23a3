//! `priority` against the clock.

include!("../common/lock_timing.rs");
