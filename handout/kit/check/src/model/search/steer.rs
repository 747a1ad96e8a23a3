//! Answers a request for one execution: `synclab play --schedule`, a click on the steering page, or
//! the key to a question.

use super::coverage;
use super::driver::{Found, Plan, Spent};
use super::script::OfferId;
use super::strategy::systematic::{LEVELS, Systematic};
use super::strategy::typed::{Typed, pause};
use super::strategy::{Point, Strategy};
use super::threads::on_shuttle;
use crate::harness::{self, replay};
use crate::model::explain::{self, Diagnosis};
use crate::model::machine::{Aside, Machine, Memory, Offer, Settings, Tick};
use crate::model::runtime::with;
use synclab_verdict::drawing::Drawing;
use synclab_verdict::steering::{
    End, Execution, Misfit, Request, Rule, Schedule, Then, Thread, ThreadState, Turn,
};
use synclab_verdict::{Outcome, Searched};

/// The steps to spend on a search from the end of a schedule.
const BUDGET: u64 = 1_500_000;
/// Each look at a thread's next step takes an execution, so a crowd gets no more than this.
const MOST_LOOKS: usize = 8;
/// How many steps to run past a pause, for the sake of its drawing.
const HINDSIGHT: usize = 300;

type Printed = Vec<(String, Vec<String>)>;

/// A scenario that schedules are run on.
#[derive(Clone, Copy)]
pub struct Steering<'a> {
    scenario: &'a dyn Fn(),
    settings: Settings,
    /// Whether a more urgent thread keeps the others waiting.
    ranked: bool,
    printed: fn() -> Printed,
}

impl<'a> Steering<'a> {
    pub fn new(scenario: &'a dyn Fn(), settings: Settings) -> Self {
        Self { scenario, settings, ranked: true, printed: Vec::new }
    }

    pub fn ignoring_priorities(self) -> Self {
        Self { ranked: false, ..self }
    }

    /// For a scenario that keeps what each thread has `printed` in the last execution.
    pub fn printing(self, printed: fn() -> Printed) -> Self {
        Self { printed, ..self }
    }

    /// Answers the request that this process was given, and ends it.
    pub fn serve(&self) -> ! {
        let request = replay::request().expect("only a process with a request is steered");
        let mut execution = self.answer(request);
        // A thread that has yet to come to its next step may crash or loop on its way there.
        replay::answer(execution.clone());
        if execution.end == End::Paused {
            self.look_ahead(&mut execution);
            replay::answer(execution.clone());
            execution.drawing = self.drawn_with_hindsight(&execution.schedule);
            replay::answer(execution);
        }
        harness::conclude(Outcome::Passed)
    }

    pub fn answer(&self, Request { schedule, then }: &Request) -> Execution {
        let execution = self.describe(schedule, then);
        let can_search = matches!(self.settings.memory, Memory::Weak | Memory::Sequential);
        if *then != Then::Search || execution.end != End::Paused || !can_search {
            return execution;
        }
        match self.search(&execution.schedule) {
            Ok(searched) => Execution { searched: Some(searched), ..execution },
            Err(failing) => self.describe(&failing, &Then::Finish),
        }
    }

    fn plan(&self, schedule: &Schedule, detailed: bool) -> Plan<'a> {
        let has = |rule| schedule.rules.contains(&rule);
        let settings = Settings {
            all_seq_cst: has(Rule::SeqCst),
            reuse: has(Rule::Reuse) || self.settings.reuse,
            gaps: has(Rule::Gaps),
            is_from_start: has(Rule::FromStart),
            is_steered: true,
            detailed,
            ..self.settings
        };
        Plan::unlimited(self.scenario, settings)
    }

    /// Runs one execution. Gives its failure, or else whether it is paused; and any misfit.
    fn run(&self, plan: Plan<'_>, schedule: &Schedule, then: &Then) -> (Ran, Option<Misfit>) {
        let mut rest = Rest { then, start: None };
        let mut typed = Typed::new(schedule, self.ranked, &mut rest);
        let outcome = on_shuttle::run(Plan { runs: 1, ..plan }, &mut typed);
        if let Some(found) = failure(outcome) {
            return (Ran::Failed(found), None);
        }
        if with(|machine| !machine.ready(false).is_empty()) {
            return (Ran::Paused, typed.misfit);
        }
        with(|machine| typed.follow(machine));
        (Ran::Finished, typed.misfit)
    }

    fn describe(&self, schedule: &Schedule, then: &Then) -> Execution {
        let (ran, misfit) = self.run(self.plan(schedule, true), schedule, then);
        let (end, timeline) = match ran {
            Ran::Paused => (End::Paused, with(explain::so_far)),
            Ran::Finished => (End::Finished, with(explain::so_far)),
            Ran::Failed(found) => {
                let failure = found.explain(&Diagnosis::default());
                let timeline = failure.timeline.clone();
                (End::Failed(Box::new(failure)), timeline)
            }
        };
        let mut threads = with(|machine| {
            let all = 0..machine.threads.len();
            Vec::from_iter(all.map(|index| explain::thread(machine, index, self.ranked)))
        });
        if end != End::Paused {
            threads.iter_mut().for_each(|thread| thread.options.clear());
        }
        let schedule = replay::in_this_scenario(with(|machine| machine.whole_schedule()));
        let (steps, drawing) = (with(|it| it.single_steps()), replay::drawing_of(&timeline));
        let (printed, searched) = ((self.printed)(), None);
        Execution { schedule, steps, end, timeline, drawing, printed, threads, misfit, searched }
    }

    /// Finds the next step of each thread that has just started or woken, by running it there.
    fn look_ahead(&self, execution: &mut Execution) {
        let threads = execution.threads.iter_mut().enumerate();
        let can_run = |it: &Thread| it.state == ThreadState::Ready && !it.options.is_empty();
        let unknown = threads.filter(|(_, it)| it.next.is_none() && can_run(it));
        for (index, thread) in unknown.take(MOST_LOOKS) {
            let mut schedule = execution.schedule.clone();
            schedule.turns.push(Turn::steps(index, 0));
            let (ran, _) = self.run(self.plan(&schedule, true), &schedule, &Then::Pause);
            let ahead = with(|machine| explain::thread(machine, index, self.ranked));
            if matches!(ran, Ran::Paused) && ahead.next.is_some() && !ahead.options.is_empty() {
                (thread.next, thread.options) = (ahead.next, ahead.options);
            } else {
                // It ends, waits or fails before it gets to a step.
                thread.options[0].turn = Turn::steps(index, 0);
                thread.options[0].text = "runs on, with no step".to_owned();
            }
        }
    }

    /// Memory at the end of `schedule`. Running on from there shows what the unused words hold.
    fn drawn_with_hindsight(&self, schedule: &Schedule) -> Drawing {
        self.run(self.plan(schedule, false), schedule, &Then::Pause);
        let (tick, steps) = with(|machine| (machine.now(), machine.events.len()));
        let mut plan = self.plan(schedule, true);
        plan.settings.most_steps = steps + HINDSIGHT;
        self.run(plan, schedule, &Then::Finish);
        with(|machine| explain::memory_at(machine, tick))
    }

    /// How far a search from the end of `schedule` got, or else the schedule of a failure.
    fn search(&self, schedule: &Schedule) -> Result<Searched, Box<Schedule>> {
        let mut search = Systematic::new(LEVELS.map(|_| BUDGET));
        search.starts_midway = true;
        let mut typed = Typed::new(schedule, self.ranked, &mut search);
        // An execution in which a thread has stopped for good ends as a failure does.
        while on_shuttle::run(self.plan(schedule, false), &mut typed).is_err() {
            if !with(|machine| machine.has_only_lost_threads()) {
                return Err(with(|machine| machine.schedule()).into());
            }
        }
        let executions = typed.executions;
        let (distinct, levels) = (search.distinct.count(), search.levels_finished());
        Ok(coverage::Systematic { executions, distinct, steps: search.steps, levels }.figures())
    }
}

enum Ran {
    Paused,
    Finished,
    Failed(Box<Found>),
}

/// The failure of the last execution. It is none that the scenario waits for a stopped thread to end.
fn failure(outcome: Result<Spent, Box<Found>>) -> Option<Box<Found>> {
    outcome.err().filter(|_| !with(|machine| machine.has_only_lost_threads()))
}

/// Does what a request wants done after its schedule.
struct Rest<'a> {
    then: &'a Then,
    /// The tick at which it took over, and the steps that the thread to run had taken.
    start: Option<(Tick, u64)>,
}

impl Rest<'_> {
    /// Whether `thread` has got as far as it was to run.
    fn has_arrived(&mut self, machine: &Machine, thread: usize) -> bool {
        let steps = &machine.threads[thread].steps;
        let (tick, taken) = *self.start.get_or_insert((machine.now(), steps.taken));
        let is_there = if let Then::RunToLine(_, line) = self.then {
            explain::is_at(machine, thread, line)
        } else {
            let mut since = machine.asides.iter().rev().take_while(|aside| aside.0 > tick);
            since.any(|aside| aside.1 == thread && matches!(aside.2, Aside::Call(None)))
        };
        is_there && steps.is_at_a_step && steps.taken > taken
    }
}

impl Strategy for Rest<'_> {
    fn pick(&mut self, Point { machine, ready, staying, .. }: Point<'_>) -> usize {
        let then = self.then;
        match *then {
            Then::Finish => staying.unwrap_or(ready[0]),
            Then::RunToLine(thread, _) | Then::RunToReturn(thread)
                if ready.contains(&thread) && !self.has_arrived(machine, thread) =>
            {
                thread
            }
            _ => pause(machine),
        }
    }

    fn accepts(&mut self, _: Offer, _: OfferId) -> bool {
        false
    }
}

#[cfg(test)]
mod tests;
