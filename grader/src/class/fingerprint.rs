//! Digests that tell whether every student, in every shard, was graded by the same checks.

use super::intake::Export;
use anyhow::Result;
use std::collections::BTreeMap;
use synclab_grader::course::rubric::Part;
use synclab_grader::course::{Course, Selection};
use synclab_grader::files::fingerprint;
use synclab_grader::pipeline::inputs;

pub struct Fingerprints {
    kit: Vec<String>,
    course: String,
    /// For each part, a digest of its checks without their points.
    pub checks: BTreeMap<String, String>,
}

impl Fingerprints {
    pub fn new(course: &Course, selection: &Selection) -> Result<Self> {
        let kit = inputs::kit_source(course)?;
        let (mut whole, mut by_part) = (Vec::new(), BTreeMap::new());
        for part in &selection.parts {
            let checks = inputs::checks(&kit, course, part)?;
            by_part.insert(part.name.clone(), checks[..12].to_owned());
            whole.push((checks, Vec::from_iter(part.checks.iter().map(|check| check.points))));
        }
        Ok(Self { kit, course: fingerprint::of(whole), checks: by_part })
    }

    /// Whether the checks of `part`, which are read anew for each student, are still the same.
    pub fn still_fit(&self, course: &Course, part: &Part) -> Result<bool> {
        Ok(inputs::checks(&self.kit, course, part)?.starts_with(&self.checks[&part.name]))
    }

    /// The checks and their points. It is the same on every machine.
    pub fn course(&self) -> &str {
        &self.course
    }
}

/// Who is in the class.
pub fn of_class(export: &Export) -> String {
    fingerprint::of(Vec::from_iter(export.entries.iter().map(|entry| &entry.id)))
}
