//! What the model sees of a part and of a course's own checks, when the part is confined.

use crate::support::{PART, Workdir, course, solution, solution_with};
use crate::term::Term;
use rstest::rstest;
use synclab::render::Terminal;
use synclab::report::Status;
use synclab::submission::Submission;
use synclab::{Course, Grader, Kit, Launcher, Progress, Report, Selection};

const CHECK: &str = "loom::a_holder_sees_what_the_last_one_wrote";

/// Grades `part` on one model check, to which the course adds `scenario`. Returns the output.
fn grade(part: &str, scenario: &str, status: i32) -> String {
    let term = Term::new();
    term.0.save(PART, part);
    term.write(
        "course/rubric.toml",
        &format!("version = 1\nparts.{PART}.checks.'{CHECK}'.points = 1"),
    );
    term.write("course/hidden/hidden.toml", "version = 1\nseed = 42");
    let check = format!(
        "use kit::model::*;
        use std::cell::{{Cell, RefCell}};
        #[kit::check]
        fn a_holder_sees_what_the_last_one_wrote() {{
            let executions = Cell::new(0);
            Loom::default().share(20).check(|| {{
                executions.update(|count| count + 1);
                let lock = crate::spinlock::SpinLock::new(0);
                {scenario}
            }});
        }}"
    );
    term.write(&format!("course/hidden/{PART}/loom.rs"), &check);
    let arguments = ["work", "--course", "course", "--confine", "if-possible"];
    term.expect(status, &mut term.0.command(&arguments)).stdout
}

#[test]
fn a_race_in_the_part_is_shown_in_its_lines() {
    let (part, line) = solution_with("lock", "self.calls.update(|calls| calls + 1);");
    let part =
        part.replace("    held: AtomicBool,", "    held: AtomicBool, calls: std::cell::Cell<u64>,");
    let part = part.replace("Self { held:", "Self { calls: 0.into(), held:");
    let output = grade(&part, "", 1);
    assert!(output.contains("Data race"), "{output}");
    for access in ["writes", "reads"] {
        assert!(output.contains(&format!("{PART}.rs:{line}  {access} plain memory")), "{output}");
    }
}

#[test]
fn a_check_may_share_its_own_records_inside_a_call() {
    let scenario = r#"
        let (calls, log) = (Cell::new(0), RefCell::new(Vec::new()));
        threads(2, |thread| call("lock", || {
            calls.update(|calls| calls + 1);
            log.borrow_mut().extend([thread; 40]);
            *lock.lock() += 1;
        }));
        kit::ensure!((calls.get(), log.borrow().len()) == (2, 80), "a call is missing.");"#;
    grade(&solution(), scenario, 0);
}

#[test]
fn a_search_that_cannot_replay_an_execution_fails() {
    let scenario = "threads(2, |_| {
        (0..executions.get() % 3).for_each(|_| pause());
        *lock.lock() += 1;
    });";
    assert!(grade(&solution(), scenario, 1).contains("the search could not go on"));
}

/// Grades the solution on one model check, without the kit's flags that contain `lost`.
fn grade_without(lost: &str, course: Course) -> Report {
    let (dir, progress) = (Workdir::with_part(&solution()), Progress::hidden());
    let selection = Selection::new(&course.rubric, &[], &[format!("{PART}::{CHECK}")]).unwrap();
    let mut kit = Kit::build(&course, &progress).unwrap();
    kit.model_flags.retain(|flag| !flag.contains(lost));
    let submission = Submission::read(&dir.path("work"), &[PART]).unwrap();
    let grader = Grader::new(course, kit, Launcher::default(), None).unwrap();
    grader.grade(&submission, &selection, &progress).unwrap()
}

#[rstest]
#[case::the_flags_are_refused("-C")]
#[case::the_flags_have_no_effect("sanitize_thread")]
fn there_is_no_official_grade_without_the_hooks(#[case] lost: &str) {
    let report = grade_without(lost, course().with_hidden().unwrap());
    let check = &report.parts[0].checks[0];
    assert_eq!(check.status, Status::Error);
    assert!(check.message.contains("plain accesses"), "{}", check.message);
}

#[test]
fn at_home_the_report_says_that_the_hooks_are_missing() {
    let report = grade_without("-C", course());
    assert_eq!(report.score, report.max);
    assert!(Terminal::new(&report).to_string().contains("does not report plain accesses"));
}
