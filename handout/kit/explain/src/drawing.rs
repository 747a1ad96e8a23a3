//! Draws memory from the trace: named words, nodes with their fields, and what points where.
//!
//! A word is drawn from the moment that it is made. But only uses tell what its bits stand for, so
//! it is left out unless the trace uses it, or the same field of another node.

use super::guarded;
use super::names::Names;
use super::story::Step;
use super::values::Node;
use std::collections::{BTreeMap, BTreeSet};
use synclab_machine::machine::{
    AccessKind, Aside, Atomic, Call, Event, Id, Machine, ObjectKind, Target, Tick, UnusualStep,
    What, name,
};
use synclab_verdict::drawing::{Drawing, Field, Frame, Shape};

/// Memory with more words and nodes than this is not drawn.
const MOST_SHAPES: usize = 200;

/// The last tick that a frame takes in, and the object to highlight in it.
type Moment = (Tick, Id);

/// Memory after each of `steps`, and after whatever its thread then does that has no row.
pub fn after_each(machine: &Machine, names: &Names<'_>, steps: &[Step<'_>]) -> Drawing {
    let moment = |(index, step): (usize, &Step<'_>)| {
        let next_row = steps[index + 1..].iter().find_map(Step::event).map(|it| it.tick);
        let Some(next_row) = next_row else {
            return (Tick::MAX, step.event().map_or(0, |it| it.object));
        };
        let Some(&Event { tick, object, .. }) = step.event() else { return (next_row - 1, 0) };
        let events = &machine.events[machine.events.partition_point(|it| it.tick <= tick)..];
        let asides = &machine.asides[machine.asides.partition_point(|it| it.0 < tick)..];
        let is_another = |it: &&Event| it.thread != step.thread || it.tick >= next_row;
        let switch = events.iter().find(is_another).map_or(tick, |it| it.tick - 1);
        let mut between = asides.iter().take_while(|it| it.0 < switch);
        (between.find(|it| matches!(it.2, Aside::Call(Some(_)))).map_or(switch, |it| it.0), object)
    };
    draw(machine, names, steps.iter().enumerate().map(moment))
}

/// Memory as it was at `tick`.
pub fn memory_at(machine: &Machine, tick: Tick) -> Drawing {
    let is_a_step = |it: &&Event| it.tick <= tick && matches!(it.what, What::Atomic(_));
    let last = machine.events.iter().rfind(is_a_step).map_or(0, |it| it.object);
    draw(machine, &Names::new(machine), [(tick, last)].into_iter())
}

enum Happening<'a> {
    /// An object is made, with this value.
    Birth(Id, u64),
    Event(&'a Event),
    /// A field that a stand-in lock guards gets a value.
    Guarded(String, String),
    /// A call begins or ends.
    Call(Option<Call>),
}

fn draw(machine: &Machine, names: &Names<'_>, moments: impl Iterator<Item = Moment>) -> Drawing {
    let births = machine.births.iter();
    let births = births.map(|(&id, it)| (it.tick, it.thread, Happening::Birth(id, it.value)));
    let events = machine.events.iter().map(|it| (it.tick, it.thread, Happening::Event(it)));
    let guarded = guarded::changes(machine).into_iter().filter_map(|it| {
        let (field, [_, new]) = (it.field?, it.values?);
        Some((it.write.tick, it.write.thread, Happening::Guarded(field, new)))
    });
    let calls = machine.asides.iter().filter_map(|&(tick, thread, aside)| match aside {
        Aside::Call(call) => Some((tick, thread, Happening::Call(call))),
        Aside::Exits => Some((tick, thread, Happening::Call(None))),
        _ => None,
    });
    let mut all = Vec::from_iter(births.chain(events).chain(guarded).chain(calls));
    all.sort_by_key(|it| it.0);

    let is_a_use = |event: &&Event| match event.what {
        What::Plain { kind, target: Target::Object(ObjectKind::Cell), .. } => {
            matches!(kind, AccessKind::Read | AccessKind::Write)
        }
        _ => matches!(event.what, What::Atomic(_)),
    };
    let used = machine.events.iter().filter(is_a_use).map(|it| it.object).collect();
    let (numbers, shapes, changed, objects, calls) = Default::default();
    let mut board = Board { machine, names, used, numbers, shapes, changed, objects, calls };
    let mut all = all.into_iter().peekable();
    let frame = |(tick, object)| {
        while let Some((_, thread, happening)) = all.next_if(|it| it.0 <= tick) {
            board.hear(thread, happening);
            if board.shapes.len() > MOST_SHAPES {
                return None;
            }
        }
        let changed = std::mem::take(&mut board.changed).into_iter();
        let redrawn = changed.map(|shape| (shape, board.shapes[shape].clone())).collect();
        Some(Frame { redrawn, used: board.objects.get(&object).copied() })
    };
    Drawing { frames: moments.map(frame).collect::<Option<_>>().unwrap_or_default() }
}

/// The drawing at one moment.
struct Board<'a> {
    machine: &'a Machine,
    names: &'a Names<'a>,
    /// The objects that some step uses.
    used: BTreeSet<Id>,
    /// Each shape's index, by the name of its node or word.
    numbers: BTreeMap<String, usize>,
    shapes: Vec<Shape>,
    /// The shapes that differ from the last frame's.
    changed: BTreeSet<usize>,
    /// The shape and the field of each object. A new one may take the place of an old one.
    objects: BTreeMap<Id, (usize, usize)>,
    /// Each thread's call, if that has an argument.
    calls: BTreeMap<usize, Option<String>>,
}

impl Board<'_> {
    fn hear(&mut self, thread: usize, happening: Happening<'_>) {
        match happening {
            Happening::Birth(id, bits) => {
                self.set(id, bits, None);
                self.fill(id, thread);
            }
            Happening::Event(event) => self.event(event),
            Happening::Guarded(name, value) => {
                let shape = self.shape(name.clone(), None);
                self.edit(shape).fields = vec![Field { name, value, target: None }];
            }
            Happening::Call(call) => {
                let text = call.and_then(|it| Some(format!("{}({})", it.name, it.argument?)));
                self.calls.insert(thread, text);
                self.forget_readers(|(reader, _)| *reader == name(thread));
            }
        }
    }

    fn event(&mut self, &Event { thread, object, ref what, .. }: &Event) {
        match *what {
            What::Atomic(ref atomic) => self.atomic(thread, atomic),
            What::Plain {
                kind: AccessKind::Write,
                target: Target::Object(ObjectKind::Cell),
                ..
            } => {
                self.set(object, 0, Some(thread));
                self.fill(object, thread);
            }
            // Nothing frees a node on a stack, but its atomics are dropped.
            What::Plain {
                kind: AccessKind::Drop,
                target: Target::Object(ObjectKind::Atomic),
                ..
            } => {
                let shape = self.objects.get(&object).map(|it| it.0);
                if let Some(shape) = shape.filter(|&it| self.shapes[it].node.is_some()) {
                    self.edit(shape).freed_by.get_or_insert(name(thread));
                }
            }
            What::Plain { kind, target: Target::Memory, address, .. } => {
                let node = self.names.values.owner(address);
                let Some(&shape) = node.and_then(|it| self.numbers.get(&it.to_string())) else {
                    return;
                };
                match kind {
                    AccessKind::Free => _ = self.edit(shape).freed_by.get_or_insert(name(thread)),
                    AccessKind::Allocate => self.edit(shape).freed_by = None,
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn atomic(&mut self, thread: usize, &Atomic { id, read, wrote, unusual, .. }: &Atomic) {
        let read = read.map(|it| it.0);
        let newest = match unusual {
            Some(UnusualStep::Stale(newest) | UnusualStep::Overwritten(newest)) => Some(newest),
            _ => wrote.map(|it| it.0).or(read),
        };
        newest.into_iter().for_each(|bits| self.set(id, bits, Some(thread)));
        if let (Some(bits), Some(word)) = (read, self.names.of(id)) {
            let reader = (name(thread), word.to_owned());
            self.forget_readers(|it| *it == reader);
            if let Some(node) = self.names.values.show(id, bits).node {
                let shape = self.node(&node);
                self.edit(shape).readers.push(reader);
            }
        }
    }

    /// Draws object `id` as its `writer` has left it, if it is one to draw. Only a word has `bits`.
    fn set(&mut self, id: Id, bits: u64, writer: Option<usize>) {
        let Some((shape, index)) = self.objects.get(&id).copied().or_else(|| self.add(id)) else {
            return;
        };
        let mut shown = self.names.values.show(self.used_like(id).unwrap_or(id), bits);
        let target = shown.node.take().map(|node| self.node(&node));
        let value = match (self.machine.kind_of(id), bits) {
            (ObjectKind::Cell, _) => {
                writer.map_or("as made".to_owned(), |it| format!("written by {}", name(it)))
            }
            (ObjectKind::Lock, 0) => "free".to_owned(),
            (ObjectKind::Lock, _) => format!("held by {}", name(bits as usize - 1)),
            _ => {
                let tag = (shown.tag != 0).then(|| format!("tag {}", shown.tag));
                let count = shown.count.map(|count| format!("count {count}"));
                let link = if target.is_some() { "●".to_owned() } else { shown.text };
                Vec::from_iter([link].into_iter().chain(tag).chain(count)).join(", ")
            }
        };
        let field = &self.shapes[shape].fields[index];
        if (&field.value, field.target) != (&value, target) {
            let field = &mut self.edit(shape).fields[index];
            (field.value, field.target) = (value, target);
        }
    }

    /// Gives object `id` a field, in its node or in a shape of its own.
    fn add(&mut self, id: Id) -> Option<(usize, usize)> {
        let kinds = [ObjectKind::Atomic, ObjectKind::Cell, ObjectKind::Lock];
        let full_name = self.names.of(id).filter(|_| kinds.contains(&self.machine.kind_of(id)))?;
        let like = self.used_like(id)?;
        let owner = |address| self.names.values.owner(address);
        let unused_in = || self.block_made_with(id).filter(|_| like != id).and_then(owner);
        let (shape, name) = match owner(self.machine.address_of(id)).or_else(unused_in) {
            // The full name also tells the elements of an array apart.
            Some(node) => {
                let name = full_name.strip_prefix(&node.field("")).or(self.names.field(id))?;
                (self.node(&node), name)
            }
            None if like == id => (self.shape(full_name.to_owned(), None), full_name),
            None => return None,
        };
        let Shape { fields, freed_by, .. } = self.edit(shape);
        *freed_by = None;
        let index = fields.iter().position(|it| it.name == name).unwrap_or_else(|| {
            fields.push(Field { name: name.to_owned(), ..Field::default() });
            fields.len() - 1
        });
        self.objects.retain(|_, place| *place != (shape, index));
        self.objects.insert(id, (shape, index));
        Some((shape, index))
    }

    /// Object `id` if some step uses it, or else another that has its field's name.
    fn used_like(&self, id: Id) -> Option<Id> {
        let is_alike = |&&other: &&Id| self.names.field(other) == self.names.field(id);
        self.used.get(&id).or_else(|| self.used.iter().find(is_alike)).copied()
    }

    /// The block that was allocated just after object `id` was made, as by `Box::new(Node { .. })`.
    /// The machine itself learns where an object lies only when it is used.
    fn block_made_with(&self, id: Id) -> Option<usize> {
        let (events, born) = (&self.machine.events, self.machine.births.get(&id)?.tick);
        let mut later = events[events.partition_point(|it| it.tick <= born)..].iter();
        let is_a_birth =
            |it: &Event| matches!(it.what, What::Plain { kind: AccessKind::Create, .. });
        match later.find(|it| !is_a_birth(it))?.what {
            What::Plain { kind: AccessKind::Allocate, address, .. } => Some(address),
            _ => None,
        }
    }

    /// Notes that `thread` puts something into the shape of object `id`.
    fn fill(&mut self, id: Id, thread: usize) {
        let call = self.calls.get(&thread).cloned().flatten();
        if let (Some(&(shape, _)), Some(_)) = (self.objects.get(&id), &call) {
            self.edit(shape).made_in = call;
        }
    }

    fn forget_readers(&mut self, is_over: impl Fn(&(String, String)) -> bool) {
        for shape in 0..self.shapes.len() {
            if self.shapes[shape].readers.iter().any(&is_over) {
                self.edit(shape).readers.retain(|it| !is_over(it));
            }
        }
    }

    fn node(&mut self, node: &Node) -> usize {
        self.shape(node.to_string(), Some(node.to_string()))
    }

    /// The index of the shape called `name`, which may be new.
    fn shape(&mut self, name: String, node: Option<String>) -> usize {
        *self.numbers.entry(name).or_insert_with(|| {
            self.changed.insert(self.shapes.len());
            self.shapes.push(Shape { node, ..Shape::default() });
            self.shapes.len() - 1
        })
    }

    fn edit(&mut self, shape: usize) -> &mut Shape {
        self.changed.insert(shape);
        &mut self.shapes[shape]
    }
}
