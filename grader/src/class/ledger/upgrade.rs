//! Reads the results of the first two releases as a ledger, with one attempt for each row.
//!
//! Their files are left as they are, so that undoing the run that upgraded them works too.

use super::{FILE, Head, Ledger, OwnRubric, PastGrade, Settings, rubric_text};
use crate::class::attempt::{Attempt, Contents, DatedBy, Kind, Layout, Sender, Verdict, Work};
use crate::class::roster::Roster;
use crate::class::rows::{Row, ScoreTable};
use crate::class::store::{Store, checked};
use crate::class::table::{Table, number};
use crate::class::time::{self, Moment};
use anyhow::{Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use fs_err as fs;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use synclab_grader::course::Points;
use synclab_grader::course::rubric::{Check, Part};
use synclab_grader::files;
use synclab_grader::report::{CheckReport, PartReport, Report};

const ROSTER: &str = "state/roster.csv";
/// How the notes end or begin which said that a clone had work after its deadline.
const LATER_WORK: [&str; 2] = [
    "changed after the last commit in time. That was not graded.",
    "The clone has no commit from before",
];
/// Notes that are now worked out afresh for each table.
const OUTDATED_NOTES: [&str; 3] =
    ["The last run gave ", "It is not a git clone on the disk", "No file is named after a part"];

#[derive(Default, Deserialize)]
struct Flags {
    column: Option<String>,
    deadline: Option<String>,
}

fn table(root: &Path) -> Result<ScoreTable> {
    let table: ScoreTable = files::load(&root.join(FILE))?;
    for row in &table.rows {
        checked(&row.id)?;
        ensure!(row.parts.len() == table.parts.len(), "{} is damaged", root.join(FILE).display());
    }
    Ok(table)
}

pub fn head(root: &Path) -> Result<Head> {
    let table = table(root)?;
    let kept = |name| Some(root.join(name)).filter(|file| file.exists());
    let flags: Flags =
        kept("state/flags.json").map(|it| files::load(&it)).transpose()?.unwrap_or_default();
    // The rubric was not remembered, but each report has all its rows.
    let current = table.rows.iter().filter(|row| row.origin.max.is_none());
    let report = current.into_iter().find_map(|row| report_of(root, row));
    let points =
        report.as_ref().map(|it| rubric_text(&Vec::from_iter(it.parts.iter().map(rows_of))));
    let settings = Settings {
        roster: kept(ROSTER).map(fs::read).transpose()?.map(|it| BASE64_STANDARD.encode(it)),
        column: flags.column,
        deadline: flags.deadline,
        has_hidden_checks: report.is_some_and(|report| report.hidden),
        rubric: points.clone().map(|text| OwnRubric { path: None, text }),
        points: points.unwrap_or_default(),
        ..Settings::default()
    };
    let ScoreTable { course, checks, roster, shard, .. } = table;
    Ok(Head { course, checks, class: roster, shard, settings })
}

fn rows_of(part: &PartReport) -> Part {
    let row = |it: &CheckReport| Check {
        name: it.name.clone(),
        kind: it.kind,
        points: it.max,
        safety: it.safety,
        line: 0,
    };
    Part {
        name: part.name.clone(),
        enabled: true,
        checks: part.checks.iter().map(row).collect(),
        line: 0,
    }
}

pub fn ledger(root: &Path, store: &Store) -> Result<Ledger> {
    let table = table(root)?;
    let mut ledger = Ledger { head: head(root)?, ..Ledger::default() };
    table.rows.iter().try_for_each(|row| add_row(&mut ledger, root, store, row))?;
    // Those releases took a Moodle submission's time from the roster anew in every run.
    let roster = fs::read(root.join(ROSTER)).ok();
    if let Some(roster) = roster.and_then(|it| Roster::parse(&it, None, None).ok()) {
        let is_covered = |it: &Attempt| is_covered_by_the_roster(root, &it.sender.id);
        ledger.date(DatedBy::Worksheet, false, |it| roster.time_of(it).filter(|_| is_covered(it)));
    }
    ledger.strays.insert(String::new(), table.ignored);
    let as_written =
        ["state/written/grades.csv", "grades.csv"].map(|name| fs::read(root.join(name)));
    if let Some(grades) = as_written.into_iter().flatten().find_map(|it| Table::parse(&it).ok()) {
        ledger.past_grades.extend(past_grades(&grades));
    }
    Ok(ledger)
}

fn past_grades(grades: &Table) -> impl Iterator<Item = (String, PastGrade)> {
    let column = |name| grades.rows().next()?.iter().position(|heading| heading == name);
    let columns = column("key").zip(column("final").or(column("score")));
    grades.rows().skip(1).filter_map(move |cells| {
        let last = Points::try_from(number(cells.get(columns?.1)?)?).ok()?;
        Some((cells.get(columns?.0)?.clone(), PastGrade { highest: last, last }))
    })
}

/// Adds `row`, whose report is in the folder `root`.
pub fn add_row(ledger: &mut Ledger, root: &Path, store: &Store, row: &Row) -> Result<()> {
    let (origin, batch) = (&row.origin, row.origin.batch + 1);
    let sender = Sender {
        id: checked(&row.id)?.to_owned(),
        name: row.name.clone(),
        key: row.key.clone(),
        layout: origin.layout,
        is_group: origin.is_group,
        other_keys: origin.other_keys.clone(),
        rival_key: None,
    };
    let is_canvas = origin
        .layout
        .map_or(row.id == format!("{}_{}", row.name, row.key), |it| it == Layout::Canvas);
    let blank = Attempt { sender, first_batch: batch, last_batch: batch, ..Attempt::default() };
    let is_current = |note: &&String| !OUTDATED_NOTES.iter().any(|it| note.starts_with(it));
    let mut attempt = Attempt {
        kind: origin.commit.clone().map_or(Kind::Upload, |hash| Kind::Commit { hash, depth: 0 }),
        time: origin.handed_in.as_deref().and_then(Moment::read),
        is_marked_late: (is_canvas || row.is_late).then_some(row.is_late),
        notes: row.notes.iter().filter(is_current).cloned().collect(),
        feedback: origin.feedback.clone().or_else(|| Some(format!("{}.html", row.id))),
        ..blank.clone()
    };
    match report_of(root, row) {
        Some(report) => fill(&mut attempt, root, store, row, &report)?,
        None if row.score.is_some() => {
            attempt.contents = Contents::Unreadable("its report is lost".into())
        }
        None => {
            attempt.contents = Contents::Unreadable(std::mem::take(&mut attempt.notes).join(" "))
        }
    }

    let mut attempts = Vec::new();
    let at = |kind, time| Attempt { kind, time: Some(Moment::Exact(time)), ..blank.clone() };
    let had_no_commit =
        row.notes.iter().chain(refusals(&attempt)).any(|it| it.starts_with(LATER_WORK[1]));
    if had_no_commit || origin.commit.is_some() {
        attempts.push(at(Kind::Beginning, Timestamp::MIN));
    }
    if row.notes.iter().any(|note| note.ends_with(LATER_WORK[0])) {
        // The commits after the deadline were not read. All that we know is that they came after it.
        let deadline = ledger
            .head
            .settings
            .deadline
            .as_ref()
            .and_then(|it| time::parse(it, &TimeZone::UTC).ok());
        let times =
            [deadline.map(|it| it.timestamp()), attempt.time.map(|it| it.in_zone(&TimeZone::UTC))];
        let after = times.into_iter().flatten().max().map(|it| it + SignedDuration::from_secs(1));
        attempts.extend(after.map(|time| at(Kind::Commit { hash: String::new(), depth: 1 }, time)));
    }
    // Git may have failed to read such a clone, so its zero is not known to be right.
    attempts.extend((!had_no_commit).then_some(attempt));
    let setback = origin.setback.clone().map(Contents::Unreadable);
    attempts.extend(setback.map(|contents| Attempt { contents, last_batch: batch + 1, ..blank }));
    ledger.batches = attempts.iter().map(|it| it.last_batch).fold(ledger.batches, u32::max);
    ledger.submissions.insert(row.id.clone(), attempts);
    Ok(())
}

fn refusals(attempt: &Attempt) -> impl Iterator<Item = &String> {
    let parts = attempt.inventory().into_iter().flat_map(|it| it.parts.values());
    parts.filter_map(|found| found.why_unusable())
}

fn fill(
    attempt: &mut Attempt,
    root: &Path,
    store: &Store,
    row: &Row,
    report: &Report,
) -> Result<()> {
    let answers =
        Some(root.join(format!("state/answers/{}.json", row.id))).filter(|it| it.exists());
    let answers = answers.map(|file| files::load(&file)).transpose()?;
    let mut work = Work { answers: answers.unwrap_or_default(), ..Work::default() };
    for part in &report.parts {
        let refusal = part
            .checks
            .iter()
            .find_map(|it| it.failure.as_ref())
            .filter(|_| !part.is_not_started());
        let file = match &part.source {
            Some(source) => Some(Ok((source.path.clone(), source.text.clone()))),
            None => refusal.map(|failure| Err(failure.summary.clone())),
        };
        work.parts.extend(file.map(|file| (part.name.clone(), file)));
        let verdict = Verdict {
            folder: store.put_report(part)?,
            checks: row.origin.checks.get(&part.name).cloned(),
            compiler: None,
            is_hidden: report.hidden,
            is_confined: report.confined,
        };
        attempt.verdicts.insert(part.name.clone(), verdict);
    }
    if attempt.is_marked_late.is_some() {
        let paths = work.parts.values().flatten().filter_map(|(path, _)| path.split('/').next());
        attempt.feedback = paths.map(String::from).next();
    }
    let parts = Vec::from_iter(report.parts.iter().map(|part| part.name.as_str()));
    let mut inventory = work.inventory(&parts, store.put_work(&work)?);
    // They were cut up at the headings of the graded parts alone, if they were kept at all.
    inventory.answers = None;
    attempt.contents = Contents::Read(inventory);
    Ok(())
}

/// The report that gave `row` its score. An interrupted run may have moved it to the history.
fn report_of(root: &Path, row: &Row) -> Option<Report> {
    let folders =
        [root.to_owned()].into_iter().chain(row.score.into_iter().flat_map(|_| history(root)));
    folders.filter_map(|it| report_in(&it, &row.id)).find(|report| Some(report.score) == row.score)
}

fn report_in(folder: &Path, id: &str) -> Option<Report> {
    files::read_json(&folder.join(format!("reports/{id}.json"))).ok()
}

/// The folders of `history/`, the newest first.
fn history(root: &Path) -> Vec<PathBuf> {
    let runs = root.join("history").read_dir().into_iter().flatten().flatten();
    let mut runs = Vec::from_iter(runs.map(|run| run.path()));
    runs.sort_by(|one, other| other.cmp(one));
    runs
}

/// Whether the remembered roster is no older than the files of the submission `id`, as far as the
/// history shows.
fn is_covered_by_the_roster(root: &Path, id: &str) -> bool {
    let texts = |folder: &Path| {
        let parts = report_in(folder, id)?.parts.into_iter();
        Some(Vec::from_iter(parts.filter_map(|part| Some(part.source?.text))))
    };
    let now = texts(root);
    let mut since_the_roster =
        history(root).into_iter().take_while(|run| !run.join(ROSTER).exists());
    since_the_roster.all(|run| texts(&run).is_none_or(|then| Some(then) == now))
}
