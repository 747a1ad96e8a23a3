//! `mutex` in every interleaving of a few threads.

include!("../common/lock_loom.rs");
