//! The one test program of `cargo nextest run` and `cargo test`.
//!
//! It holds no test itself and uses no part, so it builds whatever state the parts are in. It has
//! the grader run each check, and so finds what `cargo grade` finds. Your own tests follow those.

mod checks;
mod own_tests;
mod quote;

use checks::Checks;
use libtest_mimic::{Arguments, Failed, Trial};
use own_tests::OwnTests;
use quote::harmless;
use serde::{Deserialize, Serialize};
use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::process::{self, Command, ExitCode};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, thread};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PLAN: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/plan.json");

/// The tests, and the programs that run them.
#[derive(Serialize, Deserialize)]
struct Plan {
    checks: Checks,
    own_tests: OwnTests,
}

fn main() -> ExitCode {
    let arguments = Arguments::from_args();
    // Nextest lists the tests, and then starts this program again for each one.
    let is_listed = env::var_os("NEXTEST").is_some() && !arguments.list;
    match if is_listed { Plan::load() } else { with_notice_if_slow(Plan::make) } {
        Ok(Plan { checks, own_tests }) => {
            let mut trials = checks.trials(arguments.nocapture);
            trials.extend(own_tests.trials(arguments.nocapture));
            libtest_mimic::run(&arguments, trials).exit_code()
        }
        Err(error) => {
            eprintln!("{}", harmless(&error.to_string()));
            ExitCode::FAILURE
        }
    }
}

impl Plan {
    /// This builds the grader and the kit, at a time when no test's clock is running.
    fn make() -> Result<Self> {
        let plan = Self { checks: Checks::list()?, own_tests: OwnTests::build()? };
        // Renaming keeps another run from reading half of it.
        let draft = Path::new(PLAN).with_extension(process::id().to_string());
        fs::create_dir_all(env!("CARGO_TARGET_TMPDIR"))?;
        fs::write(&draft, serde_json::to_vec(&plan)?)?;
        fs::rename(draft, PLAN)?;
        Ok(plan)
    }

    fn load() -> Result<Self> {
        fs::read(PLAN).map_or_else(|_| Self::make(), |json| Ok(serde_json::from_slice(&json)?))
    }
}

/// Nextest hides what a listing prints, so a long wait is explained on the terminal itself.
fn with_notice_if_slow<T>(work: impl FnOnce() -> T) -> T {
    let (_working, finished) = mpsc::channel::<()>();
    // Nextest makes a second listing at the same time, of the ignored tests.
    let is_first = !env::args().any(|argument| argument == "--ignored");
    thread::spawn(move || {
        let terminal = if cfg!(windows) { "CONOUT$" } else { "/dev/tty" };
        if finished.recv_timeout(Duration::from_secs(10)) == Err(RecvTimeoutError::Timeout)
            && is_first
            && let Ok(mut terminal) = fs::File::options().write(true).open(terminal)
        {
            let _ = writeln!(terminal, "Building the grader and the kit, which is slow only once.");
        }
    });
    work()
}

/// The folder that holds `src/`.
fn handout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this is in kit/runner")
}

fn command(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(handout());
    command
}

fn cargo() -> Command {
    command(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// What `command` prints, if it succeeds.
fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// A test that passes if `command` succeeds.
fn trial(name: &str, mut command: Command, shows_output: bool) -> Trial {
    Trial::test(name, move || {
        if shows_output {
            let passed = quote::as_it_runs(&mut command)?.success();
            return if passed { Ok(()) } else { Err(Failed::without_message()) };
        }
        let output = command.output()?;
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        if output.status.success() { Ok(()) } else { Err(harmless(&text).into()) }
    })
}
