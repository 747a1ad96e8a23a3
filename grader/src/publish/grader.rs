//! Makes of the grader a workspace that builds without the rest of the instructor's repository.

use anyhow::{Context, Result, ensure};
use fs_err as fs;
use std::path::Path;
use std::process::Command;
use synclab_core::course::shipped;
use synclab_core::files::{self, Files};
use synclab_core::pipeline::tool;
use synclab_core::process::cleanup::Scratch;
use synclab_screen::without_tests;
use toml::{Table, Value};

/// Nothing else in `grader/` is shipped: not its tests, and not the hidden checks.
const SOURCE: [&str; 4] = ["core/build.rs", "core/src", "src", "templates"];

/// What the grader is shipped in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    /// A student's repository, whose top folder is the handout.
    Repository,
    /// A package, which is laid out as the checkout is.
    Package,
}

/// The grader's two packages without their tests, whose fixtures may hold answers.
pub fn source(checkout: &Path, setting: Setting) -> Result<Files> {
    let mut files = shipped::read(&checkout.join("grader"), &SOURCE)?;
    let is_for_tests = |name: &str| matches!(name.trim_end_matches(".rs"), "tests" | "fixtures");
    files.retain(|path, _| !path.split('/').any(is_for_tests));
    for (_, bytes) in files.iter_mut().filter(|(name, _)| name.ends_with(".rs")) {
        let text = without_tests(str::from_utf8(bytes)?);
        let lines: Vec<_> = text.trim_end().lines().map(str::trim_end).collect();
        *bytes = (lines.join("\n") + "\n").into();
    }
    // Python is not among the kinds of file that are shipped, but the grader's build needs this one.
    files.insert("templates/autograder.py".to_owned(), super::classroom50::SCRIPT.into());
    let [top, core] = manifests(checkout, setting)?;
    files.insert("Cargo.toml".to_owned(), top.to_string().into());
    files.insert("core/Cargo.toml".to_owned(), core.to_string().into());
    Ok(files)
}

/// The manifest of `synclab`, joined with the workspace's, and that of `synclab-core`.
fn manifests(checkout: &Path, setting: Setting) -> Result<[Table; 2]> {
    let mut top = parse(&checkout.join("Cargo.toml"))?;
    top.remove("profile");
    top.extend(parse(&checkout.join("grader/Cargo.toml"))?);
    // The core becomes a member by being a dependency.
    table(&mut top, "workspace").retain(|key, _| !key.ends_with("members") && key != "exclude");
    let mut core = parse(&checkout.join("grader/core/Cargo.toml"))?;
    for manifest in [&mut top, &mut core] {
        manifest.retain(|key, _| !matches!(key, "dev-dependencies" | "test" | "bench"));
    }
    if setting == Setting::Package {
        table(table(&mut top, "profile"), "dev").insert("debug".to_owned(), false.into());
        return Ok([top, core]);
    }
    for manifest in [&mut top, &mut core] {
        move_paths(manifest, &|path| path.replace("../handout", ".."));
    }
    // The grader's build includes the kit, so that a student waits for one build and not two.
    let mut handout = parse(&checkout.join("handout/Cargo.toml"))?;
    handout.retain(|key, _| key == "profile");
    let overrides = table(table(table(&mut handout, "profile"), "dev"), "package");
    overrides.retain(|package, _| !matches!(package, "synclab-handout" | "synclab-checks"));
    top.extend(handout);
    let kit = table(table(&mut core, "dependencies"), "synclab-kit");
    kit.insert("path".to_owned(), "../../kit/check".into());
    kit.insert("default-features".to_owned(), false.into());
    table(&mut core, "features").insert("rstest".to_owned(), vec!["synclab-kit/rstest"].into());
    Ok([top, core])
}

/// The table `key` in `outer`, which is added if need be.
fn table<'a>(outer: &'a mut Table, key: &str) -> &'a mut Table {
    let value = outer.entry(key).or_insert_with(|| Table::new().into());
    value.as_table_mut().expect("cargo has accepted the manifest")
}

fn parse(manifest: &Path) -> Result<Table> {
    toml::from_slice(&fs::read(manifest)?).with_context(|| format!("bad {}", manifest.display()))
}

fn move_paths(table: &mut Table, moved: &dyn Fn(&str) -> String) {
    for (key, value) in table {
        match value {
            Value::Table(inner) => move_paths(inner, moved),
            Value::String(path) if key == "path" => *path = moved(path),
            _ => {}
        }
    }
}

/// The checkout's lock file, less what the grader in `files` does not use.
///
/// `--locked` rejects a spare entry, and only cargo can tell which those are.
pub fn lock_file(checkout: &Path, files: &Files) -> Result<Vec<u8>> {
    let scratch = Scratch::new()?;
    files::write_tree(scratch.path(), files)?;
    let grader = scratch.path().join("grader");
    files::write(&grader.join("Cargo.lock"), fs::read(checkout.join("Cargo.lock"))?)?;

    let update = |flags: &[&str]| {
        let mut cargo = Command::new(tool("CARGO", "cargo"));
        cargo.args(["update", "--workspace"]).args(flags).current_dir(checkout);
        cargo.arg("--manifest-path").arg(grader.join("Cargo.toml"));
        cargo.output().context("cannot run cargo. Is Rust installed, and on the PATH?")
    };
    if !update(&["--offline"])?.status.success() {
        let online = update(&[])?;
        let complaint = String::from_utf8_lossy(&online.stderr);
        ensure!(online.status.success(), "cannot write the grader's lock file:\n{complaint}");
    }
    Ok(fs::read(grader.join("Cargo.lock"))?)
}
