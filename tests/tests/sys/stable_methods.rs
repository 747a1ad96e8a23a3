//! The model's atomics have every stable method of `std`'s, on whichever Rust runs this.
//!
//! `surface.rs` is compiled against both, so it is enough that it calls each one.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

const TYPES: [&str; 4] = ["AtomicBool", "AtomicU8", "AtomicIsize", "AtomicPtr"];

/// Runs `tool` on a library that is `source`, and gives what it complained of.
fn run(tool: &str, folder: &Path, source: &str) -> String {
    fs::write(folder.join("probe.rs"), source).unwrap();
    let mut command = Command::new(tool);
    command.args(["--edition=2024", "--crate-type=lib", "--error-format=short", "probe.rs"]);
    let output = command.current_dir(folder).env_remove("RUSTC_BOOTSTRAP").output().unwrap();
    String::from_utf8(output.stderr).unwrap()
}

/// The inherent methods of `std`'s type `name`, less those that need a feature.
fn stable_methods(name: &str) -> BTreeSet<String> {
    let folder = tempfile::tempdir().unwrap();
    let arguments = if name == "AtomicPtr" { "<u8>" } else { "" };
    let alias = format!("pub type Alias = std::sync::atomic::{name}{arguments};\n");
    run("rustdoc", folder.path(), &format!("{alias}#[doc(inline)] pub use std::sync::atomic::*;"));
    let page = |kind| fs::read_to_string(folder.path().join(format!("doc/probe/{kind}.html")));
    let page = page(format!("struct.{name}")).or_else(|_| page("struct.Atomic".into())).unwrap();
    let inherent = page.split("id=\"trait-implementations\"").next().unwrap();
    let methods =
        inherent.split("id=\"method.").skip(1).filter_map(|it| it.split(['"', '-']).next());
    let methods = Vec::from_iter(BTreeSet::from_iter(methods));

    let uses =
        methods.iter().map(|method| format!("pub fn {method}() {{ _ = Alias::{method}; }}\n"));
    let errors = run("rustc", folder.path(), &(alias + &String::from_iter(uses)));
    let is_refused = |line: usize| {
        let mut complaints =
            errors.lines().filter(|it| it.starts_with(&format!("probe.rs:{line}:")));
        complaints.any(|it| it.contains("E0658") || it.contains("E0599"))
    };
    methods
        .into_iter()
        .zip(2..)
        .filter(|(_, line)| !is_refused(*line))
        .map(|(it, _)| it.into())
        .collect()
}

#[test]
fn the_surface_calls_every_stable_method() {
    let surface = include_str!("surface.rs");
    for name in TYPES {
        let mut methods = stable_methods(name);
        assert!(
            methods.contains("compare_and_swap") && methods.contains("try_update"),
            "{methods:?}"
        );
        methods.retain(|it| {
            ![".", "::"].iter().any(|before| surface.contains(&format!("{before}{it}(")))
        });
        assert!(
            methods.is_empty(),
            "give the model's {name} {methods:?}, and call them in surface.rs"
        );
    }
}
