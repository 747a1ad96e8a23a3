//! Finds the step that should have ordered two racing accesses.

use std::sync::atomic::Ordering::Relaxed;
use synclab_machine::machine::{Access, Event, Mark, Tick, VectorClock, What};

/// Walks back from the later access, through the stores that its thread read, towards the earlier
/// one, and marks the place where knowledge of the earlier one was lost.
pub fn find(events: &[Event], [earlier, later]: [Access; 2]) -> Option<(Tick, Mark)> {
    let covered = |past: &VectorClock| past.covers(earlier.thread, earlier.tick);
    let step = |tick: Tick| events.iter().rfind(|event| event.tick == tick);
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
        // The likeliest slip is an edge of which one half is right.
        let half_right = reads.iter().find(|(read, write, published)| {
            let acquires = matches!(&read.what, What::Atomic(atomic) if atomic.order != Relaxed);
            covered(published) || (acquires && covered(&write.knows))
        });
        match half_right.or_else(|| reads.iter().find(|(_, write, _)| covered(&write.knows))) {
            Some((read, _, published)) if covered(published) => {
                return Some((read.tick, Mark::DoesNotAcquire(earlier.thread)));
            }
            Some((_, write, _)) => {
                return Some((write.tick, Mark::DoesNotRelease(later.thread)));
            }
            None => {}
        }
        frontier.extend(reads.iter().map(|(_, write, _)| (write.thread, write.tick)));
    }
    None
}
