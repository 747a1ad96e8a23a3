//! Tests of `synclab grade` and `synclab bench`, in one binary so that they link once.

mod advice;
mod bad_input;
mod bench;
mod blame;
mod control_characters;
mod everyday;
mod faults;
mod lifetimes;
mod marks;
mod orderings;
mod outputs;
mod page;
mod partial_credit;
mod playground;
mod puzzles;
mod rubric;
mod saves;
mod schedules;
mod stale_kit;
mod steer;
mod support;
mod teaching;
mod test_runs;
mod watch;
