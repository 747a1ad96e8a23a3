//! The safety gate: a part that is unsafe to use earns nothing for its stress and perf checks.

use super::{CheckReport, Status};

/// The check that closes the gate, among the results of a part's `checks` so far.
pub fn closed_by<'a>(checks: impl IntoIterator<Item = &'a CheckReport>) -> Option<&'a CheckReport> {
    checks.into_iter().filter(|check| check.closes_the_gate()).min_by_key(|check| !check.safety)
}

/// The same, as the message of a check that is skipped.
pub fn why_closed<'a>(checks: impl IntoIterator<Item = &'a CheckReport>) -> Option<String> {
    let check = closed_by(checks)?;
    Some(match check.safety {
        true => format!("Not run, because the safety check {} did not pass.", check.name),
        false => format!("Not counted, because {} found the part unsafe to use.", check.name),
    })
}

/// Takes back what gated checks earned before another of them closed the gate.
pub fn apply(checks: &mut [CheckReport]) {
    let Some(why) = why_closed(checks.iter()) else { return };
    // A failure stays, because it has more to teach.
    let counts = |check: &&mut CheckReport| matches!(check.status, Status::Passed | Status::Error);
    for check in checks.iter_mut().filter(|check| check.kind.is_gated()).filter(counts) {
        check.skip(&why);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::course::Points;
    use crate::course::rubric::Rubric;
    use std::path::Path;
    use synclab_verdict::{Cause, Failure};

    /// Applies the gate to a perf check that passed, and a stress check that failed for `cause`.
    fn after(cause: Cause) -> [CheckReport; 2] {
        let rows = "version = 1\n[parts.p.checks]\n'perf::a'.points = 1\n'stress::b'.points = 1";
        let rows = &Rubric::parse(Path::new(""), rows).unwrap().parts[0].checks;
        let passed = CheckReport::new(&rows[0], Status::Passed, String::new());
        let mut checks = [passed, CheckReport::failed(&rows[1], Failure::new(cause, ""))];
        apply(&mut checks);
        checks
    }

    #[test]
    fn a_gated_check_can_close_the_gate_on_the_others() {
        let [perf, stress] = after(Cause::DoubleDrop);
        assert_eq!((perf.status, perf.score), (Status::Skipped, Points::ZERO));
        assert!(perf.message.contains(&stress.name) && stress.status == Status::Failed);
        assert_eq!(after(Cause::Leak)[0].status, Status::Passed);
    }
}
