//! The catalogue is well formed, and its tools judge rightly. `cargo catalogue grade` grades it.

#[path = "../catalogue/mod.rs"]
mod files;

use std::collections::HashSet;
use std::fs;

use serde_json::json;
use synclab_solution::{condvar, mutex, spinlock, sys};
use synclab_tests::catalogue_dir;
use synclab_tests::design::{self, Design};
use synclab_tests::grader::Grade;
use synclab_tests::weaken::weakenings;

#[test]
fn every_edit_applies_and_gives_a_new_design() {
    let mut seen = HashSet::new();
    for design in design::all().unwrap() {
        assert!(syn::parse_file(&design.source).is_ok(), "{} does not parse", design.id());
        assert!(seen.insert(design.source.clone()), "{} repeats another design", design.id());
    }
}

#[test]
fn there_are_enough_designs() {
    let (right, wrong): (Vec<_>, Vec<_>) =
        design::all().unwrap().into_iter().partition(Design::is_right);
    assert!(wrong.len() >= 90);
    for part in design::parts().unwrap() {
        let count = |designs: &[Design]| designs.iter().filter(|it| it.part == part).count();
        assert!(count(&right) >= 3, "{part} has too few right designs");
        assert!(count(&wrong) >= 5, "{part} has too few wrong designs");
    }
}

#[test]
fn every_file_is_a_design() {
    let ids: HashSet<_> = design::all().unwrap().iter().map(Design::id).collect();
    for part in design::parts().unwrap() {
        for entry in fs::read_dir(catalogue_dir().join(&part)).unwrap() {
            let file = entry.unwrap().file_name().into_string().unwrap();
            if let Some(name) = file.strip_suffix(".rs") {
                assert!(ids.contains(&format!("{part}/{name}")), "{part}/{file} is not listed");
            }
        }
    }
}

/// Loads a design with these `fields`, over a base whose text is `a a b`.
fn load(fields: &str) -> Result<Design, String> {
    let dir = tempfile::tempdir().unwrap();
    let listing = "[[design]]\nname = 'base'\nabout = ''\n[[design]]\nname = 'it'\nabout = ''";
    fs::write(dir.path().join("base.rs"), "a a b").unwrap();
    fs::write(dir.path().join("designs.toml"), format!("{listing}\nbase = 'base'\n{fields}"))
        .unwrap();
    design::load(dir.path(), "part").map(|mut all| all.remove(1)).map_err(|it| format!("{it:#}"))
}

#[test]
fn an_edit_must_say_exactly_where_it_goes() {
    let edit = |edit| load(&format!("edits = [{{ {edit}, new = 'x' }}]")).map(|it| it.source);
    assert_eq!(edit("old = 'b'").unwrap(), "a a x");
    assert_eq!(edit("old = 'a', all = true").unwrap(), "x x b");
    assert!(edit("old = 'a'").unwrap_err().contains("part/it: `a` occurs 2 times"));
    assert!(edit("old = 'c'").unwrap_err().contains("`c` does not occur"));
}

/// Whether a design with these `fields` accepts a grade whose two checks fail with these causes.
fn accepts(fields: &str, causes: [Option<&str>; 2]) -> bool {
    let check = |name, cause: Option<&str>| {
        let status = if cause.is_some() { "failed" } else { "passed" };
        json!({ "name": name, "kind": "loom", "status": status, "cause": cause, "message": "" })
    };
    let checks = [check("part::loom::a", causes[0]), check("part::loom::b", causes[1])];
    let score = causes.iter().filter(|cause| cause.is_none()).count();
    let grade: Grade =
        serde_json::from_value(json!({ "score": score, "max": 2, "checks": checks })).unwrap();
    let design = load(&format!("{fields}\nedits = [{{ old = 'b', new = 'x' }}]")).unwrap();
    design.mismatches(&grade).is_empty()
}

#[test]
fn a_right_design_needs_full_marks() {
    assert!(accepts("", [None, None]));
    assert!(!accepts("", [None, Some("leak")]));
}

#[test]
fn a_wrong_design_must_fail_as_listed() {
    assert!(accepts("breaks = ''", [None, Some("leak")]));
    assert!(!accepts("breaks = ''", [None, None]));
    assert!(!accepts("breaks = ''", [Some("does_not_compile"); 2]));

    let exact = "breaks = ''\nfails = ['loom::a']\ncause = 'leak'\nonly = true";
    assert!(accepts(exact, [Some("leak"), None]));
    assert!(!accepts(exact, [None, Some("leak")]));
    assert!(!accepts(exact, [Some("panic"), None]));
    assert!(!accepts(exact, [Some("leak"); 2]));
}

#[test]
fn a_wrong_design_must_earn_its_share() {
    let accepts_half =
        |band| accepts(&format!("breaks = ''\nshare = {band}"), [None, Some("leak")]);
    assert!(accepts_half("{ min = 0.5 }") && accepts_half("{ min = 0.4, max = 0.5 }"));
    assert!(!accepts_half("{ min = 0.6 }") && !accepts_half("{ max = 0.49 }"));
}

fn changes(body: &str) -> Vec<String> {
    let source = format!("use Ordering::SeqCst;\n// fence(SeqCst)\nfn f() {{ {body}; }}");
    weakenings(&source).unwrap().into_iter().map(|weakening| weakening.change).collect()
}

#[test]
fn an_ordering_is_weakened_to_each_legal_neighbour() {
    assert_eq!(changes("a.load(SeqCst)"), ["SeqCst to Acquire"]);
    assert_eq!(changes("a.store(b.load(Relaxed), SeqCst)"), ["SeqCst to Release"]);
    assert_eq!(changes("a.swap(1, AcqRel)"), ["AcqRel to Acquire", "AcqRel to Release"]);
    assert_eq!(
        changes("a.compare_exchange(0, 1, SeqCst, SeqCst).is_ok()"),
        ["SeqCst to AcqRel", "SeqCst to Acquire"]
    );
    assert_eq!(changes("assert!(a.load(Ordering::Acquire))"), ["Acquire to Relaxed"]);
    assert_eq!(changes("let order = Release"), ["Release to Relaxed"]);
}

#[test]
fn a_fence_is_weakened_and_removed() {
    assert_eq!(changes("fence(SeqCst)"), ["SeqCst to AcqRel", "fence removed"]);
    assert_eq!(changes("atomic::fence(Acquire)"), ["fence removed"]);
    assert_eq!(changes("heavy_fence()"), ["heavy_fence to light_fence", "heavy_fence removed"]);
}

#[test]
fn a_weakening_changes_one_place() {
    let all = weakenings("// é\nfn f() {\n    fence(Acquire);\n    fence(Acquire);\n}").unwrap();
    assert_eq!((all[1].line, all[1].function.as_str()), (4, "f"));
    assert_eq!(all[1].source, "// é\nfn f() {\n    fence(Acquire);\n    ();\n}");
}

#[test]
fn the_learners_mistakes_still_fit_their_designs() {
    let designs = design::edits_in(&synclab_tests::root().join("tests/mistakes")).unwrap();
    assert!(designs.iter().any(|design| !design.is_right()));
}
