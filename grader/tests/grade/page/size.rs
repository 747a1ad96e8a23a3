//! However much a part holds or prints, each form of its report stays small.

use super::sample;
use rstest::rstest;
use synclab::Report;
use synclab::render::{self, Terminal, github};
use synclab::report::{CheckReport, PartReport, Source, Status};
use synclab_verdict::{Cause, Failure, Row, Site, Timeline};

const MEGABYTE: usize = 1_000_000;
/// The most that one part may add to a page, or to the JSON beside its source.
const MOST_BYTES: usize = 500_000;

/// A part of `text`, with `checks`.
fn report(text: &str, checks: Vec<CheckReport>) -> Report {
    let source = Source { path: "src/lock.rs".into(), text: text.into() };
    Report::new(vec![PartReport::new("lock", checks, Some(source))], false, None)
}

#[track_caller]
fn assert_small(report: &Report) {
    let source = serde_json::to_string(&report.parts[0].source).unwrap();
    for (form, bytes) in [
        ("page", render::html(report).len()),
        ("JSON", render::json(report).len() - source.len()),
        ("terminal", Terminal::new(report).all(true).to_string().len()),
        ("summary", github::summary(report).len() + github::annotations(report).len()),
    ] {
        assert!(bytes < MOST_BYTES, "the {form} has {bytes} bytes");
    }
}

#[rstest]
#[case::blank_lines("\n".into())]
#[case::short_lines("x\n".into())]
#[case::one_line("\"".into())]
#[case::long_lines("<".repeat(999) + "\n")]
#[case::wide_characters("é語".into())]
fn twenty_failures_in_a_megabyte_of(#[case] piece: String) {
    let text = piece.repeat(MEGABYTE / piece.len());
    let row = &sample::rows()[0];
    let failed = |number: u32| {
        let site = Some(Site { file: "lock.rs".into(), line: 1 });
        CheckReport::failed(row, Failure { site, ..Failure::new(Cause::Panic, number.to_string()) })
    };
    let report = report(&text, (0..20).map(failed).collect());
    assert_small(&report);
    assert!(render::html(&report).contains("… The rest of the file is not shown."));
}

#[test]
fn a_megabyte_in_each_place_that_can_quote_the_part() {
    let report = sample::report(&"x".repeat(MEGABYTE));
    let failures = report.checks().filter(|check| check.status == Status::Failed);
    let checks = Vec::from_iter(failures.cloned());
    assert!(checks[0].message.starts_with("Data race: A and B write"));
    assert!(checks[0].message.contains("Scenario: A: `lock`"));
    assert_small(&self::report("fn lock() {}", checks));
}

#[test]
fn a_refused_megabyte_is_not_copied_into_the_json() {
    let refused = CheckReport::failed(&sample::rows()[0], Failure::new(Cause::Refused, "too long"));
    let report = report(&"\n".repeat(MEGABYTE), vec![refused]);
    assert!(render::json(&report).len() < 10_000 && render::html(&report).len() < 100_000);
}

#[test]
fn of_twenty_long_timelines_only_the_first_is_kept_whole() {
    let printed = |step: usize| Row {
        thread: Some(0),
        text: format!("prints {step} {}", "x".repeat(200)),
        folded: step >= 40,
        ..Row::default()
    };
    let rows = (0..2_000).map(printed).collect();
    let timeline = Some(Timeline { threads: vec!["A".into()], rows, words: Vec::new() });
    let failed = |number: usize| {
        let failure = Failure::new(Cause::EndlessLoop, format!("loop {number}."));
        let failure = Failure { timeline: timeline.clone(), ..failure };
        let name = format!("lock::loom::check_{number}");
        CheckReport { name, ..CheckReport::failed(&sample::rows()[0], failure) }
    };
    let report = report("fn lock() {}", (0..20).map(failed).collect());
    for text in [render::html(&report), render::json(&report)] {
        assert!(text.len() < 2 * MEGABYTE, "{} bytes", text.len());
        assert_eq!(text.matches("prints 1999 ").count(), 1);
        assert!(text.contains("Endless loop: loop 19."));
    }
}

#[test]
fn a_part_of_ordinary_size_is_shown_whole() {
    let text = crate::support::solution().repeat(8) + "// The end.";
    let checks = sample::report("").parts.remove(0).checks;
    let page = render::html(&report(&text, checks));
    assert!(page.contains("// The end.") && !page.contains("is not shown"));
}
