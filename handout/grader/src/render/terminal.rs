//! A report as text: each part's simplest failure, the score table, and what to do next.

use super::{commands, next_step, standing};
use crate::course::Points;
use crate::course::rubric::Kind;
use crate::report::{CheckReport, PartReport, Report, Status, gate, next};
use anstyle::{AnsiColor, Style};
use std::collections::BTreeMap;
use std::fmt::{Display, Formatter, Result};
use std::iter;
use synclab_verdict::{NO_UNWINDING, blind_spot, harmless};

/// The width when there is no terminal to ask.
const WIDTH: usize = 100;
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const GOOD: Style = AnsiColor::Green.on_default();
const PARTLY: Style = AnsiColor::Yellow.on_default();
const BAD: Style = AnsiColor::Red.on_default();

/// Displays a report with ANSI colours, which `anstream` strips where they do not belong.
pub struct Terminal<'a> {
    report: &'a Report,
    only: Option<&'a [&'a str]>,
    width: usize,
    all: bool,
    hints: u8,
    table_first: bool,
}

impl<'a> Terminal<'a> {
    /// Shows the simplest failure of each part of `report`, and a line for each of the others.
    pub fn new(report: &'a Report) -> Self {
        Self { report, only: None, width: WIDTH, all: false, hints: 0, table_first: false }
    }

    /// Leaves out the failures of all but these parts. The table still has every part.
    pub fn failures_of(self, parts: &'a [&'a str]) -> Self {
        Self { only: Some(parts), ..self }
    }

    /// Breaks lines at this many columns.
    pub fn width(self, width: usize) -> Self {
        Self { width: width.max(40), ..self }
    }

    /// Says whether to show every failure in full.
    pub fn all(self, all: bool) -> Self {
        Self { all, ..self }
    }

    /// Shows this many hints: a question, and then the chapter's trap.
    pub fn hints(self, hints: u8) -> Self {
        Self { hints, ..self }
    }

    /// Says whether to put the table above the failures, so that a failure is what stays in view.
    pub fn table_first(self, table_first: bool) -> Self {
        Self { table_first, ..self }
    }

    fn part(&self, f: &mut Formatter, part: &PartReport) -> Result {
        let problems = part.problems();
        let (shown, others) =
            problems.split_at(problems.len().min(if self.all { usize::MAX } else { 1 }));
        shown.iter().try_for_each(|group| self.problem(f, part, group))?;
        if !others.is_empty() {
            writeln!(f, "  Also failed, perhaps for the same reason (--all shows them):")?;
            for check in others.iter().flatten() {
                let cause = check.failure.as_ref().map(|failure| failure.cause.to_string());
                let why = cause.as_deref().unwrap_or(word(check)).to_lowercase();
                self.paragraph(f, "    ", &format!("{}  ({why})", check.key()))?;
            }
            writeln!(f)?;
        }
        for note in part.remarks() {
            self.paragraph(f, "", &format!("{} · {note}\n", part.name))?;
        }
        if part.checks.iter().any(|check| check.status == Status::Skipped) {
            let until = match gate::closed_by(&part.checks).filter(|check| !check.safety) {
                Some(check) => format!("{} passes", check.key()),
                None => "its safety checks pass".to_owned(),
            };
            write!(f, "{DIM}")?;
            self.paragraph(
                f,
                "",
                &format!("{} · stress and perf checks are skipped until {until}", part.name),
            )?;
            writeln!(f, "{DIM:#}")?;
        }
        Ok(())
    }

    /// Shows once the reason that all the checks of `group` share.
    fn problem(&self, f: &mut Formatter, part: &PartReport, group: &[&CheckReport]) -> Result {
        let first = group[0];
        let is_whole_part = part.fails_as_a_whole();
        let promise = if is_whole_part { "every check" } else { &first.promise };
        let lost: Points = group.iter().map(|check| check.max).sum();
        let verdict = match group.len() {
            1 => format!("{}  0/{lost}", word(first)),
            checks => format!("{}  0/{lost} in {checks} checks", word(first)),
        };
        self.heading(f, &format!("{} · {promise}", part.name), &verdict)?;

        writeln!(f)?;
        reason(f, self.width, "  ", first)?;
        writeln!(f)?;
        let hints = first.failure.iter().flat_map(|failure| [&failure.hint, &failure.trap]);
        let mut hints = hints
            .zip(["Hint", "A common trap"])
            .filter_map(|(text, title)| Some((title, text.as_ref()?)));
        for (title, text) in hints.by_ref().take(self.hints.into()) {
            self.paragraph(f, "  ", &format!("{title}: {text}"))?;
            writeln!(f)?;
        }
        if is_whole_part {
            return Ok(());
        }
        if group.len() > 4 && !self.all {
            writeln!(f, "  The same goes for {} other checks.", group.len() - 1)?;
        } else if group.len() > 1 {
            let others: Vec<_> = group[1..].iter().map(|check| check.key()).collect();
            self.paragraph(f, "  ", &format!("The same goes for {}.", others.join(", ")))?;
        }
        for (title, command) in commands(self.report, first) {
            let fits = title.len() + 3 + command.len() <= self.width;
            writeln!(f, "  {title}{}{command}", if fits { " " } else { "\n  " })?;
        }
        match (hints.next(), self.hints) {
            (None, _) => writeln!(f),
            (Some(_), 0) => writeln!(f, "  For a hint, add --hint.\n"),
            (Some(_), _) => writeln!(f, "  For another, give --hint twice.\n"),
        }
    }

    /// `title` at the left margin, and `verdict` at the right.
    fn heading(&self, f: &mut Formatter, title: &str, verdict: &str) -> Result {
        let room = self.width - verdict.len() - 2;
        let title = harmless(title);
        let lines = textwrap::wrap(&title, room);
        writeln!(f, "{BOLD}{:room$}{BOLD:#}  {BAD}{verdict}{BAD:#}", lines[0])?;
        lines[1..].iter().try_for_each(|line| writeln!(f, "{BOLD}{line}{BOLD:#}"))
    }

    fn paragraph(&self, f: &mut Formatter, indent: &str, text: &str) -> Result {
        paragraph(f, self.width, indent, text)
    }

    fn table(&self, f: &mut Formatter) -> Result {
        let report = self.report;
        let is_used = |kind: &Kind| report.checks().any(|check| check.kind == *kind);
        let kinds: Vec<_> = Kind::ALL.into_iter().filter(is_used).collect();
        let bold = |text: &str| (BOLD, text.to_owned());

        let titles = kinds.iter().map(|kind| bold(&kind.to_string()));
        let mut rows =
            vec![iter::once(bold("part")).chain(titles).chain([bold("score")]).collect()];
        for part in &report.parts {
            let mut row = vec![(Style::new(), part.name.clone())];
            row.extend(kinds.iter().map(|&kind| cell(part, |check| check.kind == kind)));
            rows.push([row, vec![cell(part, |_| true)]].concat());
        }
        let mut total = vec![bold(""); kinds.len() + 2];
        total[0] = bold(if report.filtered { "selected" } else { "total" });
        total[kinds.len() + 1] = bold(&format!("{}/{}", report.score, report.max));
        rows.push(total);

        let width = |column: usize| rows.iter().map(|row| row[column].1.len()).max().unwrap_or(0);
        for (index, row) in rows.iter().enumerate() {
            for (column, (style, text)) in row.iter().enumerate() {
                match (column, width(column)) {
                    (0, width) => write!(f, "{style}{text:width$}{style:#}")?,
                    (_, width) => write!(f, "  {style}{text:>width$}{style:#}")?,
                }
            }
            let used: usize = (0..row.len()).map(|column| width(column) + 2).sum();
            let part = index.checked_sub(1).and_then(|index| report.parts.get(index));
            match part.map(standing).filter(|standing| used + standing.len() <= self.width) {
                Some(standing) => writeln!(f, "  {standing}")?,
                None => writeln!(f)?,
            }
        }
        writeln!(f)
    }
}

impl Display for Terminal<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let is_shown = |part: &&PartReport| {
            !part.is_not_started() && self.only.is_none_or(|only| only.contains(&&*part.name))
        };
        let at_hand = self.only.unwrap_or_default();
        let mut parts = Vec::from_iter(self.report.parts.iter().filter(is_shown));
        // The part that the last line speaks of stands nearest to it.
        let next = next::find(&self.report.parts, at_hand).map(|(part, _)| &part.name);
        parts.sort_by_key(|part| Some(&part.name) == next);
        writeln!(f)?;
        if self.table_first {
            self.table(f)?;
        }
        parts.into_iter().try_for_each(|part| self.part(f, part))?;
        if !self.table_first {
            self.table(f)?;
        }
        for note in blind_spots(self.report) {
            self.paragraph(f, "", &format!("Note: {note} An official grade may be lower.\n"))?;
        }
        self.paragraph(f, "", &next_step(self.report, at_hand))
    }
}

/// What the checks that passed could not look for, each thing once.
fn blind_spots(report: &Report) -> Vec<String> {
    let mut spots = BTreeMap::<_, Vec<_>>::new();
    for check in report.checks().filter(|check| check.status == Status::Passed) {
        for spot in check.notes.chunks(1).filter_map(blind_spot) {
            spots.entry(spot).or_default().push(check.name.as_str());
        }
    }
    // The other spots are the same in every model check.
    let describe = |(spot, names): (&str, Vec<_>)| match spot {
        NO_UNWINDING => format!("{spot} Not checked in full: {}.", names.join(", ")),
        _ => spot.to_owned(),
    };
    spots.into_iter().map(describe).collect()
}

fn word(check: &CheckReport) -> &'static str {
    if check.status == Status::Error { "NOT GRADED" } else { "FAILED" }
}

/// The width of the terminal that `synclab` prints to, or what `COLUMNS` says.
pub(crate) fn columns() -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured = || console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
    // Longer lines are hard to read.
    asked.or_else(measured).unwrap_or(WIDTH).clamp(40, 120)
}

/// The score of some of a part's checks.
fn cell(part: &PartReport, counts: impl Fn(&CheckReport) -> bool) -> (Style, String) {
    let checks: Vec<_> = part.checks.iter().filter(|check| counts(check)).collect();
    let score: Points = checks.iter().map(|check| check.score).sum();
    let max: Points = checks.iter().map(|check| check.max).sum();
    let all = |status| checks.iter().all(|check| check.status == status);
    let style = match () {
        () if checks.is_empty() => return (DIM, "-".to_owned()),
        () if part.is_not_started() || all(Status::Skipped) => DIM,
        () if all(Status::Passed) => GOOD,
        () if score == Points::ZERO => BAD,
        () => PARTLY,
    };
    (style, format!("{score}/{max}"))
}

/// `text` as a report would show it, in lines that fit a terminal.
pub(crate) fn wrapped(text: &str) -> impl Display {
    std::fmt::from_fn(|f| paragraph(f, columns(), "", text))
}

/// Why `check` did not pass, in lines that fit a terminal.
pub(crate) fn why(check: &CheckReport) -> impl Display {
    std::fmt::from_fn(|f| reason(f, columns(), "", check))
}

fn reason(f: &mut Formatter, width: usize, indent: &str, check: &CheckReport) -> Result {
    let Some(failure) = &check.failure else { return paragraph(f, width, indent, &check.message) };
    // A failure breaks its own lines, so that a timeline's rows stay in their columns.
    let text = harmless(format_args!("{failure:0$}", width - indent.len()));
    text.lines().try_for_each(|line| writeln!(f, "{}", format!("{indent}{line}").trim_end()))
}

fn paragraph(f: &mut Formatter, width: usize, indent: &str, text: &str) -> Result {
    // A path is left whole, so that an editor can follow it.
    let options = textwrap::Options::new(width - indent.len())
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    for line in textwrap::wrap(&harmless(text), options) {
        writeln!(f, "{}", format!("{indent}{line}").trim_end())?;
    }
    Ok(())
}
