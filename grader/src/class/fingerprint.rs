//! Digests that tell whether every student, in every shard, was graded by the same checks.

use super::attempt::digest;
use super::intake::Export;
use anyhow::Result;
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, HashMap};
use synclab_grader::course::{Course, Selection};
use synclab_grader::files::{Files, read_tree};
use synclab_grader::pipeline::SavedGrades;

pub struct Fingerprints {
    course: String,
    /// For each part, a digest of its checks without their points.
    pub checks: BTreeMap<String, String>,
    /// For each part, the files of its checks as they were at the start.
    check_files: HashMap<String, String>,
}

impl Fingerprints {
    pub fn new(course: &Course, selection: &Selection) -> Result<Self> {
        let read = |name| read_tree(&course.handout, name).map(of_files);
        let kit = SavedGrades::KIT.into_iter().map(read).collect::<Result<Vec<_>, _>>()?;

        let (mut whole, mut by_part, mut check_files) =
            (Vec::new(), BTreeMap::new(), HashMap::new());
        for part in &selection.parts {
            let hidden = course.hidden.as_ref().map(|h| (h.seed, h.again.get(&part.name)));
            let rows = Vec::from_iter(part.checks.iter().map(|check| (&check.name, check.safety)));
            let files = of_files(course.check_files(&part.name)?);
            let checks = digest((&kit, &files, hidden, rows));
            check_files.insert(part.name.clone(), files);
            by_part.insert(part.name.clone(), checks[..12].to_owned());
            whole.push((checks, Vec::from_iter(part.checks.iter().map(|check| check.points))));
        }
        Ok(Self { course: digest(whole), checks: by_part, check_files })
    }

    /// Whether the checks of `part`, which are read anew for each student, are still the same.
    pub fn still_fit(&self, course: &Course, part: &str) -> Result<bool> {
        Ok(of_files(course.check_files(part)?) == self.check_files[part])
    }

    /// The checks and their points. It is the same on every machine.
    pub fn course(&self) -> &str {
        &self.course
    }
}

/// Who is in the class.
pub fn of_class(export: &Export) -> String {
    digest(Vec::from_iter(export.entries.iter().map(|entry| &entry.id)))
}

fn of_files(files: Files) -> String {
    let named = |(name, contents)| (name, format!("{:x}", Sha256::digest(contents)));
    digest(Vec::from_iter(files.iter().map(named)))
}
