//! Joins the ledgers of a class's shards.

use super::folder::{self, Folder};
use super::ledger::{Head, Ledger, Settings};
use super::rules::{RuleArgs, Rules, SettleArgs};
use super::shard::Shard;
use super::store::Store;
use super::time;
use anyhow::{Context, Result, bail, ensure};
use jiff::tz::TimeZone;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The ledger of `out` with those of the finished `shards` added, as if one run had graded them all.
///
/// Nothing is written unless they are all the shards of one class and one course.
pub fn join(
    shards: &[PathBuf],
    out: &Path,
    arguments: &RuleArgs,
    settle: &SettleArgs,
) -> Result<(Folder, Ledger, Rules)> {
    let read = |shard: &PathBuf| {
        let head = Head::read(shard)?.filter(|_| folder::is_finished(shard));
        head.with_context(|| {
            format!("{} holds no finished run of `synclab class`", shard.display())
        })
    };
    let heads = shards.iter().map(read).collect::<Result<Vec<_>>>()?;
    let first = heads.first().context("there is no shard to merge")?;
    ensure_one_class(shards, &heads)?;
    let own = Head::read(out)?.unwrap_or_default().settings;
    let theirs = heads.iter().fold(Settings::default(), |all, head| all.or(head.settings.clone()));
    // The shards say what was graded. The roster and the deadline of `out` stay.
    let course = Settings { roster: None, deadline: None, ..theirs.clone() };
    let rules = Rules::new(course.or(own.clone().or(theirs)), arguments, settle, Some(out))?;
    let everywhere =
        shards.iter().map(PathBuf::as_path).zip(heads.iter().map(|head| &head.settings));
    let everywhere = Vec::from_iter(everywhere);
    if arguments.roster.is_none() && own.roster.is_none() {
        ensure_agreement(&everywhere, "rosters", "--roster", |_, it| {
            Ok(it.roster.clone().map(|file| (file, it.column.clone())))
        })?;
    }
    if arguments.deadline.is_none() {
        let deadline = |folder: &Path, settings: &Settings| {
            let rules = Rules::new(
                Settings { roster: None, column: None, ..settings.clone() },
                &RuleArgs::default(),
                &SettleArgs::default(),
                Some(folder),
            )?;
            Ok(rules.deadline.map(|it| time::show(&it.with_time_zone(TimeZone::UTC))))
        };
        ensure_agreement(
            &[&everywhere[..], &[(out, &own)]].concat(),
            "deadlines",
            "--deadline",
            deadline,
        )?;
    }

    let folder = Folder::claim(out)?;
    let (store, mut ledger) = (folder.store(), folder.ledger()?);
    let copy = |shard: &PathBuf| {
        let ledger = Ledger::read(shard, &store)?;
        ledger.attempts().try_for_each(|attempt| store.copy_from(&Store::of(shard), attempt))?;
        Ok(ledger)
    };
    let ledgers = shards.iter().map(copy).collect::<Result<_>>()?;
    folder.begin()?;
    ledger.head = Head { shard: Shard::WHOLE, ..first.clone() };
    rules.install(&mut ledger);
    ledger.join(ledgers);
    rules.date(&mut ledger, true);
    Ok((folder, ledger, rules))
}

fn ensure_one_class(shards: &[PathBuf], heads: &[Head]) -> Result<()> {
    let (first, mut seen) = (&heads[0], BTreeMap::new());
    for (path, head) in shards.iter().zip(heads) {
        let both = format!("{} and {}", shards[0].display(), path.display());
        ensure!(head.course == first.course, "{both} were graded with different checks or points");
        ensure!(head.class == first.class, "{both} were cut from different lists of students");
        let (ours, theirs) = (first.shard, head.shard);
        ensure!(ours.count == theirs.count, "{both} are shards {ours} and {theirs}");
        if let Some(twin) = seen.insert(theirs.index, path) {
            bail!("{} and {} are both shard {theirs}", twin.display(), path.display());
        }
    }
    if let Some(index) = (1..=first.shard.count).find(|index| !seen.contains_key(index)) {
        bail!("shard {} is missing", Shard { index, ..first.shard });
    }
    Ok(())
}

/// Fails if two of the folders have different values for a setting, which `flag` would settle.
fn ensure_agreement<T: PartialEq>(
    folders: &[(&Path, &Settings)],
    what: &str,
    flag: &str,
    value: impl Fn(&Path, &Settings) -> Result<Option<T>>,
) -> Result<()> {
    let mut first = None::<(&Path, T)>;
    for &(folder, settings) in folders {
        match (value(folder, settings)?, &first) {
            (Some(ours), Some((other, theirs))) if ours != *theirs => {
                bail!(
                    "{} and {} have different {what}. Say which is right with {flag}.",
                    other.display(),
                    folder.display()
                )
            }
            (Some(ours), None) => first = Some((folder, ours)),
            _ => {}
        }
    }
    Ok(())
}
