//! Gives each object one name, which is the part's own word for it.
//!
//! | Evidence, the best first | Example | Name |
//! |---|---|---|
//! | The field in which it was made | `head: Link::new()` | `head` |
//! | The field through which steps reach it | `self.head.load(..)` | `head` |
//! | The variable in which it was made | `let ready = AtomicBool::new(false)` | `ready` |
//! | The variable through which steps reach it | `word.load(..)` | `word` |
//!
//! Objects that share a name are told apart by their node (`B1.next`), or else by the thread that
//! made them (`B's ready`), or else by their order (`forks[0]`, `head#2`).

use super::source::{self, Place};
use super::story::Step;
use super::values::Values;
use std::collections::{BTreeMap, BTreeSet};
use synclab_machine::machine::{Event, Id, Machine, Method, ObjectKind, What, name};

pub struct Names<'a> {
    machine: &'a Machine,
    fields: BTreeMap<Id, String>,
    full: BTreeMap<Id, String>,
    /// The stand-in locks that the part has no name for.
    nameless: Vec<Id>,
    pub values: Values<'a>,
}

impl<'a> Names<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        Self::before(machine, None)
    }

    /// Names that also cover a step which comes `next`.
    pub fn before(machine: &'a Machine, next: Option<&Event>) -> Self {
        let events = Vec::from_iter(machine.events.iter().chain(next));
        let fields = fields(machine, &events);
        let values = Values::new(machine, &events, &fields);
        let owner = |id: Id| values.owner(machine.address_of(id));
        let is_a_threads = |id: &Id| machine.births.get(id).is_some_and(|it| it.among_others);
        let per_thread = fields.iter().filter(|&(id, _)| is_a_threads(id) && owner(*id).is_none());
        let per_thread = BTreeSet::from_iter(per_thread.map(|(_, field)| field));
        let indices = indices(machine, &fields);
        let mut sharers = BTreeMap::<_, Vec<Id>>::new();
        for (&id, field) in &fields {
            let item = indices.get(&id).map_or(field.clone(), |at| format!("{field}[{at}]"));
            let full = match (owner(id), machine.births.get(&id)) {
                (Some(node), _) => node.field(&item),
                (_, Some(birth)) if per_thread.contains(field) => {
                    format!("{}'s {item}", name(birth.thread))
                }
                _ => item,
            };
            sharers.entry((full, machine.kind_of(id) as u8)).or_default().push(id);
        }
        let mut full = BTreeMap::new();
        for ((shared, _), ids) in sharers {
            // One that takes the place of another, as a node on a stack does, takes its name too.
            let mut numbers = BTreeMap::new();
            let place = |id: Id| Some(machine.address_of(id)).filter(|&it| it != 0).unwrap_or(id);
            for &id in &ids {
                let next = numbers.len() + 1;
                numbers.entry(place(id)).or_insert(next);
            }
            full.extend(ids.iter().map(|&id| match numbers.len() {
                1 => (id, shared.clone()),
                _ => (id, format!("{shared}#{}", numbers[&place(id)])),
            }));
        }
        let nameless = machine.locks().filter(|lock| !full.contains_key(lock)).collect();
        Self { machine, fields, full, nameless, values }
    }

    /// What object `id` is called: `B1.next`.
    pub fn of(&self, id: Id) -> Option<&str> {
        self.full.get(&id).map(String::as_str)
    }

    /// Likewise, without what tells it from others: `next`.
    pub fn field(&self, id: Id) -> Option<&str> {
        self.fields.get(&id).map(String::as_str)
    }

    /// How a sentence refers to object `id`. A lock that is not the part's own goes by its number.
    pub fn phrase(&self, id: Id) -> Option<String> {
        if self.machine.scheduler == Some(id) {
            return Some("the scheduler's lock".to_owned());
        }
        self.of(id).map(|name| format!("`{name}`")).or_else(|| {
            let number = self.nameless.binary_search(&id).ok()? + 1;
            Some(if self.nameless.len() == 1 {
                "the mutex".into()
            } else {
                format!("lock {number}")
            })
        })
    }
}

/// What the line of `step` calls the word that it uses.
pub fn word(step: &Step<'_>) -> Option<&'static str> {
    Some(source::receiver(source::spot(step.event()?.site?)?)?.name)
}

/// Where each object lies in its field, if the part indexes that, and has filled it in one go.
fn indices(machine: &Machine, fields: &BTreeMap<Id, String>) -> BTreeMap<Id, usize> {
    let made =
        Vec::from_iter(machine.births.iter().map(|(&id, it)| (id, source::calls(&it.callers))));
    let is_indexed = |id| fields.get(&id).is_some_and(|field| source::is_indexed(field));
    // A loop makes each item by the same calls, and a list by the next call along.
    let is_next = |(a, first): &(Id, Vec<_>), (b, second): &(Id, Vec<_>)| {
        fields.get(a) == fields.get(b) && first.get(1..) == second.get(1..) && first <= second
    };
    let arrays = made.chunk_by(is_next).filter(|run| run.len() > 1 && is_indexed(run[0].0));
    arrays.flat_map(|run| run.iter().map(|it| it.0).zip(0..)).collect()
}

/// Each object's name, as far as the part's text has one.
fn fields(machine: &Machine, events: &[&Event]) -> BTreeMap<Id, String> {
    use ObjectKind::{Atomic, Cell, Lock, Value};
    let made =
        machine.births.keys().filter(|&&id| matches!(machine.kind_of(id), Atomic | Cell | Lock));
    let mut uses = BTreeMap::from_iter(made.map(|&id| (id, None::<Place>)));
    let mut seen = BTreeSet::new();
    for event in events.iter().filter(|event| names_its_object(event)) {
        let best = uses.entry(event.object).or_default();
        let is_new = event.details.is_some()
            || seen.insert((event.object, event.site.and_then(source::spot)));
        if is_new && best.as_ref().is_none_or(|place| !place.is_a_field) {
            // In a method of a wrapper, the receiver is `self`, and only the caller has a name.
            let place = source::receiver_among(&source::spots(event));
            *best = place.filter(|it| it.is_a_field || best.is_none()).or(best.take());
        }
    }
    let name = |(id, used): (Id, Option<Place>)| {
        let made = machine.births.get(&id).map_or(Vec::new(), |it| source::calls(&it.callers));
        let source::Birth { mut fields, variable } = source::birth(&made);
        if fields.is_empty() {
            let field = used.as_ref().filter(|it| it.is_a_field).map(|it| it.name);
            // The checks' own locks have no name, whatever the part's parameters are called.
            let other = used.filter(|_| machine.kind_of(id) != Lock).map(|it| it.name);
            fields.push(field.or(variable).or(other)?);
        }
        fields.reverse();
        Some((id, fields.join(".")))
    };
    uses.into_iter().filter(|&(id, _)| machine.kind_of(id) != Value).filter_map(name).collect()
}

/// Whether the part has taken the step by a call on the step's object.
fn names_its_object(event: &Event) -> bool {
    let is_indirect =
        |method| matches!(method, Method::Relock | Method::Hidden | Method::Implicit(_));
    event.object != 0
        && event.site.and_then(source::spot).is_some()
        && !matches!(&event.what, What::Atomic(atomic) if is_indirect(atomic.method))
}
