//! `counter` on one thread.

use crate::counter::Counter;
use kit::generate::{Op, blame, sequences};
use kit::harness::about_safety;
use kit::real::{frees_everything, repeat};
use kit::{check, ensure};

/// Any sequence of calls, on two counters, gives the answers that plain integers would. Nothing leaks.
///
/// Does a call return the count from before or after? May the count reach the limit exactly?
#[kit::answers_for_leaks]
#[check]
fn any_sequence_of_calls_works() {
    const ADD: Op = "add 3";
    const FITS: Op = "add 2, up to the sum";
    const JUST_OVER: Op = "add 2, up to one less than the sum";
    const AT_THE_LIMIT: Op = "add 0, up to the count";
    const LOW_LIMIT: Op = "add 0, up to 5";
    const HIGH_LIMIT: Op = "add 1, up to 20";
    const SWITCH: Op = "switch to the other counter";
    const OPS: &[Op] = &[ADD, FITS, JUST_OVER, AT_THE_LIMIT, LOW_LIMIT, HIGH_LIMIT, SWITCH];
    sequences(OPS, &|sequence| {
        let mut counters = [0, 7].map(|count| (Counter::new(count), count));
        for &op in sequence {
            let (counter, count) = &mut counters[0];
            let (amount, limit) = match op {
                ADD => (3, None),
                FITS => (2, Some(*count + 2)),
                JUST_OVER => (2, Some(*count + 1)),
                AT_THE_LIMIT => (0, Some(*count)),
                LOW_LIMIT => (0, Some(5)),
                HIGH_LIMIT => (1, Some(20)),
                _ => {
                    counters.swap(0, 1);
                    continue;
                }
            };
            *count = compare(counter, *count, amount, limit)?;
        }
        Ok(())
    });
    frees_everything(&|| _ = Counter::new(0).add(1));
}

/// All 64 bits count. `add` wraps around, and `add_up_to` never does. No number of calls wears the
/// counter out.
///
/// What is the count plus the amount, when that does not fit in a `u64`? And the limit minus it?
#[check]
fn large_numbers_work() {
    const EDGES: [u64; 7] = [0, 1, u32::MAX as u64, 1 << 32, 1 << 63, u64::MAX - 1, u64::MAX];
    for (count, amount) in EDGES.into_iter().flat_map(|a| EDGES.map(|b| (a, b))) {
        for limit in EDGES.map(Some).into_iter().chain([None]) {
            if let Err(why) = compare(&Counter::new(count), count, amount, limit) {
                kit::fail!(Promise, "{why}");
            }
        }
    }
    // Enough additions of each kind, and enough refusals, for a 16-bit field to wrap.
    for limit in [None, Some(u64::MAX), Some(0)] {
        let (counter, mut count) = (Counter::new(0), 0);
        repeat(70_000, |_| match compare(&counter, count, 1, limit) {
            Ok(after) => count = after,
            Err(why) => about_safety(|| kit::fail!(Promise, "{why}")),
        });
    }
}

/// The counter is `Send` and `Sync`.
///
/// Which of your fields is not?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync() {
    Counter::new(0).add(1);
    kit::bounds::require(&include!("claims.rs"));
}

/// Makes one call on a counter that holds `count`, and returns the count after it.
fn compare(counter: &Counter, count: u64, amount: u64, limit: Option<u64>) -> Result<u64, String> {
    let sum = u128::from(count) + u128::from(amount);
    let fits = limit.is_none_or(|limit| sum <= limit.into());
    let wanted = (fits.then_some(count), if fits { sum as u64 } else { count });
    let (name, answer) = match limit {
        Some(limit) => ("add_up_to", counter.add_up_to(amount, limit)),
        None => ("add", Some(counter.add(amount))),
    };
    let show = |(answer, after): (Option<u64>, u64)| match answer {
        Some(before) => format!("return {before} and leave {after}"),
        None => format!("refuse and leave {after}"),
    };
    let got = (answer, counter.get());
    if got == wanted {
        return Ok(wanted.1);
    }
    let limit = limit.map_or(String::new(), |limit| format!(", {limit}"));
    let (call, wanted, got) = (format!("{name}({amount}{limit})"), show(wanted), show(got));
    Err(blame(name, format_args!("at {count}, `{call}` must {wanted}, not {got}.")))
}
