//! A report for GitHub Actions: a job summary, and annotations on the student's lines.

use super::{clipped, commands, next_step, standing};
use crate::course::Points;
use crate::report::limits::MESSAGE_BYTES;
use crate::report::{CheckReport, PartReport, Report, Status};

/// GitHub drops the whole of a summary that is over 1 MiB.
const SUMMARY_BYTES: usize = 900_000;
const TITLE_BYTES: usize = 250;
/// GitHub shows ten errors a step, and cuts each at 4,096 characters.
const ANNOTATIONS: usize = 10;
const ANNOTATION_BYTES: usize = 4_000;

/// The score table and each failure's reason, as Markdown.
pub fn summary(report: &Report) -> String {
    summary_with_compiler(report, None)
}

/// Likewise, and it names the `compiler` that built the parts, if that is known.
pub fn summary_with_compiler(report: &Report, compiler: Option<&str>) -> String {
    let title = if report.filtered { "Selected checks" } else { "Score" };
    let mut page = format!("## {title}: {}/{}\n\n", report.score, report.max);
    page += "| Part | Score | |\n|---|--:|---|\n";
    for part @ PartReport { name, score, max, .. } in &report.parts {
        page += &format!("| {} | {score}/{max} | {} |\n", html(name), standing(part));
    }
    page += &format!("\n<p>{}</p>\n", html(&next_step(report, &[])));
    if let Some(compiler) = compiler {
        page += &format!("\n<p>Compiled with {}.</p>\n", html(&clipped(compiler, TITLE_BYTES)));
    }
    for part in report.parts.iter().filter(|part| !part.is_not_started()) {
        for (index, group) in part.problems().iter().enumerate() {
            let section = problem(report, part, group, index == 0);
            if page.len() + section.len() > SUMMARY_BYTES {
                return page + "\nThe other failures are in the uploaded report.\n";
            }
            page += &section;
        }
    }
    page
}

/// Workflow commands that mark the lines to blame. Every part gets one before any gets two.
pub fn annotations(report: &Report) -> String {
    let mut commands = Vec::new();
    for part in report.parts.iter().filter(|part| !part.is_not_started()) {
        let Some(source) = &part.source else { continue };
        let problems = part.problems();
        let failures = problems.iter().filter(|group| group[0].status == Status::Failed);
        for (rank, group) in failures.enumerate() {
            let line = group[0].line.map(|line| format!(",line={line}")).unwrap_or_default();
            let (file, title) = (property(&source.path), property(&title(part, group)));
            let message = data(&clipped(&group[0].message, ANNOTATION_BYTES));
            commands.push((rank, format!("::error file={file}{line},title={title}::{message}\n")));
        }
    }
    commands.sort_by_key(|(rank, _)| *rank);
    commands.into_iter().take(ANNOTATIONS).map(|(_, command)| command).collect()
}

fn problem(report: &Report, part: &PartReport, group: &[&CheckReport], is_open: bool) -> String {
    let lost: Points = group.iter().map(|check| check.max).sum();
    let word = if group[0].status == Status::Error { "not graded" } else { "failed" };
    let names: Vec<_> = group.iter().map(|check| check.key()).collect();
    let text = clipped(&group[0].message, MESSAGE_BYTES);
    // No run of backticks in the text is long enough to close this.
    let fence = "`".repeat(1 + text.split(|c| c != '`').map(str::len).fold(2, usize::max));
    let line =
        |(title, command): (_, String)| format!("<br>{title} <code>{}</code>", html(&command));
    let commands = String::from_iter(commands(report, group[0]).into_iter().map(line));
    format!(
        "\n<details{}><summary>{} <b>({word}, 0/{lost})</b></summary>\n\n\
         {fence}text\n{}\n{fence}\n\n\
         <p>In {}.{commands}</p>\n</details>\n",
        if is_open { " open" } else { "" },
        html(&title(part, group)),
        text.trim_end(),
        html(&names.join(", ")),
    )
}

fn title(part: &PartReport, group: &[&CheckReport]) -> String {
    let promise = if part.fails_as_a_whole() { "every check" } else { &group[0].promise };
    clipped(&format!("{}: {promise}", part.name), TITLE_BYTES)
}

/// Text for a line of HTML. After a blank line, Markdown would resume.
fn html(text: &str) -> String {
    maud::html!((text.replace(char::is_control, " "))).into_string()
}

/// Text for a command's message. The runner also obeys `##[…]`, anywhere in a line.
fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A").replace("##[", "## [")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
