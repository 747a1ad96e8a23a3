//! Exports that must be an error, because any grades from them could be wrong.

use super::*;

#[track_caller]
fn error(path: &Path, layout: Option<Layout>) -> String {
    Export::discover_as(path, layout).err().expect("it was read").to_string()
}

#[rstest]
#[case::sections(&["hw_2_1001_a.zip", "hw_2_1002_b.zip", "hw_3_1004_c.zip"], "plain")]
#[case::one_name(&["hw_2_1001_a.zip", "hw_3_1002_b.zip"], "plain")]
#[case::loose_files(&["hw_2_1001_mutex.rs", "hw_2_1002_mutex.rs", "hw_3_1004_mutex.rs"], "plain")]
#[case::among_folders(&["a/mutex.rs", "b/mutex.rs", "doe_11_901_mutex.rs"], "plain")]
#[case::two_platforms(&["A_7_assignsubmission_file_mutex.rs", "doe_11_901_mutex.rs"], "moodle")]
fn doubt_asks_for_the_layout(#[case] names: &[&str], #[case] other: &str) {
    let class = folder(&Vec::from_iter(names.iter().map(|name| (*name, ""))));
    let error = error(class.path(), None);
    assert!(
        error.contains("--layout canvas") && error.contains(&format!("--layout {other}")),
        "{error}"
    );
}

#[test]
fn the_layout_that_is_given_is_used_if_it_fits() {
    let files = ["hw_2_1001_a.zip", "hw_2_1002_b.zip", "hw_3_1004_c.zip"].map(|name| (name, ""));
    let class = folder(&[("export.zip", zip(&files))]);
    let path = class.path().join("export.zip");
    let count = |layout| Export::discover_as(&path, Some(layout)).unwrap().entries.len();
    assert_eq!([Layout::Plain, Layout::Canvas].map(count), [3, 2]);
    assert!(error(class.path(), Some(Layout::Moodle)).contains("They fit `--layout canvas` or"));
}

#[test]
fn namesakes_and_a_second_archive_raise_no_doubt() {
    let names = [
        "a_11_901_lab.zip",
        "a_12_902_lab.zip",
        "b_13_903_lab.zip",
        "b_13_904_v2.zip",
        "c_14_905_c.zip",
    ];
    assert_eq!(discover(&names.map(|name| (name, ""))).1.entries.len(), 4);
}

#[rstest]
fn an_export_is_never_taken_for_a_student(
    #[values("submissions.zip", "OS-Lab-7.zip")] name: &str,
    #[values("old.tar.gz", "old.zip", "a/mutex.rs")] beside: &str,
    #[values(0, 30)] cut: usize,
) {
    let export = zip(&[("a_11_901_mutex.rs", "a"), ("b_12_902_mutex.rs", "b")]);
    let class = folder(&[(name, &export[..export.len() - cut]), (beside, b"")]);
    let error = error(class.path(), None);
    assert!(error.contains(name) && error.contains("--layout plain"), "{error}");
    assert_eq!(Export::discover_as(class.path(), Some(Layout::Plain)).unwrap().entries.len(), 2);
}

#[test]
fn one_folder_with_several_projects_may_be_a_class() {
    let class = folder(&[("lab/a/src/mutex.rs", ""), ("lab/b.zip", "")]);
    assert!(error(class.path(), None).contains("lab may hold a whole class"));
    assert_eq!(Export::discover_as(class.path(), Some(Layout::Plain)).unwrap().entries.len(), 1);
    assert_eq!(discover(&[("a/lab/mutex.rs", ""), ("a/report/a.pdf", "")]).1.entries.len(), 1);
}

#[test]
fn what_lies_beside_a_wrapper_is_reported() {
    let (_class, export) = discover(&[("in/a_11_901_mutex.rs", ""), ("b.rar", ""), ("c.rs", "")]);
    assert_eq!(
        (export.layout, &export.ignored[..]),
        (Layout::Canvas, &["b.rar", "c.rs"].map(String::from)[..])
    );
}

/// Whatever happens to the class's archive, each student gets the right text or an error.
#[rstest]
fn no_damage_to_the_classs_archive_becomes_a_zero(#[values("zip", "tgz")] kind: &str) {
    let inner = zip(&[("src/mutex.rs", "1")]);
    let files: [(_, &[u8]); 4] = [
        ("a_1_900_a.rar", b""),
        ("a_1_901_lab.zip", &inner),
        ("b_2_902_mutex.rs", b"2"),
        ("c_3_903_mutex.rs", b"3"),
    ];
    let mut stored = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        stored.start_file(name, options).unwrap();
        stored.write_all(bytes).unwrap();
    }
    let whole =
        if kind == "zip" { stored.finish().unwrap().into_inner() } else { gzip(&tar(&files)) };
    let class = folder(&[("class", "")]);
    let path = class.path().join("class");
    for (at, mask) in (0..whole.len()).flat_map(|at| [0, 1, 6, 0xff].map(|mask| (at, mask))) {
        let mut damaged = whole.clone();
        damaged[at] ^= mask;
        damaged.truncate(if mask == 0 { at } else { whole.len() });
        std::fs::write(&path, damaged).unwrap();
        let Ok(export) = Export::discover(&path) else { continue };
        assert_eq!(export.entries.len(), 3, "byte {at}, mask {mask}");
        for entry in export.entries {
            if let Ok(submission) = Submission::or_refused(entry.read(PARTS), PARTS) {
                let found = submission.part("mutex").and_then(|file| file.as_ref().ok());
                assert_eq!(
                    found.map(|file| &file.text),
                    Some(&entry.key),
                    "byte {at}, mask {mask}"
                );
            }
        }
    }
}
