//! Keeps a report small, however much the part holds or prints.

use super::{CheckReport, PartReport};
use serde_json::Value;
use synclab_verdict::Failure;
use synclab_verdict::drawing::Drawing;

/// The most bytes in a check's message, and in one step of a timeline or one quoted line.
pub const MESSAGE_BYTES: usize = 16_000;
pub const LINE_BYTES: usize = 400;
const PARAGRAPH_BYTES: usize = 4_000;
/// Once a part's timelines have this many steps in all, its other failures get only their messages.
const MOST_STEPS: usize = 2_000;

/// `text`, or as much of its start as fits in `bytes` with a mark that it was cut.
pub fn clipped(text: &str, bytes: usize) -> String {
    if text.len() <= bytes {
        return text.to_owned();
    }
    format!("{}…", &text[..text.floor_char_boundary(bytes - '…'.len_utf8())])
}

/// The first 3,000 lines of `source`, or its first 64 KiB. That is all of any ordinary part.
pub fn start_of(source: &str) -> &str {
    let end: usize = source.split_inclusive('\n').take(3_000).map(str::len).sum();
    &source[..source.floor_char_boundary(end.min(64 << 10))]
}

/// `failure` with every text clipped, since any of them may quote the part.
pub fn clipped_failure(failure: Failure) -> Failure {
    let mut fields = serde_json::json!(failure);
    clip_all(&mut fields["timeline"], LINE_BYTES);
    clip_all(&mut fields, PARAGRAPH_BYTES);
    serde_json::from_value(fields).unwrap_or(failure)
}

fn clip_all(value: &mut Value, bytes: usize) {
    match value {
        Value::String(text) => *text = clipped(text, bytes),
        Value::Array(items) => items.iter_mut().for_each(|item| clip_all(item, bytes)),
        Value::Object(fields) => fields.values_mut().for_each(|field| clip_all(field, bytes)),
        _ => {}
    }
}

/// Whether `drawing` takes no more room than the timeline beside it may.
pub fn is_in_proportion(drawing: &Drawing) -> bool {
    let most = PARAGRAPH_BYTES + LINE_BYTES * drawing.frames.len().min(MOST_STEPS);
    serde_json::to_string(drawing).is_ok_and(|json| json.len() <= most)
}

/// Whether there is room for the timeline of `check`, after those of `part`'s simpler failures.
pub fn has_room(part: &PartReport, check: &CheckReport) -> bool {
    let simpler = part.problems().into_iter().flatten().take_while(|it| it.name != check.name);
    let timelines = simpler.filter_map(|it| it.failure.as_ref()?.timeline.as_ref());
    timelines.map(|timeline| timeline.rows.len()).sum::<usize>() < MOST_STEPS
}
