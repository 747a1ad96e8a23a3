//! The macros behind the checks.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// The real `#[test]`. In the crates of checks that name means [`test`](macro@test).
const TEST: &str = "#[::core::prelude::v1::test]";

/// Makes a function a check: a test that runs in a process of its own, under a watchdog.
///
/// The first paragraph of its doc comment is the promise that it tests. The second, if any, is the
/// hint that a failure shows.
///
/// A function with parameters is run once for each case: `#[check(few(2), many(12))]`. For more than
/// that, `#[check]` may stand above `#[rstest]`.
#[proc_macro_attribute]
pub fn check(cases: TokenStream, function: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = function.into_iter().collect();
    let docs = Vec::from_iter(tokens.iter().filter_map(doc_line)).join(",");
    let signature = tokens.iter().position(|token| token.to_string() == "fn");
    let signature = signature.expect("`#[check]` goes on a function");
    if cases.is_empty() {
        let body = tokens.pop().into_iter().collect();
        tokens.splice(signature..signature, parse(TEST));
        return tokens.into_iter().chain(in_harness(&docs, body)).collect();
    }

    let (name, mut tests) = (tokens[signature + 1].to_string(), parse("use super::*;"));
    let cases = Vec::from_iter(cases.into_iter().filter(|it| !matches!(it, TokenTree::Punct(_))));
    for case in cases.chunks(2) {
        let [label, arguments] = case else { panic!("write each case as `name(arguments)`") };
        let call = parse(&format!("super::{name}")).into_iter().chain([arguments.clone()]);
        tests.extend(parse(&format!("{TEST} fn case_{label}()")));
        tests.extend(in_harness(&docs, call.collect()));
    }
    tokens.extend(parse(&format!("mod {name}")));
    tokens.into_iter().chain([Group::new(Delimiter::Brace, tests).into()]).collect()
}

/// A function's body that has the harness run `code`.
fn in_harness(docs: &str, code: TokenStream) -> [TokenTree; 1] {
    let mut arguments = parse(&format!("&[{docs}], crate::SOURCE, move ||"));
    arguments.extend(code);
    let mut call = parse("::kit::harness::run");
    call.extend([Group::new(Delimiter::Parenthesis, arguments)]);
    [Group::new(Delimiter::Brace, call).into()]
}

/// Marks the one check of a part that fails for a leak, whichever check has found it. Only the grader
/// reads this mark.
#[proc_macro_attribute]
pub fn answers_for_leaks(_: TokenStream, function: TokenStream) -> TokenStream {
    function
}

/// Stands in for `#[test]` in the crates of checks, and drops the function: a part's own tests run
/// with the library, on real threads.
#[proc_macro_attribute]
pub fn test(_: TokenStream, _: TokenStream) -> TokenStream {
    TokenStream::new()
}

/// Puts a part into a crate of checks: `part!(condvar on model, given spinlock, mutex)`.
///
/// The part's `crate::sys` is that of the kit's module after `on`. Each part that it is `given` is
/// a stand-in. The crate's root must lie two folders below the handout.
#[proc_macro]
pub fn part(arguments: TokenStream) -> TokenStream {
    let words = words(arguments);
    let mut halves = words.split(|word| word == "given");
    let (part, on) = match halves.next() {
        Some([part, keyword, on @ ..]) if keyword == "on" && !on.is_empty() => (part, on),
        _ => panic!("write `part!(<part> on <module of the kit>, given <part>, ..)`"),
    };
    let (sys, engine, given) = (on.join("::"), &on[0], halves.next().unwrap_or_default().join(","));
    let file = format!("../../src/{part}.rs");
    // A `const` would copy the text into each check, which an edit would then compile again.
    parse(&format!(
        "use ::kit::{{{sys}::sys, {engine}::given::{{{given}}}}};
        #[path = {file:?}]
        mod {part};
        static SOURCE: ::kit::harness::Source =
            ::kit::harness::Source {{ part: {part:?}, text: include_str!({file:?}) }};"
    ))
}

/// Declares the modules of `checks::<part>`: `checks!(mutex: api, perf = "timing.rs", common::room)`.
///
/// A module's file lies beside the crate's root, and has the module's name unless another is given.
/// After `common::` it lies in the folder that the parts share.
#[proc_macro]
pub fn checks(arguments: TokenStream) -> TokenStream {
    let words = words(arguments);
    let (part, mut rest) = words.split_first().expect("write `checks!(<part>: <module>, ..)`");
    let mut modules = String::new();
    while !rest.is_empty() {
        let (name, file);
        (name, file, rest) = match rest {
            [folder, name, rest @ ..] if folder == "common" => {
                (name, format!("\"../common/{name}.rs\""), rest)
            }
            [name, file, rest @ ..] if file.starts_with('"') => (name, file.clone(), rest),
            _ => (&rest[0], format!("\"{}.rs\"", rest[0]), &rest[1..]),
        };
        modules += &format!("#[path = {file}] mod {name};");
    }
    parse(&format!(r#"#[path = "."] mod checks {{ #[path = "."] mod {part} {{ {modules} }} }}"#))
}

/// The names and the literals among `tokens`.
fn words(tokens: TokenStream) -> Vec<String> {
    let is_word = |token: &TokenTree| !matches!(token, TokenTree::Punct(_));
    tokens.into_iter().filter(is_word).map(|token| token.to_string()).collect()
}

/// The string literal in `[doc = "..."]`.
fn doc_line(token: &TokenTree) -> Option<String> {
    let TokenTree::Group(attribute) = token else { return None };
    match &attribute.stream().into_iter().collect::<Vec<_>>()[..] {
        [name, _, text] if name.to_string() == "doc" => Some(text.to_string()),
        _ => None,
    }
}

fn parse(code: &str) -> TokenStream {
    code.parse().expect("the generated code is well formed")
}
