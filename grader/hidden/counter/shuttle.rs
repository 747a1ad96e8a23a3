//! Hidden scenarios for `counter`.

use super::super::scenario::{ADD, EMPTY, GET, LARGE, NEARLY_FULL, SMALL, play};
use kit::check;
use kit::model::Shuttle;

/// Every history is linearizable: each call seems to happen at one instant.
///
/// Does anything in your counter count on there being few threads, or few calls?
#[check]
fn any_program_is_linearizable() {
    for start in [EMPTY, NEARLY_FULL] {
        Shuttle::runs(60).check(|| play(start, &[[SMALL], [LARGE], [GET], [ADD]].repeat(2)));
    }
    Shuttle::runs(24).check(|| play(EMPTY, &[[ADD; 20], [ADD; 20], [GET; 20]]));
}
