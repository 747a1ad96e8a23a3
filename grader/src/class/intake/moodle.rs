//! Moodle: `<name>_<number>_assignsubmission_<kind>`, as a folder or in front of each file's name.
//!
//! The number is a participant's or, where students hand in as teams, a group's. Only the names
//! show which.

use super::Entry;
use super::listing::Listing;
use synclab_grader::submission::names::{self, Upload};

const GROUP_WORDS: [&str; 10] =
    ["equipe", "equipo", "groep", "group", "groupe", "grupo", "gruppe", "gruppo", "team", "équipe"];

pub fn claim(class: &mut Listing) -> Vec<Entry> {
    let mut uploads = class.nodes.iter().filter_map(|node| names::moodle(&node.name));
    let has_teams = uploads.any(|upload| is_plainly_a_team(&upload));
    class.claim(|node| {
        let upload @ Upload { student, key, .. } = names::moodle(&node.name)?;
        let mut entry = match key {
            "" => Entry::new(student, student, student),
            _ => Entry::new(&format!("{student}_{key}"), student, key),
        };
        let is_full_name = student.contains(' ') && !student.contains(|c: char| c.is_ascii_digit());
        entry.is_group = is_plainly_a_team(&upload) || (has_teams && !is_full_name);
        Some(entry.with_upload(node, None).with_feedback_like(node, upload.original))
    })
}

fn is_plainly_a_team(upload: &Upload) -> bool {
    // Old releases write `<group>-<member>`, with the member's own number.
    let (name, member) = upload.student.split_once('-').unwrap_or((upload.student, ""));
    let has_member = member.trim().contains(' ') && !member.starts_with(' ');
    upload.key.is_empty()
        || (!has_member
            && name.to_lowercase().split(|c: char| !c.is_alphabetic()).any(is_group_word))
}

/// Whether `word`, in lower case, is one that platforms and instructors name groups with.
pub fn is_group_word(word: &str) -> bool {
    GROUP_WORDS.contains(&word)
}
