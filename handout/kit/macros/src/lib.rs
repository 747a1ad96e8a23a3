//! The attributes behind the checks.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// Makes a function a check: a test that runs in a process of its own, under a watchdog.
///
/// The first paragraph of its doc comment is the promise that it tests. The second, if any, is the
/// hint that a failure shows. It may stand above `#[rstest]`.
#[proc_macro_attribute]
pub fn check(_: TokenStream, function: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = function.into_iter().collect();
    let body = tokens.pop();
    let docs: Vec<_> = tokens.iter().filter_map(doc_line).collect();

    let mut arguments = parse(&format!("&[{}], crate::SOURCE, move ||", docs.join(",")));
    arguments.extend(body);
    let mut call = parse("::kit::harness::run");
    call.extend([Group::new(Delimiter::Parenthesis, arguments)]);

    let signature = tokens.iter().position(|token| token.to_string() == "fn");
    let signature = signature.expect("`#[check]` goes on a function");
    tokens.splice(signature..signature, parse("#[::core::prelude::v1::test]"));
    tokens.push(Group::new(Delimiter::Brace, call).into());
    tokens.into_iter().collect()
}

/// Stands in for `#[test]` in the crates of checks, and drops the function: a part's own tests run
/// with the library, on real threads.
#[proc_macro_attribute]
pub fn test(_: TokenStream, _: TokenStream) -> TokenStream {
    TokenStream::new()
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
