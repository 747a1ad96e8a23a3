//! A failure as text for a terminal.

use crate::{Cause, Failure, Row, Site, Timeline};
use std::fmt::{self, Display, Formatter};

/// Callers indent the text, and it must still fit 100 columns.
const WIDTH: usize = 94;

impl Display for Cause {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotStarted => "To do",
            Self::Refused => "Not allowed",
            Self::Promise => "Broken promise",
            Self::DataRace => "Data race",
            Self::UseAfterFree => "Use after free",
            Self::DoubleDrop => "Double drop",
            Self::Leak => "Leak",
            Self::Growth => "Unbounded growth",
            Self::Deadlock => "Deadlock",
            Self::EndlessLoop => "Endless loop",
            Self::Cost => "Too costly",
            Self::Panic => "Panic",
            Self::Crash => "Crash",
            Self::Flood => "Flood of output",
        })
    }
}

impl Display for Site {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let paragraph = |text: &str| wrap(text, WIDTH).join("\n");
        let mut blocks = vec![paragraph(&format!("{}: {}", self.cause, self.summary))];
        blocks.extend(self.timeline.as_ref().map(Timeline::to_string));
        if !self.details.is_empty() {
            blocks.push(self.details.iter().map(|d| paragraph(d)).collect::<Vec<_>>().join("\n"));
        }
        blocks.extend(self.hint.as_deref().map(paragraph));
        f.write_str(&blocks.join("\n\n"))
    }
}

impl Display for Timeline {
    /// Columns overlap when the threads are many: a row has one step, so nothing collides.
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const NARROWEST_STEP: usize = 56;
        let gaps = self.threads.len().saturating_sub(1).max(1);
        let stride = ((WIDTH - NARROWEST_STEP) / gaps).max(2);
        let heading = |name: &String| match stride > name.len() + "thread  ".len() {
            true => format!("{:stride$}", format!("thread {name}")),
            false => format!("{name:stride$}"),
        };
        f.write_str(self.threads.iter().map(heading).collect::<String>().trim_end())?;
        for row in &self.rows {
            let lanes = format!("{:stride$}", "┆").repeat(row.thread.unwrap_or(0));
            for line in lines(row, WIDTH.saturating_sub(lanes.chars().count()).max(30)) {
                write!(f, "\n{lanes}{line}")?;
            }
        }
        Ok(())
    }
}

/// A step, with its mark beside it if there is room and under it if not.
fn lines(row: &Row, width: usize) -> Vec<String> {
    let step = match &row.site {
        Some(site) => format!("{site}  {}", row.text),
        None => row.text.clone(),
    };
    let Some(mark) = &row.mark else { return wrap(&step, width) };
    match format!("{step}  ◀── {mark}") {
        both if both.chars().count() <= width => vec![both],
        _ => [wrap(&step, width), wrap(&format!("  ▲ {mark}"), width)].concat(),
    }
}

/// Breaks `text` at spaces, and blanks the control characters that a part's output may hold.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for line in text.lines() {
        let mut rest: Vec<_> = line.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        while rest.len() > width {
            let space = rest[..=width].iter().rposition(|&c| c == ' ').filter(|&at| at > 4);
            let head: String = rest.drain(..space.unwrap_or(width)).collect();
            lines.push(head.trim_end().to_owned());
            rest = rest.into_iter().skip_while(|&c| c == ' ').collect();
        }
        lines.push(rest.into_iter().collect());
    }
    lines
}
