//! What is off limits outside the part's own file, and what to use instead.
//!
//! Whatever is not listed is allowed.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

pub const ALIASES: &str = "This import goes through too many aliases. Name the item directly.";
pub const EXTERN: &str =
    "`extern` reaches code that the checks cannot see. Use `crate::sys` and `std`.";
pub const MODULE: &str = "`mod name;` reads another file. Write `mod name { … }` in this one.";
pub const OUTPUT_LOCK: &str =
    "The output stream's lock is a ready-made one. Print with `println!`.";
pub const STATIC: &str = "A static that can change outlives each run of a model checker. Keep the \
                          state in a field, or use `crate::sys::thread_local!`.";
pub const UNWRITTEN_MACRO: &str = "Write out the name and the rules of each macro.";

const HARNESS: &str = "belongs to the checks. A part may use only `crate::sys` and other parts.";
const OUTSIDE: &str = "reaches outside the process, which a part may not do.";
const BUILDS: &str = "can tell the builds apart. The same code must run in all of them.";
const CLOCK: &str =
    "reads the clock, which the model checkers cannot replay. Count attempts instead.";
const HOOK: &str = "replaces the panic hook, which the checks need. Use `catch_unwind`.";
const ASSEMBLY: &str = "is invisible to the model checkers. Use `crate::sys::atomic` and \
                        `crate::sys::hint::spin_loop`.";
const ARC: &str = "is invisible to the model checkers. Use `crate::sys::Arc`.";
const CELL: &str = "has a twin that the model checkers can name in a timeline. Use \
                    `crate::sys::cell::UnsafeCell`, which has `get` too.";
const SPIN: &str = "is invisible to the model checkers. Use `crate::sys::hint::spin_loop`.";
const INCLUDE: &str = "reads another file. Keep the whole part in this one.";
const THREAD_LOCAL: &str = "is invisible to the model checkers. Use `crate::sys::thread_local!`.";

/// Paths that are refused with everything under them. The longest match decides.
const REFUSED: &[(&str, &str)] = &[
    ("crate::SOURCE", HARNESS),
    ("crate::checks", HARNESS),
    ("crate::common", HARNESS),
    ("crate::kit", HARNESS),
    ("std::alloc::System", "hides memory from the leak checks. Use `Box` or `std::alloc::alloc`."),
    ("std::any::type_name", BUILDS),
    ("std::any::type_name_of_val", BUILDS),
    ("std::arch", ASSEMBLY),
    ("std::backtrace", BUILDS),
    ("std::cell::SyncUnsafeCell", CELL),
    ("std::cell::UnsafeCell", CELL),
    ("std::env", OUTSIDE),
    ("std::fs", OUTSIDE),
    ("std::hint::spin_loop", SPIN),
    ("std::io::StderrLock", "is a ready-made lock. Print with `eprintln!`."),
    ("std::io::StdoutLock", "is a ready-made lock. Print with `println!`."),
    ("std::io::pipe", OUTSIDE),
    ("std::io::stdin", OUTSIDE),
    ("std::net", OUTSIDE),
    ("std::os", OUTSIDE),
    ("std::panic::set_hook", HOOK),
    ("std::panic::take_hook", HOOK),
    ("std::panic::update_hook", HOOK),
    ("std::path", OUTSIDE),
    ("std::process", OUTSIDE),
    ("std::random", OUTSIDE),
    (
        "std::sync",
        "is invisible to the model checkers. Build on `crate::sys::atomic` and \
         `crate::sys::futex`.",
    ),
    ("std::sync::Arc", ARC),
    ("std::sync::Weak", "is invisible to the model checkers. Use `crate::sys::Weak`."),
    ("std::sync::atomic", "is invisible to the model checkers. Use `crate::sys::atomic`."),
    ("std::sync::atomic::spin_loop_hint", SPIN),
    ("std::thread", "is invisible to the model checkers. Use `crate::sys::thread`."),
    ("std::thread_local", THREAD_LOCAL),
    ("std::time::Instant", CLOCK),
    ("std::time::SystemTime", CLOCK),
    ("std::time::UNIX_EPOCH", CLOCK),
];

pub const SYS_THREAD_LOCAL: &str = "crate::sys::thread_local";

/// The harmless items of refused modules, and the modules of `sys` that are named like refused ones.
const ALLOWED: &[&str] = &[
    "crate::sys::cell",
    "crate::sys::hint",
    "crate::sys::thread",
    SYS_THREAD_LOCAL,
    "std::process::abort",
    "std::sync::atomic::Ordering",
    "std::thread::Result",
    "std::thread::panicking",
];

/// Built-in macros that are refused. They are in scope everywhere, so their names are enough.
const MACROS: &[(&str, &str)] = &[
    ("asm", ASSEMBLY),
    ("cfg_select", BUILDS),
    ("env", OUTSIDE),
    ("global_asm", ASSEMBLY),
    ("include", INCLUDE),
    ("include_bytes", INCLUDE),
    ("include_str", INCLUDE),
    ("module_path", BUILDS),
    ("naked_asm", ASSEMBLY),
    ("option_env", OUTSIDE),
];

/// Whether listed paths begin with `word`.
pub fn is_root(word: &str) -> bool {
    matches!(word, "std" | "core" | "alloc" | "crate")
}

/// Why the crate named `word` is refused, if it is one of the checks' own.
pub fn harness_crate(word: &str) -> Option<String> {
    let is_harness = matches!(word, "kit" | "loom" | "shuttle") || word.starts_with("synclab_");
    is_harness.then(|| format!("`{word}` {HARNESS}"))
}

/// Why the macro named `word` is refused, if it is.
pub fn builtin_macro(word: &str) -> Option<String> {
    let (_, reason) = MACROS.iter().find(|(name, _)| *name == word)?;
    Some(format!("`{word}!` {reason}"))
}

/// A listed path, or a module on the way to one.
#[derive(Default)]
struct Entry {
    /// `None` if nothing is said about the path itself, and `Some(None)` if it is allowed.
    reason: Option<Option<&'static str>>,
    names: BTreeSet<&'static str>,
}

/// The lists above as a tree, with a branch for each crate that has the path.
static TREE: LazyLock<HashMap<String, Entry>> = LazyLock::new(|| {
    let mut tree = HashMap::<_, Entry>::new();
    let refused = REFUSED.iter().map(|&(path, reason)| (path, Some(reason)));
    for (path, reason) in refused.chain(ALLOWED.iter().map(|&path| (path, None))) {
        let words = Vec::from_iter(path.split("::"));
        let roots = match words[..2] {
            ["std", "sync"] => &["std", "core", "alloc"],
            ["std", "any" | "arch" | "cell" | "hint"] => &["std", "core"][..],
            _ => &words[..1],
        };
        for root in roots {
            let mut path = root.to_string();
            for word in &words[1..] {
                tree.entry(path.clone()).or_default().names.insert(word);
                path = format!("{path}::{word}");
            }
            tree.entry(path).or_default().reason = Some(reason);
        }
    }
    tree
});

pub fn is_listed(path: &str) -> bool {
    TREE.contains_key(path)
}

/// The names in `module` about which the rules say something.
pub fn names_in(module: &str) -> Vec<&'static str> {
    TREE.get(module).map_or(Vec::new(), |entry| entry.names.iter().copied().collect())
}

/// Why `path` is refused, if it is.
pub fn refusal(path: &str) -> Option<String> {
    match TREE.get(path).and_then(|entry| entry.reason) {
        Some(reason) => Some(format!("`{path}` {}", reason?)),
        None => refusal(path.rsplit_once("::")?.0),
    }
}
