//! The `answers.md` that students get: an opening, and then an empty heading for each question.

use anyhow::{Result, bail};
use synclab_grader::course::Course;
use synclab_grader::course::layout::ANSWERS;
use synclab_grader::files;

/// The handout's file with only the graded parts' headings, if the handout has one.
///
/// It is an error if anything is written under a heading.
pub fn blank_form(course: &Course) -> Result<Option<String>> {
    let path = course.handout.join(ANSWERS);
    if !path.is_file() || path.is_symlink() {
        return Ok(None);
    }
    let (text, parts) = (files::read_text(&path)?, course.all_parts()?);
    let (mut form, mut in_opening, mut is_kept) = (String::new(), true, true);
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        in_opening &= !resembles_a_question(line, &parts);
        if !in_opening && !line.trim().is_empty() {
            let Some(part) = part_in_heading(line, &parts) else {
                bail!(
                    "{}:{number}: this is not a heading such as `## mutex 2`, so it could give an \
                     answer away. `git restore` brings the empty file back. Instructions for \
                     students belong above the first question.",
                    path.display()
                );
            };
            is_kept = course.rubric.enabled().any(|graded| graded.name == part);
        }
        if is_kept {
            form += line;
        }
    }
    Ok(Some(format!("{}\n", form.trim_end())))
}

/// The part that `line` names, if the line is `## <part> <number>` and nothing more.
fn part_in_heading<'a>(line: &'a str, parts: &[String]) -> Option<&'a str> {
    let (part, number) = line.trim_end().strip_prefix("## ")?.split_once(' ')?;
    (parts.iter().any(|it| it == part) && number.parse::<u32>().is_ok()).then_some(part)
}

/// Whether `line` is any heading that starts with a part and a number. An answer that was typed
/// on the line of the first heading must not pass for the opening.
fn resembles_a_question(line: &str, parts: &[String]) -> bool {
    let Some(heading) = line.trim_start().strip_prefix('#') else { return false };
    let words = heading.split(|c: char| !c.is_alphanumeric() && c != '_');
    let mut words = words.filter(|word| !word.is_empty());
    words.next().is_some_and(|word| parts.iter().any(|part| part.eq_ignore_ascii_case(word)))
        && words.next().is_some_and(|word| word.parse::<u32>().is_ok())
}
