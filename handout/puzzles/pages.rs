//! Puzzle 11: the free pages of memory are kept on a lock-free stack.
//!
//! Goal (panic): have the page that B keeps handed out a second time.

use crate::prelude::*;

const END: usize = 9;

pub fn allocate(top: &AtomicUsize, next: &[AtomicUsize]) -> usize {
    loop {
        let page = top.load(SeqCst);
        let rest = next[page].load(SeqCst);
        if top.compare_exchange(page, rest, SeqCst, SeqCst).is_ok() {
            return page;
        }
    }
}

pub fn free(top: &AtomicUsize, next: &[AtomicUsize], page: usize) {
    loop {
        let rest = top.load(SeqCst);
        next[page].store(rest, SeqCst);
        if top.compare_exchange(rest, page, SeqCst, SeqCst).is_ok() {
            return;
        }
    }
}

fn main() {
    // The stack starts as 0, 1, 2. Three pages are enough for everybody.
    let top = AtomicUsize::new(0);
    let next = [AtomicUsize::new(1), AtomicUsize::new(2), AtomicUsize::new(END)];
    let allocate = || allocate(&top, &next);
    let mut kept = END;
    threads![|| println!("page {}", allocate()), || {
        let scratch = allocate();
        kept = allocate();
        free(&top, &next, scratch);
    }];
    assert!(allocate() != kept, "page {kept} has two owners");
}
