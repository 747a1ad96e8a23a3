//! Tells from the debug information whose code lies at an address: the part's or the check's.

use super::{is_the_parts, note_once, source};
use crate::number_map::NumberMap;
use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};

/// Return addresses, the innermost first. Unused places hold 0.
pub type CallChain = [usize; 6];

/// Who wrote a piece of code. A library's code counts as its caller's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    /// With the line, if the compiler kept it.
    Part(Option<u32>),
    Check,
    /// The debug information cannot be read, so the part must not be blamed.
    Unknown,
}

/// The author of the code that `chain` leads to. The first call takes some milliseconds.
pub fn author(chain: &CallChain) -> Author {
    thread_local!(static KNOWN: RefCell<NumberMap<CallChain, Author>> = RefCell::default());
    KNOWN.with_borrow_mut(|known| *known.entry(*chain).or_insert_with(|| look_up(chain)))
}

/// The return addresses on the running thread's stack, the innermost first.
pub fn callers() -> Vec<usize> {
    callers_on(|_| true)
}

/// Likewise, as far as `is_on_the_stack` holds of the stack pointer. Beyond a coroutine's own stack
/// lie the calls of whoever started it.
pub fn callers_on(is_on_the_stack: impl Fn(usize) -> bool) -> Vec<usize> {
    const DEEPEST: usize = 48;
    let mut callers = Vec::new();
    backtrace::trace(|frame| {
        let is_ours = frame.sp().is_null() || is_on_the_stack(frame.sp().addr());
        callers.extend(is_ours.then(|| frame.ip().addr()));
        is_ours && callers.len() < DEEPEST
    });
    callers
}

/// The part's innermost line among `callers`.
pub fn line_in_part(callers: &[usize]) -> Option<u32> {
    calls_in_part(callers).first().map(|&(line, _)| line)
}

/// The line and the column of each of the part's calls among `callers`. An unknown column is 0.
pub fn calls_in_part(callers: &[usize]) -> Vec<(u32, u32)> {
    thread_local!(static KNOWN: RefCell<NumberMap<usize, Vec<(u32, u32)>>> = RefCell::default());
    let look_up = |&address: &usize| {
        let in_part = Vec::from_iter(frames(&[address]).filter(|it| is_the_parts(&it.file)));
        Vec::from_iter(in_part.iter().filter_map(|it| Some((it.line?, it.column.unwrap_or(0)))))
    };
    KNOWN.with_borrow_mut(|known| {
        callers.iter().flat_map(|&it| known.entry(it).or_insert_with_key(look_up).clone()).collect()
    })
}

/// A call under way.
pub(super) struct Frame {
    pub file: PathBuf,
    /// The compiler does not always keep it.
    pub line: Option<u32>,
    pub column: Option<u32>,
    pub function: String,
}

/// The frames at `addresses`, with those that were inlined. Without line tables there are none.
pub(super) fn frames(addresses: &[usize]) -> impl Iterator<Item = Frame> {
    addresses.iter().filter(|&&address| address != 0).flat_map(|&address| {
        let mut frames = Vec::new();
        backtrace::resolve(std::ptr::without_provenance_mut(address), |symbol| {
            frames.extend(symbol.filename().map(|file| Frame {
                file: without_detours(file),
                line: symbol.lineno().filter(|&line| line != 0),
                column: symbol.colno(),
                function: symbol.name().map_or(String::new(), |name| format!("{name:#}")),
            }));
        });
        frames
    })
}

/// Whether `file` lies in a folder of checks. A part's file and a library's lie in a `src`.
pub(super) fn is_of_a_check(file: &Path) -> bool {
    let mut folders = file.iter().rev().take_while(|&name| name != "src");
    folders.any(|name| ["tests", "hidden", "benches"].iter().any(|&folder| name == folder))
}

fn look_up(chain: &CallChain) -> Author {
    let frames = Vec::from_iter(frames(chain));
    if frames.is_empty() || source().is_none() {
        note_once(synclab_verdict::NO_LINE_TABLES);
        return Author::Unknown;
    }
    let Some(index) = frames.iter().position(|frame| is_the_parts(&frame.file)) else {
        return Author::Check;
    };
    // The part may have called a closure of the check's, whose files lie beside its own.
    let Frame { file, line, .. } = &frames[index];
    let root = file.ancestors().nth(2).unwrap_or(file);
    let is_a_closure = frames[..index].iter().any(|inner| inner.file.starts_with(root));
    if is_a_closure { Author::Check } else { Author::Part(*line) }
}

/// `path` without the `..`s that `#[path]` leaves in it.
pub(super) fn without_detours(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = direct.pop(),
            other => direct.push(other),
        }
    }
    direct
}
