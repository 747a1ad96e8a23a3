//! A class and a small rubric, made for the test.

use crate::support::{PART, Run, Workdir, solution_with};
use std::collections::BTreeMap;
use std::fs;
use std::process::Command;
use synclab_grader::files;

/// The check that [`faulty`] fails.
pub const BROKEN: &str = "api::a_panic_releases_the_lock";

/// One line of a CSV file, by column.
pub type Line = BTreeMap<String, String>;

/// The solution, with a guard that keeps the lock during a panic.
pub fn faulty() -> String {
    solution_with("drop", "if crate::sys::thread::panicking() { return }").0
}

/// A folder with submissions in `class`, and a rubric out of 7: 3 for [`PART`], 4 for `mcs`.
pub struct Term(pub Workdir);

impl Term {
    pub fn new() -> Self {
        let term = Self(Workdir::new());
        fs::create_dir(term.0.path("class")).unwrap();
        term.set_points(2);
        term
    }

    /// Sets what [`BROKEN`] is worth.
    pub fn set_points(&self, points: u32) {
        let rubric = format!(
            "version = 1
            [parts.{PART}.checks]
            'api::keeps_what_is_written' = {{ points = 1 }}
            '{BROKEN}' = {{ points = {points} }}
            [parts.mcs.checks]
            'api::keeps_what_is_written' = {{ points = 4 }}"
        );
        self.write("course/rubric.toml", &rubric);
    }

    pub fn write(&self, file: &str, text: &str) {
        let path = self.0.path(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.path(file)).unwrap()
    }

    pub fn hand_in(&self, student: &str, text: &str) {
        self.write(&format!("class/{student}/src/{PART}.rs"), text);
    }

    /// Hands in something that is graded without a build.
    pub fn hand_in_refused(&self, student: &str) {
        self.hand_in(student, "use std::sync::Mutex;");
    }

    pub fn synclab(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
        command.current_dir(self.0.path("")).args(arguments);
        command
    }

    /// `synclab class` into `out`.
    pub fn class(&self, out: &str) -> Command {
        let when = if cfg!(target_os = "linux") { "always" } else { "if-possible" };
        self.synclab(&["class", "class", "--course", "course", "--confine", when, "--out", out])
    }

    /// Runs `command`, which must end with `status`.
    #[track_caller]
    pub fn expect(&self, status: i32, command: &mut Command) -> Run {
        let run = self.0.run(command);
        assert_eq!(run.status, Some(status));
        run
    }

    pub fn table(&self, file: &str) -> Vec<Line> {
        let mut reader = csv::Reader::from_path(self.0.path(file)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// The files in which `out` keeps its verdicts on `part`.
    pub fn verdicts(&self, part: &str) -> Vec<String> {
        let files = files::read_tree(&self.0.path(""), "out/state/parts").unwrap().into_keys();
        files.filter(|file| file.ends_with(&format!("/{part}.json"))).collect()
    }

    /// Puts the submissions aside, as when the next batch has others.
    pub fn next_batch(&self) {
        fs::remove_dir_all(self.0.path("class")).unwrap();
    }

    /// `synclab class` into `out`, with no submissions and no flag.
    pub fn again(&self) -> Command {
        self.synclab(&["class", "--out", "out"])
    }

    /// One column of `out/grades.csv`.
    pub fn column(&self, name: &str) -> Vec<String> {
        self.table("out/grades.csv").into_iter().map(|line| line[name].clone()).collect()
    }
}
