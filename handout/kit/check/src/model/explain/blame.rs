//! Finds the step that should have ordered two racing accesses.

use crate::model::machine::{Access, Event, Tick, What, name};

/// Walks back from the later access, through the stores that its thread read, towards the earlier
/// one, and marks the place where knowledge of the earlier one was lost.
pub fn missing_order(events: &[Event], [earlier, later]: [Access; 2]) -> Option<(Tick, String)> {
    let covered = |past: &crate::model::machine::Past| past.covers(earlier.thread, earlier.tick);
    let step = |tick: Tick| events.iter().rfind(|event| event.tick == tick);
    let (first, second) = (name(earlier.thread), name(later.thread));
    let mut frontier = vec![(later.thread, later.tick)];
    let mut next = 0;
    while let Some(&(thread, until)) = frontier.get(next).filter(|_| next < 64) {
        next += 1;
        // The thread's reads of later stores by others, newest first.
        let reads = events.iter().rev().skip_while(|event| event.tick > until);
        let reads = reads.take_while(|event| event.tick > earlier.tick);
        let reads: Vec<_> = reads
            .filter(|event| event.thread == thread)
            .filter_map(|read| {
                let What::Atomic(atomic) = &read.what else { return None };
                let write = step(atomic.read?.1).filter(|write| write.tick >= earlier.tick)?;
                let What::Atomic(source) = &write.what else { return None };
                (write.thread != thread).then_some((read, write, source.wrote?.1))
            })
            .take(32)
            .collect();
        if let Some((read, ..)) = reads.iter().find(|(.., published)| covered(published)) {
            return Some((read.tick, format!("reads what {first} released, but does not acquire")));
        }
        if let Some((_, write, _)) = reads.iter().find(|(_, write, _)| covered(&write.knows)) {
            return Some((write.tick, format!("carries nothing to {second}")));
        }
        frontier.extend(reads.iter().map(|(_, write, _)| (write.thread, write.tick)));
    }
    None
}
