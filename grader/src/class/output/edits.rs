//! Notices the scores that somebody changed by hand in one of our tables.

use crate::class::table::{Table, number};
use std::collections::HashMap;

/// A sentence for each number that differs between the table as we wrote it and as it is `now`.
///
/// A spreadsheet may have sorted the rows, and saved the file in another form.
pub fn find(ours: &[u8], now: &[u8]) -> Vec<String> {
    let (Ok(ours), Ok(now)) = (Table::parse(ours), Table::parse(now)) else { return Vec::new() };
    let [ours, now] = [ours, now].map(|table| Vec::from_iter(table.rows()));
    let (Some(our_headings), Some(headings)) = (ours.first(), now.first()) else {
        return Vec::new();
    };
    let who = |cells: &[String]| {
        let plain = |cell: &String| {
            number(cell).map_or(cell.trim_start_matches('\'').to_owned(), |it| it.to_string())
        };
        Vec::from_iter(cells.iter().take(2).map(plain)).join(", ")
    };
    let mut before = HashMap::<_, Vec<_>>::new();
    ours[1..].iter().for_each(|cells| before.entry(who(cells)).or_default().push(cells));

    let mut edits = Vec::new();
    for cells in &now[1..] {
        let Some(rows) = before.get(&who(cells)) else { continue };
        for (heading, new) in headings.iter().zip(cells) {
            let Some(column) = our_headings.iter().position(|it| it == heading) else { continue };
            let old = |row: &&Vec<String>| row.get(column).cloned().unwrap_or_default();
            if rows.iter().all(|row| number(&old(row)) != number(new)) {
                let old = old(&rows[0]);
                edits.push(format!(
                    "{}: `{heading}` was changed from `{old}` to `{new}`.",
                    who(cells)
                ));
            }
        }
    }
    edits
}

#[cfg(test)]
mod tests {
    use super::find;

    #[test]
    fn saving_and_sorting_are_no_edits() {
        let ours = b"student,key,score,late\nada,007,2.5,false\nbo,8,,false\n";
        let saved = "\u{feff}student;key;score;late\r\nbo;8;;FALSE\r\nada;7;2,50;FALSE\r\n";
        assert!(find(ours, saved.as_bytes()).is_empty());
        let edits = find(ours, saved.replace("8;;", "8;3;").as_bytes());
        assert_eq!(edits, ["bo, 8: `score` was changed from `` to `3`."]);
    }
}
