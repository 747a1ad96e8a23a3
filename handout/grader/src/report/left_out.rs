//! What becomes of the faults that checks have gone on past: leaks, and calls that are not written.

use super::{Cause as Reported, CheckReport, REPLAY, Status};
use crate::course::rubric::Check;
use synclab_verdict::{Cause, Failure};

/// Until now, a check that passed has carried the fault that it went past as its `failure`. This has
/// the check that answers for leaks, named `payer`, fail for the clearest leak. In a part with no such
/// check, each fails for its own.
///
/// A `todo!()` is treated likewise if it lies on so rare a path that it has failed no check.
pub fn charge<'a>(rows: &[Check], checks: &mut [CheckReport], payer: impl Fn() -> Option<&'a str>) {
    let has_paid_for_a_todo = checks.iter().any(CheckReport::is_not_started);
    let mut faults = Vec::new();
    for (index, check) in checks.iter_mut().enumerate() {
        if let Some(fault) = check.failure.take_if(|_| check.status == Status::Passed) {
            let replay = check.notes.pop_if(|note| note.starts_with(REPLAY));
            faults.push((index, std::mem::take(&mut check.hidden), replay, fault));
        }
    }
    faults.retain(|(.., fault)| fault.cause == Cause::Leak || !has_paid_for_a_todo);
    let length = |fault: &Failure| fault.timeline.as_ref().map(|it| it.rows.len());
    faults
        .sort_by_key(|(_, is_hidden, _, fault)| (*is_hidden, fault.site.is_none(), length(fault)));
    let payer = faults.first().and_then(|_| payer());
    for (finder, hidden, replay, mut fault) in faults {
        let mut index = Some(finder);
        if let Some(payer) = payer.filter(|&payer| payer != rows[finder].name) {
            let check = &mut checks[finder];
            check.notes.push(format!("It went on past a fault that counts against {payer}."));
            check.message = check.notes.join("\n");
            fault.details.push(format!("It was found by {}.", check.key()));
            index = rows.iter().position(|row| row.name == payer);
        }
        if let Some(index) = index.filter(|&index| can_pay(&checks[index])) {
            let CheckReport { promise, mut notes, .. } = checks[index].clone();
            notes.extend(replay);
            checks[index] =
                CheckReport { promise, notes, hidden, ..CheckReport::failed(&rows[index], fault) };
        }
    }
}

/// Whether `check` has found no mistake of its own, which would come first.
pub fn can_pay(check: &CheckReport) -> bool {
    check.status == Status::Passed || check.is_not_started()
}

impl CheckReport {
    /// Whether it failed for a leak, which harms nothing but memory.
    pub(crate) fn is_a_leak(&self) -> bool {
        self.cause == Some(Reported::Found(Cause::Leak))
    }
}
