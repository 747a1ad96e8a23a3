//! Runs one check: in a child process, under a watchdog, to exactly one verdict.

pub(crate) use synclab_machine::harness::*;
pub use synclab_machine::harness::{
    Source, about_safety, describe, draw, fail, fail_unsafe, interrupt, is_thorough, is_written,
    joined_from, note_once, panic_message, require_written, set_call, stop_watching_memory,
    survive, suspect,
};

#[doc(hidden)]
pub mod output {
    pub use synclab_machine::harness::output::print;
    pub(crate) use synclab_machine::harness::output::{clipped, mute, ration};
}

/// The body of every `#[check]`.
#[doc(hidden)]
pub fn run(docs: &[&str], source: Source, body: impl FnOnce()) {
    crate::erase(body, |body| run_erased(docs, source, make_a_hasher, body));
}

/// Being inline, this is compiled with the part's flags, and so shows the model what they do.
#[inline]
fn make_a_hasher() {
    std::hint::black_box(std::hash::RandomState::new());
}

/// Ends the check because the part broke its promise.
///
/// If one call gave the wrong answer, put `call = "pop"` before the summary, and the report will
/// say what that call read. The same goes for [`ensure!`](crate::ensure).
#[macro_export]
macro_rules! fail {
    ($cause:ident, call = $call:expr, $($summary:tt)+) => {{
        $crate::harness::suspect($call);
        $crate::fail!($cause, $($summary)+)
    }};
    ($cause:ident, $($summary:tt)+) => {
        $crate::harness::fail($crate::Cause::$cause, ::std::format_args!($($summary)+))
    };
}

/// Ends the check, with the given summary, unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($summary:tt)+) => {
        if $condition {
        } else {
            $crate::fail!(Promise, $($summary)+)
        }
    };
}

/// Like [`ensure!`](crate::ensure), for a promise without which the part is unsafe to use, such as
/// mutual exclusion. Breaking it closes the safety gate, in any check.
#[macro_export]
macro_rules! ensure_safe {
    ($condition:expr, call = $call:expr, $($summary:tt)+) => {
        $crate::ensure_safe!($condition || { $crate::harness::suspect($call); false }, $($summary)+)
    };
    ($condition:expr, $($summary:tt)+) => {
        if $condition {
        } else {
            $crate::harness::fail_unsafe(::std::format_args!($($summary)+))
        }
    };
}

/// Like `std`'s, but shown only with a failure.
#[macro_export]
macro_rules! println {
    () => {
        ()
    };
    ($($text:tt)+) => {
        $crate::harness::output::print(::std::format_args!($($text)+))
    };
}

/// Like `std`'s, but shown only with a failure.
#[macro_export]
macro_rules! dbg {
    () => {
        $crate::println!("dbg!()")
    };
    ($value:expr $(,)?) => {
        match $value {
            value => {
                $crate::println!("{} = {:?}", ::std::stringify!($value), &value);
                value
            }
        }
    };
    ($($value:expr),+ $(,)?) => {
        ($($crate::dbg!($value)),+,)
    };
}
