//! Passes on what a test or a compiler has printed, without letting it drive the terminal.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::thread;

/// `text`, with a space for each control character other than a line break.
pub fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Runs `command`, and passes on each line of its output as soon as it is whole.
pub fn as_it_runs(command: &mut Command) -> io::Result<ExitStatus> {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let stdout = child.stdout.take().expect("it is piped");
    let stderr = child.stderr.take().expect("it is piped");
    thread::scope(|scope| {
        scope.spawn(|| copy_lines(stdout, io::stdout()));
        copy_lines(stderr, io::stderr());
    });
    child.wait()
}

fn copy_lines(from: impl Read, mut to: impl Write) {
    for line in BufReader::new(from).split(b'\n').map_while(Result::ok) {
        // The test goes on even if nobody reads what it prints.
        let _ = writeln!(to, "{}", harmless(&String::from_utf8_lossy(&line)));
    }
}
