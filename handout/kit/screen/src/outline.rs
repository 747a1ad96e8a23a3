//! Where each function of a part lies.

use crate::tokens::{self, Token, line, text};
use crate::without_tests;
use quote::{ToTokens, quote};
use std::collections::HashSet;
use std::ops::RangeInclusive;
use syn::visit::{self, Visit};

/// A function that has a body, and is not inside another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// Its name.
    pub name: String,
    /// The words that head its `impl` block, such as `Drop` and the type's name.
    pub owner: Vec<String>,
    /// From its `fn` to its closing brace, counted from 1.
    pub lines: RangeInclusive<u32>,
    /// Whether it has parameters, and uses none: it calls nothing, and at most returns a fresh value.
    pub is_hollow: bool,
}

impl Function {
    /// Whether it is the `drop` of an `impl Drop`.
    pub fn is_a_destructor(&self) -> bool {
        self.name == "drop"
    }
}

/// The functions of `source`, without its test code. An item that does not parse has none.
pub fn functions(source: &str) -> Vec<Function> {
    let mut outline = Outline::default();
    tokens::visit(&without_tests(source), &mut outline);
    outline.functions
}

#[derive(Default)]
struct Outline {
    functions: Vec<Function>,
    owner: Vec<String>,
}

impl Outline {
    fn add(&mut self, signature: &syn::Signature, body: &syn::Block) {
        const MAKERS: [&str; 4] = ["new", "default", "null", "null_mut"];
        let lowercase = |(word, _): &(String, String)| word.starts_with(char::is_lowercase);
        let parameters = words(&signature.inputs).into_iter().filter(lowercase);
        let parameters = parameters.filter(|(word, next)| word == "self" || next == ":");
        let parameters: HashSet<_> = parameters.map(|(word, _)| word).collect();
        let does_something = |(word, next): (String, String)| {
            parameters.contains(&word) || matches!(&*next, "(" | "!") && !MAKERS.contains(&&*word)
        };
        self.functions.push(Function {
            name: signature.ident.to_string(),
            owner: self.owner.clone(),
            lines: line(signature.fn_token.span)..=line(body.brace_token.span.close()),
            is_hollow: !parameters.is_empty()
                && !words(body).into_iter().filter(lowercase).any(does_something),
        });
    }
}

impl Visit<'_> for Outline {
    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        let (name, of) = (block.trait_.as_ref().map(|(_, name, _)| name), &block.self_ty);
        self.owner = words(quote!(#name #of)).into_iter().map(|(word, _)| word).collect();
        visit::visit_item_impl(self, block);
        self.owner.clear();
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.add(&function.sig, &function.block);
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        self.add(&function.sig, &function.block);
    }

    fn visit_trait_item_fn(&mut self, function: &syn::TraitItemFn) {
        function.default.iter().for_each(|body| self.add(&function.sig, body));
    }
}

/// Each word of `syntax`, with the token after it.
pub(crate) fn words(syntax: impl ToTokens) -> Vec<(String, String)> {
    fn add(tokens: &[Token], words: &mut Vec<(String, String)>) {
        for (at, token) in tokens.iter().enumerate() {
            words
                .extend(token.is_word().then(|| (token.text.clone(), text(tokens, at + 1).into())));
            add(&token.inside, words);
        }
    }
    let mut words = Vec::new();
    add(&tokens::read(&syntax.into_token_stream()), &mut words);
    words
}
