//! The compiler flags that a kit declares for each of a part's two builds.

use super::Kit;
use crate::files;
use anyhow::{Context, Result, ensure};
use fs_err as fs;
use std::path::Path;
use std::process::Command;
use synclab_verdict::was_stopped_from_outside;
use toml::{Table, Value};

const MANIFEST: &str = "kit/check/Cargo.toml";
const TABLE: [&str; 3] = ["package", "metadata", "synclab"];

/// The flags that the kit in `handout` declares under `key`, or none if its compiler refuses them.
///
/// They may name passes of LLVM, which a later version is free to rename. The kit notices when its
/// model runs without them, and says so.
pub fn read(handout: &Path, kit: &Kit, key: &str) -> Result<Vec<String>> {
    let path = handout.join(MANIFEST);
    let context = || format!("cannot read {}", path.display());
    let flags = declared(&fs::read_to_string(&path)?, key).with_context(context)?;
    // Cargo gives each compiler's build of the library a name of its own.
    let accepted = kit.library.with_extension(key);
    if !flags.is_empty() && files::load(&accepted).ok().as_ref() != Some(&flags) {
        if !accepts(&kit.rustc, &flags, accepted.parent().unwrap_or(handout))? {
            return Ok(Vec::new());
        }
        files::store(&accepted, &flags)?;
    }
    Ok(flags)
}

fn declared(manifest: &str, key: &str) -> Result<Vec<String>> {
    let manifest = Value::Table(toml::from_str::<Table>(manifest)?);
    match TABLE.iter().chain([&key]).try_fold(&manifest, |table, key| table.get(key)) {
        Some(list) => {
            list.clone().try_into().with_context(|| format!("`{key}` must be a list of strings"))
        }
        None => Ok(Vec::new()),
    }
}

/// Whether `rustc` takes `flags`. It is an `Err` if that cannot be found out just now.
fn accepts(rustc: &Path, flags: &[String], target: &Path) -> Result<bool> {
    let scratch = tempfile::tempdir_in(target)?;
    fs::write(scratch.path().join("probe.rs"), "pub fn copy(a: &mut u8, b: &u8) { *a = *b }")?;
    let compile = |flags: &[String]| {
        let mut command = Command::new(rustc);
        command.args(["--crate-type=staticlib", "--emit=obj", "-Clink-dead-code", "probe.rs"]);
        command.args(flags).env_remove("RUSTC_BOOTSTRAP").current_dir(scratch.path());
        let output = command.output().context("cannot run rustc")?;
        ensure!(
            !was_stopped_from_outside(output.status),
            "something stopped rustc ({}) as it tried the kit's flags. Run this again.",
            output.status
        );
        Ok(output)
    };
    if compile(flags)?.status.success() {
        return Ok(true);
    }
    // A refusal counts only if it repeats, with a good build without the flags in between.
    let control = compile(&[])?;
    let log = String::from_utf8_lossy(&control.stderr);
    ensure!(control.status.success(), "the compiler could not do its job:\n{log}");
    Ok(compile(flags)?.status.success())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kit_need_not_declare_flags() {
        let declared = |manifest: &str| declared(manifest, "model-flags");
        assert!(declared("[package]\nname = 'kit'").unwrap().is_empty());
        let table = "[package.metadata.synclab]\nmodel-flags = ";
        assert_eq!(declared(&format!("{table}['-g', '-O']")).unwrap(), ["-g", "-O"]);
        assert!(declared(&format!("{table}'-g'")).is_err());
    }

    #[test]
    fn the_compiler_is_asked_again_only_about_other_flags() {
        let folder = tempfile::tempdir().unwrap();
        let read_with = |rustc: &str, flag: &str| {
            let manifest = format!("[package.metadata.synclab]\nflags = ['{flag}']");
            files::write(&folder.path().join(MANIFEST), manifest).unwrap();
            let (dependencies, native, model_flags, real_flags) = Default::default();
            let (rustc, library) = (rustc.into(), folder.path().join("libkit.rlib"));
            let kit = Kit { rustc, library, dependencies, native, model_flags, real_flags };
            read(folder.path(), &kit, "flags")
        };
        assert_eq!(read_with("rustc", "-Cpasses=sroa").unwrap(), ["-Cpasses=sroa"]);
        assert_eq!(read_with("no-such-compiler", "-Cpasses=sroa").unwrap(), ["-Cpasses=sroa"]);
        assert!(read_with("rustc", "-Cpasses=no-such-pass").unwrap().is_empty());
    }

    #[cfg(unix)]
    #[rstest::rstest]
    #[case::it_is_killed("case $* in *-flag*) kill -KILL $$; esac", None)]
    #[case::nothing_compiles("exit 1", None)]
    #[case::it_fails_once("[ -e tried ] || { touch tried; exit 1; }", Some(true))]
    fn a_probe_that_goes_wrong_is_no_refusal(#[case] script: &str, #[case] answer: Option<bool>) {
        let folder = tempfile::tempdir().unwrap();
        // A shell writes the script: a file that this process had open could be too busy to run.
        let write = r#"printf '#!/bin/sh\n%s\n' "$0" > rustc; chmod +x rustc"#;
        Command::new("sh").args(["-c", write, script]).current_dir(&folder).status().unwrap();
        let rustc = folder.path().join("rustc");
        assert!(rustc.is_file());
        assert_eq!(accepts(&rustc, &["-flag".to_owned()], folder.path()).ok(), answer);
    }

    #[test]
    fn flags_that_llvm_does_not_know_are_refused() {
        let (rustc, target) = (Path::new("rustc"), std::env::temp_dir());
        let accepts = |flag: &str| accepts(rustc, &[flag.to_owned()], &target).unwrap();
        assert!(accepts("-Cpasses=sroa"));
        assert!(!accepts("-Cpasses=no-such-pass"));
        assert!(!accepts("-Cllvm-args=-no-such-option"));
    }
}
