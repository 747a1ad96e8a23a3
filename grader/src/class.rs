//! Grades a whole class into a folder. `docs/class.md` describes what is written there.
//!
//! `intake` turns an export into attempts, and the `ledger` keeps every attempt that was ever seen.
//! The `gradebook` is a function of that, the `rules` and the `marks`, and `output` writes it down.
//! A `run` adds to the ledger and `merge` joins ledgers. Neither reads an earlier table.

mod answers;
mod attempt;
mod decision;
pub(crate) mod fingerprint;
mod folder;
mod gradebook;
mod grading;
pub(crate) mod intake;
pub(crate) mod interviews;
pub(crate) mod ledger;
mod library;
mod marks;
pub(crate) mod merge;
pub(crate) mod output;
mod policy;
mod roster;
mod rows;
mod rules;
pub(crate) mod run;
mod shard;
mod store;
mod table;
mod time;

pub(crate) use rules::SettleArgs;

pub use folder::Folder;
pub use library::{Class, Done, merge};
pub use output::Promise;
pub use rows::{Origin, Row, ScoreTable as Gradebook};
pub use rules::{RuleArgs, Rules};
pub use shard::Shard;
