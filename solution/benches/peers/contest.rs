//! Runs contenders under criterion, and compares ours with the fastest of the others.

use crate::crew::{Crew, Timing};
use criterion::{Criterion, SamplingMode};

/// A name, and a way to time so many operations.
pub type Contender = (&'static str, fn(Crew, u64) -> Timing);

/// The machine's speed drifts between one benchmark and the next. So for the ratio, the
/// contenders take turns this many times, each for one of criterion's samples.
const TURNS: usize = 15;

pub struct Contest {
    criterion: Criterion,
    rows: Vec<String>,
}

impl Contest {
    pub fn new(criterion: Criterion) -> Self {
        Self { criterion, rows: Vec::new() }
    }

    /// Measures `contenders`, of which the first is ours, with every crew.
    pub fn race(&mut self, job: &str, contenders: &[Contender]) {
        for crew in Crew::all() {
            let mut group = self.criterion.benchmark_group(format!("{job}/{crew}"));
            group.sampling_mode(SamplingMode::Flat);
            let mut samples = vec![0; contenders.len()];
            for (&(name, time), sample) in contenders.iter().zip(&mut samples) {
                group.bench_function(name, |bencher| {
                    bencher.iter_custom(|operations| {
                        *sample = operations;
                        time(crew, operations).elapsed
                    });
                });
            }
            group.finish();
            // A filter leaves 0, and a run as a test leaves 1.
            if samples.iter().all(|&operations| operations > 1) {
                self.rows
                    .push(format!("| {job} | {crew} | {} |", compare(contenders, crew, &samples)));
            }
        }
    }

    pub fn print_table(&self) {
        println!(
            "\n| Job | Threads | Ours | Fastest peer | Throughput | Interleaved |\n|---|---|---|---|---|---|"
        );
        self.rows.iter().for_each(|row| println!("{row}"));
    }
}

fn compare(contenders: &[Contender], crew: Crew, samples: &[u64]) -> String {
    let run = |contender: usize| contenders[contender].1(crew, samples[contender]);
    let turns = [(); TURNS].map(|()| Vec::from_iter((0..contenders.len()).map(run)));
    let nanoseconds = |contender: usize, turn: usize| {
        turns[turn][contender].elapsed.as_secs_f64() * 1e9 / samples[contender] as f64
    };
    let time = |contender| median(|turn| nanoseconds(contender, turn));
    let peer = (1..contenders.len()).min_by(|&a, &b| time(a).total_cmp(&time(b)));
    let peer = peer.expect("there is a peer");
    let ratio = median(|turn| nanoseconds(peer, turn) / nanoseconds(0, turn));
    let interleaved = match crew.threads {
        1 => "–".to_owned(),
        _ => format!("{:.0}%", 100.0 * median(|turn| turns[turn][0].interleaved)),
    };
    let (ours, name, theirs) = (time(0), contenders[peer].0, time(peer));
    format!("{ours:.1} ns | `{name}` {theirs:.1} ns | {ratio:.2}× | {interleaved}")
}

fn median(of_turn: impl Fn(usize) -> f64) -> f64 {
    let mut figures: [f64; TURNS] = std::array::from_fn(of_turn);
    *figures.select_nth_unstable_by(TURNS / 2, f64::total_cmp).1
}
