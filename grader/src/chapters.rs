//! The handout's tables of points, made from the rubric and the checks so that they cannot drift.
//!
//! The handout's `README.md` has a table of the parts, and each `chapters/<part>.md` a table of the
//! part's checks. A table stands between `<!-- points -->` and `<!-- /points -->`.

use crate::rubric::{Check, Part};
use crate::{Course, Points, stage};
use anyhow::{Context, Result, anyhow, bail};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use syn::{Attribute, Expr, ExprLit, Item, Lit, LitStr};

const OPEN: &str = "<!-- points -->";
const CLOSE: &str = "<!-- /points -->";
const CRATE_ROOTS: [&str; 2] = ["real.rs", "model.rs"];

/// A page whose table is out of date.
#[derive(Debug)]
pub struct Stale {
    /// Where the page is.
    pub path: PathBuf,
    /// All that it should say.
    pub text: String,
}

/// The pages of the course's handout whose tables do not match its rubric and its checks.
pub fn stale(course: &Course) -> Result<Vec<Stale>> {
    let mut tables = vec![(course.handout.join("README.md"), parts_table(course)?)];
    for part in &course.rubric.parts {
        let chapter = course.handout.join("chapters").join(format!("{}.md", part.name));
        if part.enabled {
            tables.push((chapter, checks_table(course, part)?));
        } else if chapter.exists() {
            tables.push((chapter, "This part is not graded.\n".to_owned()));
        }
    }
    let mut pages = Vec::new();
    for (path, table) in tables {
        let old = read(&path)?.replace("\r\n", "\n");
        let text = with_table(&old, &table).with_context(|| path.display().to_string())?;
        if text != old {
            pages.push(Stale { path, text });
        }
    }
    Ok(pages)
}

/// Rewrites every [stale] table in the course's handout.
pub fn refresh(course: &Course) -> Result<()> {
    stale(course)?.into_iter().try_for_each(|Stale { path, text }| {
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
    })
}

fn with_table(page: &str, table: &str) -> Result<String> {
    let once = page.matches(OPEN).count() == 1 && page.matches(CLOSE).count() == 1;
    match (page.split_once(OPEN), page.split_once(CLOSE)) {
        (Some((before, _)), Some((until_close, after))) if once && until_close.contains(OPEN) => {
            Ok(format!("{before}{OPEN}\n\n{table}\n{CLOSE}{after}"))
        }
        _ => bail!("the page needs one `{OPEN}`, and one `{CLOSE}` after it"),
    }
}

fn parts_table(course: &Course) -> Result<String> {
    let mut table = "| Part | What you build | Points |\n|---|---|--:|\n".to_owned();
    for Part { name, checks, .. } in course.rubric.enabled() {
        let stub = parse(&course.handout.join("src").join(format!("{name}.rs")))?;
        let (what, points) = (summary(&stub.attrs), total(checks));
        table += &format!("| [`{name}`](chapters/{name}.md) | {what} | {points} |\n");
    }
    let points = total(course.rubric.enabled().flat_map(|part| &part.checks));
    Ok(format!("{table}| **Total** | | **{points}** |\n"))
}

fn checks_table(course: &Course, part: &Part) -> Result<String> {
    let folder = course.handout.join(stage::checks_folder(&part.name));
    let mut promises = Promises::new();
    for root in CRATE_ROOTS.map(|root| folder.join(root)).iter().filter(|root| root.exists()) {
        let mut items = parse(root)?.items;
        items.retain(|item| matches!(item, Item::Mod(module) if module.ident == "checks"));
        collect(&items, &folder, "", &mut promises)?;
    }
    let mut table = "| Check | Promise | Points | Safety |\n|---|---|--:|:-:|\n".to_owned();
    for check @ Check { name, points, .. } in &part.checks {
        let promise = promises.get(&format!("::checks::{name}"));
        let promise = promise.ok_or_else(|| course.rubric.no_such_check(check))?;
        if promise.is_empty() {
            bail!("the check `{name}` has no doc comment to state its promise");
        }
        let short_name = &name[part.name.len() + "::".len()..];
        let safety = if check.safety { " yes " } else { " " };
        table += &format!("| `{short_name}` | {promise} | {points} |{safety}|\n");
    }
    Ok(format!("{table}| **Total** | | **{}** | |\n", total(&part.checks)))
}

fn total<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Points {
    checks.into_iter().map(|check| check.points).sum()
}

/// Each function's summary, by its path from the crate's root.
type Promises = BTreeMap<String, String>;

/// Adds the functions in `items`, which lie in `module`, and in a file in `folder`.
///
/// The checks' crates set `#[path]` so that a module's file is always found from that folder.
fn collect(items: &[Item], folder: &Path, module: &str, promises: &mut Promises) -> Result<()> {
    for item in items {
        match item {
            Item::Fn(function) => {
                let name = format!("{module}::{}", function.sig.ident);
                promises.insert(name, summary(&function.attrs));
            }
            Item::Mod(inner) => {
                let module = format!("{module}::{}", inner.ident);
                if let Some((_, items)) = &inner.content {
                    collect(items, folder, &module, promises)?;
                } else {
                    let file = values(&inner.attrs, "path").next();
                    let file = file.unwrap_or_else(|| format!("{}.rs", inner.ident));
                    collect_file(&folder.join(file), &module, promises)?;
                }
            }
            Item::Macro(call) if call.mac.path.is_ident("include") => {
                let file: LitStr = call.mac.parse_body().with_context(|| {
                    format!("an `include!` in {} does not name a file", folder.display())
                })?;
                collect_file(&folder.join(file.value()), module, promises)?;
            }
            _ => {}
        }
    }
    Ok(())
}

fn collect_file(path: &Path, module: &str, promises: &mut Promises) -> Result<()> {
    collect(&parse(path)?.items, path.parent().unwrap_or(path), module, promises)
}

/// The first paragraph of a doc comment, as one cell of a table.
fn summary(attributes: &[Attribute]) -> String {
    let lines = values(attributes, "doc").map(|line| line.trim().replace('|', "\\|"));
    lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The text of each `#[name = "text"]`.
fn values(attributes: &[Attribute], name: &str) -> impl Iterator<Item = String> {
    let pairs = attributes.iter().filter_map(|attribute| attribute.meta.require_name_value().ok());
    pairs.filter(move |pair| pair.path.is_ident(name)).filter_map(|pair| match &pair.value {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    })
}

fn parse(path: &Path) -> Result<syn::File> {
    syn::parse_file(&read(path)?).map_err(|why| anyhow!("cannot parse {}: {why}", path.display()))
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}
