//! Writes a release into a folder, or over an earlier one, and loses nobody's work.
//!
//! A file is replaced or removed only if the manifest vouches for it. The manifest in turn records
//! only what `release` made, or what was written here from a template.

mod manifest;

use crate::course::layout::{ANSWERS, MANIFEST, PLAYGROUND, PUZZLES, stub_file};
use crate::files::{self, Files};
use crate::process::cleanup::Scratch;
use anyhow::{Context, Result, ensure};
use fs_err as fs;
use manifest::{Manifest, digest, is_blocked};
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

/// What a release did to a folder, as relative paths.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// Whether the folder held no release before.
    pub is_first: bool,
    /// The files that were added or replaced.
    pub written: Vec<String>,
    /// The files that the course no longer has.
    pub removed: Vec<String>,
    /// The files for students to fill in that somebody has worked on. They were left as they are.
    pub filled_in: Vec<String>,
    /// Those among them that have changed in the release as well.
    pub outdated: Vec<String>,
}

/// Makes `folder` hold the release `files`. If anything is in the way, it changes nothing.
pub fn write_repository(folder: &Path, files: &Files) -> Result<Changes> {
    write(folder, files, Manifest::of(files))
}

/// Likewise with the release in `template`, which is a folder or the address of a git repository.
pub fn update_repository(folder: &Path, template: &Path) -> Result<Changes> {
    ensure!(
        !files::is_within(template, folder) || !files::is_within(folder, template),
        "{} is your own repository. Give the address of the course's template.",
        template.display()
    );
    let (files, released) = fetch(template)?;
    write(folder, &files, released)
}

/// `released` is what `release` made. The staff may have edited some of the `files` since.
fn write(folder: &Path, files: &Files, mut released: Manifest) -> Result<Changes> {
    let earlier = Manifest::read(folder)?;
    let is_first = earlier.is_none();
    let earlier = earlier.unwrap_or_else(|| Manifest::of(&Files::new()));
    let changes = Changes { is_first, ..plan(folder, &earlier, files)? };

    // With a manifest in place, a run that is cut short can be repeated.
    if is_first {
        earlier.write(folder)?;
    }
    changes.written.iter().try_for_each(|name| files::write(&folder.join(name), &files[name]))?;
    for name in &changes.removed {
        fs::remove_file(folder.join(name))?;
        // A folder goes with its last file.
        let mut parents = Path::new(name).ancestors().skip(1);
        let _ = parents.try_for_each(|parent| fs::remove_dir(folder.join(parent)));
    }
    // An edit that was here already may be the student's own, so the manifest must not vouch for it.
    for (name, bytes) in files {
        let new = digest(bytes);
        if changes.written.contains(name) || earlier.files.get(name) == Some(&new) {
            released.files.insert(name.clone(), new);
        }
    }
    released.write(folder)?;
    Ok(changes)
}

/// Compares each file three ways: as it was released, as it is, and as it will be released.
fn plan(folder: &Path, earlier: &Manifest, files: &Files) -> Result<Changes> {
    let (mut changes, mut in_the_way) = (Changes::default(), Vec::new());
    for name in earlier.files.keys().chain(files.keys()).collect::<BTreeSet<_>>() {
        let path = folder.join(name);
        let old = earlier.files.get(name).cloned();
        let new = files.get(name).map(|bytes| digest(bytes));
        let is_for_students = is_for_students(name);
        if is_blocked(folder, name) {
            in_the_way.extend((new != old && !is_for_students).then_some(name.as_str()));
            continue;
        }
        let found = path.exists().then(|| fs::read(&path)).transpose()?;
        let is_edited = found.as_ref().is_some_and(|it| !is_as_released(earlier, name, it));
        let found = found.map(|it| digest(&it));
        match (is_edited, &new, is_for_students) {
            _ if found == new => {}
            (false, Some(_), _) => changes.written.push(name.clone()),
            (false, None, _) => changes.removed.push(name.clone()),
            (true, Some(_), true) => {
                changes.filled_in.push(name.clone());
                changes.outdated.extend((new != old).then(|| name.clone()));
            }
            (true, Some(_), false) if new != old => in_the_way.push(name),
            (true, ..) => {}
        }
    }
    ensure!(
        in_the_way.is_empty(),
        "the release would overwrite what it did not write in {}:\n  {}\n\
         Nothing was changed. Move each of these away, and run this again.",
        folder.display(),
        in_the_way.join("\n  ")
    );
    Ok(changes)
}

/// Whether `bytes` are the file `name` as the release of `manifest` had it.
///
/// Earlier versions could record a student's work in the manifest. So a part must also match the
/// release's copy of its stub, and the answers must be blank.
fn is_as_released(manifest: &Manifest, name: &str, bytes: &[u8]) -> bool {
    let found = digest(bytes);
    let stub = part_in(name).and_then(|part| manifest.files.get(&stub_file(part)));
    let text = String::from_utf8_lossy(bytes);
    let mut below_headings = text.lines().skip_while(|line| !line.starts_with("## "));
    manifest.files.get(name) == Some(&found)
        && stub.is_none_or(|stub| *stub == found)
        && (name != ANSWERS
            || below_headings.all(|it| it.starts_with("## ") || it.trim().is_empty()))
}

fn is_for_students(file: &str) -> bool {
    file == ANSWERS || part_in(file).is_some() || is_a_program(file)
}

/// The part whose source is `file`, if it is a part's.
pub(crate) fn part_in(file: &str) -> Option<&str> {
    file.strip_prefix("src/")?.strip_suffix(".rs").filter(|&part| part != "lib")
}

/// Whether `file` is in the playground or among the puzzles, where students edit what they are given.
pub(crate) fn is_a_program(file: &str) -> bool {
    [PLAYGROUND, PUZZLES].iter().any(|folder| Path::new(file).starts_with(folder))
}

/// The files of `template` as they are now, and its manifest of them as they were released.
fn fetch(template: &Path) -> Result<(Files, Manifest)> {
    let scratch = Scratch::new()?;
    let mut folder = template;
    if !template.join(MANIFEST).is_file() {
        folder = scratch.path();
        let mut git = Command::new("git");
        git.args(["clone", "--quiet", "--depth=1", "--no-local", "--"]).args([template, folder]);
        let cloned = git.status().context("cannot run git. Is it installed, and on the PATH?")?;
        ensure!(cloned.success(), "cannot clone {}", template.display());
    }
    let manifest = folder.join(MANIFEST).is_file().then(|| Manifest::read(folder)).transpose()?;
    let mut manifest = manifest.flatten().with_context(|| {
        format!("{} is not the course's template: it has no {MANIFEST}", template.display())
    })?;
    let (mut files, mut worked_on) = (Files::new(), Vec::new());
    for name in manifest.files.keys() {
        let is_there = !is_blocked(folder, name) && folder.join(name).exists();
        let bytes = is_there.then(|| fs::read(folder.join(name))).transpose()?;
        // The staff may edit or delete a page, but only a student fills in what is for students.
        let is_sound = match &bytes {
            Some(bytes) => !is_for_students(name) || is_as_released(&manifest, name, bytes),
            None => part_in(name).is_none(),
        };
        worked_on.extend((!is_sound).then_some(name.as_str()));
        files.extend(bytes.map(|bytes| (name.clone(), bytes)));
    }
    ensure!(
        worked_on.is_empty(),
        "{} is not the course's template: somebody has worked on its {}. Nothing was changed. \
         Give the address that the staff published. If this is that address, they must release to \
         it again.",
        template.display(),
        worked_on.join(", ")
    );
    manifest.files.retain(|name, _| files.contains_key(name));
    Ok((files, manifest))
}
