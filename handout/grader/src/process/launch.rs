//! Starts every process that compiles or runs a student's code.

use super::confine::{Confinement, Role};
use super::monitor::{Excess, Limits, Monitor};
use anyhow::{Context, Result};
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::{self, Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;
use synclab_verdict::{
    Cause, Failure, FullVerdict, NO_LONG_RUNS_VAR, ORDERINGS_VAR, Outcome, Replacement, SEED_VAR,
    SKIPPED_A_LONG_RUN, THOROUGH_VAR, Termination, Verdict, supervise_in_full,
};

/// How much of a compiler's output is kept.
const KEPT_OUTPUT: u64 = 8 << 20;

/// How to start the processes that touch a student's code.
#[derive(Clone, Debug)]
pub struct Launcher {
    /// Replaces the seed of the random searches.
    pub seed: Option<u64>,
    /// How long one build may take. It needs seconds, unless the part loops at compile time.
    pub build_limit: Duration,
    /// What limits the processes, if they are not to have the user's own rights.
    pub confinement: Option<Confinement>,
}

impl Default for Launcher {
    fn default() -> Self {
        Self { seed: None, build_limit: Duration::from_secs(300), confinement: None }
    }
}

/// What the grader tells a check as it starts it.
#[derive(Clone, Copy, Default)]
pub(crate) struct CheckOptions<'a> {
    /// Replaces the seed of the random searches.
    pub seed: Option<u64>,
    /// Whether the searches go as deep as an official grade's.
    pub is_thorough: bool,
    /// The orderings to use in place of the part's own.
    pub orderings: Option<&'a [Replacement]>,
    /// What becomes of a check that comes to a long run, if the part is too slow for one.
    pub too_slow: Option<&'a Failure>,
}

/// A process that ended by itself.
#[derive(Debug)]
pub struct Finished {
    /// How it ended.
    pub status: ExitStatus,
    /// Both of its streams.
    pub output: String,
}

impl Launcher {
    /// Runs one test of the test binary `program`, in the folder `stage`.
    pub fn check(&self, stage: &Path, program: &Path, test: &str, seed: Option<u64>) -> Verdict {
        let options = CheckOptions { seed, ..CheckOptions::default() };
        self.check_with(stage, program, test, options).verdict
    }

    /// Like [`check`](Self::check), with the orderings in `table` in place of the part's own.
    pub fn check_with_orderings(
        &self,
        stage: &Path,
        program: &Path,
        test: &str,
        table: &[Replacement],
    ) -> Verdict {
        let options = CheckOptions { orderings: Some(table), ..CheckOptions::default() };
        self.check_with(stage, program, test, options).verdict
    }

    /// Every check starts here. Several runs of one test may be under way at once.
    pub(crate) fn check_with(
        &self,
        stage: &Path,
        program: &Path,
        test: &str,
        options: CheckOptions<'_>,
    ) -> FullVerdict {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        let file = stage.join(format!("{}-{}.json", process::id(), RUNS.fetch_add(1, Relaxed)));
        let mut monitor = None;
        let command = self.command(stage, program, options);
        let (mut full, termination) = supervise_in_full(command, test, &file, |command| {
            let (child, watching) =
                self.spawn(command, Role::Check { verdict: Some(&file) }, Duration::MAX)?;
            monitor = Some(watching);
            Ok(child)
        });
        let outcome = &mut full.verdict.outcome;
        let was_killed = termination == Some(Termination::Killed);
        if let Some(excess) = monitor.and_then(|monitor| monitor.finish(was_killed)) {
            let why = format!("the check was stopped {excess}.");
            let failed = |cause| Outcome::Failed(Box::new(Failure::new(cause, &why)));
            *outcome = match excess {
                Excess::Time(_) => failed(Cause::EndlessLoop),
                Excess::Memory(_) | Excess::Threads(_) => failed(Cause::Growth),
                Excess::Starved(_) => Outcome::Error(why),
            };
        } else if let Some(failure) = options.too_slow
            && termination == Some(Termination::Exited(SKIPPED_A_LONG_RUN))
        {
            *outcome = Outcome::Failed(Box::new(failure.clone()));
        }
        full
    }

    /// Runs the compiler `rustc` in the folder `stage`.
    pub fn compile(
        &self,
        stage: &Path,
        rustc: &Path,
        arguments: &[OsString],
    ) -> Result<Result<Finished, Excess>> {
        let mut command = self.command(stage, rustc, CheckOptions::default());
        command.args(arguments);
        let finished = self.finish(command, Role::Compiler { stage });
        finished.with_context(|| format!("cannot run {}", rustc.display()))
    }

    /// Has the test binary `program` list its tests.
    pub(crate) fn list(&self, stage: &Path, program: &Path) -> Result<Result<Finished, Excess>> {
        let mut command = self.command(stage, program, CheckOptions::default());
        command.arg("--list");
        let finished = self.finish(command, Role::Check { verdict: None });
        finished.with_context(|| format!("cannot run {}", program.display()))
    }

    fn command(&self, stage: &Path, program: &Path, options: CheckOptions<'_>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(stage);
        if self.confinement.is_some() {
            command.env_clear();
        }
        let json = |table| serde_json::to_string(table).expect("a table is plain data");
        for (name, value) in [
            (SEED_VAR, options.seed.map(|seed| seed.to_string())),
            (THOROUGH_VAR, options.is_thorough.then(|| "1".into())),
            (ORDERINGS_VAR, options.orderings.map(json)),
            (NO_LONG_RUNS_VAR, options.too_slow.map(|_| "1".into())),
            ("RUSTC_BOOTSTRAP", None),
        ] {
            command.env_remove(name).envs(value.map(|value| (name, value)));
        }
        command
    }

    /// Every process starts here, so this is the place to limit what one may see and do.
    ///
    /// It gets no more than `time`, even unconfined.
    fn spawn(
        &self,
        command: &mut Command,
        role: Role,
        time: Duration,
    ) -> io::Result<(Child, Monitor)> {
        if let Some(confinement) = &self.confinement {
            confinement.apply(command, role).map_err(|why| io::Error::other(format!("{why:#}")))?;
        }
        let limits = self.limits()?;
        Monitor::spawn(command, Limits { time: limits.time.min(time), ..limits })
    }

    /// What each process may use up.
    pub(crate) fn limits(&self) -> io::Result<Limits> {
        // Even unconfined, a part must not fill the machine's memory.
        let only_memory = Limits { time: Duration::MAX, threads: u64::MAX, ..Limits::default() };
        self.confinement.as_ref().map_or(only_memory, |it| it.limits).lowered_by_the_environment()
    }

    fn finish(&self, mut command: Command, role: Role) -> io::Result<Result<Finished, Excess>> {
        let (mut reader, writer) = io::pipe()?;
        command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
        let (mut child, monitor) = self.spawn(&mut command, role, self.build_limit)?;
        // The reader sees the end only once the command's copies of the writer are closed too.
        drop(command);

        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let mut kept = Vec::new();
            let read = reader.by_ref().take(KEPT_OUTPUT).read_to_end(&mut kept);
            sender.send(read.and_then(|_| io::copy(&mut reader, &mut io::sink())).map(|_| kept))
        });
        let mut output = Err(RecvTimeoutError::Timeout);
        while matches!(output, Err(RecvTimeoutError::Timeout)) && !monitor.has_given_up() {
            output = receiver.recv_timeout(Duration::from_millis(100));
        }
        // Only on Unix has the monitor killed it.
        if output.is_err() {
            child.kill()?;
        }
        let status = child.wait()?;
        match monitor.finish(false) {
            Some(excess @ Excess::Starved(_)) => {
                Err(io::Error::other(format!("it was stopped {excess}")))
            }
            Some(excess) => Ok(Err(excess)),
            None => {
                let output = output.map_err(io::Error::other)??;
                Ok(Ok(Finished { status, output: String::from_utf8_lossy(&output).into_owned() }))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_check_inherits_nothing_that_would_change_its_verdict() {
        let (stage, program) = (Path::new("stage"), Path::new("program"));
        let command = Launcher::default().command(stage, program, CheckOptions::default());
        for name in [SEED_VAR, THOROUGH_VAR, NO_LONG_RUNS_VAR, ORDERINGS_VAR] {
            assert!(command.get_envs().any(|it| it == (name.as_ref(), None)), "{name}");
        }
    }
}
