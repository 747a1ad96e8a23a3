//! Shortens a story that no experiment could.

use super::marks;
use super::story::{Step, StepKind};
use std::collections::{BTreeMap, BTreeSet};
use synclab_machine::machine::{Event, State, What};

/// In a story with more rows than this, the check's closing calls show only their answers.
const A_SCREEN: usize = 44;
/// One with more than this is folded in the middle.
const MOST_SHOWN: usize = 140;
/// A folded one still shows this many at its start, and at its end.
const ENDS: (usize, usize) = (30, 50);
/// It also shows this many of the points at which the check stopped a thread.
const MOST_STOPS: usize = 4;
/// A report holds no more rows than this, folded or not.
const MOST_KEPT: usize = 2000;

/// Folds what matters least. `by_answers` says that the check judged calls after they had returned.
pub fn shorten(steps: &mut Vec<Step<'_>>, by_answers: bool) {
    if by_answers && steps.iter().filter(|step| !step.folded).count() > A_SCREEN {
        let alone = steps.iter().rposition(|step| step.thread != 0).unwrap_or(steps.len());
        let closing =
            steps[alone..].iter_mut().skip_while(|step| !matches!(step.kind, StepKind::Call(..)));
        let is_note =
            |step: &Step| step.event().is_none_or(|it| matches!(it.what, What::Remark(_)));
        closing.filter(|step| !is_note(step)).for_each(|step| step.folded = true);
    }
    let is_notable =
        |step: &Step| !step.marks.is_empty() || step.event().and_then(marks::unusual).is_some();
    let mut needed =
        BTreeSet::from_iter((0..steps.len()).filter(|&it| is_notable(&steps[it])).take(16));
    // Where the check stopped a thread matters, and so does what the thread had just seen.
    let stops = |step: &Step| step.changes.iter().any(|it| it.1.state == Some(State::Stopped));
    for stop in (0..steps.len()).filter(|&index| stops(&steps[index])).take(MOST_STOPS) {
        let own = (0..=stop).rev().filter(|&index| steps[index].thread == steps[stop].thread);
        needed.extend(own.take(3));
    }
    let shown = Vec::from_iter((0..steps.len()).filter(|&index| !steps[index].folded));
    if shown.len() > MOST_SHOWN {
        let (middle, end) = shown[ENDS.0..].split_at(shown.len() - ENDS.0 - ENDS.1);
        middle.iter().for_each(|&index| steps[index].folded = true);
        // What the remaining steps read must not come from nowhere.
        let reads = needed.iter().chain(end).filter_map(|&index| steps[index].atomic()?.read);
        let sources = BTreeSet::from_iter(reads.map(|(_, tick)| tick));
        let is_source = |step: &Step| step.event().is_some() && sources.contains(&step.tick);
        needed.extend(middle.iter().filter(|&&index| is_source(&steps[index])));
    }
    // Folded, a gap would count as one step.
    needed.extend((0..steps.len()).filter(|&index| matches!(steps[index].kind, StepKind::Gap(_))));
    needed.into_iter().for_each(|index| steps[index].folded = false);
    // Each step of the part's that is shown has its call above it.
    let mut calls = BTreeMap::new();
    for index in 0..steps.len() {
        let Step { thread, kind, folded, .. } = steps[index];
        match (kind, calls.get(&thread)) {
            (StepKind::Call(..) | StepKind::Exit, _) => _ = calls.insert(thread, index),
            (StepKind::Event(Event { site: Some(_), .. }) | StepKind::Change, Some(&call))
                if !folded =>
            {
                steps[call].folded = false
            }
            _ => {}
        }
    }
    if steps.len() > MOST_KEPT {
        drop_the_middle(steps);
    }
}

/// Puts a gap in place of each run of folded steps that is far from both ends.
fn drop_the_middle(steps: &mut Vec<Step<'_>>) {
    let middle = MOST_KEPT / 4..steps.len() - MOST_KEPT / 2;
    for (index, step) in std::mem::take(steps).into_iter().enumerate() {
        match steps.last_mut() {
            _ if !step.folded || !middle.contains(&index) => steps.push(step),
            Some(Step { kind: StepKind::Gap(count), .. }) => *count += 1,
            _ => steps.push(Step { kind: StepKind::Gap(1), folded: false, lines: None, ..step }),
        }
    }
}
