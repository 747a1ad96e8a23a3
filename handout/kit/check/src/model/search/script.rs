//! The decisions of one execution, in a form that still makes sense when some are taken out.

use crate::model::machine::{Offer, Unusual};

/// A stretch of one thread's life: an item of [`each`](crate::model::each), or what lies between two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stretch {
    pub thread: usize,
    pub number: u32,
}

/// An [`Offer`] of an unusual step, by its place in a thread's life.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct OfferId {
    pub stretch: Stretch,
    /// Which of the stretch's picks it came after, and which of the offers since then it was.
    pick: u32,
    number: u32,
    pub kind: Unusual,
}

/// All that it takes to run an execution again.
#[derive(Clone, Default)]
pub struct Script {
    /// The thread that was picked each time.
    pub picks: Vec<Stretch>,
    /// The offers that were taken.
    pub unusual: Vec<OfferId>,
    /// The items that ran, and those that were left out.
    pub items: Vec<Stretch>,
    pub skipped: Vec<Stretch>,
}

impl Script {
    /// How many stale loads and spurious events it has.
    pub fn stale_or_spurious(&self) -> usize {
        self.unusual.iter().filter(|id| id.kind != Unusual::Sleeper).count()
    }

    /// Leaves out the next `count` picks of the thread that had this `offer`.
    pub fn drop_picks_after(&mut self, offer: OfferId, count: usize) {
        let (dropped, mut seen) = (offer.pick as usize..offer.pick as usize + count, 0);
        self.picks.retain(|&pick| {
            seen += usize::from(pick == offer.stretch);
            pick != offer.stretch || !dropped.contains(&(seen - 1))
        });
    }

    /// This script, with `items` left out.
    pub fn without(&self, items: &[Stretch]) -> Self {
        let mut script = self.clone();
        script.picks.retain(|pick| !items.contains(pick));
        script.unusual.retain(|id| !items.contains(&id.stretch));
        script.skipped.extend(items);
        script
    }
}

/// Writes a script as an execution goes along.
#[derive(Default)]
pub struct Recorder {
    pub script: Script,
    places: Vec<Place>,
}

/// How far a thread has got.
#[derive(Clone, Copy, Default)]
struct Place {
    stretch: u32,
    pick: u32,
    /// For each kind of unusual step, the offers since then.
    offers: [u32; 3],
}

impl Recorder {
    pub fn restart(&mut self) {
        let Script { picks, unusual, items, skipped } = &mut self.script;
        picks.clear();
        unusual.clear();
        items.clear();
        skipped.clear();
        self.places.clear();
    }

    #[inline]
    fn place(&mut self, thread: usize) -> &mut Place {
        if self.places.len() <= thread {
            self.places.resize(thread + 1, Place::default());
        }
        &mut self.places[thread]
    }

    /// Notes that `thread` has been picked.
    #[inline]
    pub fn pick(&mut self, thread: usize) {
        let place = self.place(thread);
        (place.pick, place.offers) = (place.pick + 1, [0; 3]);
        let number = place.stretch;
        self.script.picks.push(Stretch { thread, number });
    }

    /// Names the offer that is being made.
    pub fn identify(&mut self, Offer { thread, kind, .. }: Offer) -> OfferId {
        let place = self.place(thread);
        place.offers[kind as usize] += 1;
        let stretch = Stretch { thread, number: place.stretch };
        OfferId { stretch, pick: place.pick, number: place.offers[kind as usize], kind }
    }

    /// Moves `thread` on to its next stretch. If that `is_item`, says whether to run it.
    pub fn advance(&mut self, thread: usize, is_item: bool, to_skip: &[Stretch]) -> bool {
        let place = self.place(thread);
        *place = Place { stretch: place.stretch + 1, ..Place::default() };
        let stretch = Stretch { thread, number: place.stretch };
        let runs = !to_skip.contains(&stretch);
        let list = if runs { &mut self.script.items } else { &mut self.script.skipped };
        list.extend(is_item.then_some(stretch));
        runs
    }
}
