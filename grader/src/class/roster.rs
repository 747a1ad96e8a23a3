//! The file that `--roster` names: who is enrolled, and where their grades go.

mod columns;
mod format;
mod import;
mod matching;
#[cfg(test)]
mod tests;
mod worksheet;

pub use format::Format;
pub use import::Cell;
pub use matching::{Owners, folded};
pub use worksheet::Dates;

use super::attempt::{Attempt, Layout};
use super::table::{Table, number};
use super::time::Moment;
use anyhow::{Result, ensure};
use columns::{Columns, Sheet};
use matching::Index;
use synclab_grader::submission::printable;

/// Canvas's mark for a student who is excused.
const EXCUSED: &str = "EX";

/// An instructor's gradebook export, or a plain list of the class.
pub struct Roster {
    /// In the file's order.
    pub people: Vec<Person>,
    pub format: Format,
    table: Table,
    /// The row that names the columns.
    header: usize,
    columns: Columns,
    index: Index,
}

/// Somebody who is enrolled.
pub struct Person {
    pub name: String,
    /// What the platform knows them by.
    pub key: String,
    /// The key, and every other id, login and email in their row.
    pub ids: Vec<String>,
    /// When they handed in and when they had to, which only a Moodle worksheet says.
    pub dates: Dates,
    /// The grade that the file already has.
    pub grade: Option<f64>,
    pub is_excused: bool,
    group: String,
    row: usize,
}

impl Roster {
    /// Reads the file. The grades will go in `column`, or else in the one that is meant for them.
    pub fn parse(bytes: &[u8], format: Option<Format>, column: Option<&str>) -> Result<Self> {
        let table = Table::parse(bytes)?;
        let rows = table.rows().enumerate();
        let rows = Vec::from_iter(rows.filter(|(_, cells)| cells.iter().any(|it| !it.is_empty())));
        let top = columns::heading_row(rows.iter().map(|(_, cells)| &cells[..]));
        ensure!(rows.len() > top + 1, "it must have a row of headings, and a row for each student");
        let ((header, headings), body) = (&rows[top], &rows[top + 1..]);
        let sheet = Sheet::new(headings, body.iter().map(|(_, cells)| &cells[..]));
        let format = Format::settle(&sheet, format)?;
        let columns = Columns::recognize(&sheet, format, column)?;
        let students = body.iter().filter(|(_, cells)| !columns::is_points_possible(cells));
        let people =
            students.filter_map(|(row, cells)| Person::read(*row, cells, format, &columns));
        let people = Vec::from_iter(people);
        ensure!(!people.is_empty(), "it lists no student");
        Ok(Self { index: Index::new(&people), people, format, table, header: *header, columns })
    }

    /// What the file was taken for, and where the grades will go, in a sentence.
    pub fn describe(&self) -> String {
        let Columns { grade, grade_heading, .. } = &self.columns;
        let (count, heading) = (self.people.len(), printable(grade_heading));
        let place = match grade {
            Some(_) => format!("its column `{heading}`"),
            None => format!("a new column, `{heading}`. To fill another, name it with --column"),
        };
        format!(
            "The roster is {} of {count} students. The grades go in {place}.",
            self.format.words()
        )
    }

    /// When the worksheet says that the owners of `attempt` last handed in, if that is Moodle's.
    pub fn time_of(&self, attempt: &Attempt) -> Option<Moment> {
        let is_moodles = attempt.sender.layout.is_none_or(|layout| layout == Layout::Moodle);
        let owners = self.owners(&attempt.sender).people.into_iter().filter(|_| is_moodles);
        owners.filter_map(|place| self.people[place].dates.handed_in).max().map(Moment::Local)
    }

    /// What the platform says that the assignment is out of.
    pub fn maximum(&self) -> Option<f64> {
        self.columns.maximum
    }
}

impl Person {
    fn read(row: usize, cells: &[String], format: Format, columns: &Columns) -> Option<Self> {
        let cell = |&column: &usize| cells.get(column).filter(|it| !it.is_empty());
        let name = Vec::from_iter(columns.names.iter().filter_map(cell).cloned()).join(" ");
        // Brightspace puts a `#` before an id, and Moodle a word before a participant's number.
        let bare = |column: &usize| {
            let id = cell(column)?.trim_start_matches(['#', '\'']);
            let is_participant = format == Format::Moodle && *column == columns.ids[0];
            let id = if is_participant {
                id.trim_start_matches(|c: char| !c.is_ascii_digit())
            } else {
                id
            };
            Some(printable(id)).filter(|id| !id.is_empty())
        };
        let ids = Vec::from_iter(columns.ids.iter().filter_map(bare));
        // An export may have rows that are no student's, such as a total.
        if ids.is_empty() && (name.is_empty() || format != Format::Plain) {
            return None;
        }
        let (name, grade) = (printable(&name), columns.grade.as_ref().and_then(cell));
        Some(Self {
            key: ids.first().unwrap_or(&name).clone(),
            name,
            ids,
            dates: columns.dates.as_ref().map(|it| it.read(cells)).unwrap_or_default(),
            grade: grade.and_then(|cell| number(cell)),
            is_excused: grade.is_some_and(|cell| cell.eq_ignore_ascii_case(EXCUSED)),
            group: columns.group.as_ref().and_then(cell).cloned().unwrap_or_default(),
            row,
        })
    }
}
