//! What the check is doing, for a failure that has no timeline to say so.

use std::fmt::Arguments;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct Activity {
    scenario: String,
    /// The generated program or sequence of calls that is running.
    program: String,
    call: Option<&'static str>,
    round: Option<u64>,
}

static NOW: LazyLock<Mutex<Activity>> = LazyLock::new(Mutex::default);

fn now() -> MutexGuard<'static, Activity> {
    NOW.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says what the check does from here on. A failure quotes it, whatever its cause.
pub fn describe(scenario: Arguments<'_>) {
    let scenario = scenario.to_string();
    *now() = Activity { scenario, ..Activity::default() };
}

/// Says which call into the part begins now, or that it is over. A hang or a crash names it.
pub fn set_call(call: Option<&'static str>) {
    now().call = call;
}

pub(super) fn call() -> Option<&'static str> {
    now().call
}

pub fn set_round(round: Option<u64>) {
    now().round = round;
}

pub fn set_program(program: String) {
    now().program = program;
}

/// Gives `line` the scenario and, for a failure that `interrupts` a call, the call and the round.
pub(super) fn for_each_line(interrupts: bool, line: &mut dyn FnMut(Arguments<'_>)) {
    let Ok(now) = NOW.try_lock() else { return };
    match (&now.scenario[..], &now.program[..]) {
        ("", "") => {}
        (scenario, "") | (_, scenario) => line(format_args!("Scenario: {scenario}.")),
    }
    match (now.call, now.round) {
        _ if !interrupts => {}
        (Some(call), Some(round)) => {
            line(format_args!("It happened in `{call}`, in round {round}."))
        }
        (Some(call), None) => line(format_args!("It happened in `{call}`.")),
        (None, Some(round)) => line(format_args!("It happened in round {round}.")),
        (None, None) => {}
    }
}
