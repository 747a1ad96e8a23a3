//! Follows a path through the file's imports, as far as the rules care.

use crate::rules;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The scope around the file. It holds what could be seen from anywhere: `pub` imports, and those
/// of macros.
pub const EVERYWHERE: usize = 0;
pub const FILE: usize = 1;

/// How many imports in a row we follow, when each names the next.
const MAX_ALIAS_CHAIN: usize = 16;

/// Paths that the rules list, such as `std::cell`, to which a name may lead.
pub type Places = BTreeSet<String>;
/// The place of every module in this file.
const LOCAL: &str = "self";

#[derive(Clone, PartialEq)]
pub enum Role {
    Plain,
    /// The name of a macro that is called.
    Macro,
    /// An import under this name.
    Import(String),
    Glob,
}

#[derive(Clone)]
pub struct Path {
    /// There is at least one.
    pub words: Vec<String>,
    pub role: Role,
    pub scope: usize,
    pub line: u32,
    /// The line of its `use`, or else its own.
    pub statement: u32,
    /// The index of the path of the macro in whose brackets it stands.
    pub within: Option<usize>,
}

impl Path {
    pub fn last(&self) -> &str {
        &self.words[self.words.len() - 1]
    }

    fn is_import(&self) -> bool {
        matches!(self.role, Role::Import(_) | Role::Glob)
    }

    /// The other name under which it is imported, if it is.
    pub fn new_name(&self) -> Option<&str> {
        let Role::Import(name) = &self.role else { return None };
        (name != self.last()).then_some(name)
    }
}

/// What a name means in one scope.
#[derive(Default)]
struct Binding {
    imported: Places,
    globbed: Places,
    /// Whether it is sure to hide the globs and the outer scopes.
    hides: bool,
}

#[derive(Default)]
pub struct Names {
    pub part: String,
    /// The scope around each scope.
    pub parents: Vec<usize>,
    pub functions: HashSet<String>,
    bindings: HashMap<String, BTreeMap<usize, Binding>>,
}

impl Names {
    fn binding(&mut self, name: &str, scope: usize) -> &mut Binding {
        self.bindings.entry(name.to_owned()).or_default().entry(scope).or_default()
    }

    /// Records that an item or an import in `scope` has this `name`.
    pub fn define(&mut self, name: &str, scope: usize, is_module: bool) {
        let binding = self.binding(name, scope);
        binding.hides = true;
        binding.imported.extend(is_module.then(|| LOCAL.to_owned()));
    }

    /// Binds the imports among `paths`. One may rest on a later one, so this goes on until nothing
    /// changes. Gives an import whose chain of aliases was too long for that, if there is one.
    pub fn bind_all<'a>(&mut self, paths: &'a [Path]) -> Option<&'a Path> {
        let imports = paths.iter().filter(|path| path.is_import());
        let mut changed = None;
        for _ in 0..MAX_ALIAS_CHAIN {
            changed = Some(*Vec::from_iter(imports.clone().filter(|it| self.bind(it))).first()?);
        }
        changed
    }

    /// Binds what `import` leads to so far, and tells whether any of that is new.
    fn bind(&mut self, import: &Path) -> bool {
        let mut is_new = false;
        // A refused import is reported where it stands, and not again at each use.
        for place in self.follow(import).unwrap_or_default() {
            if let Role::Import(name) = &import.role {
                is_new |= self.binding(name, import.scope).imported.insert(place);
            } else {
                for name in rules::names_in(&place) {
                    let globbed = &mut self.binding(name, import.scope).globbed;
                    is_new |= globbed.insert(format!("{place}::{name}"));
                }
            }
        }
        is_new
    }

    /// Where `path` may lead, or why it is refused.
    pub fn follow(&self, path: &Path) -> Result<Places, String> {
        let is_module = |index| path.is_import() || index + 1 < path.words.len();
        if let Some(reason) = rules::harness_crate(&path.words[0]).filter(|_| is_module(0)) {
            return Err(reason);
        }
        let mut places = Places::from([LOCAL.to_owned()]);
        for (index, word) in path.words.iter().enumerate() {
            for place in std::mem::take(&mut places) {
                match &*place {
                    LOCAL => places.extend(self.look_up(word, path.scope, is_module(index))),
                    "crate" if *word == self.part => _ = places.insert(LOCAL.to_owned()),
                    _ => _ = places.insert(format!("{place}::{word}")),
                }
            }
            // A module such as `std::thread` is refused only once a path leaves its allowed items.
            let mut unmixed = places.iter().filter(|place| rules::names_in(place).is_empty());
            unmixed.find_map(|place| rules::refusal(place)).map_or(Ok(()), Err)?;
            places.retain(|place| place == LOCAL || rules::is_listed(place));
        }
        let globbed = places.iter().filter(|_| path.role == Role::Glob);
        globbed.filter_map(|place| rules::refusal(place)).next().map_or(Ok(places), Err)
    }

    /// Where `word` may lead in `scope`. A module that is not known is taken for one of the file's.
    fn look_up(&self, word: &str, mut scope: usize, is_module: bool) -> Places {
        if !is_module && self.functions.contains(word) {
            return Places::new();
        }
        let mut places = Places::from_iter(rules::is_root(word).then(|| word.to_owned()));
        while let Some(scopes) = self.bindings.get(word) {
            if let Some(Binding { imported, globbed, hides }) = scopes.get(&scope) {
                places.extend(imported.iter().cloned());
                if *hides {
                    return places;
                }
                // After `use std::*`, a lone `env` is still a variable.
                let is_lone = !is_module && word.starts_with(char::is_lowercase);
                let is_variable = |place: &&String| is_lone && place.matches("::").count() == 1;
                places.extend(globbed.iter().filter(|it| !is_variable(it)).cloned());
                if !globbed.is_empty() {
                    return places;
                }
            }
            if scope == EVERYWHERE {
                break;
            }
            scope = self.parents[scope];
        }
        if places.is_empty() && is_module && !word.starts_with(char::is_uppercase) {
            places.insert(LOCAL.to_owned());
        }
        places
    }
}

/// One spelling for all the ways to write a name. The compiler normalizes Unicode, which makes the
/// kelvin sign a `K` and gives other letters several spellings, so all of those count as one.
pub fn spelling(word: &str) -> String {
    let bare = word.trim_start_matches("r#").replace('\u{212a}', "K");
    if bare.is_ascii() { bare } else { "…".to_owned() }
}
