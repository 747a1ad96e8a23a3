//! The traps that a part's chapter lists. One of them is a failure's second hint.
//!
//! A trap is an item under the heading `## Traps`. It ends in a comment with the topics and the
//! checks that it is about, and any signs of it in a timeline, such as `<!-- lost_wake, late:wait -->`.

use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use std::path::Path;
use synclab_verdict::Topic;

/// A common mistake.
#[derive(Debug)]
pub struct Trap {
    /// On one line.
    pub text: String,
    /// Topics as JSON spells them, the last segments of check names, and signs.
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

/// Something that a timeline can show. As a tag it may name a function, as in `late:wait`.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
#[doc(hidden)]
pub enum Sign {
    /// Any step.
    Uses,
    /// A marked read or write, just after another thread's steps.
    Late,
    /// A read or a write after which its thread never runs again, though others do.
    Unfinished,
    /// A drop, or the end of some memory.
    Drops,
    Waits,
    Wakes,
    OneThread,
    ThreeThreads,
}

impl Sign {
    /// The sign that `tag` spells, with its function.
    pub fn of(tag: &str) -> Option<(Self, Option<&str>)> {
        let (sign, function) = tag.split_once(':').map_or((tag, None), |(a, b)| (a, Some(b)));
        Some((parse(sign)?, function))
    }
}

fn parse<T: DeserializeOwned>(tag: &str) -> Option<T> {
    T::deserialize(IntoDeserializer::<value::Error>::into_deserializer(tag)).ok()
}

/// The trap for a failure of `check` about `topic`, if it has no timeline.
pub fn fittest<'a>(traps: &'a [Trap], topic: Topic, check: &str) -> Option<&'a Trap> {
    fitting(traps, topic, Some(check), &|_, _| false)
}

/// The first trap that is about `topic`, if the timeline `shows` one of its signs or it has none.
/// Or else the first about `check`, unless an experiment has found a more exact topic.
pub(crate) fn fitting<'a>(
    traps: &'a [Trap],
    topic: Topic,
    check: Option<&str>,
    shows: &dyn Fn(Sign, Option<&str>) -> bool,
) -> Option<&'a Trap> {
    use Topic::{Aba, NoStep, Ordering, SpuriousCas, SpuriousWake, StoreLoad};
    let is_exact =
        matches!(topic, Aba | NoStep | Ordering | SpuriousCas | SpuriousWake | StoreLoad);
    let check = check.and_then(|name| name.rsplit("::").next());
    let fit = |trap: &Trap| {
        let signs = Vec::from_iter(trap.tags.iter().filter_map(|tag| Sign::of(tag)));
        let is_shown = signs.is_empty() || signs.iter().any(|&(sign, within)| shows(sign, within));
        let on_topic = is_shown && trap.tags.iter().any(|tag| parse(tag) == Some(topic));
        let on_check = signs.is_empty() && trap.tags.iter().any(|tag| Some(tag.as_str()) == check);
        (on_check && (on_topic || !is_exact), on_topic)
    };
    traps.iter().rev().max_by_key(|trap| fit(trap)).filter(|trap| fit(trap) != (false, false))
}
