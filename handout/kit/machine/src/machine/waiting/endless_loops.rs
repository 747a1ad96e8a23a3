//! Remembers, from one execution to the next, which wait loops never give up.
//!
//! Finding that out takes thousands of polls, which is many times the rest of an execution. So only
//! the first executions of each search do, and the later ones set a thread aside as soon as it is in
//! such a loop.

use crate::machine::Caller;

#[derive(Default)]
pub struct EndlessLoops(Vec<Loop>);

/// The poll at one place in the source.
struct Loop {
    site: Caller,
    /// How often a thread has made it many times in a row, and how often until its patience ran out.
    entered: u32,
    outlasted: u32,
}

impl EndlessLoops {
    /// Counts a poll at `site` that has `entered` a long spin, or has `outlasted` the patience.
    #[inline]
    pub fn count(&mut self, site: Caller, entered: bool, outlasted: bool) {
        if !entered && !outlasted {
            return;
        }
        let index = self.0.iter().position(|it| std::ptr::eq(it.site, site)).unwrap_or_else(|| {
            self.0.push(Loop { site, entered: 0, outlasted: 0 });
            self.0.len() - 1
        });
        self.0[index].entered += u32::from(entered);
        self.0[index].outlasted += u32::from(outlasted);
    }

    /// Whether the loop has been seen, and has never ended by itself.
    pub fn contains(&self, site: Caller) -> bool {
        self.0.iter().any(|it| std::ptr::eq(it.site, site) && it.outlasted >= it.entered)
    }

    /// Whether there is any such loop.
    pub fn any(&self) -> bool {
        self.0.iter().any(|it| it.outlasted >= it.entered)
    }
}
