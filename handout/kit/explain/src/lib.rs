//! Turns a failing execution into a timeline in the part's own lines.
//!
//! `story` picks the steps, `marks` says which of them matter, `fold` shortens a long story,
//! `contrast` compares it with one that passes, and `blame` picks a line.
//! All of those go by typed events. Only then does `rows` write the story down, in the words of
//! `wording` and `names`, and nothing reads those words again.
//!
//! This is a crate of its own so that it need not be optimized, which would take longer than all
//! the rest of the kit does.

// What is public is so only for the kit.
#![allow(missing_docs)]

mod blame;
mod contrast;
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

pub use contrast::Parting;
pub use drawing::memory_at;
pub use next::{doing, is_at, so_far, thread};
pub use source::line as source_line;

use contrast::Contrast;
use synclab_machine::machine::{Fault, Machine, Mark};
use synclab_verdict::{Cause, Failure, Operand, Topic};

/// The hint for atomics of two sizes on one word.
const WHOLE_WORD: &str = "Which operation on the whole word changes only the bits that you mean? \
    Or could each piece be an atomic of its own?";

/// The hint for a call that goes wrong only if it is preempted.
const IN_BETWEEN: &str = "Other threads ran just before the marked step. What did its call take for \
    granted by then, or what did they see of it too soon?";

/// What experiments have shown about a failure.
#[derive(Default)]
pub enum Diagnosis {
    #[default]
    Unknown,
    /// It happens with every ordering `SeqCst`. It passes after any of these `partings`.
    NotOrderings { partings: Vec<Parting>, needs_preemption: bool },
    /// It does not happen if `any_one` of these operands is stronger, or else all of them are.
    TooWeak { operands: Vec<Operand>, any_one: bool, needs_seq_cst: bool },
}

pub fn fault(machine: &Machine, fault: &Fault, diagnosis: &Diagnosis) -> Failure {
    let mut failure = fault.in_short();
    if matches!(fault.cause, Cause::Promise | Cause::Deadlock | Cause::EndlessLoop | Cause::Crash) {
        failure.details.extend(status::at_the_end(machine, fault));
    }
    // Neither the schedule nor an ordering has anything to do with this mistake.
    let mixes_sizes = fault.marks.iter().any(|&(_, mark)| mark == Mark::WrongSize);
    let diagnosis = if mixes_sizes { &Diagnosis::Unknown } else { diagnosis };
    let weak = marks::WeakOrderings::find(machine, fault, diagnosis);
    let contrasts = Contrast::all(machine, diagnosis);
    let is_a_race = matches!(diagnosis, Diagnosis::NotOrderings { needs_preemption: true, .. });
    let window = |it| Some((it, Contrast::window(it, machine).filter(|_| is_a_race)?));
    let (preempted, windows): (Vec<_>, Vec<_>) = contrasts.iter().filter_map(window).unzip();
    let mut marks = weak.marks(fault);
    let late = preempted.iter().zip(&windows);
    marks.extend(late.map(|(it, [_, late])| (late.tick, Mark::Late(it.rival()))));

    let mut steps = story::tell(machine, &marks);
    marks::judge(machine, &mut steps, &weak, &mut failure);
    let are_over = machine.threads.iter().all(|thread| thread.call.is_none());
    fold::shorten(&mut steps, fault.cause == Cause::Promise && are_over);
    story::link_calls(&mut steps);
    failure.site = match diagnosis {
        Diagnosis::TooWeak { .. } => blame::ordering(weak.events()),
        _ => blame::line(machine, &steps, &failure, fault.suspect, &windows),
    };
    if matches!(diagnosis, Diagnosis::NotOrderings { .. }) {
        let (within, between): (Vec<_>, Vec<_>) =
            contrasts.iter().rev().partition(|it| it.is_in_a_call(machine));
        // The end of some memory is marked, and so is what comes too late for it.
        let is_about_an_end =
            matches!(fault.cause, Cause::UseAfterFree | Cause::DoubleDrop | Cause::Leak);
        let is_open = failure.site.is_none() && !is_about_an_end;
        let sentence = |it: &Contrast| it.sentence(machine, &steps);
        let at_stake = (preempted.into_iter().chain(within).find_map(sentence))
            .or_else(|| contrast::last_read(machine, &steps, fault).filter(|_| is_open))
            .or_else(|| between.into_iter().find_map(sentence));
        failure.details.extend(at_stake);
    }
    let is_late = !windows.is_empty() && failure.topic != Some(Topic::Aba);
    failure.hint =
        mixes_sizes.then_some(WHOLE_WORD).or(is_late.then_some(IN_BETWEEN)).map(Into::into);
    failure.timeline = rows::timeline(machine, &steps, fault.unordered);
    failure
}
