//! Picks from the trace the steps that a timeline shows, and puts the calls among them.

use super::guarded::{self, Change};
use super::source::{self, Lines};
use super::status::Activity;
use std::collections::BTreeMap;
use synclab_machine::harness;
use synclab_machine::machine::{
    AccessKind, Aside, Atomic, Call, Event, Format, Id, Machine, Mark, Method, Remark, Sleep,
    State, Tick, What,
};
use synclab_verdict::Site;

/// A scene that takes no more rows than this to set is not worth folding.
const SHORT_SCENE: usize = 14;

/// One row of a timeline, before it is put into words.
pub struct Step<'a> {
    pub tick: Tick,
    pub thread: usize,
    pub kind: StepKind<'a>,
    /// Why it matters.
    pub marks: Vec<Mark>,
    pub folded: bool,
    /// The index of the step that began its call. See [`link_calls`].
    pub call: Option<usize>,
    /// The threads that are doing something else after it, and what.
    pub changes: Vec<(usize, Activity)>,
    /// For a condition variable's `wait`, the lock that it releases.
    pub unlocks: Option<Id>,
    /// For a call that is a drop, the type.
    pub drops: Option<&'static str>,
    /// For a [`StepKind::Change`], what changed.
    pub change: Option<Box<Change<'a>>>,
    pub lines: Option<Lines>,
}

#[derive(Clone, Copy)]
pub enum StepKind<'a> {
    Event(&'a Event),
    /// With whether it returned having done nothing that another thread could notice.
    Call(Call, bool),
    Exit,
    /// A statement changes what a lock guards.
    Change,
    /// The part drops a value of its own type, whose `drop` takes the steps that follow.
    Drops(&'static str),
    Scene(&'static str),
    /// Stands for this many steps, which even a folded timeline has no room for.
    Gap(usize),
}

impl<'a> Step<'a> {
    pub fn new(tick: Tick, thread: usize, kind: StepKind<'a>) -> Self {
        Self {
            tick,
            thread,
            kind,
            marks: Vec::new(),
            folded: false,
            call: None,
            changes: Vec::new(),
            unlocks: None,
            drops: None,
            change: None,
            lines: if let StepKind::Event(event) = kind { lines(event) } else { None },
        }
    }

    /// Whether it begins a call of that name.
    pub fn is_call_of(&self, name: Option<&str>) -> bool {
        matches!(self.kind, StepKind::Call(call, _) if Some(call.name) == name)
    }

    fn at(self, line: u32) -> Self {
        Self { lines: Some(Lines { written: line, shown: line }), ..self }
    }

    pub fn event(&self) -> Option<&'a Event> {
        if let StepKind::Event(event) = self.kind { Some(event) } else { None }
    }

    pub fn what(&self) -> Option<&'a What> {
        self.event().map(|event| &event.what)
    }

    pub fn atomic(&self) -> Option<&'a Atomic> {
        if let What::Atomic(atomic) = self.what()? { Some(atomic) } else { None }
    }

    /// The part's line that took the step, or that led to it. In a small helper it is the caller's.
    pub fn site(&self) -> Option<Site> {
        harness::site_at(self.lines?.shown)
    }

    /// The innermost of the part's lines, even in a small helper.
    pub fn written(&self) -> Option<Site> {
        harness::site_at(self.lines?.written)
    }
}

fn lines(event: &Event) -> Option<Lines> {
    match event.what {
        What::Bytes { line, .. } => line.map(|line| Lines { written: line, shown: line }),
        // The check's own, even if the part's call is under way.
        What::Remark(_) | What::Repeats if event.site.is_none() => None,
        _ => source::lines(event),
    }
}

/// The steps of the execution. Those with a tick among `marks` are shown whatever they are.
pub fn tell<'a>(machine: &'a Machine, marks: &[(Tick, Mark)]) -> Vec<Step<'a>> {
    let threads = machine.threads.iter().map(|_| Track::default()).collect();
    let gap = (machine.forgotten > 0).then(|| Step::new(0, 0, StepKind::Gap(machine.forgotten)));
    let mut teller = Teller { machine, steps: Vec::from_iter(gap), threads, at_stake: Vec::new() };
    for event in machine.events.iter().filter(|it| marks.iter().any(|mark| mark.0 == it.tick)) {
        if let What::Plain { kind, address, .. } = event.what
            && (kind.is_an_end() || kind == AccessKind::Allocate)
        {
            teller.at_stake.push(address);
        }
    }
    // A step in a wait loop is not recorded. The row that stands for those gets its mark.
    let recorded = |&(tick, mark): &(Tick, Mark)| {
        let mut earlier = machine.events.iter().rev().skip_while(|event| event.tick > tick);
        let repeats = earlier.clone().find(|it| matches!(it.what, What::Repeats));
        (earlier.next().filter(|it| it.tick == tick).or(repeats).map_or(tick, |it| it.tick), mark)
    };
    let marks = &Vec::from_iter(marks.iter().map(recorded));
    let start = machine.events.first().map_or(0, |event| event.tick);
    let changes = guarded::changes(machine).into_iter();
    let mut changes = changes.filter(|it| !it.write.is_quiet && it.write.tick >= start).peekable();
    let mut asides = machine.asides.iter().peekable();
    for event in machine.events.iter().map(Some).chain([None]) {
        let until = event.map_or(Tick::MAX, |event| event.tick);
        while let Some(&aside) = asides.next_if(|(tick, ..)| *tick < until) {
            teller.aside(aside);
        }
        while let Some(change) = changes.next_if(|it| it.write.tick < until) {
            teller.write(change);
        }
        event.inspect(|event| teller.event(event, marks));
    }
    // A call that has not got as far as a step matters if that is where its thread is stuck.
    for (index, thread) in machine.threads.iter().enumerate() {
        let is_stuck = index == machine.me || thread.state != State::Ready;
        if is_stuck && matches!(teller.threads[index].waiting_row, Some(StepKind::Call(..))) {
            teller.begin(machine.now(), index);
        }
    }
    teller.steps
}

/// Where the event with this `tick` is among `steps`.
pub fn index_at(steps: &[Step<'_>], tick: Tick) -> Option<usize> {
    steps.iter().rposition(|step| step.tick == tick && step.event().is_some())
}

/// Gives each step its call. No step may be added or removed afterwards.
pub fn link_calls(steps: &mut [Step<'_>]) {
    // For each thread, its call under way, and whether that is its exit, which never returns.
    let mut calls = BTreeMap::new();
    for (index, step) in steps.iter_mut().enumerate() {
        if matches!(step.kind, StepKind::Call(..) | StepKind::Exit) {
            calls.insert(step.thread, (index, matches!(step.kind, StepKind::Exit)));
        }
        step.call = calls.get(&step.thread).map(|&(call, _)| call);
        let has_returned =
            |thread| step.changes.iter().any(|it| it.0 == thread && it.1.call.is_none());
        calls.retain(|&thread, &mut (_, is_exit)| is_exit || !has_returned(thread));
    }
}

struct Teller<'a> {
    machine: &'a Machine,
    steps: Vec<Step<'a>>,
    threads: Vec<Track<'a>>,
    /// The addresses whose lifetime the failure is about.
    at_stake: Vec<usize>,
}

#[derive(Default)]
struct Track<'a> {
    /// A call is shown just before its first step, however long the thread took to get there.
    waiting_row: Option<StepKind<'a>>,
    /// The row of the call that is under way, until that takes a step.
    idle_call: Option<usize>,
    /// The type that it was dropping at its last step, and the line that does so.
    dropping: Option<(&'static str, u32)>,
    /// Whether it has begun to wait on a condition variable, and has yet to unlock.
    is_in_wait: bool,
    activity: Activity,
}

impl<'a> Teller<'a> {
    fn event(&mut self, event: &'a Event, marks: &[(Tick, Mark)]) {
        let marks = Vec::from_iter(marks.iter().filter(|it| it.0 == event.tick).map(|it| it.1));
        let is_noticed = matches!(event.what, What::Atomic(_) | What::Fence(_) | What::Wake(..));
        let is_shown = !marks.is_empty() || self.is_shown(event) && !self.is_repeat(event);
        // A thread's end needs no row unless the part does something then.
        let is_exit = matches!(self.threads[event.thread].waiting_row, Some(StepKind::Exit));
        if is_shown || is_noticed && !is_exit {
            self.begin(event.tick, event.thread);
        }
        if is_noticed {
            self.threads[event.thread].idle_call = None;
        }
        if is_shown {
            self.show(event, marks);
        }
    }

    fn show(&mut self, event: &'a Event, marks: Vec<Mark>) {
        let mut step =
            Step { marks, ..Step::new(event.tick, event.thread, StepKind::Event(event)) };
        if step.lines.is_some() {
            self.note_drops(event);
        }
        let is_in_wait = &mut self.threads[event.thread].is_in_wait;
        let sleeps = |step: &Step| matches!(step.what(), Some(What::Sleep(Sleep::OnACondvar)));
        *is_in_wait |= sleeps(&step);
        if step.atomic().is_some_and(|it| it.method == Method::Unlock) && std::mem::take(is_in_wait)
        {
            // To its caller, `wait` unlocks and sleeps in one step.
            step.unlocks = Some(event.object);
            let wakes = |it: &Step| matches!(it.what(), Some(What::Remark(Remark::SpuriousWake)));
            let last = self.steps.iter_mut().rfind(|it| !wakes(it));
            if let Some(sleep) = last.filter(|it| it.thread == event.thread && sleeps(it)) {
                sleep.unlocks = step.unlocks;
                return sleep.marks.append(&mut step.marks);
            }
        }
        self.steps.push(step);
    }

    /// Says so if `event` is the first step of one of the part's `drop`s.
    fn note_drops(&mut self, event: &Event) {
        let &Event { tick, thread, details: Some(_), .. } = event else { return };
        let spots = source::spots(event);
        if let Some(kind) = spots.last().and_then(|&outermost| source::dropped_type(outermost))
            && self.threads[thread].activity.call.is_some()
        {
            let is_the_call =
                |it: &&mut Step| it.thread == thread && matches!(it.kind, StepKind::Call(..));
            if let Some(call) = self.steps.iter_mut().rfind(is_the_call) {
                call.drops = Some(kind);
            }
        }
        let dropping =
            spots.windows(2).rev().find_map(|it| Some((source::dropped_type(it[0])?, it[1].line)));
        if std::mem::replace(&mut self.threads[thread].dropping, dropping) != dropping {
            let step = |(kind, line)| Step::new(tick, thread, StepKind::Drops(kind)).at(line);
            self.steps.extend(dropping.map(step));
        }
    }

    fn write(&mut self, change: Change<'a>) {
        let (tick, thread) = (change.write.tick, change.write.thread);
        // One call, such as a `push` that must allocate, may write between several steps.
        let last =
            self.steps.last().filter(|it| it.thread == thread).and_then(|it| it.change.as_ref());
        if change.values.is_some()
            || last.is_none_or(|it| (it.line, &it.statement) != (change.line, &change.statement))
        {
            self.begin(tick, thread);
            let step = Step::new(tick, thread, StepKind::Change).at(change.line);
            self.steps.push(Step { change: Some(change.into()), ..step });
        }
    }

    fn is_shown(&self, event: &Event) -> bool {
        match &event.what {
            What::Plain { shown, .. } => *shown,
            // An `Arc`'s count matters only to the lifetime of what is in that `Arc`.
            What::Atomic(Atomic { method: Method::Implicit(_), id, .. }) => {
                let count = self.machine.address_of(*id);
                let is_beside = |&it: &usize| self.machine.is_inside(it.max(count), it.min(count));
                self.at_stake.iter().any(is_beside)
            }
            What::Atomic(atomic) => atomic.format != Format::Hidden,
            _ => true,
        }
    }

    fn aside(&mut self, (tick, thread, aside): (Tick, usize, Aside)) {
        match aside {
            Aside::Call(call) => {
                self.end_call(tick, thread);
                self.threads[thread].waiting_row = call.map(|call| StepKind::Call(call, false));
            }
            Aside::Exits => {
                self.end_call(tick, thread);
                self.threads[thread].waiting_row = Some(StepKind::Exit);
            }
            Aside::State(state) => self.change(thread, |activity| activity.state = Some(state)),
            Aside::Holds(None)
                if matches!(self.threads[thread].waiting_row, Some(StepKind::Call(..))) =>
            {
                self.threads[thread].activity.releases = true;
            }
            Aside::Holds(_) | Aside::HoldsNumbered(..) | Aside::Levels(_) => {
                self.change(thread, |activity| activity.hear(aside));
            }
            Aside::Scene(line) => {
                self.steps.retain(|step| !matches!(step.kind, StepKind::Scene(it) if it == line));
                self.threads.iter_mut().for_each(|track| track.idle_call = None);
                if self.steps.len() > SHORT_SCENE {
                    let steps =
                        self.steps.iter_mut().filter(|step| !matches!(step.kind, StepKind::Gap(_)));
                    steps.for_each(|step| step.folded = true);
                }
                self.steps.push(Step::new(tick, thread, StepKind::Scene(line)));
            }
            Aside::Cut(since, count) => {
                // The calls that came and went meanwhile have no steps left to show.
                self.steps.truncate(self.steps.partition_point(|step| step.tick <= since));
                self.threads.iter_mut().for_each(|track| track.idle_call = None);
                self.steps.push(Step::new(tick, thread, StepKind::Gap(count)));
                (0..self.threads.len()).for_each(|thread| self.change(thread, |_| ()));
            }
            Aside::Folded(since) => {
                let since_then = self.steps.iter_mut().rev().take_while(|step| step.tick > since);
                since_then.for_each(|step| step.folded = true);
            }
        }
    }

    /// Adds the row that was waiting for the thread's next step.
    fn begin(&mut self, tick: Tick, thread: usize) {
        let Some(kind) = self.threads[thread].waiting_row.take() else { return };
        self.steps.push(Step::new(tick, thread, kind));
        if let StepKind::Call(Call { name, .. }, _) = kind {
            self.threads[thread].idle_call = Some(self.steps.len() - 1);
            self.change(thread, |activity| activity.call = Some(name));
        }
    }

    fn end_call(&mut self, tick: Tick, thread: usize) {
        self.begin(tick, thread);
        self.threads[thread].dropping = None;
        if let Some(row) = self.threads[thread].idle_call.take()
            && let StepKind::Call(_, is_idle) = &mut self.steps[row].kind
        {
            *is_idle = true;
        }
        self.change(thread, |activity| {
            activity.call = None;
            if std::mem::take(&mut activity.releases) {
                activity.holds = None;
            }
        });
    }

    fn change(&mut self, thread: usize, change: impl FnOnce(&mut Activity)) {
        let activity = &mut self.threads[thread].activity;
        change(activity);
        if let Some(last) = self.steps.last_mut() {
            last.changes.retain(|&(other, _)| other != thread);
            last.changes.push((thread, *activity));
        }
    }

    /// Whether `event` only repeats one since its thread last did something else.
    fn is_repeat(&self, event: &Event) -> bool {
        let recent = self.steps.iter().rev().map_while(Step::event);
        let mut idle = recent.take_while(|e| e.thread == event.thread && is_idle(e)).take(16);
        self.threads[event.thread].waiting_row.is_none()
            && is_idle(event)
            && idle.any(|earlier| is_same(earlier, event))
    }
}

/// Whether the step changes nothing.
fn is_idle(event: &Event) -> bool {
    match &event.what {
        What::Atomic(Atomic { read: Some((old, _)), wrote, unusual: None, .. }) => {
            wrote.is_none_or(|(new, _)| new == *old)
        }
        What::Repeats | What::Printed(_) | What::Fence(_) => true,
        _ => false,
    }
}

fn is_same(a: &Event, b: &Event) -> bool {
    a.site == b.site
        && match (&a.what, &b.what) {
            (What::Repeats, What::Repeats) | (What::Fence(_), What::Fence(_)) => true,
            (What::Printed(a), What::Printed(b)) => a == b,
            (What::Atomic(a), What::Atomic(b)) => {
                a.id == b.id && a.read.map(|read| read.0) == b.read.map(|read| read.0)
            }
            _ => false,
        }
}
