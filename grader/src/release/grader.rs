//! Makes of the grader a workspace that builds without the rest of the instructor's repository.

use super::{Files, read, shipped, write};
use crate::kit;
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;
use synclab_screen::without_tests;
use tempfile::TempDir;
use toml::{Table, Value};

/// Nothing else in `grader/` is shipped: not its tests, and not the hidden checks.
const SOURCE: [&str; 3] = ["build.rs", "src", "templates"];

/// The grader's package without its tests, whose fixtures may hold answers.
pub fn source(checkout: &Path, handout: &str) -> Result<Files> {
    let mut files = shipped::read(&checkout.join("grader"), &SOURCE)?;
    let is_for_tests = |name: &str| matches!(name.trim_end_matches(".rs"), "tests" | "fixtures");
    files.retain(|path, _| !path.split('/').any(is_for_tests));
    for (_, bytes) in files.iter_mut().filter(|(name, _)| name.ends_with(".rs")) {
        let text = without_tests(str::from_utf8(bytes)?);
        let lines: Vec<_> = text.trim_end().lines().map(str::trim_end).collect();
        *bytes = (lines.join("\n") + "\n").into();
    }
    files.insert("Cargo.toml".to_owned(), manifest(checkout, handout)?.to_string().into());
    Ok(files)
}

/// The grader's manifest joined with the workspace's.
fn manifest(checkout: &Path, handout: &str) -> Result<Table> {
    let parse = |name: &str| -> Result<Table> {
        toml::from_slice(&read(&checkout.join(name))?).with_context(|| format!("bad {name}"))
    };
    let mut manifest = parse("Cargo.toml")?;
    if let Some(Value::Table(workspace)) = manifest.get_mut("workspace") {
        workspace.retain(|key, _| !matches!(key, "members" | "default-members" | "exclude"));
    }
    manifest.extend(parse("grader/Cargo.toml")?);
    manifest.retain(|key, _| !matches!(key, "dev-dependencies" | "patch" | "test" | "bench"));
    move_paths(&mut manifest, handout);
    Ok(manifest)
}

fn move_paths(table: &mut Table, handout: &str) {
    for (key, value) in table {
        match value {
            Value::Table(inner) => move_paths(inner, handout),
            Value::String(path) if key == "path" => *path = path.replace("../handout", handout),
            _ => {}
        }
    }
}

/// The checkout's lock file, less what the grader in `files` does not use.
///
/// `--locked` rejects a spare entry, and only cargo can tell which those are.
pub fn lock_file(checkout: &Path, files: &Files) -> Result<Vec<u8>> {
    let scratch = TempDir::with_prefix("synclab-").context("cannot make a scratch folder")?;
    files.iter().try_for_each(|(name, bytes)| write(&scratch.path().join(name), bytes))?;
    let grader = scratch.path().join("grader");
    write(&grader.join("Cargo.lock"), &read(&checkout.join("Cargo.lock"))?)?;

    let update = |flags: &[&str]| {
        let mut cargo = Command::new(kit::tool("CARGO", "cargo"));
        cargo.args(["update", "--workspace"]).args(flags).current_dir(checkout);
        cargo.arg("--manifest-path").arg(grader.join("Cargo.toml"));
        cargo.output().context("cannot run cargo. Is Rust installed, and on the PATH?")
    };
    if !update(&["--offline"])?.status.success() {
        let online = update(&[])?;
        let complaint = String::from_utf8_lossy(&online.stderr);
        ensure!(online.status.success(), "cannot write the grader's lock file:\n{complaint}");
    }
    read(&grader.join("Cargo.lock"))
}
