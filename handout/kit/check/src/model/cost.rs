//! Costs that are counted on simulated cores, and so are the same on every machine.

use super::machine::{Caller, Event, What};
use super::runtime::{self, with};
use crate::harness;
use synclab_verdict::{Cause, Curve, Failure, Point};

/// Keeps the calling thread's core busy for `cycles`.
pub fn work(cycles: u64) {
    runtime::idle(cycles);
    runtime::offer_switch(0);
}

/// The time on the calling thread's core, in cycles.
pub fn now() -> u64 {
    with(|machine| machine.threads[machine.me].cycles)
}

/// The steps that all threads have taken so far.
pub fn steps() -> u64 {
    with(|machine| machine.now().into())
}

/// From now on, takes the calling thread off its core for `gap` cycles after every `slice` that it
/// has run, whatever it is doing.
pub fn preempt(slice: u64, gap: u64) {
    with(|machine| machine.slice_time(slice, gap));
}

/// The memory that the part and the scenario have allocated and not freed.
pub fn live_bytes() -> Tally {
    Tally { count: with(|machine| machine.live_bytes()) as f64, worst: None }
}

/// Counts what happens from the moment it is started.
#[derive(Clone, Copy)]
pub struct Meter(usize);

/// A count, and the line of the part that added most to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The total.
    pub count: f64,
    worst: Option<(Caller, f64)>,
}

impl Tally {
    /// The count for each of `units`.
    #[must_use]
    pub fn per(self, units: usize) -> Self {
        Self { count: self.count / units as f64, ..self }
    }
}

impl Meter {
    /// Starts counting.
    pub fn start() -> Self {
        Self(with(|machine| machine.events.len()))
    }

    /// Cache lines brought from memory or another core.
    pub fn transfers(self) -> Tally {
        self.tally(&|event, _| event.line.is_some_and(|line| line.transferred))
    }

    /// Calls to sleep or to wake, whatever came of them.
    pub fn sleeps_and_wakes(self) -> Tally {
        self.tally(&|event, _| matches!(event.what, What::Sleep(_) | What::Wake(..)))
    }

    /// Calls to sleep, whatever came of them.
    pub fn sleeps(self) -> Tally {
        self.tally(&|event, _| matches!(event.what, What::Sleep(_)))
    }

    /// Writes to a cache line that another thread also used.
    pub fn shared_writes(self) -> Tally {
        self.tally(&|event, all| {
            let Some(line) = event.line.filter(|line| line.written) else { return false };
            let shares = |other: &Event| other.line.is_some_and(|used| used.number == line.number);
            all.iter().any(|other| other.thread != event.thread && shares(other))
        })
    }

    fn tally(self, counts: &dyn Fn(&Event, &[Event]) -> bool) -> Tally {
        with(|machine| {
            let events = &machine.events[self.0..];
            let counted = events.iter().filter(|event| counts(event, events));
            let mut sites: Vec<_> = counted.map(|event| event.site).collect();
            sites.sort_unstable();
            let count = sites.len() as f64;
            let lines = sites.chunk_by(PartialEq::eq).filter_map(|run| Some((run[0]?, run.len())));
            let worst = lines.max_by_key(|&(_, times)| times);
            Tally { count, worst: worst.map(|(site, times)| (site, times as f64 / count)) }
        })
    }
}

/// Reports `what`, counted at several sizes, and ends the check if any count is over its limit.
///
/// Each of `measured` is a number of `units`, the count there, and the limit.
pub fn judge_cost(cause: Cause, what: &str, units: &str, measured: &[(usize, Tally, f64)]) {
    let point =
        |&(x, tally, limit): &(usize, Tally, f64)| Point { x: x as f64, y: tally.count, limit };
    let points: Vec<_> = measured.iter().map(point).collect();
    let line = |Point { x, y, limit }: &Point| {
        let [y, limit] = [y, limit].map(|figure| (figure * 10.0).round() / 10.0);
        format!("{what}, with {x} {units}: {y}, against a limit of {limit}.")
    };
    let lines: Vec<_> = points.iter().map(line).collect();
    harness::plot(Curve { x_label: units.to_owned(), y_label: what.to_owned(), points });
    let Some(index) = measured.iter().rposition(|(_, tally, limit)| tally.count > *limit) else {
        return lines.into_iter().for_each(harness::note);
    };
    let mut failure = Failure::new(cause, &lines[index]);
    if let Some((location, share)) = measured[index].1.worst
        && let Some(site) = harness::site(location)
    {
        let code = super::explain::source_line(location.line()).unwrap_or_default();
        failure.details.push(format!("{site} causes {:.0}% of them:  {code}", share * 100.0));
        failure.site = Some(site);
    }
    harness::reject(failure)
}
