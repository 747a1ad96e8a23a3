//! `synclab bench`. Only simulated figures are judged: they are the same on every run.

use crate::support::{Run, Workdir, checkout, solution, solution_with};
use rstest::rstest;
use std::fs;
use std::process::Command;

const TRAFFIC: &str = "Simulated cores: traffic";

fn bench(dir: &Workdir, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
    dir.run(command.current_dir(dir.path("")).arg("bench").args(arguments))
}

fn read(file: &str) -> String {
    fs::read_to_string(checkout().join(file)).unwrap()
}

/// Draws one figure of the solution.
fn draw(figure: &str) -> Workdir {
    let (dir, solution) = (Workdir::new(), checkout().join("solution"));
    let arguments = [solution.to_str().unwrap(), "--figure", figure, "--confine", "if-possible"];
    assert_eq!(bench(&dir, &arguments).status, Some(0));
    dir
}

/// The points of one line, from the figure's table.
fn line(dir: &Workdir, figure: &str, panel: &str, curve: &str) -> Vec<(u32, f64)> {
    let mut table = csv::Reader::from_path(dir.path(&format!("figures/{figure}.csv"))).unwrap();
    let rows = table.records().map(Result::unwrap);
    let rows = rows.filter(|row| &row[0] == panel && &row[1] == curve);
    rows.map(|row| (row[2].parse().unwrap(), row[4].parse().unwrap())).collect()
}

fn last(line: &[(u32, f64)]) -> f64 {
    line.last().expect("the line has points").1
}

#[test]
fn locks_that_share_a_word_cost_more_with_each_core_and_mcs_does_not() {
    let dir = draw("locks");
    let line = |curve| line(&dir, "locks", TRAFFIC, curve);
    let mcs = line("MCS (mcs.rs)");
    assert!(mcs.iter().map(|point| point.0).eq([2, 4, 8, 16, 32, 64]));
    assert!(last(&mcs) < 1.2 * mcs[0].1);
    for curve in ["test-and-set", "test-and-test-and-set", "ticket"] {
        assert!(last(&line(curve)) > 5.0 * last(&mcs), "{curve}");
    }
    assert!(last(&line("back-off")) < last(&line("test-and-set")) / 5.0);

    let picture = fs::read_to_string(dir.path("figures/locks.svg")).unwrap();
    assert!(picture.contains("Simulated cores") && picture.contains("test-and-set"));
    let mut numbers = picture.split(['<', '>']).filter_map(|text| text.parse::<f64>().ok());
    let most = last(&line("test-and-set"));
    assert!(numbers.any(|it| (it / most - 1.0).abs() < 0.01), "the numbers are in the picture");
}

#[rstest]
#[case(solution().replace("self.held.load(Relaxed) || ", ""), "test-and-set")]
#[case(solution(), "test-and-test-and-set")]
#[case(read("tests/catalogue/spinlock/ticket.rs"), "ticket")]
fn a_baseline_has_the_traffic_of_the_lock_that_it_stands_for(
    #[case] lock: String,
    #[case] baseline: &str,
) {
    let dir = Workdir::with_part(&lock);
    bench(&dir, &["work", "--figure", "locks"]);
    let [ours, real] = [baseline, "spinlock.rs"].map(|curve| line(&dir, "locks", TRAFFIC, curve));
    assert_eq!([ours.len(), real.len()], [6; 2]);
    for ((cores, ours), (_, real)) in ours.into_iter().zip(real) {
        assert!((0.7..1.3).contains(&(ours / real)), "{ours} for {real} on {cores} cores");
    }
}

#[test]
fn only_rcu_reads_cost_the_same_for_any_number_of_readers() {
    let dir = draw("reads");
    let line = |curve| line(&dir, "reads", "Simulated cores: time", curve);
    let rcu = line("rcu.rs");
    assert_eq!(rcu[0].1, last(&rcu));
    assert!(last(&line("rwlock.rs")) > 50.0 * last(&rcu));
    let traffic = self::line(&dir, "reads", TRAFFIC, "rwlock.rs");
    assert!(last(&traffic) < 2.1, "a reader enters and leaves, and never retries");
    assert!(line("mutex.rs")[2].1 > 5.0 * line("rwlock.rs")[2].1);
}

#[test]
fn preemption_hurts_the_locked_queues_and_not_the_other() {
    let dir = draw("queue");
    let slowdown = |curve| {
        let line = |panel| line(&dir, "queue", panel, curve);
        let dedicated = line("Simulated cores, dedicated");
        assert!(dedicated.iter().map(|point| point.0).eq(1..=12));
        assert_eq!(line("Real threads, dedicated")[0].0, 1);
        assert!(!line("Real threads, multiprogrammed").is_empty());
        last(&line("Simulated cores, multiprogrammed")) / last(&dedicated)
    };
    assert!(slowdown("single lock") > 1.5 && slowdown("two locks") > 1.5);
    assert!(slowdown("non-blocking (queue.rs)") < 1.25);
}

#[rstest]
#[case::stub(read("handout/src/spinlock.rs"), "not started")]
#[case::no_exclusion(solution().replace("!self.held.swap(true, Acquire)", "true"), "at once")]
#[case::does_not_compile(solution_with("lock", "nonsense;").0, "Does not compile")]
#[case::refused(solution_with("lock", "std::process::exit(0);").0, "Not allowed")]
fn a_part_that_does_not_work_costs_only_its_own_curve(#[case] part: String, #[case] why: &str) {
    let dir = Workdir::with_part(&part);
    let run = bench(&dir, &["work", "--figure", "locks", "--figure", "reads"]);
    assert_eq!(run.status, Some(1));
    assert!(run.stdout.contains(why) && run.stdout.contains("there is no mcs.rs"));
    assert!(line(&dir, "locks", TRAFFIC, "spinlock.rs").is_empty());
    assert_eq!(line(&dir, "locks", TRAFFIC, "ticket").len(), 6);
    assert!(run.stdout.contains("`reads` has no curve") && !dir.path("figures/reads.svg").exists());
}

#[rstest]
#[case(&["work", "--figure", "lock"], "The figures are: locks, reads, queue")]
#[case(&["nowhere"], "nowhere")]
#[case(&["work", "--out", "work/src/spinlock.rs"], "cannot write in")]
fn bad_arguments_are_named(#[case] arguments: &[&str], #[case] reason: &str) {
    bench(&Workdir::with_part(&solution()), arguments).assert_could_not_grade(reason);
}
