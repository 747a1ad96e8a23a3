//! The payload that checks put in a part.

use super::machine::ObjectKind;
use super::runtime::with;
use super::sys::Tag;

/// A number whose every use is checked for a race, and which must be dropped exactly once.
#[derive(Debug)]
pub struct Value {
    tag: Tag,
    number: u64,
}

impl Value {
    /// Makes a value, which counts as writing it.
    pub fn new(number: u64) -> Self {
        Self { tag: Tag::new(ObjectKind::Value, None, 0), number }
    }

    /// Reads the number.
    pub fn get(&self) -> u64 {
        self.tag.read(None);
        self.number
    }

    /// Writes the number.
    pub fn set(&mut self, number: u64) {
        self.tag.write(None);
        self.number = number;
    }

    /// Adds one.
    pub fn bump(&mut self) {
        self.set(self.number.wrapping_add(1));
    }

    /// Returns a function that says whether this value has been dropped, wherever it has moved.
    pub fn witness(&self) -> impl Fn() -> bool + use<> {
        let tag = self.tag.get();
        move || with(|machine| machine.is_dropped(tag))
    }
}
