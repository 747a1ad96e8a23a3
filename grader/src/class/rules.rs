//! All that the instructor has said about a class: the roster, the deadline and the policy.

use super::attempt::DatedBy;
use super::ledger::{Head, Ledger, Settings};
use super::policy::{self, Policy};
use super::roster::{Format, Roster};
use super::time::{self, Moment};
use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use clap::{Args, ValueEnum};
use fs_err as fs;
use jiff::Zoned;
use jiff::tz::TimeZone;
use std::path::{Path, PathBuf};

/// The flags that an output folder remembers, so that a late batch needs none of them.
#[derive(Debug, Default, Args)]
pub struct RuleArgs {
    /// Your gradebook's export, or a CSV of the class. It comes back as OUT/import.csv
    #[arg(long, value_name = "FILE")]
    pub roster: Option<PathBuf>,
    /// The roster's column for the grades [default: the one named after synclab]
    #[arg(long, value_name = "HEADING")]
    pub column: Option<String>,
    /// Such as 2027-03-05T23:59:00-05:00. A git clone is graded at its last commit before it
    #[arg(long, value_name = "TIME")]
    pub deadline: Option<String>,
}

/// The flags with which an instructor settles what a run has asked about.
#[derive(Debug, Default, Args)]
pub struct SettleArgs {
    /// Whose file the roster is [default: tell from its columns]
    #[arg(long, value_name = "FORMAT")]
    pub roster_format: Option<Format>,
    /// When this batch was handed in, for the submissions that have no time of their own
    #[arg(long, value_name = "TIME")]
    pub handed_in: Option<String>,
    /// Stop showing the falls in grades that earlier runs have shown
    #[arg(long)]
    pub seen: bool,
}

/// What turns the automatic scores into final grades.
#[derive(Default)]
pub struct Rules {
    pub(crate) settings: Settings,
    pub(super) roster: Option<Roster>,
    pub(super) policy: Policy,
    pub(super) deadline: Option<Zoned>,
    /// Whether this run was given the roster, which may then date this run's files.
    is_roster_new: bool,
    handed_in: Option<Zoned>,
    is_seen: bool,
}

impl Rules {
    /// Reads the files that `arguments` name. The rest comes from the first of `folders` that has it.
    pub fn read(arguments: &RuleArgs, folders: &[&Path]) -> Result<Self> {
        let mut settings = Settings::default();
        for folder in folders {
            settings = settings.or(Head::read(folder)?.unwrap_or_default().settings);
        }
        Self::new(settings, arguments, &SettleArgs::default(), folders.first().copied())
    }

    /// The remembered `settings` as the flags change them, with the policy in the folder `out`.
    pub(crate) fn new(
        mut settings: Settings,
        arguments: &RuleArgs,
        settle: &SettleArgs,
        out: Option<&Path>,
    ) -> Result<Self> {
        let policy = out.map(|out| out.join(policy::FILE)).filter(|file| file.exists());
        let policy = policy.map(|file| Policy::read(&file)).transpose()?.unwrap_or_default();

        // Whichever of the flag and the policy was set last holds, for every later run.
        let parse = |text: &String| time::parse(text, &TimeZone::system());
        if let Some(given) =
            arguments.deadline.as_ref().map(parse).transpose().context("--deadline")?
        {
            settings.deadline = Some(given.to_string());
            settings.overruled_deadline.clone_from(&policy.deadline);
        } else if policy.deadline.is_some() && policy.deadline != settings.overruled_deadline {
            (settings.deadline, settings.overruled_deadline) = (None, None);
        }
        let deadline =
            settings.deadline.as_ref().or(policy.deadline.as_ref()).map(parse).transpose()?;

        settings.column = arguments.column.clone().or(settings.column);
        let roster = read_roster(&mut settings, arguments.roster.as_deref(), settle.roster_format)?;
        ensure!(roster.is_some() || settings.column.is_none(), "--column needs --roster");
        ensure!(
            roster.is_some() || settle.roster_format.is_none(),
            "--roster-format needs --roster"
        );
        let (is_roster_new, is_seen) = (arguments.roster.is_some(), settle.seen);
        let rules =
            Self { settings, roster, policy, deadline, is_roster_new, handed_in: None, is_seen };
        let handed_in = settle.handed_in.as_ref().map(|text| {
            // The end of a day is just after a deadline at 23:59.
            ensure!(text.contains(':'), "`{text}` needs a time of day");
            time::parse(text, &rules.zone())
        });
        Ok(Self { handed_in: handed_in.transpose().context("--handed-in")?, ..rules })
    }

    /// Whether there is a roster, and so an `import.csv`.
    pub fn has_roster(&self) -> bool {
        self.roster.is_some()
    }

    /// What a run will go by, a sentence a line.
    pub fn describe(&self) -> Vec<String> {
        let deadline =
            self.deadline.as_ref().map(|it| format!("The deadline is {}.", time::show(it)));
        let handed_in = self.handed_in.as_ref().map(|it| {
            format!(
                "This batch came at {}. Files that have had an earlier time keep it too. To correct this \
                 one, give --handed-in with no submissions.",
                time::show(it)
            )
        });
        self.roster.iter().map(Roster::describe).chain(deadline).chain(handed_in).collect()
    }

    /// Says so if the policy has a deadline that is not the one in force.
    pub(super) fn deadline_warning(&self) -> Option<String> {
        let own = time::parse(self.policy.deadline.as_ref()?, &TimeZone::system()).ok()?;
        let in_force = self.deadline.as_ref().filter(|it| it.timestamp() != own.timestamp())?;
        Some(format!(
            "policy.toml has the deadline {}, but --deadline has replaced it with {}. Change or remove that line.",
            time::show(&own),
            time::show(in_force)
        ))
    }

    /// The zone of every time that names none.
    pub(super) fn zone(&self) -> TimeZone {
        self.deadline.as_ref().map_or_else(TimeZone::system, |it| it.time_zone().clone())
    }

    /// Puts these settings in `ledger`, before a batch is added to it.
    pub(super) fn install(&self, ledger: &mut Ledger) {
        ledger.head.settings = self.settings.clone();
        if self.is_seen {
            ledger.past_grades.values_mut().for_each(|grade| grade.highest = grade.last);
        }
    }

    /// Dates the attempts that came without a time, by what this run was given.
    pub(super) fn date(&self, ledger: &mut Ledger, has_a_batch: bool) {
        if let Some(roster) = self.roster.as_ref().filter(|_| self.is_roster_new) {
            ledger.date(DatedBy::Worksheet, has_a_batch, |attempt| roster.time_of(attempt));
        }
        if let Some(time) = self.handed_in.as_ref().map(|it| Moment::Exact(it.timestamp())) {
            if !has_a_batch {
                ledger.correct_the_time(time);
            }
            ledger.date(DatedBy::Instructor(ledger.batches), has_a_batch, |_| Some(time));
        }
    }
}

/// The roster in `file`, or else the remembered one. It is remembered in its turn.
fn read_roster(
    settings: &mut Settings,
    file: Option<&Path>,
    format: Option<Format>,
) -> Result<Option<Roster>> {
    let remembered = settings.roster_format.as_ref().and_then(|it| Format::from_str(it, true).ok());
    let given = file.map(fs::read).transpose()?.map(|bytes| BASE64_STANDARD.encode(bytes));
    let is_another = given.is_some() && given != settings.roster;
    settings.roster = given.or(settings.roster.take());
    let Some(bytes) = settings.roster.as_ref().map(|it| BASE64_STANDARD.decode(it)).transpose()?
    else {
        return Ok(None);
    };
    let parse = |format| Roster::parse(&bytes, format, settings.column.as_deref());
    // What was said of the last roster holds for another only if that is in doubt too.
    let roster = match format {
        None if is_another => parse(None).or_else(|doubt| parse(remembered).map_err(|_| doubt)),
        _ => parse(format.or(remembered)),
    };
    let name = file.map_or("that was given before".to_owned(), |it| it.display().to_string());
    let roster = roster.with_context(|| format!("the roster {name}"))?;
    let was_said = format.is_some() || remembered == Some(roster.format);
    settings.roster_format = was_said.then(|| roster.format.name());
    Ok(Some(roster))
}
