//! Builds a program of the playground or a part's model checks, once, and then runs any number of
//! schedules on it.

mod goal;
mod joined;
mod labels;
mod session;
pub mod text;

pub use goal::Goal;
pub use session::Session;

use crate::course::Selection;
use crate::course::layout::Suite;
use crate::course::rubric::Kind;
use crate::files::Files;
use crate::pipeline::{CompileError, Grader, Stage, admit};
use crate::report::{Source, file_name};
use crate::submission::Submission;
use anyhow::{Result, bail, ensure};
use joined::{Joined, NAME, Origin, parts_named};
use proc_macro2::TokenStream;
use std::path::Path;
use synclab_screen::{screen, without_tests};

const ROOT: (&str, &str) = ("play.rs", include_str!("../templates/playground.rs"));
const TEST: &str = "program::__play";

/// A file of the playground.
pub struct Program {
    /// As the user would type it.
    pub path: String,
    /// What it holds.
    pub text: String,
}

/// Where a program gets the parts that it uses.
#[derive(Clone, Copy)]
pub struct Parts<'a> {
    /// The folder that has `src`.
    pub folder: &'a Path,
    /// Whether a part that another part uses is the kit's stand-in, as it is in the checks.
    pub stand_ins: bool,
}

/// A result, or what is wrong with the student's code.
pub type OrMistake<T> = Result<T, String>;

impl<'g> Session<'g> {
    /// Builds `program`. An `Err` is no fault of the student's code.
    pub fn of_program(
        grader: &'g Grader,
        Program { path, text }: &Program,
        parts: Parts,
    ) -> Result<OrMistake<Self>> {
        // What goes around `sys` would run unseen, and leave outcomes out.
        if let Some(refusal) = screen(NAME, text).first() {
            let (line, why) = (refusal.line, &refusal.message);
            return Ok(Err(format!(
                "Not allowed: {path}:{line}: {why}\n\
                 A program keeps the rules for a part, and starts its threads with `threads![..]`."
            )));
        }
        let goal = match Goal::of(text) {
            Ok(goal) => goal,
            Err(why) => return Ok(Err(format!("{path}: {why}"))),
        };
        let own = Source { path: path.clone(), text: text.clone() };
        let text = without_tests(text);
        let used = match parts_used(grader, &text, parts)? {
            Ok(used) => used,
            Err(why) => return Ok(Err(why)),
        };
        let file = file_name(path);
        let joined = Joined::new(file, &text, &used.parts, &used.stand_ins);
        // With a bracket left open, the compiler would complain of the lines that were added.
        let source = if text.parse::<TokenStream>().is_ok() { &joined.text } else { &text };

        let root = Files::from([(ROOT.0.to_owned(), ROOT.1.into())]);
        let stage = Stage::new(NAME, path, source, root)?;
        let build = grader.compiler().benches(&stage, Suite::Model, ROOT.0)?;
        if let Some(error) = &build.error {
            return Ok(Err(does_not_compile(error, &joined, path)));
        }
        let sources = [vec![own], used.sources].concat();
        let mut session = Self::new(grader, path, sources, stage, build.program, vec![TEST.into()]);
        session.goal = goal;
        Ok(Ok(session))
    }

    /// Builds the model check that has `name` in its name, with the part in `folder`. It has only the
    /// public scenarios.
    pub fn of_check(grader: &'g Grader, name: &str, folder: &Path) -> Result<OrMistake<Self>> {
        let selection = Selection::new(&grader.course.rubric, &[], &[name.to_owned()])?;
        let mut found = Vec::from_iter(selection.parts.iter().flat_map(|part| {
            let is_a_search = |kind| matches!(kind, Kind::Loom | Kind::Shuttle);
            part.checks.iter().filter(move |it| is_a_search(it.kind)).map(|it| (&part.name, it))
        }));
        ensure!(!found.is_empty(), "only a `loom` or a `shuttle` check has schedules to follow.");
        if let Some(&exact) = found.iter().find(|(_, check)| check.name == name) {
            found = vec![exact];
        }
        let [(part, check)] = found[..] else {
            let names = Vec::from_iter(found.iter().map(|(_, check)| check.name.as_str()));
            bail!("several checks have `{name}` in their names. Pick one:\n{}", names.join("\n"));
        };
        let submission = read_parts(grader, folder)?;
        let file = match admit(part, submission.part(part)) {
            Ok(file) => file,
            Err(failure) => return Ok(Err(failure.to_string())),
        };
        let checks = grader.course.check_files(part)?;
        let stage = Stage::new(part, &file.path, &without_tests(&file.text), checks)?;
        let build = grader.compiler().checks(&stage, Suite::Model)?;
        let tests = Vec::from_iter(build.tests.into_iter().filter(|test| check.has_test(test)));
        match build.error {
            Some(error) if tests.is_empty() => return Ok(Err(error.to_string())),
            _ if tests.is_empty() => return Err(grader.course.rubric.no_such_check(check)),
            _ => {}
        }
        let sources = vec![Source { path: file.path.clone(), text: file.text.clone() }];
        Ok(Ok(Self::new(grader, &check.name, sources, stage, build.program, tests)))
    }
}

fn part_names(grader: &Grader) -> Vec<&str> {
    grader.course.rubric.parts.iter().map(|part| part.name.as_str()).collect()
}

fn read_parts(grader: &Grader, folder: &Path) -> Result<Submission> {
    let names = part_names(grader);
    Submission::or_refused(Submission::read(folder, &names), &names)
}

/// The parts that a program uses, be it through another part.
#[derive(Default)]
struct Used<'a> {
    /// Each one's name, and the text to build.
    parts: Vec<(&'a str, String)>,
    sources: Vec<Source>,
    stand_ins: Vec<&'a str>,
}

fn parts_used<'a>(grader: &'a Grader, program: &str, from: Parts) -> Result<OrMistake<Used<'a>>> {
    let names = part_names(grader);
    let (mut wanted, mut used) = (parts_named(program, &names), Used::default());
    if wanted.is_empty() {
        return Ok(Ok(used));
    }
    let submission = read_parts(grader, from.folder)?;
    // The program gets the same stand-in as the part does, so that the two agree on its types.
    for &name in wanted.iter().filter(|_| from.stand_ins) {
        if let Some(Ok(file)) = submission.part(name) {
            let others = parts_named(&without_tests(&file.text), &names);
            used.stand_ins.extend(others.into_iter().filter(|&other| other != name));
        }
    }
    used.stand_ins.sort_unstable();
    used.stand_ins.dedup();
    while let Some(name) = wanted.pop() {
        if !used.stand_ins.contains(&name) && used.parts.iter().all(|(known, _)| *known != name) {
            let file = match admit(name, submission.part(name)) {
                Ok(file) => file,
                Err(failure) => return Ok(Err(format!("The program uses `{name}`.\n{failure}"))),
            };
            let text = without_tests(&file.text);
            if text.parse::<TokenStream>().is_err() {
                return Ok(Err(broken_part(name)));
            }
            wanted.extend(parts_named(&text, &names));
            used.parts.push((name, text));
            used.sources.push(Source { path: file.path.clone(), text: file.text.clone() });
        }
    }
    Ok(Ok(used))
}

fn does_not_compile(error: &CompileError, joined: &Joined, path: &str) -> String {
    let CompileError::Rejected { line: Some(line), .. } = error else { return error.to_string() };
    match joined.origin(*line) {
        Origin::Program => error.to_string(),
        Origin::Part(name) => broken_part(name),
        Origin::Glue => format!(
            "Does not compile: {path} needs a `fn main()` that takes nothing and returns nothing, \
             and must not end in the middle of an item."
        ),
    }
}

fn broken_part(name: &str) -> String {
    format!("The program uses `{name}`, which does not compile. See why: cargo grade {name}")
}
