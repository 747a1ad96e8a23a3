//! Runs a child process, a check or a compiler, and keeps what it prints.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

/// Of a long output, so many bytes are kept from its start, and from its end.
const KEPT: (usize, usize) = (8 << 20, 2000);

/// Why a child is no longer running, with both of its streams.
pub enum End {
    /// It ended without our doing.
    ByItself(ExitStatus, String),
    /// It printed too much.
    Flooded(String),
    /// Its naps were used up.
    OutOfTime,
}

/// Runs `command` to its end. `spawn` starts it, and gives the [`naps`](crate::naps) to take while
/// waiting. It is killed when those end, or when it has printed over `most_output` bytes.
pub fn run_child<Naps: Iterator<Item = Duration>>(
    mut command: Command,
    most_output: usize,
    spawn: impl FnOnce(&mut Command) -> io::Result<(Child, Naps)>,
) -> io::Result<End> {
    let (pipe, input) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(input.try_clone()?).stderr(input);
    let (mut child, mut naps) = spawn(&mut command)?;
    // The command holds the pipe's other end, which must close for the reader to finish.
    drop(command);

    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(read(pipe, most_output)))?;
    let end = match naps.find_map(|nap| receiver.recv_timeout(nap).ok()) {
        Some((output, total)) if total > most_output => End::Flooded(output),
        Some((output, _)) if ends_within(&mut child, naps)? => End::ByItself(child.wait()?, output),
        _ => End::OutOfTime,
    };
    // This does nothing to a child that has been waited for.
    child.kill()?;
    child.wait().map(|_| end)
}

/// Waits for a child that has closed its output, which it normally does by ending.
fn ends_within(child: &mut Child, naps: impl Iterator<Item = Duration>) -> io::Result<bool> {
    // That usually takes microseconds, so the first naps are shorter.
    let mut naps = (6..14).map(|power| Duration::from_micros(1 << power)).chain(naps);
    while child.try_wait()?.is_none() {
        let Some(nap) = naps.next() else { return Ok(false) };
        thread::sleep(nap);
    }
    Ok(true)
}

/// What comes through `pipe`, and the number of bytes in all. It stops once that is over `most`.
fn read(mut pipe: impl Read, most: usize) -> (String, usize) {
    let (mut kept, mut total) = (Vec::new(), 0);
    while total <= most
        && let Ok(length @ 1..) = pipe.by_ref().take(1 << 16).read_to_end(&mut kept)
    {
        total += length;
        if kept.len() > KEPT.0 + KEPT.1 {
            kept.drain(KEPT.0..kept.len() - KEPT.1);
        }
    }
    (String::from_utf8_lossy(&kept).into_owned(), total)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn run(script: &str, most_output: usize, seconds: u64) -> End {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        let naps = crate::naps(Duration::from_secs(seconds));
        run_child(command, most_output, |command| Ok((command.spawn()?, naps))).unwrap()
    }

    #[test]
    fn a_child_is_stopped_at_either_limit() {
        assert!(matches!(run("exec yes", 1000, 600), End::Flooded(_)));
        assert!(matches!(run("exec sleep 600", 1000, 1), End::OutOfTime));
        assert!(matches!(run("exec sleep 600 >&- 2>&-", 1000, 1), End::OutOfTime));
    }

    #[test]
    fn both_ends_of_a_long_output_are_kept() {
        let script = "echo first; head -c 10000000 /dev/zero; echo last >&2; exit 3";
        let End::ByItself(status, output) = run(script, usize::MAX, 600) else { panic!() };
        assert_eq!((status.code(), output.len()), (Some(3), KEPT.0 + KEPT.1));
        assert!(output.starts_with("first\n") && output.ends_with("last\n"));
    }
}
