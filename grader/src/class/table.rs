//! CSV files: the ones that we write, and the instructor's own, of which we change single cells.

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use synclab_grader::submission::encoding_of;

/// A table with one line a row, in which no cell is a formula.
pub fn csv(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.iter().map(|&name| name.to_owned()).collect()].into_iter().chain(rows) {
        writer.write_record(row.iter().map(|cell| as_text(cell))).expect("the rows are even");
    }
    writer.into_inner().expect("writing to memory succeeds")
}

/// Puts a `'` before whatever a spreadsheet would run. Some split cells at semicolons too.
pub fn as_text(cell: &str) -> String {
    let is_formula = |piece: &str| {
        let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let quote = |piece| if is_formula(piece) { format!("'{piece}") } else { piece.to_owned() };
    cell.replace(char::is_control, " ").split_inclusive(';').map(quote).collect()
}

/// The number in a cell, with a decimal point or a decimal comma.
pub fn number(cell: &str) -> Option<f64> {
    cell.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// A CSV file as somebody saved it. Written again, it differs only in the cells that were set.
///
/// The `csv` crate cannot do that, since it forgets quotes, spaces and line ends.
#[derive(Clone)]
pub struct Table {
    encoding: &'static Encoding,
    /// A byte-order mark, and Excel's `sep=` line.
    preamble: String,
    delimiter: char,
    rows: Vec<RawRow>,
}

#[derive(Clone)]
struct RawRow {
    /// With their quotes.
    cells: Vec<String>,
    line_end: String,
}

impl Table {
    /// Reads a file in any encoding, with commas, semicolons or tabs between its cells.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        const NOT_CSV: &str = "it is not a CSV file. Save it as \"CSV UTF-8\".";
        let workbooks: [&[u8]; 3] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe\0\0"];
        ensure!(!workbooks.iter().any(|start| bytes.starts_with(start)), NOT_CSV);
        let encoding = encoding_of(bytes).context(NOT_CSV)?;
        let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
        ensure!(!is_damaged, "it mixes encodings. Save it as \"CSV UTF-8\".");

        let mut body = text.trim_start_matches('\u{feff}');
        let declared = body.strip_prefix("sep=").and_then(|rest| rest.chars().next());
        if declared.is_some() {
            body = body.split_once('\n').map_or("", |(_, rest)| rest);
        }
        // A title may come before the headings.
        let start = String::from_iter(body.split(['\r', '\n']).take(20));
        let outside_quotes = String::from_iter(start.split('"').step_by(2));
        // Names and decimals may hold commas, so those count for less.
        let weight =
            |&it: &char| outside_quotes.matches(it).count() * if it == ',' { 1 } else { 3 };
        let commonest = ['\t', ';', ','].into_iter().max_by_key(weight);
        let delimiter = declared.or(commonest).unwrap_or(',');
        let preamble = text[..text.len() - body.len()].to_owned();
        Ok(Self { encoding, preamble, delimiter, rows: split(body, delimiter)? })
    }

    /// The cells of each row, blank ones included.
    pub fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        (0..self.rows.len()).map(|row| self.row(row))
    }

    /// The cells of a row, without their quotes and outer spaces.
    pub fn row(&self, row: usize) -> Vec<String> {
        let unquoted = |raw: &String| {
            let quoted = raw.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            quoted.map_or(raw.clone(), |text| text.replace("\"\"", "\"")).trim().to_owned()
        };
        self.rows[row].cells.iter().map(unquoted).collect()
    }

    /// Sets a cell. It is quoted if it was before, or must be.
    pub fn set(&mut self, row: usize, column: usize, text: &str) {
        let cells = &mut self.rows[row].cells;
        cells.resize(cells.len().max(column + 1), String::new());
        let is_quoted =
            cells[column].starts_with('"') || text.contains([self.delimiter, '"', '\n']);
        cells[column] =
            if is_quoted { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() };
    }

    /// Adds an empty column before the one that has this index now. Blank rows stay blank.
    pub fn insert_column(&mut self, column: usize) {
        for RawRow { cells, .. } in &mut self.rows {
            if cells.iter().any(|cell| !cell.trim().is_empty()) || cells.len() > 1 {
                cells.resize(cells.len().max(column), String::new());
                cells.insert(column, String::new());
            }
        }
    }

    /// Drops the rows above `top`, and every column but these.
    pub fn keep_only(&mut self, top: usize, columns: &[usize]) {
        self.rows.drain(..top);
        for RawRow { cells, .. } in self.rows.iter_mut().filter(|row| row.cells.len() > 1) {
            *cells = columns.iter().map(|&it| cells.get(it).cloned().unwrap_or_default()).collect();
        }
    }

    /// Adds an empty row at the end, and gives its number.
    pub fn push_row(&mut self, width: usize) -> usize {
        let mut line_ends = self.rows.iter().map(|row| row.line_end.clone());
        let line_end = line_ends.find(|it| !it.is_empty()).unwrap_or_else(|| "\n".to_owned());
        if let Some(last) = self.rows.last_mut().filter(|last| last.line_end.is_empty()) {
            last.line_end.clone_from(&line_end);
        }
        self.rows.push(RawRow { cells: vec![String::new(); width], line_end });
        self.rows.len() - 1
    }

    /// The file, in the encoding that it came in.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut text = self.preamble.clone();
        for RawRow { cells, line_end } in &self.rows {
            text += &(cells.join(&self.delimiter.to_string()) + line_end);
        }
        match self.encoding {
            it if it == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            it if it == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            it => it.encode(&text).0.into_owned(),
        }
    }
}

fn split(text: &str, delimiter: char) -> Result<Vec<RawRow>> {
    let (mut rows, mut cells, mut cell) = (Vec::new(), Vec::new(), String::new());
    let (mut chars, mut in_quotes) = (text.chars().peekable(), false);
    while let Some(c) = chars.next() {
        // A quote means something only in a cell that begins with one.
        in_quotes ^= c == '"' && cell.trim_start().chars().next().is_none_or(|first| first == '"');
        if in_quotes || !matches!(c, '\r' | '\n') && c != delimiter {
            cell.push(c);
            continue;
        }
        cells.push(std::mem::take(&mut cell));
        if c != delimiter {
            let line_feed = chars.next_if(|&next| (c, next) == ('\r', '\n'));
            let line_end = [c].into_iter().chain(line_feed).collect();
            rows.push(RawRow { cells: std::mem::take(&mut cells), line_end });
        }
    }
    ensure!(!in_quotes, "row {} opens a quote that is never closed", rows.len() + 1);
    if !cell.is_empty() || !cells.is_empty() {
        cells.push(cell);
        rows.push(RawRow { cells, line_end: String::new() });
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("=1+1", "'=1+1")]
    #[case("\t@SUM(A1)", "' @SUM(A1)")]
    #[case("a;-2", "a;'-2")]
    #[case("a\n+2", "a +2")]
    #[case("Zoë d'Arc-Li; b@c.example", "Zoë d'Arc-Li; b@c.example")]
    fn only_a_formula_is_quoted(#[case] cell: &str, #[case] expected: &str) {
        assert_eq!(as_text(cell), expected);
    }

    fn utf16(text: &str) -> Vec<u8> {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }

    #[rstest]
    #[case::utf8(|text: &str| text.into())]
    #[case::marked(|text: &str| format!("\u{feff}{text}").into())]
    #[case::declared(|text: &str| format!("sep=;\r\n{}", text.replace(",", ";")).into())]
    #[case::old_mac(|text: &str| text.replace("\r\n", "\r").into())]
    #[case::utf16(|text: &str| utf16(&format!("\u{feff}{}", text.replace(',', "\t"))))]
    #[case::legacy(|text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into())]
    fn only_the_cell_that_is_set_changes(#[case] save: fn(&str) -> Vec<u8>) {
        let text = "name,id,\"g\"\r\n\"Zoé \"\"Z\"\"\nLée\", 007 ,OLD\r\n\r\n5\" Bo,8,";
        let mut table = Table::parse(&save(text)).unwrap();
        assert_eq!(table.row(1), ["Zoé \"Z\"\nLée", "007", "OLD"]);
        assert_eq!(table.row(3), ["5\" Bo", "8", ""]);
        table.set(1, 2, "9.5");
        assert_eq!(table.to_bytes(), save(&text.replace("OLD", "9.5")));
    }

    #[rstest]
    #[case(b"PK\x03\x04sheet", "not a CSV file")]
    #[case(b"a,b\n\"c,d\n", "row 2 opens a quote")]
    fn what_is_no_table_is_refused(#[case] bytes: &[u8], #[case] reason: &str) {
        assert!(Table::parse(bytes).err().unwrap().to_string().contains(reason));
    }
}
