//! The stubs and the solution offer the same public items, so one set of checks fits both.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{FnArg, ImplItem, Item, ItemImpl, Signature, Visibility, parse_quote};

/// The traits that callers rely on. `Drop`, `Send` and `Sync` depend on the design.
const PROMISED_TRAITS: [&str; 3] = ["Default", "Deref", "DerefMut"];

#[test]
fn stubs_and_solution_have_the_same_public_items() {
    for file in file_names() {
        let stub = public_items(&read("handout", &file));
        let solution = public_items(&read("solution", &file));
        assert!(!stub.is_empty(), "{file} has no public items");
        let stub_only: Vec<_> = stub.difference(&solution).collect();
        let solution_only: Vec<_> = solution.difference(&stub).collect();
        assert!(
            stub == solution,
            "{file}\nonly in the stub: {stub_only:#?}\nonly in the solution: {solution_only:#?}"
        );
    }
}

#[test]
fn the_solution_leaves_nothing_to_do() {
    for file in file_names() {
        assert!(!has_todo(read("solution", &file).parse().unwrap()), "{file} has a `todo!`");
    }
}

#[test]
fn a_todo_is_found_in_code_but_not_in_text() {
    assert!(has_todo(quote! { impl A { fn f() { todo!("a: f") } } }));
    assert!(!has_todo(quote! { fn f() { g("todo!()") } }));
}

#[test]
fn parameter_names_and_private_items_do_not_count() {
    assert_eq!(
        public_items("pub struct A(u8); impl A { pub fn f(mut self, mut x: u8,) {} fn g() {} }"),
        public_items(
            "pub struct A { b: B } struct B; impl Default for B {}
             impl A { pub fn f(self, _: u8) { todo!() } }"
        ),
    );
}

#[test]
fn types_receivers_bounds_and_promised_traits_count() {
    let variants = [
        "",
        "impl<T> A<T> { pub fn f(&self) {} }",
        "impl<T> A<T> { pub fn f(&mut self) {} }",
        "impl<T> A<T> { pub fn f(&self, x: &T) {} }",
        "impl<T> A<T> { pub fn f(&self, x: &mut T) {} }",
        "impl<T> A<T> { pub fn f(&self) -> T {} }",
        "impl<T: Send> A<T> { pub fn f(&self) {} }",
        "impl<T> A<T> where T: Sync { pub fn f(&self) {} }",
        "impl<T> Default for A<T> {}",
        "impl<T> Deref for A<T> { type Target = T; }",
        "impl<T> Deref for A<T> { type Target = u8; }",
        "pub struct B;",
        "pub struct B(pub u8);",
        "pub fn f() {}",
    ];
    let distinct: BTreeSet<_> =
        variants.iter().map(|rest| public_items(&format!("pub struct A<T>(T); {rest}"))).collect();
    assert_eq!(distinct.len(), variants.len());
}

fn src(package: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src")
}

fn read(package: &str, file: &str) -> String {
    fs::read_to_string(src(package).join(file))
        .unwrap_or_else(|error| panic!("cannot read {package}/src/{file}: {error}"))
}

/// The source files that either side has.
fn file_names() -> BTreeSet<String> {
    let names: BTreeSet<_> = ["handout", "solution"]
        .into_iter()
        .flat_map(|package| fs::read_dir(src(package)).unwrap())
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .filter(|name| name.ends_with(".rs"))
        .collect();
    assert!(names.len() > 1, "found no parts");
    names
}

fn has_todo(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(name) => name == "todo" || name == "unimplemented",
        TokenTree::Group(group) => has_todo(group.stream()),
        _ => false,
    })
}

/// One line for each thing that a caller of this file can rely on.
fn public_items(source: &str) -> BTreeSet<String> {
    let items = syn::parse_file(source).unwrap().items;
    let public_types: Vec<_> = items
        .iter()
        .filter_map(|item| match item {
            Item::Struct(it) if is_public(&it.vis) => Some(&it.ident),
            Item::Enum(it) if is_public(&it.vis) => Some(&it.ident),
            _ => None,
        })
        .collect();
    let is_public_type = |ty: &syn::Type| match ty {
        syn::Type::Path(ty) => public_types.contains(&&ty.path.segments.last().unwrap().ident),
        _ => false,
    };
    items
        .iter()
        .flat_map(|item| match item {
            Item::Impl(block) if is_public_type(&block.self_ty) => describe_impl(block),
            _ => Vec::from_iter(describe_item(item)),
        })
        .map(|tokens| tokens.to_string())
        .collect()
}

fn describe_item(item: &Item) -> Option<TokenStream> {
    match item {
        Item::Struct(it) if is_public(&it.vis) => {
            let (name, generics, bounds) = (&it.ident, &it.generics, &it.generics.where_clause);
            let fields = it.fields.iter().filter(|field| is_public(&field.vis));
            let fields = fields.map(|syn::Field { ident, ty, .. }| quote!(#ident: #ty));
            Some(quote!(struct #name #generics #bounds { #(#fields),* }))
        }
        Item::Enum(it) if is_public(&it.vis) => {
            let (name, generics) = (&it.ident, &it.generics);
            let variants =
                it.variants.iter().map(|syn::Variant { ident, fields, .. }| quote!(#ident #fields));
            Some(quote!(enum #name #generics { #(#variants),* }))
        }
        Item::Fn(it) if is_public(&it.vis) => Some(describe_fn(&it.sig)),
        Item::Const(syn::ItemConst { vis, ident, ty, .. }) if is_public(vis) => {
            Some(quote!(const #ident: #ty))
        }
        Item::Type(syn::ItemType { vis, ident, generics, ty, .. }) if is_public(vis) => {
            Some(quote!(type #ident #generics = #ty))
        }
        Item::Mod(syn::ItemMod { vis, ident, .. }) if is_public(vis) => Some(quote!(mod #ident)),
        Item::Use(syn::ItemUse { vis, tree, .. }) if is_public(vis) => Some(quote!(use #tree)),
        _ => None,
    }
}

fn describe_impl(block: &ItemImpl) -> Vec<TokenStream> {
    let (generics, bounds, ty) = (&block.generics, &block.generics.where_clause, &block.self_ty);
    let Some((_, path, _)) = &block.trait_ else {
        let methods = block.items.iter().filter_map(|item| match item {
            ImplItem::Fn(method) if is_public(&method.vis) => Some(describe_fn(&method.sig)),
            _ => None,
        });
        return methods.map(|method| quote!(impl #generics #ty #bounds { #method })).collect();
    };
    let name = &path.segments.last().unwrap().ident;
    if !PROMISED_TRAITS.iter().any(|promised| name == promised) {
        return Vec::new();
    }
    let types = block.items.iter().filter_map(|item| match item {
        ImplItem::Type(syn::ImplItemType { ident, ty, .. }) => Some(quote!(type #ident = #ty;)),
        _ => None,
    });
    vec![quote!(impl #generics #name for #ty #bounds { #(#types)* })]
}

/// The signature without what a caller cannot see: parameter names and `mut` bindings.
fn describe_fn(signature: &Signature) -> TokenStream {
    let mut signature = signature.clone();
    signature.inputs.pop_punct();
    for input in &mut signature.inputs {
        match input {
            FnArg::Receiver(receiver) if receiver.reference.is_none() => receiver.mutability = None,
            FnArg::Receiver(_) => {}
            FnArg::Typed(parameter) => *parameter.pat = parse_quote!(_),
        }
    }
    signature.to_token_stream()
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}
