//! The traps that a part's chapter lists. One of them is a failure's second hint.
//!
//! A trap is an item under the heading `## Traps`. It ends in a comment with the topics and the
//! checks that it is about, such as `<!-- lost_wake, waiters_sleep -->`.

use std::path::Path;
use synclab_verdict::Topic;

/// A common mistake.
#[derive(Debug)]
pub struct Trap {
    /// On one line.
    pub text: String,
    /// Topics as JSON spells them, and the last segments of check names.
    pub tags: Vec<String>,
}

/// The traps of `part`. It has none if `handout` has no chapter for it.
pub fn read(handout: &Path, part: &str) -> Vec<Trap> {
    let chapter = std::fs::read_to_string(handout.join("chapters").join(format!("{part}.md")));
    let chapter = chapter.unwrap_or_default().replace('\r', "");
    let section = chapter.split("\n## ").find_map(|section| section.strip_prefix("Traps\n"));
    let trap = |item: &str| {
        let (text, tags) = item.split_once("<!--")?;
        let tags = tags.split_once("-->")?.0.split(',').map(|tag| tag.trim().to_owned()).collect();
        Some(Trap { text: Vec::from_iter(text.split_whitespace()).join(" "), tags })
    };
    section.unwrap_or_default().split("\n- ").filter_map(trap).collect()
}

/// The first trap that is about both `topic` and `check`, or else the first about the topic. A wrong
/// answer is too wide a topic for that, so there the check comes first.
pub fn fittest<'a>(traps: &'a [Trap], topic: Topic, check: &str) -> Option<&'a Trap> {
    let (spelt, check) = (serde_json::to_value(topic).ok()?, check.rsplit("::").next()?);
    let fit = |trap: &Trap| {
        let [on_topic, on_check] = [spelt.as_str(), Some(check)]
            .map(|wanted| trap.tags.iter().any(|tag| Some(tag.as_str()) == wanted));
        if topic == Topic::WrongAnswer { (on_check, on_topic) } else { (on_topic, on_check) }
    };
    traps.iter().rev().max_by_key(|trap| fit(trap)).filter(|trap| fit(trap) != (false, false))
}
