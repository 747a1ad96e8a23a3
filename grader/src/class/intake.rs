//! Finds the submissions in an export, in any layout, and reads them as attempts.
//!
//! Each platform has a module that claims the files which are named in its way.

mod attempts;
mod blackboard;
mod brightspace;
mod canvas;
mod classroom50;
mod entry;
mod git;
mod gradescope;
mod layout;
mod listing;
mod locate;
mod moodle;
#[cfg(test)]
mod tests;

pub use super::attempt::Layout;
pub use super::time::Moment;
pub use attempts::{Reader, unreadable};
pub use entry::{Entry, file_name};

use std::collections::BTreeMap;
use std::collections::btree_map::Entry::{Occupied, Vacant};
use std::path::Path;
use synclab_grader::submission::{Node, printable};

/// The submissions of a class.
pub struct Export {
    /// The layout that was recognized.
    pub layout: Layout,
    /// The submissions, in order of [`Entry::id`].
    pub entries: Vec<Entry>,
    /// The files that belong to no submission, to tell the instructor. Litter is left out.
    pub ignored: Vec<String>,
}

impl Export {
    /// Lists the submissions in the folder, zip or tar at `path`. If the names in it leave the
    /// layout in doubt, the error asks for `--layout`.
    ///
    /// Every error downcasts to a [`ReadError`](synclab_grader::submission::ReadError).
    pub fn discover(path: &Path) -> anyhow::Result<Self> {
        Self::discover_as(path, None)
    }

    /// The same, with the layout given and not guessed, unless it is `None`.
    pub fn discover_as(path: &Path, layout: Option<Layout>) -> anyhow::Result<Self> {
        let mut class = locate::class(Node::root(path)?, layout)?;
        let layout = layout::settle(&class, layout)?;
        // A report must not depend on where the class's folder is.
        for node in &mut class.nodes {
            node.shown = printable(&node.name);
        }
        // Each takes its own files out of the listing, and gives an entry for each.
        let mut claimed = match layout {
            Layout::Plain => Vec::new(),
            Layout::Canvas => canvas::claim(&mut class),
            Layout::Moodle => moodle::claim(&mut class),
            Layout::Gradescope => gradescope::claim(&mut class)?,
            Layout::Blackboard => blackboard::claim(&mut class),
            Layout::Brightspace => brightspace::claim(&mut class),
            Layout::Classroom50 => classroom50::claim(&mut class)?,
        };
        claimed.iter_mut().for_each(|entry| entry.layout = layout);
        // On any platform, an instructor may have added a folder or an archive by hand.
        claimed.extend(class.claim(Entry::plain));

        let mut entries = BTreeMap::new();
        for entry in claimed {
            match entries.entry(entry.id.clone()) {
                Vacant(place) => _ = place.insert(entry),
                Occupied(place) => place.into_mut().absorb(entry),
            }
        }
        Ok(Self { layout, entries: entries.into_values().collect(), ignored: class.into_strays() })
    }
}
