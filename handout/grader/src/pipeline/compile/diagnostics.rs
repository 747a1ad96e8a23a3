//! Reads the errors that rustc writes as JSON.

use crate::course::hidden::HIDDEN;
use crate::course::layout;
use crate::pipeline::Stage;
use serde::Deserialize;
use std::path::{Component, Path, PathBuf};

pub const SHOWN_LINES: usize = 30;
const SPACE_WORDS: [&str; 3] = ["No space left", "quota exceeded", "not enough space"];
/// A trait bound or a lifetime bound is not met.
const BOUND_ERRORS: [&str; 5] = ["E0277", "E0310", "E0521", "E0597", "E0599"];
/// The compiler's paths for what the kit gives a part, and the paths that the part knows.
const GIVEN_PATHS: [(&str, &str); 4] = [
    ("kit::model::given::", "crate::"),
    ("kit::real::given::", "crate::"),
    ("kit::model::sys::", "crate::sys::"),
    ("kit::real::sys::", "crate::sys::"),
];

/// One error.
#[derive(Deserialize)]
pub struct Diagnostic {
    level: String,
    /// Its first line.
    pub message: String,
    code: Option<Code>,
    spans: Vec<Span>,
    children: Vec<Diagnostic>,
    rendered: Option<String>,
}

#[derive(Deserialize)]
struct Code {
    code: String,
}

#[derive(Deserialize)]
struct Span {
    file_name: String,
    line_start: u32,
    is_primary: bool,
    text: Vec<Line>,
}

/// A line of a span. Its columns count characters from 1.
#[derive(Deserialize)]
struct Line {
    text: String,
    highlight_start: usize,
    highlight_end: usize,
}

impl Span {
    fn is_in(&self, part: &str) -> bool {
        let file = Path::new(&self.file_name);
        file.is_relative() && file.ends_with(layout::source_file(part))
    }
}

/// The errors and the warnings in the `output` of rustc.
pub fn all_in(output: &str) -> impl Iterator<Item = Diagnostic> {
    output.lines().filter_map(|line| serde_json::from_str(line).ok())
}

/// The errors among them.
pub fn errors_in(output: &str) -> Vec<Diagnostic> {
    all_in(output)
        .filter(|error| error.level == "error" && !error.message.starts_with("aborting due to"))
        .collect()
}

/// Whether `text` tells of a full disk.
pub fn is_about_space(text: &str) -> bool {
    SPACE_WORDS.iter().any(|words| text.contains(words))
}

/// `path` without the detours that `#[path]` and `include!` leave in it.
pub fn direct(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir => _ = direct.pop(),
            step => direct.push(step),
        }
    }
    direct
}

/// The file that a line of an error's text points to, if it is such a line.
fn file_named_by(line: &str) -> Option<&Path> {
    let place = ["--> ", "::: "].iter().find_map(|arrow| line.trim_start().strip_prefix(arrow))?;
    place.rsplitn(3, ':').last().map(Path::new)
}

impl Diagnostic {
    /// Such as `E0015`, or nothing.
    pub fn code(&self) -> &str {
        self.code.as_ref().map_or("", |code| &code.code)
    }

    /// All that rustc would print, with the lines of source.
    pub fn text(&self) -> &str {
        self.rendered.as_ref().unwrap_or(&self.message)
    }

    /// The file and the line that it is about.
    pub fn place(&self) -> Option<(PathBuf, u32)> {
        self.primary().map(|span| (direct(Path::new(&span.file_name)), span.line_start))
    }

    /// A line of the part that it points to.
    pub fn line_in(&self, part: &str) -> Option<u32> {
        self.span_in(part).map(|span| span.line_start)
    }

    /// The code that it is about, as far as that lies on one line.
    pub fn underlined(&self) -> String {
        let Some(line) = self.primary().and_then(|span| span.text.first()) else {
            return String::new();
        };
        let columns = line.highlight_start..line.highlight_end;
        line.text.chars().zip(1..).filter(|(_, at)| columns.contains(at)).map(|it| it.0).collect()
    }

    /// Its notes that point into `part`.
    pub fn notes_in(&self, part: &str) -> impl Iterator<Item = &str> {
        let notes = self.children.iter().filter(|child| child.level == "note");
        notes.filter(|note| note.span_in(part).is_some()).map(|note| note.message.as_str())
    }

    fn primary(&self) -> Option<&Span> {
        self.spans.iter().find(|span| span.is_primary)
    }

    fn span_in(&self, part: &str) -> Option<&Span> {
        let all = self.spans.iter().chain(self.children.iter().flat_map(|child| &child.spans));
        all.filter(|span| span.is_in(part)).min_by_key(|span| !span.is_primary)
    }

    pub fn is_in_a_check(&self, part: &str) -> bool {
        self.primary().is_some_and(|span| !span.is_in(part))
    }

    pub fn is_in_a_hidden_check(&self, part: &str) -> bool {
        self.is_in_a_check(part) && self.quotes_a_hidden_check()
    }

    /// This reads the text, which also quotes the places where macros were called.
    fn quotes_a_hidden_check(&self) -> bool {
        self.text().lines().filter_map(file_named_by).any(|file| direct(file).starts_with(HIDDEN))
    }

    /// Whether a caller does not meet a bound that the part sets.
    pub fn is_a_bound_in(&self, part: &str) -> bool {
        BOUND_ERRORS.contains(&self.code()) && self.span_in(part).is_some()
    }

    /// The text for a student, who may not read the hidden checks, and need not read the kit.
    pub fn for_student(&self, stage: &Stage) -> String {
        let text = if self.quotes_a_hidden_check() {
            let line = self.line_in(stage.part);
            let place = line.map(|line| format!("\n --> {}:{line}", stage.shown_path));
            let remark =
                "This shows only in a hidden check, which uses your part with other types.";
            format!("error: {}{}\n\n{remark}", self.message, place.unwrap_or_default())
        } else {
            let is_staged = |file: &Path| file.is_relative() && stage.path().join(file).is_file();
            let lines = self.text().lines().filter(|it| file_named_by(it).is_none_or(is_staged));
            self.with_known_paths(Vec::from_iter(lines).join("\n"), stage)
        };
        GIVEN_PATHS.iter().fold(text, |text, (theirs, ours)| text.replace(theirs, ours))
    }

    /// The text, with paths as the user knows them.
    pub fn in_full(&self, stage: &Stage) -> String {
        self.with_known_paths(self.text().to_owned(), stage)
    }

    fn with_known_paths(&self, mut text: String, stage: &Stage) -> String {
        if let Some(span) = self.span_in(stage.part) {
            text = text.replace(&span.file_name, stage.shown_path);
        }
        // `#[path]` leaves detours in the paths of the checks.
        while text.contains("/./") {
            text = text.replace("/./", "/");
        }
        text = text.replace(&format!("tests/{}/../", stage.part), "tests/");
        text.trim_end().lines().take(SHOWN_LINES).collect::<Vec<_>>().join("\n")
    }
}
