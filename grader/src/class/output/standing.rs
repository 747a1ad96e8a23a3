//! Says why a part earned nothing, when the reason is not that its checks failed.

use synclab_grader::course::rubric::Part;
use synclab_grader::render::clipped;
use synclab_grader::report::{Cause, PartReport};
use synclab_verdict as verdict;

/// Why a part's checks could not judge it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    NoFile,
    NotStarted,
    /// Its file cannot be used, or does what the rules forbid.
    Refused,
    DoesNotCompile,
}

impl Standing {
    pub const ALL: [Self; 4] =
        [Self::NoFile, Self::NotStarted, Self::Refused, Self::DoesNotCompile];

    /// The standing of `part`, with the start of the reason if the instructor should look at it.
    pub fn of(part: &PartReport) -> Option<(Self, Option<String>)> {
        let has = |cause| part.checks.iter().find(|check| check.cause == Some(cause));
        if let Some(check) = has(Cause::Found(verdict::Cause::Refused)) {
            let why = check.failure.as_ref().map_or(&check.message, |failure| &failure.summary);
            Some((Self::Refused, Some(clipped(why, 400))))
        } else if let Some(check) = has(Cause::DoesNotCompile) {
            let error = check.message.lines().find(|line| line.starts_with("error"));
            Some((Self::DoesNotCompile, Some(clipped(error.unwrap_or(&check.message), 200))))
        } else if part.is_not_started() {
            Some((if part.source.is_some() { Self::NotStarted } else { Self::NoFile }, None))
        } else {
            None
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::NoFile => "no file",
            Self::NotStarted => "not started",
            Self::Refused => "refused",
            Self::DoesNotCompile => "does not compile",
        }
    }
}

/// Notes on the `standings` of `parts`, such as `Not started: mcs, rcu.`
pub fn summarize(parts: &[Part], standings: &[Option<Standing>]) -> Vec<String> {
    let list = |(wanted, heading)| {
        let parts = parts.iter().zip(standings).filter(|(_, it)| **it == Some(wanted));
        let parts = Vec::from_iter(parts.map(|(part, _)| part.name.as_str()));
        (!parts.is_empty()).then(|| format!("{heading}: {}.", parts.join(", ")))
    };
    let lists =
        [(Standing::NoFile, "No file was found for"), (Standing::NotStarted, "Not started")];
    lists.into_iter().filter_map(list).collect()
}
