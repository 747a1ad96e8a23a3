//! Code that `sys` cannot accept gets our advice, ahead of the compiler's error.

use crate::support::{PART, Workdir, checkout, row, solution, solution_with};
use rstest::rstest;
use synclab::report::Cause;
use synclab::rubric::Kind;

const ONLY_IN_THE_MODEL: &str = "This compiles on real threads, but not for the model checkers.";

/// What comes before the compiler's error, when a check of this `kind` meets `code`.
fn advice_on(kind: Kind, code: &str) -> String {
    let imports = "use crate::sys::{self, atomic::*, thread};";
    let dir = Workdir::with_part(&format!("{}mod mine {{ {imports} {code} }}", solution()));
    let run = dir.grade(&["work", "--part", PART, "--check", &row(kind).name]);
    let check = run.checks()[0];
    assert_eq!(check.cause, Some(Cause::DoesNotCompile));
    check.message.split_once("\nerror").unwrap().0.to_owned()
}

#[rstest]
#[case::const_fn("const fn f() -> AtomicU8 { AtomicU8::new(0) }", "Drop the `const`")]
#[case::const_block("fn f() { let _ = [const { AtomicU8::new(0) }; 4]; }", "array::from_fn")]
#[case::size("const _: () = assert!(size_of::<AtomicU8>() == 1);", "are larger")]
#[case::size_as_a_length("const _: [(); 1] = [(); size_of::<AtomicU8>()];", "are larger")]
#[case::transmute("fn f(a: AtomicU8) -> u8 { unsafe { std::mem::transmute(a) } }", "are larger")]
#[case::dropped_in_a_constant("const fn f(_a: AtomicU8) {}", "implement `Drop`")]
#[case::drop_check("fn f() { let c; let x = 1; c = sys::Arc::new(&x); }", "implement `Drop`")]
#[case::a_missing_method("fn f() { thread::current().name(); }", "lists all that it has")]
#[case::anything_else(
    "fn f() { fn g<T: std::fmt::Pointer>() {} g::<Handle>() }
    type Handle = AtomicPtr<u8>;",
    "rely on nothing else"
)]
fn what_only_the_model_rejects(#[case] code: &str, #[case] remedy: &str) {
    let advice = advice_on(Kind::Loom, code);
    assert!(advice.contains(ONLY_IN_THE_MODEL) && advice.contains(remedy), "{advice}");
}

#[rstest]
#[case::const_cell("const fn f() { sys::cell::UnsafeCell::new(0); }", "Drop the `const`")]
#[case::park_timeout("fn f() { thread::park_timeout(Default::default()) }", "no clock")]
#[case::its_import("use crate::sys::thread::park_timeout;", "no clock")]
#[case::a_missing_function("fn f() { thread::spawn(|| ()); }", "chapters/sys.md")]
#[case::a_missing_import("use crate::sys::Barrier;", "chapters/sys.md")]
#[case::another_file("fn f() { crate::backoff::pause() }", "from its one file")]
#[case::its_import_too("use crate::backoff;", "from its one file")]
#[case::a_part_that_is_not_allowed("use crate::queue::Queue;", "its chapter allows")]
#[case::another_crate("use fastrand::Rng;", "no other crate")]
#[case::a_call_into_one("fn f() { fastrand::bool(); }", "no other crate")]
fn what_both_builds_reject(#[case] code: &str, #[case] remedy: &str) {
    let advice = advice_on(Kind::Api, code);
    assert!(!advice.contains(ONLY_IN_THE_MODEL) && advice.contains(remedy), "{advice}");
}

#[rstest]
#[case::a_guards_field(
    "fn f(guard: MutexGuard<u8>) { guard.mutex; }",
    "`MutexGuard::mutex(&guard)`"
)]
#[case::unwrap("fn f(mutex: Mutex<u8>) { mutex.lock().unwrap(); }", "do not poison")]
#[case::wait_while("fn f(it: Condvar) { it.wait_while(); }", "Write the loop")]
#[case::no_cell("fn f(pair: &(u8, u8)) { pair.0 = 1 }", "`sys::cell::UnsafeCell`")]
#[case::a_cast("fn f(value: &u8) { value as *mut u8; }", "`sys::cell::UnsafeCell`")]
#[case::no_import("struct S(AtomicU32);", "from `crate::sys`")]
#[case::a_bound(
    "struct S<T>(T); impl<T: Send> S<T> { fn f(&self) {} } fn g<T>(s: S<T>) { s.f() }",
    "for any `T`"
)]
fn a_first_slip_gets_its_remedy_and_no_path_into_the_kit(#[case] code: &str, #[case] remedy: &str) {
    let dir = Workdir::new();
    let solution = std::fs::read_to_string(checkout().join("solution/src/rwlock.rs")).unwrap();
    let imports = "use crate::{condvar::Condvar, mutex::{Mutex, MutexGuard}};";
    dir.save("rwlock", &format!("{solution}mod mine {{ {imports} {code} }}"));
    let run = dir.grade(&["work", "--part", "rwlock", "--check", "::api::"]);
    let message = &run.checks()[0].message;
    assert!(message.split_once("\nerror").unwrap().0.contains(remedy), "{message}");
    assert!(!message.contains("kit::") && !message.contains("check/src"), "{message}");
}

#[test]
fn a_write_through_a_shared_reference_is_pointed_out_and_costs_nothing() {
    let write = "let flag = 0_u8; let place = &flag as *const u8;
        if size_of::<T>() == usize::MAX { unsafe { *place.cast_mut() = 1 } }";
    let (part, line) = solution_with("lock", write);
    let run = Workdir::with_part(&part).grade(&["work", "--check", &row(Kind::Api).name]);
    assert_eq!(run.status, Some(0));
    assert!(run.stdout.contains(&format!("{PART}.rs:{}: This writes through", line + 1)));
}

#[test]
fn a_bound_that_a_check_does_not_meet_gets_its_remedy() {
    let signature = "fn into_inner(self) -> T";
    let part = solution().replace(signature, &format!("{signature} where T: Copy"));
    let run = Workdir::with_part(&part).grade(&["work", "--part", PART, "--check", "::api::"]);
    assert!(run.checks().iter().any(|check| check.message.contains("Remove the bound")));
}

#[rstest]
#[case::types("fn f() -> u8 { \"one\" }")]
#[case::own_assertion("const _: () = assert!(size_of::<u8>() == 2);")]
#[case::a_missing_mut("fn f() { let x = Vec::new(); x.push(1) }")]
#[case::a_bound_of_std("fn f() { Vec::<f32>::new().sort() }")]
#[case::own_bound("fn f<T: Clone>() {} fn g<T>() { f::<T>() }")]
#[case::own_typo("fn f() { g() }")]
fn an_ordinary_error_gets_none(#[case] code: &str) {
    assert_eq!(advice_on(Kind::Loom, code).trim(), "Does not compile:");
}

#[test]
fn what_a_part_prints_shows_in_each_api_check_that_it_fails() {
    let (part, _) = solution_with("try_lock", "println!(\"trying\"); if true { return None }");
    let run = Workdir::with_part(&part).grade(&["work", "--part", PART, "--check", "::api::"]);
    let failures = Vec::from_iter(run.checks().into_iter().filter_map(|it| it.failure.as_ref()));
    assert!(failures.len() > 2);
    for failure in failures {
        assert!(failure.details.contains(&"output: trying".to_owned()), "{failure:?}");
    }
}
