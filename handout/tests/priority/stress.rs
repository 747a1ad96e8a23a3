//! `priority` on many real threads.

include!("../common/lock_stress.rs");
