//! Walks a part's syntax. What needs the whole file's imports or types is judged at the end.

use crate::names::{EVERYWHERE, FILE, Names, Path, Role, spelling};
use crate::statics::{self, Definitions, TypeNames};
use crate::tokens::{self, line};
use crate::{Refusal, attributes, macros::Macros, rules};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use std::collections::HashSet;
use std::mem;
use syn::visit::{self, Visit};
use syn::{Expr, Item, StaticMutability};

#[derive(Default)]
pub struct Screen {
    pub paths: Vec<Path>,
    pub macros: Macros,
    names: Names,
    types: Definitions,
    /// Each static's line, the macro whose own brackets hold it, and the words of its type.
    pub statics: Vec<(u32, Option<usize>, Vec<String>)>,
    refusals: Vec<Refusal>,
    /// The scope, the number of inline modules, and the macro around what is being visited.
    pub scope: usize,
    pub modules: usize,
    pub within: Option<usize>,
}

impl Screen {
    pub fn new(part: &str) -> Self {
        let mut screen = Self { scope: FILE, ..Self::default() };
        (screen.names.part, screen.names.parents) = (part.to_owned(), vec![EVERYWHERE; 2]);
        screen
    }

    pub fn refuse(&mut self, line: u32, reason: Option<impl Into<String>>) {
        self.refusals.extend(reason.map(|it| Refusal { line, message: it.into() }));
    }

    pub fn add_path(&mut self, mut words: Vec<String>, role: Role, span: Span) {
        let climb = words.iter().take_while(|word| matches!(&***word, "self" | "super")).count();
        if words[..climb].iter().filter(|word| *word == "super").count() > self.modules {
            words.splice(..climb, ["crate".to_owned()]);
        }
        let (scope, within, line) = (self.scope, self.within, line(span));
        self.paths.push(Path { words, role, scope, line, statement: line, within });
    }

    fn in_a_new_scope(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = mem::replace(&mut self.scope, self.names.parents.len());
        self.names.parents.push(outer);
        visit(self);
        self.scope = outer;
    }

    pub fn finish(mut self) -> Vec<Refusal> {
        self.refusals.extend(self.macros.loose_pieces(&mut self.paths));
        let paths = mem::take(&mut self.paths);
        if let Some(import) = self.names.bind_all(&paths) {
            self.refuse(import.line, Some(rules::ALIASES));
        }
        let (mut reported, mut is_thread_local) = (HashSet::new(), Vec::new());
        for path in &paths {
            let (name, places) = (path.last(), self.names.follow(path));
            let is_ours = places.as_ref().is_ok_and(|it| it.contains(rules::SYS_THREAD_LOCAL));
            is_thread_local.push((is_ours || name == "thread_local") && !self.macros.defines(name));
            let reason = places.err().or_else(|| built_in(path).filter(|_| !is_ours));
            // A `use` of many lines gets one refusal for each cause.
            let reason = reason.filter(|it| reported.insert((path.statement, it.clone())));
            self.refuse(path.line, reason);
            if let Some(new_name) = path.new_name() {
                self.types.entry(new_name.to_owned()).or_default().push(name.to_owned());
            }
        }
        let can_change = statics::can_change(&self.types);
        for (line, call, types) in self.statics {
            if !call.is_some_and(|call| is_thread_local[call]) && types.iter().any(&can_change) {
                self.refusals.push(Refusal { line, message: rules::STATIC.to_owned() });
            }
        }
        self.refusals.sort();
        self.refusals.dedup();
        self.refusals
    }
}

/// Why `path` is refused, if it calls or renames a macro that is in scope everywhere.
fn built_in(path: &Path) -> Option<String> {
    let (is_called, is_renamed) = (path.role == Role::Macro, path.new_name().is_some());
    match path.last() {
        "thread_local" if path.role != Role::Plain => rules::refusal("std::thread_local"),
        name @ ("cfg" | "global_allocator") if is_renamed => attributes::reason(name),
        name => rules::builtin_macro(name).filter(|_| is_called || is_renamed),
    }
}

/// Whether the item with these `attributes` is there in every build.
fn is_certain(attributes: &[syn::Attribute]) -> bool {
    !attributes.iter().any(|it| it.path().is_ident("cfg") || it.path().is_ident("cfg_attr"))
}

impl Visit<'_> for Screen {
    fn visit_item(&mut self, item: &Item) {
        let defined = match item {
            Item::Const(it) => Some((&it.ident, &it.attrs)),
            Item::Enum(it) => Some((&it.ident, &it.attrs)),
            Item::Mod(it) => Some((&it.ident, &it.attrs)),
            Item::Struct(it) => Some((&it.ident, &it.attrs)),
            Item::Type(it) => Some((&it.ident, &it.attrs)),
            Item::Union(it) => Some((&it.ident, &it.attrs)),
            _ => None,
        };
        if let Some((name, attributes)) = defined {
            if is_certain(attributes) {
                let is_module = matches!(item, Item::Mod(_));
                self.names.define(&spelling(&name.to_string()), self.scope, is_module);
            }
            if !matches!(item, Item::Const(_) | Item::Mod(_)) {
                let mut fields = TypeNames::default();
                fields.visit_item(item);
                self.types.entry(name.to_string()).or_default().extend(fields.0);
            }
        }
        match item {
            Item::ExternCrate(it) => self.refuse(line(it.extern_token.span), Some(rules::EXTERN)),
            Item::Fn(it) => _ = self.names.functions.insert(it.sig.ident.to_string()),
            Item::Macro(it) => it.ident.iter().for_each(|name| self.macros.define(name)),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_item_use(&mut self, import: &syn::ItemUse) {
        import.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
        let first = self.paths.len();
        self.scan_import(&tokens::read(&import.tree.to_token_stream()), &[]);
        for mut path in self.paths.split_off(first) {
            path.statement = line(import.use_token.span);
            // A renamed item may be a function, which hides no module. And `use super::thread` must
            // not hide what it imports.
            let is_direct = rules::is_root(&path.words[0]) || path.words[0] == "sys";
            let keeps_its_name = path.role == Role::Import(path.last().to_owned());
            if is_direct && keeps_its_name && is_certain(&import.attrs) {
                self.names.define(path.last(), self.scope, false);
            }
            let is_public = !matches!(import.vis, syn::Visibility::Inherited);
            self.paths.extend(is_public.then(|| Path { scope: EVERYWHERE, ..path.clone() }));
            self.paths.push(path);
        }
    }

    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        self.refuse(line(module.mod_token.span), module.semi.map(|_| rules::MODULE));
        self.modules += 1;
        self.in_a_new_scope(|screen| visit::visit_item_mod(screen, module));
        self.modules -= 1;
    }

    fn visit_block(&mut self, block: &syn::Block) {
        match block.stmts.iter().any(|statement| matches!(statement, syn::Stmt::Item(_))) {
            true => self.in_a_new_scope(|screen| visit::visit_block(screen, block)),
            false => visit::visit_block(self, block),
        }
    }

    fn visit_item_static(&mut self, item: &syn::ItemStatic) {
        let mut types = TypeNames::default();
        types.visit_type(&item.ty);
        types.0.extend(matches!(item.mutability, StaticMutability::Mut(_)).then(|| "mut".into()));
        self.statics.push((line(item.static_token.span), None, types.0));
        visit::visit_item_static(self, item);
    }

    fn visit_abi(&mut self, abi: &syn::Abi) {
        self.refuse(line(abi.extern_token.span), Some(rules::EXTERN));
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        // An outer `macro_use` exports only as far as the file's own top level.
        let is_outer = matches!(attribute.style, syn::AttrStyle::Outer);
        if !is_outer || !attribute.path().is_ident("macro_use") {
            let tokens = tokens::read(&match &attribute.meta {
                syn::Meta::List(list) => list.to_token_stream(),
                other => other.path().to_token_stream(),
            });
            self.refuse(line(attribute.pound_token.span), attributes::refusal(&tokens));
        }
        visit::visit_attribute(self, attribute);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        if let Expr::Call(receiver) = &*call.receiver
            && let Expr::Path(function) = &*receiver.func
            && let Some(last) = function.path.segments.last()
            && (last.ident == "stdout" || last.ident == "stderr")
            && call.method == "lock"
        {
            self.refuse(line(last.ident.span()), Some(rules::OUTPUT_LOCK));
        }
        visit::visit_expr_method_call(self, call);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        visit::visit_path(self, path);
        if let Some(last) = path.segments.last() {
            let words = path.segments.iter().map(|segment| spelling(&segment.ident.to_string()));
            self.add_path(words.collect(), Role::Plain, last.ident.span());
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.scan_call(&tokens::read(&call.tokens));
    }

    fn visit_token_stream(&mut self, stream: &TokenStream) {
        self.scan(&tokens::read(stream), None);
    }
}
