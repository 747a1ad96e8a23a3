//! `synclab orderings`.

use crate::support::{PART, Run, Workdir, checkout, solution};
use std::fs;
use std::process::Command;

const ORDERINGS: [&str; 3] = ["Relaxed", "Acquire", "Release"];

fn orderings(dir: &Workdir, part: &str) -> Run {
    orderings_with(dir, part, &[])
}

fn orderings_with(dir: &Workdir, part: &str, flags: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
    dir.run(
        command.current_dir(dir.path("")).args(["orderings", "work", "--part", part]).args(flags),
    )
}

/// The table's rows, without their lines and with single spaces.
fn table(run: &Run) -> Vec<String> {
    assert_eq!(run.status, Some(0));
    let rows = run.stdout.lines().skip_while(|line| !line.starts_with("line ")).skip(1);
    let rows = rows.take_while(|line| !line.is_empty());
    rows.map(|row| Vec::from_iter(row.split_whitespace().skip(1)).join(" ")).collect()
}

fn all_seq_cst(text: &str) -> String {
    let weaken = |line: &str| match line.starts_with("use ") {
        true => line.to_owned(),
        false => ORDERINGS.iter().fold(line.to_owned(), |line, it| line.replace(it, "SeqCst")),
    };
    let lines = Vec::from_iter(text.lines().map(weaken)).join("\n");
    lines + "\nuse crate::sys::atomic::Ordering::SeqCst;\n"
}

#[test]
fn seq_cst_comes_down_to_what_the_solution_has() {
    let dir = Workdir::with_part(&all_seq_cst(&solution()));
    let (short, run) = (orderings(&dir, PART), orderings_with(&dir, PART, &["--all"]));
    let expected = [
        "held.swap SeqCst Acquire data race",
        "held.load SeqCst Relaxed",
        "held.store SeqCst Release data race",
    ];
    assert_eq!(table(&run), expected);
    assert_eq!(run.stdout.matches("races with this one").count(), 2);
    assert!(run.stdout.contains("held.store needs Release\n\n  With Relaxed, spinlock::loom::"));
    assert!(run.stdout.replace('\n', " ").contains("It is no proof"));

    // By default there is only the table, and the flag that shows a failure.
    assert!(short.stdout.starts_with("line ") && table(&short) == expected);
    let flag = short.stdout.split('`').find(|it| it.starts_with("--line=")).unwrap();
    let one = orderings_with(&dir, PART, &[flag, "--line=1"]);
    assert_eq!(one.stdout.matches("races with this one").count(), 1);
    assert!(run.stdout.starts_with(one.stdout.split("\nline ").next().unwrap()));
    assert!(one.stdout.replace('\n', " ").contains("Line 1 has no ordering"));
}

#[test]
fn a_helpers_callers_are_told_apart_and_a_needless_fence_goes() {
    let helper = "
        use crate::sys::atomic::{Ordering as O, fence};
        fn set(word: &AtomicBool, to: bool, order: crate::sys::atomic::Ordering) -> bool {
            word.swap(to, order)
        }
        fn never_called(word: &AtomicBool) -> bool { word.load(O::Acquire) }";
    let text = all_seq_cst(&solution())
        .replace("self.held.swap(true, SeqCst)", "set(&self.held, true, SeqCst)")
        .replace("self.lock.held.store(false, SeqCst)", "set(&self.lock.held, false, SeqCst)")
        .replace("self.held.load(SeqCst)", "{ fence(SeqCst); self.held.load(O::Relaxed) }")
        + helper;
    let dir = Workdir::with_part(&text);
    let short = orderings(&dir, PART);
    assert!(table(&short).len() == 3 && short.stdout.replace('\n', " ").contains("leaves out 1 "));
    let run = orderings_with(&dir, PART, &["--all"]);
    let table = table(&run);
    assert_eq!(table[0], "set SeqCst Acquire data race");
    assert_eq!(table[1..3], ["fence SeqCst no fence", "held.load Relaxed the same"]);
    assert_eq!(table[3..], ["set SeqCst Release data race"]);
    assert!(run.stdout.contains(&format!("reaches line {},", text.lines().count())));
}

#[test]
fn a_part_without_atomics_has_nothing_to_weaken() {
    let dir = Workdir::new();
    let design = fs::read_to_string(checkout().join("tests/catalogue/deadlock/monitor.rs"));
    dir.save("deadlock", &design.unwrap());
    let run = orderings(&dir, "deadlock");
    assert!(table(&run).is_empty());
    assert!(run.stdout.replace('\n', " ").contains("nothing to weaken"));
}

#[test]
fn a_part_that_does_not_pass_is_sent_back_to_the_grader() {
    let racy = solution().replace("store(false, Release)", "store(false, Relaxed)");
    for (dir, standing) in [
        (Workdir::new(), "not started"),
        (Workdir::with_part("fn"), "does not compile"),
        (Workdir::with_part(&racy), "failed"),
    ] {
        let run = orderings(&dir, PART);
        assert_eq!(run.status, Some(1));
        assert!(run.stdout.contains(standing), "expected `{standing}`");
        assert!(run.stdout.ends_with("cargo grade work --part spinlock\n"));
    }
    orderings(&Workdir::new(), "spin").assert_could_not_grade("unknown part `spin`");
}
