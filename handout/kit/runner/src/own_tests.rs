//! The tests that you write yourself, in `src/`.
//!
//! They are built as the library's unit tests, so they can use your other parts. A part that does
//! not compile is left out of the library, and then so is any part that needs it.

use crate::{Result, cargo, command, handout, harmless, output_of, trial};
use libtest_mimic::Trial;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Default, Serialize, Deserialize)]
pub struct OwnTests {
    program: PathBuf,
    /// The program's tests, each with whether it is marked `#[ignore]`.
    tests: Vec<(String, bool)>,
    /// For each module whose tests could not be built, what the compiler said.
    not_built: BTreeMap<String, String>,
}

/// What came of one build.
struct Build {
    program: Option<PathBuf>,
    /// The compiler's errors, by the module that they lie in.
    errors: BTreeMap<String, String>,
    /// What cargo itself said.
    log: String,
}

impl OwnTests {
    pub fn build() -> Result<Self> {
        let with_tests = modules_with_tests()?;
        if with_tests.is_empty() {
            return Ok(Self::default());
        }
        let mut broken = BTreeMap::new();
        loop {
            let Build { program, errors, log } = build_without(broken.keys())?;
            if let Some(program) = program {
                broken.retain(|module, _| with_tests.contains(module));
                return Ok(Self { tests: list(&program)?, program, not_built: broken });
            }
            if errors.keys().all(|module| broken.contains_key(module)) {
                // Leaving more parts out would not help.
                let why = errors.into_values().collect::<String>() + &log;
                let not_built = with_tests.into_iter().map(|module| (module, why.clone()));
                return Ok(Self { not_built: not_built.collect(), ..Self::default() });
            }
            let needed = Vec::from_iter(broken.keys().map(|module| format!("src/{module}.rs")));
            for (module, mut why) in errors {
                // The compiler would point at the `cfg` in `lib.rs`, which helps nobody.
                if why.contains("cfg(not(broken") {
                    why =
                        format!("It uses a part that does not compile: see {}.", needed.join(", "));
                }
                broken.entry(module).or_insert(why);
            }
        }
    }

    pub fn trials(self, shows_output: bool) -> Vec<Trial> {
        let run = |(name, is_ignored): &(String, bool)| {
            let mut program = command(&self.program);
            program.args([name, "--exact", "--include-ignored", "--nocapture", "--quiet"]);
            trial(name, program, shows_output).with_ignored_flag(*is_ignored)
        };
        let fail = |(module, why): (String, String)| {
            let (module, why) = (harmless(&module), harmless(&why));
            Trial::test(format!("{module}::own_tests_compile"), move || Err(why.into()))
        };
        self.tests.iter().map(run).chain(self.not_built.into_iter().map(fail)).collect()
    }
}

/// If there are none, the library need not be built at all.
fn modules_with_tests() -> Result<Vec<String>> {
    let mut modules = Vec::new();
    for entry in fs::read_dir(handout().join("src"))? {
        let path = entry?.path();
        let text = fs::read_to_string(&path).unwrap_or_default();
        if path.extension() == Some("rs".as_ref())
            && (text.contains("cfg(test)") || text.contains("test]"))
        {
            modules.extend(module_of(&path));
        }
    }
    Ok(modules)
}

fn module_of(file: &Path) -> Option<String> {
    Some(file.file_stem()?.to_str()?.to_owned())
}

fn build_without<'a>(modules: impl Iterator<Item = &'a String>) -> Result<Build> {
    let mut cargo = cargo();
    cargo.args(["rustc", "--package=synclab-handout", "--lib", "--profile=test", "--quiet"]);
    cargo.args(["--message-format=json", "--"]);
    let output = cargo.args(modules.map(|module| format!("--cfg=broken={module:?}"))).output()?;

    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    let mut build = Build { program: None, errors: BTreeMap::new(), log };
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let Ok(line) = serde_json::from_str::<Value>(line) else { continue };
        let message = &line["message"];
        if let Some(program) = line["executable"].as_str() {
            build.program = Some(program.into());
        } else if message["level"] == "error"
            && let Some(module) = module_at_fault(message)
        {
            *build.errors.entry(module).or_default() += message["rendered"].as_str().unwrap_or("");
        }
    }
    Ok(build)
}

fn module_at_fault(error: &Value) -> Option<String> {
    let mut span = error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
    // An error inside a macro belongs to whoever called the macro.
    while span["expansion"].is_object() {
        span = &span["expansion"]["span"];
    }
    module_of(Path::new(span["file_name"].as_str()?))
}

fn list(program: &Path) -> Result<Vec<(String, bool)>> {
    let names = |flags: &[&str]| -> Result<Vec<String>> {
        let listing = output_of(command(program).arg("--list").args(flags))?;
        Ok(listing.lines().filter_map(|line| Some(line.strip_suffix(": test")?.into())).collect())
    };
    let ignored = names(&["--ignored"])?;
    Ok(names(&[])?.into_iter().map(|name| (name.clone(), ignored.contains(&name))).collect())
}
