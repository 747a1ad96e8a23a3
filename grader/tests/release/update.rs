//! Releasing again over an earlier release.

use crate::support::{Run, SYNCLAB, Workdir, file_of, parts, run, tree};
use sha2::{Digest, Sha256};
use std::fs;

const MANIFEST: &str = "out/.synclab-release.json";
const ANSWERS: &str = "answers.md";
const FIX: &str = "\n// A fix.\n";

fn released() -> Workdir {
    let dir = Workdir::with_course();
    dir.write("handout/chapters/old/notes.md", "old");
    dir.release();
    dir
}

/// Runs `update` in the repository `mine`.
fn update(dir: &Workdir, template: &str) -> Run {
    run(dir.command(SYNCLAB).args(["update", template]).current_dir(dir.path("mine")))
}

#[test]
fn only_the_staffs_release_is_a_source() {
    let dir = released();
    let template = tree(&dir.path("out"));
    dir.fill("mine", &template);
    update(&dir, ".").assert_refused("your own repository");
    for name in [&file_of(&parts()[0]), ANSWERS, "playground/letter.rs"] {
        dir.fill("friend", &template);
        dir.append(&format!("friend/{name}"), "work");
        update(&dir, "../friend").assert_refused(&format!("somebody has worked on its {name}."));
    }
    for arguments in ["init", "add .", "-c user.name=a -c user.email=a@b.example commit -m work"] {
        run(dir.command("git").args(arguments.split(' ')).current_dir(dir.path("friend")))
            .succeeded();
    }
    update(&dir, "../friend/.git").assert_refused("somebody has worked on");
    assert!(tree(&dir.path("mine")) == template);
}

#[test]
fn a_students_edit_does_not_pass_for_the_staffs() {
    let dir = released();
    dir.fill("mine", &tree(&dir.path("out")));
    dir.write("mine/chapters/sys.md", "my notes");
    dir.fill("origin", &tree(&dir.path("mine")));
    update(&dir, "../origin").succeeded();
    update(&dir, "../out").succeeded();
    assert_eq!(dir.read("mine/chapters/sys.md"), "my notes");
}

#[test]
fn work_that_an_earlier_version_put_in_the_manifest_stays() {
    let dir = released();
    dir.fill("mine", &tree(&dir.path("out")));
    let mut manifest: serde_json::Value = serde_json::from_str(&dir.read(MANIFEST)).unwrap();
    let names = [file_of(&parts()[0]), ANSWERS.to_owned()];
    for name in &names {
        dir.append(&format!("mine/{name}"), "my work");
        let digest = Sha256::digest(dir.read(&format!("mine/{name}")));
        manifest["files"][name] = format!("{digest:x}").into();
    }
    dir.write("mine/.synclab-release.json", manifest.to_string());
    update(&dir, "../out").succeeded();
    assert!(names.iter().all(|name| dir.read(&format!("mine/{name}")).ends_with("my work")));
}

#[test]
fn a_fix_arrives_and_the_students_files_stay() {
    let dir = released();
    let [begun, untouched] = [0, 1].map(|index| file_of(&parts()[index]));
    dir.write(&format!("out/{begun}"), "my work");
    dir.write("out/notes.md", "my notes");
    dir.write("out/README.md", "my page");
    for name in [&begun, &untouched, "chapters/sys.md"] {
        dir.append(&format!("handout/{name}"), FIX);
    }
    dir.write("handout/chapters/errata.md", "new");
    fs::remove_dir_all(dir.path("handout/chapters/old")).unwrap();

    let run = dir.release();
    assert!(dir.read("out/chapters/sys.md").ends_with(FIX));
    assert_eq!(dir.read("out/chapters/errata.md"), "new");
    assert!(!dir.path("out/chapters/old").exists());
    assert_eq!(dir.read(&format!("out/{begun}")), "my work");
    assert!(dir.read(&format!("out/{untouched}")).ends_with(FIX));
    assert_eq!(dir.read("out/notes.md"), "my notes");
    assert_eq!(dir.read("out/README.md"), "my page");
    assert!(run.stdout.contains(&format!("kept     {begun}")));
    let again = dir.release().stdout;
    assert!(again.starts_with(&format!("These are not the stubs: {begun}.")));
}

#[test]
fn a_student_who_missed_a_fix_gets_it_with_the_next() {
    let dir = released();
    dir.fill("mine", &tree(&dir.path("out")));
    let begun = file_of(&parts()[0]);
    dir.write(&format!("mine/{begun}"), "my work");
    dir.write("mine/answers.md", "my answers");
    dir.append("handout/tests/common/held.rs", FIX);
    fs::remove_dir_all(dir.path("handout/chapters/old")).unwrap();
    dir.release();
    dir.append(&format!("handout/{}", file_of(&parts()[1])), FIX);
    dir.append("handout/answers.md", "\n## mutex 6\n");
    dir.release();
    dir.append("out/README.md", "Due on Friday.");

    let update = |template| {
        run(dir.command(SYNCLAB).args(["update", template]).current_dir(dir.path("mine/src")))
    };
    assert!(update("../../out").succeeded().stdout.contains("kept     answers.md"));
    let (mut mine, mut template) = (tree(&dir.path("mine")), tree(&dir.path("out")));
    assert_eq!(mine[ANSWERS], b"my answers");
    assert_eq!(mine[&begun], b"my work");
    for files in [&mut mine, &mut template] {
        files.retain(|name, _| *name != begun && name != ANSWERS && !MANIFEST.ends_with(name));
    }
    assert!(mine == template);
    assert!(!update("../../out").succeeded().stdout.contains("wrote"));
    dir.synclab(&["update", "out"]).assert_refused("run this in your repository");
}

#[test]
fn answers_that_were_written_before_the_course_had_a_file_for_them_stay() {
    let dir = Workdir::with_course();
    fs::rename(dir.path("handout/answers.md"), dir.path(ANSWERS)).unwrap();
    dir.release();
    dir.write("out/answers.md", "my answers");
    fs::rename(dir.path(ANSWERS), dir.path("handout/answers.md")).unwrap();
    dir.release();
    assert_eq!(dir.read("out/answers.md"), "my answers");
}

#[test]
fn the_students_programs_stay_and_the_others_are_fixed() {
    let dir = released();
    dir.fill("mine", &tree(&dir.path("out")));
    for name in ["letter", "mine"] {
        dir.write(&format!("mine/playground/{name}.rs"), "my experiment");
    }
    for name in ["letter", "message"] {
        dir.append(&format!("handout/playground/{name}.rs"), FIX);
    }
    dir.write("handout/playground/mine.rs", "a new exercise");
    dir.write("mine/puzzles/seats.rs", "my repair");
    for name in ["seats", "bank"] {
        dir.append(&format!("handout/puzzles/{name}.rs"), FIX);
    }
    dir.release();

    assert!(update(&dir, "../out").succeeded().stdout.contains("kept     playground/letter.rs"));
    assert_eq!(dir.read("mine/playground/letter.rs"), "my experiment");
    assert_eq!(dir.read("mine/playground/mine.rs"), "my experiment");
    assert!(dir.read("mine/playground/message.rs").ends_with(FIX));
    assert_eq!(dir.read("mine/puzzles/seats.rs"), "my repair");
    assert!(dir.read("mine/puzzles/bank.rs").ends_with(FIX));
}

#[test]
fn a_clash_changes_nothing_until_it_is_moved_away() {
    let dir = released();
    dir.append("handout/src/lib.rs", FIX);
    for name in ["chapters/old/notes.md", "new.md"] {
        dir.write(&format!("handout/{name}"), "theirs");
        dir.write(&format!("out/{name}"), "mine");
    }
    let before = tree(&dir.path("out"));
    dir.synclab(&["release", "out"]).assert_refused("chapters/old/notes.md\n  new.md");
    assert!(tree(&dir.path("out")) == before);

    fs::remove_file(dir.path("out/chapters/old/notes.md")).unwrap();
    fs::remove_file(dir.path("out/new.md")).unwrap();
    dir.release();
    assert_eq!(dir.read("out/chapters/old/notes.md"), "theirs");
}

#[test]
fn line_ends_are_not_an_edit() {
    let dir = released();
    dir.write("out/src/lib.rs", dir.read("out/src/lib.rs").replace('\n', "\r\n"));
    dir.append("handout/src/lib.rs", FIX);
    dir.release();
    assert!(dir.read("out/src/lib.rs").ends_with(FIX));
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_link() {
    let dir = released();
    fs::rename(dir.path("out/chapters/old"), dir.path("elsewhere")).unwrap();
    std::os::unix::fs::symlink(dir.path("elsewhere"), dir.path("out/chapters/old")).unwrap();
    dir.write("handout/chapters/old/notes.md", "new");
    dir.synclab(&["release", "out"]).assert_refused("chapters/old/notes.md");
    assert_eq!(dir.read("elsewhere/notes.md"), "old");
}

#[test]
fn a_manifest_that_cannot_be_trusted_is_refused() {
    let dir = released();
    let manifest = dir.read(MANIFEST);
    for (text, reason) in [
        (manifest.replace("\"version\": 1", "\"version\": 2"), "newer synclab"),
        (manifest.replace("chapters/old/", "../handout/chapters/old/"), "damaged"),
        (manifest[..50].to_owned(), "damaged"),
    ] {
        dir.write(MANIFEST, text);
        dir.synclab(&["release", "out"]).assert_refused(reason);
    }
    assert_eq!(dir.read("handout/chapters/old/notes.md"), "old");
}
