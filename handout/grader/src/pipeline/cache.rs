//! Lets runs at home share builds, and the processes of one test run their results too.
//!
//! Each part has one folder, which holds its stage for the last text that was seen, and beside it
//! the compiler's own record of that build. So the cache does not grow, and after an edit most of
//! the checks need not be compiled again. File locks keep the processes apart, and end with the
//! process that held them.

use crate::files::{self, Files, fingerprint, open_lock};
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{process, thread};

/// The cache, as one run sees it.
pub struct Cache {
    /// Where it is.
    pub folder: PathBuf,
    /// Their [fingerprint](super::inputs::tools).
    pub tools: String,
    /// Tells this run from every other.
    pub run: String,
}

impl Cache {
    /// Where the cache of `handout` lies.
    pub fn folder_in(handout: &Path) -> PathBuf {
        handout.join("target").join("checks").join("parts")
    }

    /// The cache in `folder`, for a run that is one process.
    pub fn for_this_run(folder: PathBuf, tools: String) -> Self {
        Self { folder, tools, run: format!("{} {:?}", process::id(), SystemTime::now()) }
    }

    /// Gives the folder of `part` these `contents`, unless it has them, and keeps them there until the
    /// lock that this returns drops.
    pub fn hold(&self, part: &str, contents: &Files) -> Result<File> {
        let key = fingerprint::of((&self.tools, fingerprint::of_files(contents)));
        let folder = self.folder.join(part);
        let key_file = folder.join("key");
        let is_current = || fs::read_to_string(&key_file).is_ok_and(|found| found == key);
        let lock = open_lock(&folder.with_extension("lock"))?;
        loop {
            lock.lock_shared()?;
            if is_current() {
                return Ok(lock);
            }
            lock.unlock()?;
            // Waiting for the lock could mean waiting for whole checks that use the new contents.
            if lock.try_lock().is_err() {
                thread::sleep(Duration::from_millis(20));
                continue;
            }
            if !is_current() {
                // The key goes first and comes last, so a folder that is half made never counts.
                files::write(&key_file, "")
                    .and_then(|()| files::remove_folder(&folder))
                    .context("cannot clear away the last build. Is a check still running?")?;
                files::write_tree(&folder, contents)?;
                files::write(&key_file, &key)?;
            }
            lock.unlock()?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    /// Asks for a value that counts how often it has been computed.
    fn ask(folder: &Path, run: &str, text: &str, lasts: bool, count: &AtomicU32) -> u32 {
        let cache = Cache { folder: folder.into(), tools: String::new(), run: run.into() };
        let files = Files::from([(text.into(), Vec::new())]);
        let stage = crate::pipeline::Stage::in_cache(Some(&cache), "part", "", "", files).unwrap();
        stage.once("value", |_| lasts, || Ok(count.fetch_add(1, Relaxed) + 1)).unwrap()
    }

    #[test]
    fn a_run_computes_each_value_once() {
        let (folder, count) = (tempfile::tempdir().unwrap(), AtomicU32::new(0));
        thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| assert_eq!(ask(folder.path(), "a", "text", false, &count), 1));
            }
        });
        assert_eq!(ask(folder.path(), "b", "text", false, &count), 2);
    }

    #[test]
    fn a_lasting_value_holds_until_the_text_changes() {
        let (folder, count) = (tempfile::tempdir().unwrap(), AtomicU32::new(0));
        let ask = |run, text| ask(folder.path(), run, text, true, &count);
        assert_eq!([ask("a", "old"), ask("b", "old"), ask("b", "new")], [1, 1, 2]);
        assert!(!folder.path().join("part/old").exists());
    }

    /// Unix deletes open files, so this test makes a folder so deep that it runs out of handles.
    #[cfg(unix)]
    #[test]
    fn a_folder_that_cannot_be_emptied_is_not_used() {
        const FOLDER_VAR: &str = "SYNCLAB_TEST_FOLDER";
        if let Some(folder) = std::env::var_os(FOLDER_VAR) {
            let cache = Cache { folder: folder.into(), tools: String::new(), run: String::new() };
            let error = cache.hold("part", &Files::new()).unwrap_err();
            return assert!(error.to_string().contains("cannot clear away"), "{error:#}");
        }
        let (folder, count) = (tempfile::tempdir().unwrap(), AtomicU32::new(0));
        let ask = |text| ask(folder.path(), "run", text, true, &count);
        assert_eq!(ask("old"), 1);
        fs::create_dir_all(folder.path().join("part").join("deep/".repeat(64))).unwrap();
        let mut limited = std::process::Command::new("sh");
        limited
            .args(["-c", r#"ulimit -n 32; exec "$0" "$1" --exact"#])
            .env(FOLDER_VAR, folder.path());
        limited.arg(std::env::current_exe().unwrap()).arg(thread::current().name().unwrap());
        let output = String::from_utf8(limited.output().unwrap().stdout).unwrap();
        assert!(output.contains("1 passed"), "{output}");
        // What is left of the old text's folder is not trusted either.
        assert_eq!(ask("old"), 2);
    }
}
