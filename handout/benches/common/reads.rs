//! Many simulated cores that all read one value.

#[path = "window.rs"]
mod window;

use kit::harness;
use kit::model::{Flag, call, now, scope, settle, work};
use std::cell::Cell;
use window::{Cost, Window};

const READERS: [usize; 7] = [1, 2, 4, 8, 16, 32, 64];
const READS: usize = 1000;
/// Cycles inside a read, and about as many between two.
const WORK: u64 = 1000;

/// Makes one read, and shows its argument the value meanwhile.
pub type Read<'a> = &'a mut dyn FnMut(&dyn Fn(&u64));
/// Sets a thread up to read `S`, and passes on its way of doing so.
pub type Reader<S> = fn(&S, &dyn Fn(Read<'_>));

/// Draws a way to share a value.
pub fn draw<S>(new: fn() -> S, reader: Reader<S>) {
    let costs = READERS.map(|readers| (readers, share(readers, new, reader)));
    let points = |figure: fn(Cost) -> f64| costs.map(|(count, cost)| (count, figure(cost))).into();
    let method = format!("Each reader works {WORK} cycles in a read, and as many outside.");
    harness::draw("time", &method, points(|cost| cost.cycles));
    harness::draw("transfers", &method, points(|cost| cost.transfers));
}

/// What a read costs its own thread, apart from the work inside it.
fn share<S>(readers: usize, new: fn() -> S, reader: Reader<S>) -> Cost {
    let (reads, cycles) = (&Cell::new(0), &Cell::new(0));
    let cost = Window::measure(2 * readers, READS, &|window| {
        let (subject, start) = (&*Box::new(new()), &Flag::default());
        let run = |core: usize, read: Read<'_>| {
            start.wait();
            while window.wants_more() {
                work(window.about(WORK, core));
                let began = now();
                call("read", || read(&|_| work(WORK)));
                // Reads that end after the window count too, or a starved reader would not.
                if window.count() {
                    reads.update(|reads| reads + 1);
                    cycles.update(|cycles| cycles + now() - began - WORK);
                }
            }
        };
        scope(|scope| {
            for core in 0..readers {
                scope.spawn(move || reader(subject, &|read| run(core, read)));
            }
            settle();
            start.set();
        });
    });
    Cost { cycles: cycles.get() as f64 / f64::from(reads.get()), ..cost }
}
