//! The one test program of `cargo nextest run` and `cargo test`.
//!
//! It holds no test itself and uses no part, so it builds whatever state the parts are in. It has
//! the grader run each check, and so finds what `cargo grade` finds. Your own tests follow those.

mod own_tests;
mod plan;
mod source;

use libtest_mimic::{Arguments, Failed, Trial};
use std::error::Error;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::{env, fs};

type Result<T, E = Box<dyn Error>> = std::result::Result<T, E>;

/// The options of a test program that are followed by a value.
const WITH_VALUES: [&str; 6] =
    ["--color", "--format", "--logfile", "--skip", "--test-threads", "-Z"];

fn main() -> ExitCode {
    let (mut arguments, filters) = arguments();
    // Nextest lists the tests, and then starts this program again for each one.
    let is_listed = env::var_os("NEXTEST").is_some() && !arguments.list;
    let tests = match if is_listed { plan::load() } else { plan::make() } {
        Ok(tests) => tests,
        Err(error) => {
            eprintln!("{}", harmless(&error.to_string()));
            return ExitCode::FAILURE;
        }
    };
    let trials = Vec::from_iter(tests.into_iter().map(|(name, is_ignored, command)| {
        let test = move || run(&command.map_err(|why| harmless(&why))?, arguments.nocapture);
        Trial::test(harmless(&name), test).with_ignored_flag(is_ignored)
    }));

    // `libtest_mimic` takes one filter at most, so it is told which tests to skip instead.
    let rejects = |filter: &Option<String>, trial| {
        Arguments { filter: filter.clone(), ..arguments.clone() }.is_filtered_out(trial)
    };
    let skipped = trials.iter().filter(|trial| filters.iter().all(|it| rejects(it, trial)));
    arguments.skip = skipped.map(|trial| trial.name().to_owned()).collect();
    arguments.exact = true;
    libtest_mimic::run(&arguments, trials).exit_code()
}

/// The options, and the filters. Without any, there is one `None`, which lets every test through.
fn arguments() -> (Arguments, Vec<Option<String>>) {
    let mut words = env::args();
    let (mut options, mut filters) = (Vec::from_iter(words.next()), Vec::new());
    while let Some(word) = words.next() {
        match word.as_str() {
            // `libtest_mimic` knows only the older spelling.
            "--no-capture" => options.push("--nocapture".to_owned()),
            option if WITH_VALUES.contains(&option) => {
                options.extend([word].into_iter().chain(words.next()));
            }
            option if option.starts_with('-') => options.push(word),
            _ => filters.push(Some(word)),
        }
    }
    (Arguments::from_iter(options), if filters.is_empty() { vec![None] } else { filters })
}

/// Passes if the command made of these `words` succeeds.
fn run(words: &[String], shows_output: bool) -> Result<(), Failed> {
    let (output, pipe) = io::pipe()?;
    let mut child =
        command(&words[0]).args(&words[1..]).stdout(pipe.try_clone()?).stderr(pipe).spawn()?;
    let mut captured = String::new();
    for line in BufReader::new(output).split(b'\n') {
        let line = harmless(&String::from_utf8_lossy(&line?)) + "\n";
        if shows_output {
            // The test goes on even if nobody reads what it prints.
            let _ = io::stdout().write_all(line.as_bytes());
        } else {
            captured += &line;
        }
    }
    if child.wait()?.success() { Ok(()) } else { Err(captured.into()) }
}

/// `text`, with a space for each control character that could drive the terminal.
fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Nextest hides what a listing prints, so this writes to the terminal itself.
fn tell_the_user(notice: &str) {
    let terminal = if cfg!(windows) { "CONOUT$" } else { "/dev/tty" };
    // Nextest makes a second listing at the same time, of the ignored tests.
    if !env::args().any(|argument| argument == "--ignored")
        && let Ok(mut terminal) = fs::File::options().write(true).open(terminal)
    {
        let _ = writeln!(terminal, "{}", harmless(notice));
    }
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
