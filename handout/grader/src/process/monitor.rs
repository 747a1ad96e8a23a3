//! Watches a child process, and stops it when it goes over a limit.

use super::cleanup::Group;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};
use std::num::NonZeroU32;
use std::time::Duration;
use std::{env, fs, io, iter};
use synclab_verdict::naps;

/// Lowers the limit on each process's memory, for a container that has less.
const MEMORY_VAR: &str = "SYNCLAB_MEMORY_MB";

/// What one process may use up.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Resident memory, in bytes.
    pub memory: u64,
    /// Threads at one time.
    pub threads: u64,
    /// Time from start to end.
    pub time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 2 << 30, threads: 1024, time: Duration::from_secs(280) }
    }
}

impl Limits {
    /// These limits, with no more memory than the environment allows.
    pub(super) fn lowered_by_the_environment(self) -> io::Result<Self> {
        let Some(value) = env::var_os(MEMORY_VAR).filter(|value| !value.is_empty()) else {
            return Ok(self);
        };
        let megabytes: NonZeroU32 = value.to_string_lossy().parse().map_err(|_| {
            io::Error::other(format!("{MEMORY_VAR} must be a number such as 640, not {value:?}"))
        })?;
        Ok(Self { memory: self.memory.min(u64::from(megabytes.get()) << 20), ..self })
    }
}

/// The limit that a process went over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Excess {
    /// Time from start to end.
    Time(Duration),
    /// The same, but for most of it the process was paused, or the machine was too busy to run it.
    Starved(Duration),
    /// Resident memory, in bytes.
    Memory(u64),
    /// Threads at one time.
    Threads(u64),
}

/// Completes "it was stopped …".
impl Display for Excess {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(limit) => write!(f, "after {} s", limit.as_secs()),
            Self::Starved(limit) => {
                let time = Self::Time(*limit);
                write!(f, "{time} on a machine that was too busy to run it, or had paused it")
            }
            Self::Memory(limit) => write!(f, "for using over {} MiB of memory", limit >> 20),
            Self::Threads(limit) => write!(f, "for running over {limit} threads"),
        }
    }
}

/// Watches one child. Whatever is left of the child is killed when this drops.
#[derive(Default)]
pub struct Monitor {
    group: Option<Group>,
    /// The limit that the child went over.
    pub excess: Option<Excess>,
    /// The limit to blame if something else kills the child. Between two looks, a process that grows
    /// fast can fill its container, and then the kernel kills it before we can.
    pub nearly: Option<Excess>,
}

impl Monitor {
    /// The naps to take while waiting for `group`. It is looked at between them, and they end once it
    /// has gone over one of the `limits`.
    pub(super) fn watch(&mut self, group: Group, limits: Limits) -> impl Iterator<Item = Duration> {
        let id = self.group.insert(group).id();
        let (mut naps, mut stopped) = (naps(limits.time).enumerate(), Duration::ZERO);
        iter::from_fn(move || {
            let Some((taken, nap)) = naps.next() else {
                let threads = fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten();
                let read = |it: fs::DirEntry| fs::read_to_string(it.path().join("schedstat")).ok();
                let times = threads.flatten().filter_map(read);
                self.excess = Some(out_of_time(limits.time, stopped, times));
                return None;
            };
            // At the very start, the child may still share our memory.
            let Some(usage) = Usage::of(id).filter(|_| taken > 0) else { return Some(nap) };
            // The solution's checks use a small fraction of this half.
            let half = limits.memory / 2;
            self.nearly = (usage.memory > half).then_some(Excess::Memory(half));
            if usage.threads > limits.threads {
                self.excess = Some(Excess::Threads(limits.threads));
            } else if usage.memory > limits.memory {
                self.excess = Some(Excess::Memory(limits.memory));
            } else if usage.is_stopped {
                stopped += nap;
            }
            self.excess.is_none().then_some(nap)
        })
    }
}

/// What a process holds at one moment.
struct Usage {
    /// Resident, in bytes.
    memory: u64,
    threads: u64,
    /// Whether a signal has paused it.
    is_stopped: bool,
}

impl Usage {
    /// Gives `None` once the process has ended, and on any system but Linux.
    fn of(process: u32) -> Option<Self> {
        let status = fs::read(format!("/proc/{process}/status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        let field = |name| {
            let value = status.lines().find_map(|line| line.strip_prefix(name))?;
            value.split_whitespace().next()?.parse::<u64>().ok()
        };
        let is_stopped = status.lines().any(|line| line.starts_with("State:\tT"));
        Some(Self { memory: field("VmRSS:")? << 10, threads: field("Threads:")?, is_stopped })
    }
}

/// Decides who is to blame. For each thread, Linux gives the nanoseconds that it ran and that it
/// waited for a core. The time for which the process was `stopped` counts as waiting too.
fn out_of_time(
    limit: Duration,
    stopped: Duration,
    threads: impl Iterator<Item = String>,
) -> Excess {
    let (mut ran, mut waited) = (Duration::ZERO, stopped);
    for thread in threads {
        let mut times = thread.split(' ').map(|n| Duration::from_nanos(n.parse().unwrap_or(0)));
        ran += times.next().unwrap_or_default();
        waited += times.next().unwrap_or_default();
    }
    if ran < limit / 2 && waited > limit / 2 { Excess::Starved(limit) } else { Excess::Time(limit) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_process_that_was_kept_from_a_core_is_starved() {
        let limit = Duration::from_nanos(100);
        let judge = |threads: &[&str]| {
            out_of_time(limit, Duration::ZERO, threads.iter().map(|&t| t.to_owned()))
        };
        assert_eq!(judge(&["0 0 1", "10 90 7"]), Excess::Starved(limit));
        // One that sleeps, and one whose own threads crowd each other out.
        assert_eq!(judge(&["1 2 7"]), Excess::Time(limit));
        assert_eq!(judge(&["25 75 7"; 8]), Excess::Time(limit));
    }
}
