//! Where a part names its orderings. `synclab orderings` and `cargo sweep` weaken them.
#![allow(missing_docs, reason = "this is hidden from the docs")]

use crate::tokens::{self, line};
use proc_macro2::Span;
use std::ops::Range;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, Ident, Member, Token};

/// The calls and the orderings in a file.
#[derive(Default)]
pub struct Found {
    pub calls: Vec<Call>,
    /// Each use of an ordering stronger than `Relaxed`.
    pub orderings: Vec<Ordering>,
    /// The bytes inside the braces of each function that takes an `Ordering`.
    pub helpers: Vec<Range<usize>>,
}

/// A call of a function, a method or a macro.
pub struct Call {
    pub name: String,
    /// The field or variable that a method is called on.
    pub receiver: Option<String>,
    /// Where `#[track_caller]` places the call, counted from 1.
    pub line: u32,
    pub column: u32,
    /// Those of the name. For a function, they include its path.
    pub name_bytes: Range<usize>,
    /// The byte after the arguments.
    pub end: usize,
}

pub struct Ordering {
    pub name: String,
    pub line: u32,
    pub bytes: Range<usize>,
    /// The index of the call whose argument it is, and its position there.
    pub argument: Option<(usize, usize)>,
}

pub fn find(source: &str) -> Found {
    let mut found = Found::default();
    tokens::visit(source, &mut found);
    found
}

type Arguments = Punctuated<Expr, Token![,]>;

impl Found {
    fn call(&mut self, name: &Ident, place: Span, arguments: &Arguments, close: Span) -> &mut Call {
        let index = self.calls.len();
        self.calls.push(Call {
            name: name.to_string(),
            receiver: None,
            line: line(place),
            column: place.start().column as u32 + 1,
            name_bytes: place.byte_range(),
            end: close.byte_range().end,
        });
        for (position, argument) in arguments.iter().enumerate() {
            self.expression(argument, Some((index, position)));
        }
        &mut self.calls[index]
    }

    fn expression(&mut self, expr: &Expr, argument: Option<(usize, usize)>) {
        match last_name(expr).map(Ident::to_string) {
            Some(name) if matches!(&*name, "Acquire" | "Release" | "AcqRel" | "SeqCst") => {
                let (line, bytes) = (line(expr.span()), expr.span().byte_range());
                self.orderings.push(Ordering { name, line, bytes, argument });
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn function(&mut self, signature: &syn::Signature, body: &syn::Block) {
        let is_an_ordering = |input: &FnArg| {
            let FnArg::Typed(input) = input else { return false };
            let syn::Type::Path(named) = &*input.ty else { return false };
            named.path.segments.last().is_some_and(|last| last.ident == "Ordering")
        };
        if signature.inputs.iter().any(is_an_ordering) {
            let braces = body.brace_token.span.join().byte_range();
            self.helpers.push(braces.start + 1..braces.end - 1);
        }
        self.visit_block(body);
    }
}

fn last_name(expr: &Expr) -> Option<&Ident> {
    let Expr::Path(path) = expr else { return None };
    path.path.segments.last().map(|segment| &segment.ident)
}

impl Visit<'_> for Found {
    fn visit_expr(&mut self, expr: &Expr) {
        self.expression(expr, None);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.visit_expr(&call.receiver);
        let receiver = match &*call.receiver {
            Expr::Field(syn::ExprField { member: Member::Named(field), .. }) => Some(field),
            other => last_name(other).filter(|name| *name != "self"),
        };
        let (name, close) = (&call.method, call.paren_token.span.close());
        self.call(name, name.span(), &call.args, close).receiver = receiver.map(Ident::to_string);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        let Some(name) = last_name(&call.func) else { return visit::visit_expr_call(self, call) };
        self.call(name, call.func.span(), &call.args, call.paren_token.span.close());
    }

    /// Looks inside `assert!` and its kin. The operations in a macro have the place where it is used.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments = call.parse_body_with(Arguments::parse_terminated).unwrap_or_default();
        if let Some(last) = call.path.segments.last() {
            self.call(&last.ident, call.path.span(), &arguments, call.delimiter.span().close());
        }
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.function(&function.sig, &function.block);
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        self.function(&function.sig, &function.block);
    }

    fn visit_trait_item_fn(&mut self, function: &syn::TraitItemFn) {
        function.default.iter().for_each(|body| self.function(&function.sig, body));
    }
}
