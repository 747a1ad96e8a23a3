//! A part's code as a sheet shows it: short, and without the comments, which often hold the answers.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use synclab_screen::{Function, functions, without_tests};

/// A line of code, and its number in the file.
type Line = (u32, String);

pub struct Listing {
    lines: Vec<Line>,
    /// Those that are shown, with the least needed last.
    functions: Vec<Function>,
    /// The names of the others.
    pub left_out: Vec<String>,
}

impl Listing {
    /// All of `source`. The lines that are `edited`, and then those that are `used`, matter most.
    pub fn new(source: &str, edited: &[u32], used: &[u32]) -> Self {
        let (lines, all) = (lines(source), functions(source));
        let holds = |it: &Function, lines: &[u32]| lines.iter().any(|line| it.lines.contains(line));
        let calls = |caller: &Function, callee: &Function| {
            let body = lines.iter().filter(|line| caller.lines.contains(&line.0));
            let mut words =
                body.flat_map(|it| it.1.split(|c: char| !c.is_alphanumeric() && c != '_'));
            words.any(|word| word == callee.name)
        };
        let needed = Vec::from_iter(all.iter().filter(|it| holds(it, edited) || holds(it, used)));
        let is_near =
            |it: &Function| needed.iter().any(|&other| calls(it, other) || calls(other, it));
        let mut functions = all.clone();
        functions.sort_by_cached_key(|it| (!holds(it, edited), !holds(it, used), !is_near(it)));
        Self { lines, functions, left_out: Vec::new() }
    }

    /// The numbered lines, broken to fit so many `columns`.
    pub fn text(&self, columns: usize) -> String {
        let fill = |(number, text): &Line| {
            let code = text.trim_start();
            let depth = (text.len() - code.len()).min(columns / 3);
            let (first, later) = (format!("{number:>3} {:depth$}", ""), " ".repeat(depth + 7));
            let options = textwrap::Options::new(columns).initial_indent(&first);
            textwrap::fill(code, options.subsequent_indent(&later))
        };
        Vec::from_iter(self.lines.iter().map(fill)).join("\n")
    }

    /// Leaves out the function that is needed least, or says that there is only one.
    pub fn shorten(&mut self) -> bool {
        let [_, .., last] = &self.functions[..] else { return false };
        self.lines.retain(|line| !last.lines.contains(&line.0));
        self.left_out.push(last.name.clone());
        self.functions.pop();
        // An `impl` that has nothing left in it goes too.
        let is_empty = |pair: &[Line]| pair[0].1.starts_with("impl") && !pair[1].1.starts_with(' ');
        self.lines.push((0, String::new()));
        while let Some(at) = self.lines.windows(2).position(is_empty) {
            self.lines.remove(at);
        }
        self.lines.pop();
        true
    }
}

/// The lines that have code, at half their indentation. Closing brackets join the line before.
fn lines(source: &str) -> Vec<Line> {
    let source = without_tests(source);
    let mut is_code = vec![false; source.len()];
    mark(source.parse().unwrap_or_default(), &mut |span| is_code[span.byte_range()].fill(true));
    let kept = source.char_indices().filter(|&(at, c)| is_code[at] || c.is_whitespace());
    let code = String::from_iter(kept.map(|(_, c)| c)).replace('\t', "    ");
    let mut lines = Vec::<Line>::new();
    for (line, number) in code.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        let text = Vec::from_iter(line.split_whitespace()).join(" ");
        match lines.last_mut().filter(|_| text.chars().all(|c| "})];,".contains(c))) {
            Some(last) => last.1 += &format!(" {text}"),
            None => {
                let indentation = line.chars().take_while(|&c| c == ' ').count().div_ceil(2);
                lines.push((number, " ".repeat(indentation) + &text));
            }
        }
    }
    lines
}

/// Calls `keep` for each token but those of imports and attributes, which doc comments count as.
fn mark(tokens: TokenStream, keep: &mut dyn FnMut(Span)) {
    let mut tokens = tokens.into_iter().peekable();
    let is = |token: &TokenTree, c| matches!(token, TokenTree::Punct(it) if it.as_char() == c);
    while let Some(token) = tokens.next() {
        match token {
            _ if is(&token, '#') => _ = tokens.find(|it| matches!(it, TokenTree::Group(_))),
            TokenTree::Ident(word)
                if word == "use" && !tokens.peek().is_some_and(|it| is(it, '<')) =>
            {
                tokens.find(|it| is(it, ';'));
            }
            TokenTree::Group(group) if group.delimiter() != Delimiter::None => {
                [group.span_open(), group.span_close()].into_iter().for_each(&mut *keep);
                mark(group.stream(), keep);
            }
            _ => keep(token.span()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCE: &str = "//! The answer.
use a::{B, C};
impl L {
    /// Doc.
    #[inline]
    fn far(&self) {}
    fn caller(&self) {
        self.edited(\"// é\"); // The answer.
    }
}
impl M {
    fn edited(&self) { /* The
        answer. */ f()
    }
}
impl Drop for L {
    fn drop(&mut self) {}
}";

    fn text(listing: &Listing) -> Vec<String> {
        listing.text(80).lines().map(|line| line.trim_start().to_owned()).collect()
    }

    #[test]
    fn only_code_is_shown_under_its_own_numbers() {
        let expected = [
            "3 impl L {",
            "6   fn far(&self) {}",
            "7   fn caller(&self) {",
            "8     self.edited(\"// é\"); } }",
        ];
        assert_eq!(text(&Listing::new(SOURCE, &[], &[]))[..4], expected);
        assert!(!text(&Listing::new(SOURCE, &[], &[])).concat().contains("answer"));
    }

    #[test]
    fn the_function_that_is_edited_is_the_last_to_go() {
        let mut listing = Listing::new(SOURCE, &[13], &[]);
        while listing.shorten() {}
        assert_eq!(listing.left_out, ["drop", "far", "caller"]);
        assert_eq!(Vec::from_iter(listing.lines.iter().map(|it| it.0)), [11, 12, 13]);
    }
}
