//! The rule for every export: each file is graded for its own student, or is reported.

use super::*;
use fastrand::Rng;

const SEEDS: u64 = 60;
const NAMES: [&str; 8] = ["A One", "Zoë", ". Dot", "target", "O'B - C", "d_e", "李", "team 2"];
/// What tools make of `{}.rs`.
const RENAMED: [&str; 7] = [
    "{}.rs",
    "{}-3.rs",
    "{} 2.rs",
    "{} (1).RS",
    "{}.rs.txt",
    "{} - Copy.rs",
    "{}-0f8fad5b-d9cb-469f-a165-70867728950e.rs",
];
/// What may be work, but cannot be graded.
const UNUSABLE: [&str; 4] = ["my_lock.rs", "lab.rar", "broken.tgz", "answers.docx"];

type Files = Vec<(String, Vec<u8>)>;

#[derive(Default)]
struct Student {
    key: String,
    /// The text that each part must be graded on.
    expected: BTreeMap<&'static str, String>,
    /// The end of the path of each file that must be named in a note.
    unused: Vec<String>,
    /// Whether a note may say where a part was taken from.
    is_untidy: bool,
}

/// One attempt, by the names that its student gave the uploads. `mark` makes its texts unique.
fn attempt(rng: &mut Rng, student: &mut Student, mark: &str) -> Files {
    let (shape, mut files) = (rng.u8(..4), Files::new());
    let mut project = Files::from(
        [
            "Cargo.toml",
            "src/lib.rs",
            "tests/mutex/api.rs",
            "chapters/mutex.md",
            "target/a/mutex.rs",
        ]
        .map(|path| (path.to_owned(), b"the course's".to_vec())),
    );
    for (index, &part) in PARTS.iter().enumerate() {
        let work = (index == 0 || rng.bool()).then(|| format!("fn {part}() {{ {mark} }}"));
        let renamed = rng.choice(RENAMED).unwrap().replace("{}", part);
        let in_src = work.as_deref().filter(|_| shape == 1).unwrap_or(STUB);
        project.push((format!("src/{part}.rs"), in_src.into()));
        let Some(work) = work else { continue };
        match shape {
            1 => {}
            // Beside the untouched `src`.
            2 => project.push((renamed, work.clone().into())),
            _ => files.push((renamed, work.clone().into())),
        }
        student.expected.insert(part, work);
    }
    student.is_untidy |= shape == 2;
    if shape > 0 {
        let wrapper = rng.choice(["", "lab/", "my lab/final/"]).unwrap();
        let project =
            Vec::from_iter(project.into_iter().map(|(path, it)| (format!("{wrapper}{path}"), it)));
        files.push(pack(rng, "lab", &project));
    }
    if rng.u8(..3) == 0 {
        let name = rng.choice(UNUSABLE).unwrap();
        files.push((name.to_owned(), b"work".to_vec()));
        student.unused.push(name.to_owned());
    }
    files
}

fn borrowed(files: &Files) -> Vec<(&str, &Vec<u8>)> {
    files.iter().map(|(path, bytes)| (path.as_str(), bytes)).collect()
}

fn pack(rng: &mut Rng, stem: &str, files: &Files) -> (String, Vec<u8>) {
    let files = borrowed(files);
    match rng.u8(..4) {
        0 => (format!("{stem}.tar"), tar(&files)),
        1 => (format!("{stem}.tar.gz"), gzip(&tar(&files))),
        _ => (format!("{stem}.zip"), zip(&files)),
    }
}

fn export(rng: &mut Rng, layout: Layout) -> (Files, Vec<Student>) {
    let mut names = NAMES;
    rng.shuffle(&mut names);
    let (mut files, mut students, mut index) = (Files::new(), Vec::new(), String::new());
    let has_folders = rng.bool();
    for (number, name) in (101..).zip(&names[..rng.usize(3..=NAMES.len())]) {
        let key = match layout {
            Layout::Plain => name.to_string(),
            Layout::Blackboard => format!("{}_{number}", rng.lowercase()),
            Layout::Classroom50 => format!("u-{number}"),
            _ => number.to_string(),
        };
        let mut student = Student { key: key.clone(), ..Student::default() };
        let keeps_attempts = matches!(layout, Layout::Blackboard | Layout::Brightspace);
        let attempts = if keeps_attempts { rng.u8(1..=3) } else { 1 };
        student.is_untidy = attempts > 1;
        let late = if rng.u8(..4) == 0 { "_LATE" } else { "" };
        // From the 9th, so that the order of the names is not that of the times.
        for day in 9..9 + attempts {
            let blackboard = format!("Lab_3_{key}_attempt_2027-03-{day:02}-10-00-00");
            if layout == Layout::Blackboard && has_folders {
                files.push((format!("{blackboard}.txt"), format!("Name: {name} ({key})").into()));
            }
            for (upload, bytes) in attempt(rng, &mut student, &format!("{number}; {day}")) {
                let end = |flat| if has_folders { "/" } else { flat };
                let prefix = match layout {
                    Layout::Plain => format!("{name}/"),
                    Layout::Canvas => {
                        let name = name.to_lowercase().replace(" 2", "_2");
                        let name = name.replace(|c: char| !c.is_alphanumeric() && c != '_', "");
                        format!("{name}{late}_{key}_{}_", 9000 + files.len())
                    }
                    Layout::Moodle => format!("{name}_{key}_assignsubmission_file{}", end("_")),
                    Layout::Gradescope => format!("submission_{number}/"),
                    Layout::Blackboard => format!("{blackboard}_"),
                    Layout::Brightspace => {
                        format!("{key}-7 - {name} - Mar {day}, 2027 922 PM{}", end(" - "))
                    }
                    Layout::Classroom50 => format!("os-lab-{key}/"),
                };
                files.push((prefix + &upload, bytes));
            }
        }
        index += &match layout {
            Layout::Gradescope => format!(
                "submission_{number}:\n  :submitters:\n  - :name: {name}\n    :sid: {key}\n"
            ),
            _ => format!("{key},\n"),
        };
        students.push(student);
    }
    match layout {
        Layout::Gradescope => files.push((METADATA.into(), index.into())),
        Layout::Classroom50 => {
            files.push(("scores.csv".into(), format!("username,submission_tag\n{index}").into()))
        }
        _ => {}
    }
    files.extend(
        ["stray.rs", ".DS_Store", "__MACOSX/._a.zip"].map(|name| (name.into(), Vec::new())),
    );
    (files, students)
}

#[rstest]
fn every_file_is_accounted_for(
    #[values(
        "plain",
        "canvas",
        "moodle",
        "gradescope",
        "blackboard",
        "brightspace",
        "classroom50"
    )]
    layout: &str,
) {
    let layout = clap::ValueEnum::from_str(layout, false).unwrap();
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let (mut files, students) = export(rng, layout);
        if rng.bool() {
            files.iter_mut().for_each(|(path, _)| path.insert_str(0, "submissions/"));
        }
        let packed = rng.bool().then(|| pack(rng, "class", &files));
        let (top, path) = match &packed {
            Some((name, bytes)) => (folder(&[(name, bytes)]), name.as_str()),
            None => (folder(&borrowed(&files)), ""),
        };
        let export = Export::discover(&top.path().join(path));
        let export = export.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!((export.layout, export.entries.len()), (layout, students.len()), "seed {seed}");
        assert_eq!(export.ignored, ["stray.rs"], "seed {seed}");

        for student in students {
            let entry = export.entries.iter().find(|entry| entry.key == student.key);
            let entry = entry.unwrap_or_else(|| panic!("seed {seed}: no {}", student.key));
            let submission = entry.read(PARTS).unwrap();
            let notes = submission.notes().join("\n");
            let context = format!("seed {seed}, {}: {notes}", student.key);
            for part in PARTS {
                let file = submission.part(part).and_then(|file| file.as_ref().ok());
                let work = file.map(|file| &file.text).filter(|text| *text != STUB);
                assert_eq!(work, student.expected.get(part), "{context}");
            }
            assert!(student.unused.iter().all(|name| notes.contains(name)), "{context}");
            let is_tidy = !student.is_untidy && student.unused.is_empty();
            assert_eq!(notes.is_empty(), is_tidy, "{context}");
        }
    }
}
