//! A panic costs points only if it is the part's.

use crate::support::{PART, Run, solution, solution_with};
use crate::term::Term;
use rstest::rstest;
use synclab::report::{self, Status};
use synclab_verdict::Cause;

/// Panics at a line of `std`'s own, so that only the stack tells who is to blame.
const IN_STD: &str = "std::collections::VecDeque::<u8>::new().swap(0, 1);";
/// A payload that must not be dropped, in a part that drops it.
const TRAP: &str = r#"
    struct Trap;
    impl Drop for Trap { fn drop(&mut self) { panic!("it was dropped") } }
    crate::spinlock::SpinLock::new(Trap).discard();"#;

#[derive(Clone, Copy)]
enum On {
    RealThreads,
    Model,
}

/// A course with one check, whose hidden scenario makes a `lock` and then runs `statements`.
fn course(on: On, statements: &str) -> Term {
    let body = format!("let lock = crate::spinlock::SpinLock::new(0_usize);\n{statements}");
    let (kind, name, body) = match on {
        On::RealThreads => ("api", "keeps_what_is_written", body),
        On::Model => (
            "loom",
            "a_holder_sees_what_the_last_one_wrote",
            format!("kit::model::Loom::default().share(20).check(|| {{ {body} }});"),
        ),
    };
    let term = Term::new();
    let rubric = format!("version = 1\nparts.{PART}.checks.'{kind}::{name}'.points = 1");
    term.write("course/rubric.toml", &rubric);
    term.write("course/hidden/hidden.toml", "version = 1\nseed = 42");
    let check = format!("#[kit::check] fn {name}() {{ {body} }}");
    term.write(&format!("course/hidden/{PART}/{kind}.rs"), &check);
    term
}

/// Grades the solution, with `methods` added to its lock.
fn grade(on: On, statements: &str, methods: &str) -> Run {
    let term = course(on, statements);
    term.0.save(PART, &format!("{}\nimpl<T> SpinLock<T> {{ {methods} }}", solution()));
    term.0.grade(&["work", "--course", "course", "--confine", "if-possible"])
}

#[rstest]
#[case::an_index(On::RealThreads, "vec![1][*lock.lock() + 1];", "hidden/spinlock/api.rs:2")]
#[case::an_unwrap(On::Model, "lock.lock().checked_sub(1).unwrap();", "hidden/spinlock/loom.rs:2")]
#[case::a_bare_panic(On::Model, "panic!(\"oh dear\");", "oh dear")]
#[case::a_todo(On::RealThreads, "todo!();", "not yet implemented")]
#[case::in_std(On::RealThreads, IN_STD, "hidden/spinlock/api.rs:2")]
#[case::in_std_in_the_model(On::Model, IN_STD, "hidden/spinlock/loom.rs:2")]
#[case::called_back_by_the_part(On::RealThreads, "lock.run(|| _ = vec![1][1]);", "out of bounds")]
#[case::in_the_kit(On::RealThreads, "lock.run(kit::model::pause);", "only inside a scenario")]
#[case::in_the_checker(On::Model, "kit::model::unwatched(|| vec![1][1]);", "out of bounds")]
fn a_slip_of_the_courses_is_no_grade(#[case] on: On, #[case] slip: &str, #[case] words: &str) {
    let run = grade(on, slip, "pub fn run(&self, body: impl FnOnce()) { body() }");
    assert_eq!((run.status, run.checks()[0].status), (Some(2), Status::Error));
    assert!(run.checks()[0].message.contains(words));
}

#[rstest]
#[case::an_assertion(On::RealThreads, "assert_eq!(*lock.lock(), 1);", "")]
#[case::an_assertion_with_words(On::Model, "std::assert!(*lock.lock() == 1, \"it is not 1\");", "")]
#[case::a_payloads_trap(On::RealThreads, TRAP, "pub fn discard(self) {}")]
#[case::in_std(On::RealThreads, "lock.f();", &format!("pub fn f(&self) {{ {IN_STD} }}"))]
#[case::in_std_in_the_model(On::Model, "lock.f();", &format!("pub fn f(&self) {{ {IN_STD} }}"))]
#[case::put_down_to_its_caller(
    On::RealThreads,
    "lock.f();",
    "#[track_caller] pub fn f(&self) { None::<u8>.unwrap(); }"
)]
#[case::a_misuse_of_sys(On::Model, "lock.f();", "pub fn f(&self) { self.held.load(Release); }")]
#[case::a_corrupt_model(
    On::Model,
    "lock.f();",
    "pub fn f(&self) {
        let mut thread = crate::sys::thread::current();
        let words = unsafe { &mut *(&raw mut thread).cast::<[usize; 2]>() };
        *words.iter_mut().min().unwrap() = 1000;
        thread.unpark();
    }"
)]
fn what_the_part_causes_is_its_failure(#[case] on: On, #[case] body: &str, #[case] methods: &str) {
    let run = grade(on, body, methods);
    assert_eq!((run.status, run.checks()[0].status), (Some(1), Status::Failed));
    let Some(report::Cause::Found(cause)) = run.checks()[0].cause else { panic!("it did not run") };
    assert!(matches!(cause, Cause::Panic | Cause::Crash));
}

#[test]
fn a_part_that_takes_a_cell_for_an_atomic_does_not_break_the_checker() {
    let method = "pub fn f(&self) {
        let cell = UnsafeCell::new(0_u64);
        unsafe { &*(&raw const cell).cast::<AtomicBool>() }.load(Relaxed);
    }";
    let run = grade(On::Model, "lock.f();", method);
    assert_eq!(run.checks()[0].cause, Some(report::Cause::Found(Cause::UseAfterFree)));
}

#[test]
fn a_panic_in_std_is_shown_at_the_parts_line() {
    let (term, (text, line)) = (Term::new(), solution_with("get_mut", IN_STD));
    term.0.save(PART, &text);
    let run = term.0.grade(&["work", "--check", &format!("{PART}::api::keeps")]);
    assert_eq!(run.checks()[0].line, Some(line));
}

#[test]
fn a_class_does_not_keep_what_a_slip_has_spoilt() {
    let term = course(On::RealThreads, "vec![1][1];");
    term.hand_in("ada", &solution());
    term.expect(2, &mut term.class("out"));
    assert_eq!(term.column("score"), [""]);
    assert!(!term.0.path(&format!("out/state/parts/ada/{PART}.json")).exists());
}

/// What is `SIGILL` on x86 is `SIGTRAP` on ARM.
#[cfg(unix)]
#[rstest]
fn a_trap_names_the_call(#[values(libc::SIGILL, libc::SIGTRAP)] signal: i32) {
    let trap = format!(
        r#"unsafe extern "C" {{ safe fn raise(signal: i32) -> i32; }}
        kit::harness::set_call(Some("lock"));
        raise({signal});"#
    );
    let run = grade(On::RealThreads, &trap, "");
    let check = run.checks()[0];
    assert_eq!(check.cause, Some(report::Cause::Found(Cause::Crash)));
    assert!(check.message.contains("trapped") && check.message.contains("It happened in `lock`"));
}
