//! The lower floors of the kit. Checks do not name this crate: `kit` passes on what they may use.
//!
//! | Floor | Job |
//! |---|---|
//! | [`word`] | Ties an object in the part's memory to its record in the machine |
//! | [`runtime`] | Runs each call into `sys` on the machine, and switches threads |
//! | [`machine`] | Memory, threads, heap and caches, and the trace of what they did |
//! | [`harness`] | One process, one verdict |

// Much is public only for the kit's other crates, and has a name that says it all.
#![allow(missing_docs)]

pub mod harness;
pub mod machine;
pub mod number_map;
pub mod runtime;
pub mod word;
