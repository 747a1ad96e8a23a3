//! Times the grader as its users run it. Run it on an idle machine.

mod checkout;
mod class;
mod home;
mod intake;
mod steer;
mod stopwatch;

use anyhow::Result;
use checkout::Checkout;
use clap::{Parser, Subcommand};

/// The release to which the targets are ratios.
const BASELINE: &str = "19a038e";
/// A race, a broken promise and a lost wake-up, in small parts and in large ones.
const WRONG_DESIGNS: [&str; 6] = [
    "spinlock/load-then-store",
    "mutex/relaxed-unlock",
    "mcs/no-wait-for-link",
    "rwlock/wakes-one-reader",
    "rcu/no-reader-fence",
    "queue/relaxed-link",
];
/// Two that hang, one that allocates in an endless loop, and two that crawl.
const SLOW_DESIGNS: [&str; 5] = [
    "mutex/never-unlocks",
    "spinlock/try-lock-never-succeeds",
    "rcu/allocates-for-ever",
    "queue/keeps-its-records",
    "queue/record-for-every-call",
];

/// Times the grader as its users run it. Memory is measured on Linux only.
#[derive(Parser)]
struct Arguments {
    /// The commit to compare this checkout with
    #[arg(long, global = true, value_name = "COMMIT", default_value = BASELINE)]
    against: String,
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand)]
enum Task {
    /// A student's first `cargo grade` of `counter`, in a repository that was just released
    First {
        /// Two commits to compare, in place of this checkout and `--against`
        #[arg(num_args = 0..=2)]
        commits: Vec<String>,
    },
    /// `cargo grade` on the solution after a save of each part, and on all of it afresh
    Grade,
    /// How soon a wrong design's first failure is on the screen
    Failure {
        /// Each as PART/NAME in the catalogue, or as a file in a folder that is named PART
        #[arg(default_values = WRONG_DESIGNS)]
        designs: Vec<String>,
    },
    /// The score of a design that hangs or crawls, against that of the solution
    Wrong {
        /// As for `failure`
        #[arg(default_values = SLOW_DESIGNS)]
        designs: Vec<String>,
    },
    /// `synclab class` on whole submissions, made of the right designs
    Class(class::Class),
    /// `synclab orderings` on the solution's queue
    Orderings,
    /// `git clone`, and the first `cargo grade` of the solution there
    Fresh,
    /// A click in `synclab steer`, on the solution's queue
    Steer,
    /// `synclab class` on 200 students and on 2,000, whose files are alike and so are graded once
    Intake,
}

fn main() -> Result<()> {
    synclab_tests::end_with_the_reader();
    let Arguments { against, task } = Arguments::parse();
    let scratch = tempfile::tempdir()?;
    let scratch = scratch.path();
    let sides = || anyhow::Ok([Checkout::ours()?, Checkout::at(&against)?]);
    match task {
        Task::First { commits } => home::first_verdict(&match &commits[..] {
            [] => sides()?,
            [one] => [Checkout::at(one)?, Checkout::at(&against)?],
            [one, other, ..] => [Checkout::at(one)?, Checkout::at(other)?],
        }),
        Task::Grade => home::saves(&sides()?, scratch),
        Task::Failure { designs } => {
            let sides = sides()?;
            designs.iter().try_for_each(|id| home::first_failure(&sides, scratch, id))
        }
        Task::Wrong { designs } => {
            let ours = Checkout::ours()?;
            designs.iter().try_for_each(|id| home::score(&ours, scratch, id))
        }
        Task::Class(class) => class::compare(&sides()?, scratch, &class),
        Task::Orderings => home::orderings(&sides()?, scratch),
        Task::Fresh => home::new_clone(scratch),
        Task::Steer => steer::clicks(),
        Task::Intake => intake::compare(scratch),
    }
}
