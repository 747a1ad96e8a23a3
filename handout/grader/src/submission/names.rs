//! What a file's name says: whether it is litter, an archive, or meant to hold a part.

use super::prefixes::original;
use std::iter;

#[cfg(feature = "staff")]
pub use super::prefixes::*;

/// Whether a tool made this file or folder, rather than the student.
pub fn is_litter(name: &str) -> bool {
    name.starts_with('.') || ["__MACOSX", "target"].iter().any(|it| name.eq_ignore_ascii_case(it))
}

/// `name` without `extension`, if it ends so in any letter case.
pub fn strip_extension<'a>(name: &'a str, extension: &str) -> Option<&'a str> {
    let (stem, end) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
    end.eq_ignore_ascii_case(extension).then_some(stem)
}

fn strip_any<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
    extensions.iter().find_map(|extension| strip_extension(name, extension))
}

/// Whether this is named as a zip is.
pub fn is_zip(name: &str) -> bool {
    strip_extension(name, ".zip").is_some()
}

/// Whether this is an archive that we open. Any `.gz` counts, because a second `lab.tar.gz` is
/// renamed to `lab.tar-1.gz`.
pub fn is_archive(name: &str) -> bool {
    strip_any(name, &[".zip", ".tar", ".tgz", ".gz"]).is_some()
}

/// Whether this is an archive of a kind that we do not open.
pub fn is_other_archive(name: &str) -> bool {
    strip_any(name, &[".7z", ".bz2", ".rar", ".xz", ".zst"]).is_some()
}

/// The name of an archive of any kind, without its extension.
pub fn archive_stem(name: &str) -> Option<&str> {
    let stem = name.rsplit_once('.').filter(|_| is_archive(name) || is_other_archive(name))?.0;
    Some(strip_extension(stem, ".tar").filter(|_| !is_zip(name)).unwrap_or(stem))
}

/// The name that the student gave a Rust file, without its extension and what platforms, browsers
/// and editors add.
pub fn rust_stem(name: &str) -> Option<&str> {
    stems(name, ".rs").last()
}

/// Whether the file `name` is meant to hold `part`.
pub fn holds_part(name: &str, part: &str) -> bool {
    named_after(name, ".rs", &[part]).is_some()
}

/// Which of `wanted` the file `name` is named after, if it has `extension`.
pub(super) fn named_after<'a>(name: &str, extension: &str, wanted: &[&'a str]) -> Option<&'a str> {
    let matching = |stem: String| wanted.iter().copied().find(|it| letters(it) == stem);
    stems(name, extension).map(letters).find_map(matching)
}

/// Whether `word` occurs in the name that the student gave a file.
pub(super) fn mentions(name: &str, word: &str) -> bool {
    letters(original(name)).contains(&letters(word))
}

fn letters(name: &str) -> String {
    name.replace([' ', '_', '-'], "").to_lowercase()
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// What the file may have been called, without `extension`. Each stem undoes one more renaming.
fn stems<'a>(name: &'a str, extension: &'a str) -> impl Iterator<Item = &'a str> {
    let undo = move |&(name, is_stem): &(&'a str, bool)| match strip_extension(name, extension) {
        Some(stem) => Some((stem, true)),
        None => Some((strip_extension(name, ".txt").or_else(|| without_copy_mark(name))?, is_stem)),
    };
    // No tool piles up more renamings than this, and a name in an archive can be very long.
    let steps = iter::successors(Some((original(name).trim(), false)), undo).take(16);
    steps.filter_map(|(name, is_stem)| is_stem.then_some(name))
}

/// Undoes one of the marks by which a tool tells a second file of some name from the first.
fn without_copy_mark(name: &str) -> Option<&str> {
    const SEPARATORS: [char; 5] = [' ', '-', '_', '+', '.'];
    const UUID_LENGTH: usize = 36;
    let in_brackets = |open, close| Some(name.strip_suffix(close)?.rsplit_once(open)?.0);
    let uuid = || {
        let (stem, mark) = name.split_at_checked(name.len().checked_sub(UUID_LENGTH)?)?;
        let lengths = mark.split('-').map(str::len);
        let is_hex = mark.chars().all(|c| c.is_ascii_hexdigit() || c == '-');
        (is_hex && lengths.eq([8, 4, 4, 4, 12])).then_some(stem)
    };
    let last_word = || {
        let (stem, mark) = name.rsplit_once(SEPARATORS)?;
        (is_number(mark) || mark.eq_ignore_ascii_case("copy")).then_some(stem)
    };
    // Windows writes ` - Copy` in the user's language.
    let after_dash = || Some(name.rsplit_once(" - ").filter(|(_, mark)| !mark.contains('.'))?.0);
    let stem = (in_brackets('(', ')').or_else(|| in_brackets('[', ']')))
        .or_else(uuid)
        .or_else(last_word)
        .or_else(after_dash)
        .or_else(|| name.strip_prefix("Copy of "))?;
    Some(stem.trim_end_matches("%20").trim_end_matches(SEPARATORS))
}
