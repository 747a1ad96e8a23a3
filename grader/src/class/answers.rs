//! Sorts the written answers by question, so that one question can be marked for the whole class.

use anyhow::Result;
use fs_err::{self as fs, File};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use tempfile::TempDir;

/// One student's answers, by the name of their file: `<part>-<number>`, or [`UNSORTED`].
pub type Answers = BTreeMap<String, String>;

/// For a file that has none of the questions' headings.
pub const UNSORTED: &str = "unsorted";
/// Bounds the files that a student can have us open.
const MOST_QUESTIONS: u8 = 20;

/// Cuts `answers.md` at each heading that names one of `parts` and a number.
pub fn split(text: &str, parts: &[&str]) -> Answers {
    let question = |line: &str| {
        let heading = line.trim_start().strip_prefix('#')?.to_lowercase();
        let mut words = heading.split(|c: char| !c.is_alphanumeric() && c != '_');
        let mut word = || words.find(|word| !word.is_empty());
        let (part, number) = (word()?, word()?.parse::<u8>().ok()?);
        let is_known = parts.iter().any(|it| it.eq_ignore_ascii_case(part));
        (is_known && number <= MOST_QUESTIONS).then(|| format!("{part}-{number}"))
    };
    let (mut answers, mut current) = (Answers::new(), UNSORTED.to_owned());
    for line in text.lines() {
        match question(line) {
            Some(next) => current = next,
            None => *answers.entry(current.clone()).or_default() += &format!("{line}\n"),
        }
    }
    // What comes before the first heading is the handout's own opening.
    answers
        .retain(|name, text| !text.trim().is_empty() && (name != UNSORTED || current == UNSORTED));
    answers
}

/// The one spelling of a question's name, such as `mutex 2`, for any way of writing it.
pub fn question(label: &str) -> String {
    let label = label.to_lowercase();
    let label = label.trim_matches(|c: char| !c.is_alphanumeric());
    let stem = label.trim_end_matches(|c: char| c.is_ascii_digit());
    match label[stem.len()..].parse::<u32>() {
        Ok(number) => format!("{} {number}", stem.trim_end_matches(|c: char| !c.is_alphanumeric())),
        Err(_) => label.to_owned(),
    }
}

/// The questions on `parts` that the handout's `answers.md`, which is `text`, has headings for.
pub fn questions_in(text: &str, parts: &[&str]) -> Vec<String> {
    let headings = text.lines().filter_map(|line| line.strip_prefix("## ")).map(question);
    headings
        .filter(|it| it.rsplit_once(' ').is_some_and(|(part, _)| parts.contains(&part)))
        .collect()
}

/// The class's answers so far. They are kept on the disk, since a class may be large.
pub struct Collection {
    folder: TempDir,
    files: BTreeMap<String, BufWriter<File>>,
}

impl Collection {
    pub fn new(folder: TempDir) -> Self {
        Self { folder, files: BTreeMap::new() }
    }

    /// Adds the answers of the student `who`. They are indented, so none can pass for a heading.
    pub fn add(&mut self, who: &str, answers: &Answers) -> Result<()> {
        for (question, text) in answers {
            let file = match self.files.entry(question.clone()) {
                Entry::Occupied(open) => open.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(BufWriter::new(File::create(self.folder.path().join(question))?))
                }
            };
            let text = text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), " ");
            writeln!(file, "{who}\n\n{}\n", textwrap::indent(text.trim_matches('\n'), "    "))?;
        }
        Ok(())
    }

    /// Hands each question's file name and text to `write`.
    pub fn finish(self, mut write: impl FnMut(PathBuf, Vec<u8>) -> Result<()>) -> Result<()> {
        for (question, mut file) in self.files {
            file.flush()?;
            write(format!("{question}.txt").into(), fs::read(self.folder.path().join(question))?)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_questions_heading_begins_an_answer() {
        let text = "Opening\n## mcs 1\n\n## mcs 2\nYes.\n## Step 1\nSo.\n### MCS 3.\nNo.";
        let answers = Vec::from_iter(split(text, &["mcs"]));
        let expected = [("mcs-2", "Yes.\n## Step 1\nSo.\n"), ("mcs-3", "No.\n")];
        assert_eq!(answers, expected.map(|(name, text)| (name.to_owned(), text.to_owned())));
    }

    #[test]
    fn answers_without_headings_are_kept() {
        assert_eq!(split("1. Yes.", &["mcs"])[UNSORTED], "1. Yes.\n");
    }
}
