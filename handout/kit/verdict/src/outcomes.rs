//! The outcomes of a program in the playground.

use crate::steering::Schedule;
use crate::{Cause, Failure};
use serde::{Deserialize, Serialize};

/// What the search of a program found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcomes {
    /// Each way in which it ended, sorted, and whether only an unusual step led there: a stale
    /// read, a late store or a spurious event.
    pub endings: Vec<(Ending, bool)>,
    /// How many executions were run.
    pub executions: u64,
    /// How many others there are.
    pub reach: Reach,
    /// Whether some loop was taken for a wait, and so not interrupted at each of its turns.
    pub has_waits: bool,
    /// The execution that was asked for. If it ended well, only its timeline means anything.
    pub shown: Option<Failure>,
}

impl Outcomes {
    /// The file, in its working directory, to which the program writes them.
    pub const FILE: &str = "outcomes.json";

    /// The form in which they are written.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("outcomes are plain data")
    }
}

/// [`Outcomes`], and how to get each. As JSON it can also be read as outcomes alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Listing {
    /// What the search found.
    #[serde(flatten)]
    pub outcomes: Outcomes,
    /// For each of its endings, the simplest schedule that leads there.
    pub schedules: Vec<Schedule>,
}

impl Listing {
    /// The form in which it is written.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("outcomes are plain data")
    }
}

/// How an execution ended.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Ending {
    /// Well. This has each thread that printed, with its lines.
    Printed(Vec<(String, Vec<String>)>),
    /// With a mistake.
    Fault(Cause),
    /// With a panic that had this message.
    Panic(String),
}

/// Which executions a search ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reach {
    /// All that the machine has.
    All,
    /// All with at most this many unusual steps.
    UnusualSteps(usize),
    /// Its budget ended, after all with at most this many switches and unusual steps together.
    Departures(usize),
}
