//! Reads a few keys out of a YAML file that is too large to be built into a whole tree.

use std::collections::HashMap;
use std::rc::Rc;

use base64::Engine;
use granit_parser::{Event, Parser, ScalarStyle, Tag};
use synclab_grader::submission::decode;

/// Gradescope's file is about ten deep.
const MAX_NESTING: usize = 200;

/// A node of the file. A clone is cheap, so aliases cannot multiply its size.
#[derive(Clone)]
pub enum Value {
    Null,
    Text(Rc<str>),
    List(Rc<[Value]>),
    Map(Rc<[(String, Value)]>),
}

impl Value {
    /// What this map has under `key`. Ruby's `:key` is the same key.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.pairs().iter().find(|(it, _)| it == key).map(|(_, value)| value)
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text.trim()) } else { None }
    }

    /// The items of a list. Anything else counts as a list of one.
    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { std::slice::from_ref(self) }
    }

    fn pairs(&self) -> &[(String, Self)] {
        if let Self::Map(pairs) = self { pairs } else { &[] }
    }
}

/// A list or a map whose end has not come yet.
struct Open {
    is_map: bool,
    anchor: usize,
    /// In a map, keys and values take turns.
    children: Vec<Value>,
}

/// The keys and values at the top of each document in `yaml`. Below that, only `keys` are kept.
pub fn top_level(yaml: &str, keys: &[&str]) -> Result<Vec<(String, Value)>, String> {
    let (mut found, mut open, mut anchors) = (Vec::new(), Vec::<Open>::new(), HashMap::new());
    for event in Parser::new_from_str(yaml) {
        let event = event.map_err(|error| format!("it is not valid YAML: {error}"))?.0;
        let is_map = matches!(event, Event::MappingStart { .. });
        let (anchor, value) = match event {
            Event::SequenceStart { anchor_id, .. } | Event::MappingStart { anchor_id, .. } => {
                if open.len() == MAX_NESTING {
                    return Err(format!("it is nested over {MAX_NESTING} deep"));
                }
                open.push(Open { is_map, anchor: anchor_id, children: Vec::new() });
                continue;
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => match open.pop() {
                Some(Open { is_map: true, anchor, children }) => {
                    (anchor, map(&children, (!open.is_empty()).then_some(keys)))
                }
                Some(Open { anchor, children, .. }) => (anchor, Value::List(children.into())),
                None => continue,
            },
            Event::Scalar { value, style, anchor_id, tag, .. } => {
                (anchor_id, scalar(&value, style, tag.as_deref()))
            }
            Event::Alias { anchor_id, .. } => {
                (0, anchors.get(&anchor_id).cloned().unwrap_or(Value::Null))
            }
            _ => continue,
        };
        if anchor != 0 {
            anchors.insert(anchor, value.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(value),
            None => found.extend_from_slice(value.pairs()),
        }
    }
    Ok(found)
}

/// The map of `children`, with those that `<<` merges into it, and with only `keys` if given.
fn map(children: &[Value], keys: Option<&[&str]>) -> Value {
    let (mut pairs, mut merged) = (Vec::new(), Vec::new());
    for [key, value] in children.as_chunks().0 {
        match key.text().unwrap_or_default().trim_start_matches(':') {
            "<<" => merged.extend(value.items().iter().flat_map(Value::pairs)),
            key if keys.is_none_or(|keys| keys.contains(&key)) => {
                pairs.push((key.to_owned(), value.clone()))
            }
            _ => {}
        }
    }
    for pair in merged {
        if pairs.iter().all(|(key, _)| *key != pair.0) {
            pairs.push(pair.clone());
        }
    }
    Value::Map(pairs.into())
}

/// Numbers stay as they are written, so that a student id keeps its zeros.
fn scalar(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Value {
    let tag = tag.map(|tag| tag.suffix().rsplit(':').next().unwrap_or_default());
    match (tag, style) {
        (Some("null"), _) => Value::Null,
        (None, ScalarStyle::Plain { .. }) if matches!(text, "~" | "null" | "Null" | "NULL") => {
            Value::Null
        }
        // Ruby writes a string so when it is not sure of its encoding.
        (Some("binary"), _) => {
            let packed = String::from_iter(text.split_whitespace());
            let bytes = base64::engine::general_purpose::STANDARD.decode(packed).ok();
            Value::Text(bytes.and_then(|bytes| decode(&bytes)).as_deref().unwrap_or(text).into())
        }
        _ => Value::Text(text.into()),
    }
}
