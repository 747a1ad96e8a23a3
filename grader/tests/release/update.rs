//! Releasing again over an earlier release.

use crate::support::{Desk, file_of, parts, tree};
use std::fs;

const MANIFEST: &str = "out/.synclab-release.json";
const FIX: &str = "\n// A fix.\n";

fn released() -> Desk {
    let desk = Desk::with_course();
    desk.write("handout/kit/old/notes.md", "old");
    desk.release();
    desk
}

#[test]
fn a_fix_arrives_and_the_students_files_stay() {
    let desk = released();
    let [begun, untouched] = [0, 1].map(|index| file_of(&parts()[index]));
    let stub = desk.read(&format!("out/{untouched}"));
    desk.write(&format!("out/{begun}"), "my work");
    desk.write("out/notes.md", "my notes");
    desk.write("out/README.md", "my page");
    for name in [&begun, &untouched, "kit/sys/src/lib.rs"] {
        desk.append(&format!("handout/{name}"), FIX);
    }
    desk.write("handout/chapters/errata.md", "new");
    fs::remove_dir_all(desk.path("handout/kit/old")).unwrap();

    let run = desk.release();
    assert!(desk.read("out/kit/sys/src/lib.rs").ends_with(FIX));
    assert_eq!(desk.read("out/chapters/errata.md"), "new");
    assert!(!desk.path("out/kit/old").exists());
    assert_eq!(desk.read(&format!("out/{begun}")), "my work");
    assert_eq!(desk.read(&format!("out/{untouched}")), stub);
    assert_eq!(desk.read("out/notes.md"), "my notes");
    assert_eq!(desk.read("out/README.md"), "my page");
    assert!(run.stdout.contains(&format!("kept     {begun}")));
    assert_eq!(desk.release().stdout, "out is up to date.\n");
}

#[test]
fn a_clash_changes_nothing_until_it_is_moved_away() {
    let desk = released();
    desk.append("handout/src/lib.rs", FIX);
    for name in ["kit/old/notes.md", "new.md"] {
        desk.write(&format!("handout/{name}"), "theirs");
        desk.write(&format!("out/{name}"), "mine");
    }
    let before = tree(&desk.path("out"));
    desk.synclab(&["release", "out"]).assert_refused("kit/old/notes.md\n  new.md");
    assert!(tree(&desk.path("out")) == before);

    fs::remove_file(desk.path("out/kit/old/notes.md")).unwrap();
    fs::remove_file(desk.path("out/new.md")).unwrap();
    desk.release();
    assert_eq!(desk.read("out/kit/old/notes.md"), "theirs");
}

#[test]
fn line_ends_are_not_an_edit() {
    let desk = released();
    desk.write("out/src/lib.rs", desk.read("out/src/lib.rs").replace('\n', "\r\n"));
    desk.append("handout/src/lib.rs", FIX);
    desk.release();
    assert!(desk.read("out/src/lib.rs").ends_with(FIX));
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_link() {
    let desk = released();
    fs::rename(desk.path("out/kit/old"), desk.path("elsewhere")).unwrap();
    std::os::unix::fs::symlink(desk.path("elsewhere"), desk.path("out/kit/old")).unwrap();
    desk.write("handout/kit/old/notes.md", "new");
    desk.synclab(&["release", "out"]).assert_refused("kit/old/notes.md");
    assert_eq!(desk.read("elsewhere/notes.md"), "old");
}

#[test]
fn a_manifest_that_cannot_be_trusted_is_refused() {
    let desk = released();
    let manifest = desk.read(MANIFEST);
    for (text, reason) in [
        (manifest.replace("\"version\": 1", "\"version\": 2"), "newer synclab"),
        (manifest.replace("kit/old/", "../handout/kit/old/"), "damaged"),
        (manifest[..50].to_owned(), "damaged"),
    ] {
        desk.write(MANIFEST, text);
        desk.synclab(&["release", "out"]).assert_refused(reason);
    }
    assert_eq!(desk.read("handout/kit/old/notes.md"), "old");
}
