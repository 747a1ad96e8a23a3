//! Lists the files of a submission, with where each lies, and what could not be searched.

use super::archive::ZipLimits;
use super::tree::{Node, NodeKind};
use super::{
    MAX_DEPTH, MAX_SEARCHED, MAX_UNPACKED_BYTES, MAX_ZIP_DEPTH, MAX_ZIP_ENTRIES, MIB, ReadError,
    names, stub,
};

/// The course's folders in a project, whose files may be named like parts without being any.
const COURSE_FOLDERS: [&str; 8] =
    ["benches", "chapters", "examples", "grader", "kit", "playground", "puzzles", "tests"];

/// A student's own project is searched before every check, so a large backup in it stays closed.
const MAX_ARCHIVE_IN_PROJECT: u64 = 4 * MIB;

pub const LINK: &str = "is a symbolic link, and links are not followed";

/// Where a file lies. A project is a folder whose `src` holds a Rust file that could be a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// In no project.
    Loose,
    /// Directly in a project's `src`. The number tells one project from another.
    Src(usize),
    /// Beside a project's `src`.
    ProjectTop,
    /// Anywhere else in a project whose `src` holds only stubs.
    BesideStubs,
    /// Anywhere else in a project whose `src` holds work. Such a file is a draft or a backup.
    BesideWork,
    /// Directly in one of the course's folders, such as `tests`.
    CourseFolder,
}

/// One file of a submission.
pub struct File {
    pub node: Node,
    pub place: Place,
    /// How many attempts are newer than the one that it is in.
    pub age: usize,
}

/// What a submission holds.
#[derive(Default)]
pub struct Search {
    pub files: Vec<File>,
    /// Why each thing that could not be searched was not, as a sentence.
    pub obstacles: Vec<String>,
    /// The first of those that is outside a project. A part that was not found may be behind it.
    pub hiding_place: Option<String>,
    /// The folders that were taken for litter.
    pub litter: Vec<Node>,
    searched: usize,
    unpacked: u64,
    projects: usize,
}

/// Where the search stands.
#[derive(Clone, Copy, Default)]
struct Position {
    age: usize,
    folders: usize,
    archives: usize,
    /// In a project, the place of whatever lies below its top.
    project: Option<Place>,
}

impl Search {
    /// Searches `attempts`, the newest first. Each is a list of uploads, taken as one folder.
    pub fn of(attempts: &[&[Node]]) -> Result<Self, ReadError> {
        let mut search = Self::default();
        for (age, uploads) in attempts.iter().enumerate() {
            let mut top = Vec::new();
            for upload in *uploads {
                match upload.kind {
                    NodeKind::Folder => top.extend(search.list(upload)?),
                    // Its name may begin with the student's, so it is never litter.
                    _ => top.push(upload.clone()),
                }
            }
            search.folder(top, Position { age, ..Position::default() })?;
        }
        Ok(search)
    }

    /// What is in `folder`, without litter.
    fn list(&mut self, folder: &Node) -> Result<Vec<Node>, ReadError> {
        let (litter, nodes): (Vec<_>, _) =
            folder.children()?.into_iter().partition(|node| names::is_litter(&node.name));
        self.litter.extend(litter.into_iter().filter(|node| node.kind == NodeKind::Folder));
        Ok(nodes)
    }

    fn folder(&mut self, mut nodes: Vec<Node>, mut at: Position) -> Result<(), ReadError> {
        let has_code = nodes.iter().any(|node| {
            is_rust(node) || is_src(node) || node.name.eq_ignore_ascii_case("Cargo.toml")
        });
        let mut place = at.project.unwrap_or(Place::Loose);
        if at.project.is_none()
            && let Some(src) = self.take_src(&mut nodes)?
        {
            let (parts, others): (Vec<_>, _) = src.into_iter().partition(is_rust);
            let below = if has_work(&parts) { Place::BesideWork } else { Place::BesideStubs };
            (place, at.project) = (Place::ProjectTop, Some(below));
            self.projects += 1;
            self.add(parts, Place::Src(self.projects), at);
            self.visit(others, below, false, at)?;
        }
        self.visit(nodes, place, has_code, at)
    }

    /// Takes the `src` out of `nodes` and gives its contents, if it makes their folder a project.
    fn take_src(&mut self, nodes: &mut Vec<Node>) -> Result<Option<Vec<Node>>, ReadError> {
        // A case-sensitive disk can hold `src` beside `Src`. It sorts last, and is preferred.
        for index in (0..nodes.len()).rev() {
            if nodes[index].kind == NodeKind::Folder && is_src(&nodes[index]) {
                let contents = self.list(&nodes[index])?;
                if contents.iter().any(may_be_part) {
                    nodes.remove(index);
                    return Ok(Some(contents));
                }
            }
        }
        Ok(None)
    }

    fn add(&mut self, nodes: Vec<Node>, place: Place, at: Position) {
        self.searched += nodes.len();
        self.files.extend(nodes.into_iter().map(|node| File { node, place, age: at.age }));
    }

    /// Goes through the `nodes` of one folder.
    fn visit(
        &mut self,
        nodes: Vec<Node>,
        place: Place,
        has_code: bool,
        at: Position,
    ) -> Result<(), ReadError> {
        // Rust files come first, so that no limit hides them.
        let (rust, others): (Vec<_>, Vec<_>) =
            nodes.into_iter().partition(|node| node.kind != NodeKind::Folder && is_rust(node));
        self.add(rust, place, at);
        for node in others {
            if self.searched >= MAX_SEARCHED {
                let problem = format!("comes after the limit of {MAX_SEARCHED} files");
                self.give_up(refused(&node, &problem).to_string(), at);
                break;
            }
            let is_on_disk = node.path().is_some();
            match self.enter(node, place, has_code, at) {
                Ok(()) => {}
                Err(ReadError::Refused(why)) => self.give_up(why, at),
                // Such as a folder that another user's tool made in a student's working copy.
                Err(ReadError::Unreadable(why)) if at.project.is_some() && is_on_disk => {
                    self.give_up(format!("{why}."), at);
                }
                // Any part could be behind it, and the fault is not the student's.
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn give_up(&mut self, why: String, at: Position) {
        if at.project.is_none() {
            self.hiding_place.get_or_insert_with(|| why.clone());
        }
        self.obstacles.push(why);
    }

    fn enter(
        &mut self,
        node: Node,
        place: Place,
        has_code: bool,
        mut at: Position,
    ) -> Result<(), ReadError> {
        let is_archive = names::is_archive(&node.name);
        let is_the_courses = has_code && COURSE_FOLDERS.contains(&&*node.name.to_lowercase());
        at.folders += 1;
        let folder = match node.kind {
            NodeKind::Folder if is_the_courses => {
                let mut files = self.list(&node)?;
                files.retain(is_rust);
                self.add(files, Place::CourseFolder, at);
                return Ok(());
            }
            NodeKind::Folder | NodeKind::File if at.folders > MAX_DEPTH => {
                return Err(refused(&node, &format!("is nested over {MAX_DEPTH} folders deep")));
            }
            NodeKind::Folder => node,
            NodeKind::File if is_archive => {
                at.archives += 1;
                self.unpack(&node, at)?
            }
            NodeKind::File if names::is_other_archive(&node.name) => {
                return Err(refused(&node, "is an archive but not a zip or a tar"));
            }
            NodeKind::Link if is_archive || is_src(&node) => return Err(refused(&node, LINK)),
            _ => {
                self.add(vec![node], place, at);
                return Ok(());
            }
        };
        self.searched += 1;
        let nodes = self.list(&folder)?;
        self.folder(nodes, at)
    }

    /// The top folder of `archive`.
    fn unpack(&mut self, archive: &Node, at: Position) -> Result<Node, ReadError> {
        self.searched += 1;
        if at.archives > MAX_ZIP_DEPTH {
            return Err(refused(archive, &format!("is nested over {MAX_ZIP_DEPTH} zips deep")));
        }
        if at.project.is_some() && archive.bytes(MAX_ARCHIVE_IN_PROJECT)?.is_none() {
            let (shown, limit) = (&archive.shown, MAX_ARCHIVE_IN_PROJECT / MIB);
            let why =
                format!("{shown} was not opened: it lies in a project and is over {limit} MiB.");
            return Err(ReadError::Refused(why));
        }
        let bytes = MAX_UNPACKED_BYTES - self.unpacked;
        let opened = archive.unzip(ZipLimits { entries: MAX_ZIP_ENTRIES, bytes, is_export: false });
        // A refused archive may have cost all that was left, and many of them must not add up.
        self.unpacked += opened.as_ref().map_or(bytes.div_ceil(2), |(_, size)| *size);
        Ok(opened?.0)
    }
}

fn refused(node: &Node, problem: &str) -> ReadError {
    let shown = &node.shown;
    ReadError::Refused(format!("{shown} {problem}. Hand in the `src` folder, or a zip of it."))
}

/// Whether any of the files of a `src` is more than a stub.
fn has_work(src: &[Node]) -> bool {
    src.iter().any(|file| may_be_part(file) && !stub::is_in(file))
}

fn is_src(node: &Node) -> bool {
    node.name.eq_ignore_ascii_case("src")
}

fn is_rust(node: &Node) -> bool {
    names::rust_stem(&node.name).is_some()
}

/// Told without the list of parts, so that grading one part finds the same file as grading all.
pub fn may_be_part(file: &Node) -> bool {
    is_rust(file) && names::named_after(&file.name, ".rs", &["lib", "main", "build"]).is_none()
}
