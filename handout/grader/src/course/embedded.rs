//! The public checks and the rubric that `build.rs` put into this program.

use crate::files::{self, fingerprint};
use anyhow::{Context, Result, ensure};
use std::env;
use std::path::{self, Path, PathBuf};

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

const CACHE_VAR: &str = "SYNCLAB_CACHE";

/// Lays the files out as a checkout does, in a cache folder named after their contents.
pub fn unpack() -> Result<PathBuf> {
    ensure!(!FILES.is_empty(), "there is no course here. Use `cargo grade` in your repository.");
    let advice = format!("Set {CACHE_VAR} to a folder that you can write");
    let cache = (env::var_os(CACHE_VAR).filter(|folder| !folder.is_empty()).map(PathBuf::from))
        .or_else(|| Some(dirs::cache_dir()?.join("synclab")))
        .with_context(|| format!("there is no cache folder. {advice}"))?;

    let root = path::absolute(cache.join(&fingerprint::of_files(FILES.iter().copied())[..16]))?;
    restore(&root)
        .with_context(|| format!("cannot unpack the checks in {}. {advice}", root.display()))?;
    Ok(root)
}

fn restore(root: &Path) -> Result<()> {
    let lock = files::open_lock(&root.join(".lock"))?;
    lock.lock()?;
    FILES.iter().try_for_each(|(name, bytes)| files::write(&root.join(name), bytes))
}
