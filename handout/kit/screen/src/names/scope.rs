//! Which imports and definitions a name can mean at one spot in the file.

use super::{Names, Place, Places};
use crate::paths::Path;

impl Names<'_> {
    /// All that `word` could mean at the token `site`, or anywhere if there is none.
    pub(super) fn look_up(&self, word: &str, site: Option<usize>, may_be_module: bool) -> Places {
        let mut places = Places::new();
        for (index, import) in self.imports_of(word).chain(self.imports_of("*")) {
            for target in self.targets.get(&index).into_iter().flatten() {
                let is_crate = matches!(target, Place::Mixed(module) if !module.contains("::"));
                // The lower-case names at the top of a crate are modules, so a lone one is a local.
                let is_module = is_crate && word.starts_with(char::is_lowercase);
                let meanings = match target {
                    _ if !import.is_glob() => Places::from([target.clone()]),
                    // What a module of this file imports is found under its own name anyway.
                    Place::Local => continue,
                    _ if is_module && !may_be_module => continue,
                    _ => self.step(target, word),
                };
                if !meanings.is_empty() && self.reaches(import, word, site, is_module) {
                    places.extend(meanings);
                }
            }
        }
        if self.defined_with("mod", word).chain(self.defined_with("mod", "$")).next().is_some() {
            places.insert(Place::Local);
        }
        places
    }

    /// Whether `path` is sure to lead into `sys`.
    pub(super) fn is_in_sys(&self, path: &Path) -> bool {
        let words: Vec<_> = path.segments.iter().take(2).map(|&at| self.tokens.text(at)).collect();
        let is_genuine = || {
            let mut imports = self.imports_of("sys");
            !self.definitions.contains_key("sys")
                && imports.all(|(_, import)| self.tokens.text(import.last()) == "sys")
        };
        match words[..] {
            ["crate", "sys"] => true,
            ["sys", ..] | ["super", "sys"] => is_genuine(),
            _ => false,
        }
    }

    /// Whether `import` could be what gives `word` its meaning at `site`.
    fn reaches(&self, import: &Path, word: &str, site: Option<usize>, is_module: bool) -> bool {
        let tokens = self.tokens;
        let Some(keyword) = import.binding.as_ref().map(|binding| binding.keyword) else {
            return false;
        };
        if self.macros.contains(keyword) {
            return true;
        }
        let scope = tokens[keyword].parent;
        let is_in_block = scope != tokens[keyword].module;
        if is_in_block && site.is_some_and(|site| !tokens.encloses(scope, site)) {
            return false;
        }
        !self.shadows(word, is_module).any(|shadow| {
            let shadow_scope = tokens[shadow].parent;
            if shadow_scope == scope {
                return import.is_glob();
            }
            site.is_some_and(|site| {
                let is_nearer = tokens[shadow].depth > tokens[keyword].depth;
                tokens.text(shadow) == "use"
                    && tokens[shadow].module == tokens[site].module
                    && tokens.encloses(shadow_scope, site)
                    && (is_nearer || !tokens.encloses(scope, site))
            })
        })
    }

    /// The keywords of the items that are sure to hide any other meaning of `word`.
    fn shadows(&self, word: &str, is_module: bool) -> impl Iterator<Item = usize> {
        let tokens = self.tokens;
        // A name hides only its own kind: a function named `thread` leaves the module visible.
        let kinds: &[&str] = if !word.contains(char::is_lowercase) {
            &["const"]
        } else if word.starts_with(char::is_uppercase) {
            &["enum", "struct", "type"]
        } else if is_module {
            &["mod"]
        } else {
            &["fn"]
        };
        let defined = kinds.iter().flat_map(move |kind| self.defined_with(kind, word));
        let imported = self
            .imports_of(word)
            .map(|(_, import)| import)
            .filter(move |import| tokens.text(import.last()) == word && self.is_in_sys(import))
            .filter_map(|import| Some(import.binding.as_ref()?.keyword));
        defined.chain(imported).filter(|&at| !self.macros.contains(at) && !self.is_conditional(at))
    }

    fn defined_with(&self, keyword: &str, word: &str) -> impl Iterator<Item = usize> {
        let definitions = self.definitions.get(word).into_iter().flatten().copied();
        let definitions = definitions.take_while(|_| !self.tokens.is_exhausted());
        definitions.filter(move |&at| self.tokens.text(at) == keyword)
    }

    /// Whether a `cfg` could remove the item whose keyword is at `at`.
    fn is_conditional(&self, mut at: usize) -> bool {
        let tokens = self.tokens;
        while at > 0 && (tokens.is_word(at - 1) || tokens.text(at - 1) == ")") {
            at = tokens[at - 1].partner;
        }
        tokens.attributes_before(at).any(|open| tokens.text(open + 1).starts_with("cfg"))
    }
}
