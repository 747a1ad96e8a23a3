//! Reading a rubric, and picking checks from it.

use rstest::rstest;
use std::path::Path;
use synclab::Selection;
use synclab::rubric::Rubric;

const RUBRIC: &str = r#"version = 1
[parts.zebra.checks]
"loom::second" = { points = 2.5, safety = true }
"api::first" = { points = 1 }
[parts.off]
enabled = false
[parts.ant.checks]
"stress::second" = { points = 0.75 }
"#;

fn parse(text: &str) -> anyhow::Result<Rubric> {
    Rubric::parse(Path::new("my.toml"), text)
}

fn select(parts: &[&str], checks: &[&str]) -> anyhow::Result<Vec<String>> {
    let owned = |names: &[&str]| names.iter().map(ToString::to_string).collect::<Vec<_>>();
    let selection = Selection::new(&parse(RUBRIC)?, &owned(parts), &owned(checks))?;
    Ok(selection.parts.into_iter().flat_map(|part| part.checks).map(|check| check.name).collect())
}

#[rstest]
#[case::all_in_the_order_of_the_file(
    &[], &[], &["zebra::loom::second", "zebra::api::first", "ant::stress::second"]
)]
#[case::a_part_named_twice(&["ant", "ant"], &[], &["ant::stress::second"])]
#[case::by_name(&[], &["sec"], &["zebra::loom::second", "ant::stress::second"])]
#[case::by_name_within_a_part(&["zebra"], &["sec"], &["zebra::loom::second"])]
fn checks_are_selected(#[case] parts: &[&str], #[case] checks: &[&str], #[case] want: &[&str]) {
    assert_eq!(select(parts, checks).unwrap(), want);
}

#[rstest]
#[case(&["cat"], &[], "unknown part `cat`. The parts are zebra, ant.")]
#[case(&["off"], &[], "my.toml:5: `off` is switched off")]
#[case(&["ant"], &["first"], "no check to grade has `first`")]
fn an_empty_selection_is_an_error(
    #[case] parts: &[&str],
    #[case] checks: &[&str],
    #[case] want: &str,
) {
    let error = select(parts, checks).unwrap_err().to_string();
    assert!(error.starts_with(want), "{error}");
}

#[rstest]
#[case::version("version = 1", "version = 2", 1, "version = 1")]
#[case::syntax("points = 1 }", "points = }", 4, "")]
#[case::negative("points = 1 ", "points = -1 ", 4, "from 0")]
#[case::text("points = 1 ", "points = \"1\" ", 4, "string")]
#[case::bare_number("{ points = 1 }", "1", 4, "a row such as")]
#[case::no_points("points = 2.5, ", "", 3, "points")]
#[case::misspelt_field("safety", "saftey", 3, "saftey")]
#[case::misspelt_switch("enabled", "enable", 6, "enable")]
#[case::unknown_kind("api::", "apy::", 4, "`apy` is not a kind")]
#[case::no_kind("api::", "", 4, "<kind>::<name>")]
#[case::twice("api::first", "loom::second", 4, "duplicate")]
#[case::gate_on_itself("0.75", "0.75, safety = true", 8, "cannot be one")]
#[case::no_checks("false", "true", 5, "no checks")]
#[case::path_for_a_name("parts.ant", "parts.\"../ant\"", 7, "cannot name a part")]
fn a_mistake_is_reported_with_its_line(
    #[case] right: &str,
    #[case] wrong: &str,
    #[case] line: u32,
    #[case] want: &str,
) {
    let error = parse(&RUBRIC.replace(right, wrong)).unwrap_err().to_string();
    assert!(error.starts_with(&format!("my.toml:{line}: ")) && error.contains(want), "{error}");
}
