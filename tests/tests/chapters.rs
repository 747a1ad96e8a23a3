//! The handout's text agrees with the rubric and the checks, and stands alone.
//!
//! After changing either, rewrite the tables of points:
//!
//!     UPDATE_CHAPTERS=1 cargo test -p synclab-tests --test chapters

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use synclab::rubric::Rubric;
use synclab::{Course, chapters, traps};
use synclab_verdict::Topic;
use tempfile::TempDir;

/// The project's own course. No test reads a page before any update is over.
static COURSE: LazyLock<Course> = LazyLock::new(|| {
    let rubric = Rubric::read(&root().join("grader/rubric.toml")).unwrap();
    let course = Course::new(&root().join("handout"), rubric).unwrap();
    if env::var_os("UPDATE_CHAPTERS").is_some_and(|value| value == "1") {
        chapters::refresh(&course).unwrap();
    }
    course
});

#[test]
fn the_tables_of_points_are_current() {
    let stale: Vec<_> = chapters::stale(&COURSE).unwrap().into_iter().map(|p| p.path).collect();
    assert!(stale.is_empty(), "run this test with UPDATE_CHAPTERS=1 to rewrite {stale:#?}");
}

#[test]
fn every_part_has_a_chapter_and_an_answer_to_each_question() {
    for part in &COURSE.rubric.parts {
        let answers = read(&root().join(format!("solution/answers/{}.md", part.name)));
        assert_eq!(numbers(&answers), questions(&part.name), "{}: answers", part.name);
    }
}

#[test]
fn each_chapter_opens_with_a_puzzle_and_each_puzzle_has_a_chapter() {
    let mut named = BTreeSet::new();
    for chapter in COURSE.rubric.parts.iter().map(|part| part.name.as_str()).chain(["orderings"]) {
        let page = read(&COURSE.handout.join(format!("chapters/{chapter}.md")));
        let opening = page.split("\n\n").nth(1).unwrap();
        assert!(opening.contains("`cargo synclab steer "), "{chapter} opens with no puzzle");
        let names = opening.split('`').skip(1).step_by(2);
        named.extend(
            names.map(|it| it.trim_start_matches("cargo synclab steer ").to_owned() + ".rs"),
        );
    }
    let files = fs::read_dir(COURSE.handout.join("puzzles")).unwrap();
    assert_eq!(named, files.map(|it| it.unwrap().file_name().into_string().unwrap()).collect());
}

#[test]
fn each_trap_is_about_topics_and_checks_that_exist() {
    for part in &COURSE.rubric.parts {
        let traps = traps::read(&COURSE.handout, &part.name);
        assert!(traps.len() >= 5, "{} has too few traps", part.name);
        for tag in traps.iter().flat_map(|trap| &trap.tags) {
            let is_topic = serde_json::from_value::<Topic>(tag.as_str().into()).is_ok();
            let is_check = part.checks.iter().any(|it| it.name.ends_with(&format!("::{tag}")));
            let is_sign = traps::Sign::of(tag).is_some();
            assert!(is_topic || is_check || is_sign, "{}: `{tag}` means nothing", part.name);
        }
    }
}

#[test]
fn the_students_answers_have_an_empty_heading_for_each_question() {
    let headings = COURSE.rubric.parts.iter().flat_map(|part| {
        questions(&part.name).into_iter().map(|number| format!("## {} {number}", part.name))
    });
    let page = read(&COURSE.handout.join("answers.md"));
    let lines = page.lines().skip_while(|line| !line.starts_with("## "));
    assert_eq!(Vec::from_iter(lines.filter(|line| !line.is_empty())), Vec::from_iter(headings));
}

#[test]
fn links_lead_to_something_in_the_handout() {
    let handout = COURSE.handout.canonicalize().unwrap();
    let mut faults = Vec::new();
    for page in pages(&handout) {
        for link in links(&read(&page)) {
            if let Some(fault) = fault_of(&link, &page, &handout) {
                faults.push(format!("{}: `{link}` {fault}", page.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// Code and the bars of tables count as words, as they do for `wc -w`.
#[test]
fn the_path_through_the_first_two_parts_is_under_3000_words() {
    let words = |file: &str, end: Option<&str>| {
        let text = read(&COURSE.handout.join(file));
        let end = end.map_or(text.len(), |end| text.find(end).expect(file));
        text[..end].split_whitespace().count()
    };
    // These two chapters tell the reader that they may stop there.
    let details = Some("\n## Promises");
    let path = [
        words("README.md", None),
        words("chapters/counter.md", details),
        words("src/counter.rs", None),
        words("chapters/sharing.md", None),
        words("chapters/spinlock.md", details),
        words("src/spinlock.rs", None),
    ];
    assert!(path.iter().sum::<usize>() < 3000, "{path:?}: move details to chapters/reference.md");
}

#[test]
fn a_table_follows_the_rubric_and_the_doc_comments() {
    let (folder, course) =
        small_course("Before.\n<!-- points -->\nold\n<!-- /points -->\nAfter.\n");
    assert_eq!(chapters::stale(&course).unwrap().len(), 2);
    chapters::refresh(&course).unwrap();
    assert!(chapters::stale(&course).unwrap().is_empty());
    assert_eq!(
        read(&folder.path().join("chapters/door.md")),
        "Before.\n<!-- points -->\n\n\
         | Check | Promise | Points | Safety |\n|---|---|--:|:-:|\n\
         | `loom::shuts` | It shuts, `a \\| b` or not. | 1.5 | yes |\n\
         | `perf::shuts` | It shuts quickly. | 0.25 | |\n\
         | **Total** | | **1.75** | |\n\n<!-- /points -->\nAfter.\n"
    );
    let readme = read(&folder.path().join("README.md"));
    assert!(readme.contains("| [`door`](chapters/door.md) | A door. | 1.75 |\n| **Total**"));
}

#[test]
fn a_chapter_without_its_markers_is_named() {
    for chapter in ["", "<!-- points -->", "<!-- /points --><!-- points -->"] {
        let (_folder, course) = small_course(chapter);
        let error = format!("{:#}", chapters::refresh(&course).unwrap_err());
        assert!(error.contains("door.md: the page needs one"), "{error}");
    }
}

fn small_course(chapter: &str) -> (TempDir, Course) {
    let crate_root = r#"mod checks { mod door { mod loom; #[path = "cost.rs"] mod perf; } }"#;
    let folder = TempDir::new().unwrap();
    for (file, text) in [
        ("README.md", "<!-- points --><!-- /points -->"),
        ("chapters/door.md", chapter),
        ("src/door.rs", "//! A door.\n//!\n//! More."),
        ("tests/door/model.rs", crate_root),
        ("tests/door/loom.rs", r#"include!("../common/all.rs");"#),
        ("tests/door/cost.rs", "/// It shuts quickly.\n#[check] fn shuts() {}"),
        (
            "tests/common/all.rs",
            "/// It shuts,\n/// `a | b` or not.\n///\n/// Hint.\n#[check] fn shuts() {}",
        ),
    ] {
        let path = folder.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let rubric = r#"version = 1
        [parts.door.checks]
        "loom::shuts" = { points = 1.5, safety = true }
        "perf::shuts" = { points = 0.25 }
        [parts.window]
        enabled = false"#;
    let rubric = Rubric::parse(Path::new("rubric.toml"), rubric).unwrap();
    let course = Course::new(folder.path(), rubric).unwrap();
    (folder, course)
}

fn fault_of(link: &str, page: &Path, handout: &Path) -> Option<&'static str> {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    match target.canonicalize() {
        Err(_) => Some("is broken"),
        Ok(target) if !target.starts_with(handout) => Some("leaves the handout"),
        Ok(_) if anchor.is_empty() => None,
        Ok(target) => {
            (!anchors(&read(&target)).contains(&anchor.into())).then_some("has no heading")
        }
    }
}

/// The Markdown files under `folder`, apart from what a build leaves.
fn pages(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("target") {
            found.extend(pages(&path));
        } else if path.extension().is_some_and(|extension| extension == "md") {
            found.push(path);
        }
    }
    found
}

/// The relative links of a page.
fn links(page: &str) -> Vec<String> {
    let target = |event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url),
        _ => None,
    };
    let targets = Parser::new_ext(page, Options::ENABLE_TABLES).filter_map(target);
    targets.filter(|target| !target.contains(':')).map(|target| target.to_string()).collect()
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &str) -> Vec<String> {
    let (mut anchors, mut text) = (Vec::new(), String::new());
    for event in Parser::new(page) {
        match event {
            Event::Start(Tag::Heading { .. }) => text.clear(),
            Event::Text(words) | Event::Code(words) => text += &words,
            Event::End(TagEnd::Heading(_)) => {
                text.retain(|c| c.is_alphanumeric() || " -_".contains(c));
                anchors.push(text.to_lowercase().replace(' ', "-"));
            }
            _ => {}
        }
    }
    anchors
}

/// The numbers of `part`'s written questions, which must count from 1 and point to `answers.md`.
fn questions(part: &str) -> Vec<u32> {
    let chapter = read(&COURSE.handout.join(format!("chapters/{part}.md")));
    let section = chapter.split_once("\n## Questions").map_or("", |(_, rest)| rest);
    let found = numbers(section);
    assert!(!found.is_empty(), "{part}: no numbered list under `## Questions`");
    assert!(found.iter().zip(1..).all(|(&found, due)| found == due), "{part}: {found:?}");
    assert!(links(section).contains(&"../answers.md".into()), "{part}: no link to the answers");
    found
}

/// The numbers with which a page's list items and headings begin.
fn numbers(page: &str) -> Vec<u32> {
    let heads = page.lines().filter_map(|line| line.trim_start_matches("## ").split_once(". "));
    heads.filter_map(|(head, _)| head.parse().ok()).collect()
}

fn root() -> PathBuf {
    Path::new(&env::var_os("CARGO_MANIFEST_DIR").expect("run this through cargo")).join("..")
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|why| panic!("cannot read {}: {why}", path.display()))
}
