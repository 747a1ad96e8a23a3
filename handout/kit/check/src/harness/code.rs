//! Tells from the debug information whose code lies at an address: the part's or the check's.

use super::{note_once, source};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

/// Return addresses, the innermost first. Unused places hold 0.
pub(crate) type CallChain = [usize; 6];

/// Who wrote a piece of code. A library's code counts as its caller's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Author {
    /// With the line, if the compiler kept it.
    Part(Option<u32>),
    Check,
    /// The debug information cannot be read, so the part must not be blamed.
    Unknown,
}

/// The author of the code that `chain` leads to. The first call takes some milliseconds.
pub(crate) fn author(chain: &CallChain) -> Author {
    thread_local!(static KNOWN: RefCell<BTreeMap<CallChain, Author>> = RefCell::default());
    KNOWN.with_borrow_mut(|known| *known.entry(*chain).or_insert_with(|| look_up(chain)))
}

/// The return addresses on the running thread's stack, the innermost first.
pub(crate) fn callers() -> Vec<usize> {
    const DEEPEST: usize = 48;
    let mut callers = Vec::new();
    backtrace::trace(|frame| {
        callers.push(frame.ip().addr());
        callers.len() < DEEPEST
    });
    callers
}

/// The part's innermost line among `callers`.
pub(crate) fn line_in_part(callers: &[usize]) -> Option<u32> {
    let part_file = Path::new("src").join(format!("{}.rs", source()?.part));
    let mut in_part = callers.iter().flat_map(frames).filter(|it| it.0.ends_with(&part_file));
    in_part.find_map(|(_, line)| line.filter(|&line| line != 0))
}

/// A call under way, in code that is no library's.
pub(super) enum Frame {
    Part,
    /// With its file and line.
    Check(String),
}

/// The part's and the checks' frames among `callers`. Without line tables there are none.
pub(super) fn own_frames(callers: &[usize]) -> Vec<Frame> {
    let part_file = Path::new("src").join(format!("{}.rs", source().map_or("", |it| it.part)));
    let own = |(file, line): (PathBuf, Option<u32>)| {
        if file.ends_with(&part_file) {
            return Some(Frame::Part);
        }
        // The folders above these are a stage's, whose name means nothing to anybody.
        let last_three =
            PathBuf::from_iter(file.iter().skip(file.iter().count().saturating_sub(3)));
        let place = format!("{}:{}", last_three.display(), line.unwrap_or(0));
        is_of_a_check(&file).then_some(Frame::Check(place))
    };
    callers.iter().flat_map(frames).filter_map(own).collect()
}

/// Whether `file` lies in a folder of checks. A part's file and a library's lie in a `src`.
pub(super) fn is_of_a_check(file: &Path) -> bool {
    let mut folders = file.iter().rev().take_while(|&name| name != "src");
    folders.any(|name| ["tests", "hidden", "benches"].iter().any(|&folder| name == folder))
}

/// The files and lines at `address`. There are several if functions were inlined there.
fn frames(&address: &usize) -> Vec<(PathBuf, Option<u32>)> {
    let mut frames = Vec::new();
    backtrace::resolve(std::ptr::without_provenance_mut(address), |symbol| {
        frames.extend(symbol.filename().map(|file| (without_detours(file), symbol.lineno())));
    });
    frames
}

fn look_up(chain: &CallChain) -> Author {
    let frames: Vec<_> = chain.iter().filter(|&&address| address != 0).flat_map(frames).collect();
    let Some(source) = source().filter(|_| !frames.is_empty()) else {
        note_once(synclab_verdict::NO_LINE_TABLES);
        return Author::Unknown;
    };
    let part_file = Path::new("src").join(format!("{}.rs", source.part));
    let Some(index) = frames.iter().position(|(file, _)| file.ends_with(&part_file)) else {
        return Author::Check;
    };
    // The part may have called a closure of the check's, whose files lie beside its own.
    let (file, line) = &frames[index];
    let root = file.ancestors().nth(2).unwrap_or(file);
    if frames[..index].iter().any(|(inner, _)| inner.starts_with(root)) {
        return Author::Check;
    }
    Author::Part(line.filter(|&line| line != 0))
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
