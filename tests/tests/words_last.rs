//! The code that picks a failure's cause, marks and line never looks into a string, so rewording a
//! message cannot change them.

use proc_macro2::{TokenStream, TokenTree};
use rstest::rstest;
use std::fs;
use std::path::Path;

const SEARCHES: [&str; 7] =
    ["contains", "starts_with", "ends_with", "strip_prefix", "strip_suffix", "split", "split_once"];

#[rstest]
#[case::model("handout/kit/check/src/model")]
#[case::machine("handout/kit/machine/src/machine")]
#[case::runtime("handout/kit/machine/src/runtime")]
#[case::explain("handout/kit/explain/src")]
#[case::report("handout/grader/src/report")]
#[case::terminal("handout/grader/src/render/terminal.rs")]
#[case::shared_checks("handout/tests/common")]
fn no_string_is_searched_for_or_compared_with(#[case] path: &str) {
    assert_eq!(in_files(&synclab_tests::root().join(path)), [""; 0]);
}

#[test]
fn each_way_of_testing_a_string_is_found() {
    let code = r#"a == "1"; a != "2"; match a { "3" | "4" => "x" }; a.starts_with("5"); f("y")"#;
    assert_eq!(tested_strings(code.parse().unwrap()).concat(), r#""1""2""3""4""5""#);
}

fn in_files(path: &Path) -> Vec<String> {
    // It reads the student's code.
    if path.with_extension("").ends_with("explain/src/source") {
        return Vec::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|it| in_files(&it.unwrap().path())).collect();
    }
    if path.extension() != Some("rs".as_ref()) {
        return Vec::new();
    }
    let strings = tested_strings(fs::read_to_string(path).unwrap().parse().unwrap());
    // A comment in the student's code is no message of ours.
    let ours = strings.iter().filter(|string| !string.starts_with("\"//"));
    ours.map(|string| format!("{}: {string}", path.display())).collect()
}

/// The string literals that `code` compares with, matches on or searches for.
fn tested_strings(code: TokenStream) -> Vec<String> {
    let tokens = Vec::from_iter(code);
    let texts = Vec::from_iter(tokens.iter().map(TokenTree::to_string));
    let mut found = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let (before, after) = (texts[at.saturating_sub(2)..at].concat(), texts.get(at + 1));
        if let TokenTree::Group(group) = token {
            let is_a_search = before.strip_prefix('.').is_some_and(|it| SEARCHES.contains(&it));
            let first = group.stream().into_iter().next().map(|first| first.to_string());
            found.extend(first.filter(|first| is_a_search && first.starts_with('"')));
            found.extend(tested_strings(group.stream()));
        } else if texts[at].starts_with('"')
            && (before == "==" || before == "!=" || after.is_some_and(|it| it == "=" || it == "|"))
        {
            found.push(texts[at].clone());
        }
    }
    found
}
