//! The code that students are shown is real: it compiles, or fails to, as its text says.

mod pages;
mod scratch;
mod send_and_sync;
