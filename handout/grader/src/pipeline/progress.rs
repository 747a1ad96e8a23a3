//! Shows on standard error how far the grader is: a bar on a terminal, and plain lines elsewhere.

use crate::render;
use crate::report::{CheckReport, PartReport};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::Duration;
use synclab_verdict::harmless;

/// Where the grader reports its progress.
pub struct Progress {
    bar: ProgressBar,
    /// Whether plain lines take the bar's place.
    is_plain: bool,
}

impl Progress {
    /// Progress on standard error.
    pub fn on_stderr() -> Self {
        let bar = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
        Self { is_plain: bar.is_hidden(), bar }
    }

    /// Progress that nobody sees.
    pub fn hidden() -> Self {
        Self { bar: ProgressBar::hidden(), is_plain: false }
    }

    pub(crate) fn building_kit(&self, step: &str) {
        self.show("{spinner} Building the kit, which is slow only once ({elapsed}): {wide_msg}");
        self.working(step);
        self.line(&format!("kit: {step}"));
    }

    /// Begins a task such as "Grading 3 checks".
    pub fn start(&self, doing: &str, count: usize, unit: &str) {
        self.bar.reset();
        self.bar.set_length(count as u64);
        self.show("{bar:24} {pos}/{len} {elapsed:>3} {wide_msg}");
        self.line(&format!("{doing} {count} {unit}{}", if count == 1 { "" } else { "s" }));
    }

    /// Says what is being worked on.
    pub fn working(&self, on: &str) {
        self.bar.set_message(harmless(on));
    }

    /// Counts one unit of the task as done.
    pub fn advance(&self) {
        self.bar.inc(1);
    }

    pub(crate) fn reusing(&self, parts: usize) {
        let parts = match parts {
            0 => return,
            1 => "1 part has".to_owned(),
            _ => format!("{parts} parts have"),
        };
        self.lasting_line(&format!("{parts} not changed, and will not run again without --fresh."));
    }

    /// Tells of a failure as soon as it is known, since the part's other checks may take long.
    pub(crate) fn failed(&self, check: &CheckReport, again: &str) {
        let gist = match &check.failure {
            Some(failure) => format!("{}: {}", failure.cause, failure.summary),
            None => check.message.lines().next().unwrap_or_default().trim_end_matches(':').into(),
        };
        let lines = render::wrapped(&format!("failed {}{again}: {gist}", check.name)).to_string();
        self.lasting_line(lines.trim_end());
    }

    pub(crate) fn graded(&self, part: &PartReport) {
        self.line(&format!("graded {}: {}/{}", part.name, part.score, part.max));
    }

    /// Clears the bar.
    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }

    fn show(&self, template: &str) {
        if !self.bar.is_hidden() {
            self.bar.set_style(ProgressStyle::with_template(template).expect("it is valid"));
            self.bar.enable_steady_tick(Duration::from_millis(200));
        }
    }

    /// A line that stays on the screen when the bar has gone.
    fn lasting_line(&self, text: &str) {
        if self.is_plain || !self.bar.is_hidden() {
            self.bar.suspend(|| anstream::eprintln!("{}", harmless(text)));
        }
    }

    fn line(&self, text: &str) {
        if self.is_plain {
            self.lasting_line(text);
        }
    }
}
