//! The one version of Rust that a course is graded with.
//!
//! A course keeps it in a `rust-toolchain.toml` in its [home](super::with_home). Each handout that
//! is published gets a copy in its top folder, where rustup obeys it.

use super::rustc::Release;
use super::settings;
use crate::files;
use anyhow::{Result, ensure};
use serde::Deserialize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;

/// The name that rustup looks for.
pub const FILE: &str = "rust-toolchain.toml";

const NEW_FILE: &str = "# The version of Rust that this course is graded with.\n[toolchain]\n";

/// A `rust-toolchain.toml` that names one stable release.
#[derive(Clone, Debug)]
pub struct Toolchain {
    /// Where it was read from, or will be written.
    pub path: PathBuf,
    /// The release that it names.
    pub release: Release,
    /// The whole file, which may also ask rustup for components.
    pub text: String,
}

#[derive(Deserialize)]
struct Contents {
    toolchain: Table,
}

#[derive(Deserialize)]
struct Table {
    channel: Spanned<String>,
}

impl Toolchain {
    /// The file in the first of `folders` that has one.
    pub fn find<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Result<Option<Self>> {
        let mut paths = folders.into_iter().map(|folder| folder.join(FILE));
        let Some(path) = paths.find(|path| path.exists()) else { return Ok(None) };
        let text = files::read_text(&path)?;
        let (channel, span) = channel_in(&path, &text)?;
        let line = settings::line_at(&text, span.start);
        let release = channel.parse().map_err(|why| settings::mistake(&path, line, why))?;
        Ok(Some(Self { path, release, text }))
    }

    /// The file in `folder` as it would be if it named `release`. Nothing is written.
    pub fn choose(folder: &Path, release: Release) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            let text = format!("{NEW_FILE}channel = \"{release}\"\n");
            return Ok(Self { path, release, text });
        }
        let mut text = files::read_text(&path)?;
        text.replace_range(channel_in(&path, &text)?.1, &format!("\"{release}\""));
        Ok(Self { path, release, text })
    }

    /// Fails if `compiler` is too old for an official grade, since it could reject a right part.
    pub fn admit(&self, compiler: &str) -> Result<()> {
        let Self { path, release, .. } = self;
        ensure!(
            release.is_reached_by(compiler),
            "an official grade needs the course's Rust, which is {release} (see {}), but this is \
             {compiler}. An older compiler can reject a right part. Run `rustup toolchain install \
             {release}`, and then this command again with RUSTUP_TOOLCHAIN={release} set.",
            path.display()
        );
        Ok(())
    }

    /// Says so if `compiler` is not the course's.
    pub fn warn_unless_it_is(&self, compiler: &str) {
        let release = self.release;
        if Release::of(compiler) != Some(release) {
            anstream::eprintln!(
                "warning: the course is graded with Rust {release}, but this is {compiler}.\n\
                 A part may compile with only one of them. With rustup, set \
                 RUSTUP_TOOLCHAIN={release}."
            );
        }
    }
}

/// The value of `channel`, and where it stands in `text`.
fn channel_in(path: &Path, text: &str) -> Result<(String, Range<usize>)> {
    let channel = settings::parse::<Contents>(path, text, |_| None)?.toolchain.channel;
    Ok((channel.get_ref().clone(), channel.span()))
}
