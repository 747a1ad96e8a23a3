//! Right and wrong designs, and what the grader must say of each.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::grader::{Check, Grade};
use crate::{catalogue_dir, read, read_toml, root};

/// One way to write a part. `catalogue/README.md` describes the fields.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Design {
    /// The part that it implements.
    #[serde(skip)]
    pub part: String,
    /// The part's file, with all edits made.
    #[serde(skip)]
    pub source: String,
    /// Unique within the part.
    pub name: String,
    /// What sets it apart.
    pub about: String,
    /// The promise that it breaks, if it is wrong.
    pub breaks: Option<String>,
    /// The checks that must fail.
    #[serde(default)]
    pub fails: Vec<String>,
    cause: Option<String>,
    /// Whether every other check must pass.
    #[serde(default)]
    pub only: bool,
    /// How much of its part's points it must earn.
    pub share: Option<Band>,
    /// The design that it is an edit of.
    pub base: Option<String>,
    #[serde(default)]
    edits: Vec<Edit>,
}

/// The least and the most of a part's points, from 0 to 1.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    min: Option<f64>,
    max: Option<f64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    old: String,
    new: String,
    #[serde(default)]
    all: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Listing {
    design: Vec<Design>,
}

/// The parts that have a folder in the catalogue, by name.
pub fn parts() -> Result<Vec<String>> {
    let mut parts = Vec::new();
    for entry in fs::read_dir(catalogue_dir()).context("cannot list the catalogue")? {
        let entry = entry?;
        if entry.path().is_dir() {
            parts.push(entry.file_name().to_string_lossy().into_owned());
        }
    }
    parts.sort();
    Ok(parts)
}

/// Every design, with each part's reference solution ahead of its others.
pub fn all() -> Result<Vec<Design>> {
    let mut designs = Vec::new();
    for part in parts()? {
        designs.push(Design::solution(&part)?);
        designs.extend(load(&catalogue_dir().join(&part), &part)?);
    }
    Ok(designs)
}

/// The designs that `dir` lists for `part`: in `designs.toml`, then in its other listings by name.
pub fn load(dir: &Path, part: &str) -> Result<Vec<Design>> {
    load_after(Vec::new(), dir, part)
}

/// The right designs, and the edits of those that the folders in `dir` list.
pub fn edits_in(dir: &Path) -> Result<Vec<Design>> {
    ensure!(dir.is_dir(), "{} is no folder", dir.display());
    let (all, mut designs) = (all()?, Vec::new());
    for part in parts()?.iter().filter(|part| dir.join(part).is_dir()) {
        let right = all.iter().filter(|it| it.part == *part && it.is_right()).cloned().collect();
        designs.extend(load_after(right, &dir.join(part), part)?);
    }
    Ok(designs)
}

fn load_after(mut designs: Vec<Design>, dir: &Path, part: &str) -> Result<Vec<Design>> {
    let entries = fs::read_dir(dir).with_context(|| format!("cannot list {}", dir.display()))?;
    let mut listings = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    listings.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    listings.sort_by_key(|path| (!path.ends_with("designs.toml"), path.clone()));

    for listing in listings {
        for mut design in read_toml::<Listing>(&listing)?.design {
            design.part = part.to_owned();
            design.source = design.assemble(dir, &designs).with_context(|| design.id())?;
            designs.push(design);
        }
    }
    Ok(designs)
}

impl Design {
    /// The reference solution of `part`.
    pub fn solution(part: &str) -> Result<Self> {
        Ok(Self {
            part: part.to_owned(),
            source: read(&root().join(solution_path(part)))?,
            name: "solution".to_owned(),
            about: "The reference solution.".to_owned(),
            ..Self::default()
        })
    }

    /// `<part>/<name>`.
    pub fn id(&self) -> String {
        format!("{}/{}", self.part, self.name)
    }

    /// Whether it keeps every promise.
    pub fn is_right(&self) -> bool {
        self.breaks.is_none()
    }

    /// Whether the checks that it lists are not enough to judge it by.
    pub fn needs_a_whole_grade(&self) -> bool {
        self.only || self.share.is_some()
    }

    /// Whether `filter` is its part, its name, or the start of its [`id`](Self::id) up to a `*`.
    pub fn matches(&self, filter: &str) -> bool {
        match filter.strip_suffix('*') {
            Some(start) => self.id().starts_with(start),
            None => [&self.part, &self.name, &self.id()].iter().any(|name| *name == filter),
        }
    }

    /// How `grade` differs from what this design should get.
    pub fn mismatches(&self, grade: &Grade) -> Vec<String> {
        if let Some(flaw) =
            grade.flaw_beside(self.source.contains("todo!(").then_some("not_started"))
        {
            return vec![flaw];
        }
        match &self.breaks {
            None if grade.is_full() => Vec::new(),
            None => vec!["a right design lost points".to_owned()],
            Some(promise) if grade.is_full() => vec![format!("full marks, but breaks: {promise}")],
            Some(_) => self.unmet_expectations(grade),
        }
    }

    fn unmet_expectations(&self, grade: &Grade) -> Vec<String> {
        let mut unmet = Vec::new();
        for name in &self.fails {
            match grade.checks.iter().find(|check| check.key() == name) {
                Some(check) if check.failed() => {}
                Some(check) => unmet.push(format!("{name} must fail, but is {}", check.status)),
                None => unmet.push(format!("the rubric has no check {name}")),
            }
        }
        if let Some(cause) = &self.cause {
            let first = self.fails.first();
            let mut failures = grade.failures().filter(|it| first.is_none_or(|f| f == it.key()));
            if !failures.any(|check| check.cause.as_ref() == Some(cause)) {
                let check = first.map_or("some check", String::as_str);
                unmet.push(format!("{check} must report {cause}"));
            }
        }
        let is_listed = |check: &&Check| self.fails.iter().any(|name| name == check.key());
        let closes_the_gate = grade.checks.iter().filter(is_listed).any(|check| check.safety);
        let is_lost =
            |check: &&Check| if closes_the_gate { check.failed() } else { !check.passed() };
        let lost = grade.checks.iter().filter(is_lost).count();
        let allowed = self.fails.len().max(1);
        if self.only && lost > allowed {
            unmet.push(format!("{lost} checks lost their points, but only {allowed} may"));
        }
        if let Some(Band { min, max }) = self.share {
            let (share, band) = (grade.score / grade.max, min.unwrap_or(0.0)..=max.unwrap_or(1.0));
            if !band.contains(&share) {
                unmet.push(format!("it earns {share:.3} of its part, outside {band:?}"));
            }
        }
        unmet
    }

    fn assemble(&self, dir: &Path, earlier: &[Self]) -> Result<String> {
        let named = |name: &str| earlier.iter().find(|design| design.name == name);
        ensure!(named(&self.name).is_none() && self.name != "solution", "the name is taken");
        let expects_failure =
            !self.fails.is_empty() || self.cause.is_some() || self.needs_a_whole_grade();
        ensure!(!(self.is_right() && expects_failure), "`breaks` must say which promise fails");
        let source = match &self.base {
            None => read(&dir.join(format!("{}.rs", self.name)))?,
            Some(_) if self.edits.is_empty() => bail!("it has a `base` but no `edits`"),
            Some(base) => match named(base) {
                Some(base) => base.source.clone(),
                None => bail!("its base, `{base}`, must be listed before it"),
            },
        };
        self.edits.iter().try_fold(source, |source, edit| edit.apply(&source))
    }
}

impl Edit {
    fn apply(&self, source: &str) -> Result<String> {
        match source.matches(&self.old).count() {
            0 => bail!("`{}` does not occur", self.old),
            count if count > 1 && !self.all => {
                bail!("`{}` occurs {count} times: lengthen it, or set `all = true`", self.old)
            }
            _ => Ok(source.replace(&self.old, &self.new)),
        }
    }
}

/// Where the reference solution of `part` is, from the root.
pub fn solution_path(part: &str) -> String {
    format!("solution/src/{part}.rs")
}
