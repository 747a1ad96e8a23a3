//! The checks that a handout has, as its source shows them without a build.

use super::Course;
use super::layout::{self, Suite};
use super::rubric::Part;
use crate::files;
use anyhow::{Context, Result, anyhow};
use std::collections::BTreeMap;
use std::path::Path;
use syn::parse::ParseStream;
use syn::{Attribute, Expr, ExprLit, Ident, Item, ItemFn, Lit, LitStr, Token};

/// The promise of each check, by `<part>::<kind>::<name>`.
pub type Promises = BTreeMap<String, String>;

/// Each check's function, by its whole name.
type Checks = BTreeMap<String, ItemFn>;

/// The checks of `part`.
pub fn promises(course: &Course, part: &str) -> Result<Promises> {
    let promise = |check: ItemFn| paragraphs(&check.attrs).into_iter().next().unwrap_or_default();
    Ok(checks(course, part)?.into_iter().map(|(name, check)| (name, promise(check))).collect())
}

/// The name of the row of `part` whose check has the mark `#[kit::answers_for_leaks]`.
pub(crate) fn leak_check(course: &Course, part: &Part) -> Option<String> {
    let checks = checks(course, &part.name).ok()?;
    let is_marked =
        |it: &ItemFn| it.attrs.iter().any(|it| is_named(it.path(), "answers_for_leaks"));
    let mut names = part.checks.iter().map(|row| &row.name);
    names.find(|&name| checks.get(name).is_some_and(is_marked)).cloned()
}

fn checks(course: &Course, part: &str) -> Result<Checks> {
    let folder = course.handout.join(layout::checks_folder(part));
    let mut checks = Checks::new();
    for root in Suite::ALL.map(|suite| folder.join(suite.file())).iter().filter(|it| it.exists()) {
        let mut items = parse(root)?.items;
        items.retain(|item| match item {
            Item::Mod(module) => module.ident == "checks",
            Item::Macro(call) => is_named(&call.mac.path, "checks"),
            _ => false,
        });
        collect(&items, &folder, "", &mut checks)?;
    }
    checks.retain(|path, _| path.split("::").nth(2) != Some(layout::CRAWL));
    let shorten = |(path, check): (String, _)| (path["checks::".len()..].to_owned(), check);
    Ok(checks.into_iter().map(shorten).collect())
}

/// Says on standard error which checks of `parts` have no row in the rubric, and so never run.
pub fn warn_of_missing_rows(course: &Course, parts: &[&str]) {
    let parts = course.rubric.enabled().filter(|part| parts.contains(&part.name.as_str()));
    let rows: String = parts.map(|part| missing_rows(course, part)).collect();
    if !rows.is_empty() {
        anstream::eprintln!(
            "warning: {} has no row for these checks, so they are not run. Add each to its part's \
             table, with the points that it should earn; `points = 0` will do.{rows}",
            course.rubric.path.display()
        );
    }
}

fn missing_rows(course: &Course, part: &Part) -> String {
    // The compiler explains a check that does not parse better than we could.
    let mut missing = promises(course, &part.name).unwrap_or_default();
    missing.retain(|name, _| !part.checks.iter().any(|check| check.name == *name));
    let keys = missing.keys().filter_map(|name| Some(name.split_once("::")?.1));
    let rows: String = keys.map(|key| format!("\n  \"{key}\" = {{ points = 0 }}")).collect();
    if rows.is_empty() { rows } else { format!("\n  [parts.{}.checks]{rows}", part.name) }
}

/// Adds the checks in `items`, whose names begin with `prefix`, and which lie in a file in `folder`.
///
/// The checks' crates set `#[path]` so that a module's file is always found from that folder.
fn collect(items: &[Item], folder: &Path, prefix: &str, checks: &mut Checks) -> Result<()> {
    let is_check = |attribute: &Attribute| is_named(attribute.path(), "check");
    for item in items {
        match item {
            Item::Fn(function) if function.attrs.iter().any(is_check) => {
                checks.insert(format!("{prefix}{}", function.sig.ident), function.clone());
            }
            Item::Mod(inner) => {
                let prefix = format!("{prefix}{}::", inner.ident);
                if let Some((_, items)) = &inner.content {
                    collect(items, folder, &prefix, checks)?;
                } else {
                    let file = values(&inner.attrs, "path").next();
                    let file = file.unwrap_or_else(|| format!("{}.rs", inner.ident));
                    collect_file(&folder.join(file), &prefix, checks)?;
                }
            }
            Item::Macro(call) if call.mac.path.is_ident("include") => {
                let file: LitStr = call.mac.parse_body().with_context(|| {
                    format!("an `include!` in {} does not name a file", folder.display())
                })?;
                collect_file(&folder.join(file.value()), prefix, checks)?;
            }
            Item::Macro(call) if is_named(&call.mac.path, "checks") => {
                let modules = call.mac.parse_body_with(listed_modules);
                for (name, file) in modules.map_err(|why| anyhow!("in `checks!`: {why}"))? {
                    collect_file(&folder.join(file), &format!("checks::{name}::"), checks)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn is_named(path: &syn::Path, name: &str) -> bool {
    path.segments.last().is_some_and(|last| last.ident == name)
}

/// Each module that `kit::checks!` declares, as `<part>::<module>`, with its file.
fn listed_modules(input: ParseStream) -> syn::Result<Vec<(String, String)>> {
    let (part, _): (Ident, Token![:]) = (input.parse()?, input.parse()?);
    let module = |input: ParseStream| {
        let name: Ident = input.parse()?;
        if input.parse::<Option<Token![::]>>()?.is_some() {
            let shared: Ident = input.parse()?;
            Ok((format!("../{name}/{shared}.rs"), shared))
        } else if input.parse::<Option<Token![=]>>()?.is_some() {
            Ok((input.parse::<LitStr>()?.value(), name))
        } else {
            Ok((format!("{name}.rs"), name))
        }
    };
    let modules = input.parse_terminated(module, Token![,])?;
    Ok(modules.into_iter().map(|(file, name)| (format!("{part}::{name}"), file)).collect())
}

fn collect_file(path: &Path, prefix: &str, checks: &mut Checks) -> Result<()> {
    collect(&parse(path)?.items, path.parent().unwrap_or(path), prefix, checks)
}

/// The paragraphs of a doc comment, each on one line.
pub(crate) fn paragraphs(attributes: &[Attribute]) -> Vec<String> {
    let lines = Vec::from_iter(values(attributes, "doc").map(|line| line.trim().to_owned()));
    lines.split(String::is_empty).map(|paragraph| paragraph.join(" ")).collect()
}

/// The text of each `#[name = "text"]`.
fn values(attributes: &[Attribute], name: &str) -> impl Iterator<Item = String> {
    let pairs = attributes.iter().filter_map(|attribute| attribute.meta.require_name_value().ok());
    pairs.filter(move |pair| pair.path.is_ident(name)).filter_map(|pair| match &pair.value {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    })
}

/// The first paragraph of the doc comment at the top of the file at `path`.
pub fn summary(path: &Path) -> Result<String> {
    Ok(paragraphs(&parse(path)?.attrs).into_iter().next().unwrap_or_default())
}

fn parse(path: &Path) -> Result<syn::File> {
    let text = files::read_text(path)?;
    syn::parse_file(&text).map_err(|why| anyhow!("cannot parse {}: {why}", path.display()))
}
