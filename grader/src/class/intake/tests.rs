//! A class, as each platform exports it.

#[path = "../../../../handout/grader/src/submission/fixtures.rs"]
#[allow(dead_code)]
mod fixtures;

mod doubt;
mod generated;
mod gradescope;
mod platforms;

use super::entry::file_name;
use super::gradescope::METADATA;
use super::*;
use ::zip::write::SimpleFileOptions;
use ::zip::{CompressionMethod, ZipWriter};
use fixtures::{PARTS, STUB, folder, gzip, tar, text, zip};
use rstest::rstest;
use std::io::{Cursor, Write};
use synclab_grader::submission::{ReadError, Submission};

/// The class in a folder of `files`, which lasts as long as the first value is kept.
fn discover(files: &[(&str, impl AsRef<[u8]>)]) -> (tempfile::TempDir, Export) {
    let class = folder(files);
    let export = Export::discover(class.path()).unwrap();
    (class, export)
}

/// Checks each entry's name, key and mutex, with the export unpacked, zipped and wrapped.
#[track_caller]
fn assert_class(files: &[(&str, &[u8])], layout: Layout, expected: &[(&str, &str, Option<&str>)]) {
    let paths: Vec<_> = files.iter().map(|(path, _)| format!("export/{path}")).collect();
    let wrapped = paths.iter().zip(files).map(|(path, (_, bytes))| (path.as_str(), *bytes));
    let zips = folder(&[("flat.zip", zip(files)), ("wrapped.zip", zip(&Vec::from_iter(wrapped)))]);
    let unpacked = folder(files);
    for path in [unpacked.path(), &zips.path().join("flat.zip"), &zips.path().join("wrapped.zip")] {
        let export = Export::discover(path).unwrap();
        assert_eq!((export.layout, export.entries.len()), (layout, expected.len()), "{path:?}");
        for (entry, expected) in export.entries.iter().zip(expected) {
            let submission = entry.read(PARTS).unwrap();
            assert_eq!((&*entry.name, &*entry.key, text(&submission, "mutex")), *expected);
        }
    }
}

#[test]
fn a_plain_class_has_a_folder_or_zip_for_each_student() {
    let zipped = zip(&[("lab/src/mutex.rs", "b")]);
    let files: [(_, &[u8]); 5] = [
        ("a/src/mutex.rs", b"a"),
        ("b.zip", &zipped),
        ("b/mutex.rs", b"b"),
        ("Ç d/notes.txt", b""),
        ("__MACOSX/a/src/mutex.rs", b""),
    ];
    let expected = [("a", "a", Some("a")), ("b", "b", Some("b")), ("Ç d", "Ç d", None)];
    assert_class(&files, Layout::Plain, &expected);
}

#[rstest]
#[case("lab_2_1_a", "lab_2_1_b")]
#[case("lab_3_1234_a", "lab_3_1235_b")]
#[case("a_2026_03_15", "b_2026_03_16")]
fn names_that_only_resemble_canvas_stay_apart(#[case] one: &str, #[case] other: &str) {
    let (a, b) = (zip(&[("mutex.rs", "a")]), zip(&[("mutex.rs", "b")]));
    let files: [(&str, &[u8]); 2] = [(&format!("{one}.zip"), &a), (&format!("{other}.zip"), &b)];
    assert_class(&files, Layout::Plain, &[(one, one, Some("a")), (other, other, Some("b"))]);
}

#[test]
fn a_canvas_group_may_have_underscores_in_its_name() {
    let files: [(_, &[u8]); 2] =
        [("team_a_11_901_mutex.rs", b"a"), ("team_b_late_12_902_mutex.rs", b"b")];
    let expected = [("team_a", "11", Some("a")), ("team_b", "12", Some("b"))];
    assert_class(&files, Layout::Canvas, &expected);
}

#[test]
fn a_students_litter_counts_no_more_in_the_classs_zip_than_outside_it() {
    let mut upload = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let litter = vec![0; synclab_grader::submission::MAX_UNPACKED_BYTES as usize];
    for (name, bytes) in [("src/mutex.rs", &b"a"[..]), ("target/big", &litter)] {
        upload.start_file(name, stored).unwrap();
        upload.write_all(bytes).unwrap();
    }
    let mut class = ZipWriter::new(Cursor::new(Vec::new()));
    class.start_file("a_11_901_lab.zip", stored).unwrap();
    class.write_all(upload.finish().unwrap().get_ref()).unwrap();
    let dir = folder(&[("class.zip", class.finish().unwrap().into_inner())]);
    let export = Export::discover(&dir.path().join("class.zip")).unwrap();
    assert_eq!(text(&export.entries[0].read(PARTS).unwrap(), "mutex"), Some("a"));
}

#[test]
fn damage_to_the_classs_zip_is_no_students_fault() {
    let mut class = zip(&[("a/mutex.rs", "a".repeat(999)), ("b/mutex.rs", "b".into())]);
    let name = class.windows(10).position(|bytes| bytes == b"a/mutex.rs").unwrap();
    class[name + 12] ^= 0xFF;
    let export = Export::discover(&folder(&[("c.zip", class)]).path().join("c.zip")).unwrap();
    let error = export.entries[0].read(PARTS).unwrap_err();
    assert!(matches!(error.downcast_ref(), Some(ReadError::Unreadable(_))), "{error}");
    assert_eq!(text(&export.entries[1].read(PARTS).unwrap(), "mutex"), Some("b"));
}

#[test]
fn one_students_odd_file_name_does_not_stop_the_class() {
    let discover = |odd| {
        let class = zip(&[("a/mutex.rs", "a"), (odd, ""), ("b/mutex.rs", "b")]);
        Export::discover(&folder(&[("c.zip", class)]).path().join("c.zip"))
    };
    assert_eq!(discover("a/..\\notes.txt").unwrap().entries.len(), 2);
    assert!(discover("../notes.txt").is_err());
}

#[test]
fn a_canvas_export_is_grouped_by_user() {
    let zipped = zip(&[("src/mutex.rs", "b")]);
    let files: [(_, &[u8]); 5] = [
        ("doejane_11_901_mutex-1.rs", b"a"),
        ("doejane_11_902_rwlock.rs", b""),
        ("doejane_LATE_12_903_my_lab.zip", &zipped),
        ("roerichard_13_link.html", b""),
        ("LATE_anon_x7Kq2_904_mutex.rs", b"c"),
    ];
    let expected = [
        ("anon", "x7Kq2", Some("c")),
        ("doejane", "11", Some("a")),
        ("doejane", "12", Some("b")),
        ("roerichard", "13", None),
    ];
    assert_class(&files, Layout::Canvas, &expected);
    let export = Export::discover(folder(&files).path()).unwrap();
    let late: Vec<_> = export.entries.iter().map(|entry| entry.is_late).collect();
    assert_eq!(late, [true, false, true, false]);
}

#[test]
fn a_moodle_export_is_read_with_or_without_folders() {
    let zipped = zip(&[("src/mutex.rs", "b")]);
    let files: [(_, &[u8]); 4] = [
        ("A One_7_assignsubmission_file/mutex.rs", b"a"),
        ("A One_7_assignsubmission_onlinetext/onlinetext.html", b""),
        ("B Twö_8_assignsubmission_file_/lab.zip", &zipped),
        ("C_Three_9_assignsubmission_file_mutex.rs", b"c"),
    ];
    let expected =
        [("A One", "7", Some("a")), ("B Twö", "8", Some("b")), ("C_Three", "9", Some("c"))];
    assert_class(&files, Layout::Moodle, &expected);
}

#[test]
fn a_gradescope_export_takes_its_names_from_the_metadata() {
    let metadata = "---
submission_1:
  :submitters:
  - :name: A One
    :sid: '007'
    :email: a@example.com
  :history:
  - :submitters:
    - :name: Earlier
submission_2:
  :results: { tests: [{ name: x }] }
  :submitters:
  - { ':name': B Two, ':sid': 8 }
  - :name: C Three
    :sid:
    :email: c@example.com
";
    let files: [(_, &[u8]); 4] = [
        ("submission_1/src/mutex.rs", b"a"),
        ("submission_2/mutex.rs", b"b"),
        ("submission_3/mutex.rs", b"c"),
        (METADATA, metadata.as_bytes()),
    ];
    let expected = [
        ("A One", "007", Some("a")),
        ("B Two; C Three", "8; c@example.com", Some("b")),
        ("submission_3", "submission_3", Some("c")),
    ];
    assert_class(&files, Layout::Gradescope, &expected);
}

#[test]
fn a_class_of_one_is_not_taken_for_a_wrapper() {
    let class = folder(&[("a/src/mutex.rs", "a"), ("a/tests/mutex.rs", "")]);
    let export = Export::discover(class.path()).unwrap();
    assert_eq!(Vec::from_iter(export.entries.iter().map(|entry| &entry.id)), ["a"]);
}

#[test]
fn nothing_is_dropped_silently() {
    let class = folder(&[("a.zip", "damaged"), ("b.tar.xz", ""), ("notes.txt", "")]);
    let export = Export::discover(class.path()).unwrap();
    assert_eq!(export.ignored, ["notes.txt"]);
    assert_eq!(export.entries.len(), 2);
    for entry in export.entries {
        let error = entry.read(PARTS).unwrap_err();
        assert!(matches!(error.downcast_ref(), Some(ReadError::Refused(_))), "{error}");
    }
}

#[test]
fn ids_are_distinct_file_names_on_any_disk() {
    let labels = ["ab", "Ab", "a b", "a-b", "é", "è", "..", "", "con", "=1+1", "-rf"];
    let ids = std::collections::BTreeSet::from(labels.map(file_name));
    assert_eq!(ids.len(), labels.len());
    for id in ids {
        let is_safe = |c| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_' | '+');
        assert!(id.chars().all(is_safe) && !id.starts_with(['-', '+']) && id != "con", "{id}");
    }
}
