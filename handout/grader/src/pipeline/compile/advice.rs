//! What to write instead of code that `sys` cannot accept, or that needs another file or crate.
//!
//! Under the model checkers the types of `sys` are not those of `std`: each carries a record for
//! the simulated machine, makes it in `new` and closes it in `drop`. The compiler's errors about
//! that make little sense to somebody whose code builds on real threads.

use super::diagnostics::Diagnostic;
use super::slips::Slips;
use crate::course::strays::{NO_CRATES, ONE_FILE};
use crate::pipeline::Stage;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

/// A name that does not exist: an item, a path, an import or a method.
const MISSING: [&str; 6] = ["E0412", "E0422", "E0425", "E0432", "E0433", "E0599"];
/// What a type with a destructor rules out: `Copy`, unions, drops in constants, moves out of it.
const DESTRUCTOR: [&str; 6] = ["E0184", "E0204", "E0493", "E0509", "E0713", "E0740"];
/// A borrow that ends too early, which a destructor may be the reason for.
const BORROW: [&str; 4] = ["E0505", "E0506", "E0597", "E0716"];
/// How the compiler says that there is no `crate::name`.
const AT_THE_ROOT: [&str; 2] = ["in the crate root", "` in the root"];
const MODULES: [&str; 7] = ["sys", "atomic", "cell", "futex", "hint", "scheduler", "thread"];

/// Our words about the errors of one build.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Advice {
    /// Whether the part compiles on real threads.
    pub only_in_the_model: bool,
    /// Each remedy, with whether it is to the point even for an error on real threads.
    remedies: Vec<(String, bool)>,
}

enum Topic {
    Const,
    Layout,
    Destructor,
    ParkTimeout,
    MissingName,
    OtherFile,
    OtherCrate,
}

impl Advice {
    pub(super) fn on(errors: &[&Diagnostic], stage: &Stage) -> Self {
        let slips = Slips::read(stage);
        let remedies = errors.iter().filter_map(|error| match slips.remedy(error, stage.part) {
            Some(remedy) => Some((remedy, true)),
            None => topic(error).map(|(topic, anywhere)| (topic.remedy().to_owned(), anywhere)),
        });
        Self { only_in_the_model: false, remedies: remedies.collect() }
    }
}

fn topic(error: &Diagnostic) -> Option<(Topic, bool)> {
    let (code, message) = (error.code(), &error.message);
    let names = |name: &str| ["`", "::"].iter().any(|at| message.contains(&format!("{at}{name}`")));
    let quotes = |words: &str| error.text().contains(words);
    let is_missing = MISSING.contains(&code);
    Some(match code {
        "E0015" => (Topic::Const, names("new")),
        _ if is_missing && names("park_timeout") => (Topic::ParkTimeout, true),
        "E0583" => (Topic::OtherFile, true),
        "E0463" => (Topic::OtherCrate, true),
        _ if is_missing && AT_THE_ROOT.iter().any(|words| quotes(words)) => {
            (Topic::OtherFile, true)
        }
        _ if is_missing && quotes("unlinked crate") && !MODULES.iter().any(|it| names(it)) => {
            (Topic::OtherCrate, true)
        }
        _ if is_missing => {
            let in_module = |module: &&str| message.ends_with(&format!(" `{module}`"));
            // `std` has modules of the same names, and the compiler's suggestions name `std` too.
            let in_std = error.text().split("help: ").next().is_some_and(|it| it.contains("std::"));
            let in_sys = message.contains("sys::") || (MODULES.iter().any(in_module) && !in_std);
            (Topic::MissingName, in_sys)
        }
        _ if DESTRUCTOR.contains(&code) => (Topic::Destructor, false),
        _ if BORROW.contains(&code) && quotes("is dropped and runs") => (Topic::Destructor, false),
        "E0080" | "E0512" => (Topic::Layout, false),
        _ if quotes("size_of") || quotes("align_of") => (Topic::Layout, false),
        _ => return None,
    })
}

impl Topic {
    fn remedy(self) -> &'static str {
        match self {
            Self::Const => {
                "No `new` of `sys` or of another part may be called in a `const fn`, a `const` item \
                 or a `const { .. }` block, because the model checkers register each object as it \
                 is made. Drop the `const`, and fill an array with `std::array::from_fn(|_| ..)`."
            }
            Self::Layout => {
                "The types of `sys` are larger under the model checkers, and may be aligned \
                 otherwise. Remove any assertion on the `size_of` or `align_of` of a type that holds \
                 one, and use `new` and `into_inner` instead of `transmute`. To give a field a cache \
                 line of its own, use `sys::CachePadded`."
            }
            Self::Destructor => {
                "The types of `sys` implement `Drop` under the model checkers. So a type that holds \
                 one cannot be `Copy` or be dropped in a constant, a union must wrap it in \
                 `ManuallyDrop`, and whatever it borrows must be declared before it. To move a value \
                 out, use `into_inner`, `mem::replace` or `Option::take`."
            }
            Self::ParkTimeout => {
                "`sys` has no `park_timeout`: the checks have no clock, and a time-out would hide a \
                 lost wake-up. Call `park` in a loop that tests the condition, or `sleep` to back off."
            }
            Self::OtherFile => ONE_FILE,
            Self::OtherCrate => NO_CRATES,
            Self::MissingName => {
                "`sys` offers only part of what `std` does. chapters/sys.md lists all that it has."
            }
        }
    }
}

/// Paragraphs that each end with an empty line, or nothing.
impl Display for Advice {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut remedies = Vec::new();
        for (remedy, holds_anywhere) in &self.remedies {
            if (*holds_anywhere || self.only_in_the_model) && !remedies.contains(&remedy.as_str()) {
                remedies.push(remedy);
            }
        }
        if self.only_in_the_model {
            if remedies.is_empty() {
                remedies.push(
                    "There the types of `sys` are not `std`'s own, and have only the methods and \
                     traits that chapters/sys.md lists. Name them through `crate::sys`, and rely on \
                     nothing else about them.",
                );
            }
            remedies.insert(0, "This compiles on real threads, but not for the model checkers.");
        }
        remedies.iter().try_for_each(|remedy| write!(f, "{remedy}\n\n"))
    }
}
