//! Classroom 50: a clone named `<classroom>-<assignment>-<username>` for each student, and a
//! `scores.csv` with a row for each attempt, the newest first.

use std::collections::{BTreeMap, HashMap};

use super::blackboard::shared_start;
use super::entry::plain_name;
use super::listing::Listing;
use super::{Entry, Moment};
use serde::Deserialize;
use synclab_grader::submission::{MIB, Node, NodeKind, ReadError, decode, printable};

const SCORES: &str = "scores.csv";
const MAX_SCORES_BYTES: u64 = 256 * MIB;

/// What we take from a row of `scores.csv`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Row {
    username: String,
    first_name: String,
    last_name: String,
    email: String,
    datetime: String,
    review_url: String,
}

impl Row {
    fn time(&self) -> Option<jiff::Timestamp> {
        self.datetime.parse().ok()
    }
}

/// A column's name as Classroom 50 writes it, although somebody may have made it `First Name`.
fn column(name: &str) -> String {
    name.to_lowercase().replace(' ', "_")
}

pub fn has_signs(listing: &Listing) -> bool {
    let has_header = |scores: &Node| {
        let head = scores.head(1024).ok().and_then(|head| decode(&head)).unwrap_or_default();
        column(&head)
            .lines()
            .any(|line| line.contains("username") && line.contains("submission_tag"))
    };
    prefix_by_folder(listing).is_some() || scores(listing).is_some_and(has_header)
}

pub fn claim(class: &mut Listing) -> Result<Vec<Entry>, ReadError> {
    let mut rows = scores(class).map(read_rows).transpose()?.unwrap_or_default();
    class.nodes.retain(|node| node.name != SCORES);
    let clones = || class.nodes.iter().filter_map(plain_name);
    let prefix = (prefix_by_folder(class).or_else(|| prefix_by_usernames(clones(), &rows)))
        .unwrap_or_else(|| shared_start(clones(), '-').to_lowercase());

    let mut owners = class.claim(|node| {
        let clone = plain_name(node)?;
        let (start, username) = clone.split_at_checked(prefix.len())?;
        start.eq_ignore_ascii_case(&prefix).then(|| {
            let row = rows.remove(&username.to_lowercase());
            (node.clone(), vec![row.unwrap_or(Row { username: username.into(), ..Row::default() })])
        })
    });
    // The other members of a group have no clone. Their rows repeat the owner's.
    let by_review: HashMap<_, _> =
        owners.iter().enumerate().map(|(at, (_, rows))| (rows[0].review_url.clone(), at)).collect();
    let mut entries = Vec::new();
    for (username, row) in rows.into_iter().filter(|(_, row)| !row.datetime.is_empty()) {
        match by_review.get(&row.review_url).filter(|_| !row.review_url.is_empty()) {
            Some(&owner) => owners[owner].1.push(row),
            None => {
                let clone = format!("{prefix}{username}");
                let mut entry = entry(&clone, &[row]);
                let note = format!("{SCORES} lists a submission, but there is no folder {clone}.");
                entry.notes.push(printable(&note));
                entries.push(entry);
            }
        }
    }
    for (node, members) in owners {
        entries
            .push(entry(plain_name(&node).unwrap_or_default(), &members).with_upload(&node, None));
    }
    Ok(entries)
}

fn entry(clone: &str, members: &[Row]) -> Entry {
    let name = |row: &Row| match format!("{} {}", row.first_name, row.last_name).trim() {
        "" => row.username.clone(),
        name => name.to_owned(),
    };
    let names = Vec::from_iter(members.iter().map(name)).join("; ");
    let key = Vec::from_iter(members.iter().map(|row| row.username.as_str())).join("; ");
    let mut entry = Entry::new(clone, &names, &key);
    let emails = members.iter().map(|row| printable(&row.email));
    entry.other_keys = emails.filter(|email| !email.is_empty()).collect();
    entry.handed_in = members[0].time().map(Moment::Exact);
    entry
}

fn scores(listing: &Listing) -> Option<&Node> {
    listing.nodes.iter().find(|node| node.kind == NodeKind::File && node.name == SCORES)
}

/// The newest row of each student, by the username in lower case.
fn read_rows(scores: &Node) -> Result<BTreeMap<String, Row>, ReadError> {
    let bad = |problem: &str| {
        let advice = "Download the class again, or remove the file and add `--layout classroom50`.";
        ReadError::Unreadable(printable(&format!("{}: {problem}. {advice}", scores.shown)))
    };
    let bytes = scores.bytes(MAX_SCORES_BYTES)?.ok_or_else(|| bad("it is too large"))?;
    let text = decode(&bytes).ok_or_else(|| bad("it is not text"))?;
    // A spreadsheet may have saved it with a title above the header, and with another delimiter.
    let header = text.lines().find(|line| line.to_lowercase().contains("username"));
    let header = header.ok_or_else(|| bad("it has no column `username`"))?;
    let delimiter = [b';', b'\t', b'|', b',']
        .into_iter()
        .max_by_key(|&it| header.matches(char::from(it)).count());
    let table = &text[text.find(header).unwrap_or_default()..];
    let mut reader = (csv::ReaderBuilder::new().flexible(true).trim(csv::Trim::All))
        .delimiter(delimiter.unwrap_or(b','))
        .from_reader(table.as_bytes());
    let columns = reader.headers().map_err(|error| bad(&error.to_string()))?;
    let columns = csv::StringRecord::from_iter(columns.iter().map(column));

    let mut rows = BTreeMap::<_, Row>::new();
    for record in reader.records() {
        let mut record = record.map_err(|error| bad(&error.to_string()))?;
        (record.len()..columns.len()).for_each(|_| record.push_field(""));
        let row: Row =
            record.deserialize(Some(&columns)).map_err(|error| bad(&error.to_string()))?;
        let key = row.username.to_lowercase();
        if !key.is_empty() && rows.get(&key).is_none_or(|kept| kept.time() < row.time()) {
            rows.insert(key, row);
        }
    }
    Ok(rows)
}

/// The clones' prefix, if their folder is named `<classroom>-<assignment>_submissions_<time>`.
fn prefix_by_folder(listing: &Listing) -> Option<String> {
    let prefix = listing.name.rsplit_once("_submissions_")?.0.to_lowercase() + "-";
    let is_clone = |node: &Node| node.name.to_lowercase().starts_with(&prefix);
    (prefix.matches('-').count() > 1 && listing.containers().any(is_clone)).then_some(prefix)
}

/// The prefix that leaves a known username of the most clones. A username may have dashes too.
fn prefix_by_usernames<'a>(
    clones: impl Iterator<Item = &'a str>,
    rows: &BTreeMap<String, Row>,
) -> Option<String> {
    let mut votes = BTreeMap::<_, usize>::new();
    for clone in clones.map(str::to_lowercase) {
        for (at, _) in
            clone.match_indices('-').filter(|(at, _)| rows.contains_key(&clone[at + 1..]))
        {
            *votes.entry(clone[..=at].to_owned()).or_default() += 1;
        }
    }
    // Of equals the last is taken, which in this order is the shortest.
    votes.into_iter().rev().max_by_key(|(_, count)| *count).map(|(prefix, _)| prefix)
}
