//! `without_tests` removes the student's tests and nothing else.

use synclab_screen::without_tests;

#[test]
fn exactly_the_marked_code_goes() {
    let cases = [
        ("", "#[cfg(test)] mod tests { fn f() { \"}\"; } }", "fn g() {}"),
        ("", "/** Docs. */ #[allow(a)] #[cfg(test)] #[inline] pub(crate) fn f() {}", "fn g() {}"),
        ("const É: u8 = 0;", "#[cfg(test)] use a::{é, b};", "use c;"),
        ("", "#[cfg(test)] const A: B = B { c: 1 };", "fn g() {}"),
        ("", "#[cfg(test)] const fn f<A, B>() where A: C, B: C {}", "fn g() {}"),
        ("", "#[cfg(test)] impl A<{ 1 }> {}", "fn g() {}"),
        ("", "#[cfg(test)] struct A(u8);", "fn g() {}"),
        ("", "#[cfg(test)] thread_local! { static A: u8 = 0; }", "fn g() {}"),
        ("", "#[cfg(all(unix, test))] macro_rules! m { () => {} }", "fn g() {}"),
        ("", "#[test] #[should_panic] fn f() {}", "fn g() {}"),
        ("struct A {", "#[cfg(test)] pub a: Map<u8, fn() -> u8>,", "b: u8 }"),
        ("fn f() { A {", "#[cfg(test)] a: x < y,", "b: 0 } }"),
        ("enum A { B,", "#[cfg(test)] C { d: u8 }", "}"),
        ("fn f() { match a {", "#[cfg(test)] B { c } => {}", "_ => {} } }"),
        ("fn f() {", "#[cfg(test)] if let A { b } = c {} else {}", "g() }"),
        ("fn f() {", "#[cfg(test)] self.count.set(1);", "g() }"),
        ("mod tests {", "#![cfg(test)] use a; fn f() {}", "}"),
        ("#![allow(a)]", "#[cfg(test)] mod tests;", ""),
    ];
    for (before, test, after) in cases {
        let blank = " ".repeat(test.chars().count());
        let kept = without_tests(&format!("{before} {test} {after}"));
        assert_eq!(kept, format!("{before} {blank} {after}"), "with {test}");
    }
}

#[test]
fn lines_keep_their_numbers() {
    let source = "\u{feff}fn f() {}\n/// é\n#[cfg(test)]\nmod tests {\n}\nfn g() {}\n";
    let kept = without_tests(source);
    let lines: Vec<_> = kept.lines().map(str::trim_end).collect();
    assert_eq!(lines, ["\u{feff}fn f() {}", "", "", "", "", "fn g() {}"]);
}

#[test]
fn other_source_is_unchanged() {
    for source in ["#[cfg(not(test))] fn f() {}", "// #[cfg(test)]\nfn f() {}", "fn f() {", ""] {
        assert_eq!(without_tests(source), source);
    }
}

#[test]
fn source_that_the_screen_cannot_read_does_not_compile() {
    let kept = without_tests("fn f() {}\nconst A: u8 = 0b2;");
    assert!(kept.ends_with("compile_error!(\"line 2 is not valid Rust\");\n"), "{kept}");
}
