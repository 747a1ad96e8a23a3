//! The runner finds a student's tests in a file that does not compile.

#[path = "../../handout/kit/runner/src/source.rs"]
mod source;

use rstest::rstest;

#[rstest]
#[case::on_one_line("mod a{#[test]fn b(){}} #[test] fn c() {} fn d() {}", &["a::b", "c"])]
#[case::nested("mod a { mod b { #[test] fn c() {} } #[test] fn d() {} }", &["a::b::c", "a::d"])]
#[case::more_attributes("#[test]\n#[should_panic]\npub fn a() -> Result {}", &["a"])]
#[case::half_typed("mod a { #[test] fn b() { if x { #[test] fn c() {", &["a::b", "a::c"])]
#[case::a_brace_too_many("} mod a; #[test] fn b() {}", &["b"])]
#[case::comments("mod a { // }\n // #[test] fn b() {}\n #[test] fn c() {} }", &["a::c"])]
fn each_test_is_found_by_its_path(#[case] code: &str, #[case] paths: &[&str]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, code).unwrap();
    assert_eq!(source::tests_in(file.path()), paths);
}
