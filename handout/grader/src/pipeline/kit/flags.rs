//! The compiler flags that a kit declares for each of a part's two builds.

use super::Kit;
use crate::files;
use anyhow::{Context, Result, ensure};
use fs_err as fs;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use synclab_verdict::was_stopped_from_outside;
use toml::{Table, Value};

const MANIFEST: &str = "kit/check/Cargo.toml";
const TABLE: [&str; 3] = ["package", "metadata", "synclab"];

/// A program with each kind of access, call and branch that a pass of LLVM might put a hook on.
const PROBE: &str = "
    extern crate kit;
    use std::hint::black_box;
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst, fence};

    fn touch<T: Copy>(value: T) {
        let mut values = vec![value; black_box(3)];
        let (from, to) = black_box((values.as_ptr(), values.as_mut_ptr()));
        unsafe {
            *to = *from.add(1);
            black_box(to).write_unaligned(from.add(2).read_unaligned());
            black_box(to).write_volatile(from.read_volatile());
            black_box(to).copy_from(from, black_box(2));
            black_box(to).write_bytes(0, black_box(1));
        }
    }

    fn main() {
        (touch(0_u8), touch(0_u16), touch(0_u32), touch(0_u64), touch(0_u128), touch([0_u8; 99]));
        let word = AtomicU32::new(0);
        while black_box(&word).fetch_add(1, SeqCst) < 9 {
            black_box(&(|| fence(SeqCst)) as &dyn Fn())();
        }
    }";

impl Kit {
    /// What lets the compiler find the kit, and link a program to it.
    pub(in crate::pipeline) fn link_flags(&self) -> impl Iterator<Item = OsString> {
        let joined =
            |flag: &str, path: &Path| OsString::from_iter([flag.as_ref(), path.as_os_str()]);
        (self.files().map(move |file| joined("--extern=kit=", &file)))
            .chain(self.dependencies.iter().map(move |folder| joined("-Ldependency=", folder)))
            .chain(self.native.iter().map(|path| format!("-L{path}").into()))
    }
}

/// The flags that the kit in `handout` declares under `key`, or none if its compiler refuses them.
///
/// They may name passes of LLVM, which a later version is free to rename, or to make call hooks
/// that the kit lacks. The kit notices when its model runs without them, and says so.
pub fn read(handout: &Path, kit: &Kit, key: &str) -> Result<Vec<String>> {
    let path = handout.join(MANIFEST);
    let context = || format!("cannot read {}", path.display());
    let flags = declared(&fs::read_to_string(&path)?, key).with_context(context)?;
    // Cargo gives each compiler's build of the library a name of its own.
    let accepted = kit.library.with_extension(key);
    if !flags.is_empty() && files::load(&accepted).ok().as_ref() != Some(&flags) {
        if !accepts(kit, &flags, accepted.parent().unwrap_or(handout))? {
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

/// Whether a program that is built with `flags` links to `kit`. It is an `Err` if that cannot be
/// found out just now.
fn accepts(kit: &Kit, flags: &[String], target: &Path) -> Result<bool> {
    let scratch = tempfile::tempdir_in(target)?;
    fs::write(scratch.path().join("probe.rs"), PROBE)?;
    let compile = |flags: &[String]| {
        let mut command = Command::new(&kit.rustc);
        command.args(["--edition=2024", "--cap-lints=allow", "probe.rs"]).args(kit.link_flags());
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

    /// A kit in `folder` whose only hook is that of `-sanitizer-coverage-trace-pc`.
    fn kit_in(folder: &Path) -> Kit {
        let source = "#[no_mangle] extern \"C\" fn __sanitizer_cov_trace_pc() {}";
        fs::write(folder.join("kit.rs"), source).unwrap();
        let mut rustc = Command::new("rustc");
        rustc.args(["--crate-type=lib", "kit.rs"]).current_dir(folder);
        assert!(rustc.status().unwrap().success());
        let (dependencies, native, model_flags, real_flags) = Default::default();
        let (rustc, library) = ("rustc".into(), folder.join("libkit.rlib"));
        Kit { rustc, library, dependencies, native, model_flags, real_flags }
    }

    #[test]
    fn the_compiler_is_asked_again_only_about_other_flags() {
        let folder = tempfile::tempdir().unwrap();
        let kit = kit_in(folder.path());
        let read_with = |rustc: &str, flag: &str| {
            let manifest = format!("[package.metadata.synclab]\nflags = ['{flag}']");
            files::write(&folder.path().join(MANIFEST), manifest).unwrap();
            read(folder.path(), &Kit { rustc: rustc.into(), ..kit.clone() }, "flags")
        };
        assert_eq!(read_with("rustc", "-Cpasses=sroa").unwrap(), ["-Cpasses=sroa"]);
        assert_eq!(read_with("no-such-compiler", "-Cpasses=sroa").unwrap(), ["-Cpasses=sroa"]);
        assert!(read_with("rustc", "-Cpasses=no-such-pass").unwrap().is_empty());
    }

    #[cfg(unix)]
    #[test]
    fn a_probe_that_goes_wrong_is_no_refusal() {
        for (script, answer) in [
            ("case $* in *-flag*) kill -KILL $$; esac", None),
            ("exit 1", None),
            ("[ -e tried ] || { touch tried; exit 1; }", Some(true)),
        ] {
            let folder = tempfile::tempdir().unwrap();
            // A shell writes the script: a file that this process had open could be too busy to run.
            let write = r#"printf '#!/bin/sh\n%s\n' "$0" > rustc; chmod +x rustc"#;
            Command::new("sh").args(["-c", write, script]).current_dir(&folder).status().unwrap();
            let kit = Kit { rustc: folder.path().join("rustc"), ..kit_in(folder.path()) };
            assert!(kit.rustc.is_file());
            assert_eq!(accepts(&kit, &["-flag".into()], folder.path()).ok(), answer, "{script}");
        }
    }

    #[test]
    fn flags_are_refused_if_llvm_does_not_know_them_or_the_kit_lacks_their_hooks() {
        let folder = tempfile::tempdir().unwrap();
        let kit = kit_in(folder.path());
        let accepts = |option: &str| {
            let option = format!("-Cllvm-args=-sanitizer-coverage-level=3 {option}");
            accepts(&kit, &["-Cpasses=sancov-module".into(), option], folder.path()).unwrap()
        };
        assert!(accepts("-sanitizer-coverage-trace-pc"));
        assert!(!accepts("-sanitizer-coverage-trace-pc -sanitizer-coverage-trace-loads"));
        assert!(!accepts("-no-such-option"));
    }
}
