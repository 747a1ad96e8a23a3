//! Claims about `Send` and `Sync` that explain themselves with a program when they fail.

use super::program::{BOTH, ONLY_SYNC, PAYLOADS, Payload, Usage};
use synclab_verdict::{Cause, Failure};

/// That a type has `Send` or `Sync`, or lacks it. [`claims!`](crate::claims!) makes these.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    /// The type, as the check spells it.
    pub spelling: &'static str,
    /// `Send` or `Sync`.
    pub bound: &'static str,
    /// Whether the type should have the bound.
    pub wanted: bool,
    /// Whether it does.
    pub has: bool,
    /// How a program uses the type.
    pub usage: Usage,
}

impl Claim {
    /// The type's name, without its parameters.
    pub fn name(&self) -> &'static str {
        self.spelling.split('<').next().unwrap_or_default().trim()
    }

    /// The lines of a program that compiles only if the type has the bound. It needs `Cell`, `Rc`,
    /// `thread` and the part's items in scope.
    pub fn program(&self) -> Vec<String> {
        self.usage.program(self.bound, self.payload().unwrap_or(BOTH))
    }

    fn payload(&self) -> Option<&'static Payload> {
        PAYLOADS.into_iter().find(|payload| self.spelling.contains(payload.names.0))
    }

    fn failure(&self) -> Failure {
        let (name, bound, program) = (self.name(), self.bound, self.program());
        let (subject, holding) = match self.payload() {
            _ if program.is_empty() => {
                let spell_out = |name: String, it: &&Payload| name.replace(it.names.0, it.names.1);
                (
                    PAYLOADS.iter().fold(self.spelling.replace("'static, ", ""), spell_out),
                    String::new(),
                )
            }
            Some(it) => (format!("{name}<T>"), format!(" when `T` is {}", it.in_words)),
            None => (name.to_owned(), String::new()),
        };
        let (summary, before, after) = if self.wanted {
            (
                format!("`{subject}` must be `{bound}`{holding}, and is not."),
                "This program should compile, and with your file it does not:",
                match bound {
                    "Send" => "It only moves the object to another thread, and uses it there.",
                    _ => "It only lends the object to another thread, which uses it.",
                },
            )
        } else {
            (
                format!("`{subject}` is `{bound}`{holding}, which lets safe code go wrong."),
                "This program must not compile, and with your file it does:",
                self.usage.harm.unwrap_or(self.payload().unwrap_or(BOTH).harm),
            )
        };
        let mut failure = Failure::new(Cause::Promise, summary);
        failure.site = crate::harness::pointer::unsafe_impl(bound, name);
        if !program.is_empty() {
            let text = format!("{before}\n\n    {}\n\n{after}", program.join("\n    "));
            failure.details.extend(text.lines().map(str::to_owned));
        }
        failure
    }
}

/// Ends the check if any claim is false, and shows the program for the first such claim.
///
/// Claims about `OnlySync` come last, because `Cell` and `Rc` make plainer programs.
pub fn require(claims: &[Claim]) {
    let broken = claims.iter().filter(|claim| claim.has != claim.wanted);
    if let Some(claim) = broken.min_by_key(|claim| claim.payload() == Some(ONLY_SYNC)) {
        crate::harness::reject(claim.failure());
    }
}
