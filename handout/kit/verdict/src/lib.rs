//! What a check concludes, and how to run one in a process of its own to find out.
//!
//! `cargo nextest run` and `cargo grade` both go through this crate, so they say the same thing.

// The grader builds this crate before the kit, whose coroutines would fail with an obscure error.
#[cfg(all(windows, target_arch = "aarch64"))]
compile_error!(
    "the model checkers do not build for Windows on ARM. Run `wsl --install`, then install Rust \
     and clone your repository inside WSL."
);

mod blind_spots;
mod check_panic;
mod child;
#[doc(hidden)]
pub mod drawing;
mod naps;
mod orderings;
mod outcomes;
mod schedule;
mod searched;
mod set_aside;
#[doc(hidden)]
pub mod steering;
mod supervise;
mod termination;
mod text;
mod timeline;
mod topic;

#[doc(hidden)]
pub use blind_spots::{NO_HOOKS, NO_LINE_TABLES, NO_UNWINDING, blind_spot};
#[doc(hidden)]
pub use check_panic::{CheckPanic, course_panicked};
#[doc(hidden)]
pub use child::{End, run_child};
#[doc(hidden)]
pub use naps::naps;
#[doc(hidden)]
pub use orderings::{ORDERINGS_VAR, Replacement, orderings_asked_for};
pub use orderings::{Operand, Role, Strength};
#[doc(hidden)]
pub use outcomes::{Ending, Listing, Outcomes, Reach};
pub use searched::Searched;
#[doc(hidden)]
pub use set_aside::{SET_ASIDE_VAR, SetAside};
#[expect(deprecated)]
#[doc(hidden)]
pub use supervise::HANGS_VAR;
#[doc(hidden)]
pub use supervise::{
    BACKSTOP, HAS_HUNG_VAR, Message, NO_LONG_RUNS_VAR, SKIPPED_A_LONG_RUN, UNEXPLAINED_VAR,
    supervise_in_full, wants_whole_backtraces,
};
#[doc(hidden)]
pub use supervise::{
    CANNOT_REPORT, LAST_WORDS, SEED_VAR, THOROUGH_VAR, VERDICT_VAR, supervise, supervise_with,
    wants_backtraces,
};
#[doc(hidden)]
pub use termination::{Termination, was_stopped_from_outside};
#[doc(hidden)]
pub use text::harmless;
pub use timeline::{Action, Row, Status, Timeline, Word};
pub use topic::Topic;

use serde::{Deserialize, Serialize};

/// The result of one check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    /// The promise that the check tests, in a sentence. Empty if the check never began.
    pub promise: String,
    /// Whether the promise was kept.
    pub outcome: Outcome,
    /// How far each search got, and what was counted.
    pub notes: Vec<String>,
    /// The costs that the check measured.
    pub curves: Vec<Curve>,
    /// What it measured for a figure.
    #[serde(default)]
    pub series: Vec<Series>,
    /// The orderings that the part used in the model, if [`ORDERINGS_VAR`] was set.
    #[serde(default)]
    pub operands: Vec<Operand>,
}

impl Verdict {
    /// The verdict of a check that left no findings.
    pub fn bare(promise: String, outcome: Outcome) -> Self {
        let (notes, curves, series, operands) = Default::default();
        Self { promise, outcome, notes, curves, series, operands }
    }

    /// The form in which a child hands its verdict to [`supervise`].
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a verdict is plain data")
    }
}

/// A [`Verdict`], and what else the check has to say. As JSON it can also be read as a verdict alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FullVerdict {
    /// The result of the check.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// How far its systematic searches got, if it ran any.
    #[serde(default)]
    pub search: Option<Searched>,
    /// The schedule that replays its failure, if a model checker found that.
    #[doc(hidden)]
    #[serde(default)]
    pub schedule: Option<steering::Schedule>,
    /// Memory after each row of its failure's timeline.
    #[doc(hidden)]
    #[serde(default)]
    pub drawing: drawing::Drawing,
    /// Its answer, if it was given a request.
    #[doc(hidden)]
    #[serde(default)]
    pub execution: Option<steering::Execution>,
    /// The call whose `todo!()` it has failed for, if it can run without that call.
    #[serde(default)]
    #[doc(hidden)]
    pub unwritten: Option<String>,
}

impl FullVerdict {
    /// Puts the two together.
    pub fn new(verdict: Verdict, search: Option<Searched>) -> Self {
        let (schedule, drawing, execution, unwritten) = Default::default();
        Self { verdict, search, schedule, drawing, execution, unwritten }
    }
}

/// Whether a promise was kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// The check ran to its end and found nothing wrong.
    Passed,
    /// The part broke the promise.
    Failed(Box<Failure>),
    /// The check could not run, through no fault of the part's.
    Error(String),
}

/// How a promise was broken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    /// The kind of mistake.
    pub cause: Cause,
    /// What happened, in a sentence.
    pub summary: String,
    /// The line of the part that is most to the point.
    pub site: Option<Site>,
    /// The interleaving, if a model checker found it.
    pub timeline: Option<Timeline>,
    /// Further lines: the scenario, who waits for what, the part's own output.
    pub details: Vec<String>,
    /// What it turned out to be about.
    #[serde(default)]
    pub topic: Option<Topic>,
    /// The first hint: a question that leads towards the mistake.
    pub hint: Option<String>,
    /// The second hint: the trap in the part's chapter that fits the failure best.
    #[serde(default)]
    pub trap: Option<String>,
    /// Whether the part is unsafe to use: it misuses memory, or is a lock that does not lock. This
    /// closes the safety gate, whichever check found it.
    #[serde(default)]
    pub breaks_safety: bool,
}

impl Failure {
    /// A failure that has only a summary so far.
    pub fn new(cause: Cause, summary: impl Into<String>) -> Self {
        Self {
            cause,
            summary: summary.into(),
            site: None,
            timeline: None,
            details: Vec::new(),
            topic: Topic::of(cause),
            hint: None,
            trap: None,
            breaks_safety: matches!(
                cause,
                Cause::DataRace | Cause::UseAfterFree | Cause::DoubleDrop
            ),
        }
    }
}

/// The kinds of mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The check reached a `todo!()`.
    NotStarted,
    /// The part uses something that the assignment rules out.
    Refused,
    /// The part did something that its promise rules out.
    Promise,
    /// Two accesses, one of them a write, that nothing orders.
    DataRace,
    /// Memory was used after it was freed, or was freed while in use.
    UseAfterFree,
    /// A value was dropped, or memory freed, twice.
    DoubleDrop,
    /// A value was never dropped, or memory never freed.
    Leak,
    /// Memory grows with the number of operations.
    Growth,
    /// Every thread waits.
    Deadlock,
    /// Threads keep running and never finish.
    EndlessLoop,
    /// A count or a time is over its limit.
    Cost,
    /// The part panicked.
    Panic,
    /// The process aborted, crashed or exited.
    Crash,
    /// The part printed without end.
    Flood,
}

/// A line of a part's source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// The file's name without its folder, such as `mcs.rs`.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
}

/// A cost, measured at one or more sizes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// What was varied.
    pub x_label: String,
    /// What was counted.
    pub y_label: String,
    /// The measurements, by rising `x`.
    pub points: Vec<Point>,
}

/// One measurement of a [`Curve`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// The size.
    pub x: f64,
    /// The cost.
    pub y: f64,
    /// The most that the cost may be.
    pub limit: f64,
}

/// One line in one panel of a figure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    /// The panel's name.
    pub panel: String,
    /// How it was measured, in a few words.
    pub method: String,
    /// Each number of threads or cores, and what was measured with it.
    pub points: Vec<(usize, f64)>,
}
