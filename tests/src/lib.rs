//! Tests of the kit and the grader.
