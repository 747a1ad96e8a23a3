//! `catalogue questions`: every right design gets three questions, and their keys are right.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use synclab_tests::design::{self, Design};
use synclab_tests::grader::{Grader, write_submission};

#[derive(clap::Args)]
pub struct Args {
    /// PART, NAME, PART/NAME or PART/START* [default: every right design]
    filters: Vec<String>,
    /// The seed of the first design. Each further one gets the next number
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// Make each question's edit, grade the result, and compare with `breaks`
    #[arg(long)]
    verify: bool,
    /// Print each sheet with Chromium; it must take one page
    #[arg(long)]
    print: bool,
    /// Keep the sheets and keys, in DIR/PART/NAME
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Sheet {
    questions: Vec<Question>,
}

#[derive(Deserialize)]
struct Question {
    kind: String,
    edit: Option<Edit>,
    breaks: Option<bool>,
}

#[derive(Deserialize)]
struct Edit {
    first: usize,
    last: usize,
    text: String,
}

/// Takes one design at a time, so that the CPU time is that design's own.
pub fn run(args: &Args) -> Result<bool> {
    let mut designs = design::all()?;
    designs.retain(Design::is_right);
    for filter in &args.filters {
        ensure!(designs.iter().any(|it| it.matches(filter)), "no right design matches `{filter}`");
    }
    designs.retain(|it| args.filters.is_empty() || args.filters.iter().any(|f| it.matches(f)));
    let (grader, mut good) = (Grader::build()?, 0);
    for (design, seed) in designs.iter().zip(args.seed..) {
        let scratch = tempfile::tempdir()?;
        let work = scratch.path().join("work");
        let out =
            std::path::absolute(args.save.as_deref().unwrap_or(scratch.path()).join(design.id()))?;
        write_submission(&work, &design.part, &design.source)?;
        let mut command = grader.command();
        command.arg("questions").arg(&work).arg("--out").arg(&out);
        command.args([
            "--part",
            &design.part,
            "--seed",
            &seed.to_string(),
            "--confine",
            "if-possible",
        ]);
        let before = cpu_seconds();
        let output = command.output().context("cannot run the grader")?;
        let seconds = cpu_seconds() - before;

        let (mut kinds, mut problems) = (String::new(), Vec::new());
        if output.status.success() {
            let Sheet { questions } =
                serde_json::from_slice(&fs::read(out.join("questions.json"))?)?;
            problems.extend((questions.len() < 3).then(|| "too few questions".to_owned()));
            for (question, number) in questions.iter().zip(1..) {
                kinds += &format!(
                    " {}{}",
                    question.kind,
                    if question.breaks == Some(false) { "(harmless)" } else { "" }
                );
                if args.verify && !agrees(&grader, design, question)? {
                    problems.push(format!(
                        "the edit of question {number} does not grade as the key says"
                    ));
                }
            }
            if args.print && pages(&out.join(format!("sheet-{}.html", design.part)))? != 1 {
                problems.push("the sheet does not take one page".to_owned());
            }
        } else {
            problems.push(
                String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
            );
        }
        let verdict = if problems.is_empty() { "ok" } else { "MISMATCH" };
        println!("{verdict:<8} {:<40} seed {seed:<4} {seconds:>5.1} s of CPU {kinds}", design.id());
        problems.iter().for_each(|problem| println!("    {problem}"));
        good += usize::from(problems.is_empty());
    }
    println!("{good} of {} designs as expected", designs.len());
    Ok(good == designs.len())
}

/// Whether the edit compiles, and costs points just if it `breaks`. Each claim gets the grade that is
/// hardest on it: a plain one for harm, and a thorough one for none.
fn agrees(grader: &Grader, design: &Design, question: &Question) -> Result<bool> {
    let (Some(edit), Some(breaks)) = (&question.edit, question.breaks) else {
        return Ok(question.edit.is_none() && question.breaks.is_none());
    };
    let mut lines = Vec::from_iter(design.source.lines());
    lines.splice(edit.first - 1..edit.last, [&*edit.text]);
    let flags = if breaks { &[][..] } else { &["--thorough"] };
    let grade = grader.grade_with(&design.part, &lines.join("\n"), flags)?;
    Ok(grade.flaw().is_none() && grade.is_full() != breaks)
}

/// How many pages `sheet` takes. Its PDF is left beside it.
fn pages(sheet: &Path) -> Result<usize> {
    let (pdf, profile) = (sheet.with_extension("pdf"), tempfile::tempdir()?);
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--no-pdf-header-footer",
    ]);
    chromium.arg(format!("--user-data-dir={}", profile.path().display()));
    chromium.arg(format!("--print-to-pdf={}", pdf.display())).arg(sheet);
    ensure!(chromium.output().context("cannot run chromium")?.status.success(), "chromium failed");
    Ok(String::from_utf8_lossy(&fs::read(pdf)?).matches("/Type /Page\n").count())
}

/// The CPU time of the processes that have ended so far, and of all below them.
#[cfg(unix)]
fn cpu_seconds() -> f64 {
    // SAFETY: an `rusage` holds only numbers, and `getrusage` writes no more than one.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };
    let times = [usage.ru_utime, usage.ru_stime];
    times.iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

#[cfg(not(unix))]
fn cpu_seconds() -> f64 {
    f64::NAN
}
