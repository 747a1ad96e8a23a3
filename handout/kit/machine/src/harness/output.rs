//! `println!`, `dbg!` and their kin, as a part sees them under a check.
//!
//! A check runs the part thousands of times. These macros keep what it prints, and a failure shows
//! only what the failing execution printed.

use super::simulation;
use std::collections::VecDeque;
use std::fmt::{self, Write};
use std::panic::Location;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

const KEPT_LINES: usize = 8;
const LONGEST_LINE: usize = 200;

static PRINTED: AtomicU64 = AtomicU64::new(0);
/// Once this many lines have been printed, no more are kept.
static LAST_KEPT: AtomicU64 = AtomicU64::new(u64::MAX);
static MUTED: AtomicBool = AtomicBool::new(false);
static RECENT: Mutex<VecDeque<String>> = Mutex::new(VecDeque::new());

/// Keeps a line that the part printed.
#[track_caller]
pub fn print(text: fmt::Arguments<'_>) {
    let (number, last) = (PRINTED.fetch_add(1, Relaxed), LAST_KEPT.load(Relaxed));
    if number > last || MUTED.load(Relaxed) {
        return;
    }
    let line = if number == last { "(later lines are not kept)".to_owned() } else { clipped(text) };
    if let Some(model) = simulation::running() {
        return model.print(Location::caller(), &line);
    }
    let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    if recent.len() == KEPT_LINES {
        recent.pop_front();
    }
    recent.push_back(line);
}

/// As much of `text` as is kept of a line.
pub fn clipped(text: fmt::Arguments<'_>) -> String {
    let mut line = Clipped(String::new());
    // An error only means that the line was cut short.
    let _ = line.write_fmt(text);
    line.0
}

/// Discards output from now on, so that a forgotten `dbg!` costs no time and no memory.
pub fn mute() {
    MUTED.store(true, Relaxed);
}

/// Keeps only the next thousand lines, so that a forgotten `dbg!` costs a long run little time.
pub fn ration() {
    LAST_KEPT.store(lines_printed() + 1000, Relaxed);
}

pub(super) fn lines_printed() -> u64 {
    PRINTED.load(Relaxed)
}

/// The last lines printed on real threads.
pub(super) fn recent() -> Vec<String> {
    let recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    recent.iter().map(|line| format!("output: {line}")).collect()
}

struct Clipped(String);

impl Write for Clipped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = text.floor_char_boundary(LONGEST_LINE - self.0.len());
        self.0.push_str(&text[..end]);
        if end == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}
