//! The kit's modules and the grader's are floors, and each uses only those below it.

use rstest::rstest;
use std::fs;
use std::path::Path;

/// From the bottom up, by their paths in the crate's `src`. Cargo keeps the crates themselves in order.
const MACHINE: &[&[&str]] = &[&["harness"], &["machine"], &["runtime"], &["word.rs"]];
const CHECK: &[&[&str]] = &[
    &["real"],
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

#[rstest]
#[case::machine("handout/kit/machine/src", MACHINE)]
#[case::check("handout/kit/check/src", CHECK)]
fn no_floor_reaches_up(#[case] source: &str, #[case] floors: &[&[&str]]) {
    let kit = synclab_tests::root().join(source);
    for (level, floor) in floors.iter().enumerate() {
        let above = floors[level + 1..].concat();
        for module in *floor {
            let mut forbidden = Vec::from_iter(above.iter().map(|path| name(path)));
            // `real` has a `sys` and a `value` of its own, and no business with the model.
            if *module == "real" {
                forbidden.retain(|name| !["sys", "value", "raw_locks"].contains(name));
                forbidden.push("model");
            }
            let paths = paths(&kit.join(module), module.matches('/').count());
            let used = Vec::from_iter(paths.iter().flat_map(|words| &words[..words.len() - 1]));
            assert!(!used.is_empty(), "{module} was not read");
            forbidden.retain(|name| used.iter().any(|used| used == name));
            assert!(forbidden.is_empty(), "{module} uses {forbidden:?}");
        }
    }
}

#[rstest]
#[case::students("handout/grader/src", &["files", "course", "submission", "process", "report", "render", "pipeline", "bench", "orderings", "playground", "steer", "questions", "update", "command"])]
#[case::staff("grader/src", &["questions", "class", "publish", "command"])]
fn no_folder_of_the_grader_reaches_up(#[case] source: &str, #[case] floors: &[&str]) {
    let source = synclab_tests::root().join(source);
    for entry in fs::read_dir(&source).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        let Some(level) = floors.iter().position(|&floor| floor == module) else {
            assert!(matches!(module, "lib" | "main"), "give `{module}` a floor");
            continue;
        };
        let paths = paths(&path, 0);
        let used =
            paths.iter().filter(|words| words[0] == "crate").filter_map(|words| words.get(1));
        let above = Vec::from_iter(used.filter(|it| !floors[..=level].contains(&it.as_str())));
        assert!(above.is_empty(), "{module} uses {above:?}");
    }
}

fn name(path: &str) -> &str {
    path.rsplit('/').next().unwrap().trim_end_matches(".rs")
}

/// The words of each path in the file or the files at `path`, which is `depth` folders into `src`.
fn paths(path: &Path, depth: usize) -> Vec<Vec<String>> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.flat_map(|entry| paths(&entry.unwrap().path(), depth + 1)).collect();
    }
    let depth = depth - usize::from(path.ends_with("mod.rs"));
    synclab_screen::paths(&fs::read_to_string(path).unwrap(), depth)
}
