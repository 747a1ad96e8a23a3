//! Tars, which have the limits that zips have.

use super::super::fixtures::{gzip, tar};
use super::*;
use ::tar::{Builder, EntryType, Header};

/// Adds an entry with no contents, whatever its header declares.
fn append(tar: &mut Builder<Vec<u8>>, path: &str, kind: EntryType, size: u64, link: &str) {
    let mut header = Header::new_gnu();
    header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
    header.as_old_mut().linkname[..link.len()].copy_from_slice(link.as_bytes());
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    tar.append(&header, &[][..]).unwrap();
}

fn read_entry(path: &str, size: u64) -> anyhow::Result<Submission> {
    let mut tar = Builder::new(Vec::new());
    append(&mut tar, path, EntryType::Regular, size, "");
    read_zip(&gzip(&tar.into_inner().unwrap()))
}

#[test]
fn a_tar_is_known_by_its_bytes() {
    let long = format!("./{}/src/mutex.rs", "é".repeat(90));
    let plain = tar(&[(&*long, "mine"), ("._mutex.rs", "litter")]);
    for name in ["lab.tar", "lab.tar.gz", "lab.TGZ", "lab.tar-1.gz", "lab.zip"] {
        for bytes in [plain.clone(), gzip(&plain), zip(&[("inner.tgz", gzip(&plain))])] {
            let submission = Submission::read(folder(&[(name, bytes)]).path(), PARTS).unwrap();
            assert_eq!((text(&submission, "mutex"), submission.notes()), (Some("mine"), &[][..]));
        }
    }
}

#[test]
fn a_hard_link_is_a_copy_and_a_symbolic_link_is_not_followed() {
    let mut bytes = tar(&[("first", "mine")]);
    bytes.truncate(1024);
    let mut tar = Builder::new(bytes);
    append(&mut tar, "pax_global_header", EntryType::XGlobalHeader, 0, "");
    append(&mut tar, "src", EntryType::Directory, 0, "");
    append(&mut tar, "src/mutex.rs", EntryType::Link, 0, "first");
    append(&mut tar, "src/rwlock.rs", EntryType::Symlink, 0, "mutex.rs");
    let submission = read_zip(&tar.into_inner().unwrap()).unwrap();
    assert_eq!(text(&submission, "mutex"), Some("mine"));
    assert!(problem(&submission, "rwlock").contains("symbolic link"));
}

#[test]
fn a_tar_has_the_limits_of_a_zip() {
    assert_refused(read_entry("../mutex.rs", 0), "escapes");
    assert_refused(read_entry("/mutex.rs", 0), "escapes");
    assert_refused(read_entry("video.mp4", MAX_UNPACKED_BYTES + 1), "256 MiB");
    assert_refused(read_entry("target/big", 17 * MAX_UNPACKED_BYTES), "256 MiB");
    assert_refused(read_zip(&tar(&[(&*"a".repeat(2 << 20), "")])), "too large");

    let nested = (0..=MAX_ZIP_DEPTH).fold(Vec::new(), |inner, _| tar(&[("in.tar", inner)]));
    assert_refused(read_zip(&nested), "zips deep");

    let limits = ZipLimits { entries: 1, bytes: MAX_UNPACKED_BYTES, is_export: false };
    let two = std::io::Cursor::new(tar(&[("a", ""), ("b", "")]));
    let opened = archive::Archive::open(two, "work.tar", limits);
    assert!(matches!(opened, Err(ReadError::Refused(message)) if message.contains("more than")));
}

#[test]
fn a_tar_that_is_cut_short_is_refused() {
    let whole = tar(&[("mutex.rs", "mine"), ("rwlock.rs", "mine")]);
    for length in [514, 1024, 1100, 2048] {
        assert_refused(read_zip(&whole[..length]), "cannot be unzipped");
    }
    let packed = gzip(&whole);
    assert_refused(read_zip(&packed[..packed.len() - 1]), "cannot be unzipped");
}
