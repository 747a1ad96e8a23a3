//! Reads what each platform puts in front of the name of a file that a student uploaded.
//!
//! This is the module `submission::prefixes` of `synclab-grader`, under its feature `staff`. It is
//! kept here because all of `handout/` goes to students.

use super::names::is_number;

/// `name` without what a platform puts in front of it.
pub(super) fn original(name: &str) -> &str {
    let platforms = [moodle, blackboard, brightspace, canvas_group, canvas];
    platforms.iter().find_map(|read| read(name)).map_or(name, |upload| upload.original)
}

/// A file or folder as a platform's export names it.
#[derive(Clone, Copy, Default)]
pub struct Upload<'a> {
    /// The student's name, as the platform writes it.
    pub student: &'a str,
    /// The number that the platform knows the student or group by. It is empty if there is none.
    pub key: &'a str,
    /// Canvas's number for this one file.
    pub file_id: Option<&'a str>,
    /// Whether the platform marks it late.
    pub is_late: bool,
    /// When it was handed in, as Blackboard or Brightspace writes it.
    pub time: &'a str,
    /// What the student called it. It is empty for a folder or receipt that the platform made.
    pub original: &'a str,
}

/// Reads `<name>[_LATE]_<user id>_<file id>_<original>` and its anonymous and text-entry forms.
pub fn canvas(name: &str) -> Option<Upload<'_>> {
    name.match_indices('_').find_map(|(at, _)| canvas_cut_at(name, at))
}

/// The other reading of a Canvas name, if it has one: the first number ends the name of a group,
/// as in `team_2_5512_911_lab.zip`. Canvas leaves a name no other number between underscores.
pub fn canvas_group(name: &str) -> Option<Upload<'_>> {
    let first = canvas(name).filter(|first| !first.is_late && first.student != "anon")?;
    canvas_cut_at(name, first.student.len() + 1 + first.key.len())
}

/// Reads `name` as if the user id followed the underscore at `at`.
fn canvas_cut_at(name: &str, at: usize) -> Option<Upload<'_>> {
    let (who, (key, rest)) = (&name[..at], name[at + 1..].split_once('_')?);
    let student = who.strip_prefix("LATE_").unwrap_or(who);
    let student =
        ["_LATE", "_late"].iter().find_map(|it| student.strip_suffix(it)).unwrap_or(student);
    let (file_id, original) = match rest {
        "text.html" | "link.html" => (None, rest),
        _ => rest.split_once('_').map(|(file_id, original)| (Some(file_id), original))?,
    };
    let is_key = is_number(key) || (student == "anon" && key != "LATE");
    let upload = Upload { student, key, file_id, is_late: student != who, time: "", original };
    (is_key && file_id.is_none_or(is_number)).then_some(upload)
}

/// Reads `<name>[_<number>]_assignsubmission_<kind>[_<original>]`. Only the default group, for
/// students who are in no other, has no number.
pub fn moodle(name: &str) -> Option<Upload<'_>> {
    let (who, what) = name.split_once("_assignsubmission_")?;
    let (student, key) =
        who.rsplit_once('_').filter(|(_, key)| is_number(key)).unwrap_or((who, ""));
    let original = what.split_once('_').map_or("", |(_, original)| original);
    Some(Upload { student, key, original, ..Upload::default() })
}

/// Reads `<assignment>_<username>_attempt_<time>[_<original>]`. The assignment and the username
/// may both have underscores, so [`Upload::student`] holds the two together.
pub fn blackboard(name: &str) -> Option<Upload<'_>> {
    const TIME: &str = "0000-00-00-00-00-00";
    name.match_indices("_attempt_").find_map(|(at, word)| {
        let (time, rest) = name[at + word.len()..].split_at_checked(TIME.len())?;
        let original = if matches!(rest, "" | ".txt") { "" } else { rest.strip_prefix('_')? };
        let upload = Upload { student: &name[..at], time, original, ..Upload::default() };
        (time.replace(|c: char| c.is_ascii_digit(), "0") == TIME).then_some(upload)
    })
}

/// Reads `<user id>-<folder id> - <name> - <time>[ - <original>]`.
pub fn brightspace(name: &str) -> Option<Upload<'_>> {
    let (ids, rest) = name.split_once(" - ")?;
    let (key, _) =
        ids.split_once('-').filter(|(user, folder)| is_number(user) && is_number(folder))?;
    // A name may have dashes too. The time is the first piece with a day, a year and a clock.
    rest.match_indices("- ").find_map(|(at, dash)| {
        let after = &rest[at + dash.len()..];
        let (time, original) = after.split_once(" - ").unwrap_or((after, ""));
        let numbers = time.split(|c: char| !c.is_ascii_digit()).filter(|it| !it.is_empty());
        let upload =
            Upload { student: rest[..at].trim(), key, time, original, ..Upload::default() };
        (numbers.count() >= 3 && !time.contains("- ")).then_some(upload)
    })
}
