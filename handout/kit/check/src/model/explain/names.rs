//! Names for nodes and words, and values in a form that can be read.

use super::source;
use super::story::Step;
use crate::model::machine::{Atomic, Format, Machine, Method, name};

/// An address has this many bits. A part may keep a count above them, and a tag in the lowest three.
const ADDRESS_BITS: u32 = 48;
const NO_INDEX: u64 = u32::MAX as u64;

/// Something that a pointer or an index leads to.
pub struct Node {
    noun: &'static str,
    /// Its index in an arena, or a name such as `B1`.
    label: String,
    is_in_arena: bool,
}

impl Node {
    pub fn name(&self) -> String {
        format!("{} {}", self.noun, self.label)
    }

    /// As in `B1.next`. An index alone would read as a number.
    pub fn field(&self, field: &str) -> String {
        format!("{}{}.{field}", if self.is_in_arena { self.noun } else { "" }, self.label)
    }
}

pub struct Names<'a> {
    machine: &'a Machine,
    /// Each address that some word held, and the thread that mentioned it first.
    pointers: Vec<(usize, usize)>,
    /// If words hold an arena's index and a count: how far up the index lies, and those words' names.
    packed: Option<(u32, Vec<Option<&'static str>>)>,
}

impl<'a> Names<'a> {
    pub fn new(machine: &'a Machine, steps: &[Step<'_>]) -> Self {
        let mut names = Self { machine, pointers: Vec::new(), packed: None };
        let mut wide = Vec::new();
        for (step, atomic) in steps.iter().filter_map(|step| Some((step, step.atomic()?))) {
            for bits in values(atomic) {
                match names.address(bits, atomic.format) {
                    Some(address) if names.pointers.iter().any(|it| it.0 == address) => {}
                    Some(address) => names.pointers.push((address, step.thread)),
                    None if atomic.format == Format::Unsigned(64) => wide.push((word(step), bits)),
                    None => {}
                }
            }
        }
        let counts =
            |step: &&Step| step.atomic().is_some_and(|it| matches!(it.method, Method::Fetch(_)));
        let counters = Vec::from_iter(steps.iter().filter(counts).map(word));
        wide.retain(|(word, _)| !counters.contains(word));
        let is_index = |half: u64| half == NO_INDEX || half < machine.arena_nodes.len() as u64;
        let halves = |shift: u32| wide.iter().map(move |(_, bits)| bits >> shift & NO_INDEX);
        let evidence =
            |shift| (halves(shift).all(is_index), halves(shift).any(|it| it == NO_INDEX));
        let shift = [0, 32].into_iter().find(|&shift| evidence(shift) > evidence(32 - shift));
        let words = wide.iter().map(|&(word, _)| word);
        let shift = shift.filter(|&shift| !machine.arena_nodes.is_empty() && evidence(shift).0);
        names.packed = shift.map(|shift| (shift, words.collect()));
        names
    }

    /// The node that holds the memory at `address`.
    pub fn owner(&self, address: usize) -> Option<Node> {
        let in_arena = self.machine.arena_nodes.iter().rfind(|node| node.0.contains(&address));
        if let Some((_, index)) = in_arena {
            return Some(Node { noun: "node", label: index.to_string(), is_in_arena: true });
        }
        let pointers = self.pointers.iter().map(|&(pointer, _)| pointer);
        self.node(pointers.filter(|&pointer| self.machine.is_inside(address, pointer)).max()?)
    }

    /// `node B1` is the first pointer that B brought up.
    fn node(&self, address: usize) -> Option<Node> {
        let index = self.pointers.iter().position(|&(known, _)| known == address)?;
        let thread = self.pointers[index].1;
        let number = self.pointers[..=index].iter().filter(|&&(_, by)| by == thread).count();
        // If the nodes are in an arena, this is something else.
        let noun = if self.machine.arena_nodes.is_empty() { "node" } else { "box" };
        Some(Node { noun, label: format!("{}{number}", name(thread)), is_in_arena: false })
    }

    /// Where `bits` point, if they are a pointer.
    fn address(&self, bits: u64, format: Format) -> Option<usize> {
        let address = (bits & ((1 << ADDRESS_BITS) - 8)) as usize;
        let is_pointer = match format {
            Format::Pointer => address >= 1 << 16,
            Format::Unsigned(_) => {
                self.machine.heap_range().contains(&address) || self.machine.is_near_object(address)
            }
            _ => false,
        };
        is_pointer.then_some(address)
    }

    /// `bits`, as a value of the word that `step` uses.
    pub fn value(&self, bits: u64, step: &Step<'_>) -> String {
        let format = step.atomic().map_or(Format::Opaque, |atomic| atomic.format);
        let tags = || {
            let tags = [bits & 7, bits >> ADDRESS_BITS].into_iter().filter(|&tag| tag != 0);
            String::from_iter(tags.map(|tag| format!(" + tag {tag}")))
        };
        if let Some(address) = self.address(bits, format) {
            return self.node(address).map_or("a node".to_owned(), |node| node.name()) + &tags();
        }
        match (format, &self.packed) {
            (Format::Bool, _) => (bits != 0).to_string(),
            (Format::Signed(width), _) => {
                (bits.cast_signed() << (64 - width) >> (64 - width)).to_string()
            }
            (Format::Pointer, _) if bits << (64 - ADDRESS_BITS) >> (64 - ADDRESS_BITS) < 8 => {
                "null".to_owned() + &tags()
            }
            (Format::Unsigned(64), Some((shift, words))) if words.contains(&word(step)) => {
                let (index, count) = (bits >> shift & NO_INDEX, bits >> (32 - shift) & NO_INDEX);
                match index {
                    NO_INDEX => format!("(none, count {count})"),
                    _ => format!("(node {index}, count {count})"),
                }
            }
            _ => number(bits),
        }
    }
}

fn values(atomic: &Atomic) -> impl Iterator<Item = u64> {
    [atomic.read.map(|read| read.0), atomic.wrote.map(|wrote| wrote.0)].into_iter().flatten()
}

/// What the part calls the word that `step` uses.
pub fn word(step: &Step<'_>) -> Option<&'static str> {
    source::receiver(step.event()?.site?)
}

/// A large number as the flags or the fields that it is most likely made of.
fn number(bits: u64) -> String {
    let near = |most: u64| most.checked_sub(bits).filter(|&below| below < 256);
    let split = if bits > NO_INDEX { 32 } else { 16 };
    let (high, low) = (bits >> split, bits & ((1 << split) - 1));
    let plus_low = || if low == 0 { String::new() } else { format!(" + {}", number(low)) };
    match (near(u64::MAX).map(|it| ("u64", it)).or(near(NO_INDEX).map(|it| ("u32", it))), high) {
        (Some((kind, 0)), _) => format!("{kind}::MAX"),
        (Some((kind, below)), _) => format!("{kind}::MAX - {below}"),
        (None, 0) => bits.to_string(),
        (None, 1) => format!("2^{split}{}", plus_low()),
        (None, 2..256) => format!("{high}·2^{split}{}", plus_low()),
        (None, _) if high.count_ones() <= 3 => {
            let set = (split..64).rev().filter(|bit| bits >> bit & 1 == 1);
            Vec::from_iter(set.map(|bit| format!("2^{bit}"))).join(" + ") + &plus_low()
        }
        (None, _) => format!("{high}·2^{split}{}", plus_low()),
    }
}
