//! Finding a part's functions.

use synclab_screen::functions;

const PART: &str = "
trait Wake { fn wake(&self); }
fn pause(&self) { spin_loop() }
impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        // Nothing yet.
    }
}
impl Lock {
    fn new() -> Self { Self { held: false } }
    fn get(&self, slots: [u8; 2]) -> Option<u8> { Some(0) }
    fn set(&self, value: fn()) {
        fn inner() {}
        self.0 = value;
    }
}
#[cfg(test)]
fn only_a_test() {}
";

#[test]
fn each_function_has_its_lines_and_its_owner() {
    let found = functions(PART);
    let places = Vec::from_iter(found.iter().map(|it| (it.name.as_str(), it.lines.clone())));
    let expected =
        [("pause", 3..=3), ("drop", 5..=7), ("new", 10..=10), ("get", 11..=11), ("set", 12..=15)];
    assert_eq!(places, expected);
    assert!(found[0].owner.is_empty() && found[1].owner.contains(&"Guard".to_owned()));
}

#[test]
fn a_function_that_uses_none_of_its_parameters_and_calls_nothing_is_hollow() {
    let hollow = functions(PART).into_iter().filter(|it| it.is_hollow).map(|it| it.name);
    assert_eq!(Vec::from_iter(hollow), ["drop", "get"]);
}

#[test]
fn a_path_is_found_in_code_but_not_in_text() {
    let code = "use super::a::{b::C, *}; /// d::e\n fn f() { m!(h::i, \"j::k\") }";
    let found = Vec::from_iter(synclab_screen::paths(code, 0).iter().map(|words| words.join("::")));
    assert_eq!(found, ["crate::a::b::C", "crate::a::*", "doc", "m", "h::i"]);
}
