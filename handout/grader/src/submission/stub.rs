//! Tells a part as it was handed out from one that a student has worked on.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::{MAX_PART_BYTES, Node, NodeKind, decode};

/// Whether `file` can be read and holds a stub.
pub fn is_in(file: &Node) -> bool {
    let bytes = (file.kind == NodeKind::File).then(|| file.bytes(MAX_PART_BYTES));
    matches!(bytes, Some(Ok(Some(bytes))) if decode(&bytes).is_some_and(|text| is_stub(&text)))
}

/// Whether `source` is empty, or has a `todo!()` and no function that a student wrote.
///
/// This goes by the source alone, so it also knows the stub of an earlier release.
pub fn is_stub(source: &str) -> bool {
    if !source.contains("todo") && !source.contains("unimplemented") {
        return source.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with("//"));
    }
    let is_stub = source.parse().is_ok_and(has_only_todos);
    // The lexer would otherwise keep a copy of every file in a class.
    proc_macro2::extra::invalidate_current_thread_spans();
    is_stub
}

fn has_only_todos(file: TokenStream) -> bool {
    let (is_empty, mut has_todo) = (file.is_empty(), false);
    // A list in place of recursion, because the source may nest to any depth.
    let mut blocks = vec![file];
    while let Some(block) = blocks.pop() {
        // The name of the function whose body comes next.
        let mut function = None;
        let mut tokens = block.into_iter().peekable();
        while let Some(token) = tokens.next() {
            match (token, tokens.peek()) {
                (TokenTree::Ident(word), Some(TokenTree::Ident(name))) if word == "fn" => {
                    function = Some(name.to_string());
                }
                (TokenTree::Punct(mark), _) if mark.as_char() == ';' => function = None,
                (TokenTree::Group(body), _) if body.delimiter() == Delimiter::Brace => {
                    match (function.take(), body.stream().into_iter().next()) {
                        (None, _) => blocks.push(body.stream()),
                        (_, Some(TokenTree::Ident(it)))
                            if it == "todo" || it == "unimplemented" =>
                        {
                            has_todo = true;
                        }
                        // A stub leaves `drop` empty, and its `default` calls `new`.
                        (Some(name), first) if first.is_none() || name == "default" => {}
                        _ => return false,
                    }
                }
                _ => {}
            }
        }
    }
    is_empty || has_todo
}
