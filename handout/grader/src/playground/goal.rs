//! A puzzle is a program with a goal, which is a line of the comment at its top:
//!
//! ```text
//! Goal (panic): make a booking vanish.
//! ```
//!
//! The brackets name the kind of ending that reaches the goal. The rest is for the reader.

use super::OrMistake;
use std::fmt;
use synclab_verdict::{Cause, Ending};

const KINDS: [(&str, Cause); 5] = [
    ("panic", Cause::Panic),
    ("data race", Cause::DataRace),
    ("use after free", Cause::UseAfterFree),
    ("deadlock", Cause::Deadlock),
    ("blocked", BLOCKED),
];
/// What the machine reports when a thread waits for one that has stopped for good.
const BLOCKED: Cause = Cause::Promise;

/// What the student is to bring about.
pub struct Goal {
    line: String,
    cause: Cause,
}

impl Goal {
    /// The goal of the program with this text, if it has one.
    pub fn of(program: &str) -> OrMistake<Option<Self>> {
        let comment = program.lines().map_while(|line| line.strip_prefix("//!")).map(str::trim);
        let mut goals = comment
            .filter_map(|line| Some((line, line.strip_prefix("Goal (")?.split_once("):")?.0)));
        let Some((line, kind)) = goals.next() else { return Ok(None) };
        let Some(&(_, cause)) = KINDS.iter().find(|(name, _)| *name == kind) else {
            let kinds = KINDS.map(|(name, _)| name).join(", ");
            return Err(format!("`{kind}` is no kind of goal. The kinds are: {kinds}."));
        };
        Ok(Some(Self { line: line.to_owned(), cause }))
    }

    /// Whether an execution with this ending solves the puzzle.
    pub fn is_reached_by(&self, ending: &Ending) -> bool {
        match *ending {
            Ending::Printed(_) => false,
            Ending::Fault(cause) => self.cause == cause,
            Ending::Panic(_) => self.cause == Cause::Panic,
        }
    }

    /// Whether a thread must stop for good, which no search tries.
    pub fn needs_a_stop(&self) -> bool {
        self.cause == BLOCKED
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line)
    }
}
