//! Every way to make a source file's synchronization one step weaker.

use std::fmt;
use std::ops::Range;

use anyhow::Result;
use serde::Deserialize;
use synclab_screen::orderings::{self, Call, Ordering};
use synclab_screen::{functions, without_tests};
use synclab_verdict::{Role, Strength};

use crate::{catalogue_dir, read_toml};

/// A file with one ordering weakened, or one fence removed.
#[derive(Clone, Debug)]
pub struct Weakening {
    /// Counted from 1.
    pub line: usize,
    /// The function that holds the line.
    pub function: String,
    /// The line as it was, without its indentation.
    pub code: String,
    /// Such as `Acquire to Relaxed` or `fence removed`.
    pub change: String,
    /// The whole file after the change.
    pub source: String,
}

/// A weakening that is wrong, but that no check can see.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unseen {
    /// The part that it is in.
    pub part: String,
    function: String,
    code: String,
    change: String,
    /// Why the ordering is needed, and why the checks miss that.
    pub reason: String,
}

impl Unseen {
    /// The entries of `catalogue/unseen.toml`.
    pub fn load() -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Listing {
            #[serde(default)]
            unseen: Vec<Unseen>,
        }

        Ok(read_toml::<Listing>(&catalogue_dir().join("unseen.toml"))?.unseen)
    }

    /// Whether this entry is about `weakening` in `part`.
    pub fn covers(&self, part: &str, weakening: &Weakening) -> bool {
        self.part == part
            && self.function == weakening.function
            && self.code == weakening.code
            && self.change == weakening.change
    }
}

impl fmt::Display for Unseen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, `{}` in {}: {}", self.part, self.code, self.function, self.change)
    }
}

/// The weakenings of `source`, in the order of its lines. Test code is left alone.
pub fn weakenings(source: &str) -> Result<Vec<Weakening>> {
    let source = without_tests(source);
    let (found, functions) = (orderings::find(&source), functions(&source));
    let mut weakenings = Vec::new();
    let mut replace = |line: u32, bytes: &Range<usize>, new: &str, change| {
        let function = functions.iter().find(|function| function.lines.contains(&line));
        let function = function.map_or(String::new(), |function| function.name.clone());
        let line = line as usize;
        let code = source.lines().nth(line - 1).unwrap_or_default().trim().to_owned();
        let source = [&source[..bytes.start], new, &source[bytes.end..]].concat();
        weakenings.push(Weakening { line, function, code, change, source });
    };
    for Ordering { name, line, bytes, argument } in &found.orderings {
        let role = argument.map_or(Role::Update, |(call, at)| role(&found.calls[call].name, at));
        for &weaker in serde_json::from_value::<Strength>(name.as_str().into())?.below(role) {
            // There is no relaxed fence. Each fence is removed below.
            if (role, weaker) != (Role::Fence, Strength::Relaxed) {
                let path = format!("crate::sys::atomic::Ordering::{weaker:?}");
                replace(*line, bytes, &path, format!("{name} to {weaker:?}"));
            }
        }
    }
    let fences = found.calls.iter().filter(|call| call.receiver.is_none() && is_fence(&call.name));
    for Call { name, line, name_bytes, end, .. } in fences {
        if name == "heavy_fence" {
            let light = "crate::sys::atomic::light_fence";
            replace(*line, name_bytes, light, format!("{name} to light_fence"));
        }
        replace(*line, &(name_bytes.start..*end), "()", format!("{name} removed"));
    }
    weakenings.sort_by_key(|weakening| weakening.line);
    Ok(weakenings)
}

/// What the argument of `callee` at `position` orders.
fn role(callee: &str, position: usize) -> Role {
    match (callee, position) {
        ("compare_exchange" | "compare_exchange_weak", 3) => Role::Load,
        ("fetch_update" | "try_update" | "update", 1) => Role::Load,
        _ if is_fence(callee) => Role::Fence,
        _ if callee.contains("load") => Role::Load,
        _ if callee.contains("store") => Role::Store,
        _ => Role::Update,
    }
}

fn is_fence(name: &str) -> bool {
    name == "fence" || name.ends_with("_fence")
}
