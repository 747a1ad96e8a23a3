//! Finds the course and the rubric for a run: from the flags, or else as `OUT` remembers them.

use crate::class::ledger::{OwnRubric, Settings, rubric_text};
use anstream::eprintln;
use anyhow::{Context, Result, ensure};
use std::path::{self, Path};
use synclab_grader::command::official::OfficialArgs;
use synclab_grader::course::Course;
use synclab_grader::files;

/// The course. `settings` then remember what the flags said. `names_parts` is whether `--part` was given.
pub fn settle(
    settings: &mut Settings,
    given: &OfficialArgs,
    rubric: Option<&Path>,
    names_parts: bool,
) -> Result<Course> {
    if let Some(folder) = &given.course {
        settings.course = Some(path::absolute(folder)?);
    } else if let Some(folder) = &settings.course {
        ensure!(
            folder.is_dir(),
            "the earlier runs used the course {}, which is gone. Name it with --course.",
            folder.display()
        );
        eprintln!("The course is {}, as in the earlier runs.", folder.display());
    }
    let official = OfficialArgs {
        course: given.course.clone().or(settings.course.clone()),
        confine: given.confine,
    };
    if let Some(file) = rubric {
        let course = official.course(Some(file))?;
        settings.rubric =
            Some(OwnRubric { path: Some(path::absolute(file)?), text: files::read_text(file)? });
        return with_its_hidden_checks(course, settings, given);
    }
    // An earlier release kept no rubric, so its reports say what the points were.
    if let Some(OwnRubric { path: None, text }) = &settings.rubric {
        let course = official.course(None)?;
        if names_parts || rubric_text(course.rubric.enabled()) == *text {
            settings.rubric = None;
            return with_its_hidden_checks(course, settings, given);
        }
    }
    let Some(OwnRubric { path, text }) = &settings.rubric else {
        return with_its_hidden_checks(official.course(None)?, settings, given);
    };
    match path {
        Some(path) if files::read_text(path).is_ok_and(|now| now != *text) => eprintln!(
            "warning: {} has changed, and the rubric is the copy that was kept. To use it as it is now, give it to --rubric.",
            path.display()
        ),
        Some(path) => eprintln!("The rubric is the copy that was kept of {}.", path.display()),
        None => eprintln!(
            "The parts and the points are those of the earlier runs. To change them, give --rubric."
        ),
    }
    let copy = tempfile::tempdir()?;
    files::write(&copy.path().join("rubric.toml"), text)?;
    let course = official.course(Some(&copy.path().join("rubric.toml")));
    with_its_hidden_checks(
        course.context("the remembered rubric does not fit. Give --rubric")?,
        settings,
        given,
    )
}

/// A grader that is run outside its clone has no hidden checks, which must not pass unnoticed.
fn with_its_hidden_checks(
    course: Course,
    settings: &Settings,
    given: &OfficialArgs,
) -> Result<Course> {
    ensure!(
        course.hidden.is_some() || !settings.has_hidden_checks || given.course.is_some(),
        "the earlier runs had hidden checks, and the course at hand has none. Name the course with --course."
    );
    Ok(course)
}
