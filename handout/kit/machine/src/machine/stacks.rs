//! The threads' stacks. Each is like a block of memory that is freed when its thread ends.
//!
//! The machine does not know where a frame ends. An access that comes too late for its frame shows
//! as a race with the next user of the same slot, or else with the end of the thread.

use super::heap::Lifetime;
use super::{Access, AccessKind, Machine, Result, Target, Tick};
use std::ops::Range;

/// About what a real thread gets, but under the size of a huge page, which is slow to map.
pub const STACK_BYTES: usize = 1900 << 10;
/// How far down a stack is watched. The engine's own frames lie above that.
const WATCHED_BYTES: usize = STACK_BYTES - (100 << 10);

/// Whether `address` is on the stack that begins at `top`.
#[inline(always)]
pub fn holds(top: usize, address: usize) -> bool {
    top.wrapping_sub(address) < WATCHED_BYTES
}

pub struct Stack {
    owner: usize,
    /// The address below which the owner's frames lie.
    top: usize,
    born: Tick,
    ended: Option<Access>,
    /// Covers all that other threads have used of it.
    visited: Option<Range<usize>>,
}

impl Machine {
    /// Hears where the running thread's stack is. It may be one that an earlier thread had.
    pub fn begin_stack(&mut self, top: usize) {
        self.threads[self.me].stack_top = top;
        if self.finds_races() {
            self.stacks.retain(|stack| stack.top.abs_diff(top) >= WATCHED_BYTES);
            let (owner, born) = (self.me, self.now);
            self.stacks.push(Stack { owner, top, born, ended: None, visited: None });
        }
    }

    /// Frees the running thread's stack.
    pub fn end_stack(&mut self) -> Result<()> {
        let Some(index) = self.stacks.iter().position(|stack| stack.owner == self.me) else {
            return Ok(());
        };
        let now = self.access(AccessKind::Free);
        self.threads[self.me].quiet = false;
        self.log_unseen(None, (now.kind, Target::Stack, 0))?;
        let stack = &mut self.stacks[index];
        stack.ended = Some(now);
        let (visited, born) = (stack.visited.take().unwrap_or_default(), stack.born);
        self.retire_bytes(visited, born, now)
    }

    /// Notes that the running thread uses `range`, and gives its lifetime as part of a stack.
    #[inline(always)]
    pub(super) fn visit_stack(&mut self, range: Range<usize>) -> Lifetime {
        let Some(stack) = self.stacks.iter_mut().find(|it| holds(it.top, range.start)) else {
            return Lifetime::Unknown;
        };
        if stack.owner != self.me {
            let visited = stack.visited.get_or_insert(range.clone());
            *visited = visited.start.min(range.start)..visited.end.max(range.end);
        }
        if stack.ended.is_some() { Lifetime::Over } else { Lifetime::Since(stack.born) }
    }

    /// The end of the thread on whose stack `address` lay.
    pub(super) fn end_of_stack_at(&self, address: usize) -> Option<Access> {
        self.stacks.iter().find(|stack| holds(stack.top, address))?.ended
    }
}
