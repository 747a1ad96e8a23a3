//! The handout's tables of points, made from the rubric and the checks so that they cannot drift.
//!
//! The handout's `README.md` has a table of the parts, and each `chapters/<part>.md` a table of the
//! part's checks. A table stands between `<!-- points -->` and `<!-- /points -->`.

use anyhow::{Context, Result, bail};
use std::path::PathBuf;
use synclab_grader::course::rubric::{Check, Part};
use synclab_grader::course::{Course, Points, inventory, layout};
use synclab_grader::files;

const OPEN: &str = "<!-- points -->";
const CLOSE: &str = "<!-- /points -->";

/// A page whose table is out of date.
#[derive(Debug)]
pub struct Stale {
    /// Where the page is.
    pub path: PathBuf,
    /// All that it should say.
    pub text: String,
}

/// The pages of the course's handout whose tables do not match its rubric and its checks.
pub fn stale(course: &Course) -> Result<Vec<Stale>> {
    let mut tables = vec![(course.handout.join("README.md"), parts_table(course)?)];
    let chapter = |part: &str| course.handout.join("chapters").join(format!("{part}.md"));
    for part in course.all_parts()? {
        if let Some(graded) = course.rubric.enabled().find(|graded| graded.name == part) {
            tables.push((chapter(&part), checks_table(course, graded)?));
        } else if chapter(&part).exists() {
            tables.push((chapter(&part), "This part is not graded.\n".to_owned()));
        }
    }
    let mut pages = Vec::new();
    for (path, table) in tables {
        let old = files::read_text(&path)?;
        let text = with_table(&old, &table).with_context(|| path.display().to_string())?;
        if text != old {
            pages.push(Stale { path, text });
        }
    }
    Ok(pages)
}

/// Rewrites every [stale] table in the course's handout.
pub fn refresh(course: &Course) -> Result<()> {
    stale(course)?.into_iter().try_for_each(|Stale { path, text }| files::write(&path, text))
}

fn with_table(page: &str, table: &str) -> Result<String> {
    let once = page.matches(OPEN).count() == 1 && page.matches(CLOSE).count() == 1;
    match (page.split_once(OPEN), page.split_once(CLOSE)) {
        (Some((before, _)), Some((until_close, after))) if once && until_close.contains(OPEN) => {
            Ok(format!("{before}{OPEN}\n\n{table}\n{CLOSE}{after}"))
        }
        _ => bail!("the page needs one `{OPEN}`, and one `{CLOSE}` after it"),
    }
}

fn parts_table(course: &Course) -> Result<String> {
    let mut table = "| Part | What you build | Points |\n|---|---|--:|\n".to_owned();
    for Part { name, checks, .. } in course.rubric.enabled() {
        let what = inventory::summary(&course.handout.join(layout::source_file(name)))?;
        let (what, points) = (cell(&what), total(checks));
        table += &format!("| [`{name}`](chapters/{name}.md) | {what} | {points} |\n");
    }
    let points = total(course.rubric.enabled().flat_map(|part| &part.checks));
    Ok(format!("{table}| **Total** | | **{points}** |\n"))
}

fn checks_table(course: &Course, part: &Part) -> Result<String> {
    let promises = inventory::promises(course, &part.name)?;
    let mut table = "| Check | Promise | Points | Safety |\n|---|---|--:|:-:|\n".to_owned();
    for check @ Check { name, points, .. } in &part.checks {
        let promise = cell(promises.get(name).ok_or_else(|| course.rubric.no_such_check(check))?);
        if promise.is_empty() {
            bail!("the check `{name}` has no doc comment to state its promise");
        }
        let short_name = &name[part.name.len() + "::".len()..];
        let safety = if check.safety { " yes " } else { " " };
        table += &format!("| `{short_name}` | {promise} | {points} |{safety}|\n");
    }
    Ok(format!("{table}| **Total** | | **{}** | |\n", total(&part.checks)))
}

fn total<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Points {
    checks.into_iter().map(|check| check.points).sum()
}

/// `text` as one cell of a table.
fn cell(text: &str) -> String {
    text.replace('|', "\\|")
}
