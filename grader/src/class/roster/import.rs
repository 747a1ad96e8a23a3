//! Writes the roster again with the grades in it, in the form that its platform can safely import.

use super::columns::{is_points_possible, plain};
use super::format::CANVAS;
use super::{EXCUSED, Format, Roster};
use synclab_grader::course::Points;

/// What becomes of a student's cell.
#[derive(Clone, Copy)]
pub enum Cell {
    Grade(Points),
    Excused,
    Blank,
    /// It keeps what the roster has.
    Untouched,
}

impl Roster {
    /// The file with these `cells`, each for the person at that place. The grades are out of `max`.
    pub fn import_file(&self, cells: impl Iterator<Item = (usize, Cell)>, max: Points) -> Vec<u8> {
        let (mut table, columns) = (self.table.clone(), &self.columns);
        let decimal_mark = if columns.has_decimal_comma { "," } else { "." };
        let written = |points: Points| points.to_string().replace('.', decimal_mark);
        let column = columns.grade.unwrap_or_else(|| {
            table.insert_column(columns.end);
            table.set(self.header, columns.end, &columns.grade_heading);
            if let Some(row) = self.table.rows().position(|cells| is_points_possible(&cells)) {
                table.set(row, columns.end, &written(max));
            }
            columns.end
        });
        for (person, cell) in cells {
            let person = &self.people[person];
            match cell {
                // `85.00` need not become `85`.
                Cell::Grade(grade) if person.grade == Some(grade.into()) => {}
                Cell::Grade(grade) => table.set(person.row, column, &written(grade)),
                Cell::Excused if self.format == Format::Canvas => {
                    table.set(person.row, column, EXCUSED)
                }
                Cell::Excused | Cell::Blank => table.set(person.row, column, ""),
                Cell::Untouched => {}
            }
        }

        // These platforms import every column, so an old export would undo other assignments' grades.
        let (before, after): (&[&str], &[&str]) = match self.format {
            Format::Canvas => (&CANVAS, &[]),
            Format::Blackboard => (&["lastname", "firstname", "username", "studentid"], &[]),
            Format::Brightspace => (&["orgdefinedid", "username"], &["endoflineindicator"]),
            Format::Moodle | Format::Plain if columns.other_grades.is_empty() => {
                return table.to_bytes();
            }
            Format::Moodle | Format::Plain => {
                let kept = (0..table.row(self.header).len())
                    .filter(|it| !columns.other_grades.contains(it));
                table.keep_only(self.header, &Vec::from_iter(kept));
                return table.to_bytes();
            }
        };
        let mut headings = Vec::from_iter(table.row(self.header).iter().map(|it| plain(it)));
        let (required, cell) = match self.format {
            Format::Canvas => (Some("Section"), ""),
            Format::Brightspace => (Some("End-of-Line Indicator"), "#"),
            _ => (None, ""),
        };
        if let Some(heading) = required.filter(|it| !headings.contains(&plain(it))) {
            table.insert_column(headings.len());
            table.set(self.header, headings.len(), heading);
            self.people.iter().for_each(|person| table.set(person.row, headings.len(), cell));
            headings.push(plain(heading));
        }
        let places = |names: &[&str]| {
            Vec::from_iter(
                names.iter().filter_map(|name| headings.iter().position(|it| it == name)),
            )
        };
        table.keep_only(self.header, &[places(before), vec![column], places(after)].concat());
        table.to_bytes()
    }

    /// What the instructor must do for the import to take effect, beyond uploading the file.
    pub fn import_advice(&self, is_anybody_excused: bool) -> impl Iterator<Item = &'static str> {
        let by_hand =
            "The cells of those who are excused are blank. Excuse them on the platform too.";
        let by_hand = (is_anybody_excused && self.format != Format::Canvas).then_some(by_hand);
        let advice = match self.format {
            Format::Moodle => Some(
                "When you upload it, tick \"Allow updating records that have been modified more \
                 recently in Moodle than in the spreadsheet\". Without that, Moodle skips everybody \
                 whose grade or feedback has changed since you downloaded the worksheet.",
            ),
            Format::Blackboard if self.columns.grade.is_none() => Some(
                "Blackboard makes a new column text, worth 0 points. Create it there first, and \
                 give that export to --roster.",
            ),
            Format::Brightspace => Some("Brightspace shows imported grades to students at once."),
            _ => None,
        };
        advice.into_iter().chain(by_hand)
    }
}
