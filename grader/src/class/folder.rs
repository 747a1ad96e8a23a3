//! The folder that a class is graded into.
//!
//! `state/` is what runs and merges build on, and the rest is made from that. Whatever a run
//! replaces or removes goes to a folder of its own in `history/`.

use super::ledger::{self, Ledger};
use super::policy;
use super::store::{self, Store};
use anyhow::{Context, Result, bail};
use fs_err as fs;
use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use synclab_grader::files::{self, replace};

pub const GRADES: &str = "grades.csv";
pub const IMPORT: &str = "import.csv";
pub const PROMISES: &str = "promises.csv";
pub const SUMMARY: &str = "summary.html";
pub const FEEDBACK: &str = "feedback.zip";
pub const REPORTS: &str = "reports";
pub const SOURCES: &str = "sources";
pub const ANSWERS: &str = "answers";
/// Everything that a run may replace.
const OUTPUTS: [&str; 8] = [GRADES, IMPORT, PROMISES, SUMMARY, FEEDBACK, REPORTS, SOURCES, ANSWERS];
const EARLIER_GRADES: &str = "grades-before.csv";
const HISTORY: &str = "history";
const LOCK: &str = "state/lock";
/// It exists from the start of a run to its end.
const UNFINISHED: &str = "state/unfinished";

/// An output folder. No other run can use it while this exists.
pub struct Folder {
    root: PathBuf,
    /// This run's folder in `history/`, once it has replaced something.
    history: OnceLock<PathBuf>,
    _lock: File,
}

impl Folder {
    /// Takes `root` for a run, and makes it if need be.
    pub fn claim(root: &Path) -> Result<Self> {
        let exists = |name: &&str| root.join(name).exists();
        // An archive of the folder may have dropped what is empty.
        let is_ours = [LOCK, store::VERDICTS, ledger::FILE].iter().any(exists);
        if let Some(name) = OUTPUTS.into_iter().find(exists).filter(|_| !is_ours) {
            bail!("{} is in the way. Move it, or pick another --out.", root.join(name).display());
        }
        let cannot_write = || format!("cannot write in {}", root.display());
        fs::create_dir_all(root.join(store::VERDICTS)).with_context(cannot_write)?;
        let lock = files::open_lock(&root.join(LOCK)).with_context(cannot_write)?;
        // A disk that has no locks is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            bail!("another run is using {}", root.display());
        }
        Ok(Self { root: root.to_owned(), history: OnceLock::new(), _lock: lock })
    }

    pub(crate) fn store(&self) -> Store {
        Store::of(&self.root)
    }

    /// The ledger as the last run that finished left it.
    pub(crate) fn ledger(&self) -> Result<Ledger> {
        Ledger::read(&self.root, &self.store())
    }

    /// Keeps a copy of the last run's table, if there is one, and gives its path.
    pub(crate) fn keep_table(&self) -> Result<Option<PathBuf>> {
        let Ok(table) = fs::read(self.path(GRADES)) else { return Ok(None) };
        self.put(EARLIER_GRADES, table).map(|()| Some(self.path(EARLIER_GRADES)))
    }

    /// Marks the folder as unfinished, so that no merge takes it.
    pub fn begin(&self) -> Result<()> {
        files::write(&self.path(UNFINISHED), "A run was begun here, and has not finished.\n")
    }

    /// Where this run has put what it replaced, if it has replaced anything.
    pub fn history(&self) -> Option<&Path> {
        self.history.get().map(PathBuf::as_path)
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    /// Writes the file `name`. If it held something else, that goes to the history.
    pub(super) fn put(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
        match fs::read(self.path(&name)) {
            Ok(old) if old == bytes.as_ref() => return Ok(()),
            Ok(old) => self.keep(name.as_ref(), &old)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error.into()),
        }
        replace(&self.path(name), bytes)
    }

    /// Moves the file `name` to the history, if there is such a file.
    pub(super) fn retire(&self, name: impl AsRef<Path>) -> Result<()> {
        if self.path(&name).is_file() {
            self.keep(name.as_ref(), &fs::read(self.path(&name))?)?;
            fs::remove_file(self.path(name))?;
        }
        Ok(())
    }

    fn keep(&self, name: &Path, old: &[u8]) -> Result<()> {
        let history = self.history.get_or_init(|| {
            let runs = self.path(HISTORY).read_dir().into_iter().flatten().flatten();
            let numbers = runs.filter_map(|run| run.file_name().to_str()?.parse::<u64>().ok());
            self.path(HISTORY).join(format!("{:03}", numbers.max().unwrap_or(0) + 1))
        });
        // If this run has replaced it before, the first copy is the one from before the run.
        if history.join(name).exists() { Ok(()) } else { replace(&history.join(name), old) }
    }

    /// Leaves a policy to fill in, if there is none.
    pub(super) fn offer_policy(&self) -> Result<()> {
        let is_there = self.path(policy::FILE).symlink_metadata().is_ok();
        if is_there { Ok(()) } else { self.put(policy::FILE, policy::TEMPLATE) }
    }

    /// Replaces the ledger. This is the one step in which a run takes effect.
    pub(super) fn commit(&self, ledger: &Ledger) -> Result<()> {
        self.put(ledger::FILE, ledger.to_bytes()?)
    }

    /// Marks the folder as finished.
    pub(super) fn close(&self) -> Result<()> {
        match fs::remove_file(self.path(UNFINISHED)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
            _ => Ok(()),
        }
    }
}

/// Whether the folder `root` has had a run, and the last one finished.
pub(super) fn is_finished(root: &Path) -> bool {
    root.join(ledger::FILE).exists() && !root.join(UNFINISHED).exists()
}
