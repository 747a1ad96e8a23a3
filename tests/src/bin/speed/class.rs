//! `synclab class` on whole submissions, which are made of the catalogue's right designs.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use clap::Args;
use synclab_tests::design;
use synclab_tests::grader::write_submission;

use crate::checkout::{Checkout, print_ratio};
use crate::stopwatch::measure;

#[derive(Args)]
pub struct Class {
    /// How many submissions
    students: usize,
    /// How many of them are copies of another
    #[arg(long, value_name = "N", default_value = "0")]
    copies: usize,
    /// Grade only this part (may be repeated)
    #[arg(long = "part", value_name = "NAME")]
    parts: Vec<String>,
}

/// Each side grades the class once.
pub fn compare(sides: &[Checkout; 2], scratch: &Path, asked: &Class) -> Result<()> {
    let Class { students, copies, ref parts } = *asked;
    ensure!(copies < students, "there must be fewer copies than submissions");
    let (class, designs) = (scratch.join("class"), design::all()?);
    for part in design::parts()? {
        let right = designs.iter().filter(|design| design.part == part && design.is_right());
        let originals = (0..students - copies).zip(right.cycle());
        for (student, (original, design)) in (0..students).zip(originals.cycle()) {
            // Only copies are alike, so nothing else could be graded once for two students.
            let source = format!("{}\n// {original}\n", design.source);
            write_submission(&class.join(format!("student-{student:03}")), &part, &source)?;
        }
    }
    let grade = |side: &Checkout, out: &str| {
        let mut command = side.synclab("class", &class);
        command.arg("--out").arg(scratch.join(out));
        measure(command.args(parts.iter().flat_map(|part| ["--part", part])))
    };
    let usages = [grade(&sides[0], "ours")?, grade(&sides[1], "other")?];
    print_ratio(&format!("a class of {students}"), usages, 1.25);
    let rate = students as f64 * 3600.0 / usages[0].time.as_secs_f64();
    println!("{rate:.0} an hour, and {} MB for synclab itself", usages[0].own_memory / 1_000_000);

    let broken = fs::read_to_string(scratch.join("ours").join("promises.csv"))?;
    ensure!(broken.lines().count() == 1, "right designs lost points:\n{broken}");
    Ok(())
}
