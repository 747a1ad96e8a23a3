//! `synclab questions`, as a student runs it: for practice.

use super::{Exit, own_work};
use crate::course::{Course, Selection};
use crate::pipeline::{Grader, Progress, Setup};
use crate::questions::{self, Dice, Question};
use crate::render::wrapped;
use crate::submission::Submission;
use anstream::println;
use anyhow::Result;
use clap::Args;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use synclab_verdict::harmless;

/// Practise on three questions about your own code
#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 asked, 1 no part gets full marks, 2 could not run.")]
#[non_exhaustive]
pub struct PracticeArgs {
    /// A folder with src/<part>.rs [default: the handout]
    pub submission: Option<PathBuf>,
    /// Ask only about this part, which must get full marks (may be repeated)
    #[arg(long = "part", value_name = "NAME")]
    pub parts: Vec<String>,
    /// Picks the questions
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Show each answer without waiting to be asked
    #[arg(long)]
    pub answers: bool,
    /// Builds and checks to run at once [default: one a core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

/// Asks about one working part.
pub fn run(arguments: &PracticeArgs) -> Result<Exit> {
    let course = Course::at_hand(None)?;
    let selection = Selection::new(&course.rubric, &arguments.parts, &[])?;
    let path = arguments.submission.clone().unwrap_or_else(|| own_work(&course));
    let (names, seed) = (selection.names(), arguments.seed.unwrap_or(1));
    let work = Submission::or_refused(Submission::read(&path, &names), &names)?;

    let progress = Progress::on_stderr();
    let setup = Setup { jobs: arguments.jobs, ..Setup::default() };
    let grader = Grader::set_up(course, setup, &progress)?.thorough(true);
    for part in Dice::new(seed).shuffled(&selection.parts) {
        let report = grader.grade(&work, &selection.only(&[&part.name]), &progress)?;
        match questions::working(&report.parts[0])? {
            Ok(file) => {
                let questions = questions::make(&grader, part, file, seed, &progress)?;
                println!("Questions on {}", harmless(&file.path));
                ask(&questions, arguments.answers)?;
                println!("\nFor other questions, add --seed {}.", seed.wrapping_add(1));
                return Ok(Exit::Success);
            }
            Err(why) => println!("{why}"),
        }
    }
    println!("To see what is left to do, run: cargo grade --thorough");
    Ok(Exit::BelowFullMarks)
}

fn ask(questions: &[Question], shows_answers: bool) -> Result<()> {
    let waits = !shows_answers && io::stdin().is_terminal() && io::stdout().is_terminal();
    let show = |text: &str| anstream::print!("\n{}", wrapped(text));
    show(questions::GROUND_RULES);
    if let Some(program) = questions.iter().find_map(|it| it.program.as_ref()) {
        println!("\nThe program:\n\n{}", textwrap::indent(program.trim_end(), "    "));
    }
    for (question, number) in questions.iter().zip(1..) {
        show(&format!("{number}. {}", question.text));
        if waits {
            show("Think it through, then press Enter for the answer.");
            io::stdin().read_line(&mut String::new())?;
        }
        if waits || shows_answers {
            show(&format!("Answer: {}", question.answer));
            question.timeline.iter().for_each(|it| println!("\n{}", harmless(it)));
        }
    }
    if !waits && !shows_answers {
        show("For the answers, add --answers.");
    }
    Ok(())
}
