//! A class for other programs to grade, step by step. The commands do not go through this.

use super::attempt::Attempt;
use super::fingerprint::Fingerprints;
use super::folder::Folder;
use super::gradebook::{Gradebook, Inputs};
use super::intake::Export;
use super::ledger::{Ledger, Scores, upgrade};
use super::marks::Marks;
use super::output::{self, Promise};
use super::rows::{Origin, Row, ScoreTable};
use super::rules::{RuleArgs, Rules, SettleArgs};
use super::run::{Batch, Graded, Run};
use super::shard::Shard;
use anyhow::Result;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use synclab_grader::course::{Points, Selection};
use synclab_grader::pipeline::Grader;

/// One run over a class.
pub struct Class<'a> {
    grader: &'a Grader,
    selection: &'a Selection,
    folder: &'a Folder,
    fingerprints: Fingerprints,
    rules: Option<&'a Rules>,
    earlier: Option<&'a ScoreTable>,
    /// The parts whose earlier grades stand, where a student has them.
    left_alone: Vec<&'a str>,
}

/// A student who has been dealt with.
pub struct Done<'a> {
    /// The result.
    pub row: &'a Row,
    /// How many of the parts were graded now, and not by an earlier run.
    pub fresh_parts: usize,
    /// How many students are done, counting this one.
    pub count: usize,
    /// How many there are.
    pub total: usize,
}

impl<'a> Class<'a> {
    /// A run that keeps its results in `folder`, and uses those that it finds there.
    pub fn new(grader: &'a Grader, selection: &'a Selection, folder: &'a Folder) -> Result<Self> {
        let fingerprints = Fingerprints::new(&grader.course, selection)?;
        Ok(Self {
            grader,
            selection,
            folder,
            fingerprints,
            rules: None,
            earlier: None,
            left_alone: Vec::new(),
        })
    }

    /// Goes by `rules`, in place of those that the folder remembers.
    pub fn by_rules(self, rules: &'a Rules) -> Self {
        Self { rules: Some(rules), ..self }
    }

    /// Keeps the students of `earlier` who are not in this run, and everybody's grades for the
    /// parts in `left_alone`.
    pub fn adding_to(self, earlier: Option<&'a ScoreTable>, left_alone: Vec<&'a str>) -> Self {
        Self { earlier, left_alone, ..self }
    }

    /// Grades the students of `shard`, and writes the results.
    ///
    /// Whatever goes wrong ends up in the rows of the students whom it touches.
    pub fn grade(&self, roster: &Export, shard: Shard, tell: impl Fn(Done) + Sync) -> ScoreTable {
        self.try_to_grade(roster, shard, tell).unwrap_or_else(|why| {
            let parts = Vec::from_iter(self.selection.names().into_iter().map(String::from));
            let row = |attempt| Row {
                notes: vec![format!("{why:#}")],
                ..row(&attempt, vec![None; parts.len()])
            };
            let rows =
                shard.pick(&roster.entries).map(|entry| row(entry.blank_attempt())).collect();
            let max = self.selection.parts.iter().map(Scores::max_of).sum();
            let (course, roster, checks, ignored) = Default::default();
            ScoreTable { course, roster, shard, parts, max, rows, checks, ignored }
        })
    }

    fn try_to_grade(
        &self,
        export: &Export,
        shard: Shard,
        tell: impl Fn(Done) + Sync,
    ) -> Result<ScoreTable> {
        let Self { grader, selection, folder, fingerprints, .. } = self;
        let remembered = self.rules.is_none().then(|| folder.rules()).transpose()?;
        let rules = self.rules.or(remembered.as_ref()).expect("it has one or the other");
        let mut ledger = folder.ledger_of(self.earlier.map_or(&[], |table| &table.rows))?;
        let run = Run { folder, course: &grader.course, selection, fingerprints, rules };
        run.take_in(&mut ledger, Some(&Batch { export, path: String::new(), shard }))?;
        let given = shard.pick(&export.entries).map(|entry| entry.id.as_str()).collect();
        let asked = Vec::from_iter(
            selection.names().into_iter().filter(|it| !self.left_alone.contains(it)),
        );
        let plan = run.plan(&ledger, &given, &asked)?;
        run.grade(
            &mut ledger,
            &plan,
            grader,
            |Graded { attempt, parts, fresh_parts, count, total }| {
                tell(Done { row: &row(attempt, parts), fresh_parts, count, total });
            },
        )?;
        output::write(folder, &mut ledger, rules)?;
        folder.table_of(&ledger)
    }
}

/// Copies the finished `shards` into the folder `out`, as if one run had graded them all.
///
/// Students that `out` has already, and the shards do not, are kept. Nothing is written unless
/// they are all the shards of one class and one course.
pub fn merge(shards: &[PathBuf], out: &Path) -> Result<(Folder, ScoreTable)> {
    let (folder, mut ledger, rules) =
        super::merge::join(shards, out, &RuleArgs::default(), &SettleArgs::default())?;
    output::write(&folder, &mut ledger, &rules)?;
    let table = folder.table_of(&ledger)?;
    Ok((folder, table))
}

impl Folder {
    /// The results of the last run here that finished.
    pub fn earlier(&self) -> Result<Option<ScoreTable>> {
        let ledger = self.ledger()?;
        (ledger.batches > 0).then(|| self.table_of(&ledger)).transpose()
    }

    /// Keeps a copy of the last run's grades, and gives its path, if a run over just these
    /// `students` and `parts` would drop some of them.
    pub fn keep_grades(&self, students: &HashSet<&str>, parts: &[&str]) -> Result<Option<PathBuf>> {
        let is_wider = self.ledger().is_ok_and(|ledger| {
            ledger.submissions.keys().any(|id| !students.contains(&**id))
                || ledger
                    .head
                    .settings
                    .parts()
                    .iter()
                    .flatten()
                    .any(|it| !parts.contains(&&*it.name))
        });
        if is_wider { self.keep_table() } else { Ok(None) }
    }

    /// Writes the tables and the summary for the submissions in `book`, and gives the promises that
    /// were broken.
    pub fn finish(&self, book: &ScoreTable) -> Result<Vec<Promise>> {
        Ok(output::write(self, &mut self.ledger_of(&book.rows)?, &self.rules()?)?.promises)
    }

    fn rules(&self) -> Result<Rules> {
        Rules::read(&RuleArgs::default(), &[&self.path("")])
    }

    /// The ledger, with the submissions of `rows` and no others.
    fn ledger_of(&self, rows: &[Row]) -> Result<Ledger> {
        let mut ledger = self.ledger()?;
        let ids = HashSet::<_>::from_iter(rows.iter().map(|row| &row.id));
        let kept = ledger.attempts().filter(|it| ids.contains(&it.sender.id));
        let kept = HashSet::<_>::from_iter(kept.map(|it| it.sender.identity().to_owned()));
        ledger
            .submissions
            .retain(|_, all| all.iter().any(|it| kept.contains(it.sender.identity())));
        for row in rows {
            if !ledger.submissions.contains_key(&row.id) {
                upgrade::add_row(&mut ledger, &self.path(""), &self.store(), row)?;
            }
        }
        Ok(ledger)
    }

    /// A row for each submission in `ledger`, from the attempt that counts.
    fn table_of(&self, ledger: &Ledger) -> Result<ScoreTable> {
        let scores = &Scores::read(ledger, &self.store())?;
        let mut rules = self.rules()?;
        rules.roster = None;
        let marks = &Marks::in_policy(&rules.policy, &ledger.questions())?;
        let book = Gradebook::compute(Inputs { ledger, scores, rules: &rules, marks });
        let attempts = book.lines.iter().filter_map(|line| line.attempt);
        let rows = attempts
            .map(|it| row(it, scores.parts.iter().map(|part| scores.of_part(it, part)).collect()));
        let mut rows = Vec::from_iter(rows);
        rows.sort_by(|one, other| one.id.cmp(&other.id));
        Ok(ScoreTable {
            course: ledger.head.course.clone(),
            roster: ledger.head.class.clone(),
            shard: ledger.head.shard,
            parts: scores.parts.iter().map(|part| part.name.clone()).collect(),
            max: scores.max(),
            rows,
            checks: ledger.head.checks.clone(),
            ignored: ledger.strays.values().flatten().cloned().collect(),
        })
    }
}

impl Rules {
    /// Leaves in `folder` what the next run needs, and a policy to fill in if there is none.
    pub fn remember(&self, folder: &Folder) -> Result<()> {
        let mut ledger = folder.ledger()?;
        let course =
            super::ledger::Settings { roster: None, deadline: None, ..ledger.head.settings };
        ledger.head.settings = course.or(self.settings.clone());
        self.date(&mut ledger, false);
        folder.offer_policy()?;
        folder.commit(&ledger)
    }
}

fn row(attempt: &Attempt, parts: Vec<Option<Points>>) -> Row {
    let sender = attempt.sender.clone();
    let origin = Origin {
        layout: sender.layout,
        is_group: sender.is_group,
        other_keys: sender.other_keys,
        handed_in: attempt.shown_time(),
        commit: attempt.commit().map(String::from),
        feedback: attempt.feedback.clone(),
        ..Origin::default()
    };
    Row {
        id: sender.id,
        name: sender.name,
        key: sender.key,
        is_late: attempt.is_marked_late == Some(true),
        score: parts.iter().copied().sum(),
        parts,
        notes: attempt
            .notes
            .iter()
            .chain(&attempt.remarks)
            .cloned()
            .chain(attempt.setbacks(|_| true))
            .collect(),
        origin,
    }
}
