//! The designs that are whole files, so that they are compiled, formatted and linted.

#![allow(dead_code, reason = "only the grader calls them")]

mod condvar {
    mod batches;
    mod bells;
    mod queue;
    mod sequence;
    mod tickets;
}

mod counter {
    mod headroom;
    mod lecture;
    mod update;
}

mod deadlock {
    mod monitor;
    mod parity;
}

mod mcs {
    mod clh;
    mod guarded;
    mod hemlock;
    mod lecture;
    mod stack;
    mod ticket;
}

mod mutex {
    mod barging;
    mod bells;
    mod counted;
    mod futex;
    mod lecture;
    mod ticket;
}

mod priority {
    mod herd;
    mod table;
}

mod queue {
    mod counted;
    mod epoch;
    mod hazard;
}

mod rcu {
    mod counters;
    mod hazard;
    mod lecture;
    mod odd_even;
    mod phases;
}

mod rwlock {
    mod door;
    mod fifo;
    mod lecture;
    mod monitor;
    mod phase_fair;
    mod semaphores;
    mod tickets;
}

mod spinlock {
    mod add_undo;
    mod ticket;
    mod ttas;
    mod turnstile;
}
