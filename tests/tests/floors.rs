//! The kit's modules and the grader's are floors, and each uses only those below it.

use proc_macro2::{Spacing, TokenStream, TokenTree};
use rstest::rstest;
use std::fs;
use std::path::Path;

/// From the bottom up, by their paths in `handout/kit/check/src`.
const FLOORS: [&[&str]; 8] = [
    &["harness"],
    &["model/machine", "real"],
    &["model/explain"],
    &["model/runtime"],
    &["model/sys"],
    &["model/search"],
    &[
        "model/scenario.rs",
        "model/cost.rs",
        "model/crawl.rs",
        "model/value.rs",
        "model/raw_locks.rs",
    ],
    &["generate.rs", "history.rs", "bounds.rs", "model/playground.rs", "model/stalls"],
];

#[test]
fn no_floor_reaches_up() {
    let kit = synclab_tests::root().join("handout/kit/check/src");
    for (level, floor) in FLOORS.iter().enumerate() {
        let above = FLOORS[level + 1..].concat();
        for module in *floor {
            // `real` has a `sys` and a `value` of its own, and no business with the model.
            let above: Vec<_> = match *module {
                "harness" | "real" => above.iter().filter(|it| !it.starts_with("model/")).collect(),
                _ => above.iter().collect(),
            };
            let mut forbidden: Vec<_> = above.into_iter().map(|path| name(path)).collect();
            forbidden.extend((!module.starts_with("model/") && level < 2).then_some("model"));
            let used = modules_named(&kit.join(module));
            forbidden.retain(|name| used.iter().any(|used| used == name));
            assert!(forbidden.is_empty(), "{module} uses {forbidden:?}");
        }
    }
}

#[rstest]
#[case::students("handout/grader/src", &["files", "course", "submission", "process", "report", "render", "pipeline", "bench", "orderings", "playground", "update", "command"])]
#[case::staff("grader/src", &["class", "publish", "command"])]
fn no_folder_of_the_grader_reaches_up(#[case] source: &str, #[case] floors: &[&str]) {
    let source = synclab_tests::root().join(source);
    for entry in fs::read_dir(&source).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        let Some(level) = floors.iter().position(|&floor| floor == module) else {
            assert!(matches!(module, "lib" | "main"), "give `{module}` a floor");
            continue;
        };
        let used = named_from_the_top(&path);
        let above =
            Vec::from_iter(used.iter().filter(|it| !floors[..=level].contains(&it.as_str())));
        assert!(above.is_empty(), "{module} uses {above:?}");
    }
}

#[test]
fn a_module_is_found_in_code_but_not_in_text() {
    let code = "use crate::a::{b::C}; /// d::e\n fn f(g: u8) { m!(h::i, \"j::k\") }";
    assert_eq!(path_heads(code.parse().unwrap()), ["crate", "a", "b", "h"]);
}

fn name(path: &str) -> &str {
    path.rsplit('/').next().unwrap().trim_end_matches(".rs")
}

/// Each name that follows `crate::`, alone or in a list, in the file or the files at `path`.
fn named_from_the_top(path: &Path) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.flat_map(|entry| named_from_the_top(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let code =
        text.lines().filter(|line| !line.trim_start().starts_with("//") && !line.contains('`'));
    let code = Vec::from_iter(code).join("\n");
    let named = |rest: &str| {
        let list = rest.strip_prefix('{').map(|list| list.split('}').next().unwrap());
        let word = |text: &str| {
            text.trim().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
        };
        list.map_or_else(|| vec![word(rest)], |list| list.split(',').map(word).collect())
    };
    code.split("crate::").skip(1).flat_map(named).collect()
}

/// Each name that stands before a `::` in the file or the files at `path`.
fn modules_named(path: &Path) -> Vec<String> {
    if path.is_dir() {
        fs::read_dir(path)
            .unwrap()
            .flat_map(|entry| modules_named(&entry.unwrap().path()))
            .collect()
    } else {
        path_heads(fs::read_to_string(path).unwrap().parse().unwrap())
    }
}

fn path_heads(tokens: TokenStream) -> Vec<String> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let heads = |(index, token): (usize, &TokenTree)| match (token, tokens.get(index + 1)) {
        (TokenTree::Group(group), _) => path_heads(group.stream()),
        (TokenTree::Ident(name), Some(TokenTree::Punct(next)))
            if next.as_char() == ':' && next.spacing() == Spacing::Joint =>
        {
            vec![name.to_string()]
        }
        _ => Vec::new(),
    };
    tokens.iter().enumerate().flat_map(heads).collect()
}
