//! The remedies for common compile errors, which a course keeps beside its checks.

use super::diagnostics::Diagnostic;
use crate::course::layout::{self, COMMON};
use crate::pipeline::Stage;
use serde::Deserialize;

/// The contents of `slips.toml`, which explains its own fields.
#[derive(Default, Deserialize)]
pub struct Slips {
    slip: Vec<Slip>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Slip {
    codes: Vec<String>,
    at: Vec<String>,
    says: Vec<String>,
    note: Vec<String>,
    in_a_check: bool,
    remedy: String,
}

impl Slips {
    /// There are none if the file is missing or broken: advice must never hold up a grade.
    pub fn read(stage: &Stage) -> Self {
        let file = stage.path().join(layout::checks_folder(COMMON)).join("slips.toml");
        toml::from_slice(&std::fs::read(file).unwrap_or_default()).unwrap_or_default()
    }

    /// The remedy for `error`, which the compiler found while it built `part`.
    pub fn remedy(&self, error: &Diagnostic, part: &str) -> Option<String> {
        let has = |list: &[String], fits: &dyn Fn(&str) -> bool| {
            list.is_empty() || list.iter().any(|words| fits(words))
        };
        let slip = self.slip.iter().find(|slip| {
            (!slip.in_a_check || error.is_in_a_check(part))
                && has(&slip.codes, &|code| error.code() == code)
                && has(&slip.at, &|code| error.underlined() == code)
                && has(&slip.says, &|words| error.message.contains(words))
                && has(&slip.note, &|words| error.notes_in(part).any(|it| it.contains(words)))
        });
        slip.map(|slip| slip.remedy.clone())
    }
}
