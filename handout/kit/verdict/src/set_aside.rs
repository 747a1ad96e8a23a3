//! What a check is told to overlook, so that one fault does not hide the others.
//!
//! A check ends at its first failure. If that is a leak, or a `todo!()` in a call that the check can
//! do without, the grader notes it and runs the check again with that fault set aside.

use serde::{Deserialize, Serialize};

/// Holds a [`SetAside`], as JSON.
pub const SET_ASIDE_VAR: &str = "SYNCLAB_SET_ASIDE";

/// The faults that earlier runs of a check have found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SetAside {
    /// Whether the part leaks.
    pub leaks: bool,
    /// The calls that are not written yet.
    pub calls: Vec<String>,
}

impl SetAside {
    /// What this process has been told.
    pub fn asked_for() -> Self {
        let json = std::env::var(SET_ASIDE_VAR).unwrap_or_default();
        serde_json::from_str(&json).unwrap_or_default()
    }
}
