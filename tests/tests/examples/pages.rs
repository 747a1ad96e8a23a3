//! The worked examples in `chapters/`. The blocks of a page make up one file.

use crate::scratch::Scratch;
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use std::fs;

#[test]
fn the_code_compiles_and_its_tests_pass() {
    for page in ["counter", "sharing", "rust"] {
        let code = blocks(page, "rust").concat();
        let output =
            Scratch::new("chapter", &format!("#![deny(unused)]\n{code}")).cargo(&["test", "--lib"]);
        let stdout = String::from_utf8_lossy(&output.stdout);
        let passed = format!("ok. {} passed", code.matches("#[test]").count());
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && stdout.contains(&passed), "{page}\n{stdout}\n{stderr}");
    }
}

#[test]
fn each_rejected_block_meets_the_error_that_it_names_on_that_line() {
    for block in blocks("rust", "rust,compile_fail") {
        let code = blocks("rust", "rust").concat() + &block;
        let errors = Scratch::new("chapter_rejected", &code).errors();
        let [error] = &errors[..] else { panic!("{block}\n{errors:#?}") };
        let line = code.lines().nth(error.line - 1).unwrap();
        assert!(line.contains(&format!("// error[{}]", error.code)), "{}", error.text);
    }
}

/// The blocks of code in the chapter `name` whose fence says `language`.
fn blocks(name: &str, language: &str) -> Vec<String> {
    let path = synclab_tests::root().join(format!("handout/chapters/{name}.md"));
    let page = fs::read_to_string(path).unwrap();
    let (mut blocks, mut open) = (Vec::new(), None);
    for event in Parser::new(&page) {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(fence))) => {
                assert!(matches!(&*fence, "rust" | "rust,compile_fail" | "sh" | "text"), "{fence}");
                open = (&*fence == language).then(String::new);
            }
            Event::Text(text) => open.iter_mut().for_each(|block| *block += &text),
            Event::End(TagEnd::CodeBlock) => blocks.extend(open.take()),
            _ => {}
        }
    }
    assert!(!blocks.is_empty(), "{name}.md has no `{language}` block");
    blocks
}
