//! The `answers.md` that a release holds.

use crate::support::Workdir;
use rstest::rstest;

#[rstest]
#[case::under_a_heading("## mcs 2\n", "## mcs 2\nSECRET\n")]
#[case::of_a_part_that_is_left_out("## rcu 1\n", "## rcu 1\nSECRET\n")]
#[case::as_a_comment("## priority 5\n", "## priority 5\n<!-- SECRET -->")]
#[case::as_a_heading("## mcs 2\n", "## mcs 2\n## SECRET\n")]
#[case::on_the_first_heading("## counter 1\n", "## Counter 1: SECRET\n")]
fn an_answer_stops_the_release(#[case] heading: &str, #[case] answered: &str) {
    let dir = Workdir::with_course();
    dir.write(
        "grader/rubric.toml",
        format!("leave_out = ['rcu']\n{}", dir.read("grader/rubric.toml")),
    );
    let text = dir.read("handout/answers.md").replace(heading, answered);
    let line = 1 + text.lines().position(|line| line.contains("SECRET")).unwrap();
    dir.write("handout/answers.md", text);
    dir.synclab(&["release", "out"]).assert_refused(&format!("answers.md:{line}: "));
    assert!(!dir.path("out").exists());
}

#[test]
fn only_the_opening_and_the_graded_parts_headings_are_released() {
    let dir = Workdir::with_course();
    let rubric = dir.read("grader/rubric.toml");
    dir.write("mine.toml", format!("leave_out = ['counter', 'rcu']\n{rubric}"));
    let opening = "# Answers\n\n## Rules\n\nWork alone.\n\n";
    let questions = "## counter 1\n\n## mcs 1\n\n## mcs 2\n\n## rcu 1\n";
    dir.write("handout/answers.md", format!("{opening}{questions}"));
    dir.synclab(&["release", "out", "--rubric", "mine.toml"]).succeeded();
    assert_eq!(dir.read("out/answers.md"), format!("{opening}## mcs 1\n\n## mcs 2\n"));
}
