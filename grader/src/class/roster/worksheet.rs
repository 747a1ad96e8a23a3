//! Moodle's grading worksheet, whose headings and dates are in the teacher's language.

use super::columns::Sheet;
use crate::class::table::number;
use jiff::civil::DateTime;

/// The months in English, German, French, Spanish, Portuguese, Italian and Dutch. They are spelt
/// out, since a shortened name can be another month's in another language.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero janeiro gennaio januari",
    "february februar février febrero fevereiro febbraio februari",
    "march märz mars marzo março maart",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro dicembre",
];

/// What a worksheet says of one student. Its clock is in a zone that it does not name.
#[derive(Clone, Copy, Default)]
pub struct Dates {
    /// The time of their latest upload, if it can be read.
    pub handed_in: Option<DateTime>,
    /// Whether it shows a submission of theirs.
    pub has_handed_in: bool,
    /// The later of their due date and their extension.
    pub due: Option<DateTime>,
    /// Whether it has a date for them that may be such a one, and that we could not make out.
    pub is_due_in_doubt: bool,
}

/// Where a worksheet has dates.
pub struct DateColumns {
    handed_in: Option<usize>,
    /// The status, which tells of an extension, and the due date.
    due: Vec<usize>,
    /// Columns of dates whose headings we cannot read.
    unknown: Vec<usize>,
}

impl Sheet<'_> {
    /// Where a worksheet has its participants' numbers.
    pub fn identifier(&self) -> usize {
        self.find(&["identifier"]).unwrap_or(0)
    }

    /// The word that stands before every participant's number, as in `Participant 17`.
    pub fn participant_word(&self) -> Option<&str> {
        let numbered =
            self.cells(self.identifier()).filter(|it| it.ends_with(|c: char| c.is_ascii_digit()));
        let mut words = numbered.map(|cell| cell.trim_end_matches(|c: char| c.is_ascii_digit()));
        let first = words.next().filter(|word| word.starts_with(char::is_alphabetic))?;
        words.all(|word| word == first).then_some(first)
    }

    pub fn worksheet_grade(&self) -> Option<usize> {
        self.find(&["identifier"])
            .and(self.find(&["grade"]))
            .or_else(|| self.grade_before_a_maximum())
    }

    /// In any language, a worksheet has the grade, the maximum, and whether the grade can change.
    pub fn grade_before_a_maximum(&self) -> Option<usize> {
        let is_maximum = |column| {
            let first = self.cells(column).next().unwrap_or_default();
            let has_decimals = number(first).is_some() && first.contains(['.', ',']);
            has_decimals && self.cells(column).all(|cell| cell == first)
        };
        let is_grade = |&column: &usize| is_maximum(column + 1) && !is_maximum(column + 2);
        self.all().find(is_grade).filter(|it| it + 3 < self.headings.len())
    }

    /// `Last modified (submission)`. In any language, `Last modified (grade)` follows and begins alike.
    pub fn last_modified(&self) -> Option<usize> {
        let start = |column: usize| Some(self.headings[column].split_once(['(', '（'])?.0);
        let has_a_twin = |&column: &usize| {
            start(column).is_some()
                && self.all().skip(column + 1).any(|other| start(other) == start(column))
        };
        self.find(&["lastmodifiedsubmission"]).or_else(|| self.all().find(has_a_twin))
    }
}

impl DateColumns {
    pub fn find(sheet: &Sheet) -> Self {
        let handed_in = sheet.last_modified();
        if sheet.find(&["identifier"]).is_some() {
            let due =
                [sheet.find(&["status"]), sheet.find(&["duedate"])].into_iter().flatten().collect();
            return Self { handed_in, due, unknown: Vec::new() };
        }
        // A status has a date only after a dash, and that date is an extension.
        let dated = (0..sheet.worksheet_grade().unwrap_or(0))
            .filter(|&it| sheet.cells(it).any(has_a_clock));
        let (due, unknown) = dated.partition(|&it| {
            sheet.cells(it).filter(|it| has_a_clock(it)).all(|it| it.contains(" - "))
        });
        Self { handed_in, due, unknown }
    }

    pub fn read(&self, cells: &[String]) -> Dates {
        let cell =
            |&column: &usize| cells.get(column).map(String::as_str).filter(|it| has_a_clock(it));
        let handed_in = self.handed_in.as_ref().and_then(cell);
        let due = Vec::from_iter(self.due.iter().filter_map(cell).map(date_in));
        Dates {
            handed_in: handed_in.and_then(date_in),
            has_handed_in: handed_in.is_some(),
            due: due.iter().flatten().max().copied(),
            is_due_in_doubt: due.contains(&None)
                || self.unknown.iter().any(|it| cell(it).is_some()),
        }
    }
}

fn has_a_clock(cell: &str) -> bool {
    cell.as_bytes()
        .windows(3)
        .any(|it| it[0].is_ascii_digit() && it[1] == b':' && it[2].is_ascii_digit())
}

/// The date in a cell such as `Friday, 5 March 2027, 10:22 PM`. In a status it is in one of the
/// pieces between dashes.
fn date_in(cell: &str) -> Option<DateTime> {
    let piece = cell.split(" - ").find(|piece| has_a_clock(piece))?;
    if let Ok(time) = piece.parse() {
        return Some(time);
    }
    let text = piece.to_lowercase().replace(". m.", "m").replace(".m.", "m");
    let runs =
        |is_kept: fn(char) -> bool| text.split(move |c| !is_kept(c)).filter(|it| !it.is_empty());
    let month_of =
        |word| MONTHS.iter().zip(1..).find(|(names, _)| names.split(' ').any(|it| it == word));
    let (_, month) = runs(char::is_alphabetic).find_map(month_of)?;
    let numbers = Vec::from_iter(runs(|c| c.is_ascii_digit()));
    let [day, year, hour, minute] = numbers[..] else { return None };
    let (half, clock) = match runs(char::is_alphabetic).next_back() {
        Some(half @ ("am" | "pm")) => (half, "%I:%M%p"),
        _ => ("", "%H:%M"),
    };
    let text = format!("{year}-{month}-{day} {hour}:{minute}{half}");
    DateTime::strptime(format!("%Y-%m-%d {clock}"), text).ok().filter(|_| year.len() == 4)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    #[rstest]
    #[case("Friday, 5 March 2027, 10:22 PM", true)]
    #[case("Friday, March 5, 2027, 10:22\u{202f}PM", true)]
    #[case(
        "Submitted for grading - 2 days late - Extension granted until: Friday, 5 March 2027, 22:22",
        true
    )]
    #[case("Freitag, 5. März 2027, 22:22", true)]
    #[case("viernes, 5 de marzo de 2027, 10:22 p. m.", true)]
    #[case("2027-03-05 22:22", true)]
    #[case("perjantai, 5. maaliskuuta 2027, 22:22", false)]
    #[case("5/3/2027 22:22", false)]
    #[case("5 March 27, 22:22", false)]
    #[case("-", false)]
    fn a_date_is_read_exactly_or_not_at_all(#[case] cell: &str, #[case] is_read: bool) {
        assert_eq!(super::date_in(cell), is_read.then(|| "2027-03-05T22:22".parse().unwrap()));
    }
}
