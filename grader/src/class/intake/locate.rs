//! Finds the folder that holds the submissions, below any folders and archives that merely wrap it.

use super::listing::{CODE_DEPTH, Listing, has_code, is_container, is_upload};
use super::{Layout, layout};
use synclab_grader::submission::{
    MAX_DEPTH, MAX_UNPACKED_BYTES, Node, NodeKind, ReadError, ZipLimits, names,
};

/// A whole class's archive is the instructor's own. Each submission in it has the usual limits.
const EXPORT: ZipLimits = ZipLimits { entries: 1_000_000, bytes: u64::MAX, is_export: true };
/// For a look into an archive that is probably a student's.
const GLANCE: ZipLimits = ZipLimits { bytes: MAX_UNPACKED_BYTES, ..EXPORT };
/// With at most so many folders and archives side by side, each is checked for being an export.
const FEW: usize = 8;
/// Words that platforms and instructors put in the name of a class's archive.
const EXPORT_WORDS: [&str; 5] = ["class", "download", "export", "gradebook", "submissions"];

/// The class in `root`. `wanted` is the layout that the user gave.
pub fn class(mut root: Node, wanted: Option<Layout>) -> Result<Listing, ReadError> {
    if root.kind == NodeKind::Folder {
        // An error must name the folder, but the paths of strays start below it.
        root.children()?;
        root.shown.clear();
    }
    let top = Listing::open(&root, EXPORT)?;
    let search =
        Search { wanted, limits: EXPORT, is_wrapped: root.kind == NodeKind::File, depth: 0 };
    if search.is_export(&top) {
        return Ok(top);
    }
    let class = match (search.below(&top)?, wanted) {
        (Some(class), _) => class,
        (None, None | Some(Layout::Plain)) => top,
        // Nothing fits the layout that was given. Find the class, to say what would.
        (None, _) => Search { wanted: None, ..search }.below(&top)?.unwrap_or(top),
    };

    // An export that lies among other things would be graded as one student's work.
    let count = class.containers().count();
    if count > 1 && wanted != Some(Layout::Plain) && !search.is_export(&class) {
        let search = Search { wanted: None, limits: GLANCE, is_wrapped: false, depth: 0 };
        let mut suspects = class.containers().filter(|it| count <= FEW || is_named_as_export(it));
        if let Some(export) = suspects.find(|it| search.holds_a_class(it)) {
            return Err(ReadError::Unreadable(format!(
                "{} may be the export of a whole class, but other things lie beside it. Give its \
                 own path, or add `--layout plain` if it is one student's work.",
                export.shown
            )));
        }
    }
    // So would a plain class in a folder whose name does not show it to be a wrapper.
    if let ([only], None) = (&Vec::from_iter(class.containers())[..], wanted)
        && !search.is_export(&class)
        && let Ok(Some(inner)) = (Search { is_wrapped: true, ..search }).within(only)
        && inner.containers().filter(|it| has_code(it, CODE_DEPTH)).count() > 1
    {
        return Err(ReadError::Unreadable(format!(
            "{} may hold a whole class. If so, give its own path. If it is one student's work, add \
             `--layout plain`.",
            only.shown
        )));
    }
    Ok(class)
}

#[derive(Clone, Copy)]
struct Search {
    wanted: Option<Layout>,
    limits: ZipLimits,
    /// Whether what we are in is known to be a wrapper, as the class's own archive is.
    is_wrapped: bool,
    depth: usize,
}

impl Search {
    /// Whether the names in `listing` are a platform's, or may be.
    fn is_export(self, listing: &Listing) -> bool {
        match self.wanted {
            Some(layout) => layout::has_signs(listing, layout),
            None => layout::candidates(listing) != [Layout::Plain],
        }
    }

    /// The class in the only folder or archive of `outer`.
    fn below(self, outer: &Listing) -> Result<Option<Listing>, ReadError> {
        let [wrapper] = Vec::from_iter(outer.containers())[..] else { return Ok(None) };
        let Some(mut class) = self.within(wrapper)? else { return Ok(None) };
        let beside = outer.nodes.iter().filter(|node| !is_container(node));
        class.strays.extend(beside.chain(&outer.strays).cloned());
        Ok(Some(class))
    }

    /// The class in `wrapper`, unless that is one student's work.
    fn within(self, wrapper: &Node) -> Result<Option<Listing>, ReadError> {
        if self.depth == MAX_DEPTH {
            return Ok(None);
        }
        let inner = match Listing::open(wrapper, self.limits) {
            Ok(inner) => inner,
            Err(error) if self.wanted != Some(Layout::Plain) && is_damaged_export(wrapper) => {
                let advice = "If it is one student's work, add `--layout plain`.";
                return Err(ReadError::Unreadable(format!("{error} {advice}")));
            }
            // It is a student's, and reading it will say what is wrong.
            Err(_) => return Ok(None),
        };
        // One folder could also be a class of one, so plain submissions need another sign.
        let is_wrapped = self.is_wrapped || wrapper.name.to_lowercase().contains("submissions");
        let is_plain_class = is_wrapped && inner.containers().count() > 1 && !is_project(&inner);
        if is_plain_class || self.is_export(&inner) {
            return Ok(Some(inner));
        }
        Self { is_wrapped, depth: self.depth + 1, ..self }.below(&inner)
    }

    /// A student's own folder may hold a file with a platform's name, but not those of two people.
    fn holds_a_class(self, container: &Node) -> bool {
        match self.within(container) {
            Ok(class) => class.is_some_and(|it| !layout::is_one_students(&it)),
            Err(_) => true,
        }
    }
}

/// Whether `listing` is one student's code, and not a class with a stray Rust file in it.
fn is_project(listing: &Listing) -> bool {
    let names = || listing.nodes.iter().map(|node| node.name.to_lowercase());
    let rust_files = names().filter(|name| names::rust_stem(name).is_some()).count();
    names().any(|name| name == "src" || name == "cargo.toml")
        || rust_files >= listing.containers().count()
}

fn is_named_as_export(node: &Node) -> bool {
    let name = node.name.to_lowercase();
    name.split(|c: char| !c.is_alphabetic()).any(|word| EXPORT_WORDS.contains(&word))
}

/// Whether an archive that does not open was a class's, by its own name or that of its first file.
fn is_damaged_export(node: &Node) -> bool {
    // In a zip the first name follows 30 bytes, which give its length.
    let head = node.head(512).unwrap_or_default();
    let length = head.get(26..28).map_or(0, |it| usize::from(u16::from_le_bytes([it[0], it[1]])));
    let first = String::from_utf8_lossy(head.get(30..30 + length).unwrap_or_default());
    node.kind == NodeKind::File && (is_named_as_export(node) || first.split('/').any(is_upload))
}
