//! Decides which Rust a release or an autograder is pinned to, and has the course remember it.

use anstream::println;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use synclab_grader::course::Course;
use synclab_grader::course::layout::MANIFEST;
use synclab_grader::course::rustc::{self, Release};
use synclab_grader::course::toolchain::{self, Toolchain};
use synclab_grader::files;

/// The Rust of all that a course publishes.
#[derive(Debug)]
pub struct Pin {
    /// The file to hand out.
    pub toolchain: Toolchain,
    /// Where the course keeps that file.
    record: PathBuf,
    /// What the course was pinned to until now.
    before: Option<Release>,
}

impl Pin {
    /// The version that was `chosen`, or else the course's own, or else that of the compiler at hand.
    ///
    /// A course whose `home` has lost its file still has the version of the release in `template`.
    pub fn decide(
        course: &Course,
        home: &Path,
        template: Option<&Path>,
        chosen: Option<Release>,
    ) -> Result<Self> {
        let template = template.filter(|folder| folder.join(MANIFEST).is_file());
        let kept = Toolchain::find([home, &course.handout].into_iter().chain(template));
        let before = kept.iter().flatten().next().map(|toolchain| toolchain.release);
        let compiler = rustc::version_in(&course.handout)?;
        let toolchain = match chosen {
            Some(release) => Toolchain::choose(home, release)?,
            None => match kept? {
                Some(toolchain) => toolchain,
                None => Toolchain::choose(home, stable_release_of(&compiler)?)?,
            },
        };
        let (release, oldest) = (toolchain.release, Release::oldest_supported());
        ensure!(
            release >= oldest,
            "the course cannot use Rust {release}: the grader needs {oldest} or later. Choose \
             another with --rust."
        );
        toolchain.warn_unless_it_is(&compiler);
        Ok(Self { toolchain, record: home.join(toolchain::FILE), before })
    }

    /// Writes the course's own copy, and tells the instructor what is new.
    pub fn remember(&self) -> Result<()> {
        let (release, record) = (self.toolchain.release, self.record.display());
        let moved_from = self.before.filter(|&before| before != release);
        if self.record.exists() && self.before == Some(release) {
            return Ok(());
        }
        files::replace(&self.record, &self.toolchain.text)
            .with_context(|| format!("cannot record the course's Rust in {record}"))?;
        println!("The course is now pinned to Rust {release}. Commit {record}.");
        if let Some(before) = moved_from {
            println!("It was {before}, so write the release and each autograder again.");
        }
        Ok(())
    }
}

fn stable_release_of(compiler: &str) -> Result<Release> {
    Release::of(compiler).with_context(|| {
        format!(
            "a course is pinned to a stable release of Rust, but this is {compiler}. Run this \
             with `cargo +stable`, or choose a release, as in `--rust {}`.",
            Release::oldest_supported()
        )
    })
}
