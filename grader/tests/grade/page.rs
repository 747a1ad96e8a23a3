//! The HTML report.

mod browser;
mod class;
mod sample;
mod size;

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};
use std::fs;
use synclab::{Report, render};

/// What lies between the first `start` in `page` and the next `end`.
fn between<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    page.split_once(start).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn the_policy_allows_the_script_and_nothing_else() {
    let page = render::html(&sample::report(""));
    let hash = BASE64_STANDARD.encode(Sha256::digest(between(&page, "<script>", "</script>")));
    assert_eq!(
        between(&page, r#""Content-Security-Policy" content=""#, "\""),
        format!("default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{hash}'"),
        "set `SCRIPT_HASH` in render/html.rs to sha256-{hash}"
    );
}

#[test]
fn student_text_stays_text() {
    let page = render::html(&sample::report(sample::MARKUP));
    assert_eq!(page.matches("<script").count(), 1);
    assert!(!page.contains("<img"));
    assert!(page.contains("&quot;&gt;&lt;/pre&gt;&lt;script&gt;"));
}

#[test]
fn every_link_leads_within_the_page() {
    let page = render::html(&sample::report(""));
    assert!(page.contains(r##"href="#lock-0-2""##) && page.contains(r##"href="#lock-0-step-3""##));
    for link in page.split("href=\"").skip(1) {
        let (anchor, _) = link.strip_prefix('#').unwrap().split_once('"').unwrap();
        assert!(page.contains(&format!("id=\"{anchor}\"")), "{anchor}");
    }
    assert!(!page.contains("src=") && !page.contains("url("));
}

#[test]
fn one_measurement_gets_a_note_and_no_chart() {
    let page = render::html(&sample::report(""));
    assert_eq!(page.matches("<figure").count(), 1);
    assert!(page.contains("<code>lock</code> takes 9 ns"));
}

#[test]
fn a_timeline_that_refers_to_what_it_lacks_is_still_shown() {
    let mut report = sample::report("");
    let failure = report.parts[0].checks[0].failure.as_mut().unwrap();
    let timeline = failure.timeline.as_mut().unwrap();
    timeline.threads.clear();
    timeline.words.clear();
    timeline.rows.drain(..7);
    let page = render::html(&report);
    assert!(page.contains("races with this one") && !page.contains("#lock-0-step-7"));
}

#[test]
fn a_report_from_the_first_release_is_still_shown() {
    let file = "grader/tests/first-release/out/reports/boltbo_202.json";
    let json = fs::read(crate::support::checkout().join(file)).unwrap();
    let page = render::html(&serde_json::from_slice::<Report>(&json).unwrap());
    assert!(page.contains("after a panic inside <code>lock</code>, the lock is still held."));
}
