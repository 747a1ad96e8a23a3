//! The orderings to use in place of those that the part's source has.

use std::cell::{Cell, RefCell};
use std::panic::Location;
use std::sync::atomic::Ordering;
use synclab_verdict::{Operand, Replacement, Role};

thread_local! {
    /// Whether there is a table at all. Every atomic operation asks, and a grade has none.
    static IN_FORCE: Cell<bool> = const { Cell::new(false) };
    static TABLE: RefCell<Vec<Replacement>> = RefCell::default();
    /// In order.
    static SEEN: RefCell<Vec<Operand>> = RefCell::default();
}

/// Puts `table` in force, and returns the one that was.
pub fn replace(table: Option<Vec<Replacement>>) -> Option<Vec<Replacement>> {
    let was_in_force = IN_FORCE.replace(table.is_some());
    Some(TABLE.replace(table.unwrap_or_default())).filter(|_| was_in_force)
}

pub fn in_force() -> Option<Vec<Replacement>> {
    are_replaced().then(|| TABLE.with_borrow(Vec::clone))
}

#[inline]
pub fn are_replaced() -> bool {
    IN_FORCE.get()
}

/// The ordering for an operation at `site`, where the source says `written`.
pub fn look_up(site: &Location<'_>, role: Role, written: Ordering) -> Ordering {
    let (line, column) = (site.line(), site.column());
    let operand = Operand { line, column, role, written: written.into() };
    if let Err(place) = SEEN.with_borrow(|seen| seen.binary_search(&operand)) {
        if super::site(site).is_none() {
            return written;
        }
        SEEN.with_borrow_mut(|seen| seen.insert(place, operand));
    }
    let entry = TABLE.with_borrow(|table| table.iter().find(|it| it.0 == operand).copied());
    entry.map_or(written, |(_, strength)| strength.into())
}

/// The operands that the part has used while a table was in force.
pub fn seen() -> Vec<Operand> {
    SEEN.with_borrow(Vec::clone)
}
