//! Embeds the public checks and the rubric, so that an installed `synclab` needs no checkout.
//! Also hashes the source, so that `class` can tell the grades that another grader gave.

#[path = "src/release/shipped.rs"]
mod shipped;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    let mut source = DefaultHasher::new();
    shipped::read(Path::new("."), &["src"])?.hash(&mut source);
    println!("cargo::rustc-env=SYNCLAB_SOURCE_HASH={:x}", source.finish());

    let mut files = shipped::Files::new();
    // A student's repository has no such folder: its grader uses the checks beside it.
    let handout = Path::new("../handout");
    if handout.is_dir() {
        for source in shipped::CHECKS {
            println!("cargo::rerun-if-changed=../handout/{source}");
        }
        println!("cargo::rerun-if-changed=rubric.toml");
        files.extend(shipped::below("handout", shipped::checks(handout)?));
        files.insert("grader/rubric.toml".to_owned(), fs::read("rubric.toml")?);
    }
    let entry = |(name, bytes): (&String, &Vec<u8>)| {
        format!("({name:?}, b\"{}\"),\n", bytes.escape_ascii())
    };
    let entries: String = files.iter().map(entry).collect();
    let out = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&out).join("embedded.rs"), format!("&[\n{entries}]"))
}
