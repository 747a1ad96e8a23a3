//! A class of invented students, whose results are made up rather than graded.

use super::sample;
use serde_json::json;
use std::fs;
use std::path::Path;
use std::process::Command;
use synclab::Points;
use synclab::report::{CheckReport, PartReport, Report, Status};

const STUDENTS: usize = 200;
const PARTS: [&str; 7] = ["spinlock", "mutex", "condvar", "mcs", "rwlock", "rcu", "queue"];

/// Has `synclab merge` write the class's pages to `out`, from results in the first release's format.
pub fn write(out: &Path) {
    let shard = tempfile::tempdir().unwrap();
    let write = |name: &str, text: String| {
        let file = shard.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    };
    let (mut rows, mut max) = (Vec::new(), Points::ZERO);
    let sample = sample::report("").parts.remove(0);
    for student in 0..STUDENTS {
        let (id, report) = (format!("s{student:03}"), report(&sample, student));
        write(&format!("reports/{id}.json"), synclab::render::json(&report));
        let name = match student {
            0 => "Maria del Carmen Featherstonehaugh-Cholmondeley de la Cruz".to_owned(),
            _ => format!("Student {student:03}"),
        };
        rows.push(json!({
            "id": id, "name": name, "key": id, "is_late": false, "notes": [], "score": report.score,
            "parts": Vec::from_iter(report.parts.iter().map(|part| part.score)),
        }));
        max = report.max;
    }
    let table = json!({
        "course": "", "roster": "", "shard": { "index": 1, "count": 1 },
        "parts": PARTS, "max": max, "rows": rows,
    });
    write("state/gradebook.json", json!({ "version": 1, "data": table }).to_string());
    let mut merge = Command::new(env!("CARGO_BIN_EXE_synclab"));
    let run = merge.arg("merge").arg(shard.path()).arg("--out").arg(out).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}

/// `sample` under the name of each part. Each student passes a different share of the checks.
fn report(sample: &PartReport, student: usize) -> Report {
    let mut random = fastrand::Rng::with_seed(student as u64);
    let skill = random.f64().sqrt();
    let part = |name: &str| {
        let check = |check: &CheckReport| {
            let check = CheckReport { name: format!("{name}::{}", check.key()), ..check.clone() };
            if random.f64() > skill {
                return check;
            }
            let (status, score) = (Status::Passed, check.max);
            CheckReport { status, score, cause: None, failure: None, ..check }
        };
        let mut source = sample.source.clone().unwrap();
        // Only the first forty have the same code.
        source.text += &format!("const OWN: usize = {};", student.max(39));
        PartReport::new(name, sample.checks.iter().map(check).collect(), Some(source))
    };
    Report::new(PARTS.map(part).into(), false, None)
}
