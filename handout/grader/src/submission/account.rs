//! Accounts for the files of a submission: each is used, gets a note, or cannot be the student's work.

use std::collections::BTreeMap;

use super::choice::{self, Wanted};
use super::search::{File, LINK, Place, Search, may_be_part};
use super::tree::NodeKind;
use super::{ReadError, Submission, names, stub};

const ANSWERS: &str = "answers";
/// More notes than this would not be read, so the rest are only counted.
const MAX_NOTES: usize = 40;

/// Takes `parts` and the answers from what `search` found.
pub fn of(search: &Search, parts: &[&str]) -> Result<Submission, ReadError> {
    let mut candidates = BTreeMap::<_, Vec<_>>::new();
    let (mut answers, mut others) = (Vec::new(), Vec::new());
    for file in &search.files {
        let name = &file.node.name;
        match names::named_after(name, ".rs", parts) {
            _ if file.place == Place::CourseFolder => others.push(file),
            Some(part) => candidates.entry(part).or_default().push(file),
            None if names::named_after(name, ".md", &[ANSWERS]).is_some() => answers.push(file),
            None => others.push(file),
        }
    }

    let mut submission = Submission::default();
    let (mut notes, mut superseded) = (search.obstacles.clone(), Vec::new());
    let mut not_started = Vec::new();
    let mut choose = |name, wanted, candidates: &[_]| {
        let choice = choice::choose(wanted, candidates)?;
        not_started.extend((!choice.is_started).then_some(name));
        notes.extend(choice.notes);
        submission.ungraded.extend(choice.ungraded);
        superseded.extend(choice.superseded.iter().map(|node| node.shown.clone()));
        Ok(choice.file)
    };
    for &part in parts {
        let file = choose(part, Wanted::Part(part), candidates.get(part).map_or(&[], |it| it))?;
        let hidden =
            || Some(Err(format!("Found no `{part}.rs`, and {}", search.hiding_place.as_ref()?)));
        submission.parts.extend(file.or_else(hidden).map(|file| (part.to_owned(), file)));
    }
    submission.answers = choose(ANSWERS, Wanted::Answers, &answers)?;
    if !superseded.is_empty() {
        submission.routine = Some(format!("A newer attempt replaces {}.", superseded.join(", ")));
        notes.extend(submission.routine.clone());
    }

    let has_work = parts.iter().any(|part| !not_started.contains(part));
    for file in others {
        let Some(why) = why_unused(file, &not_started, has_work) else { continue };
        let note = format!("{} {why}.", file.node.shown);
        submission.ungraded.insert(note.clone(), file.node.shown.clone());
        notes.push(note);
    }
    let has_code = search.files.iter().any(|file| may_be_part(&file.node));
    if !has_code {
        let hidden = search.litter.iter().filter(|it| !matches!(&*it.name, "__MACOSX" | ".git"));
        let why = "was not searched: it is a hidden folder, or is named like one that cargo makes";
        notes.extend(hidden.map(|folder| format!("{} {why}.", folder.shown)));
    }
    if notes.len() > MAX_NOTES {
        let more = notes.split_off(MAX_NOTES - 1).len();
        notes.push(format!("{more} more files were not used."));
    }
    if !has_code && submission.answers.is_none() && !search.obstacles.is_empty() {
        return Err(ReadError::Refused(notes.join(" ")));
    }
    Ok(Submission { notes, ..submission })
}

/// What to say of a file that is no candidate for anything, if it might have been work.
fn why_unused(file: &File, not_started: &[&str], has_work: bool) -> Option<String> {
    let File { node, place, .. } = file;
    let missed = not_started.iter().find(|name| names::mentions(&node.name, name));
    Some(match (place, missed) {
        (Place::CourseFolder, None) => return None,
        _ if node.kind == NodeKind::Link => LINK.to_owned(),
        // A stub is no work. It may be that of a part which this course leaves out.
        _ if may_be_part(node) && stub::is_in(node) => return None,
        (Place::CourseFolder, _) => "is not graded: it lies in a folder of the course's".to_owned(),
        _ if may_be_part(node) => "is not graded: it is named after no part".to_owned(),
        (_, Some(&ANSWERS)) => format!("was not read: the answers go in `{ANSWERS}.md`"),
        (_, Some(part)) => format!("is not graded: only a file named `{part}.rs` would be"),
        _ if has_work || (*place != Place::Loose && is_in_every_project(&node.name)) => {
            return None;
        }
        _ => "was not read, and no other file holds work on a part".to_owned(),
    })
}

/// Whether a project has a file of this kind before the student has done anything.
fn is_in_every_project(name: &str) -> bool {
    let is_setting = [".toml", ".lock", ".json"].iter().any(|it| name.ends_with(it));
    is_setting || name == "lib.rs" || name.starts_with("README") || name.starts_with("LICENSE")
}
