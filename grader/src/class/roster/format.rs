//! Tells which platform wrote a roster. Where that is in doubt, it asks.

use super::columns::{Sheet, plain};
use anyhow::{Result, bail, ensure};
use clap::ValueEnum;

/// The headings that identify a student to Canvas, in the order that its importer wants.
pub const CANVAS: [&str; 9] = [
    "student",
    "lastname",
    "firstname",
    "id",
    "sisuserid",
    "sisloginid",
    "integrationid",
    "rootaccount",
    "section",
];

/// Whose file a roster is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The export of Canvas's gradebook
    Canvas,
    /// Moodle's grading worksheet. The export of its gradebook is a plain list
    Moodle,
    /// The export of Blackboard's gradebook
    Blackboard,
    /// The export of Brightspace's gradebook
    Brightspace,
    /// Any other CSV file with headings
    Plain,
}

/// How well a file fits a format.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    /// It lacks the platform's usual columns.
    No,
    /// It has them, but so might a list that somebody typed.
    Perhaps,
    /// It also has something that only this platform writes.
    Yes,
}

impl Format {
    /// The format of `sheet`: the one that is `given` if it can fit, or else the only one that does.
    pub(super) fn settle(sheet: &Sheet, given: Option<Self>) -> Result<Self> {
        if let Some(format) = given {
            let has_key = format == Self::Plain || sheet.key(format).is_some();
            let has_grade = format != Self::Moodle || sheet.worksheet_grade().is_some();
            let (name, words) = (format.name(), format.words());
            ensure!(
                has_key && has_grade,
                "`--roster-format {name}` does not fit: it lacks the columns of {words}"
            );
            return Ok(format);
        }
        let those =
            |fit| Vec::from_iter(Self::value_variants().iter().filter(|it| it.fit(sheet) == fit));
        // Any file is perhaps a plain list.
        let (certain, possible) = (those(Fit::Yes), those(Fit::Perhaps));
        let in_doubt = match (&certain[..], &possible[..]) {
            ([format], _) | ([], [format]) => return Ok(**format),
            ([], _) => possible,
            _ => certain,
        };
        let flags =
            Vec::from_iter(in_doubt.iter().map(|it| format!("`--roster-format {}`", it.name())));
        bail!(
            "it can be read in more than one way. Say which is right with {}.",
            flags.join(" or ")
        )
    }

    fn fit(self, sheet: &Sheet) -> Fit {
        let has = |heading| sheet.find(&[heading]).is_some();
        let any = |piece| sheet.headings.iter().any(|heading| heading.contains(piece));
        let (has_the_columns, has_a_sign) = match self {
            Self::Canvas => {
                let has_only_its_own =
                    sheet.headings.iter().all(|it| CANVAS.contains(&&*plain(it)));
                let has_a_sign = sheet.points_possible.is_some()
                    || has("sisuserid")
                    || has("sisloginid")
                    || has("section") && (has_only_its_own || sheet.assignments().next().is_some());
                (
                    has("id")
                        && (has("student") || has("lastname"))
                        && (has("section") || has_a_sign),
                    has_a_sign,
                )
            }
            Self::Moodle => {
                let word = sheet.participant_word();
                let is_named_so = word.is_some_and(|it| {
                    it.starts_with("Participant") || it.starts_with("Teilnehmer")
                });
                let has_maximum = sheet.grade_before_a_maximum().is_some() || has("maximumgrade");
                let has_the_columns = word.is_some()
                    && sheet.worksheet_grade().is_some()
                    && (has_maximum || is_named_so);
                (
                    has_the_columns,
                    is_named_so || has("maximumgrade") || sheet.last_modified().is_some(),
                )
            }
            Self::Blackboard => {
                let has_a_sign = any("[Total Pts:") || has("lastaccess") && has("availability");
                (has("username") && (has_a_sign || has("lastaccess")), has_a_sign)
            }
            Self::Brightspace => {
                (has("orgdefinedid") || has("username") && has("endoflineindicator"), true)
            }
            Self::Plain => (true, false),
        };
        match (has_the_columns, has_a_sign) {
            (false, _) => Fit::No,
            (true, false) => Fit::Perhaps,
            (true, true) => Fit::Yes,
        }
    }

    /// As `--roster-format` takes it.
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Canvas => "a Canvas gradebook",
            Self::Moodle => "a Moodle worksheet",
            Self::Blackboard => "a Blackboard gradebook",
            Self::Brightspace => "a Brightspace gradebook",
            Self::Plain => "a plain list",
        }
    }
}
