//! Asking a program or a check for one execution, and what it answers.

pub use crate::schedule::{Choice, Length, Rule, Scenario, Schedule, Turn, thread_name};

use crate::drawing::Drawing;
use crate::{Cause, Ending, Failure, Searched, Site, Timeline};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Holds a [`Request`] as JSON. The process then answers that, in place of searching.
pub const REQUEST_VAR: &str = "SYNCLAB_REQUEST";

/// A schedule to follow, and what to do at its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// The schedule.
    pub schedule: Schedule,
    /// What comes after it.
    pub then: Then,
}

impl Request {
    /// What [`REQUEST_VAR`] holds in this process.
    pub fn of_this_process() -> Option<Self> {
        serde_json::from_str(&std::env::var(REQUEST_VAR).ok()?).ok()
    }
}

/// What to do at the end of a schedule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Then {
    /// Run the first thread that can until it ends or waits, and so on.
    Finish,
    /// Go no further.
    Pause,
    /// Run this thread for a step, and on until its next one is on this line. Then pause.
    RunToLine(usize, Site),
    /// Run this thread until a call of its returns. Then pause.
    RunToReturn(usize),
    /// Search for a way to fail from here. Pause if there is none.
    Search,
}

/// An execution, as far as it has got.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Execution {
    /// All that has run.
    pub schedule: Schedule,
    /// The same turns, cut up into single steps, except where a thread spins.
    pub steps: Vec<Turn>,
    /// Where that has led.
    pub end: End,
    /// Its steps. Those of a failure have their marks.
    pub timeline: Option<Timeline>,
    /// Memory after each row of the timeline. While it is paused, there may be just the last frame.
    pub drawing: Drawing,
    /// Each thread of a program that has printed, with its lines.
    pub printed: Vec<(String, Vec<String>)>,
    /// The threads, from A on. There are none after a crash.
    pub threads: Vec<Thread>,
    /// Why it did not follow the whole of the schedule that was asked for.
    pub misfit: Option<Misfit>,
    /// How far a search got that found no failure.
    pub searched: Option<Searched>,
}

/// Where an execution has got to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum End {
    /// It could go on.
    Paused,
    /// Every thread has ended, is stopped for good, or only waits for such a thread to end.
    Finished,
    /// Something has gone wrong.
    Failed(Box<Failure>),
}

impl Execution {
    /// The outcome that it has, unless it is paused.
    pub fn ending(&self) -> Option<Ending> {
        Some(match &self.end {
            End::Paused => return None,
            End::Finished => Ending::Printed(self.printed.clone()),
            End::Failed(it) if it.cause == Cause::Panic => Ending::Panic(it.summary.clone()),
            End::Failed(it) => Ending::Fault(it.cause),
        })
    }
}

/// The place at which a schedule cannot be followed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Misfit {
    /// The turn's index.
    pub turn: usize,
    /// The turn itself.
    pub word: Turn,
    /// The step that cannot be taken, counted from 1 over all threads.
    pub step: u64,
    /// The reason, as a sentence.
    pub why: String,
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { turn, word, step, why } = self;
        let turn = turn + 1;
        write!(
            f,
            "the schedule cannot be followed at step {step}, in turn {turn} (`{word}`). {why}"
        )
    }
}

/// One thread of an [`Execution`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thread {
    /// Its letter.
    pub name: String,
    /// Whether it can run.
    pub state: ThreadState,
    /// The same as a sentence.
    pub status: String,
    /// The call that it is in.
    pub call: Option<String>,
    /// How many steps it has taken in its life.
    pub steps: u64,
    /// What it does next, unless it will end or wait first.
    pub next: Option<NextStep>,
    /// The turns by which it can go on now. The first is the usual one, unless it is asleep.
    pub options: Vec<StepOption>,
}

/// What a thread is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ThreadState {
    /// It can run, unless another is more urgent.
    Ready,
    /// It repeats itself in a loop, and can still be given steps.
    Spinning,
    /// It is in `futex::wait` or `park`, or waits on a stand-in condition variable.
    Asleep,
    /// It waits for a stand-in lock, for a thread to end, or for the check.
    Waiting,
    /// The schedule or the check has stopped it.
    Stopped,
    /// It has ended.
    Ended,
}

/// A step that a thread is about to take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NextStep {
    /// Its line.
    pub site: Option<Site>,
    /// Its operation.
    pub text: String,
    /// Whether that is an atomic's `load`.
    pub is_a_load: bool,
}

/// One way for a thread to go on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepOption {
    /// What to add to the schedule.
    pub turn: Turn,
    /// What happens then.
    pub text: String,
    /// The value of the store that the step reads, or that its own store follows.
    pub value: Option<String>,
    /// The thread and the line of that store, unless it is the word's first value.
    pub writer: Option<(String, Option<Site>)>,
}
