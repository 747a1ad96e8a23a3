//! Finds the leads in a trace: the points at which another schedule could branch off.
//!
//! A *place* names a step within its call. The step's site is not enough, since a helper's is the
//! same wherever it is called from. So a place also has the kind of call, the site before, how many
//! steps in a row were at each, and whether the call has been there already.

use super::schedule::{Action, Turn};
use crate::generate::Op;
use crate::model::machine::{
    Atomic, Caller, Event, Fence, Format, Id, MAX_THREADS, Method, Random, Tick, What,
};
use std::sync::atomic::Ordering::SeqCst;

/// Later steps in a row at one site are all one place, or a scan would have no end of leads.
const MOST_IN_A_ROW: u64 = 8;
/// The most calls that are stopped at once, and the most stops of one call that keys tell apart.
pub const MOST_STOPS: u64 = 3;
/// A call forgets its oldest reads past this many, or reading a long scan would take quadratic time.
const MOST_SEEN: usize = 1024;
/// A call that has seen a change is stopped again within this many steps. By then most calls have
/// either acted on what they saw, or started afresh.
const WINDOW: u32 = 3;
/// A call is resumed after each of this many changes to a word: enough to go round a small ring of
/// slots, or a 4-bit count.
pub const MOST_CHANGES: usize = 24;

/// What is new about a lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeadKind {
    /// Nothing: the schedule starts from scratch.
    Fresh,
    /// A call goes from one site to another.
    Path,
    /// A call is stopped at a place.
    Stop,
    /// The same, for a gap of some twenty rounds.
    RoundsStop,
    /// The same, for a gap of hundreds of rounds.
    LongStop,
    /// A call is resumed at a place, sees a change there, and is stopped again soon after.
    StopAgain,
    /// One more call is stopped, in front of a word that a stopped one has written.
    Overlap,
    /// A stopped call is resumed when the word in front of it has changed so many times.
    Change,
    /// It is resumed just when that word comes back to a value that it has seen, as in ABA.
    Comeback,
}

/// The beginning of a schedule, in terms of the turns of the execution that it was found in.
#[derive(Clone, Copy)]
pub struct Lead {
    pub kind: LeadKind,
    /// A hash of what is new about it. Leads with the same key stand for each other.
    pub key: u64,
    /// A lead of rank 3 gets a third of the steps that one of rank 1 does.
    pub rank: u64,
    /// The last turn to keep.
    pub last: usize,
    /// A turn that is to get a stop, and after how many steps.
    pub stop: Option<(usize, u32)>,
    /// Which stopped call is then to be resumed.
    pub resume: Option<usize>,
}

/// A turn, the thread that took it, and when.
pub struct Taken {
    pub turn: Turn,
    pub thread: usize,
    pub tick: Tick,
}

/// One call, as far as the trace has been read.
#[derive(Default)]
struct Call {
    /// A hash of its name.
    name: u64,
    /// The turns in which it began, was last begun or resumed, and last took a step.
    first_turn: usize,
    own_turn: usize,
    last_turn: usize,
    /// Its steps since `own_turn` began.
    steps: u32,
    /// The site of its last step, and the other site before, with how many steps in a row each had.
    sites: [(u64, u64); 2],
    /// The places that it has been to, and the last.
    places: Vec<u64>,
    place: u64,
    resumes: u64,
    /// The words that it has read, and their values.
    seen: Vec<(Id, u64)>,
    /// Where it was last resumed, if it saw a change there.
    change: Option<u64>,
    /// Where it last did so before that, or 0.
    earlier_change: u64,
}

impl Call {
    /// Moves on to a step at `site`, and gives its place.
    fn advance(&mut self, site: u64) -> u64 {
        self.sites = match self.sites {
            [(last, count), before] if last == site => {
                [(site, MOST_IN_A_ROW.min(count + 1)), before]
            }
            [last, _] => [(site, 1), last],
        };
        let [last, before] = self.sites;
        let place = hash(&[self.name, last.0, last.1, before.0, before.1]);
        let is_again = self.places.contains(&place);
        self.places.extend((!is_again).then_some(place));
        (self.place, self.steps) = (place ^ u64::from(is_again), self.steps + 1);
        self.place
    }
}

/// One write to an atomic word.
#[derive(Clone, Copy)]
struct Write {
    value: u64,
    place: u64,
    /// The turn in which the writer's call began.
    first_turn: usize,
    /// The stop that would hold the writer just after it.
    stop: (usize, u32),
    /// The turn during which it was made.
    turn: usize,
    /// The index of the word's previous write.
    previous: Option<usize>,
}

#[derive(Default)]
struct Reader {
    /// The index of the turn that is being read.
    turn: usize,
    /// How many of the turns so far have a stop.
    stops: u64,
    /// The names of the calls of the last turn and of this one, or 0 if they were not whole.
    names: [u64; 2],
    /// Each thread's latest call.
    calls: [Call; MAX_THREADS],
    /// See [`last_turns`].
    last_turns: Vec<usize>,
    writes: Vec<Write>,
    /// For each word, the index of its latest write.
    latest: Vec<Option<usize>>,
    leads: Vec<Lead>,
}

/// The leads in the `events` of an execution that has `taken` these turns.
pub fn find(events: &[Event], taken: &[Taken]) -> Vec<Lead> {
    let mut reader = Reader { last_turns: last_turns(taken), ..Reader::default() };
    let mut steps = events.iter().filter(|event| event.thread != 0 && is_step(event)).peekable();
    for (index, &Taken { turn, thread, .. }) in taken.iter().enumerate() {
        reader.begin(index, turn, thread);
        let end = taken.get(index + 1).map_or(Tick::MAX, |next| next.tick);
        while let Some(event) = steps.next_if(|event| event.tick <= end) {
            reader.step(event, turn);
        }
    }
    reader.leads
}

/// For the turn in which each call begins, the last in which it is begun or resumed.
fn last_turns(taken: &[Taken]) -> Vec<usize> {
    let (mut last_turns, mut first_turns) = (vec![0; taken.len()], [0; MAX_THREADS]);
    for (index, taken) in taken.iter().enumerate() {
        if let Action::Call(_) = taken.turn.action {
            first_turns[taken.thread] = index;
        }
        last_turns[first_turns[taken.thread]] = index;
    }
    last_turns
}

/// Whether a thread can be stopped in front of `event`.
fn is_step(event: &Event) -> bool {
    matches!(
        event.what,
        What::Atomic(_)
            | What::Wake(_, _, None)
            | What::Fence(Fence::Light | Fence::Heavy | Fence::Plain(SeqCst))
    )
}

impl Reader {
    fn begin(&mut self, index: usize, turn: Turn, thread: usize) {
        let call = &mut self.calls[thread];
        if let Action::Call(op) = turn.action {
            *call = Call { name: hash_name(op), first_turn: index, ..Call::default() };
        } else {
            call.resumes += 1;
        }
        call.earlier_change = call.change.take().unwrap_or(call.earlier_change);
        self.names = [self.names[1], if turn.is_whole_call() { call.name } else { 0 }];
        self.stops += u64::from(turn.stop.is_some());
        (self.turn, call.own_turn, call.steps) = (index, index, 0);
    }

    fn add(&mut self, kind: LeadKind, key: &[u64], rank: u64, stop: Option<(usize, u32)>) {
        self.leads.push(Lead { kind, key: hash(key), rank, last: self.turn, stop, resume: None });
    }

    /// Reads one step, which was taken during `turn`, and adds the leads that stop in front of it.
    fn step(&mut self, event: &Event, turn: Turn) {
        let (call, site) = (&mut self.calls[event.thread], event.site.map_or(0, hash_site));
        let atomic = if let What::Atomic(atomic) = &event.what { Some(atomic) } else { None };
        let wrote = atomic.is_some_and(|atomic| atomic.wrote.is_some());
        let path = [call.name, call.sites[0].0, site, wrote.into()];
        let Call { own_turn, steps, change, resumes, .. } = *call;
        let place = call.advance(site);
        // Most bugs lie between a call's read of a word and its next use of it.
        let looks_again = atomic.is_some_and(|it| call.seen.iter().any(|seen| seen.0 == it.id));
        let stopped_in = std::mem::replace(&mut call.last_turn, self.turn);

        // A path that only a stopped call takes is the least likely to have been thought through.
        self.add(LeadKind::Path, &path, if resumes > 0 { 1 } else { 8 }, None);
        let stop = Some((own_turn, steps));
        match change {
            _ if steps == 0 => {}
            Some(changed) if steps <= WINDOW => {
                let resumes = resumes.min(MOST_STOPS - 1);
                // What a call has got wrong does harm when the call writes.
                let only_loads = atomic.is_some_and(|atomic| atomic.method == Method::Load);
                let rank = u64::from(steps) * resumes * resumes * if only_loads { 4 } else { 1 };
                self.add(LeadKind::StopAgain, &[changed, place, resumes], rank, stop);
            }
            _ if self.stops > 0 => {}
            _ => {
                for kind in [LeadKind::Stop, LeadKind::RoundsStop, LeadKind::LongStop] {
                    self.add(kind, &[place], if looks_again { 1 } else { 3 }, stop);
                }
            }
        }

        let Some(atomic) = atomic else { return };
        if self.latest.len() <= atomic.id {
            self.latest.resize(atomic.id + 1, None);
        }
        if let Action::Resume(index) = turn.action
            && (own_turn, steps) == (self.turn, 0)
        {
            self.look_through_the_gap(event.thread, place, atomic, stopped_in, index);
        }
        self.access(event.thread, place, atomic);
    }

    /// Notes what a step read, and from whom, and what it wrote.
    fn access(&mut self, thread: usize, place: u64, atomic: &Atomic) {
        let (call, previous) = (&mut self.calls[thread], self.latest[atomic.id]);
        let mut overlap = None;
        if let Some(write) = previous.map(|index| self.writes[index])
            && write.first_turn != call.first_turn
        {
            let is_change = write.turn > call.first_turn;
            let is_unfinished = self.last_turns[write.first_turn] > self.turn;
            if is_change && call.resumes > 0 && call.steps == 1 && atomic.read.is_some() {
                call.change = Some(hash(&[place, atomic.wrote.is_some().into()]));
            }
            if is_unfinished && call.resumes == 0 && call.steps > 1 && self.stops < MOST_STOPS {
                overlap = Some((write.place, (call.own_turn, call.steps - 1)));
            }
        }
        // The part does not see the values of the words inside `sys` and the stand-ins.
        if atomic.format.is_visible() {
            if call.seen.len() == MOST_SEEN {
                call.seen.drain(..MOST_SEEN / 2);
            }
            call.seen.extend(atomic.read.map(|(value, _)| (atomic.id, value)));
        }
        if let Some((value, _)) = atomic.wrote {
            self.latest[atomic.id] = Some(self.writes.len());
            let (first_turn, stop, turn) =
                (call.first_turn, (call.own_turn, call.steps), self.turn);
            self.writes.push(Write { value, place, first_turn, stop, turn, previous });
        }
        if let Some((writer, stop)) = overlap {
            let is_stopped = |call: &&Call| {
                self.last_turns[call.first_turn] > self.turn && call.own_turn != self.turn
            };
            let others = self.calls.iter().filter(is_stopped).fold(0, |all, call| all ^ call.place);
            // With one call stopped, there is time to tell apart what came between.
            let between = if self.stops == 1 { self.names[0] } else { 0 };
            // A call that is stopped just after a write has most likely left a job half done.
            let is_fresh = self.calls.iter().filter(is_stopped).any(|call| call.place == writer);
            let rank = self.stops * self.stops * if is_fresh { 1 } else { 3 };
            self.add(LeadKind::Overlap, &[place, others, between], rank, Some(stop));
        }
    }

    /// The writes to a word so far, the latest first.
    fn writes_to(&self, word: Id) -> impl Iterator<Item = &Write> {
        let write = |index: Option<usize>| index.map(|index| &self.writes[index]);
        std::iter::successors(write(self.latest[word]), move |it| write(it.previous))
    }

    /// `thread` is resumed at `place`, in front of `word`. It could have been after any write to
    /// that word since the turn that it was `stopped_in`.
    fn look_through_the_gap(
        &mut self,
        thread: usize,
        place: u64,
        word: &Atomic,
        stopped_in: usize,
        index: usize,
    ) {
        let call = &self.calls[thread];
        let writes = Vec::from_iter(
            self.writes_to(word.id).take_while(|write| write.turn > stopped_in).copied(),
        );
        let (mut values, mut comebacks) = (Vec::new(), 0);
        for (changes, write) in writes.into_iter().rev().enumerate() {
            let lead = |kind, key: &[u64], rank| Lead {
                kind,
                key: hash(key),
                rank,
                last: write.turn,
                stop: Some(write.stop),
                resume: Some(index),
            };
            if values.len() < MOST_CHANGES
                && call.earlier_change == 0
                && !values.contains(&write.value)
            {
                values.push(write.value);
                self.leads.push(lead(LeadKind::Change, &[place, values.len() as u64], 1));
            }
            let on_this_word = call.seen.contains(&(word.id, write.value));
            // A call may also expect of one word what it has read from another.
            let on_another = word.read.is_some()
                && call.seen.iter().all(|seen| seen.0 != word.id)
                && call.seen.iter().any(|seen| seen.1 == write.value);
            // The first few differ in what else has changed, and the rest most likely repeat them.
            if comebacks < 3 && (on_this_word || on_another) && word.format != Format::Opaque {
                comebacks += 1;
                let outdated = call.seen.iter().rev().take(3).fold(0, |bits, &(id, value)| {
                    let then = self.writes_to(id).find(|other| other.turn <= write.turn);
                    bits << 1 | u64::from(then.is_some_and(|then| then.value != value))
                });
                let key = [
                    place,
                    write.place,
                    call.earlier_change,
                    outdated,
                    (changes + 1).ilog(8).into(),
                ];
                // A comeback is harmless unless something else that the call has seen is out of date.
                self.leads.push(lead(LeadKind::Comeback, &key, if outdated == 0 { 3 } else { 1 }));
            }
        }
    }
}

/// The same in every run, as an address would not be.
pub fn hash_site(site: Caller) -> u64 {
    u64::from(site.line()) << 32 | u64::from(site.column())
}

fn hash_name(op: Op) -> u64 {
    op.bytes().fold(0, |so_far: u64, byte| so_far.wrapping_mul(31).wrapping_add(byte.into()))
}

pub fn hash(parts: &[u64]) -> u64 {
    parts.iter().fold(0, |so_far, &part| Random(so_far ^ part).below(usize::MAX) as u64)
}
