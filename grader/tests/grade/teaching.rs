//! A failure is short, points at the bug, and gives hints only on request.

use crate::support::{PART, Workdir, solution, solution_with};
use rstest::rstest;
use synclab::report::{CheckReport, Status};
use synclab_verdict::{Cause, Topic};

const UNLOCK: &str = "self.lock.held.store(false, Release);";

/// The solution with `new` in place of `old`, and the line that it is on.
fn edited(old: &str, new: &str) -> (String, u32) {
    let text = solution();
    let line = text[..text.find(old).unwrap() + 1].lines().count() as u32;
    (text.replacen(old, new, 1), line)
}

fn shown<'a>(checks: &[&'a CheckReport], name: &str) -> &'a CheckReport {
    checks.iter().find(|check| check.name == name).unwrap()
}

#[test]
fn one_failure_is_shown_and_the_rest_comes_on_request() {
    let (text, line) = edited(UNLOCK, &UNLOCK.replace("Release", "Relaxed"));
    let dir = Workdir::with_part(&text);
    let grade = |flags: &[&str]| {
        dir.grade(&[&["work", "--part", PART, "--remember", "kept"], flags].concat())
    };
    let run = grade(&[]);
    let (next, checks) = (run.report().next.clone().unwrap(), run.checks());
    assert_eq!(next.line, Some(line));
    assert!(run.stdout.contains(&format!("cargo grade --check {}", next.check)));
    assert!(run.stdout.contains(&format!("a stronger ordering in line {line}")));
    assert!(run.stdout.contains("This is an ordering bug"));
    assert_eq!(run.stdout.matches("FAILED").count(), 1);
    let failure = shown(&checks, &next.check).failure.as_ref().unwrap();
    let live = format!("failed {}: {}: {}", next.check, failure.cause, failure.summary);
    assert!(Vec::from_iter(run.stderr.split_whitespace()).join(" ").contains(&live));
    assert_eq!(run.stderr.matches("failed ").count(), 1);
    assert!(run.stdout.lines().count() <= 45);
    let mut failed = checks.iter().filter(|check| check.status == Status::Failed);
    assert!(failed.all(|check| run.stdout.contains(check.key())));
    assert!(grade(&["--all"]).stdout.matches("FAILED").count() > 1);

    let hints = [&failure.hint, &failure.trap].map(|hint| &hint.as_ref().unwrap()[..40]);
    let given = |flags: &[&str]| hints.map(|hint| grade(flags).stdout.contains(hint));
    assert_eq!(given(&[]), [false, false]);
    assert_eq!(given(&["--hint"]), [true, false]);
    assert_eq!(given(&["--hint", "--hint"]), [true, true]);

    let narrow =
        dir.run(dir.command(&["work", "--part", PART, "--remember", "kept"]).env("COLUMNS", "72"));
    // A path and a command are never broken.
    let mut lines =
        narrow.stdout.lines().filter(|it| !it.contains("work") && !it.contains("--check"));
    assert!(lines.all(|line| line.chars().count() <= 72));
}

#[rstest]
#[case::weak_acquire(
    "swap(true, Acquire)",
    "swap(true, Relaxed)",
    Topic::Ordering,
    "stronger ordering"
)]
#[case::test_then_set(
    "!self.held.swap(true, Acquire)",
    "!self.held.load(Relaxed) && { self.held.store(true, Relaxed); true }",
    Topic::WrongAnswer,
    "logic bug"
)]
fn experiments_tell_an_ordering_bug_from_a_logic_bug(
    #[case] old: &str,
    #[case] new: &str,
    #[case] topic: Topic,
    #[case] words: &str,
) {
    let (text, line) = edited(old, new);
    let run =
        Workdir::with_part(&text).grade(&["work", "--check", "spinlock::loom::a_holder_sees"]);
    let check = run.checks()[0];
    let found = check.failure.as_ref().unwrap().topic;
    assert_eq!(found == Some(Topic::Ordering), topic == Topic::Ordering);
    assert!(check.message.contains(words));
    assert_eq!(check.line, Some(line));
}

#[rstest]
#[case::as_in_the_stub("// TODO: unlock.", true)]
#[case::emptied("", false)]
fn an_empty_drop_is_to_blame_and_not_the_thread_that_waits(
    #[case] body: &str,
    #[case] is_a_stub: bool,
) {
    let (text, line) = edited(UNLOCK, body);
    let run =
        Workdir::with_part(&text).grade(&["work", "--check", "spinlock::loom::a_holder_sees"]);
    let check = run.checks()[0];
    assert_eq!(check.is_not_started(), is_a_stub);
    assert!((line - 2..=line).contains(&check.line.unwrap()));
}

#[rstest]
#[case::call_in_a_sequence("api::any_sequence")]
#[case::call_with_no_step("loom::try")]
fn a_wrong_answer_with_no_step_points_at_the_function(#[case] check: &str) {
    let (text, line) = solution_with("try_lock", "return None;");
    let run = Workdir::with_part(&text).grade(&["work", "--check", &format!("{PART}::{check}")]);
    assert_eq!(run.checks()[0].line, Some(line));
}

#[test]
fn an_unsound_bound_points_at_its_impl() {
    let (text, line) = edited("unsafe impl<T: Send> Sync", "unsafe impl<T> Sync");
    let run = Workdir::with_part(&text).grade(&["work", "--check", "spinlock::api::is_send"]);
    assert_eq!(run.checks()[0].line, Some(line));
}

#[rstest]
#[case::hang("loop {}", Cause::EndlessLoop)]
#[cfg_attr(unix, case::crash("unsafe { (8 as *mut u8).write_volatile(1) }", Cause::Crash))]
fn a_hang_or_a_crash_names_the_call_and_the_round(#[case] fault: &str, #[case] cause: Cause) {
    // `try_lock` is called twice a round.
    let count =
        "crate::sys::thread_local!(static N: std::cell::Cell<u32> = std::cell::Cell::new(0));";
    let statements = format!("{count} if N.replace(N.get() + 1) == 14 {{ {fault} }}");
    let (text, _) = solution_with("try_lock", &statements);
    let run = Workdir::with_part(&text).grade(&["work", "--check", "spinlock::api::keeps_what"]);
    let check = run.checks()[0];
    assert_eq!(check.failure.as_ref().unwrap().cause, cause);
    assert!(check.message.contains("in `try_lock`, in round 7."));
    assert_eq!(check.line, None);
}

#[cfg(unix)]
#[test]
fn a_crash_in_the_model_has_a_timeline() {
    let (text, _) = solution_with("lock_contended", "unsafe { (8 as *mut u8).write_volatile(1) };");
    let run =
        Workdir::with_part(&text).grade(&["work", "--check", "spinlock::loom::a_holder_sees"]);
    let failure = run.checks()[0].failure.clone().unwrap();
    assert!(failure.breaks_safety && failure.timeline.is_some());
    assert!(failure.details.iter().any(|line| line.ends_with("in `lock`, crashes.")));
}
