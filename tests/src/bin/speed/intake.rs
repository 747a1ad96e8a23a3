//! Times all of `class` but the checks: reading, matching, the ledger and the outputs.

use std::fs;
use std::path::Path;

use crate::stopwatch::{Usage, measure};
use anyhow::{Result, ensure};
use synclab_tests::grader::Grader;
use synclab_tests::{design, root};

const PART: &str = "counter";

pub fn compare(scratch: &Path) -> Result<()> {
    let grader = Grader::build()?;
    measure(grader.command().args(["grade", "solution", "--part", PART]))?;
    let [small, large] =
        [200, 2000].map(|count| class(&grader, &scratch.join(count.to_string()), count));
    for ((small, large), what) in small?.into_iter().zip(large?).zip(["first run", "tables alone"])
    {
        let [few, many] = [small, large].map(|usage| usage.time.as_secs_f64());
        let (ratio, memory) = (many / few, large.own_memory / 1_000_000);
        println!("{what:<13} {few:.1} s and {many:.1} s, {ratio:.1} times as long, in {memory} MB");
    }
    Ok(())
}

/// Grades a Canvas export in which everybody has one part and answers, on the whole rubric. Then
/// brings the tables up to date.
fn class(grader: &Grader, folder: &Path, students: usize) -> Result<[Usage; 2]> {
    let [export, out, roster] = ["export", "out", "roster.csv"].map(|name| folder.join(name));
    [&export, &out].into_iter().try_for_each(fs::create_dir_all)?;
    let source = fs::read(root().join(design::solution_path(PART)))?;
    let mut people = "Student,ID,Section\n".to_owned();
    let mut marks = format!("key,{PART} 1\n");
    for id in 10_000..10_000 + students {
        let name = String::from_iter(id.to_string().bytes().map(|digit| char::from(digit + 49)));
        fs::write(export.join(format!("{name}_{id}_8{id}_{PART}.rs")), &source)?;
        fs::write(
            export.join(format!("{name}_{id}_9{id}_answers.md")),
            format!("## {PART} 1\n{id}"),
        )?;
        people += &format!("{name},{id},A\n");
        marks += &format!("{id},1\n");
    }
    fs::write(&roster, people)?;
    fs::write(out.join("marks.csv"), marks)?;
    fs::write(out.join("policy.toml"), format!("questions.{PART} = 1"))?;

    let class = || {
        let mut command = grader.command();
        command.arg("class").arg("--out").arg(&out);
        command
    };
    let usage =
        [measure(class().arg(&export).arg("--roster").arg(&roster))?, measure(&mut class())?];
    let filled =
        fs::read_to_string(out.join("import.csv"))?.lines().filter(|it| it.ends_with(",5")).count();
    ensure!(filled == students, "only {filled} of {students} have the grade that they should");
    Ok(usage)
}
