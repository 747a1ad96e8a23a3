//! Linearizability: could these overlapping calls have happened one at a time?

use std::cell::RefCell;
use std::cmp::Ordering;
use synclab_machine::number_map::NumberMap;

/// An object as one thread would see it.
pub trait Sequential: Clone + Ord {
    /// A call, together with its answer.
    type Call: Copy;

    /// Makes the call, and says whether it gives that answer.
    fn allows(&mut self, call: Self::Call) -> bool;
}

/// The calls that have returned so far.
pub struct History<S: Sequential> {
    calls: RefCell<Vec<S::Call>>,
    /// For each, how many calls had returned when it began.
    beginnings: RefCell<Vec<usize>>,
}

impl<S: Sequential> Default for History<S> {
    fn default() -> Self {
        Self { calls: RefCell::default(), beginnings: RefCell::default() }
    }
}

impl<S: Sequential> History<S> {
    /// Runs `call` and records what it reports.
    pub fn record(&self, call: impl FnOnce() -> S::Call) -> S::Call {
        let began = self.calls.borrow().len();
        let call = call();
        self.calls.borrow_mut().push(call);
        self.beginnings.borrow_mut().push(began);
        call
    }

    /// Always `false`: [`is_linearizable`](Self::is_linearizable) takes any number of calls.
    #[deprecated = "no history is too long"]
    pub fn is_too_long(&self) -> bool {
        false
    }

    /// Whether some order explains every answer, with no call ahead of one that had returned before
    /// it began.
    pub fn is_linearizable(&self, start: S) -> bool {
        let (calls, beginnings) = (self.calls.borrow(), self.beginnings.borrow());
        crate::model::unwatched(|| {
            let states = RefCell::new(vec![start.clone()]);
            let after = |state: usize, call: usize| {
                let mut states = states.borrow_mut();
                let mut next = states[state].clone();
                next.allows(calls[call]).then(|| {
                    states.push(next);
                    states.len() - 1
                })
            };
            has_an_order(&beginnings, &after, &|a, b| states.borrow()[a].cmp(&states.borrow()[b]))
        })
    }
}

/// The search behind [`History::is_linearizable`], which knows calls and states by their numbers.
/// It starts in state 0. `after` gives the state that a call leads to, if the call is allowed.
fn has_an_order(
    beginnings: &[usize],
    after: &dyn Fn(usize, usize) -> Option<usize>,
    compare: &dyn Fn(usize, usize) -> Ordering,
) -> bool {
    // Calls are in the order of their returns. From each on, the earliest beginning.
    let mut earliest = beginnings.to_vec();
    (1..earliest.len()).rev().for_each(|at| earliest[at - 1] = earliest[at - 1].min(earliest[at]));

    let mut tried = NumberMap::<Placed, Vec<usize>>::default();
    let mut pending = vec![(Placed::default(), 0)];
    while let Some((placed, state)) = pending.pop() {
        crate::harness::beat();
        if placed.first == beginnings.len() {
            return true;
        }
        // Any call that began before the first one left returned may come next.
        let end = earliest.partition_point(|&began| began <= placed.first);
        for call in (placed.first..end).rev() {
            if beginnings[call] > placed.first || placed.later.contains(&call) {
                continue;
            }
            let Some(state) = after(state, call) else { continue };
            let placed = placed.with(call);
            let states = tried.entry(placed.clone()).or_default();
            if let Err(at) = states.binary_search_by(|&other| compare(other, state)) {
                states.insert(at, state);
                pending.push((placed, state));
            }
        }
    }
    false
}

/// `items` by rising `key`, and otherwise in their own order. Unlike `std`'s sorts, it adds next to
/// nothing to the time that a check takes to compile.
pub fn sorted<T>(items: &[T], key: impl Fn(&T) -> u64) -> impl Iterator<Item = &T> {
    rank(items.len(), &|index| key(&items[index])).into_iter().map(|index| &items[index])
}

fn rank(count: usize, key: &dyn Fn(usize) -> u64) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..count);
    indices.sort_by_key(|&index| key(index));
    indices
}

/// The calls that have been given a place in the order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Placed {
    /// The first that has not.
    first: usize,
    /// Those after it that have, by rising index.
    later: Vec<usize>,
}

impl Placed {
    fn with(&self, index: usize) -> Self {
        let Self { mut first, mut later } = self.clone();
        later.insert(later.partition_point(|&other| other < index), index);
        while later.first() == Some(&first) {
            later.remove(0);
            first += 1;
        }
        Self { first, later }
    }
}
