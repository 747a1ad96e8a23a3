//! Runs a check in a child process, so that nothing the part does can take the caller down.

use crate::{Cause, CheckPanic, Failure, FullVerdict, Outcome, Verdict, naps};
use std::io::{self, Read};
use std::path::{self, Path};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, fs, thread};

/// Names the file to which the child writes its verdict.
pub const VERDICT_VAR: &str = "SYNCLAB_VERDICT";
/// Set this on the command to give the random searches another seed.
pub const SEED_VAR: &str = "SYNCLAB_SEED";
/// If set, the searches go as deep as an official grade's.
pub const THOROUGH_VAR: &str = "SYNCLAB_THOROUGH";
/// If set, the model has found that the part's calls are too slow for a long run. It holds the reason.
pub const CRAWLS_VAR: &str = "SYNCLAB_CRAWLS";
/// Has no effect.
#[deprecated = "the watchdog gives every check the same time"]
pub const HANGS_VAR: &str = "SYNCLAB_HANGS";
/// The status with which a child ends if it cannot write its verdict, as when the disk is full.
pub const CANNOT_REPORT: i32 = 74;

/// Begins a line in which a crashing child says what it was doing.
pub const LAST_WORDS: &str = "synclab: ";

/// Variables that would change what a check explores.
const IGNORED_VARS: [&str; 5] = ["LOOM_", "SHUTTLE_", "PROPTEST_", "RUST_TEST_", "RUST_MIN_STACK"];
/// The child notices a stall within seconds. This is for a child that cannot.
const BACKSTOP: Duration = Duration::from_secs(1200);
/// More output than this is a flood.
const MOST_OUTPUT: usize = 64 << 20;
/// How much of the output's end is kept.
const KEPT_OUTPUT: usize = 2000;

/// Whether the user has asked for a backtrace with each panic.
pub fn wants_backtraces() -> bool {
    ["RUST_BACKTRACE", "SYNCLAB_BACKTRACE"].iter().filter_map(env::var_os).any(|value| value != "0")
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
    supervise_in_full(command, test, file, spawn).verdict
}

/// Like [`supervise_with`], with all that the child has to say.
pub fn supervise_in_full(
    command: Command,
    test: &str,
    file: &Path,
    spawn: impl FnOnce(&mut Command) -> io::Result<Child>,
) -> FullVerdict {
    run(command, test, file, spawn).unwrap_or_else(|error| {
        bare(String::new(), Outcome::Error(format!("could not run the check: {error}")))
    })
}

fn bare(promise: String, outcome: Outcome) -> FullVerdict {
    FullVerdict::new(Verdict::bare(promise, outcome), None)
}

fn run(
    mut command: Command,
    test: &str,
    file: &Path,
    spawn: impl FnOnce(&mut Command) -> io::Result<Child>,
) -> io::Result<FullVerdict> {
    fs::write(file, "")?;
    for (name, _) in env::vars_os() {
        if IGNORED_VARS.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    let folder = path::absolute(command.get_current_dir().unwrap_or(Path::new(".")))?;
    let (pipe, input) = io::pipe()?;
    command.args([test, "--exact", "--nocapture", "--quiet"]).env(VERDICT_VAR, file);
    let mut child = spawn(command.stdin(Stdio::null()).stdout(input.try_clone()?).stderr(input))?;
    // The command holds the pipe's other end, which must close for the reader to finish.
    drop(command);

    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(read_output(pipe)))?;
    let mut time = naps(BACKSTOP);
    let mut output = time.find_map(|nap| receiver.recv_timeout(nap).ok());
    if output.as_ref().is_some_and(|output| !output.flooded) && !ends_within(&mut child, time)? {
        output = None;
    }
    if output.as_ref().is_none_or(|output| output.flooded) {
        child.kill()?;
    } else if was_stopped_from_outside(child.wait()?) {
        fs::remove_file(file)?;
        return Err(io::Error::other(format!("something else stopped it ({})", child.wait()?)));
    }
    let status = child.wait()?;
    if status.code() == Some(CANNOT_REPORT) {
        fs::remove_file(file)?;
        return Err(io::Error::other("it could not write its verdict. Is the disk full?"));
    }

    let json = fs::read(file)?;
    fs::remove_file(file)?;
    let written = serde_json::from_slice::<FullVerdict>(&json).ok();
    if let Some(why) = CheckPanic::from_json(&json).and_then(|panic| panic.slip(&folder)) {
        let promise = written.map(|it| it.verdict.promise).unwrap_or_default();
        return Ok(bare(promise, Outcome::Error(why)));
    }
    let stands = |outcome: &Outcome| match outcome {
        // The child writes a provisional `Error` as it begins, which gives the promise.
        Outcome::Error(why) if why.is_empty() => false,
        // A failure stands, even if the child crashed while it looked for a simpler one.
        Outcome::Failed(_) => true,
        _ => status.success(),
    };
    let promise = match written {
        Some(written) if stands(&written.verdict.outcome) => return Ok(written),
        Some(written) => written.verdict.promise,
        None => String::new(),
    };
    let outcome = Outcome::Failed(Box::new(diagnose(status, output)));
    Ok(bare(promise, outcome))
}

/// Waits for a child that has closed its output, which it normally does by ending.
fn ends_within(child: &mut Child, time: impl Iterator<Item = Duration>) -> io::Result<bool> {
    // That usually takes microseconds, so the first naps are shorter.
    let mut time = (6..14).map(|power| Duration::from_micros(1 << power)).chain(time);
    while child.try_wait()?.is_none() {
        let Some(nap) = time.next() else { return Ok(false) };
        thread::sleep(nap);
    }
    Ok(true)
}

/// Whether a person, a shutdown or a machine short of memory ended the process.
pub fn was_stopped_from_outside(status: ExitStatus) -> bool {
    const WINDOWS_CTRL_C: i32 = 0xC000_013A_u32.cast_signed();
    let text = status.to_string();
    ["SIGHUP", "SIGINT", "SIGKILL", "SIGTERM"].iter().any(|signal| text.contains(signal))
        || status.code() == Some(WINDOWS_CTRL_C)
}

struct Output {
    tail: String,
    flooded: bool,
}

fn read_output(mut pipe: impl Read) -> Output {
    let (mut tail, mut total, mut chunk) = (Vec::new(), 0, vec![0; 1 << 16]);
    while total <= MOST_OUTPUT {
        match pipe.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => break,
            Ok(length) => {
                total += length;
                tail.extend_from_slice(&chunk[..length]);
                tail.drain(..tail.len().saturating_sub(KEPT_OUTPUT));
            }
        }
    }
    Output { tail: String::from_utf8_lossy(&tail).into_owned(), flooded: total > MOST_OUTPUT }
}

/// Says why a child ended without a verdict.
fn diagnose(status: ExitStatus, output: Option<Output>) -> Failure {
    let Some(Output { tail, flooded }) = output else {
        let summary = format!("the check was stopped after {} s.", BACKSTOP.as_secs());
        return Failure::new(Cause::EndlessLoop, summary);
    };
    let mut failure = if flooded {
        Failure::new(Cause::Flood, format!("the part printed over {} MiB.", MOST_OUTPUT >> 20))
    } else if tail.contains("overflowed its stack") {
        Failure::new(Cause::Crash, "stack overflow. Does a call or a drop recurse without bound?")
    } else {
        describe(status)
    };
    let lines = tail.lines().filter(|line| !line.is_empty() && *line != "running 1 test");
    let (words, lines): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with(LAST_WORDS));
    let last = &lines[lines.len().saturating_sub(6)..];
    failure.details =
        words.iter().take(2).map(|line| line[LAST_WORDS.len()..].to_owned()).collect();
    failure.details.extend(last.iter().map(|line| format!("output: {line}")));
    failure.hint = failure.topic.filter(|_| failure.breaks_safety).map(|it| it.question().into());
    failure
}

fn describe(status: ExitStatus) -> Failure {
    /// Windows reports a crash as an exit code.
    const ACCESS_VIOLATION: i32 = 0xC000_0005_u32.cast_signed();
    const FAIL_FAST: i32 = 0xC000_0409_u32.cast_signed();
    let text = status.to_string();
    let code = status.code();
    let crash = |what: &str| Failure::new(Cause::Crash, format!("{what} ({text})."));
    if text.contains("SIGSEGV") || text.contains("SIGBUS") || code == Some(ACCESS_VIOLATION) {
        let fault = crash("segmentation fault: a wild or dangling pointer, or a stack overflow");
        Failure { breaks_safety: true, ..fault }
    } else if text.contains("SIGABRT") || code == Some(FAIL_FAST) {
        crash("the process aborted")
    } else {
        crash("the process ended before the check did")
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_wait_for_a_child_ends_at_the_deadline() {
        let sleep = |seconds| Command::new("sleep").arg(seconds).spawn().unwrap();
        assert!(ends_within(&mut sleep("0"), naps(BACKSTOP)).unwrap());
        let mut sleeper = sleep("60");
        assert!(!ends_within(&mut sleeper, naps(Duration::from_millis(20))).unwrap());
        sleeper.kill().unwrap();
        sleeper.wait().unwrap();
    }

    #[test]
    fn of_all_crashes_only_a_bad_access_breaks_safety() {
        use std::os::unix::process::ExitStatusExt;
        const SIGABRT: i32 = 6;
        const SIGSEGV: i32 = 11;
        let breaks_safety = |signal, tail: &str| {
            let output = Output { tail: tail.to_owned(), flooded: false };
            diagnose(ExitStatus::from_raw(signal), Some(output)).breaks_safety
        };
        assert!(breaks_safety(SIGSEGV, ""));
        assert!(!breaks_safety(SIGSEGV, "thread 'main' has overflowed its stack"));
        assert!(!breaks_safety(SIGABRT, ""));
    }

    #[test]
    fn a_verdict_that_cannot_be_written_is_no_failure() {
        let outcome = |status: i32| {
            let file = env::temp_dir().join(format!("synclab-{}-{status}", std::process::id()));
            let mut command = Command::new("sh");
            command.args(["-c", &format!("exit {status}")]);
            supervise(command, "test", &file).outcome
        };
        assert!(matches!(outcome(CANNOT_REPORT), Outcome::Error(_)));
        assert!(matches!(outcome(0), Outcome::Failed(_)));
    }
}
