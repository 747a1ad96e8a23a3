//! Picks the line at which a student should start looking, or none.
//!
//! The kit names a line only where it is sure, as for an ordering or a panic. For the other failures
//! this weighs what the timeline and the source show. It changes no score.

mod story;

use super::{Cause as Reported, CheckReport};
use story::{Story, call_name};
use synclab_screen::{Function, functions};
use synclab_verdict::{Action, Cause, Failure, Row, Site, Topic};

/// Gives each failure among `checks` its line in `source`, which is the file of `part`.
pub fn apply(part: &str, source: &str, checks: &mut [CheckReport]) {
    let failures = Vec::from_iter(checks.iter().filter_map(|check| check.failure.as_ref()));
    if failures.is_empty() {
        return;
    }
    let functions = functions(source);
    let has_an_idle_call = failures.iter().any(|failure| failure.topic == Some(Topic::NoStep));
    // A guard's `drop` may rightly be empty, if one of its fields does the work.
    let is_suspect = |it: &&Function| it.is_hollow && (has_an_idle_call || !drops_a_guard(it));
    let hollow = functions.iter().find(is_suspect);
    let tries = |failure: &&Failure| Story::new(failure, &functions).calls().any(is_a_try);
    let needs_a_try = failures.iter().filter(|it| it.timeline.is_some()).all(tries);
    let evidence = Evidence { source, functions: &functions, hollow, needs_a_try };

    let site = |line| Site { file: format!("{part}.rs"), line };
    for check in checks {
        let Some(failure) = &mut check.failure else { continue };
        if let Some(stub) = evidence.stub().filter(|_| is_held_up(failure)) {
            let site = site(*stub.lines.start());
            let summary = format!("a guard's `drop` is not started (a `TODO` below src/{site}).");
            let breaks_safety = failure.breaks_safety;
            *failure = Failure {
                site: Some(site),
                breaks_safety,
                ..Failure::new(Cause::NotStarted, summary)
            };
            (check.cause, check.message) =
                (Some(Reported::Found(failure.cause)), failure.to_string());
        } else if !matches!(failure.cause, Cause::NotStarted | Cause::Refused) {
            failure.site = evidence.line(failure).map(site);
        }
        check.line = failure.site.as_ref().map(|site| site.line);
    }
}

/// What is known of the part, from its source and from all of its failures.
struct Evidence<'a> {
    source: &'a str,
    functions: &'a [Function],
    /// A function that does nothing with what it is given.
    hollow: Option<&'a Function>,
    /// Whether every timeline has a `try_` call, though each was cut down to the calls that it needs.
    needs_a_try: bool,
}

impl Evidence<'_> {
    /// A guard's `drop` that is still as the stub has it.
    fn stub(&self) -> Option<&Function> {
        let is_unfinished = |function: &&Function| {
            let mut lines = (1..).zip(self.source.lines());
            lines.any(|(number, text)| function.lines.contains(&number) && text.contains("// TODO"))
        };
        self.hollow.filter(|function| drops_a_guard(function)).filter(is_unfinished)
    }

    /// The strongest evidence comes first.
    fn line(&self, failure: &Failure) -> Option<u32> {
        let story = Story::new(failure, self.functions);
        // Where a thread hangs is seldom where the mistake is.
        let sure = failure.site.as_ref().filter(|_| failure.cause != Cause::EndlessLoop);
        let sure = sure.map(|site| site.line);
        let is_an_ordering = matches!(failure.topic, Some(Topic::Ordering | Topic::StoreLoad));
        (sure.filter(|_| is_an_ordering))
            .or_else(|| self.unsafe_impl(&failure.summary))
            .or_else(|| Some(*self.hollow?.lines.start()))
            .or(sure)
            .or_else(|| self.by_topic(&story, failure))
            .or_else(|| self.in_the_try(&story, failure))
            .or_else(|| by_cause(&story, failure))
    }

    /// The `unsafe impl` behind a summary that begins "`Lock<T>` is `Sync`", or "must be".
    fn unsafe_impl(&self, summary: &str) -> Option<u32> {
        let mut quoted = summary.strip_prefix('`')?.split('`').step_by(2);
        let (name, bound) = (quoted.next()?.split('<').next()?, quoted.next()?);
        let declares = |line: &str| {
            let rest = line.split_once(&format!(" {bound} for {name}")).map(|(_, rest)| rest);
            rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
        };
        (1..).zip(self.source.lines()).find(|(_, line)| declares(line)).map(|(number, _)| number)
    }

    /// The step that the kit has found the failure to turn on.
    fn by_topic(&self, story: &Story<'_>, failure: &Failure) -> Option<u32> {
        let marked = |action| story.last(|row| row.action == action && row.mark.is_some());
        match failure.topic? {
            Topic::SpuriousCas => marked(Action::Read),
            Topic::Aba => marked(Action::Write),
            Topic::SpuriousWake => {
                story.last(|row| row.action == Action::Remark && row.text.starts_with("wakes"))
            }
            Topic::NoStep => {
                let call = call_name(story.calls().rfind(|row| row.mark.is_some())?);
                let guards = self.functions.iter().filter(|function| drops_a_guard(function));
                match &Vec::from_iter(guards)[..] {
                    [only] if matches!(call, "unlock" | "drop") => Some(*only.lines.start()),
                    _ => story.in_call(call, None),
                }
            }
            _ => None,
        }
    }

    fn in_the_try(&self, story: &Story<'_>, failure: &Failure) -> Option<u32> {
        let is_to_blame = self.needs_a_try && failure.cause != Cause::UseAfterFree;
        let call = story.calls().rfind(|row| is_a_try(row)).filter(|_| is_to_blame)?;
        story.in_call(call_name(call), call.thread)
    }
}

fn by_cause(story: &Story<'_>, failure: &Failure) -> Option<u32> {
    let marked = |row: &Row| row.mark.is_some();
    let victim = story.rows.iter().rfind(|row| marked(row)).and_then(|row| row.thread);
    match failure.cause {
        // If the race is on the protected value, the step that let the second thread in.
        Cause::DataRace => story.last(marked).or_else(|| story.last(|row| row.thread == victim)),
        Cause::UseAfterFree => {
            let is_alone =
                story.rows.iter().filter(|row| marked(row)).all(|row| row.thread == victim);
            // The use is more often the mistake than the free, unless a thread frees as it exits.
            let is_exit = |call: usize| story.rows[call].text.starts_with("exits");
            let in_an_exit = story.last(|row| marked(row) && row.call.is_some_and(is_exit));
            in_an_exit.or_else(|| {
                story.last(|row| marked(row) && (is_alone || row.action != Action::Free))
            })
        }
        Cause::DoubleDrop => story.last(marked),
        Cause::Deadlock | Cause::EndlessLoop => story.behind_the_wait(),
        Cause::Promise if failure.summary.starts_with("lost wake-up") => story.behind_the_wait(),
        Cause::Promise | Cause::Cost | Cause::Growth => {
            story.named_in(&failure.summary).or_else(|| story.last(|_| true))
        }
        Cause::Crash => {
            failure.details.iter().find_map(|line| story.named_in(line.split_once(" in ")?.1))
        }
        _ => None,
    }
}

/// Whether a thread could not go on, as it cannot behind a guard that never unlocks.
fn is_held_up(failure: &Failure) -> bool {
    failure.topic == Some(Topic::NoStep)
        || matches!(failure.cause, Cause::Deadlock | Cause::EndlessLoop)
}

fn drops_a_guard(function: &Function) -> bool {
    function.name == "drop" && function.owner.iter().any(|word| word.ends_with("Guard"))
}

fn is_a_try(call: &Row) -> bool {
    call_name(call).starts_with("try_")
}
