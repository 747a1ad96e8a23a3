//! `synclab update`.

use super::Exit;
use crate::course::layout::{self, MANIFEST};
use crate::update::{self, Changes};
use anstream::println;
use anyhow::{Context, Result};
use clap::Args;
use std::env;
use std::path::PathBuf;

/// Bring your repository up to date with the course's template
#[derive(Debug, Args)]
pub struct UpdateArgs {
    /// The template's git address, or a folder that holds it
    template: PathBuf,
}

/// Runs the command.
pub fn run(UpdateArgs { template }: &UpdateArgs) -> Result<Exit> {
    let here = env::current_dir().context("cannot tell the working directory")?;
    let folder = here.ancestors().find(|folder| folder.join(MANIFEST).is_file());
    let folder =
        folder.with_context(|| format!("run this in your repository, which has {MANIFEST}"))?;
    let changes = update::update_repository(folder, template)?;
    show(&changes);
    println!("Your repository is up to date. Commit whatever has changed.");
    Ok(Exit::Success)
}

/// Prints a line for each file that changed, or that was kept although the course's has changed.
pub fn show(Changes { written, removed, outdated, .. }: &Changes) {
    written.iter().for_each(|name| println!("wrote    {name}"));
    removed.iter().for_each(|name| println!("removed  {name}"));
    for file in outdated {
        let news = match update::part_in(file) {
            Some(part) => format!("Its stub has changed: see {}", layout::stub_file(part)),
            None if update::is_a_program(file) => {
                "For the course's new version, move yours away and run this again.".to_owned()
            }
            None => "Give each question of the chapters a heading such as `## mutex 2`.".to_owned(),
        };
        println!("kept     {file}, which has been edited. {news}");
    }
}
