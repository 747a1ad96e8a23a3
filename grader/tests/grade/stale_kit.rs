//! The kit that is used is the one whose text is on the disk, whatever the files' dates.

use crate::support::{Workdir, course};
use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use synclab::{Course, Kit, Progress};

const WORKSPACE: &str = "[workspace]\nresolver = '3'\nmembers = ['check', 'sys']";
const CHECK: &str = "
    package = { name = 'synclab-kit', edition = '2024' }
    lib.name = 'kit'
    dependencies.sys.path = '../sys'";

/// A handout whose kit is two tiny crates. The upper holds a word that it takes from the lower.
struct Handout(Workdir);

impl Handout {
    fn new() -> Self {
        let handout = Self(Workdir::new());
        handout.put("kit/Cargo.toml", WORKSPACE);
        handout.put("kit/check/Cargo.toml", CHECK);
        handout.put("kit/check/src/lib.rs", "pub static WORD: &str = sys::WORD;");
        handout.put("kit/sys/Cargo.toml", "package = { name = 'sys', edition = '2024' }");
        handout.set_word("original");
        handout
    }

    /// Writes a file with an old date, as restoring a backup does.
    fn put(&self, name: &str, text: &str) {
        let path = self.0.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self.set_date(name, UNIX_EPOCH + Duration::from_secs(1));
    }

    fn set_date(&self, name: &str, date: SystemTime) {
        File::options().write(true).open(self.0.path(name)).unwrap().set_modified(date).unwrap();
    }

    fn set_word(&self, word: &str) {
        self.put("kit/sys/src/lib.rs", &format!("pub const WORD: &str = \"<{word}>\";"));
    }

    /// Builds the kit as something other than the grader would.
    fn build_with_cargo(&self) {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--target-dir=target"]).env("CARGO_ENCODED_RUSTFLAGS", "");
        assert_eq!(self.0.run(cargo.current_dir(self.0.path("kit"))).status, Some(0));
    }

    /// Has the grader build the kit, which must hold `word`. Gives the library's date.
    #[track_caller]
    fn expect(&self, word: &str) -> SystemTime {
        let mut course = Course { handout: self.0.path(""), ..course() };
        course.rubric.parts.clear();
        let library = Kit::build(&course, &Progress::hidden()).unwrap().library;
        let bytes = fs::read(&library).unwrap();
        assert!(String::from_utf8_lossy(&bytes).contains(&format!("<{word}>")));
        library.metadata().unwrap().modified().unwrap()
    }
}

#[test]
fn a_change_is_noticed_though_its_date_is_old() {
    let handout = Handout::new();
    handout.expect("original");
    handout.set_word("restored");
    handout.expect("restored");
}

#[cfg(unix)]
#[test]
fn a_change_is_noticed_though_the_last_build_was_not_the_graders() {
    let handout = Handout::new();
    handout.expect("original");
    handout.set_word("an experiment");
    handout.set_date("kit/sys/src/lib.rs", SystemTime::now());
    handout.build_with_cargo();
    handout.set_word("original");
    handout.expect("original");
}

#[test]
fn a_crate_that_was_deleted_is_built_again() {
    let handout = Handout::new();
    handout.expect("original");
    fs::remove_dir_all(handout.0.path("kit/target/debug")).unwrap();
    handout.expect("original");
}

#[test]
fn the_same_text_is_not_built_again() {
    let handout = Handout::new();
    handout.build_with_cargo();
    let library = handout.0.path("kit/target/debug/libkit.rlib");
    let built = library.metadata().unwrap().modified().unwrap();
    assert_eq!(handout.expect("original"), built);
    handout.set_word("original");
    assert_eq!(handout.expect("original"), built);
}
