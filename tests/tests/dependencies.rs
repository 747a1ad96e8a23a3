//! Every dependency in a manifest that students get is called by code that they get.
//!
//! A student waits for each one to build, and newer cargos warn about unused ones at every run.

use std::fs;
use std::path::{Path, PathBuf};
use synclab_screen::without_tests;
use toml::Table;

/// The files in `folder`, less builds and the tools' own tests.
fn released_files(folder: &Path) -> Vec<PathBuf> {
    let checks = synclab_tests::root().join("handout/tests");
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        match path.file_stem().unwrap().to_str().unwrap() {
            "target" | "tests" | "fixtures" if path != checks => {}
            _ if path.is_dir() => files.extend(released_files(&path)),
            _ => files.push(path),
        }
    }
    files
}

/// The dependencies of every kind and for every platform in `manifest` that `code` does not name.
fn unused(manifest: &Table, code: &str) -> Vec<String> {
    let platforms = manifest.get("target").into_iter().flat_map(|it| it.as_table().unwrap());
    let tables = platforms.map(|(_, table)| table.as_table().unwrap()).chain([manifest]);
    let lists = tables.flatten().filter(|(key, _)| key.ends_with("dependencies"));
    let names = lists.flat_map(|(_, list)| list.as_table().unwrap().keys());

    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = Vec::from_iter(lines).join("\n").replace("use ", "use::");
    let paths = Vec::from_iter(code.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
    let is_called = |package: &str| {
        let name = package.replace("synclab-kit", "kit").replace('-', "_");
        paths.iter().filter_map(|path| path.split_once("::")).any(|(first, rest)| {
            first == name || (first == "use" && rest.split("::").next() == Some(&name))
        })
    };
    names.filter(|name| !is_called(name)).cloned().collect()
}

#[test]
fn every_dependency_is_called() {
    let files = released_files(&synclab_tests::root().join("handout"));
    let manifests = Vec::from_iter(files.iter().filter(|file| file.ends_with("Cargo.toml")));
    assert!(manifests.len() > 5, "{manifests:?}");
    let read = |file: &PathBuf| fs::read_to_string(file).unwrap();
    for manifest in &manifests {
        let is_its_own = |file: &&PathBuf| {
            let mut nearest = file.ancestors().map(|folder| folder.join("Cargo.toml"));
            file.extension() == Some("rs".as_ref())
                && nearest.find(|it| it.is_file()).as_ref() == Some(manifest)
        };
        let code = files.iter().filter(is_its_own).map(|file| without_tests(&read(file)));
        let unused = unused(&read(manifest).parse().unwrap(), &String::from_iter(code));
        assert!(unused.is_empty(), "{} lists {unused:?}", manifest.display());
    }
}

#[test]
fn a_comment_or_a_like_name_is_no_call() {
    let manifest = "dependencies = { fs-err = '1', log = '1', sys = '1' }
        target.unix.dev-dependencies = { libc = '1' }";
    let code = "use sys as machine; fn f(log: u8) { fs_err::read(my::log::libc()) }\n// libc::exit";
    assert_eq!(unused(&manifest.parse().unwrap(), code), ["libc", "log"]);
}
