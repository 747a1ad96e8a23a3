//! The puzzles in `handout/puzzles`, with their answers in `solution/puzzles.toml`.

use crate::playground::synclab_play;
use crate::support::{Workdir, checkout, course};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fs;
use synclab_grader::pipeline::{Grader, Progress, Setup};
use synclab_grader::playground::{Parts, Program, Session};
use synclab_verdict::steering::{End, Request, Schedule, Then, Turn};
use synclab_verdict::{Ending, Reach};

const REACHED: &str = "\nThat reaches the goal.\n";
const NOT_REACHED: &str = "\nThat does not reach the goal.\n";

#[derive(Deserialize)]
struct Answer {
    schedules: Vec<String>,
    repair: Vec<Edit>,
}

#[derive(Deserialize)]
struct Edit {
    old: String,
    new: String,
}

fn answers() -> BTreeMap<String, Answer> {
    toml::from_slice(&fs::read(checkout().join("solution/puzzles.toml")).unwrap()).unwrap()
}

fn source(name: &str) -> String {
    fs::read_to_string(checkout().join(format!("handout/puzzles/{name}.rs"))).unwrap()
}

fn repaired(name: &str) -> String {
    answers()[name].repair.iter().fold(source(name), |text, Edit { old, new }| {
        assert_eq!(text.matches(old).count(), 1, "{name}: {old}");
        text.replace(old, new)
    })
}

fn grader() -> Grader {
    Grader::set_up(course(), Setup::default(), &Progress::on_stderr()).unwrap()
}

/// Builds a puzzle for a student who has no part at all.
fn build<'g>(grader: &'g Grader, name: &str, text: String) -> Session<'g> {
    let (dir, program) = (Workdir::new(), Program { path: format!("{name}.rs"), text });
    let parts = Parts { folder: &dir.path("work"), stand_ins: false };
    Session::of_program(grader, &program, parts).unwrap().unwrap_or_else(|why| panic!("{why}"))
}

#[test]
fn the_puzzles_are_listed_in_order_and_each_has_an_answer() {
    let listing = synclab_play(&Workdir::new(), &[]).stdout;
    let rows = listing.split_once("puzzles:\n").unwrap().1.lines().take_while(|it| !it.is_empty());
    let mut names = Vec::new();
    for (number, row) in (1..).zip(rows) {
        assert!(row.contains(&format!("  Puzzle {number}: ")), "{row}");
        names.extend(row.split_whitespace().next());
    }
    names.sort_unstable();
    assert_eq!(names, Vec::from_iter(answers().into_keys()));
    for name in names {
        assert!(source(name).lines().count() < 45, "{name} is too long to read at once");
        let twin = checkout().join(format!("handout/playground/{name}.rs"));
        assert!(!twin.exists(), "a program in the playground hides {name}");
    }
}

#[test]
fn each_puzzle_is_solved_by_its_schedules() {
    let dir = Workdir::new();
    for (name, answer) in answers() {
        assert!(!answer.schedules.is_empty(), "{name}");
        for schedule in &answer.schedules {
            let run = synclab_play(&dir, &[&name, "--schedule", schedule, "--parts-from", "work"]);
            assert_eq!(run.status, Some(0), "{name}");
            assert!(run.stdout.starts_with("Goal (") && run.stdout.ends_with(REACHED), "{name}");
        }
    }
}

#[test]
fn nothing_goes_wrong_while_threads_run_one_after_another() {
    let grader = grader();
    for name in answers().into_keys() {
        let session = build(&grader, &name, source(&name));
        let ask = |schedule: &str, then| {
            session.ask(&Request { schedule: schedule.parse().unwrap(), then }).unwrap()
        };
        let orders = match ask("A0", Then::Pause).threads.len() {
            2 => &["", "B*"][..],
            _ => &["", "B*", "C*", "A* C*", "B* C*", "C* B*"],
        };
        for order in orders {
            let execution = ask(order, Then::Finish);
            assert_eq!((execution.end, execution.misfit), (End::Finished, None), "{name}: {order}");
        }
    }
}

#[test]
fn nothing_goes_wrong_in_a_repaired_puzzle() {
    let grader = grader();
    for name in answers().into_keys() {
        let session = build(&grader, &name, repaired(&name));
        let outcomes = session.outcomes().unwrap().unwrap().outcomes;
        // A wait may be stale, or end for no reason, any number of times. So those have a bound.
        if matches!(outcomes.reach, Reach::Departures(_)) {
            // There are too many executions to list, so try the search that skips equivalent ones.
            let request = Request { schedule: Schedule::default(), then: Then::Search };
            let searched = session.ask(&request).unwrap().searched.expect(&name);
            assert!(searched.complete, "{name}: {searched:?}");
        }
        for (ending, _) in outcomes.endings {
            assert!(matches!(ending, Ending::Printed(_)), "{name}: {ending:?}");
        }
        if session.goal.as_ref().unwrap().needs_a_stop() {
            assert_eq!(blocking_stop(&session, Schedule::default()), None, "{name}");
            let unrepaired = build(&grader, &name, source(&name));
            assert!(blocking_stop(&unrepaired, Schedule::default()).is_some(), "{name}");
        }
    }
}

/// Stops each thread for good, after each interleaving that begins with `start`. Gives a schedule
/// with which the others then cannot finish.
fn blocking_stop(session: &Session, start: Schedule) -> Option<Schedule> {
    let with = |turn| Schedule { turns: [&start.turns[..], &[turn]].concat(), ..start.clone() };
    let ask = |schedule, then| session.ask(&Request { schedule, then }).unwrap();
    let threads = ask(start.clone(), Then::Pause).threads;
    let can_step = (0..threads.len()).filter(|&index| !threads[index].options.is_empty());
    let stops = can_step.clone().map(|index| ask(with(Turn::stop(index)), Then::Finish));
    let mut blocked = stops.filter(|it| it.end != End::Finished).map(|it| it.schedule);
    let mut steps = can_step.map(|index| with(threads[index].options[0].turn));
    blocked.next().or_else(|| steps.find_map(|schedule| blocking_stop(session, schedule)))
}

#[test]
fn the_way_to_the_goal_is_shown_only_on_request() {
    let dir = Workdir::new();
    let plain = synclab_play(&dir, &["seats"]).stdout;
    assert!(plain.starts_with("Goal (panic): make a booking vanish.\n"));
    assert!(plain.contains("Outcome 2 reaches the goal.") && plain.contains("`--timeline 2`"));
    assert!(!plain.contains("--schedule '") && !plain.contains("booked.load"));
    let asked = synclab_play(&dir, &["seats", "--timeline", "2"]).stdout;
    assert!(asked.contains("--schedule '") && asked.ends_with(REACHED));

    fs::write(dir.path("mine.rs"), repaired("seats")).unwrap();
    let mended = synclab_play(&dir, &["mine.rs"]).stdout;
    assert!(mended.ends_with("No outcome that was found reaches the goal.\n"));
    assert!(synclab_play(&dir, &["plates"]).stdout.contains("stops no thread for good"));
}

#[test]
fn another_kind_of_failure_does_not_reach_the_goal() {
    let run = synclab_play(&Workdir::new(), &["parcel", "--schedule", "Bx"]);
    assert!(run.stdout.contains("another cannot finish") && run.stdout.ends_with(NOT_REACHED));
}

#[test]
fn an_unknown_kind_of_goal_is_named() {
    let dir = Workdir::new();
    fs::write(dir.path("mine.rs"), source("seats").replace("(panic)", "(crash)")).unwrap();
    let run = synclab_play(&dir, &["mine.rs"]);
    assert_eq!(run.status, Some(1));
    assert!(run.stdout.starts_with("mine.rs: `crash` is no kind of goal. The kinds are: panic, "));
}
