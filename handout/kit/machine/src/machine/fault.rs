//! Mistakes that end an execution.

use super::{ObjectKind, Tick, name};
use std::fmt;
use synclab_verdict::{Cause, Failure};

/// Who used some memory, when and how.
#[derive(Clone, Copy)]
pub struct Access {
    pub thread: usize,
    pub tick: Tick,
    pub kind: AccessKind,
}

impl Access {
    pub const NONE: Self = Self { thread: 0, tick: 0, kind: AccessKind::Create };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AccessKind {
    Create,
    Allocate,
    Read,
    Write,
    /// An atomic access, or any access to an object that is gone.
    Use,
    Drop,
    Free,
}

impl AccessKind {
    pub fn is_an_end(self) -> bool {
        matches!(self, Self::Drop | Self::Free)
    }
}

/// What an access is to.
#[derive(Clone, Copy)]
pub enum Target {
    Object(ObjectKind),
    /// A block of the heap, or whatever a dangling pointer leads to.
    Memory,
    PlainMemory,
    Stack,
}

/// Why a step matters to a failure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    FirstOfARace,
    SecondOfARace,
    /// It drops or frees what a later step uses.
    End,
    AfterTheEnd,
    NeverDropped,
    NeverFreed,
    /// It uses an atomic at another size than its own.
    WrongSize,
    /// The failure goes away if its ordering is stronger.
    TooWeak,
    /// It reads what this thread released.
    DoesNotAcquire(usize),
    /// This thread reads what it writes.
    DoesNotRelease(usize),
    /// It is a call that other threads must notice, and it did nothing.
    NoStep,
    /// The failure goes away if it comes before this thread's steps.
    Late(usize),
    /// The write that restores a value, and the compare-exchange that this fools.
    AbaWrite,
    AbaExchange,
}

/// A mistake that ends the execution.
#[derive(Clone)]
pub struct Fault {
    pub cause: Cause,
    pub summary: String,
    /// The steps to point at.
    pub marks: Vec<(Tick, Mark)>,
    /// Two accesses that should have been ordered, the earlier first.
    pub unordered: Option<[Access; 2]>,
    /// The call that the check holds responsible.
    pub suspect: Option<&'static str>,
    /// For a panic or a crash, what the harness knows of it.
    pub raised: Option<Failure>,
}

impl Fault {
    /// The failure, with nothing of how it came about.
    pub fn in_short(&self) -> Failure {
        self.raised.clone().unwrap_or_else(|| Failure::new(self.cause, &self.summary))
    }

    pub fn new(cause: Cause, summary: impl Into<String>) -> Box<Self> {
        let summary = summary.into();
        let (marks, unordered, suspect, raised) = Default::default();
        Box::new(Self { cause, summary, marks, unordered, suspect, raised })
    }

    pub fn raised(failure: Failure) -> Box<Self> {
        let mut fault = Self::new(failure.cause, &failure.summary);
        fault.raised = Some(failure);
        fault
    }

    /// The fault for two accesses to `target` of which the `earlier` does not happen before `now`.
    pub(super) fn unordered(earlier: Access, now: Access, target: Target) -> Box<Self> {
        let (first, second) = (name(earlier.thread), name(now.thread));
        let summary = format!(
            "{first} {} {target} and {second} {} it, but nothing orders the first before the second.",
            earlier.kind, now.kind,
        );
        let cause = if now.kind.is_an_end() { Cause::UseAfterFree } else { Cause::DataRace };
        let mut fault = Self::new(cause, summary);
        fault.unordered = Some([earlier, now]);
        fault.mark(earlier.tick, Mark::FirstOfARace).mark(now.tick, Mark::SecondOfARace)
    }

    /// The fault for an access to `target`, which `end` has dropped or freed.
    pub(super) fn too_late(
        cause: Cause,
        now: Access,
        target: Target,
        end: Option<Access>,
    ) -> Box<Self> {
        let after = match end {
            Some(end) if end.kind == AccessKind::Drop => {
                format!("after {} dropped it", name(end.thread))
            }
            Some(end) => format!("after {} freed it", name(end.thread)),
            None => "that is gone, or was never written".to_owned(),
        };
        let fault =
            Self::new(cause, format!("{} {} {target} {after}.", name(now.thread), now.kind));
        fault.mark(end.map_or(0, |end| end.tick), Mark::End).mark(now.tick, Mark::AfterTheEnd)
    }

    pub(super) fn mark(mut self: Box<Self>, tick: Tick, mark: Mark) -> Box<Self> {
        self.marks.push((tick, mark));
        self
    }
}

pub type Result<T> = std::result::Result<T, Box<Fault>>;

impl fmt::Display for AccessKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Create => "creates",
            Self::Allocate => "allocates",
            Self::Read => "reads",
            Self::Write => "writes",
            Self::Use => "uses",
            Self::Drop => "drops",
            Self::Free => "frees",
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Object(ObjectKind::Atomic) => "an atomic",
            Self::Object(ObjectKind::Cell) => "a cell",
            Self::Object(ObjectKind::Handle) => "a `Thread` handle",
            Self::Object(ObjectKind::Value) => "the value",
            Self::Object(ObjectKind::Internal) => "a shared object",
            Self::Object(ObjectKind::Lock) => "a lock",
            Self::Memory => "memory",
            Self::PlainMemory => "plain memory",
            Self::Stack => "its stack",
        })
    }
}
