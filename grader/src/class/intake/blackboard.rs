//! Blackboard: `<assignment>_<username>_attempt_<time>_<original>`, and a receipt for each attempt.

use std::collections::{HashMap, HashSet};

use super::Entry;
use super::listing::Listing;
use jiff::civil::DateTime;
use synclab_grader::submission::names::{self, Upload};
use synclab_grader::submission::{Node, NodeKind, decode};

/// Enough of a receipt for its first line.
const RECEIPT_BYTES: u64 = 1024;

pub fn claim(class: &mut Listing) -> Vec<Entry> {
    let nodes = class.claim(|node| names::blackboard(&node.name).map(|_| node.clone()));
    let uploads =
        Vec::from_iter(nodes.iter().filter_map(|it| Some((it, names::blackboard(&it.name)?))));
    let (receipts, work): (Vec<_>, Vec<_>) = uploads
        .iter()
        .partition(|(node, it)| node.kind == NodeKind::File && it.original.is_empty());
    let people: HashMap<_, _> =
        receipts.iter().filter_map(|(node, it)| Some((it.student, person(node, it)?))).collect();
    let by_receipt =
        receipts.iter().find_map(|(_, it)| it.student.strip_suffix(&people.get(it.student)?.1));
    let assignment =
        by_receipt.unwrap_or_else(|| shared_start(uploads.iter().map(|(_, it)| it.student), '_'));

    // An attempt with no file may have its text in the receipt, which then gets a note.
    let with_files: HashSet<_> = work.iter().map(|(_, it)| (it.student, it.time)).collect();
    let alone = receipts.iter().filter(|(_, it)| !with_files.contains(&(it.student, it.time)));
    let entry = |&(node, upload): &(&Node, Upload)| {
        let who = upload.student;
        let rest = who.strip_prefix(assignment).filter(|_| !assignment.is_empty());
        let guess = rest.unwrap_or_else(|| who.split_once('_').map_or(who, |(_, rest)| rest));
        let (name, username) = people.get(who).map_or((guess, guess), |it| (&*it.0, &*it.1));
        let mut entry = Entry::new(username, name, username);
        // A group's name stands where the username would, and no username has a space.
        entry.is_group = username.contains(' ');
        entry.with_upload(node, DateTime::strptime("%Y-%m-%d-%H-%M-%S", upload.time).ok())
    };
    work.iter().chain(alone).map(entry).collect()
}

/// The full name and the username in a receipt, which begins `Name: <full name> (<username>)`.
fn person(receipt: &Node, upload: &Upload) -> Option<(String, String)> {
    let text = decode(&receipt.head(RECEIPT_BYTES).ok()?)?;
    let (_, line) = text.trim_start().lines().next()?.split_once(':')?;
    let (name, username) = line.trim().strip_suffix(')')?.rsplit_once('(')?;
    let is_this_students = upload.student.ends_with(&format!("_{username}"));
    is_this_students.then(|| (name.trim().to_owned(), username.to_owned()))
}

/// The longest start that all `names` share and that ends in `separator`. It may be empty.
pub fn shared_start<'a>(mut names: impl Iterator<Item = &'a str>, separator: char) -> &'a str {
    let shorter = |name: &'a str| {
        let name = name.strip_suffix(separator).unwrap_or(name);
        name.rfind(separator).map_or("", |at| &name[..=at])
    };
    let mut start = names.next().map_or("", shorter);
    for name in names {
        while !name.starts_with(start) {
            start = shorter(start);
        }
    }
    start
}
