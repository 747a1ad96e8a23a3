//! The texts and verdicts that the ledger refers to.
//!
//! Each is named after what it holds or what it was made from, and is never changed. So a run can
//! fill the store as it goes: until it writes the ledger, no grade has moved.

use super::attempt::{Attempt, Verdict, Work};
use anyhow::{Context, Result, ensure};
use fs_err as fs;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use synclab_grader::files::{self, fingerprint};
use synclab_grader::report::{PartReport, Searches};

const WORK: &str = "state/work";
pub const VERDICTS: &str = "state/parts";

/// The store of one output folder.
pub struct Store(PathBuf);

/// What we use of a file that `SavedGrades` wrote.
#[derive(Serialize, Deserialize)]
struct Saved<T> {
    report: T,
}

impl Store {
    pub fn of(root: &Path) -> Self {
        Self(root.to_owned())
    }

    /// Keeps `work`, and gives the name under which it is kept.
    pub fn put_work(&self, work: &Work) -> Result<String> {
        let name = fingerprint::short(work);
        files::store(&self.0.join(work_file(&name)?), work).map(|()| name)
    }

    pub fn work(&self, attempt: &Attempt) -> Result<Work> {
        let inventory = attempt.inventory().context("its files were not read")?;
        files::load(&self.0.join(work_file(&inventory.file)?))
    }

    /// Where the verdict that has this [`Verdict::folder`] is.
    pub fn verdict_folder(&self, folder: &str) -> PathBuf {
        self.0.join(VERDICTS).join(folder)
    }

    /// Keeps a report that was not made here, and gives its [`Verdict::folder`].
    pub fn put_report(&self, report: &PartReport) -> Result<String> {
        let folder = fingerprint::short(report);
        let file = self.0.join(report_file(&folder, &report.name)?);
        files::store(&file, Saved { report }).map(|()| folder)
    }

    pub fn report(&self, verdict: &Verdict, part: &str) -> Result<PartReport> {
        let Saved { report } = files::load(&self.0.join(report_file(&verdict.folder, part)?))?;
        Ok(report)
    }

    /// How far the checks behind `verdict` searched. An earlier release's verdicts do not say.
    pub fn searches(&self, verdict: &Verdict, part: &str) -> Result<Searches> {
        #[derive(Deserialize)]
        struct Beside {
            #[serde(default)]
            searches: Searches,
        }
        let Beside { searches } = files::load(&self.0.join(report_file(&verdict.folder, part)?))?;
        Ok(searches)
    }

    /// Copies from `other` what `attempt` refers to.
    pub fn copy_from(&self, other: &Self, attempt: &Attempt) -> Result<()> {
        let work = attempt.inventory().map(|inventory| work_file(&inventory.file));
        let reports = attempt.verdicts.iter().map(|(part, it)| report_file(&it.folder, part));
        for name in work.into_iter().chain(reports) {
            let name = name?;
            if !self.0.join(&name).exists() {
                files::replace(&self.0.join(&name), fs::read(other.0.join(&name))?)?;
            }
        }
        Ok(())
    }
}

fn work_file(name: &str) -> Result<String> {
    Ok(format!("{WORK}/{}.json", checked(name)?))
}

fn report_file(folder: &str, part: &str) -> Result<String> {
    folder.split('/').try_for_each(|name| checked(name).map(drop))?;
    Ok(format!("{VERDICTS}/{folder}/{}.json", checked(part)?))
}

/// `name`, if it cannot lead out of the folder that it is in. A shard comes from another machine.
pub fn checked(name: &str) -> Result<&str> {
    ensure!(!name.contains(['/', '\\', '.', ':']), "the results are damaged: `{name}` is no name");
    Ok(name)
}
