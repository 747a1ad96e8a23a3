//! Decides whose a panic is: the part's, which fails the check, or the course's, which is an error.

use super::code::{self, is_of_a_check};
use super::{is_the_parts, site};
use std::panic::Location;
use std::path::{Path, PathBuf};
use synclab_verdict::CheckPanic;

/// How the messages begin with which `std` and the compiler report undefined behaviour. Like a
/// crash, it may show far from the code that has damaged the memory.
const UNDEFINED_BEHAVIOUR: [&str; 3] =
    ["unsafe precondition", "misaligned pointer", "null pointer dereference"];

/// Who has caused a panic.
pub(super) enum Culprit {
    Part,
    /// Loom or shuttle has lost its way, as when the part does not repeat its steps.
    Engine,
    /// A line of a check. If that turns out to be an assertion, the part has failed it.
    Check(CheckPanic),
    /// The kit, or a library that a check has called. This is the place.
    Course(String),
}

/// Call it from the panic hook, while the stack is as the panic left it.
pub(super) fn culprit(location: &Location<'_>, message: &str) -> Culprit {
    let file = location.file().replace('\\', "/");
    if site(location).is_some() || UNDEFINED_BEHAVIOUR.iter().any(|it| message.starts_with(it)) {
        return Culprit::Part;
    } else if is_in_an_engine(&file) {
        return Culprit::Engine;
    } else if is_in_the_kit(&file) {
        return Culprit::Course(format!("{file}:{}", location.line()));
    }
    // A library's panic is its caller's. And even a check's line may stand for a function of the
    // part's that has `#[track_caller]`.
    let frames = Vec::from_iter(code::frames(&code::callers()));
    let caller = frames.iter().find(|it| is_the_parts(&it.file) || is_of_a_check(&it.file));
    // Without line tables nothing clears the part. The grader then builds it again with them.
    let Some(caller) = caller.filter(|it| !is_the_parts(&it.file)) else { return Culprit::Part };
    if is_of_a_check(Path::new(&file)) {
        return Culprit::Check(CheckPanic {
            file: code::without_detours(Path::new(&file)).display().to_string(),
            line: location.line(),
            column: location.column(),
            message: message.to_owned(),
            called_by_the_part: frames.iter().any(|it| is_the_parts(&it.file)),
        });
    }
    // The folders above the last two are a stage's, whose name means nothing to anybody.
    let names = Vec::from_iter(&caller.file);
    let file = PathBuf::from_iter(&names[names.len().saturating_sub(3)..]);
    Culprit::Course(format!("{}:{}", file.display(), caller.line.unwrap_or(0)))
}

fn is_in_an_engine(file: &str) -> bool {
    let package = file.rsplit_once("/src/").and_then(|(package, _)| package.rsplit('/').next());
    package.is_some_and(|name| name.starts_with("loom") || name.starts_with("shuttle"))
}

/// This leaves out what a part calls and can misuse: `sys` and the stand-ins.
fn is_in_the_kit(file: &str) -> bool {
    let this_file = file!().replace('\\', "/");
    let kit = this_file.trim_end_matches("machine/src/harness/blame.rs");
    let in_crate = |name| file.strip_prefix(kit)?.strip_prefix(name)?.strip_prefix("/src/");
    let is_of_sys =
        |file: &str| file.starts_with("model/sys/") || matches!(file, "given.rs" | "word.rs");
    ["check", "explain", "machine"].into_iter().find_map(in_crate).is_some_and(|it| !is_of_sys(it))
}
