//! Tells a check's assertion about the part from a mistake of its author's.
//!
//! `assert!(ok, "why")` and `expect("why")` panic alike, so only the source can tell. A confined
//! check cannot read that. It hands the place to its parent, along with the failure.

use serde::{Deserialize, Serialize};
use std::fs;
use std::path::Path;

/// These macros state nothing about the part.
const BARE_PANICS: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];

/// A panic at a line of a check.
#[derive(Debug, Serialize, Deserialize)]
pub struct CheckPanic {
    /// The file, as the compiler was given it.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
    /// What the panic said.
    pub message: String,
    /// Whether the part had called this code, as it does a closure or a payload's `drop`.
    pub called_by_the_part: bool,
}

impl CheckPanic {
    /// Why the check is in error, if this was no assertion. The source lies in or above `folder`.
    pub(crate) fn authors_mistake(&self, folder: &Path) -> Option<String> {
        let Self { file, line, column, message, .. } = self;
        let path = folder.ancestors().map(|folder| folder.join(file)).find(|it| it.is_file())?;
        let source = fs::read_to_string(path).ok()?;
        let text = source.lines().nth(line.checked_sub(1)? as usize)?;
        let code = String::from_iter(text.chars().skip(column.checked_sub(1)? as usize));
        (!self.is_deliberate(&code)).then(|| course_panicked(&format!("{file}:{line}"), message))
    }

    /// Whether `code`, at which the panic began, is there to catch the part out.
    fn is_deliberate(&self, code: &str) -> bool {
        let is_in_a_path = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':');
        let (path, rest) = code.split_at(code.find(|c| !is_in_a_path(c)).unwrap_or(code.len()));
        // Square brackets would be a `vec![..]` that is indexed.
        let is_a_macro = rest.starts_with('!') && !rest.starts_with("![");
        match path.rsplit(':').next().filter(|_| is_a_macro) {
            // A trap for a part that must not call this code.
            Some(name) if BARE_PANICS.contains(&name) => self.called_by_the_part,
            // `assert!`, its kin, and any macro of the course's that wraps one.
            Some(_) => true,
            // A helper with `#[track_caller]` puts its assertion down to the call.
            None => self.message.starts_with("assertion"),
        }
    }
}

/// The error for a panic of the course's own code at `place`.
pub fn course_panicked(place: &str, message: &str) -> String {
    format!("The course's own code panicked at {place}: {message}\nTell the course staff.")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_deliberate(code: &str, message: &str, called_by_the_part: bool) -> bool {
        let (file, message) = (String::new(), message.to_owned());
        CheckPanic { file, line: 1, column: 1, message, called_by_the_part }.is_deliberate(code)
    }

    #[test]
    fn an_assertion_is_deliberate_however_it_is_written() {
        for code in ["assert!(ok, \"why\");", "::std::assert_eq!(", "must_hold! { ok }"] {
            assert!(is_deliberate(code, "why", false), "{code}");
        }
        assert!(is_deliberate("expect_free(&lock);", "assertion failed: free", false));
    }

    #[test]
    fn what_is_no_assertion_is_a_mistake() {
        for code in ["expect(\"why\");", "slots[9]", "vec![0][9]", "count - 1", "total != a / b"] {
            assert!(!is_deliberate(code, "why", true), "{code}");
        }
    }

    #[test]
    fn a_bare_panic_is_deliberate_only_if_the_part_has_run_into_it() {
        assert!(is_deliberate("panic!(\"why\")", "why", true));
        assert!(!is_deliberate("panic!(\"why\")", "why", false));
    }
}
