//! Proves that the handout's parts are still unsolved, by grading them.

use anyhow::{Result, anyhow, ensure};
use std::collections::BTreeMap;
use synclab_grader::course::rubric::Rubric;
use synclab_grader::course::{Course, Selection, inventory, layout};
use synclab_grader::files;
use synclab_grader::pipeline::{Grader, Kit, Progress, SavedGrades};
use synclab_grader::process::Launcher;
use synclab_grader::report::{Cause, CheckReport, PartReport, Status};
use synclab_grader::submission::{PartFile, Submission};

/// For each part of the handout, its file, or why that must not be handed out.
///
/// The parts in `started` hold starter code on purpose, and need only leave something to do.
pub fn grade(course: &Course, started: &[String]) -> Result<BTreeMap<String, Result<Vec<u8>>>> {
    let parts = course.all_parts()?;
    for name in started {
        ensure!(parts.contains(name), "unknown part `{name}`. The parts are {}.", parts.join(", "));
    }
    let read = |part: &String| {
        let path = layout::source_file(part);
        let text = files::read_text(&course.handout.join(&path))?;
        Ok((part.clone(), PartFile { path, text }))
    };
    let stubs: Submission = parts.iter().map(read).collect::<Result<_>>()?;
    let selection = Selection { parts: every_check(course, &parts)?.parts, filtered: true };

    // Not `Grader::set_up`: this is no official grade, so any compiler will do.
    let progress = Progress::on_stderr();
    let kit = Kit::build(course, &progress).inspect(|_| progress.finish())?;
    let grader = Grader::new(course.clone(), kit, Launcher::default(), None)?;
    anstream::eprintln!("Grading the stubs, to make sure that they are unsolved.");
    let saved = course.handout.join("target").join("stubs");
    let (report, _) =
        SavedGrades::new(&grader)?.grade(&saved, &stubs, &selection, &Progress::hidden())?;
    if let Some(check) = report.checks().find(|check| check.status == Status::Error) {
        return Err(anyhow!("cannot grade the stubs: {}: {}", check.name, check.message));
    }
    let judge = |part: PartReport| {
        let file = course.handout.join(layout::source_file(&part.name));
        let stub = match objection(&part, started.contains(&part.name)) {
            Some(why) => {
                Err(anyhow!("{} is not a stub that can be released: {why}", file.display()))
            }
            None => Ok(part.source.map(|source| source.text.into()).unwrap_or_default()),
        };
        (part.name, stub)
    };
    Ok(report.parts.into_iter().map(judge).collect())
}

/// A rubric with all the checks of `parts`, since the course's own may leave some out.
fn every_check(course: &Course, parts: &[String]) -> Result<Rubric> {
    let mut text = "version = 1\n".to_owned();
    for part in parts {
        text += &format!("[parts.{part}.checks]\n");
        let mut names = Vec::from_iter(inventory::promises(course, part)?.into_keys());
        // Only the rubric knows of a check that a macro writes.
        let rows = course.rubric.enabled().filter(|it| it.name == *part).flat_map(|it| &it.checks);
        names.extend(rows.map(|row| row.name.clone()));
        names.sort();
        names.dedup();
        for (_, key) in names.iter().filter_map(|name| name.split_once("::")) {
            text += &format!("'{key}'.points = 1\n");
        }
    }
    Rubric::parse(&course.handout.join("tests"), &text)
}

fn objection(part: &PartReport, is_started: bool) -> Option<String> {
    let check = part.checks.iter().find(|check| !check.is_not_started())?;
    let is_broken = |check: &&CheckReport| {
        matches!(
            check.cause,
            Some(Cause::DoesNotCompile | Cause::Found(synclab_verdict::Cause::Refused))
        )
    };
    let passed = part.checks.iter().filter(|check| check.status == Status::Passed).count();
    let restore = "`git restore` brings the stub back.";
    if let Some(CheckReport { name, message, .. }) = part.checks.iter().find(is_broken) {
        Some(format!("{name} cannot run on it.\n{message}"))
    } else if !part.checks.iter().any(CheckReport::is_not_started) {
        Some(format!("no check meets a `todo!()`, so it could give the answer away. {restore}"))
    } else if is_started {
        None
    } else {
        Some(format!(
            "it passes {passed} of its {} checks, and {} meets no `todo!()`. {restore} If you mean \
             to give students this much, add `--starter-code {}`.",
            part.checks.len(),
            check.name,
            part.name
        ))
    }
}
