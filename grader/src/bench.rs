//! Measures the curves of the course's figures: the baselines', and those of a submission's parts.

pub mod numbers;
pub mod picture;
pub mod plan;

use crate::compile::{self, Build, Suite};
use crate::course::read_tree;
use crate::grader::refusal;
use crate::stage::Stage;
use crate::submission::Submission;
use crate::{Grader, Progress};
use anyhow::{Context, Result, bail};
use plan::{BENCHES, Curve, Figure};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use synclab_screen::without_tests;
use synclab_verdict::{Outcome, Series};

/// A curve's lines in each panel, or what is wrong with its part.
pub type Measurement = Result<Vec<Series>, String>;

/// A figure, and what came of each of its curves.
pub struct Measured<'a> {
    pub figure: &'a Figure,
    pub curves: Vec<Measurement>,
}

impl Measured<'_> {
    /// The lines in `panel`, each with the index of its curve.
    pub fn lines(&self, panel: &str) -> Vec<(usize, &Series)> {
        let curves = self.curves.iter().enumerate();
        let all = curves.flat_map(|(index, it)| it.iter().flatten().map(move |line| (index, line)));
        all.filter(|(_, line)| line.panel == panel).collect()
    }

    /// The curves that could not be measured, and why.
    pub fn missing(&self) -> impl Iterator<Item = (&Curve, &str)> {
        let curves = self.figure.curves.iter().zip(&self.curves);
        curves.filter_map(|(curve, it)| Some((curve, it.as_ref().err()?.as_str())))
    }
}

/// The programs of one folder of `benches/`, or what is wrong with its part.
type Programs<'a> = Result<(Stage<'a>, Vec<Build>), String>;

/// Measures `figures`. An `Err` is no fault of the submission's.
pub fn measure<'a>(
    grader: &Grader,
    figures: &'a [Figure],
    submission: &Submission,
    progress: &Progress,
) -> Result<Vec<Measured<'a>>> {
    let curves: Vec<_> = figures.iter().flat_map(|figure| &figure.curves).collect();
    let folders: BTreeSet<_> = curves.iter().map(|curve| (curve.folder(), &curve.part)).collect();
    progress.start("Measuring", curves.len(), "curve");
    let build = |&(folder, part): &(&'a str, &Option<String>)| {
        progress.working(&format!("compiling {folder}"));
        Ok((folder, build(grader, folder, part.as_ref().map(|_| submission))?))
    };
    let programs: BTreeMap<_, _> =
        grader.pool.install(|| folders.par_iter().map(build).collect::<Result<_>>())?;
    let run = |curve: &Curve, suite| {
        progress.working(&curve.label);
        run(grader, curve, &programs[curve.folder()], suite)
    };

    // Simulations share the machine. What the clock times has it to itself.
    let simulate = || curves.par_iter().with_max_len(1).map(|c| run(c, Suite::Model)).collect();
    let mut results: Vec<_> = grader.pool.install::<_, Result<_>>(simulate)?;
    for (curve, result) in curves.iter().zip(&mut results) {
        if let Ok(lines) = result {
            *result = run(curve, Suite::Real)?.map(|real| [&lines[..], &real].concat());
        }
        if result.as_ref().is_ok_and(Vec::is_empty) {
            bail!("{BENCHES}/{} has no test `{}` that draws", curve.folder(), curve.test);
        }
        progress.advance();
    }
    progress.finish();

    let mut results = results.into_iter();
    let gather = |figure: &'a Figure| Measured {
        figure,
        curves: results.by_ref().take(figure.curves.len()).collect(),
    };
    Ok(figures.iter().map(gather).collect())
}

/// Builds `folder`, on the part of that name if there is a `submission` to take it from.
fn build<'a>(
    grader: &Grader,
    folder: &'a str,
    submission: Option<&'a Submission>,
) -> Result<Programs<'a>> {
    let (path, source) = match submission.map(|submission| submission.part(folder)) {
        None => ("", String::new()),
        Some(None) => return Ok(Err(format!("There is no {folder}.rs."))),
        Some(Some(Err(why))) => return Ok(Err(why.clone())),
        Some(Some(Ok(file))) => match refusal(folder, file) {
            Some(failure) => return Ok(Err(failure.to_string())),
            None => (file.path.as_str(), without_tests(&file.text)),
        },
    };
    let files = read_tree(&grader.course.handout.join(BENCHES), Path::new(BENCHES))?;
    let root = Path::new(BENCHES).join(folder);
    let suites =
        Suite::ALL.map(|suite| files.contains_key(&root.join(suite.file())).then_some(suite));
    let stage = Stage::new(folder, path, &source, files)?;
    let mut builds = Vec::new();
    for suite in suites.into_iter().flatten() {
        let build = compile::benches(&grader.kit, &grader.launcher, &stage, suite, &root)
            .with_context(|| format!("cannot build {}", root.display()))?;
        match &build.error {
            None => builds.push(build),
            Some(error) if submission.is_some() => return Ok(Err(error.to_string())),
            Some(error) => bail!("{}: {error}", root.display()),
        }
    }
    Ok(Ok((stage, builds)))
}

/// Runs `curve`'s test in `suite`, if that has one.
fn run(grader: &Grader, curve: &Curve, programs: &Programs, suite: Suite) -> Result<Measurement> {
    let (stage, builds) = match programs {
        Ok(programs) => programs,
        Err(why) => return Ok(Err(why.clone())),
    };
    let holds_it = |build: &&Build| build.suite == suite && build.tests.contains(&curve.test);
    let Some(build) = builds.iter().find(holds_it) else { return Ok(Ok(Vec::new())) };
    let verdict = grader.launcher.check(stage.path(), &build.program, &curve.test, None);
    match verdict.outcome {
        Outcome::Passed => Ok(Ok(verdict.series)),
        Outcome::Failed(failure) if curve.part.is_some() => Ok(Err(failure.to_string())),
        Outcome::Failed(failure) => bail!("the baseline `{}` failed:\n{failure}", curve.label),
        Outcome::Error(why) => bail!("cannot measure `{}`: {why}", curve.label),
    }
}
