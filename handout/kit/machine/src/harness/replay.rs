//! Names each scenario of a check, so that a schedule can come back to it with no search.
//!
//! A check makes the same searches in the same order every time, so a number tells them apart. A
//! search that makes up its scenarios also writes down the one that is running, as more numbers.

use super::{CHECK, findings, misused};
use std::cell::{Cell, RefCell};
use std::sync::LazyLock;
use synclab_verdict::drawing::Drawing;
use synclab_verdict::steering::{Execution, Request, Scenario, Schedule};
use synclab_verdict::{Cause, Failure, Outcome, Timeline};

thread_local! {
    static SEARCHES: Cell<u32> = const { Cell::new(0) };
    /// The scenario that is being searched.
    static CURRENT: RefCell<Option<Scenario>> = const { RefCell::new(None) };
}

/// What this process is to answer in place of searching.
pub fn request() -> Option<&'static Request> {
    static REQUEST: LazyLock<Option<Request>> = LazyLock::new(Request::of_this_process);
    REQUEST.as_ref()
}

/// The numbers that a search wrote down with [`set_data`].
pub type Data<'a> = &'a mut dyn Iterator<Item = u64>;

/// Runs `search` as the check's next, or as a piece of the one that is under way.
///
/// If there is a request, no search runs. The one that it names is to `rebuild` its scenario and
/// search just that, which answers the request and ends the process.
pub fn numbered<R: Default>(
    search: impl FnOnce() -> R,
    rebuild: impl FnOnce(Data<'_>) -> Option<()>,
) -> R {
    let is_outermost = CURRENT.with_borrow(Option::is_none);
    if is_outermost {
        let search = SEARCHES.replace(SEARCHES.get() + 1);
        CURRENT.set(Some(Scenario {
            search,
            set_aside: super::set_aside::all(),
            ..Scenario::default()
        }));
    }
    let result = match request().map(|it| it.schedule.scenario.clone().unwrap_or_default()) {
        None => search(),
        Some(wanted) if wanted.search + 1 == SEARCHES.get() => {
            CURRENT.set(Some(wanted.clone()));
            rebuild(&mut wanted.data.into_iter());
            misused("the check has no such scenario")
        }
        Some(_) => R::default(),
    };
    if is_outermost {
        CURRENT.take();
    }
    result
}

/// Writes down the scenario that the search under way has made up.
pub fn set_data(data: impl IntoIterator<Item = u64>) {
    CURRENT.with_borrow_mut(|current| {
        current.iter_mut().zip([data]).for_each(|(it, data)| it.data = Vec::from_iter(data));
    });
}

/// `schedule`, with the scenario that is being searched.
pub fn in_this_scenario(schedule: Schedule) -> Schedule {
    Schedule { scenario: CURRENT.with_borrow(Clone::clone), ..schedule }
}

/// Keeps `schedule`, for the case that its failure becomes the verdict.
pub fn remember(schedule: Schedule) {
    findings().latest_schedule = Some(in_this_scenario(schedule));
}

/// Keeps the `drawing` of `timeline`, which has no field for it, until a few more have been made.
pub fn remember_drawing(timeline: &Timeline, drawing: Drawing) {
    const KEPT: usize = 8;
    let drawings = &mut findings().drawings;
    drawings.truncate(KEPT - 1);
    drawings.insert(0, (timeline.clone(), drawing));
}

/// The drawing that was kept for `timeline`, or an empty one.
pub fn drawing_of(timeline: &Option<Timeline>) -> Drawing {
    findings().drawing_of(timeline)
}

/// Makes `execution` the answer to the request, however the process ends.
pub fn answer(execution: Execution) {
    let mut findings = findings();
    findings.execution = Some(execution);
    // Only a failure outlasts an abort. The parent looks no further than the answer.
    let failure = Box::new(Failure::new(Cause::Crash, "the process ended after its answer."));
    CHECK.get().inspect(|check| findings.send(check, Outcome::Failed(failure), None));
}
