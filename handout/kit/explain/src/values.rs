//! Shows a word's bits as what they stand for: a node, a count, a tag, or the part's constants.
//!
//! Nothing says how a part packs its words, so each layout is inferred from all the values that the
//! execution has. Bits that fit none are shown as a number.

use super::source::{self, Constant};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use synclab_machine::machine::{Atomic, Event, Format, Id, Machine, Method, What, name};

/// Something that a pointer or an index leads to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node {
    noun: &'static str,
    /// Its index in an arena, or a name such as `B1`.
    label: String,
    is_in_arena: bool,
}

impl Node {
    fn in_arena(index: u64) -> Self {
        Self { noun: "node", label: index.to_string(), is_in_arena: true }
    }

    /// As in `B1.next`. An index alone would read as a number.
    pub fn field(&self, field: &str) -> String {
        format!("{}{}.{field}", if self.is_in_arena { self.noun } else { "" }, self.label)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.noun, self.label)
    }
}

/// A word's value, in pieces.
#[derive(Default)]
pub struct Value {
    pub node: Option<Node>,
    /// What is shown if it leads to no node: `null`, or a number.
    pub text: String,
    pub tag: u64,
    pub count: Option<u64>,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.node.as_ref().map_or(self.text.clone(), Node::to_string);
        if self.tag != 0 {
            text += &format!(" + tag {}", self.tag);
        }
        match self.count {
            Some(count) => write!(f, "({text}, count {count})"),
            None => f.write_str(&text),
        }
    }
}

/// Where in a word the way to a node lies. The other bits are a count.
#[derive(Clone, Copy, PartialEq)]
struct Layout {
    lowest: u32,
    width: u32,
    holds: Holds,
}

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// An address, without this many of its low bits.
    Address(u32),
    /// An arena's index plus `first`, or `none`.
    Index { first: u64, none: u64 },
}

impl Layout {
    const PLAIN: Self = Self { lowest: 0, width: 48, holds: Holds::Address(0) };

    /// The address or the index, and the count.
    fn split(self, bits: u64) -> (u64, u64) {
        let (low, rest) = (bits & ones(self.lowest), bits >> self.lowest);
        let count = rest >> self.width << self.lowest | low;
        let dropped = if let Holds::Address(dropped) = self.holds { dropped } else { 0 };
        ((rest & ones(self.width)) << dropped, count)
    }

    /// Addresses have 47 or 48 bits. A part may move them either way, to make room for a count.
    fn of_addresses() -> impl Iterator<Item = Self> {
        [48, 47].into_iter().flat_map(|bits| {
            let down = (0..=12).map(move |by| (0, by));
            down.chain((1..=64 - bits).map(|by| (by, 0))).map(move |(lowest, dropped)| Self {
                lowest,
                width: bits - dropped,
                holds: Holds::Address(dropped),
            })
        })
    }
}

fn ones(bits: u32) -> u64 {
    (1 << bits) - 1
}

/// What the execution shows of one word.
struct Word {
    format: Format,
    layout: Option<Layout>,
    /// Whether any word with its name has a count.
    is_counted: bool,
    is_a_counter: bool,
    /// Its name, and the lines that use it. Words that have one of those in common are of a kind.
    field: Option<String>,
    spots: BTreeSet<source::Spot>,
    values: BTreeSet<u64>,
    constants: Vec<Constant>,
}

pub struct Values<'a> {
    machine: &'a Machine,
    words: BTreeMap<Id, Word>,
    tag_bits: u64,
    /// What lies at each address that some word held.
    nodes: BTreeMap<usize, Node>,
    /// The arenas' nodes, by where they end: where each begins, and its index.
    arena: BTreeMap<usize, (usize, u32)>,
}

impl<'a> Values<'a> {
    /// `fields` are the words' names.
    pub fn new(machine: &'a Machine, events: &[&Event], fields: &BTreeMap<Id, String>) -> Self {
        let (words, nodes) = Default::default();
        let arena = machine.arena_nodes.iter().map(|(it, index)| (it.end, (it.start, *index)));
        let (arena, tag_bits) = (arena.collect(), source::tag_bits());
        let mut this = Self { machine, words, tag_bits, nodes, arena };
        for event in events {
            let What::Atomic(atomic) = &event.what else { continue };
            let word = this.words.entry(atomic.id).or_insert_with(|| Word {
                format: atomic.format,
                layout: None,
                is_counted: false,
                is_a_counter: false,
                field: fields.get(&atomic.id).cloned(),
                spots: BTreeSet::new(),
                values: BTreeSet::new(),
                constants: Vec::new(),
            });
            // A futex's hidden look at a word may be the first step on it.
            if atomic.format.is_visible() {
                word.format = atomic.format;
                word.values.extend(values(atomic).chain([machine.newest(atomic.id)]));
                word.is_a_counter |= matches!(atomic.method, Method::Fetch(_));
                word.spots.extend(event.site.and_then(source::spot));
            }
        }
        this.find_addresses();
        this.find_indices();
        this.find_constants();
        this.name_nodes();
        this
    }

    fn find_addresses(&mut self) {
        // For each name, one word that has pointed somewhere.
        let mut kinds = BTreeMap::new();
        for (&id, word) in &mut self.words {
            let large = || word.values.range(1 << 32..).take(16);
            let hits = |it: &Layout| {
                large().filter(|&&bits| self.machine.is_memory(it.split(bits).0 as usize)).count()
            };
            let best = match hits(&Layout::PLAIN) == large().count() {
                true => Some(Layout::PLAIN),
                false => Layout::of_addresses().min_by_key(|it| Reverse(hits(it))),
            };
            let otherwise = (word.format == Format::Pointer).then_some(Layout::PLAIN);
            word.layout = best.filter(|it| hits(it) > 0).or(otherwise);
            if word.layout.is_some() {
                kinds.entry(word.field.clone()).or_insert(id);
            }
        }
        // A word that was only ever null has the layout of others of its kind.
        let layout = |word: &Word| {
            let is_null = |layout: &Layout| word.values.iter().all(|&it| layout.split(it).0 < 8);
            let alike = kinds.values().map(|id| &self.words[id]).filter(|it| word.is_like(it));
            word.layout.or_else(|| alike.filter_map(|it| it.layout).find(is_null))
        };
        let layouts = Vec::from_iter(self.words.values().map(layout));
        let mut counted = BTreeSet::new();
        for (word, layout) in self.words.values_mut().zip(layouts) {
            word.layout = layout;
            let has_a_count = |it: Layout| word.values.iter().any(|&bits| it.split(bits).1 != 0);
            if layout.is_some_and(|it| it != Layout::PLAIN || has_a_count(it)) {
                counted.insert(word.field.clone());
            }
        }
        self.words.values_mut().for_each(|it| it.is_counted = counted.contains(&it.field));
    }

    /// Finds the piece of the remaining wide words that always holds an index into the arena.
    fn find_indices(&mut self) {
        let (machine, length) = (self.machine, self.machine.arena_nodes.len() as u64);
        let is_wide = |it: &Word| {
            it.format == Format::Unsigned(64) && it.layout.is_none() && !it.is_a_counter
        };
        let node_of = |id: Id| self.arena_index(machine.address_of(id));
        let wide = Vec::from_iter(self.words.iter().filter(|it| length > 0 && is_wide(it.1)));
        let cuts = source::shifts().into_iter().filter(|cut| (16..=48).contains(cut));
        let pieces =
            cuts.chain([32]).flat_map(|cut| [(0, cut as u32), (cut as u32, 64 - cut as u32)]);
        let rate = |(lowest, width)| {
            let piece = |bits: &u64| bits >> lowest & ones(width);
            let pieces = || {
                wide.iter().flat_map(|(id, word)| word.values.iter().map(|it| (**id, piece(it))))
            };
            let has_all_ones = pieces().any(|(_, it)| it == ones(width));
            // Otherwise the last node's link shows that 0 leads nowhere. Then either the first node
            // is never used, or the indices count from 1.
            let has_zero =
                !has_all_ones && pieces().any(|(id, it)| it == 0 && node_of(id).is_some());
            let first = u64::from(has_zero && self.words.keys().any(|&id| node_of(id) == Some(0)));
            let none = if has_zero { 0 } else { ones(width) };
            // A count starts at 0, so the smallest values are indices alone.
            let is_alone = |bits: &u64| *bits != 0 && piece(bits) << lowest == *bits;
            let alone = wide.iter().filter(|(_, word)| word.values.iter().any(is_alone)).count();
            let fits = pieces().all(|(_, it)| it == none || it < length + first);
            let layout = Layout { lowest, width, holds: Holds::Index { first, none } };
            fits.then_some(((has_all_ones, alone), layout))
        };
        let rated = Vec::from_iter(pieces.filter_map(rate));
        let Some(&(best, layout)) = rated.iter().max_by_key(|it| (it.0, it.1.width)) else {
            return;
        };
        if rated.iter().all(|&(rating, other)| rating < best || other.lowest == layout.lowest) {
            for word in self.words.values_mut().filter(|word| is_wide(word)) {
                (word.layout, word.is_counted) = (Some(layout), true);
            }
        }
    }

    /// Gives each word the constants that are used on it, or on another with its name.
    fn find_constants(&mut self) {
        let mut kinds = BTreeMap::<_, Vec<&mut Word>>::new();
        for word in self.words.values_mut().filter(|it| it.layout.is_none() && it.field.is_some()) {
            kinds.entry(word.field.clone()).or_default().push(word);
        }
        for words in kinds.into_values() {
            let spots = BTreeSet::from_iter(words.iter().flat_map(|word| word.spots.clone()));
            let mut constants = Vec::from_iter(spots.into_iter().flat_map(source::constants_at));
            constants.extend(source::large_units(words[0].format));
            constants.sort_by_key(|it| Reverse((it.value, it.name, it.is_a_unit)));
            constants.dedup_by_key(|it| it.name);
            words.into_iter().for_each(|word| word.constants.clone_from(&constants));
        }
    }

    /// `node B1` is the first pointer that B brought up.
    fn name_nodes(&mut self) {
        // If the nodes are in an arena, this is something else.
        let noun = if self.machine.arena_nodes.is_empty() { "node" } else { "box" };
        let mut counts = vec![0; self.machine.threads.len()];
        for event in &self.machine.events {
            let What::Atomic(atomic) = &event.what else { continue };
            for bits in values(atomic) {
                let Some(address) = self.address(&self.words[&atomic.id], bits) else { continue };
                self.nodes.entry(address).or_insert_with(|| {
                    counts[event.thread] += 1;
                    let label = format!("{}{}", name(event.thread), counts[event.thread]);
                    Node { noun, label, is_in_arena: false }
                });
            }
        }
    }

    /// Where `bits` point, if they are a pointer.
    fn address(&self, word: &Word, bits: u64) -> Option<usize> {
        let layout = word.layout.filter(|it| matches!(it.holds, Holds::Address(_)))?;
        let address = layout.split(bits).0;
        let untagged = [self.tag_bits, 7].map(|tags| (address & !tags) as usize);
        // What is not aligned for a large tag has none.
        let has_room = self.machine.is_inside(address as usize, untagged[0]);
        (address >= 1 << 16).then_some(untagged[usize::from(!has_room)])
    }

    fn arena_index(&self, address: usize) -> Option<u32> {
        let (_, &(start, index)) = self.arena.range(address.saturating_add(1)..).next()?;
        (start <= address).then_some(index)
    }

    /// The node that holds the memory at `address`.
    pub fn owner(&self, address: usize) -> Option<Node> {
        self.arena_index(address).map(|index| Node::in_arena(index.into())).or_else(|| {
            let (&start, node) = self.nodes.range(..=address).next_back()?;
            self.machine.is_inside(address, start).then(|| node.clone())
        })
    }

    /// `bits`, as a value of word `id`.
    pub fn show(&self, id: Id, bits: u64) -> Value {
        let plain = |text| Value { text, ..Value::default() };
        let Some(word) = self.words.get(&id) else { return plain(number(bits)) };
        let Some(layout) = word.layout else {
            return plain(
                in_constants(bits, &word.constants).unwrap_or_else(|| scalar(word.format, bits)),
            );
        };
        let (link, count) = layout.split(bits);
        let (node, text, tag) = match (layout.holds, self.address(word, bits)) {
            (Holds::Index { none, .. }, _) if link == none => (None, "none", 0),
            (Holds::Index { first, .. }, _) => (Some(Node::in_arena(link - first)), "", 0),
            (_, Some(address)) if self.nodes.contains_key(&address) => {
                (self.nodes.get(&address).cloned(), "", link - address as u64)
            }
            (_, Some(address)) => (None, "a node", link - address as u64),
            (_, None) => (None, "null", link),
        };
        Value { node, text: text.to_owned(), tag, count: word.is_counted.then_some(count) }
    }
}

impl Word {
    fn is_like(&self, other: &Self) -> bool {
        let is_related = self.field.is_some() && self.field == other.field
            || !self.spots.is_disjoint(&other.spots)
            || self.values.last() >= Some(&(1 << 32));
        self.format == other.format && is_related
    }
}

fn values(atomic: &Atomic) -> impl Iterator<Item = u64> {
    [atomic.read.map(|read| read.0), atomic.wrote.map(|wrote| wrote.0)].into_iter().flatten()
}

/// `bits` as one of the `constants`, or as a sum of those that are single bits. The largest is first.
fn in_constants(mut bits: u64, constants: &[Constant]) -> Option<String> {
    match Vec::from_iter(constants.iter().filter(|it| it.value == bits))[..] {
        [only] => return Some(only.name.to_owned()),
        [] if !is_near_the_top(bits) => {}
        _ => return None,
    }
    let mut terms = Vec::new();
    for constant in constants.iter().filter(|it| it.value.is_power_of_two()) {
        let count = if constant.is_a_unit { bits } else { bits & constant.value } / constant.value;
        match count {
            1 => terms.push(constant.name.to_owned()),
            2..4096 => terms.push(format!("{count}·{}", constant.name)),
            _ => continue,
        }
        bits -= count * constant.value;
    }
    let rest = (bits != 0).then(|| number(bits));
    // A large remainder shows that these are not the word's fields.
    (!terms.is_empty() && bits < 1 << 16)
        .then(|| Vec::from_iter(terms.into_iter().chain(rest)).join(" + "))
}

/// A `bool` or an integer.
pub fn scalar(format: Format, bits: u64) -> String {
    match format {
        Format::Bool => (bits != 0).to_string(),
        Format::Signed(width) => (bits.cast_signed() << (64 - width) >> (64 - width)).to_string(),
        _ => number(bits),
    }
}

fn is_near_the_top(bits: u64) -> bool {
    [ones(32), u64::MAX].contains(&(bits | 255))
}

/// A large number is most likely made of fields, which hexadecimal keeps apart.
fn number(bits: u64) -> String {
    let (kind, width) = if bits >> 32 == 0 { ("u32", 32) } else { ("u64", 64) };
    match !bits & 255 {
        _ if bits < 1 << 16 => bits.to_string(),
        0 if is_near_the_top(bits) => format!("{kind}::MAX"),
        below if is_near_the_top(bits) => format!("{kind}::MAX - {below}"),
        _ => {
            let groups =
                (0..width / 16).rev().map(|group| format!("{:04x}", bits >> (16 * group) & 0xffff));
            format!("0x{}", Vec::from_iter(groups).join("_"))
        }
    }
}
