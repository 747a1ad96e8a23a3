//! Finds the course to use when none is named.

use super::embedded;
use super::layout::MANIFEST;
use anyhow::{Context, Result};
use std::env;
use std::path::{Path, PathBuf};

/// Where a course keeps its files.
#[derive(Clone, Debug)]
pub struct Location {
    /// The folder that holds `grader/`.
    pub root: PathBuf,
    /// The folder that holds `kit/` and `tests/`.
    pub handout: PathBuf,
}

impl Location {
    /// The first there is of: the repository whose `cargo` runs this program, the checkout around
    /// the working directory, the repository around this program, and the course built into it.
    ///
    /// A student's repository is thus a course only for its own grader. An installed one does not
    /// take up a student's checks and build scripts by being run among them.
    pub fn at_hand() -> Result<Self> {
        let here = env::current_dir().context("cannot tell the working directory")?;
        let repository = |root: &Path| Self::checkout(root).or_else(|| Self::released(root));
        let found = (package_being_run()
            .and_then(|grader| grader.ancestors().find_map(repository)))
        .or_else(|| here.ancestors().find_map(Self::checkout))
        .or_else(|| env::current_exe().ok()?.ancestors().find_map(repository));
        match found {
            Some(location) => Ok(location),
            None => embedded::unpack().map(|root| Self { handout: root.join("handout"), root }),
        }
    }

    /// The course's own rubric.
    pub fn rubric(&self) -> PathBuf {
        self.root.join("grader").join("rubric.toml")
    }

    fn checkout(root: &Path) -> Option<Self> {
        let location = Self { root: root.to_owned(), handout: root.join("handout") };
        // A student's repository has a rubric too, and might get a folder called `handout`.
        let is_a_students = root.join("src").exists() || root.join(MANIFEST).exists();
        let is_whole = location.handout.is_dir() && location.rubric().is_file();
        (is_whole && !is_a_students).then_some(location)
    }

    fn released(root: &Path) -> Option<Self> {
        root.join(MANIFEST).is_file().then(|| Self { root: root.into(), handout: root.into() })
    }
}

/// The grader's package, under `cargo run` and `cargo test`.
fn package_being_run() -> Option<PathBuf> {
    let is_ours = matches!(&*env::var("CARGO_PKG_NAME").ok()?, "synclab" | "synclab-grader");
    env::var_os("CARGO_MANIFEST_DIR").filter(|_| is_ours).map(PathBuf::from)
}
