//! Tells what each column of a roster holds.

use super::Format;
use super::worksheet::DateColumns;
use crate::class::table::number;
use anyhow::{Result, bail, ensure};
use std::cmp::Reverse;
use std::collections::HashSet;

/// The heading of a new column, and what marks an existing one as ours.
const ASSIGNMENT: &str = "synclab";

// Headings are compared in lower case, without spaces or punctuation.
const WHOLE_NAMES: [&str; 4] = ["fullname", "studentname", "name", "student"];
const FIRST_NAMES: [&str; 3] = ["firstname", "givenname", "first"];
const LAST_NAMES: [&str; 4] = ["lastname", "surname", "familyname", "last"];
const IN_IDS: [&str; 7] = ["github", "identifier", "key", "login", "mail", "number", "user"];
const GROUPS: [&str; 7] = ["group", "groupname", "team", "groupe", "grupo", "gruppe", "gruppo"];
const PLAIN_GRADES: [&str; 4] = ["grade", "score", "points", "mark"];

/// Columns, by their place from the left.
pub struct Columns {
    /// Joined, they make a name.
    pub names: Vec<usize>,
    /// The platform's own key comes first.
    pub ids: Vec<usize>,
    pub group: Option<usize>,
    pub dates: Option<DateColumns>,
    /// `None` if the grades need a new column.
    pub grade: Option<usize>,
    pub grade_heading: String,
    pub maximum: Option<f64>,
    /// Those that plainly hold other assignments' grades.
    pub other_grades: Vec<usize>,
    /// Where a new column goes.
    pub end: usize,
    pub has_decimal_comma: bool,
}

/// A roster's cells.
pub struct Sheet<'a> {
    pub headings: &'a [String],
    /// Canvas's row of each assignment's maximum.
    pub points_possible: Option<&'a [String]>,
    rows: Vec<&'a [String]>,
}

impl Columns {
    pub fn recognize(sheet: &Sheet, format: Format, chosen: Option<&str>) -> Result<Self> {
        let (mut names, mut ids) = (sheet.names(), sheet.ids(format));
        // Headings in another language say nothing, but the cells do.
        if names.is_empty() && (ids.is_empty() || format == Format::Moodle) {
            let is_name = |cell: &str| !cell.contains(|c: char| c.is_ascii_digit() || c == '@');
            // A worksheet has what identifies a student before the grade, and dates after it.
            let end = sheet.worksheet_grade().filter(|_| format == Format::Moodle);
            let distinct = sheet
                .all()
                .take(end.unwrap_or(usize::MAX))
                .filter(|&column| sheet.is_distinct(column));
            let (words, codes): (Vec<_>, Vec<_>) =
                distinct.partition(|&column| sheet.cells(column).all(is_name));
            names.extend(words.into_iter().take(if format == Format::Moodle { 1 } else { 2 }));
            ids.extend(codes);
        }
        ensure!(
            !(names.is_empty() && ids.is_empty()),
            "no column tells the students apart. Head one `name`, `id`, `username` or `email`."
        );

        let grade = match chosen {
            Some(text) => Some(sheet.chosen(text)?),
            None => sheet.grade(format)?,
        };
        let grade_heading = match (grade, format) {
            (Some(column), _) => sheet.headings[column].clone(),
            (None, Format::Brightspace) => format!("{ASSIGNMENT} Points Grade"),
            (None, _) => ASSIGNMENT.to_owned(),
        };
        ensure!(
            grade.is_none_or(|column| !names.contains(&column) && !ids.contains(&column)),
            "`{grade_heading}` tells the students apart, so it cannot take the grades"
        );
        let rows = || sheet.rows.iter().chain(&sheet.points_possible);
        let has_decimals = |mark| {
            let is_decimal = |cell: &String| {
                number(cell).is_some() && cell.split_once(mark).is_some_and(|it| it.1.len() != 3)
            };
            rows().any(|row| row.iter().any(is_decimal))
        };
        let width = rows().map(|row| row.len()).fold(sheet.headings.len(), usize::max);
        Ok(Self {
            names,
            ids,
            group: sheet.find(&GROUPS),
            dates: (format == Format::Moodle).then(|| DateColumns::find(sheet)),
            grade,
            grade_heading,
            maximum: grade.and_then(|column| sheet.maximum(format, column)),
            other_grades: sheet
                .all()
                .filter(|&it| Some(it) != grade && sheet.holds_grades(it))
                .collect(),
            end: sheet.find(&["endoflineindicator"]).unwrap_or(width),
            has_decimal_comma: has_decimals(',') && !has_decimals('.'),
        })
    }
}

/// Which of the first `rows` has the headings: the one that names the most, or else the widest.
pub fn heading_row<'a>(rows: impl Iterator<Item = &'a [String]>) -> usize {
    let score = |cells: &[String]| {
        let is_known = |heading: &String| {
            let words = WHOLE_NAMES.iter().chain(&LAST_NAMES).chain(&[
                "id",
                "identifier",
                "email",
                "username",
                "login",
            ]);
            words.into_iter().any(|word| plain(heading) == *word)
        };
        let width = cells.iter().filter(|cell| !cell.is_empty()).count();
        (cells.iter().filter(|it| is_known(it)).count(), width)
    };
    let scores = rows.take(10).map(score).enumerate();
    scores.min_by_key(|&(_, score)| Reverse(score)).map_or(0, |(row, _)| row)
}

/// Whether this is Canvas's row of each assignment's maximum.
pub fn is_points_possible(cells: &[String]) -> bool {
    cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| plain(cell) == "pointspossible")
}

pub fn plain(heading: &str) -> String {
    heading.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

/// The number that follows `label` in a heading.
fn number_after(heading: &str, label: &str) -> Option<f64> {
    number(heading.split_once(label)?.1.trim_start().split([' ', '>', ']']).next()?)
}

impl<'a> Sheet<'a> {
    pub fn new(headings: &'a [String], rows: impl Iterator<Item = &'a [String]>) -> Self {
        let (maxima, rows): (Vec<_>, _) = rows.partition(|row| is_points_possible(row));
        Self { headings, points_possible: maxima.first().copied(), rows }
    }

    pub fn all(&self) -> impl Iterator<Item = usize> + use<> {
        0..self.headings.len()
    }

    /// The column with the first of these `headings` that is there.
    pub fn find(&self, headings: &[&str]) -> Option<usize> {
        headings.iter().find_map(|&name| self.headings.iter().position(|it| plain(it) == name))
    }

    /// The students' cells in a column.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.get(column).map_or("", String::as_str))
    }

    fn is_distinct(&self, column: usize) -> bool {
        let cells = Vec::from_iter(self.cells(column).filter(|cell| !cell.is_empty()));
        let is_full = cells.len() == self.cells(column).count();
        // Two students may share a name.
        is_full && 2 * HashSet::<&&str>::from_iter(&cells).len() > cells.len()
    }

    fn names(&self) -> Vec<usize> {
        match (self.find(&FIRST_NAMES), self.find(&LAST_NAMES)) {
            (Some(first), Some(last)) => vec![first, last],
            (first, last) => Vec::from_iter(self.find(&WHOLE_NAMES).or(last).or(first)),
        }
    }

    /// The column by which the platform knows a student.
    pub fn key(&self, format: Format) -> Option<usize> {
        match format {
            Format::Canvas => self.find(&["id"]),
            Format::Moodle => self.participant_word().map(|_| self.identifier()),
            Format::Blackboard => self.find(&["username"]),
            Format::Brightspace => self.find(&["orgdefinedid", "username"]),
            Format::Plain => None,
        }
    }

    fn ids(&self, format: Format) -> Vec<usize> {
        let key = self.key(format);
        let is_id = |&column: &usize| {
            let heading = plain(&self.headings[column]);
            // A gradebook's other columns are named by the instructor, and could be called anything.
            let is_named_so = match format {
                Format::Canvas => matches!(&*heading, "sisuserid" | "sisloginid" | "integrationid"),
                Format::Blackboard | Format::Brightspace => {
                    matches!(&*heading, "studentid" | "username" | "email")
                }
                _ => heading.ends_with("id") || IN_IDS.iter().any(|it| heading.contains(it)),
            };
            is_named_so && key != Some(column) && self.assignments().all(|other| other != column)
        };
        key.into_iter().chain(self.all().filter(is_id)).collect()
    }

    /// The columns that a platform marks as an assignment's, less those that it computes.
    pub fn assignments(&self) -> impl Iterator<Item = usize> {
        self.all().filter(|&column| {
            let heading = &self.headings[column];
            let canvas_id =
                heading.strip_suffix([')', '）']).and_then(|it| it.rsplit_once(['(', '（']));
            canvas_id.is_some_and(|(_, id)| id.parse::<u64>().is_ok())
                || heading.contains("[Total Pts:") && !heading.contains("up to")
                || heading.contains(" Points Grade")
        })
    }

    /// Whether any platform, in any language, marks this column as one of grades.
    fn holds_grades(&self, column: usize) -> bool {
        let heading = &self.headings[column];
        heading.rsplit_once('|').is_some_and(|(_, id)| id.parse::<u64>().is_ok())
            || ["(Real)", "(Percentage)", "(Letter)"].iter().any(|it| heading.ends_with(it))
            || self.assignments().any(|it| it == column)
    }

    /// The column that is meant for our grades. Another assignment's must never be taken for it.
    fn grade(&self, format: Format) -> Result<Option<usize>> {
        let candidates = match format {
            Format::Moodle => return Ok(self.worksheet_grade()),
            Format::Plain => Vec::from_iter(self.find(&PLAIN_GRADES)),
            _ => self.assignments().collect(),
        };
        let is_ours = |&column: &usize| plain(&self.headings[column]).contains(ASSIGNMENT);
        let is_empty = |&column: &usize| self.cells(column).all(|it| number(it).is_none());
        let ours = match format {
            Format::Plain => Vec::from_iter(self.all().filter(is_ours)),
            _ => Vec::from_iter(candidates.iter().copied().filter(is_ours)),
        };
        Ok(match (self.find(&[ASSIGNMENT]), &ours[..], &candidates[..]) {
            (_, [column], _) => Some(*column),
            (Some(column), ..) => Some(column),
            (_, [], [column]) if is_empty(column) => Some(*column),
            (_, [], _) => None,
            (_, several, _) => {
                let headings = Vec::from_iter(several.iter().map(|&it| &*self.headings[it]));
                bail!(
                    "several columns could take the grades: {}. Name one with --column.",
                    headings.join(" | ")
                )
            }
        })
    }

    /// The column that is headed `text`, or else the only one whose heading holds it.
    fn chosen(&self, text: &str) -> Result<usize> {
        let holds =
            |&column: &usize| self.headings[column].to_lowercase().contains(&text.to_lowercase());
        let found = Vec::from_iter(self.all().filter(holds));
        let exact = found.iter().find(|&&column| self.headings[column].eq_ignore_ascii_case(text));
        if let Some(&column) = exact.or(found.first().filter(|_| found.len() == 1)) {
            return Ok(column);
        }
        let problem = if found.is_empty() { "no column" } else { "several columns" };
        bail!("--column `{text}` fits {problem}. The headings are: {}", self.headings.join(" | "))
    }

    fn maximum(&self, format: Format, column: usize) -> Option<f64> {
        match format {
            Format::Canvas => number(self.points_possible?.get(column)?),
            Format::Moodle => {
                self.cells(self.find(&["maximumgrade"]).unwrap_or(column + 1)).find_map(number)
            }
            Format::Blackboard => number_after(&self.headings[column], "Total Pts:"),
            Format::Brightspace => number_after(&self.headings[column], "MaxPoints:"),
            Format::Plain => None,
        }
    }
}
