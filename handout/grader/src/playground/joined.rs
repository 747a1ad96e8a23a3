//! A program and the parts that it uses, as one file.
//!
//! The kit follows the lines of just one file. So the parts are appended to the program, and every
//! place that the kit names is translated back.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use synclab_verdict::Site;

/// What the joined file is called, without `.rs`. The crate's template has this name too.
pub const NAME: &str = "__program";

/// The joined text, and where each piece of it came from.
pub struct Joined {
    pub text: String,
    /// The program's, and then each part's.
    pieces: Vec<Piece>,
}

struct Piece {
    file: String,
    lines_before: u32,
    lines: u32,
}

/// What a line of the joined text belongs to.
#[derive(Debug, PartialEq)]
pub enum Origin {
    Program(Site),
    Part(Site),
    /// The lines that hold the rest together, and that call `main`.
    Glue,
}

impl Joined {
    /// Joins `program`, whose file has the name `file`, with each part's name and text. Running it
    /// gives a timeline for the outcome with the index `shown`.
    pub fn new(file: &str, program: &str, parts: &[(&str, String)], shown: Option<usize>) -> Self {
        let mut joined = Self { text: String::new(), pieces: Vec::new() };
        joined.add(file.to_owned(), program);
        // What a part prints is no part of an outcome.
        joined.text += "pub mod __parts { use super::super::*;\n\
            macro_rules! println { ($($line:tt)*) => { ::kit::println!($($line)*) } }\n";
        for (name, text) in parts {
            joined.text += &format!("pub mod {name} {{\n");
            joined.add(format!("{name}.rs"), text);
            joined.text += "}\n";
        }
        joined.text += &format!(
            "}}\n#[::kit::check] fn __play() {{ ::kit::model::playground::run(main, {shown:?}) }}\n"
        );
        joined
    }

    fn add(&mut self, file: String, text: &str) {
        let [lines_before, lines] = [&self.text, text].map(|it| it.lines().count() as u32);
        self.pieces.push(Piece { file, lines_before, lines });
        self.text.extend(text.lines().flat_map(|line| [line, "\n"]));
    }

    pub fn origin(&self, line: u32) -> Origin {
        let index = self.pieces.iter().rposition(|it| it.lines_before < line).unwrap_or(0);
        let Piece { file, lines_before, lines } = &self.pieces[index];
        let site = Site { file: file.clone(), line: line - lines_before };
        match index {
            _ if site.line > *lines => Origin::Glue,
            0 => Origin::Program(site),
            _ => Origin::Part(site),
        }
    }

    fn site(&self, line: u32) -> Option<Site> {
        match self.origin(line) {
            Origin::Program(site) | Origin::Part(site) => Some(site),
            Origin::Glue => None,
        }
    }

    /// `data` with every place in it as the student knows it, be that a [`Site`] or in a sentence.
    pub fn translated<T: Serialize + DeserializeOwned>(&self, data: &T) -> serde_json::Result<T> {
        let mut value = serde_json::to_value(data)?;
        self.translate(&mut value)?;
        serde_json::from_value(value)
    }

    fn translate(&self, value: &mut Value) -> serde_json::Result<()> {
        if value["file"] == format!("{NAME}.rs") {
            let Site { line, .. } = serde_json::from_value(value.take())?;
            *value = serde_json::to_value(self.site(line))?;
            return Ok(());
        }
        match value {
            Value::String(text) => *text = self.translate_text(text),
            Value::Array(items) => items.iter_mut().try_for_each(|it| self.translate(it))?,
            Value::Object(fields) => fields.values_mut().try_for_each(|it| self.translate(it))?,
            _ => {}
        }
        Ok(())
    }

    fn translate_text(&self, text: &str) -> String {
        let text = text.replace(&format!("src/{NAME}"), NAME);
        let mark = format!("{NAME}.rs:");
        let mut pieces = text.split(&mark);
        let mut translated = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            let line = piece[..piece.len() - rest.len()].parse().ok();
            let site = line.and_then(|line| self.site(line));
            translated += &site.map_or(self.pieces[0].file.clone(), |site| site.to_string());
            translated += rest;
        }
        translated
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
    use synclab_verdict::{Cause, Failure};

    #[test]
    fn a_part_is_named_only_by_a_path() {
        let text = "use super::{a::A, sys}; fn f() { let c = super::b::B; d::e(\"super::c\") }";
        assert_eq!(parts_named(text, &["a", "b", "c", "d"]), ["a", "b"]);
    }

    #[test]
    fn each_place_leads_back_to_its_own_file() {
        let parts = [("a", "a1\na2".to_owned()), ("b", "b1\n".to_owned())];
        let joined = Joined::new("mine.rs", "p1\np2\n", &parts, None);
        let line = |text| joined.text.lines().position(|it| it == text).unwrap() as u32 + 1;
        assert_eq!(joined.origin(line("}")), Origin::Glue);

        let summary = format!("src/{NAME}.rs:{}, {NAME}.rs:{}.", line("p2"), line("b1"));
        let site = Some(Site { file: format!("{NAME}.rs"), line: line("a2") });
        let failure = joined.translated(&Failure { site, ..Failure::new(Cause::Panic, summary) });
        let failure = failure.unwrap();
        assert_eq!(failure.summary, "mine.rs:2, b.rs:1.");
        assert_eq!(failure.site.unwrap().to_string(), "a.rs:2");
    }
}
