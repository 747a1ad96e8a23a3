//! What the platforms' autograders share: it grades a part at a time, each in a process of its own,
//! and saves the results after each.
//!
//! This side is trusted and touches no student's code. Whatever one part does to the grader that
//! runs it, the other parts keep their points and their share of the time.
//!
//! Students read the results. The log is standard error, which on Gradescope only the staff see.

mod offline;

pub use offline::go_offline;

use anstream::eprintln;
use anyhow::{Context, Result, bail};
use std::ffi::OsString;
use std::fs;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use synclab_grader::command::grade::JsonReport;
use synclab_grader::course::hidden;
use synclab_grader::course::rubric::{Part, Rubric};
use synclab_grader::files;
use synclab_grader::report::{CheckReport, PartReport, Report, Status};
use synclab_verdict::harmless;

const KEPT_OUTPUT: u64 = 1 << 20;
const OUT_OF_TIME: &str = "The autograder's time ran out. If `cargo grade` finishes this part \
                           promptly on your machine, tell the course staff.";
const UNCONFINED: &str = "WARNING TO THE STAFF: this submission ran UNCONFINED. Unsafe code could \
                          have read the checks, or changed its own score. For a grade that you can \
                          trust, export the submissions and run `synclab class` on them.";

/// The grading of one submission.
#[derive(Debug)]
pub struct Run<'a> {
    /// A `synclab grade` command, to which `--part` and `--json` are added.
    pub command: &'a [OsString],
    /// A folder that the command can write.
    pub scratch: &'a Path,
    /// Where the results go.
    pub results: &'a Path,
    /// Writes them in the platform's format, in one step, so that they are valid at any moment.
    /// The compiler is known once a part has been graded.
    pub save: fn(&Path, &Report, compiler: Option<&str>) -> Result<()>,
    /// When to have finished.
    pub deadline: Instant,
}

/// The grade of one part, and how it was given.
struct Graded {
    report: PartReport,
    confined: bool,
    compiler: Option<String>,
}

impl Run<'_> {
    /// Grades the parts of `rubric`.
    pub fn grade(&self, rubric: &Rubric) -> Result<()> {
        let parts: Vec<_> = rubric.enabled().collect();
        let mut reports: Vec<_> = parts.iter().map(|part| ungraded(part, OUT_OF_TIME)).collect();
        // For each part that has been graded, whether it was confined.
        let mut confined = Vec::new();
        let mut compiler = None;
        self.save(&reports, &confined, None)?;

        // Each part may take about twice an even share. One that needs more tries again at the end.
        let mut waiting: Vec<_> = (0..parts.len()).map(|index| (index, Duration::ZERO)).collect();
        let mut slowest = Duration::ZERO;
        for _ in 0..2 {
            let round = std::mem::take(&mut waiting);
            for (&(index, too_short), left) in round.iter().zip((1..=round.len() as u32).rev()) {
                let start = Instant::now();
                let rest = self.deadline.saturating_duration_since(start);
                // On a slow machine, even shares would let every remaining part run out.
                let limit = (rest * 2 / (left + 1)).max(slowest * 2).min(rest);
                if limit <= too_short {
                    continue;
                }
                match self.grade_part(parts[index], limit) {
                    Ok(Some(graded)) => {
                        confined.push(graded.confined);
                        compiler = compiler.or(graded.compiler);
                        slowest = slowest.max(start.elapsed());
                        reports[index] = without_secrets(graded.report);
                    }
                    Ok(None) => waiting.push((index, limit)),
                    Err(why) => reports[index] = ungraded(parts[index], &format!("{why:#}")),
                }
                self.save(&reports, &confined, compiler.as_deref())?;
            }
        }
        if confined.contains(&false) {
            eprintln!("\n{UNCONFINED}");
        } else if !confined.is_empty() {
            eprintln!("\nThis submission ran confined.");
        }
        Ok(())
    }

    /// Gives the grade, or `None` if `limit` was not enough.
    fn grade_part(&self, part: &Part, limit: Duration) -> Result<Option<Graded>> {
        let file = self.scratch.join(format!("{}.json", part.name));
        // An earlier part may have left a report in this one's name.
        let _ = fs::remove_file(&file);
        // A pipe would stay open for as long as anything that the part started.
        let mut log = tempfile::tempfile()?;
        let start = Instant::now();
        let status = Command::new("timeout")
            .args(["--kill-after=3", &limit.as_secs_f64().to_string()])
            .args(self.command)
            .args(["--part", &part.name, "--json"])
            .arg(&file)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(log.try_clone()?)
            .status()
            .context("cannot run `timeout`")?;
        let took = start.elapsed();
        // What the grader says may quote a hidden check, so it goes to the log alone.
        let mut said = Vec::new();
        log.rewind()?;
        log.take(KEPT_OUTPUT).read_to_end(&mut said)?;
        eprintln!(
            "{}{}: {status} after {took:.0?}",
            harmless(String::from_utf8_lossy(&said)),
            part.name
        );

        match status.code() {
            Some(0..=2) if file.is_file() => {
                let JsonReport { report, compiler } = files::read_json(&file)?;
                let Report { parts, confined, .. } = report;
                let report = parts.into_iter().find(|report| report.name == part.name);
                let is_possible = |report: &PartReport| {
                    report.score <= part.checks.iter().map(|check| check.points).sum()
                };
                let report =
                    report.filter(is_possible).context("The report does not fit the rubric.")?;
                Ok(Some(Graded { report, confined, compiler }))
            }
            _ if took >= limit => Ok(None),
            _ => bail!("The grader stopped ({status}). Tell the staff, who can see why."),
        }
    }

    fn save(&self, parts: &[PartReport], confined: &[bool], compiler: Option<&str>) -> Result<()> {
        let confined = !confined.is_empty() && !confined.contains(&false);
        let report = Report { confined, ..Report::new(parts.to_vec(), false, None) };
        (self.save)(self.results, &report, compiler)
    }
}

/// Moves how and where each hidden scenario failed to the log.
///
/// Students submit as often as they like, so what they read here they could fit a part to.
fn without_secrets(mut part: PartReport) -> PartReport {
    for check in part.checks.iter_mut().filter(|check| check.hidden) {
        eprintln!("{}, hidden:\n{}", check.name, harmless(&check.message));
        check.message = format!("{} The staff can see how it failed.", hidden::REMARK);
        (check.line, check.cause, check.failure) = (None, None, None);
        (check.notes, check.curves) = (Vec::new(), Vec::new());
    }
    part
}

fn ungraded(part: &Part, why: &str) -> PartReport {
    let checks = part.checks.iter().map(|check| CheckReport::new(check, Status::Error, why.into()));
    PartReport::new(&part.name, checks.collect(), None)
}
