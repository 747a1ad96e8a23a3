//! Attributes that reach past the part, and conditions that differ between its builds.

use crate::tokens::{Token, list, text};

/// Attributes that cannot change what the code does, so that any condition may guard them.
const COSMETIC: &str =
    "allow clippy cold deny derive doc expect inline must_use rustfmt track_caller warn";

/// Why the attribute `name` is refused, if it may be.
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

/// Why `attribute`, which is what stands between `#[` and `]`, is refused, if it is.
pub fn refusal(attribute: &[Token]) -> Option<String> {
    let path = attribute.iter().take_while(|token| token.is_word() || token.text == "::").count();
    let name = text(attribute, path.wrapping_sub(1)).trim_start_matches("r#");
    let arguments = attribute.get(path).map_or(&[][..], |group| &group.inside);
    let guarded = || list(arguments).skip(1);
    let is_cosmetic = |it: &[Token]| COSMETIC.split(' ').any(|name| name == it[0].text);
    match name {
        "unsafe" => refusal(arguments),
        "cfg" => condition(arguments),
        "cfg_attr" if list(arguments).take(1).all(is_constant) || guarded().all(is_cosmetic) => {
            guarded().find_map(refusal)
        }
        _ => reason(name),
    }
}

/// Why a `cfg` on `predicate` is refused, if it is.
pub fn condition(predicate: &[Token]) -> Option<String> {
    reason("cfg").filter(|_| predicate.is_empty() || !is_constant(predicate))
}

/// Whether `predicate` is the same in every build on one machine.
fn is_constant(predicate: &[Token]) -> bool {
    predicate.iter().all(|token| match &*token.text {
        "all" | "any" | "not" | "true" | "false" | "," | "=" | "\"" => true,
        "debug_assertions" | "doc" | "panic" | "unix" | "windows" => true,
        "(" => is_constant(&token.inside),
        word => word.starts_with("target_"),
    })
}
