//! Measures the curves of the course's figures: the baselines', and those of a submission's parts.

pub mod numbers;
pub mod picture;
pub mod plan;

use crate::course::layout::Suite;
use crate::files::read_tree;
use crate::pipeline::{Build, Grader, Progress, Stage, admit, pool};
use crate::submission::Submission;
use anyhow::{Context, Result, bail, ensure};
use plan::{BENCHES, Curve, Figure};
use std::collections::{BTreeMap, BTreeSet};
use synclab_screen::without_tests;
use synclab_verdict::{Outcome, Series};

const TIMED_RUNS: usize = 7;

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
    on_real_threads: bool,
    progress: &Progress,
) -> Result<Vec<Measured<'a>>> {
    let curves: Vec<_> = figures.iter().flat_map(|figure| &figure.curves).collect();
    let folders: BTreeSet<_> = curves.iter().map(|curve| (curve.folder(), &curve.part)).collect();
    progress.start("Measuring", curves.len(), "curve");
    let build = |&(folder, part): &(&'a str, &Option<String>)| {
        progress.working(&format!("compiling {folder}"));
        Ok((folder, build(grader, folder, part.as_ref().map(|_| submission))?))
    };
    let programs = grader.pool.install(|| pool::map(&Vec::from_iter(folders), build));
    let programs: BTreeMap<_, _> = programs.into_iter().collect::<Result<_>>()?;
    let run = |curve: &Curve, suite| {
        progress.working(&curve.label);
        run(grader, curve, &programs[curve.folder()], suite)
    };

    // Simulations share the machine.
    let simulate = |curve: &&Curve| run(curve, Suite::Model).inspect(|_| progress.advance());
    let results = grader.pool.install(|| pool::map(&curves, simulate));
    let mut results: Vec<_> = results.into_iter().collect::<Result<_>>()?;

    // What the clock times has it to itself, and the curves take turns in case its speed drifts.
    let mut timed = vec![Vec::new(); curves.len()];
    for _ in (0..TIMED_RUNS).filter(|_| on_real_threads) {
        for ((curve, result), runs) in curves.iter().zip(&mut results).zip(&mut timed) {
            if result.is_ok() {
                match run(curve, Suite::Real)? {
                    Ok(lines) => runs.push(lines),
                    Err(why) => *result = Err(why),
                }
            }
        }
    }
    for ((curve, result), runs) in curves.iter().zip(&mut results).zip(&timed) {
        if let Ok(lines) = result {
            lines.extend(medians(runs));
            let (folder, test) = (curve.folder(), &curve.test);
            ensure!(
                !lines.is_empty() || !on_real_threads,
                "{BENCHES}/{folder} has no test `{test}` that draws"
            );
        }
    }
    progress.finish();

    let mut results = results.into_iter();
    let gather = |figure: &'a Figure| Measured {
        figure,
        curves: results.by_ref().take(figure.curves.len()).collect(),
    };
    Ok(figures.iter().map(gather).collect())
}

/// The lines of the first of `runs`, with each point's median over them all.
fn medians(runs: &[Vec<Series>]) -> Vec<Series> {
    let mut lines = runs.first().cloned().unwrap_or_default();
    for (index, line) in lines.iter_mut().enumerate() {
        line.method += &format!(" Median of {} runs.", runs.len());
        for (at, (_, y)) in line.points.iter_mut().enumerate() {
            let of_run = |run: &Vec<Series>| Some(run.get(index)?.points.get(at)?.1);
            let mut all: Vec<_> = runs.iter().filter_map(of_run).collect();
            all.sort_by(f64::total_cmp);
            *y = all[all.len() / 2];
        }
    }
    lines
}

/// Builds `folder`, on the part of that name if there is a `submission` to take it from.
fn build<'a>(
    grader: &Grader,
    folder: &'a str,
    submission: Option<&'a Submission>,
) -> Result<Programs<'a>> {
    let (path, source) = match submission.map(|it| admit(folder, it.part(folder))) {
        None => ("", String::new()),
        Some(Ok(file)) => (file.path.as_str(), without_tests(&file.text)),
        Some(Err(failure)) => return Ok(Err(failure.to_string())),
    };
    let files = read_tree(&grader.course.handout, BENCHES)?;
    let roots = Suite::ALL.map(|suite| (suite, format!("{BENCHES}/{folder}/{}", suite.file())));
    let roots = Vec::from_iter(roots.into_iter().filter(|(_, root)| files.contains_key(root)));
    let stage = Stage::new(folder, path, &source, files)?;
    let mut builds = Vec::new();
    for (suite, root) in roots {
        let build = grader.compiler().benches(&stage, suite, &root);
        let build = build.with_context(|| format!("cannot build {root}"))?;
        match &build.error {
            None => builds.push(build),
            Some(error) if submission.is_some() => return Ok(Err(error.to_string())),
            Some(error) => bail!("{root}: {error}"),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_point_has_its_own_median() {
        let run = |[one, two]: [f64; 2]| {
            let points = vec![(1, one), (2, two)];
            vec![Series { panel: String::new(), method: String::new(), points }]
        };
        let lines = medians(&[[1.0, 60.0], [9.0, 50.0], [2.0, 5.0]].map(run));
        assert_eq!(lines[0].points, [(1, 2.0), (2, 50.0)]);
    }
}
