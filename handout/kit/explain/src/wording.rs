//! The wording of one step.

use super::guarded::Change;
use super::names::{self, Names};
use super::source;
use super::story::{Step, StepKind};
use synclab_machine::harness;
use synclab_machine::machine::{
    AccessKind, Atomic, Call, Event, Fence, Format, Machine, Mark, Method, ObjectKind, Remark,
    Sleep, Target, Tick, UnusualStep, What, name,
};
use synclab_verdict::{Action, Row};

/// A longer statement is cut.
const LONGEST_QUOTE: usize = 48;

pub struct Wording<'a> {
    pub machine: &'a Machine,
    pub names: Names<'a>,
}

impl Wording<'_> {
    /// All of a row that does not depend on the others.
    pub fn row(&self, step: &Step<'_>) -> Row {
        let (action, text) = match step.kind {
            StepKind::Event(event) => self.event(step, event),
            StepKind::Call(call, _) => {
                let mut text = format!("calls {}", spelling(call));
                let drops = step.drops.filter(|_| !source::is_a_drop(call.name));
                text.extend(drops.map(|kind| format!(": drops the `{kind}`")));
                (Action::Call, text)
            }
            StepKind::Change => {
                (Action::Access, step.change.as_ref().map_or(String::new(), |it| self.change(it)))
            }
            StepKind::Drops(kind) => (Action::Free, format!("drops the `{kind}`")),
            StepKind::Exit => (Action::Call, "exits, and drops any thread-locals".to_owned()),
            StepKind::Scene(line) => (Action::Remark, format!("({line})")),
            StepKind::Gap(count) => {
                (Action::Remark, format!("… {count} steps, too many to keep …"))
            }
        };
        let unusual = step.atomic().and_then(|atomic| self.unusual(step.tick, atomic));
        let marks = unusual.into_iter().chain(step.marks.iter().copied().map(mark));
        // The mistake may be in the helper, whose line the row does not show.
        let helper =
            step.written().filter(|it| !step.marks.is_empty() && Some(it) != step.site().as_ref());
        let mark = marks.reduce(|a, b| format!("{a}; {b}")).map(|mark| match helper {
            Some(site) => format!("{mark} (in line {})", site.line),
            None => mark,
        });
        let thread = Some(step.thread).filter(|_| !matches!(step.kind, StepKind::Gap(_)));
        let (site, folded, call) = (step.site(), step.folded, step.call);
        Row { thread, site, text, mark, action, folded, call, ..Row::default() }
    }

    fn event(&self, step: &Step<'_>, event: &Event) -> (Action, String) {
        let of_owner = |address| {
            self.names.values.owner(address).map_or(String::new(), |node| format!(" of {node}"))
        };
        let object = self.names.of(event.object);
        match &event.what {
            What::Atomic(atomic) => {
                let changes =
                    atomic.wrote.is_some_and(|new| atomic.read.is_none_or(|it| it.0 != new.0));
                (if changes { Action::Write } else { Action::Read }, self.atomic(step, atomic))
            }
            What::Fence(Fence::Plain(order)) => (Action::Fence, format!("fence  {order:?}")),
            What::Fence(Fence::Light) => (Action::Fence, "light_fence".to_owned()),
            What::Fence(Fence::Heavy) => (Action::Fence, "heavy_fence".to_owned()),
            What::Sleep(Sleep::OnACondvar) => {
                let effect = match step.unlocks.and_then(|lock| self.names.phrase(lock)) {
                    Some(lock) => format!("releases {lock}, and sleeps"),
                    None => "joins the waiters".to_owned(),
                };
                (Action::Sleep, format!("{}  {effect}", method_call(object, "wait")))
            }
            What::Sleep(how) => {
                let (call, effect) = match how {
                    Sleep::FutexDiffers => ("futex::wait", "returns: not the expected value"),
                    Sleep::TokenTaken => ("park", "returns: takes a token"),
                    Sleep::Parked => ("park", "sleeps"),
                    _ => ("futex::wait", "sleeps"),
                };
                (Action::Sleep, format!("{}  {effect}", function_call(call, object)))
            }
            &What::Plain { kind, target, address, .. } => {
                let mut text =
                    match (object, names::word(step), target, self.names.values.owner(address)) {
                        (_, _, Target::Stack, _) => format!("ends, which {kind} {target}"),
                        (Some(object), ..) => format!("{kind} `{object}`"),
                        (_, _, Target::Memory, Some(node)) => format!("{kind} {node}"),
                        (_, Some(word), ..) => format!("{kind} `{word}`{}", of_owner(address)),
                        _ => format!("{kind} {target}{}", of_owner(address)),
                    };
                // The line need not write at all: the call is what counts.
                if kind == AccessKind::Write
                    && event.site.and_then(source::spot).is_some_and(source::is_an_idle_with_mut)
                {
                    text += ", as any with_mut does";
                }
                (if kind.is_an_end() { Action::Free } else { Action::Access }, text)
            }
            &What::Bytes { kind, address, .. } => {
                (Action::Access, format!("{kind} {}{}", Target::PlainMemory, of_owner(address)))
            }
            What::Wake(call, woken, meant_for) => {
                let names = Vec::from_iter(woken.iter().map(|&thread| name(thread)));
                let effect = match (meant_for, &names[..]) {
                    (Some(thread), []) => format!("leaves a token for {}", name(*thread)),
                    (None, []) => "wakes nobody".to_owned(),
                    _ => format!("wakes {}", names.join(", ")),
                };
                let call = match self.machine.kind_of(event.object) {
                    ObjectKind::Atomic => function_call(call, object),
                    _ => method_call(object, call),
                };
                (Action::Wake, format!("{call}  {effect}"))
            }
            What::Repeats => (Action::Remark, "… and so on, repeating itself".to_owned()),
            What::Printed(text) => (Action::Remark, format!("prints: {}", text.replace('\n', " "))),
            What::Remark(what) => (Action::Remark, remark(what)),
        }
    }

    fn change(&self, change: &Change<'_>) -> String {
        let whole = || self.names.of(change.lock?);
        match (&change.values, change.field.as_deref().or_else(whole)) {
            (Some([old, new]), Some(field)) => format!("{field}  {old} → {new}"),
            _ if change.statement.chars().count() <= LONGEST_QUOTE => change.statement.clone(),
            _ => change.statement.chars().take(LONGEST_QUOTE - 1).chain(['…']).collect(),
        }
    }

    fn atomic(&self, step: &Step<'_>, atomic: &Atomic) -> String {
        let Atomic { id, method, format, order, .. } = *atomic;
        if self.machine.is_lock(id) {
            return self.lock(step, atomic);
        }
        let name = match method {
            Method::Load => "load",
            Method::Store => "store",
            Method::Swap => "swap",
            Method::CompareExchange => "cas",
            Method::Fetch(name) | Method::Other(name) => name,
            Method::Implicit(words) => return words.to_owned(),
            _ => return "synchronizes".to_owned(),
        };
        let call = method_call(self.names.of(id), name);
        let show = |bits| self.names.values.show(id, bits);
        match (format, atomic.read, atomic.wrote) {
            (Format::Opaque, ..) | (_, None, None) => call,
            (_, Some((old, _)), Some((new, _))) => {
                format!("{call}  {} → {}  {order:?}", show(old), show(new))
            }
            (_, Some((old, _)), None) if method == Method::CompareExchange => {
                format!("{call}  fails on {}  {order:?}", show(old))
            }
            (_, Some((bits, _)), None) | (_, None, Some((bits, _))) => {
                format!("{call}  {}  {order:?}", show(bits))
            }
        }
    }

    fn lock(&self, step: &Step<'_>, atomic: &Atomic) -> String {
        let lock = self.names.phrase(atomic.id).unwrap_or_default();
        match (atomic.method, atomic.wrote) {
            (Method::Unlock, _) if step.unlocks.is_none() && step.site().is_some() => {
                format!("drops a guard: releases {lock}")
            }
            (Method::Unlock, _) => format!("releases {lock}"),
            (Method::Relock, Some(_)) => format!("wait  returns with {lock}"),
            (Method::TryLock, Some(_)) => format!("try_lock  takes {lock}"),
            (Method::TryLock, None) => format!("try_lock  fails to take {lock}"),
            (_, Some(_)) => format!("takes {lock}"),
            (_, None) => format!("waits for {lock}"),
        }
    }

    /// What is unusual about the access at `tick`.
    fn unusual(&self, tick: Tick, atomic: &Atomic) -> Option<String> {
        let show = |bits| self.names.values.show(atomic.id, bits);
        Some(match atomic.unusual? {
            UnusualStep::Stale(newest) => self.stale(tick, atomic, newest)?,
            UnusualStep::Overwritten(by) => {
                format!("lost: the earlier store of {} lands last", show(by))
            }
            UnusualStep::Spurious => "spurious: a weak CAS may fail for no reason".to_owned(),
        })
    }

    /// Says whose store the access at `tick` has seen, and which it has missed.
    fn stale(&self, tick: Tick, atomic: &Atomic, newest: u64) -> Option<String> {
        let show = |bits| self.names.values.show(atomic.id, bits);
        let store = |event: &Event| {
            let What::Atomic(Atomic { wrote: Some((bits, _)), .. }) = event.what else {
                return None;
            };
            let line = harness::site_at(source::lines(event)?.shown)?.line;
            Some(format!("{}'s {} (line {line})", name(event.thread), show(bits)))
        };
        let (_, seen) = atomic.read?;
        let earlier =
            self.machine.events.iter().filter(|it| it.object == atomic.id && it.tick < tick);
        let sees = earlier.clone().find(|it| it.tick == seen).and_then(store);
        let sees =
            sees.unwrap_or(if seen == 0 { "the initial value" } else { "an old store" }.into());
        // An unusual write does not become the newest.
        let is_missed = |event: &&Event| {
            event.tick > seen
                && matches!(event.what, What::Atomic(Atomic { wrote: Some(_), unusual: None, .. }))
        };
        let mut missed = earlier.filter(is_missed);
        let newest = missed.next_back().and_then(store).unwrap_or(show(newest).to_string());
        let next = missed.next().and_then(store).map_or(String::new(), |it| format!("{it} or "));
        Some(format!("stale: sees {sees}, not {next}the newest, {newest}"))
    }
}

/// As in `push(3)`.
pub fn spelling(Call { name, argument, .. }: Call) -> String {
    argument.map_or(name.to_owned(), |number| format!("{name}({number})"))
}

fn method_call(receiver: Option<&str>, method: &str) -> String {
    receiver.map_or(method.to_owned(), |receiver| format!("{receiver}.{method}"))
}

fn function_call(function: &str, argument: Option<&str>) -> String {
    argument.map_or(function.to_owned(), |argument| format!("{function}({argument})"))
}

fn mark(mark: Mark) -> String {
    match mark {
        Mark::FirstOfARace => "this access".into(),
        Mark::SecondOfARace => "races with this one".into(),
        Mark::End => "gone from here on".into(),
        Mark::AfterTheEnd => "too late".into(),
        Mark::NeverDropped => "never dropped".into(),
        Mark::NeverFreed => "never freed".into(),
        Mark::WrongSize => "the wrong size".into(),
        Mark::TooWeak => "too weak".into(),
        Mark::DoesNotAcquire(from) => {
            format!("reads what {} released, but does not acquire", name(from))
        }
        Mark::DoesNotRelease(to) => format!("carries nothing to {}", name(to)),
        Mark::NoStep => "returns without taking a step".into(),
        Mark::Late(rival) => format!("{} got in before this", name(rival)),
        Mark::AbaWrite => "puts an earlier value back".into(),
        Mark::AbaExchange => "changed, and came back, since this call last read it".into(),
    }
}

fn remark(remark: &Remark) -> String {
    match remark {
        Remark::SpuriousWake => "wakes for no reason".into(),
        Remark::Stopped => "is stopped by the check".into(),
        Remark::Boost { thread, boost, priority } => {
            format!("set_boost({boost})  {} has priority {priority}", name(*thread))
        }
        Remark::Text(text) => text.to_string(),
    }
}
