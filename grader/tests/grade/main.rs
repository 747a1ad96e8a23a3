//! Tests of `synclab grade` and `synclab bench`, in one binary so that they link once.

mod bad_input;
mod bench;
mod faults;
mod marks;
mod outputs;
mod rubric;
mod support;
mod watch;
