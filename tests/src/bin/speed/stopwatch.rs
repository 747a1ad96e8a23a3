//! The time and memory that a command takes.

use std::io::{BufRead, BufReader, Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fmt, fs, thread};

use anyhow::{Context, Result, bail};

const BETWEEN_LOOKS: Duration = Duration::from_millis(25);

/// Memory is the most that was resident at any look, in bytes.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub time: Duration,
    pub own_memory: u64,
    /// With every process below it. A page that several of them share counts for each.
    pub all_memory: u64,
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} s", self.time.as_secs_f64())?;
        match self.all_memory / 1_000_000 {
            0 => Ok(()),
            megabytes => write!(f, ", {megabytes} MB"),
        }
    }
}

/// Runs `command`, and gives each line of its standard error with the time at which it came.
pub fn time_lines(command: &mut Command) -> Result<Vec<(String, Duration)>> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let lines = BufReader::new(child.stderr.take().expect("it is piped")).lines();
    let lines = Vec::from_iter(lines.map_while(Result::ok).map(|line| (line, start.elapsed())));
    child.wait()?;
    Ok(lines)
}

/// Runs `command`, and tells how soon a line of its standard error began with `start`.
pub fn time_until(command: &mut Command, start: &str) -> Result<Usage> {
    let found = time_lines(command)?.into_iter().find(|(line, _)| line.starts_with(start));
    let (_, time) = found.with_context(|| format!("{command:?} never said {start:?}"))?;
    Ok(Usage { time, ..Usage::default() })
}

/// Runs `command`, which must succeed.
pub fn measure(command: &mut Command) -> Result<Usage> {
    let (mut log, mut usage, start) = (tempfile::tempfile()?, Usage::default(), Instant::now());
    command.stdout(log.try_clone()?).stderr(log.try_clone()?);
    let mut child = command.spawn().with_context(|| format!("cannot run {command:?}"))?;
    while child.try_wait()?.is_none() {
        let id = child.id().to_string();
        usage.own_memory = usage.own_memory.max(resident(&id).unwrap_or(0));
        usage.all_memory = usage.all_memory.max(resident_below(&id));
        thread::sleep(BETWEEN_LOOKS);
    }
    usage.time = start.elapsed();
    if !child.wait()?.success() {
        let mut said = String::new();
        log.rewind()?;
        log.read_to_string(&mut said)?;
        bail!("{command:?} failed:\n{said}");
    }
    Ok(usage)
}

fn resident(process: &str) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}

fn resident_below(process: &str) -> u64 {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let children =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let below = children.map(|list| list.split_whitespace().map(resident_below).sum::<u64>());
    resident(process).unwrap_or(0) + below.sum::<u64>()
}
