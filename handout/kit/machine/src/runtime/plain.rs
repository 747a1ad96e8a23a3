//! Tells the machine what the part does between its steps: its plain accesses, and its loops.

use super::{attempt, context, wait};
use crate::machine::{BRANCHES_A_BATCH, Bytes, State};

/// The code at `code` is about to use `size` bytes at `address`.
#[inline(always)]
pub fn access(address: *mut u8, size: usize, writes: bool, code: usize) {
    if !context().watched.get() {
        return context().probe.overhear(address, size, writes);
    }
    let is_wanted = context().peek(|it| it.cares_about(address.addr()) || it.settings.detailed);
    if is_wanted {
        check(address, size, writes, code);
    }
}

#[inline(never)]
fn check(address: *mut u8, size: usize, writes: bool, code: usize) {
    let bytes = Bytes { address: address.addr(), size, writes, atomic: false };
    let chain = move || context().calls.chain(code);
    attempt(|machine| {
        if !machine.settings.detailed || machine.cares_about(bytes.address) {
            machine.access_bytes(bytes, chain)?;
        }
        if machine.settings.detailed {
            machine.note_access(address, size, writes, chain());
        }
        Ok(())
    });
}

#[inline(always)]
pub fn count_copy(bytes: usize) {
    context().copied.update(|copied| copied + bytes as u64 * u64::from(context().watched.get()));
}

/// How much this execution has done between its steps, in branches. Without the hooks it stays 0.
pub fn plain_work() -> u64 {
    /// Copying this many bytes takes about as long as a branch.
    const BYTES_A_BRANCH: u64 = 16;
    context().branches.get() + context().copied.get() / BYTES_A_BRANCH
}

/// The running thread takes a branch, as each round of a loop does.
#[inline(always)]
pub fn branch() {
    let context = context();
    if context.watched.get() {
        context.branches.update(|branches| branches + 1);
        if context.branches.get().is_multiple_of(BRANCHES_A_BATCH) {
            delay();
        }
    }
}

#[inline(never)]
fn delay() {
    if attempt(|machine| machine.delay()) {
        wait(State::Deferred, None);
    }
}
