//! Lets the processes of a test run share builds and results. `synclab grade` never uses this.
//!
//! Each part has one folder, which holds its stage for the last text that was seen. So the cache
//! does not grow. File locks keep the processes apart, and end with the process that held them.

use crate::files::{self, open_lock};
use anyhow::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

/// The cache, as one test run sees it.
pub struct Cache {
    /// Where it is.
    pub folder: PathBuf,
    /// Tells apart every grader, compiler, kit and set of flags.
    pub tools: String,
    /// Tells this run from every other.
    pub run: String,
}

/// One part's folder, which stays as it is until this drops.
pub struct Entry {
    pub folder: PathBuf,
    run: String,
    _in_use: File,
}

impl Cache {
    /// The folder of `part`. If it was made from other `contents`, it is emptied and `fill`ed.
    pub fn entry(
        &self,
        part: &str,
        contents: impl Hash,
        fill: impl Fn(&Path) -> Result<()>,
    ) -> Result<Entry> {
        let mut hasher = DefaultHasher::new();
        (&self.tools, contents).hash(&mut hasher);
        let key = hasher.finish().to_string();

        let folder = self.folder.join(part);
        let key_file = folder.join("key");
        let is_current = || fs::read_to_string(&key_file).is_ok_and(|found| found == key);
        let lock = open_lock(&folder.with_extension("lock"))?;
        loop {
            lock.lock_shared()?;
            if is_current() {
                return Ok(Entry { folder, run: self.run.clone(), _in_use: lock });
            }
            lock.unlock()?;
            // Waiting for the lock could mean waiting for whole checks that use the new contents.
            if lock.try_lock().is_err() {
                thread::sleep(Duration::from_millis(20));
                continue;
            }
            if !is_current() {
                // The key goes first and comes last, so a folder that is half made has none.
                let _ = fs::remove_file(&key_file).and(fs::remove_dir_all(&folder));
                fill(&folder)?;
                files::write(&key_file, &key)?;
            }
            lock.unlock()?;
        }
    }
}

impl Entry {
    /// What `compute` gives. In one run, only the first process to ask for `name` calls it, and the
    /// others wait. A value that `lasts` serves later runs too.
    pub fn once<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        lasts: impl Fn(&T) -> bool,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let file = self.folder.join(name.replace("::", "-")).with_extension("saved");
        let lock = open_lock(&file.with_extension("lock"))?;
        lock.lock()?;
        let holds = |(run, value): &(String, T)| *run == self.run || lasts(value);
        if let Some((_, value)) = files::read_json(&file).ok().filter(holds) {
            return Ok(value);
        }
        let value = compute()?;
        files::write(&file, serde_json::to_vec(&(&self.run, &value))?)?;
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    /// Asks for a value that counts how often it has been computed.
    fn ask(folder: &Path, run: &str, text: &str, lasts: bool, count: &AtomicU32) -> u32 {
        let cache = Cache { folder: folder.into(), tools: String::new(), run: run.into() };
        let fill = |at: &Path| files::write(&at.join(text), "");
        let entry = cache.entry("part", text, fill).unwrap();
        entry.once("value", |_| lasts, || Ok(count.fetch_add(1, Relaxed) + 1)).unwrap()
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
}
