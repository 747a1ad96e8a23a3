//! A line is named only on evidence, and a hint only if it fits.

use crate::support::{PART, Workdir, solution, solution_with};
use rstest::rstest;
use synclab::report::CheckReport;
use synclab_verdict::{Cause, Topic};

const TWO_HOLDERS: &str = "spinlock::loom::a_holder_sees";
const SWAP: &str = "!self.held.swap(true, Acquire)";

/// The solution with `new` in place of `old`, and a private `method` beside `try_lock`.
fn edited(old: &str, new: &str, method: &str) -> String {
    let text = solution().replacen(old, new, 1);
    assert_ne!(text, solution());
    let (head, tail) = text.split_at(text.find("    pub fn try_lock").unwrap());
    format!("{head}{method}\n{tail}")
}

fn failure_of(text: &str, check: &str) -> CheckReport {
    Workdir::with_part(text).grade(&["work", "--check", check]).checks()[0].clone()
}

fn named<'a>(text: &'a str, check: &CheckReport) -> &'a str {
    text.lines().nth(check.line.expect("a line is named") as usize - 1).unwrap()
}

#[test]
fn two_steps_that_must_not_be_parted_blame_the_function_that_takes_both() {
    let helpers = "fn is_free(&self) -> bool { !self.held.load(Acquire) }
        fn claim(&self) -> bool { self.held.store(true, Relaxed); true }";
    let text = edited(SWAP, "self.is_free() && self.claim()", helpers);
    let check = failure_of(&text, TWO_HOLDERS);
    assert!(named(&text, &check).contains("self.is_free() && self.claim()"));
    assert!(check.message.contains("The same calls pass if"), "{}", check.message);
    assert!(check.failure.unwrap().trap.unwrap().starts_with("Seeing the lock free"));
}

#[test]
fn an_ordering_that_is_passed_in_is_blamed_where_it_is_written() {
    let helper = "fn take(&self, order: crate::sys::atomic::Ordering) -> bool {
        !self.held.swap(true, order) }";
    let text = edited(SWAP, "self.take(Relaxed)", helper);
    assert!(named(&text, &failure_of(&text, TWO_HOLDERS)).contains("self.take(Relaxed)"));
}

#[test]
fn with_no_evidence_the_two_calls_and_the_word_are_named_and_no_line() {
    let text = edited("held.store(false, Release)", "held.store(true, Release)", "");
    let check = failure_of(&text, TWO_HOLDERS);
    assert_eq!(check.line, None);
    let details = check.failure.unwrap().details.concat();
    assert!(["`lock` finds in `held` what", "`unlock` left"].iter().all(|it| details.contains(it)));
}

#[test]
fn a_weak_ordering_beside_a_logic_bug_is_not_called_the_bug() {
    // After one wait it goes in without taking the lock. Two threads see only the weak load.
    let wait = "while self.held.load(Relaxed) { hint::spin_loop(); }
        self.held.store(true, Relaxed); if true { return; }";
    let (text, _) = solution_with("lock_contended", wait);
    let run = Workdir::with_part(&text).grade(&["work", "--part", PART, "--all"]);
    assert!(!run.stdout.contains("ordering bug"), "{}", run.stdout);
    let checks = run.checks();
    let lead = checks.iter().find(|it| it.name == run.report().next.as_ref().unwrap().check);
    assert_ne!(lead.unwrap().failure.as_ref().unwrap().topic, Some(Topic::Ordering));
}

#[rstest]
#[case::panic("panic!();", Cause::Panic)]
#[case::panic_that_cannot_unwind(
    "unsafe { *std::hint::black_box(std::ptr::null_mut::<u64>()) = 1 };",
    Cause::Panic
)]
#[cfg_attr(unix, case::crash("unsafe { (8 as *mut u8).write_volatile(1) };", Cause::Crash))]
fn a_panic_or_a_crash_is_cut_down_to_two_calls(#[case] fault: &str, #[case] cause: Cause) {
    let (text, _) = solution_with("lock_contended", fault);
    let check = failure_of(&text, "spinlock::shuttle::holders_exclude");
    assert_eq!(check.failure.unwrap().cause, cause);
    assert_eq!(check.message.matches("calls lock").count(), 2, "{}", check.message);
}
