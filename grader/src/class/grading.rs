//! Gives the ledger's attempts the verdicts that they lack.

use super::attempt::{Attempt, Verdict, Work};
use super::fingerprint::Fingerprints;
use super::store::Store;
use anyhow::{Result, anyhow, bail, ensure};
use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};
use synclab_grader::course::rubric::Part;
use synclab_grader::course::{Points, Selection};
use synclab_grader::files::fingerprint;
use synclab_grader::pipeline::{Grader, Progress, SavedGrades};
use synclab_grader::report::Status;

/// Grades parts into a store.
pub struct Examiner<'a> {
    grader: &'a Grader,
    fingerprints: &'a Fingerprints,
    store: Store,
    saved: SavedGrades<'a>,
    /// For each text of a part, a lock that is held while it is graded.
    locks: Mutex<HashMap<String, Arc<Mutex<()>>>>,
}

impl<'a> Examiner<'a> {
    pub fn new(grader: &'a Grader, fingerprints: &'a Fingerprints, store: Store) -> Result<Self> {
        Ok(Self {
            grader,
            fingerprints,
            store,
            saved: SavedGrades::new(grader)?,
            locks: Mutex::default(),
        })
    }

    /// Grades `parts` of `attempt`. Whatever goes wrong ends up in its faults.
    ///
    /// Gives the folder and the score of each verdict, and whether it is new to this attempt.
    pub fn grade(&self, attempt: &mut Attempt, parts: &[&Part]) -> Vec<(String, Points, bool)> {
        let (work, mut graded) = (self.store.work(attempt), Vec::new());
        for part in parts {
            let name = &part.name;
            let grade = || {
                let was_looked_for =
                    attempt.inventory().is_some_and(|it| it.parts.contains_key(name));
                ensure!(was_looked_for, "it was not read then. Give its batch to `class` again.");
                self.grade_part(work.as_ref().map_err(|why| anyhow!("{why:#}"))?, part)
            };
            match contained(grade) {
                Ok((verdict, score, is_new)) => {
                    graded.push((verdict.folder.clone(), score, is_new));
                    attempt.faults.remove(name);
                    attempt.verdicts.insert(name.clone(), verdict);
                }
                Err(why) => _ = attempt.faults.insert(name.clone(), format!("{why:#}")),
            }
        }
        graded
    }

    /// Each part is saved as soon as it is graded, so an interruption costs only those under way.
    /// A text that another student has handed in too is graded once.
    fn grade_part(&self, work: &Work, part: &Part) -> Result<(Verdict, Points, bool)> {
        let submission = work.submission(&part.name)?;
        let fingerprint =
            fingerprint::short((&part.name, self.saved.fingerprint(part, &submission, false)?));
        // A report may quote the file's path, so each path has a copy of its own.
        let path = work.parts.get(&part.name).and_then(|file| Some(&file.as_ref().ok()?.0));
        let name = format!("{fingerprint}/{}", &fingerprint::short(path)[..12]);
        let folder = self.store.verdict_folder(&name);

        let lock = Arc::clone(
            self.locks
                .lock()
                .expect("nothing panics under it")
                .entry(fingerprint.clone())
                .or_default(),
        );
        let _lock = lock.lock().unwrap_or_else(PoisonError::into_inner);
        let twins = self.store.verdict_folder(&fingerprint).read_dir();
        let is_shared =
            match twins.into_iter().flatten().flatten().next().filter(|_| !folder.exists()) {
                Some(twin) => self.saved.share(&twin.path(), &folder, part, &submission)?,
                None => false,
            };
        let selection = Selection { parts: vec![part.clone()], filtered: false };
        let (report, fresh) =
            self.saved.grade(&folder, &submission, &selection, &Progress::hidden())?;
        if let Some(check) = report.checks().find(|check| check.status == Status::Error) {
            bail!("{}: {}", check.key(), check.message);
        }
        let unchanged = self.fingerprints.still_fit(&self.grader.course, part)?;
        ensure!(unchanged, "the checks were changed during the run");
        let verdict = Verdict {
            folder: name,
            checks: self.fingerprints.checks.get(&part.name).cloned(),
            compiler: Some(self.grader.rustc_version().to_owned()),
            is_hidden: report.hidden,
            is_confined: report.confined,
        };
        Ok((verdict, report.score, is_shared || fresh > 0))
    }
}

/// Makes a panic an error, so that a bug that one submission meets does not stop the class.
pub fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    outcome.unwrap_or_else(|_| Err(anyhow!("the grader panicked")))
}
