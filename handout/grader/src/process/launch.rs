//! Starts every process that compiles or runs a student's code.

use super::cleanup::Group;
use super::confine::{Confinement, Role};
use super::monitor::{Excess, Limits, Monitor};
use anyhow::{Context, Result, bail};
use serde_json::json;
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::{self, Child, Command, ExitStatus};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;
use synclab_verdict::steering::{REQUEST_VAR, Request};
use synclab_verdict::{
    BACKSTOP, Cause, End, Failure, FullVerdict, HAS_HUNG_VAR, NO_LONG_RUNS_VAR, ORDERINGS_VAR,
    Outcome, Replacement, SEED_VAR, SET_ASIDE_VAR, SKIPPED_A_LONG_RUN, SetAside, THOROUGH_VAR,
    Termination, UNEXPLAINED_VAR, Verdict, run_child, supervise_in_full,
};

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
    /// The one execution to run, in place of the check's searches.
    pub request: Option<&'a Request>,
    /// The faults to go on past.
    pub set_aside: Option<&'a SetAside>,
    /// Whether the model has shown that the part can hang.
    pub has_hung: bool,
    /// Whether a failure needs no timeline.
    pub is_unexplained: bool,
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
        let (role, monitor) = (Role::Check { verdict: Some(&file) }, &mut Monitor::default());
        let command = self.command(stage, program, options);
        let (mut full, termination) =
            supervise_in_full(command, test, &file, |it| self.spawn(it, role, BACKSTOP, monitor));
        let outcome = &mut full.verdict.outcome;
        let was_killed = termination == Some(Termination::Killed);
        if let Some(excess) = monitor.excess.or(monitor.nearly.filter(|_| was_killed)) {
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
        self.finish(command, Role::Compiler { stage })
    }

    /// Has the test binary `program` list its tests.
    pub(crate) fn list(&self, stage: &Path, program: &Path) -> Result<Result<Finished, Excess>> {
        let mut command = self.command(stage, program, CheckOptions::default());
        command.arg("--list");
        self.finish(command, Role::Check { verdict: None })
    }

    fn command(&self, stage: &Path, program: &Path, options: CheckOptions<'_>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(stage);
        if self.confinement.is_some() {
            command.env_clear();
        }
        for (name, value) in [
            (SEED_VAR, options.seed.map(|seed| seed.to_string())),
            (THOROUGH_VAR, options.is_thorough.then(|| "1".into())),
            (ORDERINGS_VAR, options.orderings.map(|it| json!(it).to_string())),
            (SET_ASIDE_VAR, options.set_aside.map(|it| json!(it).to_string())),
            (NO_LONG_RUNS_VAR, options.too_slow.map(|_| "1".into())),
            (HAS_HUNG_VAR, options.has_hung.then(|| "1".into())),
            (UNEXPLAINED_VAR, options.is_unexplained.then(|| "1".into())),
            (REQUEST_VAR, options.request.map(|it| json!(it).to_string())),
            ("RUSTC_BOOTSTRAP", None),
        ] {
            command.env_remove(name).envs(value.map(|value| (name, value)));
        }
        command
    }

    /// Every process starts here, so this is the place to limit what one may see and do.
    ///
    /// It gets no more than `time`, even unconfined.
    fn spawn<'a>(
        &self,
        command: &mut Command,
        role: Role,
        time: Duration,
        monitor: &'a mut Monitor,
    ) -> io::Result<(Child, impl Iterator<Item = Duration> + use<'a>)> {
        if let Some(confinement) = &self.confinement {
            confinement.apply(command, role).map_err(|why| io::Error::other(format!("{why:#}")))?;
        }
        let limits = self.limits()?;
        let (child, group) = Group::spawn(command)?;
        Ok((child, monitor.watch(group, Limits { time: limits.time.min(time), ..limits })))
    }

    /// What each process may use up.
    pub(crate) fn limits(&self) -> io::Result<Limits> {
        // Even unconfined, a part must not fill the machine's memory.
        let only_memory = Limits { time: Duration::MAX, threads: u64::MAX, ..Limits::default() };
        self.confinement.as_ref().map_or(only_memory, |it| it.limits).lowered_by_the_environment()
    }

    fn finish(&self, command: Command, role: Role) -> Result<Result<Finished, Excess>> {
        let cannot_run = format!("cannot run {}", command.get_program().display());
        let (time, monitor) = (self.build_limit, &mut Monitor::default());
        let end = run_child(command, usize::MAX, |it| self.spawn(it, role, time, monitor));
        match (end.context(cannot_run.clone())?, monitor.excess) {
            (End::ByItself(status, output), _) => Ok(Ok(Finished { status, output })),
            (_, Some(excess @ Excess::Starved(_))) => {
                bail!("{cannot_run}: it was stopped {excess}")
            }
            (_, excess) => Ok(Err(excess.expect("only the monitor stops it"))),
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
        for name in [
            SEED_VAR,
            THOROUGH_VAR,
            NO_LONG_RUNS_VAR,
            ORDERINGS_VAR,
            REQUEST_VAR,
            SET_ASIDE_VAR,
            HAS_HUNG_VAR,
            UNEXPLAINED_VAR,
        ] {
            assert!(command.get_envs().any(|it| it == (name.as_ref(), None)), "{name}");
        }
    }
}
