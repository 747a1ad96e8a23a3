//! Digests of everything that a grade depends on, which tell whether a saved one still holds.

use crate::course::{Files, read_tree};
use crate::submission::{Roster, Submission};
use crate::{Course, Grader, Selection};
use anyhow::{Context, Result};
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What the kit is built from, in the handout.
const KIT: [&str; 3] = ["kit", "Cargo.toml", "Cargo.lock"];

pub struct Fingerprints {
    course: String,
    /// For each part, all but the student's file and the points.
    parts: HashMap<String, String>,
    /// For each part, the files of its checks as they were at the start.
    check_files: HashMap<String, String>,
}

impl Fingerprints {
    pub fn new(grader: &Grader, selection: &Selection) -> Result<Self> {
        let Grader { course, kit, launcher, .. } = grader;
        let rustc = Command::new(&kit.rustc).arg("-vV").output().context("cannot run rustc")?;
        let tools = (env!("SYNCLAB_SOURCE_HASH"), rustc.stdout, launcher.confinement.is_some());
        let read = |name| read_tree(&course.handout.join(name), Path::new(name)).map(of_files);
        let kit = KIT.into_iter().map(read).collect::<Result<Vec<_>>>()?;

        let (mut whole, mut parts, mut check_files) = (Vec::new(), HashMap::new(), HashMap::new());
        for part in &selection.parts {
            let hidden = course.hidden.as_ref().map(|h| (h.seed, h.again.get(&part.name)));
            let rows = Vec::from_iter(part.checks.iter().map(|check| (&check.name, check.safety)));
            let files = of_files(course.check_files(&part.name)?);
            let checks = digest((&kit, &files, hidden, rows));
            check_files.insert(part.name.clone(), files);
            parts.insert(part.name.clone(), digest((&checks, &tools, launcher.seed)));
            whole.push((checks, Vec::from_iter(part.checks.iter().map(|check| check.points))));
        }
        Ok(Self { course: digest(whole), parts, check_files })
    }

    /// Whether the checks of `part`, which are read anew for each student, are still the same.
    pub fn still_fit(&self, course: &Course, part: &str) -> Result<bool> {
        Ok(of_files(course.check_files(part)?) == self.check_files[part])
    }

    /// The checks and their points. It is the same on every machine.
    pub fn course(&self) -> &str {
        &self.course
    }

    /// All that decides which of `part`'s checks pass for `submission`, and what they say.
    pub fn of(&self, part: &str, submission: &Submission) -> String {
        let file = submission.part(part).map(|file| file.as_ref().map(|f| (&f.path, &f.text)));
        digest((&self.parts[part], file))
    }
}

/// Who is in the class.
pub fn of_roster(roster: &Roster) -> String {
    digest(Vec::from_iter(roster.entries.iter().map(|entry| &entry.id)))
}

fn of_files(files: Files) -> String {
    let named = |(path, contents): (&PathBuf, _)| {
        (path.to_string_lossy().replace('\\', "/"), format!("{:x}", Sha256::digest(contents)))
    };
    digest(Vec::from_iter(files.iter().map(named)))
}

/// JSON marks where each field ends, so different values give different bytes.
fn digest(value: impl Serialize) -> String {
    format!("{:x}", Sha256::digest(serde_json::to_vec(&value).expect("the value is plain data")))
}
