//! The list of tests, which is made once for each run.

use crate::{Result, cargo, handout, output_of, own_tests, source, tell_the_user};
use serde_json::{Value, from_value};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, process, thread};

const FILE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/tests.json");

/// A test's name, whether it is marked `#[ignore]`, and its command or else why it cannot run.
pub type Test = (String, bool, Result<Vec<String>, String>);

/// This builds the grader and the kit, at a time when no test's clock is running.
pub fn make() -> Result<Vec<Test>> {
    let (_working, finished) = mpsc::channel::<()>();
    thread::spawn(move || {
        if finished.recv_timeout(Duration::from_secs(10)) == Err(RecvTimeoutError::Timeout) {
            tell_the_user("Building the grader and the kit, which is slow only once.");
        }
    });
    let tests = [checks()?, own_tests::build()?].concat();
    let rows = tests
        .iter()
        .map(|(name, ignored, it)| (name, ignored, it.as_ref().ok(), it.as_ref().err()));
    // Renaming keeps another run from reading half of it.
    let draft = Path::new(FILE).with_extension(process::id().to_string());
    fs::create_dir_all(env!("CARGO_TARGET_TMPDIR"))?;
    fs::write(&draft, serde_json::to_vec(&Vec::from_iter(rows))?)?;
    fs::rename(draft, FILE)?;
    Ok(tests)
}

pub fn load() -> Result<Vec<Test>> {
    let Ok(json) = fs::read(FILE) else { return make() };
    let rows: Vec<_> = serde_json::from_slice(&json)?;
    let test = |(name, ignored, command, why): (_, _, Option<_>, Option<_>)| {
        (name, ignored, command.ok_or(why.unwrap_or_default()))
    };
    Ok(rows.into_iter().map(test).collect())
}

/// The checks, and a failure for each file of tests that cargo passes over.
fn checks() -> Result<Vec<Test>> {
    let listing: Value = output_of(cargo().args(["synclab", "list-checks"]))?.parse()?;
    let text = |value: &Value| from_value::<String>(value.clone());
    let mut tests = Vec::new();
    for name in from_value::<Vec<String>>(listing["names"].clone())? {
        let command = [text(&listing["grader"])?, "run-check".into(), text(&listing["run"])?];
        tests.push((format!("checks::{name}"), false, Ok([&command[..], &[name]].concat())));
    }
    for stray in listing["strays"].as_array().into_iter().flatten() {
        let (file, why) = (text(&stray["file"])?, text(&stray["message"])?);
        let name = format!("never_run::{file}");
        let names = source::tests_in(&handout().join(&file)).into_iter();
        tests.extend(names.map(|test| (format!("{name}::{test}"), false, Err(why.clone()))));
        tests.push((name, false, Err(why)));
    }
    Ok(tests)
}
