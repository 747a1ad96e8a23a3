//! The crate in which `synclab play` builds a program.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

use kit::model::playground::prelude;
use kit::model::sys;
use program::__parts::*;

macro_rules! println {
    () => {
        ()
    };
    ($($line:tt)+) => {
        ::kit::model::playground::print(::std::format_args!($($line)+))
    };
}

#[path = "src/__program.rs"]
mod program;

const SOURCE: kit::harness::Source =
    kit::harness::Source { part: "__program", text: include_str!("src/__program.rs") };
