//! Where a handout keeps each thing, relative to its top folder.

use super::rubric::Kind;
use serde::{Deserialize, Serialize};

/// The file in which a released repository records what was released.
pub const MANIFEST: &str = ".synclab-release.json";
/// The file in which a student answers the chapters' written questions.
pub const ANSWERS: &str = "answers.md";
/// The folder of a student's experiments, which are never graded.
pub const PLAYGROUND: &str = "playground";
/// The folder of the programs that have a mistake to find. They are never graded either.
pub(crate) const PUZZLES: &str = "puzzles";
/// The folder of what several parts' checks share.
pub const COMMON: &str = "common";
/// The module of a part's model checks that counts the steps in its calls, before any long run on
/// real threads. Its checks have no rows in the rubric.
pub const CRAWL: &str = "crawl";
/// The program, beside a part's checks, about which `synclab questions` asks. A part may lack one.
pub(crate) const QUESTIONS: &str = "questions.rs";

/// The source of `part`.
pub fn source_file(part: &str) -> String {
    format!("src/{part}.rs")
}

/// The checks of `part`.
pub fn checks_folder(part: &str) -> String {
    format!("tests/{part}")
}

/// Where a release keeps a copy of `part`'s stub, since the student writes over the other.
pub fn stub_file(part: &str) -> String {
    format!("tests/{part}/stub.rs")
}

/// The file of `part`'s module [`CRAWL`], which most parts lack.
pub fn crawl_file(part: &str) -> String {
    format!("tests/{part}/{CRAWL}.rs")
}

/// One of a part's two test crates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Suite {
    /// Runs the part on real threads.
    Real,
    /// Runs it under the model checkers.
    Model,
}

impl Suite {
    /// The slower first.
    pub const ALL: [Self; 2] = [Self::Model, Self::Real];

    /// Whether a check of this kind can be in this suite.
    pub fn may_hold(self, kind: Kind) -> bool {
        match kind {
            Kind::Api | Kind::Stress => self == Self::Real,
            Kind::Loom | Kind::Shuttle => self == Self::Model,
            Kind::Perf => true,
        }
    }

    /// The name of its crate's root file.
    pub fn file(self) -> &'static str {
        match self {
            Self::Real => "real.rs",
            Self::Model => "model.rs",
        }
    }

    /// The root file of this suite of `part`'s checks.
    pub fn root(self, part: &str) -> String {
        format!("{}/{}", checks_folder(part), self.file())
    }
}
