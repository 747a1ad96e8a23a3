//! Which of a rubric's checks to run.

use super::rubric::{Part, Rubric};
use anyhow::{Result, bail, ensure};

/// Some of a rubric's parts, each with some of its checks.
#[derive(Clone, Debug)]
pub struct Selection {
    /// The parts, in the rubric's order. None is without checks.
    pub parts: Vec<Part>,
    /// Whether checks were picked by name. Those run whatever the safety checks say.
    pub filtered: bool,
}

impl Selection {
    /// The checks in one of `parts` whose names contain one of `checks`. An empty list means all.
    pub fn new(rubric: &Rubric, parts: &[String], checks: &[String]) -> Result<Self> {
        let path = rubric.path.display();
        ensure!(rubric.enabled().next().is_some(), "{path} has no part that is switched on");
        for name in parts {
            let Some(part) = rubric.parts.iter().find(|part| part.name == *name) else {
                let known: Vec<_> = rubric.enabled().map(|part| part.name.as_str()).collect();
                bail!("unknown part `{name}`. The parts are {}.", known.join(", "));
            };
            if !part.enabled {
                return Err(rubric.mistake(part.line, format!("`{name}` is switched off")));
            }
        }
        let is_wanted = |part: &&Part| parts.is_empty() || parts.contains(&part.name);
        let mut parts: Vec<_> = rubric.enabled().filter(is_wanted).cloned().collect();

        for text in checks {
            let mut all = parts.iter().flat_map(|part| &part.checks);
            let found = all.any(|check| check.name.contains(text));
            ensure!(found, "no check to grade has `{text}` in its name. {path} lists them.");
        }
        let filtered = !checks.is_empty();
        if filtered {
            for part in &mut parts {
                part.checks.retain(|check| checks.iter().any(|text| check.name.contains(text)));
            }
            parts.retain(|part| !part.checks.is_empty());
        }
        Ok(Self { parts, filtered })
    }

    /// This selection, less the parts that are not in `names`.
    pub fn only(&self, names: &[&str]) -> Self {
        let parts = self.parts.iter().filter(|part| names.contains(&part.name.as_str()));
        Self { parts: parts.cloned().collect(), filtered: self.filtered }
    }

    /// The names of the parts.
    pub fn names(&self) -> Vec<&str> {
        self.parts.iter().map(|part| part.name.as_str()).collect()
    }
}
