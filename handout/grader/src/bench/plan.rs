//! The handout's list of figures.

use crate::files;
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use std::path::Path;

/// The handout's folder of measurements.
pub const BENCHES: &str = "benches";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    figure: Vec<Figure>,
}

/// One picture.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    #[serde(rename = "curve")]
    pub curves: Vec<Curve>,
    #[serde(rename = "panel")]
    pub panels: Vec<Panel>,
}

/// One design, which has a line in each panel.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curve {
    pub label: String,
    /// The part that it measures, unless it is a baseline.
    pub part: Option<String>,
    #[serde(default = "usual_test")]
    pub test: String,
}

/// One pair of axes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    pub name: String,
    pub title: String,
    pub x: String,
    pub y: String,
    #[serde(default)]
    pub log: bool,
}

fn usual_test() -> String {
    "measure".to_owned()
}

impl Curve {
    /// Where in [`BENCHES`] its test is.
    pub fn folder(&self) -> &str {
        self.part.as_deref().unwrap_or("baselines")
    }
}

/// The figures of `handout` that are called `names`, or all of them if there are no names.
pub fn read(handout: &Path, names: &[String]) -> Result<Vec<Figure>> {
    let path = handout.join(BENCHES).join("figures.toml");
    let context = || format!("cannot read {}", path.display());
    let text = files::read_text(&path).with_context(context)?;
    let Plan { figure: mut figures } = toml::from_str(&text).with_context(context)?;
    let known: Vec<_> = figures.iter().map(|figure| figure.name.as_str()).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("there is no figure `{name}`. The figures are: {}", known.join(", "));
    }
    figures.retain(|figure| names.is_empty() || names.contains(&figure.name));
    Ok(figures)
}
