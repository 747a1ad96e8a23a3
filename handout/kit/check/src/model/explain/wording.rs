//! The wording of one step.

use super::names::{self, Names};
use super::story::{Step, StepKind};
use crate::harness;
use crate::model::machine::{
    Atomic, Call, Event, Fence, Format, Id, Machine, Mark, Method, Remark, Sleep, Target,
    UnusualStep, What, name,
};
use synclab_verdict::{Action, Row};

/// What a timeline calls object `id`, if that is a stand-in lock.
pub fn lock_name(machine: &Machine, id: Id) -> Option<String> {
    if machine.scheduler == Some(id) {
        return Some("the scheduler's lock".to_owned());
    }
    machine.locks().position(|lock| lock == id).map(|index| format!("lock {}", index + 1))
}

pub struct Wording<'a> {
    pub machine: &'a Machine,
    pub names: Names<'a>,
}

impl Wording<'_> {
    /// All of a row that does not depend on the others.
    pub fn row(&self, step: &Step<'_>) -> Row {
        let (action, text) = match step.kind {
            StepKind::Event(event) => self.event(step, event),
            StepKind::Call(Call { name, argument: None, .. }, _) => {
                (Action::Call, format!("calls {name}"))
            }
            StepKind::Call(Call { name, argument: Some(number), .. }, _) => {
                (Action::Call, format!("calls {name}({number})"))
            }
            StepKind::Exit => (Action::Call, "exits, and drops any thread-locals".to_owned()),
            StepKind::Scene(line) => (Action::Remark, format!("({line})")),
            StepKind::Gap(count) => {
                (Action::Remark, format!("… {count} steps, too many to keep …"))
            }
        };
        let unusual =
            step.atomic().and_then(|atomic| atomic.unusual).map(|it| self.unusual(step, it));
        let marks = unusual.into_iter().chain(step.marks.iter().copied().map(mark));
        let mark = marks.reduce(|a, b| format!("{a}; {b}"));
        let thread = Some(step.thread).filter(|_| !matches!(step.kind, StepKind::Gap(_)));
        let (site, folded, call) = (step.site(), step.folded, step.call);
        Row { thread, site, text, mark, action, folded, call, ..Row::default() }
    }

    fn event(&self, step: &Step<'_>, event: &Event) -> (Action, String) {
        let of_owner = |address| {
            self.names.owner(address).map_or(String::new(), |node| format!(" of {}", node.name()))
        };
        match &event.what {
            What::Atomic(atomic) => {
                let changes =
                    atomic.wrote.is_some_and(|new| atomic.read.is_none_or(|it| it.0 != new.0));
                (if changes { Action::Write } else { Action::Read }, self.atomic(step, atomic))
            }
            What::Fence(Fence::Plain(order)) => (Action::Fence, format!("fence  {order:?}")),
            What::Fence(Fence::Light) => (Action::Fence, "light_fence".to_owned()),
            What::Fence(Fence::Heavy) => (Action::Fence, "heavy_fence".to_owned()),
            What::Sleep(how) => (Action::Sleep, sleep(*how).to_owned()),
            &What::Plain { kind, target, address, .. } => {
                let text = match (names::word(step), target, self.names.owner(address)) {
                    (_, Target::Stack, _) => format!("ends, which {kind} {target}"),
                    (_, Target::Memory, Some(node)) => format!("{kind} {}", node.name()),
                    (Some(word), ..) => format!("{kind} `{word}`{}", of_owner(address)),
                    _ => format!("{kind} {target}{}", of_owner(address)),
                };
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
                (Action::Wake, format!("{call}  {effect}"))
            }
            What::Repeats => (Action::Remark, "… and so on, repeating itself".to_owned()),
            What::Printed(text) => (Action::Remark, format!("prints: {}", text.replace('\n', " "))),
            What::Remark(what) => (Action::Remark, remark(what)),
        }
    }

    /// The word that `step` uses, with its node if it lies in one: `A1.next`.
    pub fn word(&self, step: &Step<'_>) -> Option<String> {
        let (word, address) = (names::word(step)?, self.machine.address_of(step.atomic()?.id));
        Some(self.names.owner(address).map_or(word.to_owned(), |node| node.field(word)))
    }

    fn atomic(&self, step: &Step<'_>, atomic: &Atomic) -> String {
        let Atomic { method, format, order, .. } = *atomic;
        let name = match method {
            Method::Load => "load",
            Method::Store => "store",
            Method::Swap => "swap",
            Method::CompareExchange => "cas",
            Method::Lock => "lock",
            Method::TryLock => "try_lock",
            Method::Relock => "wait",
            Method::Unlock => "unlock",
            Method::Fetch(name) | Method::Other(name) => name,
            Method::Implicit(words) => return words.to_owned(),
            Method::Hidden => return "synchronizes".to_owned(),
        };
        let call = self.word(step).map_or(name.to_owned(), |word| format!("{word}.{name}"));
        if let Some(lock) = lock_name(self.machine, atomic.id) {
            let verb = match (method, atomic.wrote) {
                (Method::Unlock, _) => return format!("releases {lock}"),
                (Method::Relock, Some(_)) => return format!("{call}  returns with {lock}"),
                (_, Some(_)) => "takes",
                (Method::TryLock, None) => "fails to take",
                (_, None) => "waits for",
            };
            return match step.event().and_then(|event| harness::site(event.site?)) {
                Some(_) => format!("{call}  {verb} {lock}"),
                None => format!("{verb} {lock}"),
            };
        }
        let show = |bits| self.names.value(bits, step);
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

    fn unusual(&self, step: &Step<'_>, unusual: UnusualStep) -> String {
        let show = |bits| self.names.value(bits, step);
        match unusual {
            UnusualStep::Stale(newest) => format!("stale: the newest is {}", show(newest)),
            UnusualStep::Overwritten(by) => {
                format!("lost: the earlier store of {} lands last", show(by))
            }
            UnusualStep::Spurious => "spurious: a weak CAS may fail for no reason".to_owned(),
        }
    }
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
        Mark::AbaWrite => "puts an earlier value back".into(),
        Mark::AbaExchange => "changed, and came back, since this call last read it".into(),
    }
}

fn sleep(sleep: Sleep) -> &'static str {
    match sleep {
        Sleep::OnAFutex => "futex::wait  sleeps",
        Sleep::FutexDiffers => "futex::wait  returns: not the expected value",
        Sleep::Parked => "park  sleeps",
        Sleep::TokenTaken => "park  returns: takes a token",
        Sleep::OnACondvar => "Condvar::wait  sleeps",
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
