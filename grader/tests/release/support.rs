//! Runs the real command in a folder made for the test.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, UNIX_EPOCH};
use synclab::report::{CheckReport, PartReport, Source, Status};
use synclab::rubric::Part;
use synclab::{Course, Kit, Progress};
use tempfile::TempDir;

pub type Files = BTreeMap<String, Vec<u8>>;

pub const SYNCLAB: &str = env!("CARGO_BIN_EXE_synclab");
/// What the tests' courses are pinned to, so that they can be published on a beta too.
pub const RUST: &str = concat!(env!("CARGO_PKG_RUST_VERSION"), ".0");

/// A `rust-toolchain.toml` for `version`.
pub fn pin(version: &str) -> String {
    format!("[toolchain]\nchannel = \"{version}\"\n")
}

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub fn course() -> Course {
    Course::at_hand(None).unwrap()
}

pub fn parts() -> Vec<Part> {
    course().rubric.enabled().cloned().collect()
}

/// Where a submission keeps `part`.
pub fn file_of(part: &Part) -> String {
    format!("src/{}.rs", part.name)
}

pub fn solution(part: &Part) -> String {
    fs::read_to_string(checkout().join("solution").join(file_of(part))).unwrap()
}

/// A report in which check `n` of `part` fails on line `n + 1` with `failures[n]`. The rest pass.
pub fn graded(part: &Part, failures: &[String]) -> PartReport {
    let checks = part.checks.iter().zip(0..).map(|(check, n)| match failures.get(n as usize) {
        Some(message) => CheckReport {
            line: Some(n + 1),
            ..CheckReport::new(check, Status::Failed, message.clone())
        },
        None => CheckReport::new(check, Status::Passed, String::new()),
    });
    let source = Source { path: file_of(part), text: String::new() };
    PartReport::new(&part.name, checks.collect(), Some(source))
}

/// Every file below `root`, apart from those in `target` folders.
pub fn tree(root: &Path) -> Files {
    let mut files = Files::new();
    for entry in root.read_dir().into_iter().flatten().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_file() {
            files.insert(name, fs::read(entry.path()).unwrap());
        } else if name != "target" {
            let inner = tree(&entry.path()).into_iter();
            files.extend(inner.map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
        }
    }
    files
}

/// Spares `handout`, a copy of the checkout's, a cold build of the kit and a first grade of the stubs.
pub fn lend_the_kit(handout: &Path) {
    Kit::build(&course(), &Progress::hidden()).unwrap();
    #[cfg(unix)]
    for target in ["kit/target", "target"] {
        let lent = course().handout.join(target);
        fs::create_dir_all(&lent).unwrap();
        std::os::unix::fs::symlink(lent, handout.join(target)).unwrap();
    }
    // Cargo builds again whatever is newer than its build.
    for name in tree(handout).keys() {
        let file = File::options().write(true).open(handout.join(name)).unwrap();
        file.set_modified(UNIX_EPOCH + Duration::from_secs(1)).unwrap();
    }
}

pub fn unzip(path: &Path) -> Files {
    let mut zip = zip::ZipArchive::new(File::open(path).unwrap()).unwrap();
    let count = zip.len();
    let entry = |index| {
        let (mut file, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        (file.enclosed_name().unwrap().to_string_lossy().replace('\\', "/"), bytes)
    };
    (0..count).map(entry).collect()
}

/// A working directory outside the checkout.
pub struct Workdir(TempDir);

impl Workdir {
    pub fn new() -> Self {
        Self(TempDir::with_prefix("my dir é").unwrap())
    }

    /// A folder that is a copy of the course, for the test to edit anywhere but in the kit.
    ///
    /// A test that publishes needs this, since publishing may write the course's pin.
    pub fn with_course() -> Self {
        let dir = Self::new();
        dir.fill("handout", &tree(&checkout().join("handout")));
        dir.fill("grader", &tree(&checkout().join("grader")));
        for name in ["Cargo.toml", "Cargo.lock", "LICENSE-MIT"] {
            dir.write(name, fs::read(checkout().join(name)).unwrap());
        }
        dir.write("grader/rust-toolchain.toml", pin(RUST));
        lend_the_kit(&dir.path("handout"));
        dir
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap()
    }

    pub fn write(&self, relative: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[cfg(unix)]
    pub fn write_script(&self, relative: &str, commands: &str) {
        use std::os::unix::fs::PermissionsExt;

        self.write(relative, format!("#!/bin/sh\n{commands}\n"));
        fs::set_permissions(self.path(relative), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Puts a `rustc` in `bin` that is the real one, but says that it is `version`.
    #[cfg(unix)]
    pub fn pretend_rustc_is(&self, version: &str) {
        let real = Path::new(env!("CARGO")).with_file_name("rustc");
        let answer = format!("[ \"$1\" != --version ] || exec echo 'rustc {version} (abc)'");
        self.write_script("bin/rustc", &format!("{answer}\nexec '{}' \"$@\"", real.display()));
    }

    pub fn append(&self, relative: &str, text: &str) {
        self.write(relative, self.read(relative) + text);
    }

    pub fn fill(&self, folder: &str, files: &Files) {
        files.iter().for_each(|(name, bytes)| self.write(&format!("{folder}/{name}"), bytes));
    }

    /// `program`, as a user would start it here and not as cargo does. What is in `bin` comes first
    /// on its `PATH`.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env_remove("CARGO_PKG_NAME");
        if self.path("bin").is_dir() {
            let path = env::var_os("PATH").unwrap();
            let folders = [self.path("bin")].into_iter().chain(env::split_paths(&path));
            command.env("PATH", env::join_paths(folders).unwrap());
        }
        command
    }

    pub fn synclab(&self, arguments: &[&str]) -> Run {
        run(self.command(SYNCLAB).args(arguments))
    }

    /// Releases to `out`.
    #[track_caller]
    pub fn release(&self) -> Run {
        assert!(self.path("grader").is_dir(), "this would pin the checkout: use `with_course`");
        self.synclab(&["release", "out"]).succeeded()
    }

    /// Fails unless the lock file in `folder` is just what cargo would write.
    #[track_caller]
    pub fn assert_locked(&self, folder: &str) {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["update", "--workspace", "--locked"]).current_dir(self.path(folder));
        run(&mut cargo).succeeded();
    }
}

pub fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
    // The test runner shows this if the test fails.
    println!("{stderr}{stdout}");
    Run { status: output.status.code(), stdout, stderr }
}

/// What a command left.
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0));
        self
    }

    #[track_caller]
    pub fn assert_refused(&self, reason: &str) {
        assert_eq!(self.status, Some(2));
        assert!(self.stderr.contains(reason), "expected `{reason}`");
    }
}
