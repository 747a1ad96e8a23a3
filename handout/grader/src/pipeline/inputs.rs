//! Fingerprints of what, beside a part's own text, decides which of its checks pass.

use super::{Kit, SavedGrades};
use crate::course::Course;
use crate::course::rubric::Part;
use crate::files::{fingerprint, read_tree};
use anyhow::Result;
use serde::Serialize;
use std::env::consts;
use synclab_verdict::{wants_backtraces, wants_whole_backtraces};

/// The kit's source.
pub fn kit_source(course: &Course) -> Result<Vec<String>> {
    let read = |name| Ok(fingerprint::of_files(read_tree(&course.handout, name)?));
    SavedGrades::KIT.into_iter().map(read).collect()
}

/// This grader, the compiler with this `version` and the kit, as they are set up on this machine.
pub(crate) fn tools(course: &Course, kit: &Kit, version: &str) -> Result<String> {
    let flags = (&kit.model_flags, &kit.real_flags, wants_backtraces(), wants_whole_backtraces());
    let compiler = (version, consts::ARCH, consts::OS);
    Ok(fingerprint::of((env!("SYNCLAB_SOURCE_HASH"), compiler, flags, kit_source(course)?)))
}

/// `part`'s checks without their points, together with the `tools` that they run on.
pub fn checks(tools: impl Serialize, course: &Course, part: &Part) -> Result<String> {
    let files = fingerprint::of_files(course.check_files(&part.name)?);
    let hidden = course.hidden.as_ref().map(|it| (it.seed, it.again.get(&part.name)));
    let rows = Vec::from_iter(part.checks.iter().map(|check| (&check.name, check.safety)));
    Ok(fingerprint::of((tools, files, hidden, rows)))
}
