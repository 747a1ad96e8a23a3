//! Embeds the public checks and the rubric, so that an installed `synclab` needs no checkout.
//! Also hashes the source, so that a grade which another grader saved is not reused.

#[path = "src/files/tree.rs"]
mod files;
#[path = "src/course/shipped.rs"]
mod shipped;

use fs_err as fs;
// This gives the macros' copy the same features as ours, so that it and `syn` are built only once.
use proc_macro2 as _;
use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    let mut source = DefaultHasher::new();
    files::read_tree(Path::new("."), "src")?.hash(&mut source);
    println!("cargo::rustc-env=SYNCLAB_SOURCE_HASH={:x}", source.finish());

    let mut course = files::Files::new();
    // A student's repository has no such rubric: its grader uses the checks beside it.
    let (handout, rubric) = (Path::new(".."), "../../grader/rubric.toml");
    if Path::new(rubric).is_file() && !Path::new("rubric.toml").exists() {
        let checks = shipped::checks(handout)?;
        // Not `kit` as a whole, whose `target` changes with every build.
        let watched = checks.keys().map(|name| Vec::from_iter(name.split('/').take(2)).join("/"));
        for path in BTreeSet::from_iter(watched) {
            println!("cargo::rerun-if-changed=../{path}");
        }
        println!("cargo::rerun-if-changed={rubric}");
        course.extend(files::below("handout", checks));
        course.insert("grader/rubric.toml".to_owned(), fs::read(rubric)?);
    }
    let entry = |(name, bytes): (&String, &Vec<u8>)| {
        format!("({name:?}, b\"{}\"),\n", bytes.escape_ascii())
    };
    let entries: String = course.iter().map(entry).collect();
    let out = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&out).join("embedded.rs"), format!("&[\n{entries}]"))
}
