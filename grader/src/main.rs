//! The `synclab` command.

use clap::Parser;
use std::process::ExitCode;
use synclab::cli::Cli;

fn main() -> ExitCode {
    synclab::command::run(Cli::parse()).into()
}
