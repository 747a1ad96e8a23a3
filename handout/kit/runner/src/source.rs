//! Finds the tests in a file that the compiler cannot list, because it does not compile.

use std::fs;
use std::path::Path;

/// The path of each `#[test]` function in `file`, such as `tests::locks_twice`.
///
/// The file may not even parse, so this only follows `mod`, `fn` and the braces.
pub fn tests_in(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap_or_default();
    let code = text.lines().flat_map(|line| line.split("//").next());
    let mut spaced = Vec::from_iter(code).join(" ");
    for mark in ["{", "}", "[", "]", "(", ";"] {
        spaced = spaced.replace(mark, &format!(" {mark} "));
    }
    let words = Vec::from_iter(spaced.split_whitespace());

    // For each brace that is open, the module that it began, if any.
    let mut open = Vec::new();
    let (mut tests, mut is_test) = (Vec::new(), false);
    for end in 0..words.len() {
        match words[..=end] {
            [.., "mod", name, "{"] => open.push(Some(name)),
            [.., "{"] => open.push(None),
            [.., "}"] => _ = open.pop(),
            [.., "#", "[", "test", "]"] => is_test = true,
            [.., "fn", name] if is_test => {
                let path = open.iter().flatten().copied().chain([name]);
                tests.push(Vec::from_iter(path).join("::"));
                is_test = false;
            }
            _ => {}
        }
    }
    tests
}
