//! The part's text as tokens, with their brackets paired.

use super::Spot;
use std::ops::Range;
use std::sync::LazyLock;
use synclab_machine::harness;

const OPERATORS: &str = "<<= >>= ..= :: -> => == != <= >= << >> .. && || += -= *= /= %= &= |= ^=";

struct Entry {
    bytes: Range<usize>,
    spot: Spot,
    /// The opening bracket of the pair that it lies in, or closes.
    around: Option<usize>,
    /// For a bracket, the other of its pair.
    partner: Option<usize>,
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| read(source()));

fn source() -> &'static str {
    harness::source().map_or("", |source| source.text)
}

/// A token, by its index. One beyond either end has no text.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Token(usize);

impl Token {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..ENTRIES.len()).map(Self)
    }

    pub fn at(spot: Spot) -> Option<Self> {
        ENTRIES.binary_search_by_key(&spot, |entry| entry.spot).ok().map(Self)
    }

    /// The first token that is not before `spot`.
    pub fn near(spot: Spot) -> Self {
        Self(ENTRIES.partition_point(|entry| entry.spot < spot))
    }

    pub fn text(self) -> &'static str {
        ENTRIES.get(self.0).map_or("", |entry| &source()[entry.bytes.clone()])
    }

    /// The text from this token up to `end`, on one line.
    pub fn text_until(self, end: Self) -> String {
        let spaced = |index: usize| {
            let (last, this) = (&ENTRIES[index.max(1) - 1], &ENTRIES[index]);
            let has_gap = index > self.0 && last.bytes.end < this.bytes.start;
            [if has_gap && Self(index).text() != "." { " " } else { "" }, Self(index).text()]
        };
        (self.0..end.0.min(ENTRIES.len())).flat_map(spaced).collect()
    }

    pub fn is_a_name(self) -> bool {
        self.text().starts_with(|c: char| c.is_alphabetic() || c == '_')
    }

    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    pub fn previous(self) -> Self {
        Self(self.0.wrapping_sub(1))
    }

    pub fn around(self) -> Option<Self> {
        ENTRIES.get(self.0)?.around.map(Self)
    }

    /// The other bracket of a pair. Any other token is its own partner.
    pub fn partner(self) -> Self {
        ENTRIES.get(self.0).and_then(|entry| entry.partner).map_or(self, Self)
    }

    /// All the tokens between this bracket and its partner.
    pub fn inside(self) -> impl Iterator<Item = Self> {
        (self.0 + 1..self.partner().0).map(Self)
    }

    /// The tokens before this one in its statement, the nearest first, and none inside brackets.
    pub fn head(self) -> impl Iterator<Item = Self> {
        let back = |it: &Self| {
            let ends = matches!(it.previous().text(), "" | ";" | "{" | "}" | "(" | "[");
            (!ends).then(|| it.previous().partner())
        };
        std::iter::successors(back(&self), back)
    }

    /// The first token from this one on, and not inside brackets, that `is_wanted` or ends the
    /// expression.
    pub fn find(mut self, is_wanted: impl Fn(&str) -> bool) -> Self {
        while !is_wanted(self.text()) && !matches!(self.text(), "" | ";" | "," | ")" | "]" | "}") {
            self = self.partner().next();
        }
        self
    }

    /// The name and the opening brace of the function that this token lies in.
    pub fn function(self) -> Option<(&'static str, Self)> {
        std::iter::successors(self.around(), |it| it.around()).find_map(|body| {
            let keyword = body.head().find(|it| it.text() == "fn" && it.next().is_a_name())?;
            Some((keyword.next().text(), body))
        })
    }
}

fn read(text: &str) -> Vec<Entry> {
    let (mut entries, mut open) = (Vec::<Entry>::new(), Vec::new());
    let (mut start, mut line, mut line_start) = (0, 1, 0);
    while start < text.len() {
        let bytes = start..start + length(&text[start..]);
        let token = &text[bytes.clone()];
        if !token.trim().is_empty() && !token.starts_with("//") && !token.starts_with("/*") {
            let (index, around) = (entries.len(), open.last().copied());
            let partner = open.pop_if(|_| matches!(token, ")" | "]" | "}"));
            open.extend(matches!(token, "(" | "[" | "{").then_some(index));
            partner.inspect(|&other| entries[other].partner = Some(index));
            let spot = Spot { line, column: (start - line_start) as u32 + 1 };
            entries.push(Entry { bytes: bytes.clone(), spot, around, partner });
        }
        for (offset, _) in token.match_indices('\n') {
            (line, line_start) = (line + 1, start + offset + 1);
        }
        start = bytes.end;
    }
    entries
}

/// How many bytes the token, comment or space at the start of `text` has.
fn length(text: &str) -> usize {
    let through = |end: &str| text.find(end).map_or(text.len(), |at| at + end.len());
    let quoted = |quote: char| {
        let mut is_escaped = false;
        let end = text[1..].find(|c| {
            let ends = c == quote && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            ends
        });
        end.map_or(text.len(), |at| at + 2)
    };
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    match text.as_bytes() {
        [b'/', b'/', ..] => through("\n"),
        [b'/', b'*', ..] => through("*/"),
        [b'"', ..] => quoted('"'),
        [b'\'', b'\\', ..] | [b'\'', _, b'\'', ..] => quoted('\''),
        _ if text.starts_with(is_in_word) => text.find(|c| !is_in_word(c)).unwrap_or(text.len()),
        _ => OPERATORS
            .split(' ')
            .find(|operator| text.starts_with(operator))
            .map_or(text.ceil_char_boundary(1), str::len),
    }
}
