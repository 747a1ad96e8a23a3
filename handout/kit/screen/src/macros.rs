//! Screens what `syn` leaves as tokens: a macro's rules and arguments, and items that do not parse.
//!
//! We do not expand macros. One that only moves whole expressions around hides nothing, because its
//! arguments are screened where they stand. One that joins single tokens can build a path or a call
//! that is written nowhere, and then the pieces are screened as well.

use crate::names::{EVERYWHERE, Path, Role, spelling};
use crate::tokens::{MAX_NESTING, TOO_DEEP, Token, line, list, text};
use crate::visitor::Screen;
use crate::{Refusal, attributes, rules};
use std::collections::HashSet;
use std::mem;

/// No real import has this many words before a `{`. Each name in the list gets a copy of them.
const MAX_PREFIX: usize = 16;

#[derive(Default)]
pub struct Macros {
    defined: HashSet<String>,
    /// Whether any of them takes a word or a path, and whether any joins what it is given.
    takes_words: bool,
    joins: bool,
}

impl Macros {
    pub fn define(&mut self, name: impl ToString) {
        self.defined.insert(spelling(&name.to_string()));
    }

    pub fn defines(&self, name: &str) -> bool {
        self.defined.contains(name)
    }

    /// Refuses the words in the file's own macros that could become a refused macro or attribute.
    /// If they can be joined, each path there is also added to `paths` as a glob.
    pub fn loose_pieces(&self, paths: &mut Vec<Path>) -> Vec<Refusal> {
        let renamed: HashSet<_> = paths.iter().filter_map(Path::new_name).collect();
        let is_own = |name: &str| {
            self.defines(name) || name == "$" || renamed.contains(name) && !self.defined.is_empty()
        };
        let can_join = self.takes_words && self.joins;
        let (mut refusals, mut imports) = (Vec::new(), Vec::new());
        // For each path, whether it is in a macro's rules, and whether in its arguments.
        let mut contexts = Vec::<(bool, bool)>::new();
        for path in paths.iter() {
            let (is_rule, is_argument) = path.within.map_or((false, false), |call| {
                let ((is_rule, is_argument), name) = (contexts[call], paths[call].last());
                (is_rule || name == "macro_rules", is_argument || is_own(name))
            });
            contexts.push((is_rule, is_argument));
            if !is_rule && !is_argument || path.role == Role::Macro || path.last() == "$" {
                continue;
            }
            let reason = match path.last() {
                // These are ordinary names too, and mean nothing without `mod` or `extern`.
                "path" | "link" | "feature" => None,
                "mod" => (can_join && is_argument).then(|| rules::MODULE.to_owned()),
                "macro_rules" => Some(rules::UNWRITTEN_MACRO.to_owned()),
                "thread_local" if path.words.len() == 1 => rules::refusal("std::thread_local"),
                _ if !can_join => None,
                name => rules::builtin_macro(name).or_else(|| attributes::reason(name)),
            };
            refusals.extend(reason.map(|message| Refusal { line: path.line, message }));
            if can_join && (is_argument || path.role == Role::Plain) {
                imports.push(Path { role: Role::Glob, scope: EVERYWHERE, ..path.clone() });
            }
            if can_join && is_argument && rules::is_root(&path.words[0]) {
                let (words, role) = (path.words[..1].to_vec(), Role::Import("$".to_owned()));
                imports.push(Path { words, role, scope: EVERYWHERE, ..path.clone() });
            }
        }
        paths.append(&mut imports);
        refusals
    }
}

impl Screen {
    /// Screens the brackets of the macro whose path was added last.
    pub fn scan_call(&mut self, tokens: &[Token]) {
        let call = self.paths.len() - 1;
        self.paths[call].role = Role::Macro;
        if self.paths[call].last() == "cfg" {
            self.refuse(self.paths[call].line, attributes::condition(tokens));
        }
        let outer = self.within.replace(call);
        self.scan(tokens, Some(call));
        self.within = outer;
    }

    /// `call` is the macro whose own brackets hold `tokens`, if there is one.
    pub fn scan(&mut self, tokens: &[Token], call: Option<usize>) {
        self.macros.joins |= joins(tokens);
        let mut at = 0;
        while at < tokens.len() {
            at += self.scan_one(text(tokens, at.wrapping_sub(1)), &tokens[at..], call);
        }
    }

    /// Screens what `rest` begins with, and gives the number of tokens that this took.
    fn scan_one(&mut self, previous: &str, rest: &[Token], call: Option<usize>) -> usize {
        let (first, span) = (&rest[0], rest[0].span());
        let line = line(span);
        let until = |ends: &[&str]| {
            1 + rest[1..].iter().take_while(|it| !ends.contains(&&*it.text)).count()
        };
        let is_lone_word = first.is_word() && !matches!(text(rest, 1), "::" | "!");
        let is_a_member = is_lone_word && matches!(previous, "." | "fn");
        match [0, 1, 2, 3].map(|at| text(rest, at)) {
            [TOO_DEEP, ..] => {
                self.refuse(line, Some(format!("Brackets may nest at most {MAX_NESTING} deep.")))
            }
            ["#", "[", ..] if self.within.is_none() && text(&rest[1].inside, 0) == "macro_use" => {}
            ["#", "[", ..] => self.refuse(line, attributes::refusal(&rest[1].inside)),
            ["#", "!", "[", _] => self.refuse(line, attributes::refusal(&rest[2].inside)),
            ["cfg" | "cfg_attr", "(", ..] if attributes::refusal(&rest[..2]).is_none() => {}
            ["extern", ..] => self.refuse(line, Some(rules::EXTERN)),
            ["stdout" | "stderr", "(", ".", "lock"] => self.refuse(line, Some(rules::OUTPUT_LOCK)),
            ["mod", _, body, _] if body != "{" => self.refuse(line, Some(rules::MODULE)),
            ["static", _, colon, _] => {
                let end = until(&["=", ";", "static"]);
                let mut types = Vec::new();
                match (colon, text(rest, end)) {
                    (":", "=" | ";") if end > 2 => type_names(&rest[3..end], &mut types),
                    _ => types.push("mut".to_owned()),
                }
                self.statics.push((line, call, types));
            }
            ["use", next, ..] if next != "<" => {
                let (end, first_path) = (until(&[";", "use"]), self.paths.len());
                if is_import(&rest[1..end]) {
                    let scope = mem::replace(&mut self.scope, EVERYWHERE);
                    self.scan_import(&rest[1..end], &[]);
                    self.paths[first_path..].iter_mut().for_each(|it| it.statement = line);
                    self.scope = scope;
                    return end;
                }
                self.macros.joins = true;
            }
            ["macro_rules", "!", name, "(" | "[" | "{"] if rest[2].is_word() => {
                // A macro that defines macros can hand them anything, even a `$`.
                self.macros.joins |= self.within.is_some();
                self.macros.define(name);
                self.add_path(vec![first.text.clone()], Role::Plain, span);
                self.scan_call(&rest[3].inside);
                return 4;
            }
            ["macro_rules", "!", ..] => self.refuse(line, Some(rules::UNWRITTEN_MACRO)),
            [variable, ":", "ident" | "meta" | "path" | "tt" | "ty", _]
                if variable.starts_with('$') =>
            {
                self.macros.takes_words = true;
                return 3;
            }
            // The `crate` of `pub(crate)`.
            ["crate" | "super", "", ..] => {}
            // A field, a method or a function's own name.
            [word, ..] if is_a_member && rules::builtin_macro(word).is_none() => {}
            _ if first.is_word() => return self.scan_path(rest),
            _ => self.scan(&first.inside, None),
        }
        1
    }

    fn scan_path(&mut self, rest: &[Token]) -> usize {
        let mut last = 0;
        // What a variable stands for is not known, so the path ends before it.
        while text(rest, last + 1) == "::"
            && rest.get(last + 2).is_some_and(|it| it.is_word() && !it.text.starts_with('$'))
        {
            last += 2;
        }
        let words = rest[..=last].iter().step_by(2).map(word).collect();
        self.add_path(words, Role::Plain, rest[last].span());
        if text(rest, last + 1) == "!" && matches!(text(rest, last + 2), "(" | "[" | "{") {
            self.scan_call(&rest[last + 2].inside);
            return last + 3;
        }
        last + 1
    }

    /// Adds a path for each name in `tree`, which follows `use` and the words of `prefix`.
    pub fn scan_import(&mut self, tree: &[Token], prefix: &[String]) {
        let (path, new_name) = match tree {
            [path @ .., keyword, name] if keyword.text == "as" => (path, Some(word(name))),
            _ => (tree, None),
        };
        let mut words = prefix.to_vec();
        words.extend(path.iter().filter(|token| token.is_word()).map(word));
        words.pop_if(|last| last == "self" && !prefix.is_empty());
        match (path.last(), words.last()) {
            (Some(group), _) if group.text == "{" => {
                let prefix = &words[words.len().saturating_sub(MAX_PREFIX)..];
                list(&group.inside).for_each(|branch| self.scan_import(branch, prefix));
            }
            (Some(end), Some(_)) if end.text == "*" => self.add_path(words, Role::Glob, end.span()),
            (Some(end), Some(name)) => {
                let role = Role::Import(new_name.unwrap_or_else(|| name.clone()));
                self.add_path(words, role, end.span());
            }
            _ => {}
        }
    }
}

/// A token as a word of a path. All variables are `$`.
fn word(token: &Token) -> String {
    match &*token.text {
        "$crate" => "crate".to_owned(),
        text if text.starts_with('$') => "$".to_owned(),
        text => spelling(text),
    }
}

/// Whether `tree` has the form of an import, and needs nothing from a macro to become one.
fn is_import(tree: &[Token]) -> bool {
    let is_piece =
        |(at, token): (usize, &Token)| match (text(tree, at.wrapping_sub(1)), &*token.text) {
            (_, "::" | "as") => true,
            ("" | "::", "*" | "{") => at + 1 == tree.len() && list(&token.inside).all(is_import),
            ("" | "::" | "as", _) => token.is_word() && word(token) != "$",
            _ => false,
        };
    !tree.is_empty() && tree.iter().enumerate().all(is_piece)
}

/// Whether a macro's variable or repetition among `tokens` could be joined with its neighbour.
fn joins(tokens: &[Token]) -> bool {
    (0..tokens.len()).any(|at| {
        let previous = text(tokens, at.wrapping_sub(1));
        match [0, 1, 2, 3, 4].map(|step| text(tokens, at + step)) {
            // `$($all:tt)*` and `$($all)*`, alone in their brackets, pass everything on as it is.
            ["$", "(", "*" | "+", "", _] if matches!(previous, "" | ",") => false,
            ["$", ..] => true,
            ["#", "[", ..] => tokens[at + 1].inside.iter().any(|it| it.text.starts_with('$')),
            ["$crate", ..] => false,
            [variable, ":", "tt", next, _] if variable.starts_with('$') => {
                at > 0 || !next.is_empty()
            }
            [variable, next, ..] if variable.starts_with('$') => {
                matches!(previous, "::" | "#")
                    || matches!(next, "::" | "!")
                    || next.starts_with('$')
            }
            _ => false,
        }
    })
}

/// Adds the last word of each type among `tokens` to `names`.
fn type_names(tokens: &[Token], names: &mut Vec<String>) {
    // An array's length follows its `;`.
    for (at, token) in tokens.iter().enumerate().take_while(|(_, token)| token.text != ";") {
        if token.is_word() && !matches!(text(tokens, at + 1), "::" | ":") {
            names.push(token.text.clone());
        } else if token.text != "{" {
            type_names(&token.inside, names);
        }
    }
}
