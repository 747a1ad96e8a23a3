//! The short program that shows why a type must be `Send` or `Sync`, or must not.

/// A payload that claims are made about.
#[derive(PartialEq)]
pub(super) struct Payload {
    /// What a check calls it, and the type that this stands for.
    pub names: (&'static str, &'static str),
    /// What follows "when `T` is".
    pub in_words: &'static str,
    /// What goes wrong when a second thread gets at it.
    pub harm: &'static str,
    /// The line that comes first, if any, and the code for `VALUE` and for `NEW`.
    code: (Option<&'static str>, &'static str, &'static str),
}

pub(super) const BOTH: &Payload = &Payload {
    names: ("Both", "u32"),
    in_words: "an integer",
    harm: "The second thread gets at what only the first may use.",
    code: (None, "0", "1"),
};
const ONLY_SEND: &Payload = &Payload {
    names: ("OnlySend", "Cell<u32>"),
    in_words: "a `Cell`",
    harm: "Two threads write one `Cell` at once, which is a data race.",
    code: (None, "Cell::new(0)", "Cell::new(1)"),
};
const NEITHER: &Payload = &Payload {
    names: ("Neither", "Rc<u32>"),
    in_words: "an `Rc`",
    harm: "Two threads change one `Rc`'s count at once. That count is not atomic, so this is a \
           data race, and the value may be freed twice or never.",
    code: (Some("let rc = Rc::new(0);"), "rc.clone()", "Rc::new(1)"),
};
pub(super) const ONLY_SYNC: &Payload = &Payload {
    names: ("OnlySync", "std::sync::MutexGuard<u32>"),
    in_words: "`Sync` but not `Send`",
    harm: "The second thread drops `held`, and so unlocks a mutex that the first thread locked. \
           Some systems forbid that, which is why `held` is not `Send`.",
    code: (Some("let m = std::sync::Mutex::new(0); let held = m.lock().ok();"), "held", "None"),
};
pub(super) const PAYLOADS: [&Payload; 4] = [BOTH, ONLY_SEND, NEITHER, ONLY_SYNC];

/// How a program makes a type and uses it, as fragments of code.
///
/// `make` is one or more statements, in which `VALUE` stands for the payload.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    make: &'static str,
    access: Access,
    pub(super) harm: Option<&'static str>,
}

#[derive(Clone, Copy, Debug)]
enum Access {
    Unknown,
    Runs(&'static str),
    Shares { second: &'static str, first: &'static str },
}

impl Usage {
    /// No program at all.
    pub const NONE: Self = Self { make: "", access: Access::Unknown, harm: None };

    /// A second thread runs `code`. If there is a payload, `code` drops it, and may put `NEW` in
    /// its place.
    pub fn running(make: &'static str, code: &'static str) -> Self {
        Self { make, access: Access::Runs(code), harm: None }
    }

    /// A second thread reaches the payload through the expression `second`, while the first
    /// thread can reach it through `first`. This suits `OnlySend` and `Neither`.
    pub fn sharing(make: &'static str, second: &'static str, first: &'static str) -> Self {
        Self { make, access: Access::Shares { second, first }, harm: None }
    }

    /// Says what goes wrong, where the usual words for the payload would not be true.
    pub fn with_harm(self, harm: &'static str) -> Self {
        Self { harm: Some(harm), ..self }
    }

    /// At most three lines, which compile only if the type has `bound`.
    pub(super) fn program(&self, bound: &str, payload: &Payload) -> Vec<String> {
        let (prelude, value, new) = payload.code;
        let mut lines = match (prelude, self.make.split_once("; ")) {
            (Some(prelude), _) => vec![prelude.to_owned(), self.make.to_owned()],
            (None, Some((first, rest))) => vec![format!("{first};"), rest.to_owned()],
            (None, None) => vec![self.make.to_owned()],
        };
        let (second, first) = match (self.access, payload) {
            (Access::Unknown, _) => return Vec::new(),
            (Access::Runs(code), NEITHER) => (code.to_owned(), " drop(rc);".to_owned()),
            (Access::Runs(code), _) => (code.to_owned(), String::new()),
            (Access::Shares { second, .. }, NEITHER) => {
                (format!("drop({second}.clone())"), " drop(rc);".to_owned())
            }
            (Access::Shares { second, first }, _) => {
                (format!("{second}.set(1)"), format!(" {first}.set(2);"))
            }
        };
        // A closure that takes the object needs `Send`, and one that borrows it needs `Sync`.
        let closure = if bound == "Send" { "move ||" } else { "||" };
        lines.push(format!("thread::scope(|s| {{ s.spawn({closure} {second});{first} }});"));
        lines.iter().map(|line| line.replace("VALUE", value).replace("NEW", new)).collect()
    }
}
