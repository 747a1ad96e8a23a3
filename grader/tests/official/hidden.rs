//! Hidden checks catch what was fitted to the public ones.

use crate::support::{PART, Workdir, solution};
use crate::term::{BROKEN, Term};
use rstest::rstest;
use synclab::report::Status;

const OFFICIAL: [&str; 3] = ["--official", "--confine", "if-possible"];

/// Its fiftieth unlock publishes nothing. No public scenario in a model is that long.
const FITTED: &str = "
use crate::sys::atomic::{AtomicBool, Ordering::*};
use crate::sys::{cell::UnsafeCell, thread};
use std::ops::{Deref, DerefMut};

pub struct SpinLock<T> { held: AtomicBool, uses: UnsafeCell<u64>, value: UnsafeCell<T> }
pub struct SpinLockGuard<'a, T>(&'a SpinLock<T>, std::marker::PhantomData<&'a mut T>);
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self {
        let (uses, value) = (UnsafeCell::new(0), UnsafeCell::new(value));
        Self { held: AtomicBool::new(false), uses, value }
    }
    pub fn lock(&self) -> SpinLockGuard<'_, T> {
        loop {
            if let Some(guard) = self.try_lock() { return guard }
            while self.held.load(Relaxed) { thread::yield_now() }
        }
    }
    pub fn try_lock(&self) -> Option<SpinLockGuard<'_, T>> {
        (!self.held.swap(true, Acquire)).then(|| SpinLockGuard(self, Default::default()))
    }
    pub fn get_mut(&mut self) -> &mut T { self.value.get_mut() }
    pub fn into_inner(self) -> T { self.value.into_inner() }
}
impl<T> Deref for SpinLockGuard<'_, T> {
    type Target = T;
    fn deref(&self) -> &T { self.0.value.with(|value| unsafe { &*value }) }
}
impl<T> DerefMut for SpinLockGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T { self.0.value.with_mut(|value| unsafe { &mut *value }) }
}
impl<T> Drop for SpinLockGuard<'_, T> {
    fn drop(&mut self) {
        let uses = self.0.uses.with_mut(|uses| unsafe { *uses += 1; *uses });
        self.0.held.store(false, if uses == 50 { Relaxed } else { Release });
    }
}";

#[test]
fn a_fitted_design_passes_in_public_and_fails_officially() {
    let dir = Workdir::with_part(FITTED);
    assert_eq!(dir.grade(&["work", "--part", PART]).status, Some(0));

    let run = dir.run(dir.command(&["work", "--part", PART]).args(OFFICIAL));
    assert_eq!(run.status, Some(1));
    let failed = Vec::from_iter(run.report().checks().filter(|c| c.status == Status::Failed));
    assert!(!failed.is_empty() && failed.iter().all(|check| check.hidden));
    assert!(run.stdout.contains("Data race") && run.stdout.contains("hidden scenario"));
    let json = std::fs::read_to_string(dir.path("out/report.json")).unwrap();
    assert!(!(run.stdout + &json).contains("synclab play"), "a schedule gives its scenario away");
}

#[test]
fn the_solution_passes_officially() {
    let dir = Workdir::with_part(&solution());
    let run = dir.run(dir.command(&["work", "--part", PART]).args(OFFICIAL));
    assert_eq!(run.status, Some(0));
    assert!(run.report().hidden);
}

/// Grades the solution for a course whose `hidden/<part>/<file>` has one check.
fn grade_with(settings: &str, file: &str, check: &str, status: i32) -> String {
    let term = Term::new();
    term.0.save(PART, &solution());
    term.write("course/hidden/hidden.toml", &format!("version = 1\nseed = 42\n{settings}"));
    term.write(&format!("course/hidden/{PART}/{file}"), &format!("#[kit::check] {check}"));
    let arguments = ["work", "--part", PART, "--course", "course", "--confine", "if-possible"];
    let run = term.expect(status, &mut term.0.command(&arguments));
    run.stdout + &run.stderr
}

#[test]
fn a_course_adds_its_own_checks_and_seed() {
    let check = r#"fn keeps_what_is_written() {
        kit::fail!(Promise, "seed {}", std::env::var("SYNCLAB_SEED").unwrap())
    }"#;
    let output = grade_with(&format!("again.{PART} = ['{BROKEN}']"), "api.rs", check, 1);
    assert!(output.contains("seed 42") && output.contains("2/3"));
}

#[test]
fn the_checks_of_an_official_grade_search_thoroughly() {
    let check = r#"fn keeps_what_is_written() {
        kit::fail!(Promise, "thorough: {}", kit::harness::is_thorough())
    }"#;
    assert!(grade_with("", "api.rs", check, 1).contains("thorough: true"));
}

#[test]
fn a_courses_check_may_use_rstest() {
    let check = r#"#[kit::rstest] fn keeps_what_is_written(#[values(1, 2)] case: u8) {
        kit::ensure!(case < 2, "case {case} ran.");
    }"#;
    assert!(grade_with("", "api.rs", check, 1).contains("case 2 ran"));
}

#[rstest]
#[case::when_instantiated("(value: T) -> Self { const { assert!(size_of::<T>() != 12_345) };")]
#[case::a_bound("(value: T) -> Self where T: Unpin {")]
fn an_error_that_only_a_hidden_check_meets_is_the_students(#[case] new: &str) {
    let term = Term::new();
    let text = solution().replace("(value: T) -> Self {", new);
    term.0.save(PART, &text.replace("impl<T: Default>", "impl<T: Default + Unpin>"));
    term.write("course/hidden/hidden.toml", "version = 1\nseed = 42");
    let check = "fn keeps_what_is_written() {
        let secret = super::Lock::new(([0_u8; 12_345], std::marker::PhantomPinned));
    }";
    term.write(&format!("course/hidden/{PART}/api.rs"), &format!("#[kit::check] {check}"));
    let arguments = ["work", "--part", PART, "--course", "course", "--confine", "if-possible"];
    let run = term.expect(1, &mut term.0.command(&arguments));
    assert!(run.stdout.contains("Does not compile") && !run.stdout.contains("secret"));
}

#[rstest]
#[case::file("", "apis.rs", "fn keeps_what_is_written() {}", "extends nothing")]
#[case::name("", "api.rs", "fn keeps_it() {}", "no public check of the same name")]
#[case::again("again.spinlock = ['api::absent']", "api.rs", "fn f() {}", "there is no check")]
#[case::slip("", "api.rs", "fn keeps_what_is_written() { 1 }", "even with its own stub")]
#[case::field("sead = 1", "api.rs", "fn f() {}", "unknown field `sead`")]
fn a_hidden_check_that_would_never_run_is_an_error(
    #[case] settings: &str,
    #[case] file: &str,
    #[case] check: &str,
    #[case] reason: &str,
) {
    assert!(grade_with(settings, file, check, 2).contains(reason));
}

#[test]
fn a_folder_without_a_rubric_is_no_course() {
    Workdir::new().grade(&["work", "--course", "work"]).assert_could_not_grade("is not a course");
}
