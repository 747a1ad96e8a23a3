//! Builds a program of the playground, and has the kit find its outcomes.

mod joined;
pub mod text;

use crate::course::layout::Suite;
use crate::files::{self, Files};
use crate::pipeline::{CompileError, Grader, Stage, admit};
use crate::submission::Submission;
use anyhow::{Result, bail};
use joined::{Joined, NAME, Origin, parts_named};
use proc_macro2::TokenStream;
use std::path::Path;
use synclab_screen::{screen, without_tests};
use synclab_verdict::{Cause, Failure, Outcome, Outcomes};

const ROOT: (&str, &str) = ("play.rs", include_str!("../templates/playground.rs"));
const TEST: &str = "program::__play";

/// A file of the playground.
pub struct Program {
    /// As the user would type it.
    pub path: String,
    pub text: String,
}

/// A result, or what is wrong with the student's code.
type OrMistake<T> = Result<T, String>;

/// The outcomes of `program`, with a timeline for the one at index `shown`. It may use the parts in
/// the folder `work`. An `Err` is no fault of the student's code.
pub fn play(
    grader: &Grader,
    program: &Program,
    work: &Path,
    shown: Option<usize>,
) -> Result<OrMistake<Outcomes>> {
    let Program { path, text } = program;
    // What goes around `sys` would run unseen, and leave outcomes out.
    if let Some(refusal) = screen(NAME, text).first() {
        let (line, why) = (refusal.line, &refusal.message);
        return Ok(Err(format!(
            "Not allowed: {path}:{line}: {why}\n\
             A program keeps the rules for a part, and starts its threads with `threads![..]`."
        )));
    }
    let text = without_tests(text);
    let parts = match parts_used(grader, &text, work)? {
        Ok(parts) => parts,
        Err(why) => return Ok(Err(why)),
    };
    let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let joined = Joined::new(file, &text, &parts, shown);
    // With a bracket left open, the compiler would complain of the lines that were added.
    let source = if text.parse::<TokenStream>().is_ok() { &joined.text } else { &text };

    let root = Files::from([(ROOT.0.to_owned(), ROOT.1.into())]);
    let stage = Stage::new(NAME, path, source, root)?;
    let build = grader.compiler().benches(&stage, Suite::Model, ROOT.0)?;
    if let Some(error) = &build.error {
        return Ok(Err(does_not_compile(error, &joined, path)));
    }
    let verdict = grader.launcher.check(stage.path(), &build.program, TEST, None);
    match verdict.outcome {
        Outcome::Passed => match files::read_json(&stage.path().join(Outcomes::FILE)) {
            Ok(outcomes) => Ok(Ok(outcomes)),
            Err(why) => bail!("the search ended early ({why:#}). {}", verdict.notes.join(" ")),
        },
        Outcome::Failed(failure) => Ok(Err(cut_short(&failure, path))),
        Outcome::Error(why) => bail!("cannot run {path}: {why}"),
    }
}

/// The name and the text of each part that `program` uses, be it through another part.
fn parts_used<'a>(
    grader: &'a Grader,
    program: &str,
    work: &Path,
) -> Result<OrMistake<Vec<(&'a str, String)>>> {
    let names = Vec::from_iter(grader.course.rubric.parts.iter().map(|part| part.name.as_str()));
    let mut wanted = parts_named(program, &names);
    let mut parts = Vec::new();
    if wanted.is_empty() {
        return Ok(Ok(parts));
    }
    let submission = Submission::or_refused(Submission::read(work, &names), &names)?;
    while let Some(name) = wanted.pop() {
        if parts.iter().all(|(known, _)| *known != name) {
            let text = match admit(name, submission.part(name)) {
                Ok(file) => without_tests(&file.text),
                Err(failure) => return Ok(Err(format!("The program uses `{name}`.\n{failure}"))),
            };
            if text.parse::<TokenStream>().is_err() {
                return Ok(Err(broken_part(name)));
            }
            wanted.extend(parts_named(&text, &names));
            parts.push((name, text));
        }
    }
    Ok(Ok(parts))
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

/// What to say of a failure that ended the whole search.
fn cut_short(failure: &Failure, path: &str) -> String {
    match (failure.cause, &failure.site) {
        (Cause::NotStarted, Some(site)) => format!("{path} reaches a `todo!()` at {site}."),
        _ => format!("The outcomes of {path} cannot be listed.\n\n{failure}"),
    }
}
