//! Parses the course's TOML files, and reports a mistake with its line.

use anyhow::{Error, Result, anyhow};
use serde::de::DeserializeOwned;
use std::fmt::Display;
use std::path::Path;

/// Parses `text`, which is from `path`. `advise` may have something to add about a line at fault.
pub fn parse<T: DeserializeOwned>(
    path: &Path,
    text: &str,
    advise: fn(&str) -> Option<&'static str>,
) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let number = line_at(text, error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(number - 1).unwrap_or_default();
        match lookalike_in(line).or_else(|| advise(line)) {
            Some(advice) => mistake(path, number, format!("{}. {advice}", error.message())),
            None => mistake(path, number, error.message()),
        }
    })
}

/// The number of the line that holds the byte at `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    text[..text.floor_char_boundary(offset)].split('\n').count()
}

pub fn mistake(path: &Path, line: usize, message: impl Display) -> Error {
    anyhow!("{}:{line}: {message}", path.display())
}

/// Names a character that comes with text pasted from a web page, and is hard to see.
fn lookalike_in(line: &str) -> Option<&'static str> {
    line.chars().take_while(|&letter| letter != '#').find_map(|letter| match letter {
        '‘' | '’' | '“' | '”' => Some("The line has curly quotes. Type straight ones."),
        _ if !letter.is_ascii() && letter.is_whitespace() => {
            Some("The line has a special space, such as a no-break space. Type a plain one.")
        }
        _ => None,
    })
}
