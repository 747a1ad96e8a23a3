//! The public checks and the rubric that `build.rs` put into this program.

use anyhow::{Context, Result, ensure};
use std::env;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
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

    let mut hasher = DefaultHasher::new();
    FILES.hash(&mut hasher);
    let root = path::absolute(cache.join(format!("{:016x}", hasher.finish())))?;
    restore(&root)
        .with_context(|| format!("cannot unpack the checks in {}. {advice}", root.display()))?;
    Ok(root)
}

/// Writes only what is missing or differs, so that cargo keeps what it has built.
fn restore(root: &Path) -> io::Result<()> {
    fs::create_dir_all(root)?;
    let lock = File::create(root.join(".lock"))?;
    lock.lock()?;
    for &(name, bytes) in FILES {
        let path = root.join(name);
        if !fs::read(&path).is_ok_and(|found| found == bytes) {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(&path, bytes)?;
        }
    }
    Ok(())
}
