//! Every path in a file, with `use` trees taken apart into one path for each name.

use crate::tokens::Tokens;

pub struct Path {
    /// The token of each segment. There is at least one.
    pub segments: Vec<usize>,
    /// What the path brings into scope, if it is an import.
    pub binding: Option<Binding>,
}

pub struct Binding {
    /// The new name, or `None` for a glob.
    pub name: Option<String>,
    /// The `use` keyword.
    pub keyword: usize,
}

impl Path {
    pub fn first(&self) -> usize {
        self.segments[0]
    }

    pub fn last(&self) -> usize {
        self.segments[self.segments.len() - 1]
    }

    /// The name under which the path is imported, if it is.
    pub fn imported_as(&self) -> Option<&str> {
        self.binding.as_ref()?.name.as_deref()
    }

    pub fn is_glob(&self) -> bool {
        self.binding.as_ref().is_some_and(|binding| binding.name.is_none())
    }
}

/// Finds all paths. A lone word counts as one, and a `use` that holds a macro's variables is read
/// like any other code.
pub fn find(tokens: &Tokens) -> Vec<Path> {
    let mut paths = Vec::new();
    let mut at = 0;
    while tokens.indices().contains(&at) {
        if tokens.text(at) == "use" {
            let mut imports = Vec::new();
            let end = use_tree(tokens, at, at + 1, Vec::new(), &mut imports);
            if let Some(end) = end.filter(|&end| tokens.text(end) == ";") {
                paths.append(&mut imports);
                at = end;
            }
        } else if tokens.is_word(at) {
            let mut segments = vec![at];
            while tokens.text(at + 1) == "::" && tokens.is_word(at + 2) {
                at += 2;
                segments.push(at);
            }
            paths.push(Path { segments, binding: None });
        }
        at += 1;
    }
    paths
}

/// Reads the tree at `at`, which continues `segments`, and gives the token after it.
fn use_tree(
    tokens: &Tokens,
    keyword: usize,
    mut at: usize,
    mut segments: Vec<usize>,
    imports: &mut Vec<Path>,
) -> Option<usize> {
    if tokens.text(at) == "::" {
        at += 1;
    }
    while tokens.is_word(at) && tokens.text(at + 1) == "::" {
        segments.push(at);
        at += 2;
    }
    let name = match tokens.text(at) {
        "{" => {
            for branch in tokens.list(at) {
                tokens.spend(segments.len() * size_of::<usize>());
                let end = use_tree(tokens, keyword, branch, segments.clone(), imports)?;
                if !matches!(tokens.text(end), "," | "}") {
                    return None;
                }
            }
            return Some(tokens[at].partner + 1);
        }
        "*" => None,
        word if tokens.is_word(at) => {
            if word != "self" || segments.is_empty() {
                segments.push(at);
            }
            if tokens.text(at + 1) == "as" {
                at += 2;
                Some(tokens.is_word(at).then_some(at)?)
            } else {
                segments.last().copied()
            }
        }
        _ => return None,
    };
    if !segments.is_empty() {
        let name = name.map(|name| tokens.text(name).to_owned());
        imports.push(Path { segments, binding: Some(Binding { name, keyword }) });
    }
    Some(at + 1)
}
