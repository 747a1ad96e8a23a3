//! One submission, in each shape that it may arrive in.

mod tars;
mod unused;

use super::fixtures::{PARTS, folder, problem, read_both, read_zip, text, zip};
use super::*;

#[track_caller]
fn assert_refused(result: anyhow::Result<Submission>, words: &str) {
    let error = result.unwrap_err().downcast().unwrap();
    assert!(matches!(&error, ReadError::Refused(message) if message.contains(words)), "{error:?}");
}

#[test]
fn a_part_is_found_wherever_it_was_put() {
    for path in [
        "src/mutex.rs",
        "mutex.rs",
        "Zoë's lab 3/final/src/mutex.rs",
        "kit/mutex.rs",
        "SRC/Mutex.RS",
        "src/mutex (1).rs",
        "mutex.rs.txt",
        "mutex.rs.rs",
        "mutex.rs-1.txt",
        "mutex.rs (2)",
        "mutex 2.rs",
        "mutex_2.rs",
        "mutex[1].rs",
        "mutex%20(1).rs",
        "mutex copy 2.rs",
        "mutex - Kopie (2).rs",
        "Copy of mutex.rs",
        "mutex-0f8fad5b-d9cb-469f-a165-70867728950e.rs",
        "team_2_5512_911_mutex.rs",
        "Default group_assignsubmission_file_mutex.rs",
        "Lab_3_a_b_attempt_2027-03-05-22-22-01_mutex(1).rs",
        "11-7 - A One - Mar 5, 2027 1022 PM - mutex - Copy.rs",
        "doejane_LATE_1234_56789_mutex-2.rs",
        "Jane Doe_17_assignsubmission_file_mutex.rs",
    ] {
        let files = [
            (path, "mine"),
            ("__MACOSX/src/mutex.rs", "litter"),
            ("._mutex.rs", "litter"),
            ("target/package/src/rwlock.rs", "litter"),
            (".git/rwlock.rs", "litter"),
        ];
        for submission in read_both(&files) {
            assert_eq!(text(&submission, "mutex"), Some("mine"), "{path}");
            assert_eq!(text(&submission, "rwlock"), None, "{path}");
        }
    }
}

#[test]
fn nothing_beside_a_started_src_folder_counts() {
    let others =
        ["mutex.rs", "src/mutex-1.rs", "tests/rwlock.rs", "old/src/rwlock.rs", "broken.zip"];
    for wrapper in ["", "lab/"] {
        let paths = others.map(|path| format!("{wrapper}{path}"));
        let mine = format!("{wrapper}src/mutex.rs");
        let mut files = Vec::from(paths.each_ref().map(|path| (path.as_str(), "other")));
        files.push((&mine, "mine"));
        for submission in read_both(&files) {
            assert_eq!(text(&submission, "mutex"), Some("mine"));
            assert_eq!(text(&submission, "rwlock"), None);
            for path in &paths {
                assert!(submission.notes().iter().any(|note| note.contains(path)), "{path}");
            }
        }
    }
}

#[test]
fn course_folders_beside_flat_files_do_not_count() {
    let files = [("mutex.rs", "mine"), ("tests/mutex.rs", "a"), ("kit/src/rwlock.rs", "b")];
    for submission in read_both(&files) {
        assert_eq!(text(&submission, "mutex"), Some("mine"));
        assert_eq!(text(&submission, "rwlock"), None);
    }
}

#[test]
fn two_candidates_are_named_unless_they_are_the_same() {
    let files = [
        ("new/src/mutex.rs", "new"),
        ("new/src/rwlock.rs", "same\r\n"),
        ("old/mutex.rs", "old"),
        ("old/rwlock.rs", "same\n"),
    ];
    for submission in read_both(&files) {
        let message = problem(&submission, "mutex");
        assert!(message.contains("new/src/mutex.rs") && message.contains("old/mutex.rs"));
        assert_eq!(text(&submission, "rwlock"), Some("same\n"));
    }
}

#[test]
fn every_encoding_gives_the_same_text() {
    let clean = "// Déjà vu: le verrou est libéré à la fin.\nfn f() {}\n";
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let encodings: [Vec<u8>; 7] = [
        windows.clone().into(),
        clean.replace('\n', "\r").into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        windows.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
    ];
    for bytes in encodings {
        let [submission, _] = read_both(&[("src/mutex.rs", &bytes)]);
        assert_eq!(text(&submission, "mutex"), Some(clean), "{bytes:?}");
    }
}

#[test]
fn a_code_page_whose_letters_end_in_a_backslash_byte_is_decoded() {
    let clean = "// ロックを解放してから待ちます。\nconst A: &str = \"予定表\";\n";
    let [submission, _] = read_both(&[("mutex.rs", encoding_rs::SHIFT_JIS.encode(clean).0)]);
    assert_eq!(text(&submission, "mutex"), Some(clean));
}

#[test]
fn a_stray_byte_does_not_garble_the_rest() {
    let clean = "const A: [char; 3] = ['é', 'µ', '→']; // ";
    let [submission, _] = read_both(&[("mutex.rs", [clean.as_bytes(), b"\x92"].concat())]);
    assert_eq!(text(&submission, "mutex"), Some(&*format!("{clean}\u{fffd}")));
}

#[test]
fn an_unusable_file_costs_only_its_part() {
    let large = vec![b' '; MAX_PART_BYTES as usize + 1];
    let cases = [
        ("src/mutex.rs", &large[..], "larger than"),
        ("src/mutex.rs", b"\x7fELF\x02\x01\0\0\xff\xfe\x03\x04", "not a text file"),
        ("src/mutex.rs/inner", b"", "not a regular file"),
    ];
    for (path, bytes, words) in cases {
        for submission in read_both(&[(path, bytes), ("src/rwlock.rs", b"mine")]) {
            assert!(problem(&submission, "mutex").contains(words));
            assert_eq!(text(&submission, "rwlock"), Some("mine"));
        }
    }
}

#[cfg(unix)]
#[test]
fn links_are_not_followed() {
    use std::os::unix::fs::symlink;

    let secret = folder(&[("mutex.rs", "secret")]);
    let work = folder(&[("src/rwlock.rs", "mine")]);
    symlink(secret.path().join("mutex.rs"), work.path().join("src/mutex.rs")).unwrap();
    let submission = Submission::read(work.path(), PARTS).unwrap();
    assert!(problem(&submission, "mutex").contains("symbolic link"));
    assert_eq!(text(&submission, "rwlock"), Some("mine"));

    let work = folder(&[("README", "")]);
    symlink(secret.path(), work.path().join("src")).unwrap();
    assert_refused(Submission::read(work.path(), PARTS), "symbolic link");
}

#[test]
fn a_link_in_a_zip_is_not_taken_for_source() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.add_symlink("src/mutex.rs", "../../a.rs", zip::write::SimpleFileOptions::default())
        .unwrap();
    let submission = read_zip(zip.finish().unwrap().get_ref()).unwrap();
    assert!(problem(&submission, "mutex").contains("symbolic link"));
}

#[test]
fn zips_nest_up_to_the_limit() {
    let mut bytes = zip(&[("lab\\src\\mutex.rs", "mine")]);
    for _ in 1..MAX_ZIP_DEPTH {
        bytes = zip(&[("inner.ZIP", bytes)]);
    }
    assert_eq!(text(&read_zip(&bytes).unwrap(), "mutex"), Some("mine"));
    assert_refused(read_zip(&zip(&[("inner.zip", bytes)])), "zips deep");
}

#[test]
fn a_zip_that_escapes_its_folder_is_refused() {
    for path in ["../a", "src/../../a", "/etc/a", "C:\\a", "..\\a"] {
        assert_refused(read_zip(&zip(&[("src/mutex.rs", ""), (path, "")])), "escapes");
    }
}

/// A zip of `path` alone, whose index says that the file has `size` bytes.
fn zip_declaring(path: &str, size: u32) -> Vec<u8> {
    const SIZE_OFFSET: usize = 24;
    let mut bytes = zip(&[(path, "0123456789")]);
    let index = bytes.windows(4).position(|magic| magic == b"PK\x01\x02").unwrap();
    bytes[index + SIZE_OFFSET..][..4].copy_from_slice(&size.to_le_bytes());
    bytes
}

#[test]
fn size_is_limited_whatever_the_zip_declares() {
    let too_large = MAX_UNPACKED_BYTES as u32 + 1;
    assert_refused(read_zip(&zip_declaring("video.mp4", too_large)), "256 MiB");
    assert!(read_zip(&zip_declaring("target/debug/lab", too_large)).is_ok());
    let understated = read_zip(&zip_declaring("src/mutex.rs", 2)).unwrap();
    assert!(problem(&understated, "mutex").contains("zip"));
}

#[test]
fn count_and_depth_are_limited() {
    let names: Vec<_> = (0..=MAX_SEARCHED).map(|number| number.to_string()).collect();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for name in &names {
        zip.add_directory(name, zip::write::SimpleFileOptions::default()).unwrap();
    }
    let bytes = zip.finish().unwrap().into_inner();
    assert_refused(read_zip(&bytes), "10000 files");

    let limits =
        archive::ZipLimits { entries: MAX_SEARCHED, bytes: MAX_UNPACKED_BYTES, is_export: false };
    let opened = archive::Archive::open(std::io::Cursor::new(bytes), "work.zip", limits);
    assert!(matches!(opened, Err(ReadError::Refused(message)) if message.contains("more than")));

    let deep = "a/".repeat(MAX_DEPTH + 1) + "mutex.rs";
    assert_refused(Submission::read(folder(&[(&deep, "")]).path(), PARTS), "folders deep");
}

#[test]
fn a_missing_path_is_told_from_a_bad_archive() {
    let work = folder(&[("lab.rar", "Rar!")]);
    let missing = Submission::read(&work.path().join("nowhere"), PARTS).unwrap_err();
    assert!(matches!(missing.downcast_ref(), Some(ReadError::Unreadable(_))));
    assert_refused(Submission::read(work.path(), PARTS), "not a zip");
    assert_refused(read_zip(b"not a zip"), "cannot be unzipped");
    assert_refused(read_zip(&zip(&[("mutex.rs", "mine")])[..40]), "cannot be unzipped");
}
