//! `catalogue sweep`: every ordering and fence in the solution is needed, and the checks know it.

use anyhow::{Context, Result, ensure};
use synclab_tests::design::{self, Design, solution_path};
use synclab_tests::grader::Grader;
use synclab_tests::weaken::{Unseen, Weakening, weakenings};

use crate::print_grade;

#[derive(clap::Args)]
pub struct Args {
    /// The parts to sweep [default: all]
    parts: Vec<String>,
    /// Print the text of each failure
    #[arg(long)]
    show: bool,
    /// List the weakenings instead of grading them
    #[arg(long)]
    list: bool,
}

#[derive(Default)]
struct Findings {
    tried: usize,
    caught: usize,
    excused: Vec<String>,
    problems: Vec<String>,
}

pub fn run(args: &Args) -> Result<bool> {
    let known = design::parts()?;
    let unseen = Unseen::load()?;
    for part in args.parts.iter().chain(unseen.iter().map(|entry| &entry.part)) {
        ensure!(known.contains(part), "there is no part `{part}`, only {}", known.join(", "));
    }
    let grader = (!args.list).then(Grader::build).transpose()?;
    let mut findings = Findings::default();
    for part in if args.parts.is_empty() { &known } else { &args.parts } {
        let solution = Design::solution(part)?;
        let weakenings = weakenings(&solution.source).with_context(|| solution_path(part))?;
        for entry in unseen.iter().filter(|entry| entry.part == *part) {
            if !weakenings.iter().any(|weakening| entry.covers(part, weakening)) {
                findings.problems.push(format!("unseen.toml: not in the solution: {entry}"));
            }
        }
        let Some(grader) = &grader else {
            weakenings.iter().for_each(|it| println!("{:<50} {}", title(part, it), it.code));
            continue;
        };
        // Lost points mean nothing unless the solution itself loses none.
        let baseline = grader.grade(part, &solution.source)?;
        if !baseline.is_full() {
            print_grade("MISMATCH", &solution_path(part), &baseline, args.show);
            findings.problems.push(format!("{part}: not swept, as the solution loses points"));
            continue;
        }
        for weakening in &weakenings {
            let excuse = unseen.iter().find(|entry| entry.covers(part, weakening));
            findings.try_weakening(grader, part, weakening, excuse, args.show)?;
        }
    }

    if !args.list {
        println!("\n{} of {} weakenings lost points", findings.caught, findings.tried);
    }
    findings.excused.iter().chain(&findings.problems).for_each(|line| println!("{line}"));
    Ok(findings.problems.is_empty())
}

fn title(part: &str, weakening: &Weakening) -> String {
    format!("{}:{} {}", solution_path(part), weakening.line, weakening.change)
}

impl Findings {
    fn try_weakening(
        &mut self,
        grader: &Grader,
        part: &str,
        weakening: &Weakening,
        excuse: Option<&Unseen>,
        show: bool,
    ) -> Result<()> {
        let title = title(part, weakening);
        let grade_with = |flags| {
            grader.grade_with(part, &weakening.source, flags).with_context(|| title.clone())
        };
        // One failed check settles it, and it is nearly always one of loom's.
        let mut grade = grade_with(&["--check", "::loom::"])?;
        if grade.is_full() {
            grade = grade_with(&[])?;
        }
        self.tried += 1;
        let verdict = match (grade.flaw(), grade.is_full(), excuse) {
            (Some(flaw), ..) => {
                self.problems.push(format!("{title}: {flaw}"));
                "BROKEN"
            }
            (None, false, None) => {
                self.caught += 1;
                "caught"
            }
            (None, false, Some(entry)) => {
                self.caught += 1;
                self.problems.push(format!("unseen.toml: the checks do see it: {entry}"));
                "STALE"
            }
            (None, true, Some(entry)) => {
                self.excused.push(format!("{title}: unseen: {}", entry.reason));
                "unseen"
            }
            (None, true, None) => {
                let Weakening { function, code, .. } = weakening;
                self.problems.push(format!("{title}: survived, in {function}: {code}"));
                "SURVIVED"
            }
        };
        print_grade(verdict, &title, &grade, show);
        Ok(())
    }
}
