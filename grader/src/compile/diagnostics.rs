//! Turns what rustc said into a message for the student.

use crate::hidden::HIDDEN;
use crate::launch::Finished;
use crate::stage;
use crate::warden::Excess;
use anyhow::{Result, bail};
use serde::Deserialize;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

/// Later errors often follow from the first.
const SHOWN_ERRORS: usize = 3;
const SHOWN_LINES: usize = 30;
/// The errors that rustc gives when it cannot load a crate.
const LOADING_ERRORS: [&str; 6] = ["E0460", "E0461", "E0463", "E0464", "E0514", "E0786"];
/// What it says, with no code, when the linker, the disk or the kit's file fails it.
const TOOLING_WORDS: [&str; 6] = [
    "linker `",
    "linking with",
    "(os error",
    "extern location",
    "could not write output",
    "No space left",
];

/// Why a part did not compile.
#[derive(Clone, Debug, PartialEq)]
pub enum CompileError {
    /// The compiler found errors.
    Rejected {
        /// Its words.
        text: String,
        /// The first line of the part that they point to.
        line: Option<u32>,
    },
    /// The compiler was stopped.
    Stopped(Excess),
}

impl Display for CompileError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected { text, .. } => write!(f, "Does not compile:\n\n{text}"),
            Self::Stopped(excess) => write!(
                f,
                "Does not compile: the compiler was stopped {excess}. \
                 Does a constant or a macro never end?"
            ),
        }
    }
}

#[derive(Deserialize)]
struct Diagnostic {
    level: String,
    message: String,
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
}

impl Span {
    fn is_in(&self, part: &str) -> bool {
        let file = Path::new(&self.file_name);
        file.is_relative() && file.ends_with(stage::source_file(part))
    }
}

impl Diagnostic {
    /// The places in the part that this points to, the primary one first.
    fn spans_in(&self, part: &str) -> Vec<&Span> {
        let all = self.spans.iter().chain(self.children.iter().flat_map(|child| &child.spans));
        let mut spans: Vec<_> = all.filter(|span| span.is_in(part)).collect();
        spans.sort_by_key(|span| !span.is_primary);
        spans
    }

    fn is_in_a_check(&self, part: &str) -> bool {
        self.spans.iter().find(|span| span.is_primary).is_some_and(|span| !span.is_in(part))
    }

    fn is_in_a_hidden_check(&self) -> bool {
        let is_hidden = |span: &Span| Path::new(&span.file_name).iter().any(|name| name == HIDDEN);
        self.spans.iter().any(|span| span.is_primary && is_hidden(span))
    }

    /// Whether the linker, the disk or the kit is to blame.
    fn is_about_the_machine(&self, part: &str) -> bool {
        let loading = self.code.as_ref().is_some_and(|c| LOADING_ERRORS.contains(&c.code.as_str()));
        let tooling = TOOLING_WORDS.iter().any(|words| self.message.contains(words));
        self.spans_in(part).is_empty() && (loading || tooling)
    }

    fn render(&self, part: &str, shown_path: &str) -> String {
        let mut text = self.rendered.clone().unwrap_or_else(|| self.message.clone());
        if let Some(span) = self.spans_in(part).first() {
            text = text.replace(&span.file_name, shown_path);
        }
        // `#[path]` leaves detours in the paths of the checks.
        while text.contains("/./") {
            text = text.replace("/./", "/");
        }
        text = text.replace(&format!("tests/{part}/../"), "tests/");
        text.trim_end().lines().take(SHOWN_LINES).collect::<Vec<_>>().join("\n")
    }
}

/// Explains a failed run of rustc. An `Err` means that the part is not to blame.
pub fn explain(rustc: &Finished, part: &str, shown_path: &str) -> Result<CompileError> {
    let errors: Vec<_> = (rustc.output.lines())
        .filter_map(|line| serde_json::from_str::<Diagnostic>(line).ok())
        .filter(|error| error.level == "error" && !error.message.starts_with("aborting due to"))
        .collect();
    if errors.is_empty() {
        let start: Vec<_> = rustc.output.lines().take(SHOWN_LINES).collect();
        bail!("the compiler broke down ({})\n{}", rustc.status, start.join("\n"));
    }
    if let Some(error) = errors.iter().find(|error| error.is_about_the_machine(part)) {
        bail!("the compiler could not do its job:\n{}", error.render(part, shown_path));
    }
    // The hidden checks are not for students to read, and ask no more of a part than the others.
    let (hidden, errors): (Vec<_>, Vec<_>) =
        errors.into_iter().partition(Diagnostic::is_in_a_hidden_check);
    if errors.is_empty() {
        bail!("a hidden check does not compile:\n{}", hidden[0].render(part, shown_path));
    }

    let line = |error: &Diagnostic| Some(error.spans_in(part).first()?.line_start);
    let render = |error: &Diagnostic| error.render(part, shown_path);
    let own: Vec<_> = errors.iter().filter(|error| !error.is_in_a_check(part)).collect();
    let Some(first) = own.first() else {
        // One slip in the part upsets every check that calls it, in much the same words.
        let advice = "keep the stub's public names, signatures and bounds?";
        let text = format!("{}\n\nThis is in a check. Does your file {advice}", render(&errors[0]));
        return Ok(CompileError::Rejected { text, line: line(&errors[0]) });
    };
    let mut blocks: Vec<_> = own.iter().take(SHOWN_ERRORS).map(|error| render(error)).collect();
    if own.len() > SHOWN_ERRORS {
        blocks.push(format!("… and {} more.", own.len() - SHOWN_ERRORS));
    }
    Ok(CompileError::Rejected { text: blocks.join("\n\n"), line: line(first) })
}
