//! The report that a student gets, and the zip of them all that a platform takes.

use crate::class::decision::Setting;
use crate::class::gradebook::{Inputs, Line, Status};
use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;
use maud::html;
use std::collections::HashSet;
use std::io::{Cursor, Write};
use std::path::Path;
use synclab_grader::render::{self, Terminal};
use synclab_grader::report::{Report, Searches};
use synclab_grader::submission::names::strip_extension;
use tempfile::NamedTempFile;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// What the page is called inside an archive.
const PAGE: &str = "synclab-report.html";

/// A report, for one student or for a team.
pub struct Letter<'a> {
    report: &'a Report,
    searches: &'a Searches,
    names: String,
    /// How the final grade came about, a paragraph an item.
    account: Vec<String>,
    compiler: Option<&'a str>,
}

impl<'a> Letter<'a> {
    /// `report`, for the students of `lines`.
    pub fn new(
        report: &'a Report,
        searches: &'a Searches,
        compiler: Option<&'a str>,
        lines: &[&Line],
        inputs: Inputs,
    ) -> Self {
        let names = Vec::from_iter(lines.iter().map(|line| line.name.as_str())).join("; ");
        let mut accounts = lines.iter().map(|line| account(report, line, inputs));
        let first = accounts.next().unwrap_or_default();
        // Team mates read the same page, and must not learn of each other's grades.
        let account = if accounts.all(|it| it == first) { first } else { Vec::new() };
        Self { report, searches, names, account, compiler }
    }

    pub fn page(&self) -> String {
        let about = html! {
            @for (at, paragraph) in self.account.iter().enumerate() {
                p style="white-space:pre-line" { @if at == 0 { b { (paragraph) } } @else { (paragraph) } }
            }
            @if let Some(compiler) = self.compiler { p.aside { "Built with " (compiler) "." } }
        };
        render::html_in_full(self.report, &self.names, &about, self.searches)
    }

    fn text(&self) -> String {
        let checks = Terminal::new(self.report).all(true).to_string();
        let checks = anstream::adapter::strip_str(&checks);
        format!("synclab: the report for {}\n\n{}\n\n{checks}", self.names, self.account.join("\n"))
    }

    /// The letter as the kind of file that `name` says.
    fn as_file(&self, name: &str) -> Result<Vec<u8>> {
        let is = |extension| strip_extension(name, extension).is_some();
        let tar = || {
            let (page, mut header) = (self.page(), tar::Header::new_gnu());
            header.set_size(page.len() as u64);
            header.set_mode(0o644);
            let mut tar = tar::Builder::new(Vec::new());
            tar.append_data(&mut header, PAGE, page.as_bytes())?;
            tar.into_inner()
        };
        Ok(if is(".html") {
            self.page().into()
        } else if is(".zip") {
            let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
            zip.start_file(PAGE, SimpleFileOptions::DEFAULT)?;
            zip.write_all(self.page().as_bytes())?;
            zip.finish()?.into_inner()
        } else if is(".gz") || is(".tgz") {
            let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
            gzip.write_all(&tar()?)?;
            gzip.finish()?
        } else if is(".tar") {
            tar()?
        } else {
            self.text().into()
        })
    }
}

/// All that bears on the grade of `line` besides the checks. It is empty if nothing does.
fn account(report: &Report, line: &Line, inputs: Inputs) -> Vec<String> {
    let (decided, mut account) = (&line.decided, Vec::new());
    let comment = |question: &str| decided.comments.get(question).map(|all| all.join("\n"));
    if let Some(written) = line.written {
        let questions = &inputs.marks.questions;
        let answers =
            if questions.has_an_interview() { "Your answers" } else { "The written answers" };
        account.push(format!("{answers} earned {written} / {}.", questions.total));
    }
    for (question, max) in &inputs.marks.questions.list {
        let mark = decided.number(&Setting::Mark(question.clone()));
        // The policy's marks need not follow the maxima of the sheet.
        let mark = mark.map(|mark| {
            if decided.has_all_marks { format!("{mark}.") } else { format!("{mark} / {max}.") }
        });
        let said = Vec::from_iter(mark.into_iter().chain(comment(question)));
        account.extend((!said.is_empty()).then(|| format!("{question}: {}", said.join(" "))));
    }
    if let Some(days @ 1..) = decided.days(&Setting::SlipDays) {
        account.push(format!("Slip days used: {days}."));
    }
    if let Some(days @ 1..) = line.days_late {
        account.push(format!("Days late: {days}. The penalty is {} points.", line.penalty));
    }
    if line.has_a_choice() {
        account.push("Of your attempts, this one earns the most after any penalty.".to_owned());
    }
    account.extend(decided.number(&Setting::Adjustment).map(|it| format!("Adjustment: {it:+}.")));
    account.extend(comment(""));
    account.extend(decided.reason.as_ref().map(|_| "The staff set this grade.".to_owned()));
    let outcome = match line.grade {
        Some(grade)
            if account.is_empty() && (grade, inputs.max()) == (report.score, report.max) =>
        {
            return account;
        }
        Some(grade) => {
            format!("Final grade: {grade} / {}. The checks gave {}.", inputs.max(), report.score)
        }
        None if line.status <= Status::Held => {
            return vec!["The staff have not settled the final grade yet.".to_owned()];
        }
        None => "You are excused from this assignment.".to_owned(),
    };
    [vec![outcome], account].concat()
}

/// The zip, while it is being written.
pub struct Feedback {
    zip: ZipWriter<NamedTempFile>,
    names: HashSet<String>,
}

impl Feedback {
    pub fn new(scratch: &Path) -> Result<Self> {
        Ok(Self { zip: ZipWriter::new(NamedTempFile::new_in(scratch)?), names: HashSet::new() })
    }

    /// Adds `letter` under `name`, unless that is taken. Says whether it did.
    pub fn add(&mut self, name: &str, letter: &Letter) -> Result<bool> {
        let is_free = self.names.insert(name.to_owned());
        if is_free {
            self.zip.start_file(name, SimpleFileOptions::DEFAULT)?;
            self.zip.write_all(&letter.as_file(name)?)?;
        }
        Ok(is_free)
    }

    pub fn finish(self, path: &Path) -> Result<()> {
        self.zip.finish()?.persist(path)?;
        Ok(())
    }
}
