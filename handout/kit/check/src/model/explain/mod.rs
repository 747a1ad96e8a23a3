//! Turns a failing execution into a timeline in the part's own lines.
//!
//! `story` picks the steps, `marks` says which of them matter, `fold` shortens a long story, and
//! `blame` picks a line. All of those go by typed events. Only then does `rows` write the story down,
//! in the words of `wording` and `names`, and nothing reads those words again.

mod blame;
mod drawing;
mod fold;
mod guarded;
mod marks;
mod missing_order;
mod names;
mod next;
mod rows;
mod source;
mod status;
mod story;
mod values;
mod wording;

pub use drawing::memory_at;
pub use next::{doing, is_at, so_far, thread};
pub use source::line as source_line;

use super::machine::{Fault, Machine, Mark};
use synclab_verdict::{Cause, Failure, Operand};

/// The hint for atomics of two sizes on one word.
const WHOLE_WORD: &str = "Which operation on the whole word changes only the bits that you mean? \
    Or could each piece be an atomic of its own?";

/// What experiments have shown about a failure's orderings.
#[derive(Default)]
pub enum Diagnosis {
    #[default]
    Unknown,
    /// It happens with every ordering `SeqCst`.
    NotOrderings,
    /// It does not happen if `any_one` of these operands is stronger, or else all of them are.
    TooWeak { operands: Vec<Operand>, any_one: bool, needs_seq_cst: bool },
}

pub fn fault(machine: &Machine, fault: &Fault, diagnosis: &Diagnosis) -> Failure {
    let mut failure = Failure::new(fault.cause, &fault.summary);
    if matches!(fault.cause, Cause::Promise | Cause::Deadlock | Cause::EndlessLoop | Cause::Crash) {
        failure.details = status::at_the_end(machine, fault);
    }
    // Neither the schedule nor an ordering has anything to do with this mistake.
    let mixes_sizes = fault.marks.iter().any(|&(_, mark)| mark == Mark::WrongSize);
    let diagnosis = if mixes_sizes { &Diagnosis::Unknown } else { diagnosis };
    let weak = marks::WeakOrderings::find(machine, fault, diagnosis);
    let mut steps = story::tell(machine, &weak.marks(fault));
    marks::judge(machine, &mut steps, &weak, &mut failure);
    failure.hint = mixes_sizes.then(|| WHOLE_WORD.to_owned());
    let are_over = machine.threads.iter().all(|thread| thread.call.is_none());
    fold::shorten(&mut steps, fault.cause == Cause::Promise && are_over);
    story::link_calls(&mut steps);
    failure.site = failure.site.or_else(|| blame::line(machine, &steps, fault, failure.topic));
    failure.timeline = rows::timeline(machine, &steps, fault.unordered);
    failure
}
