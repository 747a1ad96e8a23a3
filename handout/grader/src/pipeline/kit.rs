//! The course's kit, built once for any number of submissions.

mod flags;
mod freshness;
mod receipt;

use super::Progress;
use crate::course::{Course, layout};
use crate::files::{self, Files, fingerprint};
use crate::process::Confinement;
use anyhow::{Context, Result, bail, ensure};
use freshness::{Artifact, Sources};
use receipt::Receipt;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::env::{self, consts::EXE_SUFFIX};
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

/// Variables that would change how the kit is built, or that describe the build of this program.
const IGNORED_VARS: [&str; 8] = [
    "CARGO_BUILD_TARGET",
    "CARGO_BUILD_BUILD_DIR",
    "CARGO_MANIFEST_",
    "CARGO_PKG_",
    "CARGO_PROFILE_",
    "CARGO_TARGET_",
    "RUSTC_BOOTSTRAP",
    "RUSTC_WORKSPACE_WRAPPER",
];

/// Repeats the handout's own profile, because a user's cargo configuration outranks that.
const UNWIND: &str = "--config=profile.dev.panic='unwind'";

const BOTH_PACKAGES: [&str; 2] = ["--package=synclab-kit", "--package=synclab-grader"];

/// The compiled `kit` crate, and the compiler that made it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Kit {
    /// The compiler.
    pub rustc: PathBuf,
    /// The crate's `.rlib`.
    pub library: PathBuf,
    /// The folders that hold the crates behind it.
    pub dependencies: BTreeSet<PathBuf>,
    /// What their build scripts add to the linker's search path, as arguments of `-L`.
    pub native: BTreeSet<String>,
    /// What the kit asks the compiler to do to code that runs on the simulated machine.
    pub model_flags: Vec<String>,
    /// Likewise for the checks on real threads.
    pub real_flags: Vec<String>,
}

/// A line of `cargo build --message-format=json`.
#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Message {
    CompilerArtifact {
        target: Target,
        #[serde(flatten)]
        artifact: Artifact,
    },
    BuildScriptExecuted {
        linked_paths: Vec<String>,
    },
}

impl Message {
    /// What a part is built with, of the files that it names.
    fn files(&self) -> &[PathBuf] {
        match self {
            Self::CompilerArtifact { target, artifact } if target.kind != ["custom-build"] => {
                &artifact.filenames
            }
            _ => &[],
        }
    }
}

#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
}

impl Kit {
    /// Builds the kit in `kit/target`, where a student's grader is built too.
    pub fn build(course: &Course, progress: &Progress) -> Result<Self> {
        Self::build_in(course, &course.handout.join("kit").join("target"), progress)
    }

    /// Builds the kit in `target`, which must be an absolute path.
    pub fn build_in(course: &Course, target: &Path, progress: &Progress) -> Result<Self> {
        let rustc = find_rustc(&course.handout)?;
        // Another grader must not delete a crate that this one has built and not yet stamped.
        let lock = files::open_lock(&target.join("kit.lock"))?;
        if lock.try_lock().is_err() {
            progress.building_kit("waiting for another grader to finish");
            lock.lock()?;
        }
        let sources = Sources::read(&course.handout)?;
        let checks = texts_of_checks(course)?;
        let is_in_target = env::current_exe().is_ok_and(|grader| files::is_within(&grader, target));
        let inputs = (
            sources.fingerprint(),
            fingerprint::of_files(&checks),
            is_in_target,
            [target, &rustc].map(Path::to_string_lossy),
        );
        let receipt = Receipt::new(target, inputs);
        let kit = match receipt.kit() {
            Some(kit) => kit,
            None => {
                let mut cargo = cargo_build(course, target, &rustc);
                // A student's grader was built with both packages selected. With the kit alone, the
                // crates that they share would get other features, and be built again.
                cargo.args(is_in_target.then_some(BOTH_PACKAGES).into_iter().flatten());
                let names_rstest =
                    checks.values().any(|it| String::from_utf8_lossy(it).contains("rstest"));
                cargo.args(names_rstest.then_some("--features=rstest"));
                let messages = build(course, &mut cargo, &sources, progress)?;
                let built = Vec::from_iter(messages.iter().flat_map(Message::files).cloned());
                let kit = Self::from_messages(rustc, messages)?;
                receipt.keep(&kit, built).map(|()| kit)?
            }
        };
        let read = |key| flags::read(&course.handout, &kit, key);
        Ok(Self { model_flags: read("model-flags")?, real_flags: read("real-flags")?, ..kit })
    }

    /// The files that make up the crate. Newer cargos keep its metadata only in the `.rmeta`.
    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        let metadata = Some(self.library.with_extension("rmeta")).filter(|file| file.is_file());
        metadata.into_iter().chain([self.library.clone()])
    }

    fn from_messages(rustc: PathBuf, messages: Vec<Message>) -> Result<Self> {
        let (mut library, mut dependencies, mut native) = (None, BTreeSet::new(), BTreeSet::new());
        for message in messages {
            match message {
                Message::BuildScriptExecuted { linked_paths } => native.extend(linked_paths),
                Message::CompilerArtifact { target, .. } if target.kind == ["custom-build"] => {}
                Message::CompilerArtifact { target, artifact } if target.name == "kit" => {
                    // Any cargo may replace the copy in `debug`. The one beside the `.rmeta` stays.
                    let libraries =
                        artifact.filenames.iter().map(|file| file.with_extension("rlib"));
                    library = libraries.rev().find(|library| library.is_file());
                }
                Message::CompilerArtifact { artifact, .. } => {
                    let files = artifact.filenames.iter();
                    dependencies.extend(files.filter_map(|f| Some(f.parent()?.into())));
                }
            }
        }
        let Some(library) = library else { bail!("cargo built no library named `kit`") };
        Ok(Self {
            rustc,
            library,
            dependencies,
            native,
            model_flags: Vec::new(),
            real_flags: Vec::new(),
        })
    }
}

impl Confinement {
    /// A confinement that lets the compiler use `kit`.
    pub fn new(kit: &Kit) -> Result<Self> {
        let native = kit.native.iter().map(|flag| flag.split_once('=').map_or(&**flag, |f| f.1));
        let crates = kit.files().chain(kit.dependencies.clone()).chain(native.map(PathBuf::from));
        Self::of_toolchain(&kit.rustc, crates.collect())
    }
}

/// Has `cargo` build the kit from these `sources`, and gives what it says of the result.
fn build(
    course: &Course,
    cargo: &mut Command,
    sources: &Sources,
    progress: &Progress,
) -> Result<Vec<Message>> {
    let mut messages = run_cargo(course, cargo, progress)?;
    if delete_stale_crates(sources, &messages)? {
        messages = run_cargo(course, cargo, progress)?;
        ensure!(!delete_stale_crates(sources, &messages)?, "cargo did not rebuild the kit");
    }
    Ok(messages)
}

fn run_cargo(course: &Course, cargo: &mut Command, progress: &Progress) -> Result<Vec<Message>> {
    let mut cargo =
        cargo.spawn().context("cannot run cargo. Is Rust installed, and on the PATH?")?;
    let stdout = cargo.stdout.take().expect("stdout is piped");
    let stderr = cargo.stderr.take().expect("stderr is piped");

    let reader = thread::spawn(|| {
        let lines = BufReader::new(stdout).lines().map_while(Result::ok);
        lines.filter_map(|line| serde_json::from_str(&line).ok()).collect::<Vec<Message>>()
    });
    let mut log = String::new();
    for line in BufReader::new(stderr).lines().map_while(Result::ok) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["Compiling", name, ..] => progress.building_kit(&format!("compiling {name}")),
            ["Downloading" | "Downloaded", ..] => progress.building_kit("downloading crates"),
            ["Blocking", ..] => progress.building_kit("waiting for another cargo to finish"),
            _ => log += &format!("\n{line}"),
        }
    }
    let messages = reader.join().expect("parsing does not panic");
    ensure!(cargo.wait()?.success(), "cannot build the kit in {}:{log}", course.handout.display());
    Ok(messages)
}

/// Tells whether there were any.
fn delete_stale_crates(sources: &Sources, messages: &[Message]) -> Result<bool> {
    let mut found = false;
    for message in messages {
        if let Message::CompilerArtifact { artifact, .. } = message {
            found |= sources.stamp_or_delete(artifact)?;
        }
    }
    Ok(found)
}

/// The compiler that cargo would pick in `handout`. In a scratch folder rustup might pick another.
fn find_rustc(handout: &Path) -> Result<PathBuf> {
    let rustc = tool("RUSTC", "rustc");
    let output = Command::new(&rustc).args(["--print", "sysroot"]).current_dir(handout).output();
    let output = output.context("cannot run rustc. Is Rust installed, and on the PATH?")?;
    ensure!(output.status.success(), "rustc failed: {}", String::from_utf8_lossy(&output.stderr));
    let sysroot = PathBuf::from(String::from_utf8_lossy(&output.stdout).trim());
    let direct = sysroot.join("bin").join(format!("rustc{EXE_SUFFIX}"));
    Ok(if direct.is_file() { direct } else { rustc.into() })
}

/// All that may need the kit's feature `rstest`.
fn texts_of_checks(course: &Course) -> Result<Files> {
    let mut files = files::read_tree(&course.handout, "benches")?;
    for folder in course.rubric.enabled().map(|part| &*part.name).chain([layout::COMMON]) {
        files.extend(files::read_tree(&course.handout, &layout::checks_folder(folder))?);
    }
    if let Some(hidden) = &course.hidden {
        files.extend(files::below("hidden", files::read_tree(&hidden.folder, "")?));
    }
    files.retain(|name, _| name.ends_with(".rs"));
    files::in_utf8(&course.handout, files)
}

fn cargo_build(course: &Course, target: &Path, rustc: &Path) -> Command {
    let mut cargo = Command::new(tool("CARGO", "cargo"));
    cargo.args([
        "build",
        "--lib",
        "--manifest-path=kit/check/Cargo.toml",
        "--no-default-features",
        UNWIND,
    ]);
    cargo.arg("--color=never");
    cargo.arg("--message-format=json-render-diagnostics").arg("--target-dir").arg(target);
    for (name, _) in env::vars_os() {
        if IGNORED_VARS.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    // This outranks `RUSTFLAGS` and every configuration file, even when it is empty.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "");
    // Not `RUSTC`: a build script watches that, and would rebuild the kit after each local test run.
    cargo.env("CARGO_BUILD_RUSTC", rustc);
    cargo
        .current_dir(&course.handout)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    cargo
}

/// The program that `variable` names, as it does under cargo, or else `default`.
pub fn tool(variable: &str, default: &str) -> OsString {
    env::var_os(variable).unwrap_or_else(|| default.into())
}
