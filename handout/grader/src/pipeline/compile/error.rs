//! Why a part did not compile, as the student is told.

use super::advice::Advice;
use super::diagnostics::Diagnostic;
use crate::course::rubric::Check;
use crate::pipeline::Stage;
use crate::process::Excess;
use crate::report::CheckReport;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

/// Later errors often follow from the first.
const SHOWN_ERRORS: usize = 3;

/// Why a part did not compile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum CompileError {
    /// The compiler found errors.
    Rejected {
        /// Our words, which come first.
        advice: Advice,
        /// Its words.
        text: String,
        /// The first line of the part that they point to.
        line: Option<u32>,
    },
    /// The compiler was stopped.
    Stopped(Excess),
    /// The compiler or the linker broke down, for this cause.
    BrokeDown(String),
}

impl CompileError {
    /// Picks the most telling of `errors`, of which there must be one.
    pub(super) fn explain<'a>(
        errors: impl IntoIterator<Item = &'a Diagnostic>,
        stage: &Stage,
    ) -> Self {
        let part = stage.part;
        let (in_checks, own): (Vec<_>, Vec<_>) =
            errors.into_iter().partition(|error| error.is_in_a_check(part));
        let Some(first) = own.first() else {
            // One slip in the part upsets every check that calls it, in much the same words.
            let first = in_checks.into_iter().min_by_key(|error| error.is_in_a_hidden_check(part));
            let first = first.expect("there is an error");
            let question = "Does your file keep the stub's public names, signatures and bounds?";
            let text = format!("{}\n\nThis is in a check. {question}", first.for_student(stage));
            return Self::Rejected {
                advice: Advice::on(&[first], stage),
                text,
                line: first.line_in(part),
            };
        };
        let shown = &own[..own.len().min(SHOWN_ERRORS)];
        let mut blocks = Vec::from_iter(shown.iter().map(|error| error.for_student(stage)));
        if own.len() > SHOWN_ERRORS {
            blocks.push(format!("… and {} more.", own.len() - SHOWN_ERRORS));
        }
        let (advice, text) = (Advice::on(shown, stage), blocks.join("\n\n"));
        Self::Rejected { advice, text, line: first.line_in(part) }
    }

    /// Records that the same part compiles on real threads.
    pub fn set_only_in_the_model(&mut self) {
        if let Self::Rejected { advice, .. } = self {
            advice.only_in_the_model = true;
        }
    }

    /// What comes of `check`, which this keeps from running.
    pub fn report(&self, check: &Check) -> CheckReport {
        let line = if let Self::Rejected { line, .. } = self { *line } else { None };
        CheckReport::not_compiled(check, self.to_string(), line)
    }
}

impl Display for CompileError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected { advice, text, .. } => write!(f, "Does not compile:\n\n{advice}{text}"),
            Self::Stopped(excess @ Excess::Memory(_)) => write!(
                f,
                "Does not compile: the compiler was stopped {excess}. \
                 Is a static or a constant huge, or does a macro never end?"
            ),
            Self::Stopped(excess) => write!(
                f,
                "Does not compile: the compiler was stopped {excess}. \
                 Does a constant or a macro never end?"
            ),
            Self::BrokeDown(cause) => write!(
                f,
                "Does not compile: {cause}. That happened twice with your file, and not without it. \
                 Is an expression or a type nested thousands deep, or is a static huge?"
            ),
        }
    }
}
