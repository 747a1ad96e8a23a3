//! Canvas: `<name>[_LATE]_<user id>_<file id>_<original>`, all in one folder.
//!
//! A group's files carry the group's name and the user id of one member.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::Entry;
use super::entry::path_segment;
use super::listing::{Listing, is_container};
use super::moodle::is_group_word;
use synclab_grader::submission::Node;
use synclab_grader::submission::names::{self, Upload};

pub fn claim(class: &mut Listing) -> Vec<Entry> {
    let entry = |(node, upload): (&Node, Upload)| {
        let Upload { student, key, .. } = upload;
        let mut entry = Entry::new(&format!("{student}_{key}"), student, key);
        entry.is_late = upload.is_late;
        let readings = [names::canvas(&node.name), names::canvas_group(&node.name)];
        entry.rival_key =
            readings.into_iter().flatten().map(|it| it.key).find(|&it| it != key).map(String::from);
        let prefix = feedback_prefix(node, &upload);
        entry.with_upload(node, None).with_feedback_prefix(&prefix)
    };
    let entries = uploads(class.nodes.iter()).into_iter().map(entry).collect();
    class.nodes.retain(|node| names::canvas(&node.name).is_none());
    entries
}

/// What goes in front of a file's name so that Canvas attaches it to `upload`, which is `node`.
fn feedback_prefix(node: &Node, upload: &Upload) -> String {
    // Canvas takes the first two numbers between underscores for the ids.
    match (upload.student.rsplit_once('_'), upload.file_id) {
        (Some((stem, number)), Some(file_id)) if number.parse::<u64>().is_ok() => {
            format!("{stem}{number}_{}_{file_id}_", upload.key)
        }
        _ => node.name.strip_suffix(upload.original).unwrap_or_default().to_owned(),
    }
}

/// The name for feedback on the `uploads` of the user `key`.
///
/// Canvas hands the student a feedback file under the name of their own upload. So it answers an
/// upload of a kind that a report can be written as, and one that can hold a page if there is one.
pub fn feedback_name<'a>(uploads: impl Iterator<Item = &'a Node>, key: &str) -> Option<String> {
    const KINDS: [&str; 8] = [".zip", ".tgz", ".gz", ".tar", ".html", ".txt", ".md", ".rs"];
    let named = |node: &Node| {
        let readings = [names::canvas(&node.name), names::canvas_group(&node.name)];
        let upload =
            readings.into_iter().flatten().find(|it| it.key == key && it.file_id.is_some())?;
        let rank = KINDS
            .iter()
            .position(|kind| names::strip_extension(upload.original, kind).is_some())?;
        let name = feedback_prefix(node, &upload) + upload.original;
        Some((rank, path_segment(name.trim_start_matches(['.', '~', ' ']))))
    };
    uploads.filter_map(named).min().map(|(_, name)| name)
}

/// Those of `nodes` that Canvas could have named, each with the more likely reading of its name.
fn uploads<'a>(nodes: impl Iterator<Item = &'a Node>) -> Vec<(&'a Node, Upload<'a>)> {
    let mut uploads = Vec::from_iter(nodes.filter_map(|it| Some((it, names::canvas(&it.name)?))));
    let as_group = |node: &'a Node| names::canvas_group(&node.name);
    let certain = uploads.iter().filter(|(node, _)| as_group(node).is_none());
    let mut known_files = Vec::from_iter(certain.filter_map(|(_, it)| it.file_id?.parse().ok()));
    known_files.sort_unstable();
    let keys_by_name = sets(uploads.iter().map(|(_, it)| (it.student, it.key)));
    let mut same_start = HashMap::<_, Vec<_>>::new();
    for (node, upload) in &uploads {
        same_start.entry((upload.student, upload.key)).or_default().push(as_group(node));
    }
    // One group's files agree on the second number too. One person's never do.
    same_start.retain(|_, all| {
        all.iter().all(|it| it.is_some() && it.map(|it| it.key) == all[0].map(|it| it.key))
    });

    for (node, upload) in &mut uploads {
        if let (Some(files), Some(group)) =
            (same_start.get(&(upload.student, upload.key)), as_group(node))
            && (files.len() > 1
                || is_group(upload, &group, &known_files, keys_by_name[upload.student].len()))
        {
            *upload = group;
        }
    }
    uploads
}

/// Decides between `team_2_5512_911_lab.zip`, from the group `team_2`, and `ada_11_901_2027_lab.zip`,
/// whose own name begins with a number. `namesakes` counts the first numbers seen with this name.
fn is_group(person: &Upload, group: &Upload, known_files: &[u64], namesakes: usize) -> bool {
    let (Some(file), Some(group_file)) = (person.file_id, group.file_id) else { return true };
    if group_file.starts_with('0') {
        return false;
    }
    // Canvas numbers all files in one sequence, so those of one assignment have similar numbers.
    let is_familiar = |file: &str| {
        let file: u64 = file.parse().unwrap_or_default();
        let next = known_files.get(known_files.partition_point(|&known| known < file - file / 3));
        next.is_some_and(|&known| known <= file.saturating_add(file / 2))
    };
    let is_small = |digits| person.key.len() <= digits;
    let is_named_so = person.student.rsplit('_').next().is_some_and(is_group_word);
    match (is_familiar(file), is_familiar(group_file)) {
        _ if is_named_so && is_small(3) => true,
        (true, false) => false,
        (false, true) => true,
        _ => {
            (namesakes > 1 && is_small(3)) || (is_small(1) && file.len().min(group_file.len()) > 1)
        }
    }
}

/// Whether Canvas made an export.
pub enum Verdict {
    Yes,
    Perhaps,
    No,
}

pub fn verdict(listing: &Listing) -> Verdict {
    let others = [names::moodle, names::blackboard, names::brightspace];
    let is_anothers = |name: &str| others.iter().any(|read| read(name).is_some());
    let mut uploads = uploads(listing.nodes.iter().filter(|node| !is_anothers(&node.name)));
    // `lab_submissions_2027_11_15_T_10` is a wrapper with a date.
    uploads.retain(|(_, upload)| !upload.student.ends_with("submissions"));
    let packed =
        Vec::from_iter(uploads.iter().filter(|(node, _)| is_container(node)).map(|it| it.1));
    let strangers = listing.containers().count() - packed.len();
    let all = || uploads.iter().map(|(_, upload)| upload);

    // Canvas never gives two files one number, as in `lab_2_1_ada.zip` and `lab_2_1_bo.zip`, or two
    // names one user id, as in `ada_2027_11_15.zip` and `bo_2027_11_16.zip`.
    let stem = |name| names::archive_stem(name).unwrap_or(name);
    let files = sets(all().filter_map(|it| Some(((it.key, it.file_id?), stem(it.original)))));
    let users = sets(all().map(|it| (it.key, it.student)));
    let is_consistent = files.values().chain(users.values()).all(|set| set.len() == 1);
    // In `lab_3_1234_ada.zip` and `lab_3_1235_bo.zip`, one user would have handed in everything.
    let is_one_users = users.len() == 1 && packed.len() > 1;
    let has_marks = all().any(|it| it.is_late || it.file_id.is_none() || it.student == "anon");
    if !is_consistent || (is_one_users && !has_marks) || uploads.len() <= strangers {
        // As a plain class, nobody is lost unless there are files that only Canvas's names explain.
        let is_loose_work = |(node, upload): &(&Node, Upload)| {
            !is_container(node)
                && (upload.file_id.is_none() || names::rust_stem(&node.name).is_some())
        };
        return if uploads.iter().any(is_loose_work) { Verdict::Perhaps } else { Verdict::No };
    }

    // A student seldom hands in two archives, and never two files of one name. Where that is the
    // rule, as in `hw_2_1001_a.zip` and `hw_2_1002_b.zip`, the "user id" is a section or a date.
    let works = uploads.iter().map(|(node, it)| {
        ((it.key, if is_container(node) { "" } else { it.original }), it.file_id)
    });
    let doubled: usize = sets(works).values().map(HashSet::len).filter(|&count| count > 1).sum();
    // The same if everybody has one name, and it is the archives' own names that differ.
    let names = sets(packed.iter().map(|it| (it.student, it.original)));
    let has_one_name =
        names.len() == 1 && names.values().all(|it| it.len() == uploads.len().max(2));
    if !has_marks && (2 * doubled >= uploads.len() || has_one_name) {
        return Verdict::Perhaps;
    }
    Verdict::Yes
}

/// The values that each key is paired with.
fn sets<K: Eq + Hash, V: Eq + Hash>(pairs: impl Iterator<Item = (K, V)>) -> HashMap<K, HashSet<V>> {
    let mut sets = HashMap::<_, HashSet<_>>::new();
    pairs.for_each(|(key, value)| _ = sets.entry(key).or_default().insert(value));
    sets
}
