//! Makes each ordering that a part's source names an operand of its own.
//!
//! An operand is known by the place of its operation. A helper that passes an `Ordering` on to an
//! atomic would thus merge the orderings of all its callers. With `#[track_caller]`, each keeps its
//! own place.

use std::collections::BTreeSet;
use synclab_screen::orderings::{Call, Found, find};
use synclab_verdict::Operand;

/// It goes just inside a function's body, and so moves no line.
const ATTRIBUTE: &str = "#![track_caller]";

/// A part's source, ready to be built.
pub struct Prepared {
    pub text: String,
    pub found: Found,
}

pub fn prepare(mut text: String) -> Prepared {
    find(&text).helpers.iter().rev().for_each(|body| text.insert_str(body.start, ATTRIBUTE));
    Prepared { found: find(&text), text }
}

impl Prepared {
    /// The lines of the calls that name an ordering which could be weaker. A helper's have no
    /// place of their own.
    pub fn lines(&self) -> BTreeSet<u32> {
        let Found { calls, orderings, helpers } = &self.found;
        let calls = orderings.iter().filter_map(|it| Some(&calls[it.argument?.0]));
        let has_a_place =
            |call: &&Call| !helpers.iter().any(|body| body.contains(&call.name_bytes.start));
        calls.filter(has_a_place).map(|call| call.line).collect()
    }

    /// What the source calls `operand`'s operation, such as `tail.swap` or `fence`.
    pub fn operation(&self, operand: Operand) -> String {
        let on_its_line = self.found.calls.iter().filter(|call| call.line == operand.line);
        match on_its_line.min_by_key(|call| call.column.abs_diff(operand.column)) {
            Some(Call { name, receiver: Some(field), .. }) => format!("{field}.{name}"),
            Some(call) => call.name.clone(),
            None => format!("{:?}", operand.role).to_lowercase(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use synclab_verdict::{Role, Strength};

    #[test]
    fn only_a_function_that_takes_an_ordering_tracks_its_caller() {
        let text = "use a::{Ordering};
            trait T { fn é(&self, o: Ordering); fn b(&self) { self.é(SeqCst) } }
            impl L { pub unsafe fn c<F: Fn(u8)>(f: F, o: atomic::Ordering) -> [u8; 2] {x(SeqCst)} }
            macro_rules! m { () => { y(SeqCst) } }
            fn d() { if a.cas(0, 1, Ordering::AcqRel, Relaxed) { b.load(Relaxed) } }";
        let prepared = prepare(text.to_owned());
        assert_eq!(prepared.text, text.replace("{x(", "{#![track_caller]x("));
        assert_eq!(prepared.lines(), [2, 5].into());
    }

    #[test]
    fn an_operation_is_named_after_its_field() {
        let body =
            "é; self.tail.swap();\nself.head\n.load(); a::fence(); f().0.store(); // So.\nset()";
        let source = prepare(format!("fn f() {{\n{body} }}"));
        let name = |(line, column)| {
            source.operation(Operand { line, column, role: Role::Load, written: Strength::SeqCst })
        };
        let names = [(2, 14), (4, 2), (4, 10), (4, 28), (5, 1)].map(name);
        assert_eq!(names, ["tail.swap", "head.load", "fence", "store", "set"]);
    }
}
