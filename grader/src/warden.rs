//! Watches a child process, and stops it when it goes over a limit.

use crate::confine::Limits;
use crate::interrupt::Group;
use std::fmt::{self, Display, Formatter};
use std::process::{Child, Command};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{fs, io};

/// Counting short sleeps, instead of reading the clock, forgives a machine that was suspended.
const TICK: Duration = Duration::from_millis(20);

/// The limit that a process went over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    /// Time from start to end.
    Time(Duration),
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
            Self::Memory(limit) => write!(f, "for using over {} MiB of memory", limit >> 20),
            Self::Threads(limit) => write!(f, "for running over {limit} threads"),
        }
    }
}

/// The thread that watches one child.
pub struct Warden {
    on_duty: Sender<()>,
    thread: JoinHandle<Option<Excess>>,
}

impl Warden {
    /// Starts `command`, and holds it to `limits` if there are any.
    pub fn spawn(command: &mut Command, limits: Option<Limits>) -> io::Result<(Child, Self)> {
        let (child, group) = Group::spawn(command)?;
        let (on_duty, dismissal) = mpsc::channel();
        let watch = move || {
            let Some(limits) = limits else { return dismissal.recv().ok().and(None) };
            let mut age = Duration::ZERO;
            while dismissal.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                age += TICK;
                if let Some(excess) = excess(&group, age, limits) {
                    return Some(excess);
                }
            }
            None
        };
        // The thread owns the group, so the end of the watch is the end of the group.
        Ok((child, Self { on_duty, thread: thread::Builder::new().spawn(watch)? }))
    }

    /// Kills whatever is left, and says why the child was stopped if it was.
    pub fn dismiss(self) -> Option<Excess> {
        drop(self.on_duty);
        self.thread.join().expect("watching does not panic")
    }
}

fn excess(group: &Group, age: Duration, limits: Limits) -> Option<Excess> {
    if age > limits.time {
        return Some(Excess::Time(limits.time));
    }
    let status = fs::read(format!("/proc/{}/status", group.id())).ok()?;
    let status = String::from_utf8_lossy(&status);
    let field = |name| {
        let value = status.lines().find_map(|line| line.strip_prefix(name))?;
        value.split_whitespace().next()?.parse::<u64>().ok()
    };
    if field("Threads:")? > limits.threads {
        return Some(Excess::Threads(limits.threads));
    }
    (field("VmRSS:")? << 10 > limits.memory).then_some(Excess::Memory(limits.memory))
}
