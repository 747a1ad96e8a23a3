//! Reads source as tokens, and hands as much of it to `syn` as can be parsed safely.

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use std::{panic, thread};
use syn::visit::Visit;

/// Brackets any deeper are not read. They become one token, [`TOO_DEEP`].
pub const MAX_NESTING: usize = 200;
pub const TOO_DEEP: &str = "(…)";

/// `syn` may recurse at any token, as in `&&&x`. So it gets only items up to this [`height`], and a
/// stack that holds them even in an unoptimized build.
const MAX_HEIGHT: usize = 500;
const STACK_BYTES: usize = MAX_HEIGHT * (128 << 10);
/// Enough for a `u128` in binary. `syn` takes quadratic time over a number.
const MAX_DIGITS: usize = 200;

/// Punctuation that we keep in one token, because its halves mean something else.
const PAIRS: [&str; 5] = ["::", "=>", "->", "!=", ".."];

pub struct Token {
    /// A word, `$word`, `'word` or punctuation; a group's opening bracket; `"` for any literal.
    pub text: String,
    /// What a group holds.
    pub inside: Vec<Token>,
    trees: Vec<TokenTree>,
}

impl Token {
    pub fn span(&self) -> Span {
        self.trees[self.trees.len() - 1].span()
    }

    /// A macro's variable counts as a word.
    pub fn is_word(&self) -> bool {
        matches!(self.trees.last(), Some(TokenTree::Ident(_))) && !self.text.starts_with('\'')
    }
}

/// The text at `at`, which is empty past either end.
pub fn text(tokens: &[Token], at: usize) -> &str {
    tokens.get(at).map_or("", |token| &token.text)
}

pub fn line(span: Span) -> u32 {
    span.start().line as u32
}

/// The items of a comma-separated list.
pub fn list(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.split(|token| token.text == ",").filter(|item| !item.is_empty())
}

pub fn read(stream: &TokenStream) -> Vec<Token> {
    read_at(stream.clone(), 0)
}

fn read_at(stream: TokenStream, depth: usize) -> Vec<Token> {
    let mut tokens = Vec::<Token>::new();
    for tree in stream {
        let (text, inside) = match &tree {
            TokenTree::Group(_) if depth == MAX_NESTING => (TOO_DEEP.to_owned(), Vec::new()),
            TokenTree::Group(group) => {
                let bracket = match group.delimiter() {
                    Delimiter::Brace => "{",
                    Delimiter::Bracket => "[",
                    Delimiter::Parenthesis | Delimiter::None => "(",
                };
                (bracket.to_owned(), read_at(group.stream(), depth + 1))
            }
            TokenTree::Literal(_) => ("\"".to_owned(), Vec::new()),
            other => (other.to_string(), Vec::new()),
        };
        let continues = |last: &&mut Token| match (&last.trees[..], &tree) {
            ([TokenTree::Punct(sign)], TokenTree::Ident(_)) => "$'".contains(sign.as_char()),
            ([TokenTree::Punct(sign)], TokenTree::Punct(_)) => {
                sign.spacing() == Spacing::Joint && PAIRS.contains(&&*format!("{sign}{text}"))
            }
            _ => false,
        };
        match tokens.last_mut().filter(continues) {
            Some(last) => {
                last.text += &text;
                last.trees.push(tree);
            }
            None => tokens.push(Token { text, inside, trees: vec![tree] }),
        }
    }
    tokens
}

/// Gives `work` the tokens of `source`, or the byte at which it stops being Rust.
///
/// This has a thread of its own, for the stack, and because the lexer keeps a copy of each file
/// until its thread ends.
pub fn lex<T: Send>(source: &str, work: impl FnOnce(Result<Vec<Token>, usize>) -> T + Send) -> T {
    let lex = || {
        let tokens = source.parse().map(|stream| read(&stream));
        work(tokens.map_err(|error| error.span().byte_range().start))
    };
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, lex);
        let result = thread.expect("cannot start a thread to read the source").join();
        result.unwrap_or_else(|panic| panic::resume_unwind(panic))
    })
}

/// Shows `visitor` each item of `source`. One that is not parsed goes to `visit_token_stream`, as a
/// macro's body does. Source that does not lex has no items.
pub fn visit(source: &str, visitor: &mut (impl for<'ast> Visit<'ast> + Send)) {
    lex(source, |tokens| {
        for item in items(&tokens.unwrap_or_default()) {
            let stream = TokenStream::from_iter(item.iter().flat_map(|it| it.trees.clone()));
            match (height(item) <= MAX_HEIGHT).then(|| syn::parse2(stream.clone())) {
                Some(Ok(file)) => visitor.visit_file(&file),
                _ => visitor.visit_token_stream(&stream),
            }
        }
    });
}

/// Cuts `tokens` wherever an item or a statement plainly ends.
fn items(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.chunk_by(|this, next| match (&*this.text, &*next.text) {
        (";", _) | ("{", "#") => false,
        ("{", word) => !next.is_word() || matches!(word, "as" | "else" | "in"),
        _ => true,
    })
}

/// How many tokens of `item` a parser can be in the middle of at once.
fn height(item: &[Token]) -> usize {
    let is_a_long_number =
        |text: &str| text.len() > MAX_DIGITS && text.starts_with(char::is_numeric);
    let inner = |token: &Token| match &*token.text {
        TOO_DEEP => MAX_HEIGHT,
        "\"" if is_a_long_number(&token.trees[0].to_string()) => MAX_HEIGHT,
        _ => items(&token.inside).map(height).max().unwrap_or(0),
    };
    item.len() + item.iter().map(inner).max().unwrap_or(0)
}
