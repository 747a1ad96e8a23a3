//! A program and the parts that it uses, as one file.
//!
//! The kit follows the lines of just one file. So the parts are appended to the program, and the
//! kit is told which lines came from where.

use super::labels::labelled;
use std::ops::Range;

/// What the joined file is called, without `.rs`. The crate's template has this name too.
pub const NAME: &str = "__program";

/// The joined text, and where each piece of it came from.
#[derive(Default)]
pub struct Joined {
    pub text: String,
    /// The file and the lines of the program, and then of each part.
    pieces: Vec<(String, Range<u32>)>,
}

/// What a line of the joined text belongs to.
#[derive(Debug, PartialEq)]
pub enum Origin<'a> {
    Program,
    Part(&'a str),
    /// The lines that hold the rest together, and that call `main`.
    Glue,
}

impl Joined {
    /// Joins `program`, whose file has the name `file`, with each part's name and text, and with the
    /// kit's `stand_ins` for other parts.
    pub fn new(file: &str, program: &str, parts: &[(&str, String)], stand_ins: &[&str]) -> Self {
        let mut joined = Self::default();
        joined.add(file.to_owned(), program);
        // What a part prints is no part of an outcome.
        joined.text += "pub mod __parts { use super::super::*;\n\
            macro_rules! println { ($($line:tt)*) => { ::kit::println!($($line)*) } }\n";
        joined.text += &format!("pub use ::kit::model::given::{{{}}};\n", stand_ins.join(", "));
        for (name, text) in parts {
            joined.text += &format!("pub mod {name} {{\n");
            joined.add(format!("{name}.rs"), text);
            joined.text += "}\n";
        }
        let pieces = &joined.pieces;
        joined.text += &format!(
            "}}\n#[::kit::check] fn __play() {{ ::kit::harness::joined_from(&{pieces:?});\n\
             ::kit::model::playground::run(main, None) }}\n"
        );
        joined
    }

    fn add(&mut self, file: String, text: &str) {
        let [before, length] = [&self.text, text].map(|it| it.lines().count() as u32);
        self.pieces.push((file, before + 1..before + 1 + length));
        self.text.extend(labelled(text).lines().flat_map(|line| [line, "\n"]));
    }

    pub fn origin(&self, line: u32) -> Origin<'_> {
        match self.pieces.iter().position(|(_, lines)| lines.contains(&line)) {
            Some(0) => Origin::Program,
            Some(index) => Origin::Part(self.pieces[index].0.trim_end_matches(".rs")),
            None => Origin::Glue,
        }
    }
}

/// Those of `parts` that `source` names in a path from the crate's root.
pub fn parts_named<'a>(source: &str, parts: &[&'a str]) -> Vec<&'a str> {
    let paths = synclab_screen::paths(source, 0);
    let is_named = |part: &&str| paths.iter().any(|it| it.len() > 1 && it[..2] == ["crate", part]);
    parts.iter().copied().filter(is_named).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_named_only_by_a_path() {
        let text = "use super::{a::A, sys}; fn f() { let c = super::b::B; d::e(\"super::c\") }";
        assert_eq!(parts_named(text, &["a", "b", "c", "d"]), ["a", "b"]);
    }

    #[test]
    fn each_line_leads_back_to_its_own_file() {
        let parts = [("a", "a1\na2".to_owned()), ("b", "b1\n".to_owned())];
        let joined = Joined::new("mine.rs", "p1\np2\n", &parts, &[]);
        let line = |text| joined.text.lines().position(|it| it == text).unwrap() as u32 + 1;
        let origins = ["p2", "a2", "}", "b1"].map(|text| joined.origin(line(text)));
        assert_eq!(origins, [Origin::Program, Origin::Part("a"), Origin::Glue, Origin::Part("b")]);
    }
}
