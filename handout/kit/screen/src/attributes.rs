//! Attributes that reach past the part, and conditions that differ between its builds.

use crate::Refusal;
use crate::macros::Macros;
use crate::tokens::Tokens;

/// Attributes that cannot change what the code does, so that any condition may guard them.
const COSMETIC: &[&str] = &[
    "allow",
    "clippy",
    "cold",
    "deny",
    "derive",
    "doc",
    "expect",
    "inline",
    "must_use",
    "rustfmt",
    "track_caller",
    "warn",
];

pub fn refusals(tokens: &Tokens, macros: &Macros) -> Vec<Refusal> {
    let mut refusals = Vec::new();
    let mut attribute_end = 0;
    for at in tokens.indices() {
        let name = tokens.text(at);
        if let Some(open) = tokens.attribute(at) {
            // An outer `macro_use` exports only as far as the file's own top level.
            let is_contained = tokens.text(open + 1) == "macro_use" && open == at + 1;
            if !is_contained || macros.contains(at) {
                check(tokens, open + 1, &mut refusals);
            }
            attribute_end = if macros.may_take_apart(at) { 0 } else { tokens[open].partner };
        } else if name == "cfg" && tokens.text(at + 1) == "!" {
            refusals.extend(condition(tokens, at, at + 2));
        } else if at > attribute_end
            && macros.may_become_attribute(at)
            && !matches!(name, "path" | "link" | "feature")
            && tokens.before(at, 1) != "$"
        {
            match name {
                "cfg" | "cfg_attr" => check(tokens, at, &mut refusals),
                _ => refusals.extend(reason(name).map(|reason| tokens.refuse(at, reason))),
            }
        }
    }
    refusals
}

/// Why the attribute `name` is refused, if it is.
pub fn reason(name: &str) -> Option<String> {
    let reason = match name {
        "cfg" | "cfg_attr" => {
            return Some(format!(
                "This `{name}` could tell the builds apart. The same code must run in all of \
                 them; only your own tests go under `#[cfg(test)]`."
            ));
        }
        "path" => "reads another file. Keep the whole part in this one.",
        "export_name" | "link" | "link_name" | "link_section" | "naked" | "no_mangle" => {
            "talks to the linker, which a part may not do."
        }
        "global_allocator" | "panic_handler" => "would replace something that the checks need.",
        "macro_escape" | "macro_export" | "macro_use" => {
            "would let this file's macros into the checks. Remove it: they work here without it."
        }
        "feature" => "needs a nightly compiler. Parts are built with stable Rust.",
        _ => return None,
    };
    Some(format!("`#[{name}]` {reason}"))
}

/// Screens the attribute whose name starts at `at`.
fn check(tokens: &Tokens, mut at: usize, refusals: &mut Vec<Refusal>) {
    while tokens.text(at) == "::" || tokens.text(at + 1) == "::" {
        at += 1;
    }
    match (tokens.text(at), tokens.text(at + 1)) {
        ("unsafe", "(") => check(tokens, at + 2, refusals),
        ("cfg", "(") => refusals.extend(condition(tokens, at, at + 1)),
        ("cfg_attr", "(") => {
            let guarded = || tokens.list(at + 1).skip(1);
            if !guarded().all(|at| COSMETIC.contains(&tokens.text(at))) {
                refusals.extend(condition(tokens, at, at + 1));
            }
            guarded().for_each(|at| check(tokens, at, refusals));
        }
        (name, _) => refusals.extend(reason(name).map(|reason| tokens.refuse(at, reason))),
    }
}

/// Refuses the `cfg` at `at` unless the predicate in the brackets at `open` is the same in every
/// build on one machine.
fn condition(tokens: &Tokens, at: usize, open: usize) -> Option<Refusal> {
    let is_constant = |at| match tokens.text(at) {
        "all" | "any" | "not" | "true" | "false" => true,
        "debug_assertions" | "doc" | "panic" | "unix" | "windows" => true,
        word => word.starts_with("target_") || (word != "$" && !tokens.is_word(at)),
    };
    let is_allowed = tokens.opens(open) && {
        let comma = tokens.siblings(open + 1).find(|&at| tokens.text(at) == ",");
        (open + 1..comma.unwrap_or(tokens[open].partner)).all(is_constant)
    };
    reason(tokens.text(at)).filter(|_| !is_allowed).map(|reason| tokens.refuse(at, reason))
}
