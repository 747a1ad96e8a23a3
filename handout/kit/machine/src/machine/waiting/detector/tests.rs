use super::*;
use std::panic::Location;

/// Runs `steps` and spells what each was: First, Again, Poll or Retry.
///
/// `a0` is line `a` reading word 0, and `A0` is that line changing it. `?0` is a spurious failure on
/// line `a`, `+0` is another thread's write, and `|` begins a new call.
fn classify(steps: &str) -> String {
    let sites = [
        Location::caller(),
        Location::caller(),
        Location::caller(), // Each has a column of its own.
    ];
    let (mut detector, mut versions) = (LoopDetector::default(), vec![0; 2000]);
    let mut classes = String::new();
    for step in steps.split_whitespace() {
        let (kind, word) = (step.as_bytes()[0], step[1..].parse().unwrap_or(0));
        let (line, effect) = match kind {
            b'|' => {
                detector.reset();
                continue;
            }
            b'+' => {
                versions[word] += 1;
                continue;
            }
            b'?' => (0, Effect::Unusual),
            b'A'..=b'C' => (kind - b'A', Effect::Changed),
            _ => (kind - b'a', Effect::Nothing),
        };
        let site = Some(sites[usize::from(line)]);
        let class = detector.classify(site, (word, versions[word]), effect != Effect::Nothing);
        classes += &format!("{class:?}")[..1];
        versions[word] += u32::from(effect == Effect::Changed);
        detector.record(site, (word, versions[word], 0), effect, (0, Ordering::Relaxed));
    }
    classes
}

#[test]
fn each_kind_of_loop_is_told_apart() {
    for (about, steps, classes) in [
        ("straight code", "a0 b0 C0", "FFF"),
        ("a spin", "a0 a0 a0 a0", "FAPP"),
        ("a spin whose word changes", "a0 a0 a0 +0 a0 a0 a0", "FAPAAP"),
        ("a spin on two words", "a0 b1 a0 b1 a0 b1 a0", "FFAAAPP"),
        ("a walk along a list", "a0 a1 a2 a3 a4", "FAAAA"),
        ("the same load in three calls", "a0 | a0 | a0", "FFF"),
        ("spurious failures", "?0 ?0 ?0 ?0", "FAAA"),
        ("add and undo", "A0 B0 A0 B0 A0 B0 A0", "FFAAAAR"),
        ("a way out of that", "A0 A0 A0 A0 B0 A0", "FAARFA"),
        ("a loop that writes as it reads", "a0 B1 a0 B1 a0 B1 a0", "FFAAAAR"),
    ] {
        assert_eq!(classify(steps), classes, "{about}");
    }
}

#[test]
fn a_loop_may_read_any_number_of_words() {
    for words in [1, 3, 2000] {
        let round = String::from_iter((0..words).map(|word| format!("a{word} ")));
        assert_eq!(classify(&round.repeat(4))[3 * words..], "P".repeat(words));
    }
}

#[test]
fn patience_runs_out_by_the_table() {
    use Patience::{Cut, Full, Last, Restored, Spent};
    let long = 100 * BRANCHES_A_REPEAT;
    for (before, repeats, back_off, after) in [
        (Full, 99, long - 1, None),
        (Full, 100, 0, Some(Spent)),
        (Full, 3, long, Some(Cut)),
        (Spent, FEW_REPEATS - 1, 0, None),
        (Spent, FEW_REPEATS, 0, Some(Spent)),
        (Cut, FEW_REPEATS, 0, Some(Cut)),
        (Restored, 99, long, None),
        (Restored, 100, 0, Some(Spent)),
        (Restored, 3, LONGEST_BACK_OFF, Some(Spent)),
        (Last, LAST_REPEATS - 1, long, None),
        (Last, LAST_REPEATS, 0, Some(Last)),
    ] {
        let mut detector = LoopDetector { patience: before, back_off, ..Default::default() };
        let outcome = detector.runs_out(repeats, 100).then_some(detector.patience);
        assert_eq!(outcome, after, "{before:?} after {repeats} repeats and {back_off} branches");
    }
}
