//! Hidden scenarios for `rcu`.

use super::super::scenario::{IDLE, LEAVE, READ, READING, SYNCHRONIZE, UPDATE, play};
use kit::check;
use kit::model::{Memory, Shuttle};

/// Any mix of calls keeps versions alive for their guards, and loses no update.
///
/// Does anything in your design count on there being few readers, or few writers at once?
#[check]
fn any_program_behaves() {
    let crowd = [[READ, READ], [READ, UPDATE], [READ, LEAVE], [UPDATE, READ]].repeat(2);
    Shuttle::runs(24).check(|| play(IDLE, &crowd));
    Shuttle::runs(6).check(|| play(READING, &[[UPDATE]; 7]));
}

/// Versions are safe on every path, in runs too long to search whole.
///
/// Is a version as safe after dozens of updates, and on a `Reader`'s hundredth `read`?
#[check]
fn orderings_hold_in_long_runs() {
    let writer = [UPDATE, UPDATE, SYNCHRONIZE].repeat(10);
    let program = [[READ].repeat(100), writer, [READ, READ, LEAVE].repeat(10)];
    Shuttle::runs(18).memory(Memory::Weak).check(|| play(IDLE, &program));
}
