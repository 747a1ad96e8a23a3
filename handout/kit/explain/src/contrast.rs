//! Sets a failing execution beside the nearest one that passes.

use super::Diagnosis;
use super::names::Names;
use super::story::{Step, index_at};
use synclab_machine::harness;
use synclab_machine::machine::{
    Aside, Caller, Event, Fault, Id, Machine, Method, Tick, What, name,
};

/// Where the two part: the passing one takes this step before the others go on.
#[derive(Clone, Copy)]
pub struct Parting {
    pub thread: usize,
    /// How many steps the thread has taken before it.
    pub taken: usize,
    pub site: Caller,
    pub object: Id,
}

impl Parting {
    /// Whether `event` counts as a step here.
    pub fn counts(event: &Event) -> bool {
        match &event.what {
            What::Atomic(atomic) => !matches!(atomic.method, Method::Hidden | Method::Implicit(_)),
            what => matches!(what, What::Fence(_) | What::Sleep(_) | What::Wake(..)),
        }
    }
}

/// A [`Parting`], as it lies in the failing execution.
pub struct Contrast<'a> {
    parting: Parting,
    /// The thread's step before the switch, and its next if that is the parting one.
    before: Option<&'a Event>,
    late: Option<&'a Event>,
    /// The first step in between that conflicts with that one, or else the first.
    rival: &'a Event,
}

impl<'a> Contrast<'a> {
    pub fn all(machine: &'a Machine, diagnosis: &Diagnosis) -> Vec<Self> {
        let Diagnosis::NotOrderings { partings, .. } = diagnosis else { return Vec::new() };
        partings.iter().filter_map(|&parting| Self::new(machine, parting)).collect()
    }

    fn new(machine: &'a Machine, parting: Parting) -> Option<Self> {
        let steps = || machine.events.iter().filter(|event| Parting::counts(event));
        let own = |nth| steps().filter(|event| event.thread == parting.thread).nth(nth);
        let (before, next) = (parting.taken.checked_sub(1).and_then(own), own(parting.taken));
        let gap = before.map_or(0, |it| it.tick + 1)..next.map_or(Tick::MAX, |it| it.tick);
        let between = || steps().filter(|event| gap.contains(&event.tick));
        let on_the_word = || between().filter(|it| it.object == parting.object && it.object != 0);
        let late = next.filter(|event| event.site == Some(parting.site));
        let only_reads = late.is_some_and(|it| matches!(it.what, What::Atomic(_)) && !writes(it));
        let rival = on_the_word().find(|it| !only_reads || writes(it)).or(between().next())?;
        Some(Self { parting, before, late, rival })
    }

    /// Whether the switch came in the middle of a call.
    pub fn is_in_a_call(&self, machine: &Machine) -> bool {
        let call_at = |tick| call(machine, self.parting.thread, tick);
        let before = self.before.and_then(|before| call_at(before.tick));
        before.is_some() && before == call_at(self.late.unwrap_or(self.rival).tick)
    }

    /// The steps on both sides of that switch, if the second is one that comes too late: it writes
    /// as if nothing had happened, or it reads a word that has changed meanwhile.
    ///
    /// A thread that only goes to sleep, or never runs again, is more often the victim.
    pub fn window(&self, machine: &Machine) -> Option<[&'a Event; 2]> {
        let (before, late) = (self.before?, self.late?);
        let has_changed = late.object == self.rival.object && writes(self.rival);
        let is_too_late = writes(late) || has_changed && matches!(late.what, What::Atomic(_));
        (is_too_late && self.is_in_a_call(machine)).then_some([before, late])
    }

    pub fn rival(&self) -> usize {
        self.rival.thread
    }

    /// The two calls, and the word at stake.
    pub fn sentence(&self, machine: &Machine, steps: &[Step<'_>]) -> Option<String> {
        let Parting { thread, site, object, .. } = self.parting;
        let step = |event: &Event| index_at(steps, event.tick).map(|index| &steps[index]);
        let line = self.late.and_then(step).and_then(Step::site).or(harness::site(site))?.line;
        let tick = self.late.map_or(self.rival.tick, |late| late.tick);
        let (late, rival) = (whose(machine, thread, tick), step(self.rival)?);
        let word = Names::new(machine).phrase(object).filter(|_| self.rival.object == object);
        let does = word.map_or("takes its step".to_owned(), |word| format!("uses {word}"));
        Some(format!(
            "The same calls pass if {late} gets past line {line} before {} {does} in line {}.",
            whose(machine, rival.thread, rival.tick),
            rival.site()?.line,
        ))
    }
}

/// Where there is no contrast: which call wrote what the call that went wrong has read last.
pub fn last_read(machine: &Machine, steps: &[Step<'_>], fault: &Fault) -> Option<String> {
    let waits = |step: &&Step| machine.threads[step.thread].state.is_a_wait_in_part();
    let wrong = (steps.iter().rfind(|step| step.is_call_of(fault.suspect)))
        .or(steps.iter().rfind(waits))
        .or(steps.iter().rfind(|step| step.call.is_some()))?;
    let own = steps.iter().rev().filter(|step| step.call.is_some() && step.call == wrong.call);
    let mut reads = own.filter_map(|step| {
        let (_, written) = step.atomic().filter(|atomic| atomic.format.is_visible())?.read?;
        Some((step, &steps[index_at(steps, written)?]))
    });
    let (read, write) = reads.find(|(read, write)| read.call != write.call)?;
    Some(format!(
        "In line {}, {} finds in {} what {} left there in line {}.",
        read.site()?.line,
        whose(machine, read.thread, read.tick),
        Names::new(machine).phrase(read.event()?.object)?,
        whose(machine, write.thread, write.tick),
        write.site()?.line,
    ))
}

fn writes(event: &Event) -> bool {
    matches!(&event.what, What::Atomic(it) if it.wrote.is_some() && it.method != Method::Unlock)
}

/// The call that `thread` is in at `tick`: when it began, and its name.
fn call(machine: &Machine, thread: usize, tick: Tick) -> Option<(Tick, &'static str)> {
    let mut earlier = machine.asides.iter().rev().filter(|it| it.0 < tick && it.1 == thread);
    earlier.find_map(|&(start, _, aside)| match aside {
        Aside::Call(call) => Some(call.map(|call| (start, call.name))),
        _ => None,
    })?
}

/// Such as "B's `lock`".
fn whose(machine: &Machine, thread: usize, tick: Tick) -> String {
    call(machine, thread, tick).map_or(name(thread), |it| format!("{}'s `{}`", name(thread), it.1))
}
