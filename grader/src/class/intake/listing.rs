//! What one folder of an export holds, less what is certainly litter.

use synclab_grader::submission::{MAX_DEPTH, Node, NodeKind, ReadError, ZipLimits, names};

/// Folders that a tool keeps beside the submissions.
const TOOLS: [&str; 6] = [".git", ".github", ".hg", ".idea", ".vscode", "__MACOSX"];
/// What shows that a folder named `target` is cargo's.
const IN_TARGET: [&str; 4] = ["CACHEDIR.TAG", ".rustc_info.json", "debug", "release"];
/// How deep a folder is searched for a sign that it is a student's.
pub const CODE_DEPTH: usize = 4;

pub struct Listing {
    /// The folder's own name.
    pub name: String,
    /// What may be a submission, or say whose one is.
    pub nodes: Vec<Node>,
    /// What is neither that nor litter, here or in the folders around this one.
    pub strays: Vec<Node>,
}

impl Listing {
    /// Lists a folder, or the top of an archive.
    pub fn open(node: &Node, limits: ZipLimits) -> Result<Self, ReadError> {
        let mut nodes = match node.kind {
            NodeKind::Folder => node.children()?,
            _ => node.unzip(limits)?.0.children()?,
        };
        nodes.retain(|node| !is_litter(node));
        let (strays, nodes) = nodes.into_iter().partition(|node| {
            node.name.starts_with('.') && !is_upload(&node.name) && !has_code(node, CODE_DEPTH)
        });
        Ok(Self { name: node.name.clone(), nodes, strays })
    }

    /// The folders, and the archives that we can open.
    pub fn containers(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| is_container(node))
    }

    /// Takes out each node for which `claim` gives something.
    pub fn claim<T>(&mut self, mut claim: impl FnMut(&Node) -> Option<T>) -> Vec<T> {
        let mut claimed = Vec::new();
        self.nodes.retain(|node| claim(node).map(|it| claimed.push(it)).is_none());
        claimed
    }

    /// The path of every file that nobody has claimed.
    pub fn into_strays(self) -> Vec<String> {
        let mut paths = Vec::new();
        self.nodes.iter().chain(&self.strays).for_each(|node| list(node, MAX_DEPTH, &mut paths));
        paths
    }
}

pub fn is_container(node: &Node) -> bool {
    node.kind == NodeKind::Folder || (node.kind == NodeKind::File && names::is_archive(&node.name))
}

/// Whether some platform could have given a student's upload this name.
pub fn is_upload(name: &str) -> bool {
    let platforms = [names::moodle, names::blackboard, names::brightspace, names::canvas];
    platforms.iter().any(|read| read(name).is_some())
}

/// This is stricter than within a submission, because here a student may have any name.
fn is_litter(node: &Node) -> bool {
    let name = node.name.as_str();
    let is_cargos = || {
        let children = node.children().unwrap_or_default();
        children.iter().any(|child| IN_TARGET.contains(&child.name.as_str()))
    };
    match node.kind {
        // macOS keeps the attributes of each file in one that is named after it.
        _ if name.starts_with("._") && node.kind == NodeKind::File => true,
        NodeKind::Folder => TOOLS.contains(&name) || (name == "target" && is_cargos()),
        _ if name.starts_with('.') => !is_upload(name) && !has_code(node, 0),
        _ => matches!(name, "Thumbs.db" | "desktop.ini"),
    }
}

/// Whether `node` is a Rust file or an archive, or has one at most `depth` folders down.
pub fn has_code(node: &Node, depth: usize) -> bool {
    match node.kind {
        NodeKind::Folder => {
            depth > 0 && node.children().is_ok_and(|it| it.iter().any(|it| has_code(it, depth - 1)))
        }
        _ => names::rust_stem(&node.name).or(names::archive_stem(&node.name)).is_some(),
    }
}

fn list(node: &Node, depth: usize, paths: &mut Vec<String>) {
    match (node.kind == NodeKind::Folder && depth > 0).then(|| node.children()) {
        Some(Ok(children)) => children.iter().for_each(|child| list(child, depth - 1, paths)),
        _ => paths.push(node.shown.clone()),
    }
}
