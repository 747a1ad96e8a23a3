//! The checks, which the grader lists and runs.

use crate::{Result, cargo, command, harmless, output_of, trial};
use libtest_mimic::Trial;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// What `synclab list-checks` prints.
#[derive(Serialize, Deserialize)]
pub struct Checks {
    /// The grader's program.
    grader: PathBuf,
    /// The file in which it keeps what all the checks of this run share.
    run: PathBuf,
    /// `<part>::<kind>::<name>` for each row of the rubric, less the parts that are switched off.
    names: Vec<String>,
    /// The files of tests that cargo passes over.
    strays: Vec<Stray>,
}

#[derive(Serialize, Deserialize)]
struct Stray {
    file: String,
    message: String,
}

impl Checks {
    pub fn list() -> Result<Self> {
        Ok(serde_json::from_str(&output_of(cargo().args(["synclab", "list-checks"]))?)?)
    }

    pub fn trials(&self, shows_output: bool) -> Vec<Trial> {
        let run = |name: &String| {
            let mut grader = command(&self.grader);
            grader.arg("run-check").arg(&self.run).arg(name);
            trial(&format!("checks::{name}"), grader, shows_output)
        };
        let fail = |Stray { file, message }: &Stray| {
            let message = harmless(message);
            Trial::test(format!("never_run::{}", harmless(file)), move || Err(message.into()))
        };
        self.names.iter().map(run).chain(self.strays.iter().map(fail)).collect()
    }
}
