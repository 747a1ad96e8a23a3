//! Text in which backticks enclose code.

use maud::{Markup, html};

/// `text`, with what each pair of backticks on a line encloses set as code.
pub fn prose(text: &str) -> Markup {
    html! {
        @for line in text.split_inclusive('\n') {
            @let pieces = Vec::from_iter(line.split('`'));
            (pieces[0])
            @for pair in pieces[1..].chunks(2) {
                @match pair {
                    [code, after] if !code.is_empty() => { code { (code) } (after) }
                    _ => { "`" (pair.join("`")) }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_pair_of_backticks_makes_code() {
        for (text, html) in [
            ("`a` or `Box<T>`.", "<code>a</code> or <code>Box&lt;T&gt;</code>."),
            ("`a` and ` <b>", "<code>a</code> and ` &lt;b&gt;"),
            ("a `\nb ` c", "a `\nb ` c"),
            ("```", "```"),
        ] {
            assert_eq!(super::prose(text).into_string(), html);
        }
    }
}
