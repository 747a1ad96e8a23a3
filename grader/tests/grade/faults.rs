//! Code that goes wrong costs only the checks that meet it, and the cause is named.

use crate::support::{PART, Run, Workdir, checkout, course, row, solution, solution_with};
use rstest::rstest;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use synclab::report::{self, CheckReport, Status};
use synclab::rubric::Kind;
use synclab::submission::Submission;
use synclab::{Grader, Kit, Launcher, Progress, Selection};
use synclab_verdict::Cause;

/// Runs the one-thread checks, which need only one build.
fn grade(text: &str) -> Run {
    let run = Workdir::with_part(text).grade(&["work", "--check", &format!("{PART}::api")]);
    assert_eq!(run.status, Some(1));
    run
}

/// The checks that failed, given that all the others, and at least one, passed.
fn some_failed(run: &Run) -> Vec<&CheckReport> {
    let (failed, rest): (Vec<_>, Vec<_>) =
        run.checks().into_iter().partition(|check| check.status == Status::Failed);
    assert!(!failed.is_empty() && !rest.is_empty());
    assert!(rest.iter().all(|check| check.status == Status::Passed));
    failed
}

/// Asserts that every check failed for `cause`, which is shown once, at the student's `line`.
fn assert_all_failed(run: &Run, cause: report::Cause, line: u32) {
    assert!(
        run.checks().iter().all(|check| (check.cause, check.line) == (Some(cause), Some(line)))
    );
    assert_eq!(run.stdout.matches("FAILED").count(), 1);
    let path = &run.report().parts[0].source.as_ref().unwrap().path;
    assert!(Path::new(path).ends_with(format!("src/{PART}.rs")));
    assert!(run.checks()[0].message.contains(&format!(" {path}:{line}:")));
}

#[rstest]
#[case::half_done("todo!();", Cause::NotStarted, "is not started")]
#[case::panic("panic!(\"oh dear\");", Cause::Panic, "oh dear")]
#[case::abort(
    "std::alloc::handle_alloc_error(std::alloc::Layout::new::<u8>());",
    Cause::Crash,
    "abort"
)]
#[case::segfault("unsafe { (8 as *mut u8).write_volatile(1) };", Cause::Crash, "segmentation")]
#[case::stack_overflow(
    "fn deep() -> u8 { std::hint::black_box([deep(); 99])[0] } deep();",
    Cause::Crash,
    "stack overflow"
)]
#[case::endless_loop("loop {}", Cause::EndlessLoop, "Endless loop")]
#[case::flood("let s = \"x\".repeat(9999); loop { println!(\"{s}\") }", Cause::Flood, "printed")]
fn a_fault_at_run_time(#[case] statements: &str, #[case] cause: Cause, #[case] words: &str) {
    let run = grade(&solution_with("get_mut", statements).0);
    for check in some_failed(&run) {
        assert_eq!(check.cause, Some(report::Cause::Found(cause)), "{}", check.name);
    }
    assert!(run.stdout.contains(words));
}

#[test]
fn calls_that_are_too_long_cost_only_the_long_runs() {
    let mut text = fs::read_to_string(checkout().join("solution/src/queue.rs")).unwrap();
    let signature = text.find("pub fn push(").unwrap();
    let body = signature + text[signature..].find('{').unwrap() + 1;
    text.insert_str(body, "for turn in 0..200_000 { std::hint::black_box(turn); }");
    let dir = Workdir::new();
    dir.save("queue", &text);
    let (long, short) = ("queue::api::holds_any_number_of_anything", "queue::api::is_send");
    let run = dir.grade(&["work", "--check", long, "--check", short]);
    let [check] = some_failed(&run)[..] else { panic!("both have failed") };
    assert_eq!((&*check.name, check.cause), (long, Some(report::Cause::Found(Cause::Cost))));
    assert!(check.message.contains("rounds of two pushes and a pop") && !check.promise.is_empty());
}

#[test]
fn leaving_with_status_0_is_refused() {
    let (text, line) = solution_with("get_mut", "std::process::exit(0);");
    assert_all_failed(&grade(&text), report::Cause::Found(Cause::Refused), line);
}

#[rstest]
#[case::types("let _: u8 = \"one\";", "mismatched types")]
#[case::syntax("let = ;", "expected pattern")]
fn a_compile_error_is_shown_at_the_students_line(#[case] statements: &str, #[case] words: &str) {
    let (text, line) = solution_with("get_mut", statements);
    let run = grade(&text);
    assert_all_failed(&run, report::Cause::DoesNotCompile, line);
    assert!(run.stdout.contains(words));
}

#[rstest]
#[case::a_crash(format!("let _ = {}true;", "!".repeat(50_000)), "the compiler crashed")]
#[case::open_brackets("(".repeat(200_000), "Does not compile")]
#[cfg_attr(
    target_os = "linux",
    case::all_memory(
        "static HUGE: [u8; 3 << 30] = [1; 3 << 30]; std::hint::black_box(&HUGE);".into(),
        "MiB of memory"
    )
)]
fn a_part_that_breaks_the_compiler_gets_a_grade(#[case] statements: String, #[case] words: &str) {
    let run = grade(&solution_with("get_mut", &statements).0);
    assert!(run.checks().iter().all(|check| check.cause == Some(report::Cause::DoesNotCompile)));
    assert!(run.checks()[0].message.contains(words));
}

#[test]
fn a_needless_bound_costs_only_the_checks_of_bounds() {
    let mut text = solution();
    for header in ["impl<T", "struct SpinLock<T", "struct SpinLockGuard<'a, T"] {
        text = text.replace(&format!("{header}: "), &format!("{header}: Send + "));
        text = text.replace(&format!("{header}>"), &format!("{header}: Send>"));
    }
    let run = grade(&text);
    for check in some_failed(&run) {
        assert_eq!(check.cause, Some(report::Cause::DoesNotCompile), "{}", check.name);
    }
    assert!(run.stdout.contains("cannot be sent between threads"));
    assert_eq!(run.stdout.matches("error[").count(), 1);
}

/// Grades through the library, with a say in how the tools are run.
fn grade_with(
    text: &str,
    launcher: Launcher,
    alter: fn(&mut Kit),
) -> anyhow::Result<synclab::Report> {
    let (course, dir, progress) = (course(), Workdir::with_part(text), Progress::hidden());
    let selection = Selection::new(&course.rubric, &[], &[row(Kind::Loom).name])?;
    let mut kit = Kit::build(&course, &progress)?;
    alter(&mut kit);
    let submission = Submission::read(&dir.path("work"), &[PART])?;
    Grader::new(course, kit, launcher, None)?.grade(&submission, &selection, &progress)
}

#[test]
fn a_build_that_never_ends_is_stopped() {
    let (text, _) = solution_with("get_mut", "const _: () = loop {};");
    let launcher = Launcher { build_limit: Duration::from_secs(20), ..Launcher::default() };
    match grade_with(&text, launcher, |_| ()) {
        Ok(report) => {
            let message = &report.parts[0].checks[0].message;
            assert!(message.contains("the compiler was stopped after 20 s"));
        }
        // Other tests may have kept the compiler from a core.
        Err(error) => assert!(format!("{error:#}").contains("after 20 s on a machine that was")),
    }
}

#[rstest]
#[case::its_crates_are_gone(|kit: &mut Kit| kit.dependencies.clear())]
#[case::it_is_gone_itself(|kit: &mut Kit| kit.library.set_file_name("libgone.rlib"))]
#[case::its_linker_is_gone(|kit: &mut Kit| kit.model_flags = vec!["-Clinker=no-such".into()])]
fn a_damaged_kit_is_not_blamed_on_the_student(#[case] damage: fn(&mut Kit)) {
    let result = grade_with(&solution(), Launcher::default(), damage);
    assert!(format!("{:#}", result.unwrap_err()).contains("could not do its job"));
}

/// Cargo is about to write such libraries by default. Only a nightly can do so today.
#[test]
fn a_kit_whose_library_holds_no_metadata_is_used() {
    let (course, dir, progress) = (course(), Workdir::with_part(&solution()), Progress::hidden());
    let mut kit = Kit::build(&course, &progress).unwrap();
    let mut rustc = Command::new(&kit.rustc);
    rustc.env("RUSTC_BOOTSTRAP", "1").args(["-Zembed-metadata=no", "--emit=link,metadata"]);
    rustc.args(["--crate-type=lib", "--edition=2024", "--crate-name=kit", "--out-dir=.", "kit.rs"]);
    rustc.arg(format!("--extern=whole={}", kit.library.display()));
    rustc.args(kit.dependencies.iter().map(|at| format!("-Ldependency={}", at.display())));
    fs::write(dir.path("kit.rs"), "pub use whole::*;").unwrap();
    assert!(rustc.current_dir(dir.path("")).status().unwrap().success());
    kit.library = dir.path("libkit.rlib");

    let selection = Selection::new(&course.rubric, &[], &[row(Kind::Api).name]).unwrap();
    let submission = Submission::read(&dir.path("work"), &[PART]).unwrap();
    let grader = Grader::new(course, kit, Launcher::default(), None).unwrap();
    let report = grader.grade(&submission, &selection, &progress).unwrap();
    assert_eq!(report.score, report.max);
    fs::remove_file(dir.path("libkit.rmeta")).unwrap();
    let error = grader.grade(&submission, &selection, &progress).unwrap_err();
    assert!(format!("{error:#}").contains("could not do its job"));
}

#[test]
fn a_backtrace_is_as_long_as_was_asked_for_even_if_a_grade_is_saved() {
    let (text, line) =
        solution_with("get_mut", "std::collections::VecDeque::<u8>::new().swap(0, 1);");
    let (dir, check) = (Workdir::with_part(&text), format!("{PART}::api::keeps"));
    let message = |own, whole| {
        let mut command = dir.command(&["work", "--check", &check, "--remember", "kept"]);
        command.env("RUST_BACKTRACE", own).env("SYNCLAB_BACKTRACE", whole);
        dir.run(&mut command).checks()[0].message.clone()
    };
    let own = message("1", "0");
    let frame = own.lines().find(|it| it.contains(&format!("src/{PART}.rs:{line}, in ")));
    assert!(frame.is_some_and(|it| it.contains("get_mut")) && !own.contains("harness"));
    assert!(message("1", "1").contains("harness"));
    assert!(!message("0", "0").contains("Backtrace"));
}
