//! What ties an object in the part's memory to its record in the machine.

use crate::machine::{self, Caller, Id, Machine, ObjectKind, Operation, Pace};
use crate::runtime::{self, attempt};
use std::ptr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// An object's identity. It moves with the object, and ends the object's life when it drops.
///
/// One real thread runs the whole model; the atomic is only there to be `Sync`.
#[derive(Debug)]
pub struct Tag(AtomicU64);

impl Tag {
    pub fn new(kind: ObjectKind, site: Option<Caller>, value: u64) -> Self {
        Self(attempt(|machine| machine.create(kind, site, value)).into())
    }

    #[inline]
    fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }

    #[inline]
    fn locate(&self, machine: &mut Machine, site: Option<Caller>) -> machine::Result<Id> {
        machine.locate(self.0.load(Relaxed), self.address(), site)
    }

    /// Zeroed memory is a valid atomic or cell, which gets its identity on first use.
    #[inline]
    pub fn adopt_if_zeroed(&self, kind: ObjectKind) {
        if self.0.load(Relaxed) == 0 {
            self.0.store(runtime::with(|machine| machine.create_timeless(kind, 0).1), Relaxed);
        }
    }

    pub fn read(&self, site: Option<Caller>) {
        attempt(|machine| self.locate(machine, site).and_then(|id| machine.read(id, site)));
    }

    pub fn write(&self, site: Option<Caller>) {
        attempt(|machine| self.locate(machine, site).and_then(|id| machine.write(id, site)));
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

impl Drop for Tag {
    fn drop(&mut self) {
        if self.get() != 0 && runtime::is_running() {
            attempt(|machine| machine.destroy(self.get(), self.address()));
        }
    }
}

/// An atomic word of any type.
#[derive(Debug)]
#[repr(C)]
pub struct AtomicWord {
    tag: Tag,
    /// A copy of the newest value, for `get_mut` to point at.
    bits: AtomicU64,
}

const _: () = assert!(size_of::<AtomicWord>() == machine::ATOMIC_BYTES);

impl AtomicWord {
    pub fn new(kind: ObjectKind, site: Option<Caller>, bits: u64) -> Self {
        Self { tag: Tag::new(kind, site, bits), bits: bits.into() }
    }

    #[inline(always)]
    fn locate(&self, machine: &mut Machine, site: Option<Caller>) -> machine::Result<Id> {
        let id = machine.locate_word(self.tag.get(), self.tag.address(), site)?;
        if machine.newest(id) != self.bits.load(Relaxed) {
            machine.overwrite(id, self.bits.load(Relaxed));
        }
        Ok(id)
    }

    pub fn id(&self) -> Id {
        attempt(|machine| self.locate(machine, None))
    }

    /// Tells a detailed run that this is a lock, whose value has `size` bytes at `address`.
    pub fn guards(&self, address: usize, size: usize) {
        runtime::with(|machine| {
            if let Some(id) = machine.find(self.tag.get()).filter(|_| machine.settings.detailed) {
                machine.guarded.values.insert(id, address..address + size);
            }
        });
    }

    /// Makes this one of the part's atomics, with `size` bytes on a real machine.
    pub fn set_size(&self, size: usize) {
        runtime::with(|machine| machine.set_size(self.tag.get(), size));
    }

    /// [`of_size`](Self::of_size), outside a step.
    pub fn checked(&self, size: usize, site: Caller) -> &Self {
        attempt(|machine| self.of_size(machine, size, site))
    }

    /// The word that the part means, if it takes this for an atomic of `size` bytes. It may have
    /// come here by a cast, and a cast to another size ends the execution.
    #[inline(always)]
    fn of_size(&self, machine: &mut Machine, size: usize, site: Caller) -> machine::Result<&Self> {
        let address = machine.atomic_at(self.tag.get(), self.tag.address(), size, site)?;
        // SAFETY: this is `self`, or else a live word whose value `self` points at. That pointer
        // came from `as_ptr`, and so covers the whole word.
        let word = unsafe { &*ptr::from_ref(self).with_addr(address) };
        if word.tag.get() == 0 {
            word.tag.0.store(machine.create_timeless(ObjectKind::Atomic, 0).1, Relaxed);
            machine.set_size(word.tag.get(), size);
        }
        Ok(word)
    }

    /// Runs `op` as one step, and returns the value read and whether it wrote.
    pub fn run(&self, op: &Operation<'_>) -> (u64, bool) {
        self.step(op, true)
    }

    /// Like [`run`](Self::run). Unless there may be a `gap`, no thread runs before the caller goes on.
    pub fn step(&self, op: &Operation<'_>, gap: bool) -> (u64, bool) {
        if !op.format.is_visible() {
            self.tag.adopt_if_zeroed(ObjectKind::Atomic);
        }
        let (word, id, pace) = attempt(|machine| {
            let word = match op.format.size().zip(op.site) {
                Some((size, site)) => self.of_size(machine, size, site)?,
                None => self,
            };
            let id = word.locate(machine, op.site)?;
            let pace = machine.pace(id, op);
            if pace == Pace::Skip {
                machine.count_step(op);
            }
            Ok((word, id, pace))
        });
        if pace == Pace::Skip {
            let bits = word.bits.load(Relaxed);
            return (bits, op.update.over(bits).is_some());
        }
        runtime::prepare(id, op, pace);
        let result = attempt(|machine| {
            // Another thread may have freed the word meanwhile.
            let id = word.locate(machine, op.site)?;
            let result = machine.perform(id, op);
            word.bits.store(machine.newest(id), Relaxed);
            result
        });
        if gap {
            runtime::leave_gap(id);
        }
        result
    }

    /// The newest value, without taking a step.
    pub fn peek(&self) -> u64 {
        self.bits.load(Relaxed)
    }

    /// Checks that the caller is the word's only user.
    pub fn claim(&mut self, site: Caller) {
        self.tag.adopt_if_zeroed(ObjectKind::Atomic);
        self.tag.write(Some(site));
    }

    /// Tells the machine that the part may use the value as plain memory from now on.
    pub fn expose(&self) {
        self.tag.adopt_if_zeroed(ObjectKind::Atomic);
        let id = self.id();
        runtime::with(|machine| machine.expose(id, self.bits.as_ptr().addr()));
    }

    /// The word whose value lies at `value`. Plain memory has no room for a tag, so the machine
    /// cannot treat it as a word, and the check then reaches no verdict.
    pub fn around<T>(value: *mut T) -> *const Self {
        let bits = value.map_addr(|address| address & !(size_of::<AtomicU64>() - 1));
        if !runtime::with(|machine| machine.is_exposed(bits.addr())) {
            crate::harness::misused(
                "The model follows `from_ptr` only on a pointer that `as_ptr` gave. Keep the value \
                 in an atomic, or ask the course staff to grade this part by reading it.",
            );
        }
        bits.wrapping_byte_sub(std::mem::offset_of!(Self, bits)).cast()
    }

    /// Points at the low bytes of the value, as a `T`.
    pub fn as_ptr<T>(&self) -> *mut T {
        let offset = if cfg!(target_endian = "big") { 8 - size_of::<T>() } else { 0 };
        // The pointer covers the tag too, so that `around` can find its way back.
        let word = ptr::from_ref(self).cast_mut();
        word.wrapping_byte_add(std::mem::offset_of!(Self, bits) + offset).cast()
    }
}
