//! Hidden scenarios for `priority`.

use kit::check;
use kit::model::Shuttle;

/// After any story of locking and unlocking, even with calls that overlap, each thread runs at
/// exactly the priority that it is due.
///
/// Does your bookkeeping hold for any priorities, and in any order of events?
#[check]
fn any_story_leaves_the_right_priorities() {
    for story in 5000..5080 {
        Shuttle::runs(1).check(|| super::tell(story, [3, 7, 64, 127, 128, 129]));
    }
}
