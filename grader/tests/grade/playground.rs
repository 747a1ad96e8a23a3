//! `synclab play`, and the chapter of exercises that uses it.

use crate::support::{PART, Run, Workdir, checkout, solution, solution_with};
use rstest::rstest;
use std::fs;
use std::process::Command;

pub fn synclab_play(dir: &Workdir, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
    dir.run(command.current_dir(dir.path("")).arg("play").args(arguments))
}

/// Plays `program`, as `mine.rs`, with the parts in `dir`.
pub fn play(dir: &Workdir, program: &str, flags: &[&str]) -> Run {
    fs::write(dir.path("mine.rs"), program).unwrap();
    synclab_play(dir, &[&["mine.rs", "--parts-from", "work"], flags].concat())
}

/// A program whose `main` has an atomic `x`, and then `statements` on line 3.
pub fn with_x(statements: &str) -> String {
    format!("use crate::prelude::*;\nfn main() {{ let x = AtomicU8::new(0);\n{statements} }}")
}

fn outcomes(run: &Run) -> Vec<&str> {
    assert_eq!(run.status, Some(0));
    run.stdout.lines().skip(2).take_while(|line| !line.is_empty()).collect()
}

/// In the chapter, a command picks a program, a `diff` edits it, and a numbered list has its outcomes.
#[test]
fn the_chapter_states_the_outcomes_that_a_student_gets() {
    let read = |file: &str| fs::read_to_string(checkout().join("handout").join(file)).unwrap();
    let (chapter, dir) = (read("chapters/orderings.md"), Workdir::new());
    let (mut program, mut checked) = (String::new(), 0);
    for block in chapter.split("```").skip(1).step_by(2) {
        if let Some(name) = block.strip_prefix("sh\ncargo synclab play ") {
            program = read(&format!("playground/{}.rs", name.trim()));
        } else if let Some(diff) = block.strip_prefix("diff\n") {
            program = diff.split(" ...\n").fold(program, |text, hunk| patched(&text, hunk));
        } else if block.starts_with("text\n1") {
            let stated = Vec::from_iter(block.lines().skip(1));
            let run = play(&dir, &program, &[]);
            assert_eq!(outcomes(&run), stated, "{program}");
            assert!(run.stdout.contains("The search was complete"));
            checked += 1;
        }
    }
    assert_eq!(checked, chapter.matches("<details>").count());
    assert!(checked > 0);
}

/// `text` with `hunk` applied, whatever the indentation.
fn patched(text: &str, hunk: &str) -> String {
    let without = |sign| {
        let lines = hunk.lines().filter(|line| !line.starts_with(sign));
        Vec::from_iter(lines.map(|line| line[1..].trim())).join("\n")
    };
    let text = Vec::from_iter(text.lines().map(str::trim)).join("\n");
    assert_eq!(text.matches(&without('+')).count(), 1, "{hunk}");
    text.replace(&without('+'), &without('-'))
}

#[test]
fn every_interleaving_is_run_once() {
    let program = with_x(
        "let add = || for _ in 0..3 { x.store(x.load(SeqCst) + 1, SeqCst) };
        threads![add, add];
        println!(\"{x:?}\");",
    );
    let run = play(&Workdir::new(), &program, &[]);
    assert_eq!(outcomes(&run), ["1  A: 2", "2  A: 3", "3  A: 4", "4  A: 5", "5  A: 6"]);
    // The ways to choose which 6 of the 12 steps are A's.
    assert!(run.stdout.contains("complete, with 924 executions."));
}

#[rstest]
#[case::a_loop_that_prints_is_no_wait(
    "threads![|| for _ in 0..4 { println!(\"{}\", x.load(SeqCst)) }, || x.store(1, SeqCst)];",
    &["A: 0, 0, 0, 0", "A: 0, 0, 0, 1", "A: 0, 0, 1, 1", "A: 0, 1, 1, 1", "A: 1, 1, 1, 1"],
    "complete"
)]
#[case::a_wait_may_be_stale_for_ever(
    "threads![|| { while x.load(Acquire) == 0 {} println!(\"done\") }, || x.store(1, Release)];",
    &["A: done"],
    "every one with up to 6 stale reads"
)]
#[case::a_panic_ends_one_execution(
    "threads![|| x.store(1, SeqCst), || assert!(x.load(SeqCst) == 1, \"early\")];",
    &["nothing is printed", "B panicked at mine.rs:3: early"],
    "complete"
)]
#[case::a_lost_wake_up(
    "let a = thread::current();
    threads![|| { x.store(1, SeqCst); thread::park() }, || if x.load(SeqCst) == 1 { a.unpark() }];",
    &["nothing is printed", "deadlock"],
    "complete"
)]
#[case::plain_memory_races(
    "let c = std::cell::Cell::new(0); threads![|| c.set(1), || println!(\"{}\", c.get())];",
    &["data race"],
    "complete"
)]
#[case::an_endless_loop_of_steps(
    "loop { x.fetch_add(1, Relaxed); }",
    &["endless loop"],
    "taken for a wait"
)]
#[case::too_many_executions(
    "let add = || for _ in 0..2 { x.fetch_add(1, Relaxed); }; threads![add, add, add, add, add];",
    &["nothing is printed"],
    "There may be more."
)]
fn outcomes_are_listed(#[case] statements: &str, #[case] expected: &[&str], #[case] reach: &str) {
    let run = play(&Workdir::new(), &with_x(statements), &[]);
    assert_eq!(Vec::from_iter(outcomes(&run).iter().map(|row| &row[3..])), expected);
    assert!(run.stdout.replace('\n', " ").contains(reach), "expected `{reach}`");
}

#[test]
fn a_timeline_has_a_stale_read_only_if_the_outcome_needs_one() {
    let dir = Workdir::new();
    let timeline = |number| synclab_play(&dir, &["message", "--timeline", number]);
    let [plain, unusual] = ["1", "3"].map(|number| timeline(number).stdout);
    assert!(plain.starts_with("1  B: sent = false, data = 0\n") && !plain.contains("stale"));
    assert!(plain.contains("data.store") && plain.contains("data.load"));
    assert!(unusual.starts_with("3* B: sent = true, data = 0\n") && unusual.contains("stale"));
    timeline("5").assert_could_not_grade("there is no outcome 5");
}

const TWO_HOLDERS: &str = "use crate::{prelude::*, spinlock::SpinLock};
    fn main() {
        let lock = SpinLock::new(0);
        threads![|| *lock.lock() += 1, || println!(\"{:?}\", lock.try_lock().map(|it| *it))];
    }";

#[test]
fn a_scenario_shows_its_own_lines_and_the_parts() {
    let (text, line) = solution_with("try_lock", "println!(\"trying\");");
    let dir = Workdir::with_part(&text);
    let run = play(&dir, TWO_HOLDERS, &[]);
    assert_eq!(outcomes(&run), ["1  B: None", "2  B: Some(0)", "3  B: Some(1)"]);
    let timeline = play(&dir, TWO_HOLDERS, &["--timeline", "1"]).stdout;
    assert!(timeline.contains(&format!("{PART}.rs:{line}  prints: trying")));
    assert!(timeline.contains("mine.rs:4  prints: None"));
    assert!(timeline.contains("held.swap"), "a part's word has its name:\n{timeline}");
    assert!(!timeline.contains("__"));
}

#[test]
fn the_example_of_a_scenario_runs_on_the_solution() {
    let solution = checkout().join("solution");
    let run =
        synclab_play(&Workdir::new(), &["own_part", "--parts-from", solution.to_str().unwrap()]);
    assert_eq!(outcomes(&run).len(), 2);
}

#[rstest]
#[case::typo(&with_x("let y: u8 = x;"), "--> mine.rs:3:")]
#[case::open_bracket(&with_x("threads![|| {, || {}];"), "unclosed delimiter")]
#[case::no_main("fn start() {}", "mine.rs needs a `fn main()`")]
#[case::around_sys(&with_x("std::thread::spawn(|| {});"), "mine.rs:3: `std::thread` is invisible")]
#[case::endless_loop(&with_x("x.store(1, Relaxed); loop {}"), "without end, after mine.rs:3")]
#[case::missing_part(TWO_HOLDERS, "there is no spinlock.rs")]
fn a_faulty_program_is_told_why(#[case] program: &str, #[case] why: &str) {
    let run = play(&Workdir::new(), program, &[]);
    assert_eq!(run.status, Some(1));
    assert!(run.stdout.contains(why), "expected `{why}`");
}

#[rstest]
#[case("todo!();", "reaches a `todo!()` at spinlock.rs:")]
#[case("let _: u8 = ();", "`spinlock`, which does not compile")]
#[case("(", "`spinlock`, which does not compile")]
fn a_faulty_part_is_named(#[case] statements: &str, #[case] why: &str) {
    let run = play(&Workdir::with_part(&solution_with("new", statements).0), TWO_HOLDERS, &[]);
    assert_eq!(run.status, Some(1));
    assert!(run.stdout.contains(why), "expected `{why}`");
}

#[test]
fn the_programs_are_listed() {
    let dir = Workdir::new();
    assert!(synclab_play(&dir, &[]).stdout.contains("Two threads add one each."));
    synclab_play(&dir, &["mesage"]).assert_could_not_grade("letter, message, ");
}

#[test]
fn a_program_is_never_taken_for_a_part() {
    let stub = fs::read_to_string(checkout().join(format!("handout/src/{PART}.rs"))).unwrap();
    let dir = Workdir::with_part(&stub);
    fs::create_dir(dir.path("work/playground")).unwrap();
    for name in [PART, "message"] {
        fs::write(dir.path(&format!("work/playground/{name}.rs")), solution()).unwrap();
    }
    let run = dir.grade(&["work", "--part", PART]);
    assert!(run.report().parts[0].is_not_started());
    assert!(!(run.stdout + &run.stderr).contains("message.rs"));
}
