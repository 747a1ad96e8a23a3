//! Finds the weakest orderings with which a part still passes its model checks.
//!
//! The part is built once. Each trial runs a check again with a table of other orderings.

mod search;
mod source;
mod text;

use crate::course::layout::Suite;
use crate::course::rubric::{Check, Kind, Part};
use crate::pipeline::{Cache, Grader, Progress, Stage, pool};
use crate::process::CheckOptions;
use crate::report::Source;
use anyhow::{Result, bail, ensure};
use search::{Step, Table, Weakest};
use std::collections::BTreeMap;
use synclab_screen::without_tests;
use synclab_verdict::{Failure, Outcome};

/// What a search found. It displays as the command's output.
pub struct Findings {
    part: String,
    /// The text that was built, to which the operands' columns refer.
    source: source::Prepared,
    /// An ordering for each operand. Together they pass.
    weakest: Table,
    /// For each step down from `weakest`, the check that fails and how.
    failures: BTreeMap<Step, (String, Failure)>,
    shown: Shown,
}

/// Which failures to show in full.
pub enum Shown {
    All,
    /// Those of the orderings on these lines.
    Lines(Vec<u32>),
}

impl Shown {
    fn has(&self, (operand, _): &Step) -> bool {
        match self {
            Self::All => true,
            Self::Lines(lines) => lines.contains(&operand.line),
        }
    }
}

/// Searches `file`, which has passed the checks of `part`.
pub fn find(
    grader: &Grader,
    part: &Part,
    file: &Source,
    shown: Shown,
    cache: Option<&Cache>,
    progress: &Progress,
) -> Result<Findings> {
    let name = &part.name;
    let is_a_search = |check: &&Check| matches!(check.kind, Kind::Loom | Kind::Shuttle);
    let checks = Vec::from_iter(part.checks.iter().filter(is_a_search));
    ensure!(!checks.is_empty(), "the rubric gives `{name}` no model check to judge orderings by");

    let source = source::prepare(without_tests(&file.text));
    let files = grader.course.check_files(name)?;
    let stage = Stage::in_cache(cache, name, &file.path, &source.text, files)?;
    let build = grader.compiler().checks_once(&stage, Suite::Model)?;
    if let Some(error) = &build.error {
        bail!("cannot build `{name}` again to follow its orderings. {error}");
    }
    let run = |test: &Test, table: &Table, is_unexplained| {
        progress.working(test.check);
        let table = Vec::from_iter(table.clone());
        let options =
            CheckOptions { orderings: Some(&table), is_unexplained, ..Default::default() };
        let verdict =
            grader.launcher.check_with(stage.path(), &build.program, test.name, options).verdict;
        match verdict.outcome {
            Outcome::Passed => Ok((verdict.operands, None)),
            Outcome::Failed(failure) => Ok((verdict.operands, Some(*failure))),
            Outcome::Error(why) => bail!("cannot run `{}`: {why}", test.check),
        }
    };

    let mut tests = Vec::new();
    for check in checks {
        let names = build.tests.iter().filter(|test| check.has_test(test));
        tests.extend(names.map(|name| Test { name, check: &check.name }));
    }
    progress.start("Listing the orderings in", tests.len(), "test");
    let list =
        |test: &Test| match run(test, &Table::new(), false).inspect(|_| progress.advance())? {
            (operands, None) => Ok(operands),
            (_, Some(failure)) => bail!("`{}` passed once, and now fails:\n{failure}", test.check),
        };
    let operands = grader.pool.install(|| pool::map(&tests, list));
    let operands = operands.into_iter().collect::<Result<Vec<_>>>()?;
    let written = Table::from_iter(operands.iter().flatten().map(|&it| (it, it.written)));
    // A test without weak memory meets no operand, and would pass whatever the orderings.
    let tests = tests.iter().zip(&operands).filter(|(_, met)| !met.is_empty());
    let tests = Vec::from_iter(tests.map(|(test, _)| test));

    let trial = |test: usize, table: &Table| Ok(run(tests[test], table, true)?.1);
    let Weakest { table, failures } =
        grader.pool.install(|| search::weakest(written, tests.len(), &trial, progress))?;

    let explain = |(step, (test, how)): &(Step, (usize, Failure))| {
        let mut weaker = table.clone();
        weaker.extend([*step]);
        let again = if shown.has(step) { run(tests[*test], &weaker, false)?.1 } else { None };
        Ok((*step, (tests[*test].check.to_owned(), again.unwrap_or_else(|| how.clone()))))
    };
    let failures = grader.pool.install(|| pool::map(&Vec::from_iter(failures), explain));
    let failures = failures.into_iter().collect::<Result<_>>()?;
    Ok(Findings { part: name.clone(), weakest: table, failures, source, shown })
}

/// A test of the part's program, and the rubric's row that it belongs to.
struct Test<'a> {
    name: &'a str,
    check: &'a str,
}
