//! Starts every process that compiles or runs a student's code.

use anyhow::{Context, Result};
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;
use synclab_verdict::{SEED_VAR, Verdict, supervise};

/// How much of a compiler's output is kept.
const KEPT_OUTPUT: u64 = 8 << 20;

/// How to start the processes that touch a student's code.
#[derive(Clone, Debug)]
pub struct Launcher {
    /// Replaces the seed of the random searches.
    pub seed: Option<u64>,
    /// How long one build may take. It needs seconds, unless the part loops at compile time.
    pub build_limit: Duration,
}

impl Default for Launcher {
    fn default() -> Self {
        Self { seed: None, build_limit: Duration::from_secs(300) }
    }
}

/// A process that ended within its time.
pub(crate) struct Finished {
    pub status: ExitStatus,
    /// Both of its streams.
    pub output: String,
}

impl Launcher {
    /// Runs one test of the test binary `program`.
    pub(crate) fn check(&self, stage: &Path, program: &Path, test: &str) -> Verdict {
        let file = stage.join(format!("{}.json", test.replace("::", "-")));
        supervise(self.command(stage, program), test, &file)
    }

    /// Runs one step of a build. Gives `None` if it had to be stopped.
    pub(crate) fn build_step(
        &self,
        stage: &Path,
        program: &Path,
        arguments: &[OsString],
    ) -> Result<Option<Finished>> {
        let mut command = self.command(stage, program);
        command.args(arguments);
        finish_within(self.build_limit, command)
            .with_context(|| format!("cannot run {}", program.display()))
    }

    /// Every process starts here, so this is the place to limit what one may see and do.
    fn command(&self, stage: &Path, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(stage).env_remove("RUSTC_BOOTSTRAP").env_remove(SEED_VAR);
        command.envs(self.seed.map(|seed| (SEED_VAR, seed.to_string())));
        command
    }
}

fn finish_within(limit: Duration, mut command: Command) -> io::Result<Option<Finished>> {
    let (mut reader, writer) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
    let mut child = command.spawn()?;
    // The reader sees the end only once the command's copies of the writer are closed too.
    drop(command);

    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut kept = Vec::new();
        let read = reader.by_ref().take(KEPT_OUTPUT).read_to_end(&mut kept);
        sender.send(read.and_then(|_| io::copy(&mut reader, &mut io::sink())).map(|_| kept))
    });
    let Ok(output) = receiver.recv_timeout(limit) else {
        child.kill()?;
        child.wait()?;
        return Ok(None);
    };
    let status = child.wait()?;
    Ok(Some(Finished { status, output: String::from_utf8_lossy(&output?).into_owned() }))
}
