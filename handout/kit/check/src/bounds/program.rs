//! The short program that shows why a type must be `Send` or `Sync`, or must not.

/// The payloads that claims are made about, from the easiest to explain to the hardest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Payload {
    Both,
    OnlySend,
    Neither,
    OnlySync,
}

impl Payload {
    /// The payload of a type that is spelled `Lock<Neither>` or so, if it has one.
    pub(super) fn of(spelling: &str) -> Option<Self> {
        let all = [Self::Both, Self::OnlySend, Self::Neither, Self::OnlySync];
        all.into_iter().find(|payload| spelling.contains(&format!("{payload:?}")))
    }

    /// `spelling`, with the types that a student knows in place of the payloads' names.
    pub(super) fn spelled_out(spelling: &str) -> String {
        let name = spelling.replace("'static, ", "").replace("Both", "u32");
        let name = name.replace("OnlySend", "Cell<u32>").replace("Neither", "Rc<u32>");
        name.replace("OnlySync", "std::sync::MutexGuard<u32>")
    }

    /// What follows "when `T` is".
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Both => "an integer",
            Self::OnlySend => "a `Cell`",
            Self::Neither => "an `Rc`",
            Self::OnlySync => "`Sync` but not `Send`",
        }
    }

    /// What goes wrong when a second thread gets at it.
    pub(super) fn harm(self) -> &'static str {
        match self {
            Self::Both => "The second thread gets at what only the first may use.",
            Self::OnlySend => "Two threads write one `Cell` at once, which is a data race.",
            Self::Neither => {
                "Two threads change one `Rc`'s count at once. That count is not atomic, so this \
                 is a data race, and the value may be freed twice or never."
            }
            Self::OnlySync => {
                "The second thread drops `held`, and so unlocks a mutex that the first thread \
                 locked. Some systems forbid that, which is why `held` is not `Send`."
            }
        }
    }

    /// The line that comes first, if any, and the code for `VALUE` and for `NEW`.
    fn code(self) -> (Option<&'static str>, &'static str, &'static str) {
        match self {
            Self::Both => (None, "0", "1"),
            Self::OnlySend => (None, "Cell::new(0)", "Cell::new(1)"),
            Self::Neither => (Some("let rc = Rc::new(0);"), "rc.clone()", "Rc::new(1)"),
            Self::OnlySync => (
                Some("let m = std::sync::Mutex::new(0); let held = m.lock().ok();"),
                "held",
                "None",
            ),
        }
    }
}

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
    pub(super) fn program(&self, bound: &str, payload: Payload) -> Vec<String> {
        let (prelude, value, new) = payload.code();
        let mut lines = match (prelude, self.make.split_once("; ")) {
            (Some(prelude), _) => vec![prelude.to_owned(), self.make.to_owned()],
            (None, Some((first, rest))) => vec![format!("{first};"), rest.to_owned()],
            (None, None) => vec![self.make.to_owned()],
        };
        let (second, first) = match (self.access, payload) {
            (Access::Unknown, _) => return Vec::new(),
            (Access::Runs(code), Payload::Neither) => (code.to_owned(), " drop(rc);".to_owned()),
            (Access::Runs(code), _) => (code.to_owned(), String::new()),
            (Access::Shares { second, .. }, Payload::Neither) => {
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
