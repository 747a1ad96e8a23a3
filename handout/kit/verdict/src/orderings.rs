//! Running a check with other orderings than the part's source has, and no new build.

use serde::{Deserialize, Serialize};
use std::sync::atomic::Ordering;

/// Holds a JSON list of [`Replacement`]s for the simulated machine. It may be empty. The verdict
/// then lists the part's [`Operand`]s.
pub const ORDERINGS_VAR: &str = "SYNCLAB_ORDERINGS";

/// What [`ORDERINGS_VAR`] holds in this process.
pub fn orderings_asked_for() -> Option<Vec<Replacement>> {
    serde_json::from_str(&std::env::var(ORDERINGS_VAR).ok()?).ok()
}

/// One ordering that the part passes to an operation.
///
/// A compare-exchange has two: an update's for success, and a load's for failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Operand {
    /// Where the operation's name stands, counted from 1.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
    /// What it orders.
    pub role: Role,
    /// What the source says.
    pub written: Strength,
}

/// An operand, and the ordering to use for it. A `Relaxed` fence does nothing.
pub type Replacement = (Operand, Strength);

/// What an ordering applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Role {
    /// A load, or a compare-exchange that fails.
    Load,
    /// A store.
    Store,
    /// A read-modify-write.
    Update,
    /// A fence.
    Fence,
}

/// `std`'s `Ordering`, in a form that can be stored and sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[expect(missing_docs, reason = "each is `std`'s of the same name")]
pub enum Strength {
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

impl Strength {
    /// The orderings just below this one. A fence that is `Relaxed` has been removed.
    pub fn below(self, role: Role) -> &'static [Self] {
        match (self, role) {
            (Self::SeqCst, Role::Load) => &[Self::Acquire],
            (Self::SeqCst, Role::Store) => &[Self::Release],
            (Self::SeqCst, Role::Update | Role::Fence) => &[Self::AcqRel],
            (Self::AcqRel, _) => &[Self::Acquire, Self::Release],
            (Self::Acquire | Self::Release, _) => &[Self::Relaxed],
            (Self::Relaxed, _) => &[],
        }
    }
}

impl From<Ordering> for Strength {
    fn from(order: Ordering) -> Self {
        match order {
            Ordering::Relaxed => Self::Relaxed,
            Ordering::Acquire => Self::Acquire,
            Ordering::Release => Self::Release,
            Ordering::AcqRel => Self::AcqRel,
            _ => Self::SeqCst,
        }
    }
}

impl From<Strength> for Ordering {
    fn from(strength: Strength) -> Self {
        match strength {
            Strength::Relaxed => Self::Relaxed,
            Strength::Acquire => Self::Acquire,
            Strength::Release => Self::Release,
            Strength::AcqRel => Self::AcqRel,
            Strength::SeqCst => Self::SeqCst,
        }
    }
}
