//! The wording of one step.

use super::names::{self, Names};
use super::story::{Kind, Step};
use crate::harness::{self, code};
use crate::model::machine::{Atomic, Event, Format, Id, Machine, UnusualStep, What, name};
use synclab_verdict::{Action, Row, Site};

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
            Kind::Event(event) => self.event(step, event),
            Kind::Call((call, None), _) => (Action::Call, format!("calls {call}")),
            Kind::Call((call, Some(number)), _) => {
                (Action::Call, format!("calls {call}({number})"))
            }
            Kind::Exit => (Action::Call, "exits, and drops any thread-locals".to_owned()),
            Kind::Scene(line) => (Action::Remark, format!("({line})")),
            Kind::Gap(count) => (Action::Remark, format!("… {count} steps, too many to keep …")),
        };
        let unusual =
            step.atomic().and_then(|atomic| atomic.unusual).map(|it| self.unusual(step, it));
        let mark =
            [unusual, step.mark.clone()].into_iter().flatten().reduce(|a, b| format!("{a}; {b}"));
        let thread = Some(step.thread).filter(|_| !matches!(step.kind, Kind::Gap(_)));
        let site = step.event().and_then(site);
        Row { thread, site, text, mark, action, folded: step.folded, ..Row::default() }
    }

    fn event(&self, step: &Step<'_>, event: &Event) -> (Action, String) {
        let of_owner = |address| self.names.owner(address).map(|node| format!(" of {node}"));
        match &event.what {
            What::Atomic(atomic) => {
                let changes =
                    atomic.wrote.is_some_and(|new| atomic.read.is_none_or(|it| it.0 != new.0));
                (if changes { Action::Write } else { Action::Read }, self.atomic(step, atomic))
            }
            What::Fence(name, Some(order)) => (Action::Fence, format!("{name}  {order:?}")),
            What::Fence(name, None) => (Action::Fence, (*name).to_owned()),
            What::Sleep(text) => (Action::Sleep, (*text).to_owned()),
            &What::Plain { verb, noun, address, .. } => {
                let what = match (names::word(step), noun, self.names.owner(address)) {
                    (_, "memory", Some(node)) => node,
                    (Some(word), ..) => {
                        format!("`{word}`{}", of_owner(address).unwrap_or_default())
                    }
                    _ => format!("{noun}{}", of_owner(address).unwrap_or_default()),
                };
                let ends = verb.ends_with("frees") || verb == "drops";
                (if ends { Action::Free } else { Action::Access }, format!("{verb} {what}"))
            }
            What::Bytes { verb, address, .. } => (
                Action::Access,
                format!("{verb} plain memory{}", of_owner(*address).unwrap_or_default()),
            ),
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
            What::Note(text) => (Action::Remark, text.to_string()),
        }
    }

    /// The word that `step` uses, with its node if it lies in one: `A1.next`.
    pub fn word(&self, step: &Step<'_>) -> Option<String> {
        let (word, address) = (names::word(step)?, self.machine.address_of(step.atomic()?.id));
        Some(match self.names.owner(address) {
            Some(node) if node.contains(char::is_uppercase) => {
                format!("{}.{word}", node.rsplit(' ').next()?)
            }
            // An index alone would read as a number.
            Some(node) => format!("{}.{word}", node.replace(' ', "")),
            None => word.to_owned(),
        })
    }

    fn atomic(&self, step: &Step<'_>, atomic: &Atomic) -> String {
        let Atomic { name, format, order, .. } = *atomic;
        let call = match self.word(step) {
            Some(word) if !name.contains(' ') => format!("{word}.{name}"),
            _ => name.to_owned(),
        };
        if let Some(lock) = lock_name(self.machine, atomic.id) {
            let verb = match (name, atomic.wrote) {
                ("unlock", _) => return format!("releases {lock}"),
                ("wait", Some(_)) => return format!("{call}  returns with {lock}"),
                (_, Some(_)) => "takes",
                ("try_lock", None) => "fails to take",
                (_, None) => "waits for",
            };
            return match step.event().and_then(|event| harness::site(event.site?)) {
                Some(_) => format!("{call}  {verb} {lock}"),
                None => format!("{verb} {lock}"),
            };
        }
        let show = |bits| self.names.value(bits, step);
        match (format, atomic.read, atomic.wrote) {
            (Format::Hidden, ..) => "synchronizes".to_owned(),
            (Format::Opaque, ..) | (_, None, None) => call,
            (_, Some((old, _)), Some((new, _))) => {
                format!("{call}  {} → {}  {order:?}", show(old), show(new))
            }
            (_, Some((old, _)), None) if name == "cas" => {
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

/// The part's line that took the step, or that led to it.
fn site(event: &Event) -> Option<Site> {
    if let What::Bytes { line, .. } = event.what {
        return harness::site_at(line?);
    }
    let by_the_check = matches!(event.what, What::Note(_) | What::Repeats);
    let callers = event.details.as_ref().filter(|_| !by_the_check).map(|it| &it.callers);
    event.site.and_then(harness::site).or_else(|| harness::site_at(code::line_in_part(callers?)?))
}
