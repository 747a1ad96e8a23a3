//! What the file's own macros could do with the tokens that they are given.
//!
//! We do not expand them. A macro that only moves whole expressions around hides nothing, because
//! its arguments are screened where they stand. One that joins single tokens can build a path, a
//! call or an attribute that is written nowhere, and then the pieces are screened as well.

use std::collections::HashSet;

use crate::paths::Path;
use crate::tokens::Tokens;
use crate::{Refusal, attributes, rules};

/// Where a token stands.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Code,
    Definition,
    Arguments,
}

#[derive(Default)]
pub struct Macros {
    context: Vec<Context>,
    defined: HashSet<String>,
    builds_paths: bool,
    builds_imports: bool,
    builds_calls: bool,
    builds_attributes: bool,
    /// Whether a macro can pick single tokens out of a path or an item.
    takes_apart: bool,
}

impl Macros {
    pub fn find(tokens: &Tokens, paths: &[Path]) -> Self {
        let mut macros = Self::default();
        let definitions = tokens.indices().filter(|&at| is_definition(tokens, at));
        macros.defined = definitions.map(|at| tokens.text(at + 2).to_owned()).collect();
        let renamed = paths
            .iter()
            .filter_map(|path| path.imported_as().filter(|&name| name != tokens.text(path.last())));
        let renamed: HashSet<_> = renamed.filter(|_| !macros.defined.is_empty()).collect();

        for at in tokens.indices() {
            let is_call = |open| {
                let name = tokens.before(open, 2);
                tokens.before(open, 1) == "!"
                    && (macros.defines(name)
                        || renamed.contains(name)
                        || tokens.before(open, 3) == "$"
                        || matches!(name, "*" | "+"))
            };
            let context =
                tokens[at].parent.map_or(Context::Code, |open| match macros.context[open] {
                    Context::Arguments => Context::Arguments,
                    _ if is_call(open) => Context::Arguments,
                    _ if tokens.before(open, 3) == "macro_rules" => Context::Definition,
                    outer => outer,
                });
            macros.context.push(context);
        }
        macros.study(tokens, paths);
        macros
    }

    /// Works out what the macros can build, from what stands next to their variables.
    fn study(&mut self, tokens: &Tokens, paths: &[Path]) {
        let variables: Vec<_> = (tokens.indices())
            .filter(|&at| self.contains(at) && tokens.text(at) == "$" && tokens.is_word(at + 1))
            .filter(|&at| tokens.text(at + 1) != "crate")
            .collect();
        let kind = |at: usize| if tokens.text(at + 2) == ":" { tokens.text(at + 3) } else { "" };
        let named = |kinds: &[&str]| -> HashSet<_> {
            let declared = variables.iter().filter(|&&at| kinds.contains(&kind(at)));
            declared.map(|&at| tokens.text(at + 1)).collect()
        };
        let (trees, words) = (named(&["tt", "$"]), named(&["ident", "tt", "$"]));
        let mut joins_anything = false;
        for &at in &variables {
            let name = tokens.text(at + 1);
            let is_declaration = matches!(kind(at), "ident" | "tt");
            let mut end = if is_declaration { at + 4 } else { at + 2 };
            let mut start = at;
            // Look at what is around `$($x)*` rather than at its own brackets.
            if (tokens.before(at, 2), tokens.before(at, 1), tokens.text(end)) == ("$", "(", ")")
                && matches!(tokens.text(end + 1), "*" | "+")
            {
                (start, end) = (at - 2, end + 2);
            }
            let (previous, next) = (tokens.before(start, 1), tokens.text(end));
            let mut around = std::iter::successors(tokens[start].parent, |&at| tokens[at].parent);
            let is_repeated =
                tokens[start].parent.is_some_and(|open| tokens.before(open, 1) == "$");
            let stands_alone = matches!(previous, "(" | "[" | "{" | "," | ";")
                && matches!(next, ")" | "]" | "}" | "," | ";")
                && !is_repeated;
            let touches_separator =
                previous == "::" || next == "::" || (is_repeated && tokens.text(end + 1) == "::");
            if is_declaration {
                let is_tree = kind(at) == "tt";
                self.takes_apart |= touches_separator || next == "$" || (is_tree && !stands_alone);
            } else {
                joins_anything |= trees.contains(name) && !stands_alone;
                self.builds_paths |= words.contains(name) && touches_separator;
                self.builds_calls |= next == "!";
                self.builds_attributes |= around.any(|open| {
                    tokens.text(open) == "[" && matches!(tokens.before(open, 1), "#" | "!")
                });
            }
        }
        // A `use` that is not a whole import is waiting for a macro to finish it.
        let imports = paths.iter().filter_map(|path| Some(path.binding.as_ref()?.keyword));
        let imports: HashSet<_> = imports.collect();
        joins_anything |= tokens.indices().any(|at| {
            tokens.text(at) == "use"
                && tokens.text(at + 1) != "<"
                && self.contains(at)
                && !imports.contains(&at)
        });
        self.builds_imports =
            tokens.indices().any(|at| tokens.text(at) == "use" && self.contains(at));
        // A macro that defines macros can hand them anything, even a `$`.
        joins_anything |= tokens.indices().any(|at| is_definition(tokens, at) && self.contains(at));
        if joins_anything || self.takes_apart {
            (self.builds_paths, self.builds_calls, self.builds_attributes) = (true, true, true);
        }
    }

    pub fn refusals(&self, tokens: &Tokens, paths: &[Path]) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        for path in paths.iter().filter(|path| self.could_be_path(tokens, path)) {
            let (at, name) = (path.last(), tokens.text(path.last()));
            let is_called = tokens.text(at + 1) == "!";
            let is_renamed = path.imported_as().is_some_and(|new| new != name);
            let is_loose = self.builds_calls && self.contains(at) && !is_called;
            let reason = match name {
                "macro_rules" if !is_definition(tokens, at) => {
                    Some("Write out the name and the rules of each macro.".to_owned())
                }
                "cfg" | "global_allocator" if is_renamed || is_loose => {
                    let is_attribute = tokens.before(at, 1) == "[" && tokens.text(at + 1) == "(";
                    attributes::reason(name).filter(|_| !is_attribute)
                }
                "thread_local" if is_loose && path.segments.len() == 1 => {
                    Some(format!("`std::thread_local` {}", rules::THREAD_LOCAL))
                }
                _ if is_called || is_renamed || is_loose => rules::builtin_macro(name),
                _ => None,
            };
            refusals.extend(reason.map(|reason| tokens.refuse(at, reason)));
        }
        refusals
    }

    pub fn defines(&self, name: &str) -> bool {
        self.defined.contains(name)
    }

    /// Whether the token at `at` is in a macro's rules or in the arguments of one.
    pub fn contains(&self, at: usize) -> bool {
        self.context[at] != Context::Code
    }

    /// Whether a macro could cut the token at `at` off from its neighbours.
    pub fn may_take_apart(&self, at: usize) -> bool {
        self.takes_apart && self.context[at] == Context::Arguments
    }

    /// Whether a macro could put the token at `at` into an attribute.
    pub fn may_become_attribute(&self, at: usize) -> bool {
        self.builds_attributes && self.contains(at)
    }

    /// How few segments of `path` a macro could keep before adding others, if one could add any.
    pub fn shortest_piece(&self, path: &Path) -> Option<usize> {
        if self.may_take_apart(path.first()) {
            return Some(1);
        }
        let is_open = self.builds_paths
            && self.contains(path.first())
            && (path.binding.is_none() || self.context[path.first()] == Context::Arguments);
        is_open.then_some(path.segments.len())
    }

    /// Whether the words of `path` could end up after a path that a macro began. Outside macros
    /// they can do so only through a name that a macro imported.
    pub fn may_continue_path(&self, tokens: &Tokens, path: &Path) -> bool {
        let at = path.first();
        let is_fragment_kind = (tokens.before(at, 3), tokens.before(at, 1)) == ("$", ":");
        match self.context[at] {
            Context::Code => self.builds_imports && self.could_be_path(tokens, path),
            Context::Definition => !is_fragment_kind && self.could_be_path(tokens, path),
            Context::Arguments => true,
        }
    }

    /// Whether `path` is more than a field, a method, a macro's variable or a name being defined.
    pub fn could_be_path(&self, tokens: &Tokens, path: &Path) -> bool {
        let at = path.first();
        let is_exempt = matches!(tokens.before(at, 1), "." | "$" | "fn")
            || (tokens.before(at, 2), tokens.before(at, 1)) == ("pub", "(");
        path.segments.len() > 1
            || !is_exempt
            || tokens.text(at) == "crate" && tokens.before(at, 1) == "$"
            || (self.context[at] == Context::Arguments && (self.builds_paths || self.builds_calls))
    }
}

/// Whether `macro_rules! name { … }` starts at `at`.
fn is_definition(tokens: &Tokens, at: usize) -> bool {
    (tokens.text(at), tokens.text(at + 1)) == ("macro_rules", "!")
        && tokens.is_word(at + 2)
        && tokens.opens(at + 3)
}
