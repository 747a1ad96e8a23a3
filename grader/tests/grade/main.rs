//! Tests of `synclab grade`, in one binary so that they link once.

mod bad_input;
mod faults;
mod marks;
mod outputs;
mod rubric;
mod support;
mod watch;
