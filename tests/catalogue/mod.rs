//! The designs that are whole files, so that they are compiled, formatted and linted.

#![allow(dead_code, reason = "only the grader calls them")]

mod condvar {
    mod bells;
    mod queue;
    mod sequence;
    mod tickets;
}

mod counter {
    mod lecture;
    mod update;
}

mod deadlock {
    mod monitor;
    mod parity;
}

mod mcs {
    mod clh;
    mod hemlock;
    mod lecture;
    mod stack;
    mod ticket;
}

mod mutex {
    mod barging;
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
    mod phases;
}

mod rwlock {
    mod fifo;
    mod lecture;
    mod monitor;
    mod phase_fair;
    mod tickets;
}

mod spinlock {
    mod add_undo;
    mod ticket;
    mod ttas;
    mod turnstile;
}
