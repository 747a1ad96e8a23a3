//! The `synclab` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    synclab::command::parse_and_run().into()
}
