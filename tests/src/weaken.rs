//! Every way to make a source file's synchronization one step weaker.

use std::fmt;

use anyhow::Result;
use proc_macro2::Span;
use serde::Deserialize;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Token};

use crate::{catalogue_dir, read_toml};

/// A file with one ordering weakened, or one fence removed.
#[derive(Clone, Debug)]
pub struct Weakening {
    /// Counted from 1.
    pub line: usize,
    /// The function that holds the line.
    pub function: String,
    /// The line as it was, without its indentation.
    pub code: String,
    /// Such as `Acquire to Relaxed` or `fence removed`.
    pub change: String,
    /// The whole file after the change.
    pub source: String,
}

/// A weakening that is wrong, but that no check can see.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unseen {
    /// The part that it is in.
    pub part: String,
    function: String,
    code: String,
    change: String,
    /// Why the ordering is needed, and why the checks miss that.
    pub reason: String,
}

impl Unseen {
    /// The entries of `catalogue/unseen.toml`.
    pub fn load() -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Listing {
            #[serde(default)]
            unseen: Vec<Unseen>,
        }

        Ok(read_toml::<Listing>(&catalogue_dir().join("unseen.toml"))?.unseen)
    }

    /// Whether this entry is about `weakening` in `part`.
    pub fn covers(&self, part: &str, weakening: &Weakening) -> bool {
        self.part == part
            && self.function == weakening.function
            && self.code == weakening.code
            && self.change == weakening.change
    }
}

impl fmt::Display for Unseen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, `{}` in {}: {}", self.part, self.code, self.function, self.change)
    }
}

/// The weakenings of `source`, in the order of its lines. Test modules are left alone.
pub fn weakenings(source: &str) -> Result<Vec<Weakening>> {
    let mut finder = Finder { source, function: String::new(), found: Vec::new() };
    finder.visit_file(&syn::parse_file(source)?);
    finder.found.sort_by_key(|weakening| weakening.line);
    Ok(finder.found)
}

/// What an ordering applies to, which decides the orderings that are legal.
#[derive(Clone, Copy)]
enum Access {
    Load,
    Store,
    Update,
    Fence,
}

impl Access {
    fn of_argument(callee: &str, position: usize) -> Self {
        match (callee, position) {
            ("compare_exchange" | "compare_exchange_weak", 3) => Self::Load,
            ("fetch_update" | "try_update" | "update", 1) => Self::Load,
            _ if is_fence(callee) => Self::Fence,
            _ if callee.contains("load") => Self::Load,
            _ if callee.contains("store") => Self::Store,
            _ => Self::Update,
        }
    }

    fn one_step_below(self, ordering: &str) -> &'static [&'static str] {
        match (ordering, self) {
            ("SeqCst", Self::Load) => &["Acquire"],
            ("SeqCst", Self::Store) => &["Release"],
            ("SeqCst", _) => &["AcqRel"],
            ("AcqRel", _) => &["Acquire", "Release"],
            // There is no relaxed fence: removing it is the next step.
            (_, Self::Fence) => &[],
            ("Acquire" | "Release", _) => &["Relaxed"],
            _ => &[],
        }
    }
}

fn is_fence(name: &str) -> bool {
    name == "fence" || name.ends_with("_fence")
}

fn last_name(expr: &Expr) -> Option<&Ident> {
    let Expr::Path(path) = expr else { return None };
    path.path.segments.last().map(|segment| &segment.ident)
}

struct Finder<'a> {
    source: &'a str,
    function: String,
    found: Vec<Weakening>,
}

impl Finder<'_> {
    fn replace(&mut self, span: Span, new: &str, change: String) {
        let line = span.start().line;
        let code = self.source.lines().nth(line - 1).unwrap_or_default().trim().to_owned();
        let mut source = self.source.to_owned();
        source.replace_range(span.byte_range(), new);
        self.found.push(Weakening { line, function: self.function.clone(), code, change, source });
    }

    fn operand(&mut self, expr: &Expr, access: Access) {
        let Some(name) = last_name(expr) else { return visit::visit_expr(self, expr) };
        for weaker in access.one_step_below(&name.to_string()) {
            let path = format!("crate::sys::atomic::Ordering::{weaker}");
            self.replace(expr.span(), &path, format!("{name} to {weaker}"));
        }
    }

    fn arguments(&mut self, callee: &Ident, arguments: &Punctuated<Expr, Token![,]>) {
        for (position, argument) in arguments.iter().enumerate() {
            self.operand(argument, Access::of_argument(&callee.to_string(), position));
        }
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_signature(&mut self, signature: &syn::Signature) {
        self.function = signature.ident.to_string();
    }

    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if !module.attrs.iter().any(|attribute| attribute.path().is_ident("cfg")) {
            visit::visit_item_mod(self, module);
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        self.operand(expr, Access::Update);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.visit_expr(&call.receiver);
        self.arguments(&call.method, &call.args);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        let Some(callee) = last_name(&call.func) else { return visit::visit_expr_call(self, call) };
        self.arguments(callee, &call.args);
        if callee == "heavy_fence" {
            self.replace(callee.span(), "light_fence", format!("{callee} to light_fence"));
        }
        if is_fence(&callee.to_string()) {
            self.replace(call.span(), "()", format!("{callee} removed"));
        }
    }

    /// Looks inside `assert!` and its kin.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        arguments.iter().flatten().for_each(|argument| self.visit_expr(argument));
    }
}
