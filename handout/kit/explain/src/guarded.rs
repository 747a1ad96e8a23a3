//! Reads how the part changed the state that its stand-in locks guard.
//!
//! The machine has seen which bytes were written, and from where. The text there names the field.
//! Values are given only for a number that was written whole, and otherwise the statement is quoted.

use super::source::{self, Spot, Statement};
use super::values::scalar;
use std::collections::BTreeMap;
use synclab_machine::harness::code::{self, Author};
use synclab_machine::machine::{Format, Id, Machine, Write};

/// What one statement did.
pub struct Change<'a> {
    /// The last of its writes.
    pub write: &'a Write,
    pub line: u32,
    /// The lock in whose value it lies.
    pub lock: Option<Id>,
    /// The field's name. `None` stands for all of the lock's value.
    pub field: Option<String>,
    /// The value before and after, if the field is a number or a `bool`.
    pub values: Option<[String; 2]>,
    pub statement: String,
}

/// The changes, in order. Only a detailed run has any.
pub fn changes(machine: &Machine) -> Vec<Change<'_>> {
    let located = machine.guarded.shared_writes().filter_map(|write| {
        let spot = *source::calls(&write.chain).first()?;
        (code::author(&write.chain) == Author::Part(Some(spot.line))).then_some((spot, write))
    });
    let located = Vec::from_iter(located);
    let key = |&(spot, write): &(Spot, &Write)| (spot, write.thread, write.tick);
    let statements = located.chunk_by(|a, b| key(a) == key(b));
    let mut changes = Vec::from_iter(statements.filter_map(|writes| change(machine, writes)));
    name_once(&mut changes);
    changes
}

/// Gives each number in a lock's value the fullest of the names by which it was written.
fn name_once(changes: &mut [Change<'_>]) {
    let mut numbers = BTreeMap::<_, Vec<&mut Change>>::new();
    for change in changes.iter_mut().filter(|it| it.lock.is_some() && it.values.is_some()) {
        numbers.entry((change.lock, change.write.address)).or_default().push(change);
    }
    for changes in numbers.into_values() {
        let names = changes.iter().map(|it| it.field.clone());
        let fullest = names.max_by_key(|it| it.as_ref().map_or(usize::MAX, String::len)).flatten();
        changes.into_iter().for_each(|it| it.field.clone_from(&fullest));
    }
}

fn change<'a>(machine: &Machine, writes: &[(Spot, &'a Write)]) -> Option<Change<'a>> {
    let (&(spot, first), &(_, last)) = (writes.first()?, writes.last()?);
    let Statement { place, text, counts } = source::statement(spot)?;
    let &Write { address, size, .. } = first;
    let lock = machine.guarded.lock_at(address);
    let is_whole = lock.is_some_and(|(_, bytes)| bytes.len() == size) && !place.is_a_field;
    let is_one_word = writes.iter().all(|(_, it)| (it.address, it.size) == (address, size));
    let values = first.old.zip(last.new).filter(|_| is_one_word).and_then(|(old, new)| {
        let declared = source::number_type(place.name)
            .filter(|it| place.is_a_field && it.size() == Some(size));
        // With its top bit clear, a number reads the same whether or not it has a sign.
        let is_small = (old | new) >> (8 * size - 1) == 0;
        let format = declared.or((counts && is_small).then_some(Format::Unsigned(64)))?;
        Some([old, new].map(|bits| scalar(format, bits)))
    });
    writes.iter().any(|(_, it)| it.may_change()).then(|| Change {
        write: last,
        line: spot.line,
        lock: lock.map(|(id, _)| id),
        field: (!is_whole).then(|| place.path()),
        values,
        statement: text,
    })
}
