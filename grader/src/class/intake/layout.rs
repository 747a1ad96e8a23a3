//! Tells from the names in an export which platform made it.

use std::collections::HashSet;

use super::listing::Listing;
use super::{Layout, canvas, classroom50, gradescope};
use clap::ValueEnum;
use synclab_grader::submission::{ReadError, names};

/// The layout of `class`: the one that is `given` if it fits, or else the only candidate.
pub fn settle(class: &Listing, given: Option<Layout>) -> Result<Layout, ReadError> {
    let example = class.nodes.first().map_or(String::new(), |it| format!(", such as {}", it.shown));
    let flags = |layouts: &[Layout]| {
        Vec::from_iter(layouts.iter().map(|layout| format!("`--layout {layout}`"))).join(" or ")
    };
    let problem = match given {
        // Folders can be named in any way, so these two fit every class.
        Some(layout @ (Layout::Plain | Layout::Classroom50)) => return Ok(layout),
        Some(layout) if has_signs(class, layout) => return Ok(layout),
        Some(layout) => format!(
            "`--layout {layout}` does not fit the class's files{example}. They fit {}.",
            flags(&candidates(class))
        ),
        None => match candidates(class)[..] {
            [layout] => return Ok(layout),
            ref several => format!(
                "The names of the class's files{example}, can be read in more than one way. Say \
                 which is right with {}.",
                flags(several)
            ),
        },
    };
    Err(ReadError::Unreadable(problem))
}

/// The layouts that `listing` may have. There is at least one.
pub fn candidates(listing: &Listing) -> Vec<Layout> {
    let all = Layout::value_variants().iter().copied();
    let mut found =
        Vec::from_iter(all.filter(|&it| it != Layout::Canvas && has_signs(listing, it)));
    // Canvas's names are only words and numbers, which people also choose for themselves.
    match canvas::verdict(listing) {
        canvas::Verdict::Yes => found.push(Layout::Canvas),
        canvas::Verdict::Perhaps if found.is_empty() => found = vec![Layout::Canvas, Layout::Plain],
        _ if found.is_empty() => found.push(Layout::Plain),
        _ => {}
    }
    found
}

/// Whether anything in `listing` is as the platform of `layout` writes it.
pub fn has_signs(listing: &Listing, layout: Layout) -> bool {
    let read = match layout {
        Layout::Plain => return false,
        Layout::Gradescope => return listing.nodes.iter().any(gradescope::is_metadata),
        Layout::Classroom50 => return classroom50::has_signs(listing),
        Layout::Canvas => names::canvas,
        Layout::Moodle => names::moodle,
        Layout::Blackboard => names::blackboard,
        Layout::Brightspace => names::brightspace,
    };
    listing.nodes.iter().any(|node| read(&node.name).is_some())
}

/// Whether `listing` has names that a platform gave, and all of them to one student.
pub fn is_one_students(listing: &Listing) -> bool {
    let platforms = [names::moodle, names::blackboard, names::brightspace, names::canvas];
    let uploads =
        listing.nodes.iter().filter_map(|it| platforms.iter().find_map(|read| read(&it.name)));
    HashSet::<_>::from_iter(uploads.map(|upload| (upload.student, upload.key))).len() == 1
}
