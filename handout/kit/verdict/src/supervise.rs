//! Runs a check in a child process, so that nothing the part does can take the caller down.

use crate::{Cause, CheckPanic, End, Failure, FullVerdict, Outcome, Termination, Verdict, naps};
use serde::{Deserialize, Serialize};
use std::path::{self, Path};
use std::process::{self, Child, Command};
use std::time::Duration;
use std::{env, fs, io};

/// Names the file to which the child writes its verdict.
pub const VERDICT_VAR: &str = "SYNCLAB_VERDICT";
/// Set this on the command to give the random searches another seed.
pub const SEED_VAR: &str = "SYNCLAB_SEED";
/// If set, the searches go as deep as an official grade's.
pub const THOROUGH_VAR: &str = "SYNCLAB_THOROUGH";
/// If set, a check that comes to a long run ends with the status [`SKIPPED_A_LONG_RUN`].
pub const NO_LONG_RUNS_VAR: &str = "SYNCLAB_NO_LONG_RUNS";
/// If set, the model has shown that the part can hang, and so the watchdog waits less long.
pub const HAS_HUNG_VAR: &str = "SYNCLAB_HAS_HUNG";
/// If set, a failure in the model gets only its cause and summary, which saves most of its time.
pub const UNEXPLAINED_VAR: &str = "SYNCLAB_UNEXPLAINED";
/// Has no effect.
#[deprecated = "nothing reads it"]
pub const HANGS_VAR: &str = "SYNCLAB_HANGS";
/// The status with which a child ends if it cannot write its verdict, as when the disk is full.
pub const CANNOT_REPORT: i32 = 74;
/// The status with which a child obeys [`NO_LONG_RUNS_VAR`].
pub const SKIPPED_A_LONG_RUN: i32 = 75;

/// Begins a line in which a crashing child says what it was doing.
pub const LAST_WORDS: &str = "synclab: ";

/// Variables that would change what a check explores.
const IGNORED_VARS: [&str; 5] = ["LOOM_", "SHUTTLE_", "PROPTEST_", "RUST_TEST_", "RUST_MIN_STACK"];
/// The child notices a stall within seconds. This is for a child that cannot.
pub const BACKSTOP: Duration = Duration::from_secs(1200);
/// More output than this is a flood.
const MOST_OUTPUT: usize = 64 << 20;

/// What a child has written to its file. Each replaces the one before.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Message {
    /// The check of this promise has begun.
    Begun(String),
    /// The check has a verdict.
    Concluded {
        /// The verdict.
        #[serde(flatten)]
        full: Box<FullVerdict>,
        /// The panic at a line of the check that a failure rests on, if it does.
        check_panic: Option<CheckPanic>,
    },
}

impl Message {
    /// Writes it for the parent, if there is one. If that fails, the process ends.
    pub fn send(&self) {
        let json = serde_json::to_string(self).expect("it is plain data");
        if env::var_os(VERDICT_VAR).is_some_and(|file| fs::write(file, json).is_err()) {
            process::exit(CANNOT_REPORT);
        }
    }
}

/// Whether the user has asked for a backtrace with each panic, at least of the part's own calls.
pub fn wants_backtraces() -> bool {
    wants_whole_backtraces() || env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0")
}

/// Whether the user has asked for a backtrace of every call.
pub fn wants_whole_backtraces() -> bool {
    env::var_os("SYNCLAB_BACKTRACE").is_some_and(|value| value != "0")
}

/// Runs the test named `test` of the test binary that `command` starts.
///
/// The child writes its verdict to `file`. A child that leaves none has failed, whatever its exit
/// status.
pub fn supervise(command: Command, test: &str, file: &Path) -> Verdict {
    supervise_with(command, test, file, Command::spawn)
}

/// Like [`supervise`], for a caller that starts the child its own way.
pub fn supervise_with(
    command: Command,
    test: &str,
    file: &Path,
    spawn: impl FnOnce(&mut Command) -> io::Result<Child>,
) -> Verdict {
    supervise_in_full(command, test, file, |it| Ok((spawn(it)?, naps(BACKSTOP)))).0.verdict
}

/// Like [`supervise_with`], with a `spawn` as for [`run_child`](crate::run_child). Gives all that
/// the child has to say, and how it ended if that was not our doing.
pub fn supervise_in_full<Naps: Iterator<Item = Duration>>(
    mut command: Command,
    test: &str,
    file: &Path,
    spawn: impl FnOnce(&mut Command) -> io::Result<(Child, Naps)>,
) -> (FullVerdict, Option<Termination>) {
    for (name, _) in env::vars_os() {
        if IGNORED_VARS.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    command.args([test, "--exact", "--nocapture", "--quiet"]).env(VERDICT_VAR, file);
    let mut termination = None;
    let supervise = || {
        let folder = path::absolute(command.get_current_dir().unwrap_or(Path::new(".")))?;
        fs::write(file, "")?;
        let end = crate::run_child(command, MOST_OUTPUT, spawn)?;
        if let End::ByItself(status, _) = end {
            termination = Some(Termination::of(status));
        }
        let message = serde_json::from_slice(&fs::read(file)?).ok();
        fs::remove_file(file)?;
        judge(message, end, &folder)
    };
    let lost = |error| Outcome::Error(format!("could not run the check: {error}"));
    (supervise().unwrap_or_else(|error| bare(String::new(), lost(error))), termination)
}

fn bare(promise: String, outcome: Outcome) -> FullVerdict {
    FullVerdict::new(Verdict::bare(promise, outcome), None)
}

/// The verdict on a child that ran in `folder`, left `message`, and came to this `end`.
fn judge(message: Option<Message>, end: End, folder: &Path) -> io::Result<FullVerdict> {
    if let End::ByItself(status, _) = end {
        if crate::was_stopped_from_outside(status) {
            return Err(io::Error::other(format!("something else stopped it ({status})")));
        } else if status.code() == Some(CANNOT_REPORT) {
            return Err(io::Error::other("it could not write its verdict. Is the disk full?"));
        }
    }
    let promise = match message {
        None => String::new(),
        Some(Message::Begun(promise)) => promise,
        Some(Message::Concluded { full, check_panic }) => {
            if let Some(why) = check_panic.and_then(|panic| panic.authors_mistake(folder)) {
                return Ok(bare(full.verdict.promise, Outcome::Error(why)));
            }
            // A failure stands, even if the child crashed while it looked for a simpler one.
            if matches!(full.verdict.outcome, Outcome::Failed(_))
                || matches!(end, End::ByItself(status, _) if status.success())
            {
                return Ok(*full);
            }
            full.verdict.promise
        }
    };
    Ok(bare(promise, Outcome::Failed(Box::new(diagnose(end)))))
}

/// Says why a child ended without a verdict.
fn diagnose(end: End) -> Failure {
    let (mut failure, output) = match end {
        End::OutOfTime => {
            let summary = format!("the check was stopped after {} s.", BACKSTOP.as_secs());
            return Failure::new(Cause::EndlessLoop, summary);
        }
        End::Flooded(output) => {
            let summary = format!("the part printed over {} MiB.", MOST_OUTPUT >> 20);
            (Failure::new(Cause::Flood, summary), output)
        }
        // On Unix `std` turns an overflow into an abort, and leaves no sign of it but this message.
        End::ByItself(_, output) if output.contains("overflowed its stack") => {
            (Termination::StackOverflow.failure(None), output)
        }
        End::ByItself(status, output) => (Termination::of(status).failure(Some(status)), output),
    };
    let tail = &output[output.floor_char_boundary(output.len().saturating_sub(2000))..];
    let lines = tail.lines().filter(|line| !line.is_empty() && *line != "running 1 test");
    let (words, lines): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with(LAST_WORDS));
    let last = &lines[lines.len().saturating_sub(6)..];
    failure.details =
        words.iter().take(2).map(|line| line[LAST_WORDS.len()..].to_owned()).collect();
    failure.details.extend(last.iter().map(|line| format!("output: {line}")));
    failure.hint = failure.topic.filter(|_| failure.breaks_safety).map(|it| it.question().into());
    failure
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_a_failure_outlasts_a_crash() {
        use std::os::unix::process::ExitStatusExt;
        let judge = |json: String, signal| {
            let end = End::ByItself(ExitStatusExt::from_raw(signal), String::new());
            judge(serde_json::from_str(&json).ok(), end, Path::new("")).unwrap().verdict
        };
        let verdict = |outcome| Verdict::bare("a promise".into(), outcome);
        let leak = Outcome::Failed(Box::new(Failure::new(Cause::Leak, "")));
        for outcome in [Outcome::Passed, Outcome::Error(String::new()), leak.clone()] {
            assert_eq!(judge(verdict(outcome.clone()).to_json(), 0).outcome, outcome);
        }
        let (sigabrt, begun) =
            (6, serde_json::to_string(&Message::Begun("a promise".into())).unwrap());
        assert_eq!(judge(verdict(leak.clone()).to_json(), sigabrt).outcome, leak);
        for crashed in [judge(verdict(Outcome::Passed).to_json(), sigabrt), judge(begun, 0)] {
            assert_eq!(crashed.promise, "a promise");
            assert!(matches!(crashed.outcome, Outcome::Failed(it) if it.cause == Cause::Crash));
        }
    }

    #[test]
    fn a_verdict_that_cannot_be_written_is_no_failure() {
        let outcome = |status: i32| {
            let file = env::temp_dir().join(format!("synclab-{}-{status}", process::id()));
            let mut command = Command::new("sh");
            command.args(["-c", &format!("exit {status}")]);
            supervise(command, "test", &file).outcome
        };
        assert!(matches!(outcome(CANNOT_REPORT), Outcome::Error(_)));
        assert!(matches!(outcome(0), Outcome::Failed(_)));
    }
}
