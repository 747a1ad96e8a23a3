//! The sheet that a student is given, which fits one page, and the key for whoever marks it.

use super::Sheet;
use super::listing::Listing;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use synclab_grader::questions::{GROUND_RULES, Question};
use synclab_grader::render::prose;
use synclab_verdict::harmless;

const STYLE: &str = include_str!("pages.css");

// In points, these follow the style sheet. A page is as narrow as A4, and as short as US Letter.
const COLUMN_WIDTH: f64 = 260.0;
const BOTH_COLUMNS_HEIGHT: f64 = 2.0 * 675.0;
const PROSE_LINE: f64 = 11.0;
const PARAGRAPH_GAP: f64 = 4.0;
/// The ruled lines for each answer, at least and at most, and the height of one.
const RULES: (usize, usize) = (2, 7);
const RULE: f64 = 15.0;
/// The sizes of code to try, before any of it is left out.
const SIZES: [f64; 4] = [8.0, 7.5, 7.0, 6.5];
const KEY_SIZE: f64 = 7.0;
/// How many characters of prose are sure to fit a line.
const PROSE_COLUMNS: usize = 50;

/// The students' sheets, a page each.
pub fn sheets(sheets: &[Sheet]) -> String {
    page("Questions", sheets.iter().map(sheet))
}

/// Their keys.
pub fn keys(sheets: &[Sheet]) -> String {
    page("Key", sheets.iter().map(key))
}

fn page(title: &str, sections: impl Iterator<Item = Markup>) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy"
                    content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body { @for section in sections { (section) } }
        }
    };
    page.into_string()
}

fn sheet(sheet: &Sheet) -> Markup {
    let (listing, size, rules) = fit(sheet);
    html! {
        section.sheet style=(format!("--size:{size}pt")) {
            h1 {
                "Questions on your " (sheet.part) ".rs"
                span { @if sheet.student.is_empty() { "Name: " ("_".repeat(28)) } @else { (sheet.student) } }
            }
            div.columns {
                (program(sheet))
                @for (question, number) in sheet.questions.iter().zip(1..) {
                    (paragraphs(&format!("{number}. {}", question.text)))
                    div.room { @for _ in 0..rules { div {} } }
                }
                (code(&listing, size))
            }
        }
    }
}

fn key(sheet: &Sheet) -> Markup {
    html! {
        section.key style=(format!("--size:{KEY_SIZE}pt")) {
            h1 { "Key for " (sheet.part) ".rs: staff only" span { (sheet.student) } }
            p {
                "Each question earns all of its mark or none. A timeline runs down the page, with a \
                 column for each thread. The code is at the end. To make this sheet again, give the \
                 seed " (sheet.seed) "."
            }
            (program(sheet))
            @for (question, number) in sheet.questions.iter().zip(1..) {
                div.question {
                    (paragraphs(&format!("{number}. {}", question.text)))
                    p { b { "Answer. " } (prose(&question.answer)) }
                    p { b { "Earns the mark. " } (prose(&question.marking)) }
                    @if let Some(timeline) = &question.timeline {
                        (changed_lines(question))
                        pre { (harmless(timeline)) }
                    }
                }
            }
            div.columns { (code(&Listing::new(&sheet.source, &[], &[]), KEY_SIZE)) }
        }
    }
}

/// A timeline's lines are those of the changed file.
fn changed_lines(question: &Question) -> Markup {
    let Some(edit) = &question.edit else { return html! {} };
    let text = textwrap::dedent(&edit.text.replace("crate::sys::atomic::Ordering::", ""));
    let lines =
        text.lines().zip(edit.first..).map(|(line, number)| format!("{number:>3} {line}\n"));
    html! { p { "After the change:" } pre { (harmless(String::from_iter(lines))) } }
}

fn program_of(sheet: &Sheet) -> Option<&str> {
    sheet.questions.iter().find_map(|it| it.program.as_deref())
}

fn program(sheet: &Sheet) -> Markup {
    html! {
        p { (prose(GROUND_RULES)) }
        @if let Some(text) = program_of(sheet) { h2 { "The program" } pre { (text) } }
    }
}

fn paragraphs(text: &str) -> Markup {
    html! {
        @for paragraph in harmless(text).split("\n\n") {
            @if paragraph.starts_with(' ') { pre { (textwrap::dedent(paragraph)) } }
            @else { p { (prose(paragraph)) } }
        }
    }
}

fn code(listing: &Listing, size: f64) -> Markup {
    html! {
        h2 { "The code, without its comments" }
        pre { (harmless(listing.text(columns(size)))) }
        p { (left_out(listing)) }
    }
}

/// How many characters of code fit a line.
fn columns(size: f64) -> usize {
    (COLUMN_WIDTH / (0.61 * size)) as usize
}

fn left_out(listing: &Listing) -> String {
    let mut names = listing.left_out.clone();
    names.sort();
    names.dedup();
    if names.is_empty() { String::new() } else { format!("Left out: {}.", names.join(", ")) }
}

/// As much code as fits the page, the size to set it in, and the lines that leaves for each answer.
fn fit(sheet: &Sheet) -> (Listing, f64, usize) {
    let edits = sheet.questions.iter().filter_map(|it| it.edit.as_ref());
    let edited = Vec::from_iter(edits.flat_map(|edit| [edit.first, edit.last]));
    let used = Vec::from_iter(sheet.questions.iter().flat_map(|it| it.lines.iter().copied()));
    let mut listing = Listing::new(&sheet.source, &edited, &used);
    let rules = |listing: &Listing, size| {
        let room = BOTH_COLUMNS_HEIGHT - height(sheet, listing, size);
        (room / RULE) as usize / sheet.questions.len()
    };
    let smallest = SIZES[SIZES.len() - 1];
    while rules(&listing, smallest) < RULES.0 && listing.shorten() {}
    let is_roomy = |&size: &f64| rules(&listing, size) >= 2 * RULES.0;
    let size = SIZES.into_iter().find(is_roomy).unwrap_or(smallest);
    let rules = rules(&listing, size).min(RULES.1);
    (listing, size, rules)
}

/// A generous estimate of how tall the sheet would be as one column, with no lines for answers.
fn height(sheet: &Sheet, listing: &Listing, size: f64) -> f64 {
    let rows = |text: &str, columns| textwrap::wrap(text, columns).len() as f64;
    let as_code = |text: &str| rows(text, columns(size)) * 1.18 * size + PARAGRAPH_GAP;
    let as_prose = |text: &str| rows(text, PROSE_COLUMNS) * PROSE_LINE + PARAGRAPH_GAP;
    let paragraphs = sheet.questions.iter().flat_map(|it| it.text.split("\n\n"));
    let questions =
        paragraphs.map(|it| if it.starts_with(' ') { as_code(it) } else { as_prose(it) });
    let heading = as_prose("");
    let program = program_of(sheet).map_or(0.0, |text| heading + as_code(text));
    let code = heading + as_code(&listing.text(columns(size))) + as_prose(&left_out(listing));
    as_prose(GROUND_RULES) + program + questions.sum::<f64>() + code
}
