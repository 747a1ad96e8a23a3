//! Gradebooks of ledgers that are made up, in which a text such as `3a` scores 3 of 4.

mod any_order;
mod holds;

use super::{Gradebook, Inputs, Status};
use crate::class::attempt::{Attempt, Contents, Layout, Sender, Verdict, Work};
use crate::class::decision::points;
use crate::class::ledger::{Ledger, Scores, Settings};
use crate::class::marks::Marks;
use crate::class::rules::{RuleArgs, Rules, SettleArgs};
use crate::class::time::Moment;
use jiff::{SignedDuration, Timestamp};
use std::fs;

const DEADLINE: &str = "2027-03-05T12:00:00Z";
const PART: &str = "p";

/// So many minutes after the deadline.
fn after(minutes: i64) -> Timestamp {
    DEADLINE.parse::<Timestamp>().unwrap() + SignedDuration::from_mins(minutes)
}

/// An attempt that has no time, and has been graded. Whatever follows a `+` in `text` is an answer.
fn upload(layout: Layout, name: &str, key: &str, text: &str) -> Attempt {
    let id = if name == key { key.to_owned() } else { format!("{name}_{key}").replace(' ', "-") };
    let sender = Sender {
        id,
        name: name.into(),
        key: key.into(),
        layout: Some(layout),
        ..Sender::default()
    };
    let mut work = Work::default();
    work.parts.insert(PART.into(), Ok((String::new(), text.to_owned())));
    work.answers
        .extend(text.split_once('+').map(|(_, answer)| (format!("{PART}-1"), answer.into())));
    let verdict = Verdict {
        folder: text[..1].into(),
        checks: None,
        compiler: None,
        is_hidden: true,
        is_confined: true,
    };
    Attempt {
        sender,
        contents: Contents::Read(work.inventory(&[PART], String::new())),
        verdicts: [(PART.to_owned(), verdict)].into(),
        is_marked_late: (layout == Layout::Canvas).then_some(false),
        ..Attempt::default()
    }
}

fn at(minutes: i64, attempt: Attempt) -> Attempt {
    Attempt { time: Some(Moment::Exact(after(minutes))), ..attempt }
}

/// The rules of a run that is given this `roster`, the deadline and `settle`.
fn rules(roster: &str, policy: &str, settle: &SettleArgs) -> Rules {
    let out = tempfile::tempdir().unwrap();
    fs::write(out.path().join("roster.csv"), roster).unwrap();
    fs::write(out.path().join("policy.toml"), policy).unwrap();
    let roster = (!roster.is_empty()).then(|| out.path().join("roster.csv"));
    let arguments = RuleArgs { roster, column: None, deadline: Some(DEADLINE.into()) };
    Rules::new(Settings::default(), &arguments, settle, Some(out.path())).unwrap()
}

/// Calls `look` with the gradebook, in which the `sheets` are the files of marks.
fn with_gradebook<T>(
    ledger: &Ledger,
    rules: &Rules,
    sheets: &[&str],
    look: impl FnOnce(Gradebook) -> T,
) -> T {
    let points_of_the_part = format!("version = 1\nparts.{PART}.checks.'api::a'.points = 4");
    let parts = Settings { points: points_of_the_part, ..Settings::default() }.parts().unwrap();
    let scores =
        &Scores { parts, known: (0..=4).map(|it| (it.to_string(), points(it.into()))).collect() };
    let mut marks =
        Marks::in_policy(&rules.policy, &[1, 2].map(|it| format!("{PART} {it}"))).unwrap();
    for (sheet, number) in sheets.iter().zip(1..) {
        marks.add_sheet(&format!("marks-{number}.csv"), sheet.as_bytes()).unwrap();
    }
    look(Gradebook::compute(Inputs { ledger, scores, rules, marks: &marks }))
}

/// Each line's grade, or else its status.
fn cells(book: &Gradebook) -> Vec<String> {
    let cell = |line: &super::Line| {
        assert!(line.grade.is_none() || line.status > Status::Held);
        assert!(line.status > Status::Held || !line.notes.is_empty(), "a hold has a reason");
        let word = if line.is_excused { "excused" } else { line.status.word() };
        line.grade.map_or(word.to_owned(), |grade| grade.to_string())
    };
    book.lines.iter().map(cell).collect()
}
