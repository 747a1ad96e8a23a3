//! The tests that you write yourself, in `src/`.
//!
//! They are built as the library's unit tests, so they can use your other parts. A part that does
//! not compile is left out of the library, and then so is any part that needs it.

use crate::plan::Test;
use crate::{Result, cargo, command, handout, output_of, source, tell_the_user};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// What the compiler said, by the module that it is about.
type Errors = BTreeMap<String, String>;

pub fn build() -> Result<Vec<Test>> {
    let with_tests = modules_with_tests()?;
    if with_tests.is_empty() {
        return Ok(Vec::new());
    }
    let mut broken = Errors::new();
    let mut tests = loop {
        let (program, errors) = build_without(broken.keys())?;
        match program {
            Ok(program) => break list(&program)?,
            // Leaving more parts out would not help.
            Err(log) if errors.keys().all(|module| broken.contains_key(module)) => {
                let why = errors.into_values().collect::<String>() + &log;
                broken = with_tests.keys().map(|module| (module.clone(), why.clone())).collect();
                break Vec::new();
            }
            Err(_) => {}
        }
        let earlier = String::from_iter(broken.values().cloned());
        for (module, mut why) in errors {
            // The compiler would point at the `cfg` in `lib.rs`, which helps nobody.
            if why.contains("cfg(not(broken") {
                why = format!("It uses a part that does not compile.\n\n{earlier}");
            }
            broken.entry(module).or_insert(why);
        }
    };
    // Nextest never tells a test program what it was asked for. So each test that was not built
    // is listed under its own name, and fails with the compiler's words.
    for (module, file) in with_tests {
        let Some(why) = broken.get(&module) else { continue };
        let prefix = if module == "lib" { String::new() } else { format!("{module}::") };
        let names = source::tests_in(&file).into_iter().map(|test| format!("{prefix}{test}"));
        let summary = format!("{module}::own_tests_compile");
        tell_the_user(&format!("Your tests in src/{module}.rs do not compile. See {summary}."));
        tests.extend(names.chain([summary]).map(|name| (name, false, Err(why.clone()))));
    }
    // A test may be written twice, and nextest refuses a list that repeats a name.
    tests.sort();
    tests.dedup();
    Ok(tests)
}

/// Each with its file. If there are none, the library need not be built at all.
fn modules_with_tests() -> Result<BTreeMap<String, PathBuf>> {
    let mut modules = BTreeMap::new();
    for entry in fs::read_dir(handout().join("src"))? {
        let path = entry?.path();
        let text = fs::read_to_string(&path).unwrap_or_default();
        if path.extension() == Some("rs".as_ref())
            && (text.contains("cfg(test)") || text.contains("test]"))
        {
            modules.extend(module_of(&path).map(|module| (module, path)));
        }
    }
    Ok(modules)
}

fn module_of(file: &Path) -> Option<String> {
    Some(file.file_stem()?.to_str()?.to_owned())
}

/// Gives the test program, or else what cargo said. With it come the compiler's errors.
fn build_without<'a>(
    modules: impl Iterator<Item = &'a String>,
) -> Result<(Result<String, String>, Errors)> {
    let mut cargo = cargo();
    cargo.args(["rustc", "--package=synclab-handout", "--lib", "--profile=test", "--quiet"]);
    cargo.args(["--message-format=json", "--"]);
    let output = cargo.args(modules.map(|module| format!("--cfg=broken={module:?}"))).output()?;

    let mut program = Err(String::from_utf8_lossy(&output.stderr).into_owned());
    let mut errors = Errors::new();
    for line in String::from_utf8_lossy(&output.stdout).lines().flat_map(str::parse::<Value>) {
        let message = &line["message"];
        if let Some(path) = line["executable"].as_str() {
            program = Ok(path.to_owned());
        } else if message["level"] == "error"
            && let Some(module) = module_at_fault(message)
        {
            *errors.entry(module).or_default() += message["rendered"].as_str().unwrap_or("");
        }
    }
    Ok((program, errors))
}

fn module_at_fault(error: &Value) -> Option<String> {
    let mut span = error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
    // An error inside a macro belongs to whoever called the macro.
    while span["expansion"].is_object() {
        span = &span["expansion"]["span"];
    }
    module_of(Path::new(span["file_name"].as_str()?))
}

fn list(program: &str) -> Result<Vec<Test>> {
    let names = |flags: &[&str]| -> Result<Vec<String>> {
        let listing = output_of(command(program).arg("--list").args(flags))?;
        Ok(listing.lines().filter_map(|line| Some(line.strip_suffix(": test")?.into())).collect())
    };
    let ignored = names(&["--ignored"])?;
    let test = |name: String| {
        let command = [program, &name, "--exact", "--include-ignored", "--nocapture", "--quiet"];
        (name.clone(), ignored.contains(&name), Ok(command.map(String::from).to_vec()))
    };
    Ok(names(&[])?.into_iter().map(test).collect())
}
