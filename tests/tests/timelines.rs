//! What failures look like. Run with `UPDATE_EXPECT=1` to accept a change of wording.

use rstest::rstest;
use synclab_tests::grader::Grader;
use synclab_tests::{design, root};

/// The text that the grader gives for `check` on the design `id`, after `edit`.
fn failure(id: &str, check: &str, edit: impl Fn(&str) -> String) -> String {
    let design = design::all().unwrap().into_iter().find(|design| design.id() == id).unwrap();
    let grader = Grader::build().unwrap();
    let grade =
        grader.grade_with(&design.part, &edit(&design.source), &["--check", check]).unwrap();
    grade.failures().next().expect("the check fails").message.clone() + "\n"
}

#[rstest]
#[case::race("spinlock/relaxed-unlock", "a_holder_sees")]
#[case::plain_race("mcs/plain-flag", "a_holder_sees")]
#[case::lost_wake_up("mutex/looks-then-queues", "a_holder_sees")]
#[case::spurious_cas("mcs/weak-release", "a_holder_sees")]
#[case::stale_load("rcu/no-reader-fence", "a_version_outlives")]
#[case::shrunk_program("queue/empty-when-tail-lags", "any_program")]
#[case::race_in_a_wait_loop("mcs/frees-own-node", "a_holder_sees")]
#[case::cost("spinlock/lecture", "waiters_leave_the_line_alone")]
fn reads_as_it_did(#[case] id: &str, #[case] check: &str) {
    let snapshot = root().join(format!("tests/timelines/{}.txt", id.replace('/', "-")));
    expect_test::expect_file![snapshot].assert_eq(&failure(id, check, str::to_owned));
}

/// Each design is a right one, with one mistake put in.
#[rstest]
#[case::guarded_state(
    "rwlock/monitor",
    "a_holder_sees",
    ("left.writers += 1", "left.readers += 1")
)]
#[case::spare_guard(
    "spinlock/ttas",
    "any_two_threads",
    (".then(|| self.guard())", ".then_some(self.guard())")
)]
#[case::priorities("priority/solution", "the_boost_follows", ("set_boost(priority)", "set_boost(priority / 2)"))]
fn shows_the_mistake(#[case] id: &str, #[case] check: &str, #[case] (old, new): (&str, &str)) {
    let text = failure(id, check, |source| source.replace(old, new));
    let snapshot = root().join(format!("tests/timelines/{}-edited.txt", id.replace('/', "-")));
    expect_test::expect_file![snapshot].assert_eq(&text);
}

#[test]
fn an_endless_loop_shows_both_its_ends_and_counts_the_rest() {
    let endless = "loop { crate::sys::atomic::AtomicU32::new(0).load(Ordering::Relaxed); }";
    let text = failure("spinlock/ttas", "a_holder_sees", |source| {
        let lock = source.find("pub fn lock(").unwrap();
        let (before, after) = source.split_at(lock + source[lock..].find('{').unwrap() + 1);
        format!("{before}{endless}{after}")
    });
    let (start, end) = (text.find("calls lock").unwrap(), text.rfind("load  0").unwrap());
    let gaps = text[start..end].lines().filter_map(|line| line.trim().strip_prefix("… "));
    let count = |gap: &str| gap.split(' ').next()?.replace(',', "").parse::<u32>().ok();
    assert!((20_000..25_000).contains(&gaps.filter_map(count).sum::<u32>()), "{text}");
}

/// The programs in `tests/timelines/programs` say what each is for.
#[rstest]
fn a_program_is_told_in_its_own_terms(#[values("words", "state")] name: &str) {
    let program = root().join(format!("tests/timelines/programs/{name}.rs"));
    let mut play = Grader::build().unwrap().command();
    let output = play.arg("play").arg(&program).args(["--schedule", "A*"]).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));
    expect_test::expect_file![program.with_extension("txt")].assert_eq(&text);
}

#[test]
fn a_wait_that_allocates_and_frees_is_no_growth() {
    let text = failure("spinlock/ttas", "a_holder_sees", |source| {
        let churn = "drop(std::hint::black_box(vec![1_u8; 1000])); hint::spin_loop();";
        assert!(source.contains("hint::spin_loop();"));
        source.replace("hint::spin_loop();", churn).replace("store(false", "store(true")
    });
    assert!(text.starts_with("Deadlock") && text.contains("until `held` changes"), "{text}");
}

#[test]
fn only_the_failing_execution_prints() {
    let text = failure("spinlock/relaxed-unlock", "a_holder_sees", |source| {
        source.replacen("while self.held.swap(", "dbg!(6 * 7); while self.held.swap(", 1)
    });
    let calls = text.matches("calls lock").count();
    assert_eq!((calls, text.matches("prints: 6 * 7 = 42").count()), (2, 2), "{text}");
}
