//! `synclab questions` and `class --questions`: what is asked, what is kept, and what stays secret.

use crate::support::{PART, checkout};
use crate::term::Term;
use serde_json::Value;
use std::fs;
use std::process::Command;

/// A right lock, with more `SeqCst` than it needs, and with its statements on shared lines.
const LOCK: &str = "
use crate::sys::atomic::{AtomicU8, Ordering::SeqCst};
use crate::sys::cell::UnsafeCell;
pub struct SpinLock<T> { turn: AtomicU8, value: UnsafeCell<T> }
unsafe impl<T: Send> Sync for SpinLock<T> {}
pub struct SpinLockGuard<'a, T>(&'a SpinLock<T>, std::marker::PhantomData<&'a mut T>);
impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self { Self { turn: AtomicU8::new(0), value: UnsafeCell::new(value) } }
    pub fn lock(&self) -> SpinLockGuard<'_, T> {
        loop { if self.turn.load(SeqCst) == 0 && let Some(it) = self.try_lock() { return it } }
    }
    // A GIVEAWAY
    pub fn try_lock(&self) -> Option<SpinLockGuard<'_, T>> {
        (self.turn.fetch_or(1, SeqCst) == 0).then(|| SpinLockGuard(self, Default::default()))
    }
    pub fn get_mut(&mut self) -> &mut T { _ = \"<script>\"; self.value.get_mut() }
    pub fn into_inner(self) -> T { self.value.into_inner() }
}
impl<T> std::ops::Deref for SpinLockGuard<'_, T> {
    type Target = T;
    fn deref(&self) -> &T { self.0.value.with(|it| unsafe { &*it }) }
}
impl<T> std::ops::DerefMut for SpinLockGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T { self.0.value.with_mut(|it| unsafe { &mut *it }) }
}
impl<T> Drop for SpinLockGuard<'_, T> { fn drop(&mut self) { self.0.turn.store(0, SeqCst); } }
";
const OFFICIAL_SEED: &str = "731977001";

/// A course with one quick model check.
fn term() -> Term {
    let term = Term::new();
    let row = "'loom::a_holder_sees_what_the_last_one_wrote' = { points = 3 }";
    term.write("course/rubric.toml", &format!("version = 1\n[parts.{PART}.checks]\n{row}"));
    term.write("course/hidden/hidden.toml", &format!("version = 1\nseed = {OFFICIAL_SEED}"));
    term
}

fn in_the_course(term: &Term, arguments: &[&str]) -> Command {
    let mut command = term.synclab(arguments);
    command.args(["--course", "course", "--confine", "if-possible"]);
    command
}

fn questions(term: &Term, folder: &str) -> Vec<Value> {
    let file: Value =
        serde_json::from_str(&term.read(&format!("{folder}/questions.json"))).unwrap();
    assert_eq!(file["version"], 1);
    file["questions"].as_array().unwrap().clone()
}

#[test]
fn the_key_agrees_with_the_grader_and_the_sheet_keeps_it_secret() {
    let term = term();
    let ask = |out| in_the_course(&term, &["questions", "work", "--seed", "1", "--out", out]);
    term.0.save(PART, LOCK);
    term.expect(0, &mut ask("q"));
    let asked = questions(&term, "q");
    let [sheet, key] = ["sheet", "key"].map(|it| term.read(&format!("q/{it}-{PART}.html")));
    assert_eq!(asked.len(), 3);
    assert!(sheet.contains("fetch_or") && sheet.contains("&lt;script&gt;"));
    for secret in ["GIVEAWAY", "Answer", "seed", "◀", "loom::"] {
        assert!(!sheet.contains(secret), "{secret}");
    }
    assert!(key.matches("Earns the mark").count() == 3 && key.contains("thread B"));

    let with_edits = Vec::from_iter(asked.iter().filter(|it| it["edit"].is_object()));
    assert!(!with_edits.is_empty());
    for question in with_edits {
        let (edit, mut lines) = (&question["edit"], Vec::from_iter(LOCK.lines()));
        let [first, last] = ["first", "last"].map(|it| edit[it].as_u64().unwrap() as usize);
        lines.splice(first - 1..last, edit["text"].as_str());
        term.write(&format!("edited/src/{PART}.rs"), &lines.join("\n"));
        let status = i32::from(question["breaks"].as_bool().unwrap());
        let run = term.expect(status, &mut in_the_course(&term, &["grade", "edited"]));
        assert!(!run.stdout.contains("not compile"));
    }

    assert!(!term.expect(0, &mut ask("q")).stderr.contains("making"), "the sheet was kept");
    term.expect(0, &mut ask("other"));
    assert_eq!(term.read(&format!("other/sheet-{PART}.html")), sheet);

    term.0.save(PART, &LOCK.replace("store(0,", "store(1,"));
    assert!(term.expect(1, &mut ask("q")).stdout.contains("does not get full marks: 1 failed"));
    assert!(
        questions(&term, "q").is_empty() && !term.0.path(&format!("q/sheet-{PART}.html")).exists()
    );
}

#[test]
fn bad_input_is_named_before_anything_is_written() {
    let term = term();
    term.write("file", "");
    for (arguments, reason) in [
        (&["work", "--out", "q", "--part", "x"][..], "unknown part `x`"),
        (&["nowhere", "--out", "q"], "nowhere"),
        (&["work", "--out", "file"], "cannot write in file"),
        (&["work"], "need --out"),
    ] {
        let run = term.expect(2, in_the_course(&term, &["questions"]).args(arguments));
        assert!(run.stderr.contains(reason) && !term.0.path("q").exists(), "{reason}");
    }
}

#[test]
fn practice_keeps_the_answers_back() {
    let term = term();
    term.0
        .save("counter", &fs::read_to_string(checkout().join("solution/src/counter.rs")).unwrap());
    let said = term.expect(0, &mut term.synclab(&["questions", "work"])).stdout;
    assert!(said.contains("\n3. ") && said.contains("add --answers") && !said.contains("Answer:"));
}

#[test]
fn each_student_of_a_class_gets_a_sheet_of_their_own_and_a_place_for_its_marks() {
    let term = term();
    ["ada", "bo"].into_iter().for_each(|student| term.hand_in(student, LOCK));
    term.hand_in_refused("cy");
    let run = term.expect(0, term.class("out").arg("--questions"));
    assert!(run.stdout.contains("2 of 3 students") && run.stdout.contains("`interview = POINTS`"));
    let list = term.table("out/questions/list.csv");
    assert_eq!(Vec::from_iter(list.iter().map(|it| &it["part"])), [PART, PART, ""]);
    assert!(list[2]["why none"].contains("full marks"));
    assert_ne!(questions(&term, "out/questions/ada"), questions(&term, "out/questions/bo"));
    let [sheets, keys] =
        ["sheets", "keys"].map(|it| term.read(&format!("out/questions/{it}.html")));
    assert!(sheets.matches("<section").count() == 2 && !keys.contains(OFFICIAL_SEED));

    // A sheet that was made before an interruption is used as it was kept.
    fs::remove_dir_all(term.0.path("out/questions")).unwrap();
    let kept =
        fs::read_dir(term.0.path("out/state/questions")).unwrap().next().unwrap().unwrap().path();
    fs::write(&kept, fs::read_to_string(&kept).unwrap().replace("What goes wrong", "KEPT"))
        .unwrap();
    term.write("out/policy.toml", "questions.interview = 2");
    term.expect(0, term.again().args(["--questions=spinlock", "--confine", "if-possible"]));
    assert!(term.read("out/questions/sheets.html").contains("KEPT"));

    assert!(term.read("out/marks.csv").contains("interview 3 (of 2)"));
    term.write("out/marks-ta.csv", "key,interview 1,interview 2,interview 3\nada,2,0,2\nbo,2,2,");
    term.expect(0, &mut term.again());
    assert_eq!(term.column("final"), ["7", "", ""]);
    assert!(term.column("notes")[1].starts_with("There is no mark yet for interview 3:"));
}
