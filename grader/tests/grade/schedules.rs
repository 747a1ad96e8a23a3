//! `synclab play --schedule`, the schedule that a failure prints, and requests for one execution.

use crate::playground::{play, synclab_play, with_x};
use crate::support::{Run, Workdir, checkout, course, solution, solution_with};
use rstest::rstest;
use std::fs;
use synclab_grader::pipeline::{Grader, Progress, Setup};
use synclab_grader::playground::{Parts, Program, Session};
use synclab_verdict::steering::{End, Execution, Request, Then, ThreadState};
use synclab_verdict::{Cause, Ending, Site};

/// Builds a program with `statements` once, and has `test` ask it for executions.
fn steer(statements: &str, test: impl FnOnce(&Session)) {
    let grader = Grader::set_up(course(), Setup::default(), &Progress::on_stderr()).unwrap();
    let program = Program { path: "mine.rs".into(), text: with_x(statements) };
    let parts = Parts { folder: &checkout().join("solution"), stand_ins: false };
    test(&Session::of_program(&grader, &program, parts).unwrap().unwrap());
}

fn ask(session: &Session, schedule: &str, then: Then) -> Execution {
    session.ask(&Request { schedule: schedule.parse().unwrap(), then }).unwrap()
}

/// All that is printed under `schedule`, or why that cannot be followed.
fn printed(session: &Session, schedule: &str) -> String {
    let Execution { printed, misfit, .. } = ask(session, schedule, Then::Finish);
    let lines = Vec::from_iter(printed.into_iter().flat_map(|(_, lines)| lines));
    misfit.map_or(lines.join(" "), |misfit| misfit.to_string())
}

#[test]
fn each_poll_of_a_spin_is_a_step() {
    let statements = "threads![
        || { let mut polls = 0; while x.load(SeqCst) == 0 { polls += 1 } println!(\"{polls}\") },
        || x.store(1, SeqCst)];";
    steer(statements, |session| {
        for polls in [0, 1, 2, 3, 4, 17, 1999, 2000, 2001, 5000] {
            assert_eq!(printed(session, &format!("A{polls} B*")), polls.to_string());
        }
        assert_eq!(printed(session, "A A A A A B"), "5");
    });
}

#[test]
fn fences_count_and_the_rest_of_sys_does_not() {
    let statements = "x.store(9, SeqCst); let (arc, cell) = (Arc::new(0), UnsafeCell::new(0));
        threads![|| println!(\"{}\", x.load(SeqCst)), || {
            drop(arc.clone()); cell.with(|_| ()); x.store(1, SeqCst); fence(Acquire);
            x.store(2, SeqCst); futex::wait(&AtomicU32::new(0), 1); x.store(3, SeqCst);
            thread::current().unpark(); thread::park(); x.store(4, SeqCst) }];";
    steer(statements, |session| {
        let seen = Vec::from_iter((0..=8).map(|steps| printed(session, &format!("B{steps}"))));
        assert_eq!(seen.concat(), "911223334");
        let too_many = "at step 10, in turn 2 (`B9`). B has ended.";
        assert!(printed(session, "A1 B9").ends_with(too_many));
        assert!(printed(session, "A* B* A1").ends_with("A has ended."));
        assert!(printed(session, "A2").ends_with("A waits for B to end."));
        assert!(printed(session, "C*").contains("There is no thread C"));
    });
}

#[test]
fn each_unusual_step_has_a_spelling() {
    let statements = "let bed = AtomicU32::new(0);
        let sleep = |mark| { futex::wait(&bed, 0); x.store(mark, Relaxed) };
        threads![
            || { println!(\"{:?}\", x.compare_exchange_weak(0, 1, Relaxed, Relaxed));
                 futex::wake_one(&bed); bed.store(1, SeqCst); futex::wake_all(&bed) },
            || sleep(2), || sleep(3)];
        println!(\"{}\", x.load(Relaxed));";
    steer(statements, |session| {
        for (schedule, expected) in [
            ("", "Ok(0) 3"),
            ("A!", "Err(0) 3"),
            ("B! B* C! C*", "Err(3) 3"),
            ("B! B* C! C* A~1", "Err(2) 3"),
            ("B! B* C! C~1", "Err(2) 2"),
            ("B* C* A1 A:C C* A*", "Ok(0) 2"),
            ("B* C* A2 C1", "C sleeps on `bed` at mine.rs:4 until it is woken."),
            ("B* C* C! C* A*", "Err(3) 2"),
            ("seqcst B! B* A~1", "can only go as `A1` (reads 2, from B at mine.rs:4)."),
            ("A* B!", "can only go as `B1` (takes the step)."),
        ] {
            let printed = printed(session, schedule);
            assert!(printed.ends_with(expected), "{schedule}: {printed}");
        }
    });
}

const TWO_LOCKERS: &str = "let lock = crate::spinlock::SpinLock::new(0);
    let add = || { let mut it = lock.lock(); *it += 1;
        x.store(x.load(SeqCst) + 1, SeqCst) };
    threads![add, add];";

#[test]
fn a_stopped_thread_is_a_fault_only_if_it_holds_another_up() {
    steer(TWO_LOCKERS, |session| {
        let ending = |schedule| ask(session, schedule, Then::Finish).ending().unwrap();
        for harmless in ["Bx", "Ax", "A* Bx", "Ax Bx"] {
            assert_eq!(ending(harmless), Ending::Printed(Vec::new()), "{harmless}");
        }
        for harmful in ["B1 Bx", "B1 A* Bx"] {
            assert_eq!(ending(harmful), Ending::Fault(Cause::Promise), "{harmful}");
        }
        assert!(printed(session, "Bx B*").ends_with("B has stopped for good."));
        assert!(ask(session, "Bx", Then::Search).searched.unwrap().complete);
    });
}

#[test]
fn a_paused_execution_says_what_each_thread_can_do() {
    steer(TWO_LOCKERS, |session| {
        let paused = ask(session, "A1", Then::Pause);
        assert_eq!((paused.end, paused.schedule.to_string()), (End::Paused, "A1".into()));
        let next = |thread: usize| paused.threads[thread].next.clone().unwrap();
        let own_line = Site { file: "mine.rs".into(), line: 5 };
        assert_eq!((next(0).text.as_str(), next(0).site), ("x.load", Some(own_line.clone())));
        assert_eq!(next(1).site.unwrap().file, "spinlock.rs");
        assert_eq!(paused.threads[1].options[0].writer.as_ref().unwrap().0, "A");

        let spinning = &ask(session, "A1 B*", Then::Pause).threads[1];
        assert_eq!(
            (spinning.state, spinning.call.as_deref()),
            (ThreadState::Spinning, Some("lock"))
        );
        let plain = |schedule, then| ask(session, schedule, then).schedule.to_string();
        assert_eq!(plain("", Then::RunToLine(1, own_line.clone())), "B1");
        assert_eq!(plain("A2", Then::RunToLine(0, own_line)), "A3", "it drops the guard there");
        assert_eq!(plain("A1 B*", Then::RunToReturn(0)), "A1 B* A*");
        assert_eq!(plain("", Then::RunToReturn(0)), "A1");
        assert_eq!(plain("B2 B9 A*", Then::Finish), "B*", "it goes as far as it fits");
    });
}

#[test]
fn a_search_goes_on_from_the_end_of_a_schedule() {
    let statements = "let y = AtomicU8::new(0);
        threads![|| { x.store(1, Relaxed); x.store(2, Relaxed); y.store(1, Relaxed) },
            || assert!([y.load(Relaxed), x.load(Relaxed), x.load(Relaxed)] != [1, 0, 1])];";
    steer(statements, |session| {
        for open in ["", "A*", "A* B1 B~2"] {
            let found = ask(session, open, Then::Search);
            assert!(matches!(found.ending(), Some(Ending::Panic(_))), "{open}");
            assert_eq!(ask(session, &found.schedule.to_string(), Then::Pause).end, found.end);
        }
        for safe in ["B1", "A* B2"] {
            let paused = ask(session, safe, Then::Search);
            assert!(paused.end == End::Paused && paused.searched.unwrap().complete, "{safe}");
        }
    });
}

#[test]
fn a_crash_ends_only_its_execution() {
    let statements = "threads![|| x.store(1, SeqCst),
        || if x.load(SeqCst) == 1 { unsafe { (8 as *mut u8).write_volatile(0) } }];";
    steer(statements, |session| {
        let ending = |schedule| ask(session, schedule, Then::Finish).ending().unwrap();
        assert_eq!(ending("A* B*"), Ending::Fault(Cause::Crash));
        assert_eq!(ending("B* A*"), Ending::Printed(Vec::new()));
    });
}

#[test]
fn a_thread_that_unwinds_is_not_paused() {
    let statements = "let lock = crate::spinlock::SpinLock::new(0);
        threads![|| { let _guard = lock.lock(); panic!(\"oops\") }, || drop(lock.lock())];";
    steer(statements, |session| {
        for (schedule, then) in [("A1", Then::Pause), ("A1 C1", Then::Pause), ("", Then::Search)] {
            assert!(matches!(ask(session, schedule, then).ending(), Some(Ending::Panic(_))));
        }
    });
}

#[test]
fn each_outcome_comes_with_a_schedule_that_gives_it() {
    let statements = "let y = AtomicU8::new(0);
        let test = |own: &AtomicU8, other: &AtomicU8| {
            own.store(1, Relaxed); println!(\"{:?}\", other.compare_exchange_weak(1, 2, Relaxed, Relaxed)) };
        threads![|| test(&x, &y), || test(&y, &x)];";
    steer(statements, |session| {
        let listing = session.outcomes().unwrap().unwrap();
        assert_eq!(listing.schedules.len(), 9);
        for ((ending, _), schedule) in listing.outcomes.endings.iter().zip(&listing.schedules) {
            let execution = ask(session, &schedule.to_string(), Then::Finish);
            assert_eq!(execution.ending().as_ref(), Some(ending), "{schedule}");
        }
    });
}

#[test]
fn the_command_shows_a_timeline_or_says_where_the_schedule_ends() {
    let (dir, program) = (Workdir::with_part(&solution()), with_x(TWO_LOCKERS));
    let run = play(&dir, &program, &["--schedule", "B1 A2 B*", "--html", "out/run.html"]);
    assert_eq!(run.status, Some(0));
    assert!(run.stdout.contains("calls lock") && run.stdout.contains("calls drop(SpinLockGuard)"));
    let page = fs::read_to_string(dir.path("out/run.html")).unwrap();
    for link in page.split("class=\"site\" href=\"#").skip(1) {
        let anchor = link.split('"').next().unwrap();
        assert_eq!(page.matches(&format!("id=\"{anchor}\"")).count(), 1, "{anchor}");
    }
    assert!(page.contains("x.store(x.load(SeqCst)") && page.contains("self.held"));
    play(&dir, &program, &["--schedule", "B1 A2 B9"])
        .assert_could_not_grade("at step 7, in turn 3");
    play(&dir, &program, &["--schedule", "A1 b2"]).assert_could_not_grade("`b2` is no word");
}

#[test]
fn stand_ins_take_the_place_of_the_parts_that_a_part_uses() {
    let dir = Workdir::new();
    dir.save("condvar", &fs::read_to_string(checkout().join("solution/src/condvar.rs")).unwrap());
    let program = with_x(
        "let (lock, bell) = (crate::mutex::Mutex::new(()), crate::condvar::Condvar::new());
        threads![|| drop(bell.wait(lock.lock())), || bell.notify_one()];",
    );
    assert_eq!(play(&dir, &program, &["--schedule", "B*"]).status, Some(1));
    let run = play(&dir, &program, &["--schedule", "B*", "--stand-ins"]);
    assert!(run.stdout.starts_with("deadlock") && run.stdout.contains("calls wait"));
}

fn chapter(name: &str) -> String {
    fs::read_to_string(checkout().join(format!("handout/chapters/{name}.md"))).unwrap()
}

#[test]
fn the_chapters_schedules_give_the_outcomes_in_their_comments() {
    let (text, dir) = (chapter("steering"), Workdir::new());
    let examples = text.lines().filter_map(|line| {
        let (name, rest) = line.strip_prefix("cargo synclab play ")?.split_once(" --schedule '")?;
        Some((name, rest.split_once('\'')?.0, rest.split_once("# ")?.1))
    });
    let checked = examples.map(|(name, schedule, outcome)| {
        let run = synclab_play(&dir, &[name, "--schedule", schedule]);
        assert_eq!(run.stdout.lines().next(), Some(outcome));
    });
    assert!(checked.count() > 0);
}

#[test]
fn the_scenario_for_debugging_finds_a_relaxed_lock() {
    let text = chapter("reference");
    let program = text.split_once("### Debugging").unwrap().1.split("```").nth(1).unwrap();
    let relaxed =
        solution().replace(", Release)", ", Relaxed)").replace(", Acquire)", ", Relaxed)");
    for (part, races) in [(solution(), false), (relaxed, true)] {
        let run = play(&Workdir::with_part(&part), &program["rust".len()..], &[]);
        assert_eq!((run.status, run.stdout.contains("data race")), (Some(0), races));
    }
}

/// Runs the command that `run` has printed for replaying its failure.
fn replay(dir: &Workdir, run: &Run) -> Run {
    let line = run.stdout.lines().find_map(|it| it.split_once("cargo synclab play")).unwrap().1;
    // Only a schedule is quoted, and it comes last.
    let mut pieces = line.split('\'');
    let words = pieces.next().unwrap().split_whitespace().chain(pieces.next());
    synclab_play(dir, &Vec::from_iter(words.chain(["--parts-from", "work"])))
}

/// The solution's counter, with `statements` at the start of `add` and one more atomic, `turn`.
fn counter_with(statements: &str) -> String {
    let text = fs::read_to_string(checkout().join("solution/src/counter.rs")).unwrap();
    let add = "pub fn add(&self, amount: u64) -> u64 {";
    text.replace(add, &format!("{add} {statements}"))
        .replace("count: AtomicU64,", "count: AtomicU64, turn: AtomicU64,")
        .replace("AtomicU64::new(count)", "AtomicU64::new(count), turn: AtomicU64::new(0)")
}

#[rstest]
#[case::written_out(
    solution().replace("false, Release", "false, Relaxed"),
    "spinlock::loom::a_holder_sees_what_the_last"
)]
#[case::a_generated_program_that_panics(
    solution_with("try_lock", "assert!(!self.held.load(Relaxed));").0,
    "spinlock::shuttle::any_program_behaves"
)]
#[case::a_stop(
    counter_with("while self.turn.swap(1, Relaxed) == 1 {} self.turn.store(0, Relaxed);"),
    "counter::shuttle::a_stopped_thread"
)]
#[case::a_stall(
    counter_with(
        "while { self.get(); self.turn.fetch_add(1, Relaxed) + 1 != self.turn.load(Relaxed) } {}"
    ),
    "counter::shuttle::a_stopped_thread"
)]
fn a_failure_prints_a_command_that_replays_it(#[case] text: String, #[case] check: &str) {
    let dir = Workdir::new();
    dir.save(check.split("::").next().unwrap(), &text);
    let run = dir.grade(&["work", "--check", check, "--seed", "12345"]);
    let failure = run.checks()[0].failure.clone().unwrap();
    let again = replay(&dir, &run);
    assert_eq!(again.status, Some(0));
    assert!(!again.stdout.contains("12345"));
    // Long lines are broken at other places.
    let words =
        |text: &str| Vec::from_iter(text.split_whitespace().filter(|&it| it != "┆")).join(" ");
    let told = words(&again.stdout);
    let mut rest = told.split_once(&words(&failure.summary)).unwrap().1;
    for row in failure.timeline.unwrap().rows.iter().filter(|row| !row.folded) {
        rest = rest.split_once(&words(&row.text)).unwrap_or_else(|| panic!("no `{}`", row.text)).1;
    }
}
