//! A program that was written against an earlier release still compiles.
//!
//! `uses.in` is such a program. It imports every public path of every release, calls every function
//! with the types that it took and gave, and takes apart every struct and enum. So if this test does
//! not compile, something that was released has been removed or changed, or has gained a field or a
//! variant. Put it back, with `#[doc(hidden)]` if nobody should use it any more.
//!
//! It does not cover which traits a type implements, or what a macro accepts.
//!
//! After a release, check out each release so far (they are commits caa72f1 and 19a038e), and run
//! this in the folder of this file:
//!
//! ```sh
//! python3 generate.py OLDEST ... NEWEST > uses.in
//! ```

#![allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks)]

/// Stands for a value of type `T`.
fn a<T>() -> T {
    unreachable!("the program is compiled, and never run")
}

/// Compiles only for a value of type `T`.
fn is<T>(_: T) {}

fn an_earlier_program() {
    include!("uses.in")
}
