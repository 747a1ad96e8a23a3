//! A failure as text for a terminal. A width, as in `{failure:80}`, says where lines break.

use crate::{Cause, Failure, Row, Site, Timeline};
use std::fmt::{self, Display, Formatter};

/// Callers indent the text, and it must still fit 100 columns.
const WIDTH: usize = 94;
/// The least room that a step gets, however narrow the terminal.
const NARROWEST_ROW: usize = 30;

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
    /// Leaves out the hints, which are shown only on request.
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let width = f.width().unwrap_or(WIDTH).max(NARROWEST_ROW);
        let paragraph = |text: &str| wrap(text, width).join("\n");
        let mut blocks = vec![paragraph(&format!("{}: {}", self.cause, self.summary))];
        blocks.extend(self.timeline.as_ref().map(|timeline| format!("{timeline:width$}")));
        if !self.details.is_empty() {
            blocks.push(self.details.iter().map(|d| paragraph(d)).collect::<Vec<_>>().join("\n"));
        }
        f.write_str(&blocks.join("\n\n"))
    }
}

impl Display for Timeline {
    /// Columns overlap when the threads are many: a row has one step, so nothing collides.
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let width = f.width().unwrap_or(WIDTH);
        let gaps = self.threads.len().saturating_sub(1).max(1);
        let room =
            |row: &Row| width.saturating_sub(step(row).chars().count()).checked_div(row.thread?);
        let stride = self.rows.iter().filter(|row| !row.folded).filter_map(room).min();
        let stride = stride.unwrap_or(0).min(38 / gaps).max((24 / gaps).clamp(2, 10));
        let heading = |name: &String| match stride > name.len() + "thread  ".len() {
            true => format!("{:stride$}", format!("thread {name}")),
            false => format!("{name:stride$}"),
        };
        f.write_str(self.threads.iter().map(heading).collect::<String>().trim_end())?;
        for run in self.rows.chunk_by(|a, b| a.folded && b.folded) {
            let [row] = run else {
                write!(f, "\n… {} steps …", run.len())?;
                continue;
            };
            let lanes = format!("{:stride$}", "┆").repeat(row.thread.unwrap_or(0));
            for line in lines(row, width.saturating_sub(lanes.chars().count()).max(NARROWEST_ROW)) {
                write!(f, "\n{lanes}{line}")?;
            }
        }
        Ok(())
    }
}

fn step(row: &Row) -> String {
    match &row.site {
        Some(site) => format!("{site}  {}", row.text),
        None => row.text.clone(),
    }
}

/// A step, with its mark beside it if there is room and under it if not.
fn lines(row: &Row, width: usize) -> Vec<String> {
    let step = step(row);
    let Some(mark) = &row.mark else { return wrap(&step, width) };
    match format!("{step}  ◀── {mark}") {
        both if both.chars().count() <= width => vec![both],
        _ => {
            let leads = std::iter::successors(Some("  ▲ "), |_| Some("    "));
            let under =
                leads.zip(wrap(mark, width - 4)).map(|(lead, line)| lead.to_owned() + &line);
            wrap(&step, width).into_iter().chain(under).collect()
        }
    }
}

/// Breaks `text` at spaces, and blanks the control characters that a part's output may hold.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for line in text.lines() {
        let mut rest: Vec<_> = harmless(line).chars().collect();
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

/// `text`, with a space for each control character by which it could drive a terminal. Its line
/// breaks stay.
pub fn harmless(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', " ")
}
