//! One file of marks, however a spreadsheet has saved it.

use super::Questions;
use crate::class::answers::question;
use crate::class::decision::{Decision, Setting, Value};
use crate::class::table::{Table, as_text, number};
use anyhow::{Context, Result};
use std::collections::HashSet;
use synclab_grader::submission::printable;
use unicode_normalization::UnicodeNormalization;

/// What may stand in the column `excused`. A spreadsheet writes its truth values in its own language.
const YES: &str = "yes y x ex excused 1 true wahr vrai verdadero verdadeiro vero waar ja oui sí si";
const NO: &str = "no n 0 false falsch faux falso onwaar nein nee non";

/// What a column holds.
#[derive(Clone, PartialEq)]
enum Column {
    Name,
    Key,
    Setting(Setting),
    /// On a question, or on the whole if that is empty.
    Comment(String),
    Other,
}

#[derive(Clone)]
pub struct Sheet {
    table: Table,
    /// The row that names the columns.
    header: usize,
    columns: Vec<Column>,
}

impl Column {
    /// Those before the questions'.
    const FIRST: [Self; 7] = [
        Self::Name,
        Self::Key,
        Self::Setting(Setting::Adjustment),
        Self::Comment(String::new()),
        Self::Setting(Setting::Excused),
        Self::Setting(Setting::SlipDays),
        Self::Setting(Setting::DaysLate),
    ];

    fn heading(&self, questions: &Questions) -> String {
        match self {
            Self::Name => "student".to_owned(),
            Self::Key => "key".to_owned(),
            Self::Setting(Setting::Mark(name)) => {
                format!("{name} (of {})", questions.max_of(name).unwrap_or_default())
            }
            Self::Setting(setting) => setting.to_string(),
            Self::Comment(name) => format!("{name} comment").trim_start().to_owned(),
            Self::Other => String::new(),
        }
    }

    fn read(heading: &str) -> Self {
        let heading = heading.to_lowercase();
        let letters = |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "");
        let is_it =
            |column: &Self| letters(&column.heading(&Questions::default())) == letters(&heading);
        if let Some(column) = Self::FIRST.into_iter().find(is_it) {
            return column;
        }
        // A question's name ends with its number.
        let digits = heading.find(|c: char| c.is_ascii_digit()).unwrap_or(heading.len());
        let rest = heading[digits..].trim_start_matches(|c: char| c.is_ascii_digit());
        let name = question(&heading[..heading.len() - rest.len()]);
        match letters(rest).trim_end_matches(|c: char| c.is_ascii_digit()) {
            _ if digits == heading.len() => Self::Other,
            "" | "of" => Self::Setting(Setting::Mark(name)),
            "comment" | "comments" => Self::Comment(name),
            _ => Self::Other,
        }
    }

    fn is_used(&self, questions: &Questions) -> bool {
        match self {
            Self::Setting(Setting::Mark(name)) => questions.max_of(name).is_some(),
            Self::Comment(name) => name.is_empty() || questions.max_of(name).is_some(),
            _ => *self != Self::Other,
        }
    }
}

impl Sheet {
    /// A sheet with nobody in it. Excel takes a file for UTF-8 only if it has the byte-order mark.
    pub fn new() -> Self {
        Self::parse("\u{feff}student,key\n".as_bytes()).expect("it has the headings")
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let table = Table::parse(bytes)?;
        let rows =
            table.rows().map(|cells| Vec::from_iter(cells.iter().map(|it| Column::read(it))));
        let found = rows.enumerate().find(|(_, columns)| columns.contains(&Column::Key));
        let (header, columns) = found.context(
            "no column is headed `key`. Put that heading back, or move the file out of the folder.",
        )?;
        Ok(Self { table, header, columns })
    }

    /// The rows below the headings, with their numbers from 0.
    fn body(&self) -> impl Iterator<Item = (usize, Vec<String>)> {
        let headings = self.table.row(self.header);
        // Copies that were pasted one below the other repeat the headings.
        self.table
            .rows()
            .enumerate()
            .skip(self.header + 1)
            .filter(move |(_, cells)| *cells != headings)
    }

    /// The name and the key in a row, without the mark that keeps them from being formulas.
    fn student(&self, cells: &[String]) -> [String; 2] {
        [Column::Name, Column::Key].map(|column| {
            let cell = self.columns.iter().zip(cells).find(|(it, _)| **it == column);
            printable(cell.map_or("", |(_, cell)| cell.trim_start_matches('\'')))
        })
    }

    /// The cells of a row that somebody has typed in, with their columns' places.
    fn typed<'a>(&self, cells: &'a [String]) -> impl Iterator<Item = (usize, &'a String)> {
        let is_ours = |at| matches!(self.columns.get(at), Some(Column::Name | Column::Key));
        cells.iter().enumerate().filter(move |(at, cell)| !cell.is_empty() && !is_ours(*at))
    }

    /// Whether it has nothing but what a run wrote.
    pub fn is_blank(&self) -> bool {
        self.header == 0
            && !self.columns.contains(&Column::Other)
            && self.body().all(|(_, cells)| self.typed(&cells).next().is_none())
    }

    /// A decision for each row that has anything in it. `file` is the sheet's name.
    pub fn decisions(&self, file: &str, questions: &Questions) -> Vec<Decision> {
        let decision = |(row, cells): (usize, Vec<String>)| {
            self.typed(&cells).next()?;
            let ([name, key], source) =
                (self.student(&cells), format!("row {} of {file}", row + 1));
            let mut decision = Decision { key, name, ..Decision::default() };
            if cells.len() > self.columns.len() {
                decision.slips.push(format!("There are more cells than headings in {source}: put quotes around a cell that has a comma."));
            }
            for (at, cell) in self.typed(&cells) {
                match self.columns.get(at).filter(|column| column.is_used(questions)) {
                    Some(Column::Comment(question)) => {
                        decision.comments.push((question.clone(), cell.clone()))
                    }
                    Some(Column::Setting(setting)) => match value(setting, cell, questions) {
                        Ok(value) => decision.settings.push((setting.clone(), value)),
                        Err(wanted) => decision.slips.push(format!(
                            "`{setting}` is `{cell}` in {source}: make it {wanted}."
                        )),
                    },
                    _ => {}
                }
            }
            Some(Decision { source, ..decision })
        };
        self.body().filter_map(decision).collect()
    }

    /// A warning for each column that has been typed in, and means nothing to us.
    pub fn unused(&self, file: &str, questions: &Questions) -> Vec<String> {
        let typed = HashSet::<_>::from_iter(
            self.body().flat_map(|(_, cells)| Vec::from_iter(self.typed(&cells).map(|it| it.0))),
        );
        let headings = self.table.row(self.header).into_iter().zip(&self.columns).enumerate();
        let unused =
            headings.filter(|(at, (_, column))| typed.contains(at) && !column.is_used(questions));
        let warning = |(_, (heading, _))| {
            format!(
                "The column `{heading}` of {file} does not count: it is no question of this course, and no setting."
            )
        };
        unused.map(warning).collect()
    }

    /// The file, with the rows and the columns that it lacks added, and today's maxima.
    pub fn completed(
        mut self,
        students: &[(&str, &str)],
        place_of: impl Fn(&str, &str) -> Option<usize>,
        questions: &Questions,
    ) -> Vec<u8> {
        let listed = self.body().map(|(_, cells)| self.student(&cells));
        let listed =
            HashSet::<_>::from_iter(listed.filter_map(|[name, key]| place_of(&name, &key)));
        let of_questions = questions.list.iter().flat_map(|(name, _)| {
            [Column::Setting(Setting::Mark(name.clone())), Column::Comment(name.clone())]
        });
        let mut width = self.table.rows().map(|cells| cells.len()).max().unwrap_or(0);
        for column in Column::FIRST.into_iter().chain(of_questions) {
            let found = self.columns.iter().position(|it| *it == column);
            if found.is_none() {
                self.table.insert_column(width);
                self.columns.resize(width, Column::Other);
                self.columns.push(column.clone());
                width += 1;
            }
            if found.is_none() || matches!(column, Column::Setting(Setting::Mark(_))) {
                self.table.set(self.header, found.unwrap_or(width - 1), &column.heading(questions));
            }
        }
        for (_, (name, key)) in students.iter().enumerate().filter(|(at, _)| !listed.contains(at)) {
            let row = self.table.push_row(width);
            for (column, text) in [(Column::Name, name), (Column::Key, key)] {
                let at = self.columns.iter().position(|it| *it == column).expect("it was added");
                self.table.set(row, at, &as_text(text));
            }
        }
        self.table.to_bytes()
    }
}

/// What `cell` says of `setting`, or what it should have been.
fn value(setting: &Setting, cell: &str, questions: &Questions) -> Result<Value, String> {
    let is_in = |words: &str| words.split(' ').any(|word| word == cell.to_lowercase());
    let number = signed_number(cell);
    let within = |max| number.filter(|it| (0.0..=max).contains(it));
    match setting {
        Setting::Excused if is_in(YES) => Ok(Value::Yes),
        Setting::Excused if is_in(NO) => Ok(Value::No),
        Setting::Excused => Err("`yes` or `no`".to_owned()),
        Setting::Mark(question) => {
            let max = questions.max_of(question).unwrap_or_default();
            within(max.into()).map(Value::Number).ok_or(format!("a number from 0 to {max}"))
        }
        Setting::Adjustment => number.map(Value::Number).ok_or("a number, such as -2".to_owned()),
        _ => {
            let days = within(u32::MAX.into()).filter(|days| days.fract() == 0.0);
            days.map(Value::Number).ok_or("a whole number of days".to_owned())
        }
    }
}

/// The number in `cell`. A spreadsheet may write -2 as `−2`, `(2)` or `2-`.
fn signed_number(cell: &str) -> Option<f64> {
    let text = String::from_iter(cell.trim_start_matches('\'').nfkc()).replace(['−', '–'], "-");
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match in_brackets.or(text.strip_prefix('-')).or(text.strip_suffix('-')) {
        Some(size) => number(size).filter(|&size| size >= 0.0).map(|size| 0.0 - size),
        None => number(&text),
    }
}
