//! Gradescope: a folder `submission_<id>` for each submission, and a YAML file that says whose it is.

mod yaml;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

use super::entry::plain_name;
use super::listing::Listing;
use super::{Entry, Moment};
use synclab_grader::submission::{MIB, Node, NodeKind, ReadError, decode, encoding_of, printable};
use yaml::Value;

pub const METADATA: &str = "submission_metadata.yml";
const MAX_METADATA_BYTES: u64 = 1024 * MIB;
/// The keys that we read. The file also holds every past result, which is not kept.
const KEYS: [&str; 6] = ["submitters", "name", "sid", "email", "created_at", "utc"];

/// Whether this is the YAML file, also as a browser or an editor may have renamed it.
pub fn is_metadata(node: &Node) -> bool {
    let name = node.name.to_lowercase();
    let name = name.strip_suffix(".txt").unwrap_or(&name);
    let is_yaml = name.ends_with(".yml") || name.ends_with(".yaml");
    node.kind == NodeKind::File && name.starts_with("submission_metadata") && is_yaml
}

pub fn claim(class: &mut Listing) -> Result<Vec<Entry>, ReadError> {
    let files = class.nodes.iter().enumerate().filter(|(_, node)| is_metadata(node));
    let Some((at, _)) = files.min_by_key(|(_, node)| node.name != METADATA) else {
        return Ok(Vec::new());
    };
    let metadata = class.nodes.remove(at);
    let (shown, mut listed) = (&metadata.shown, read(&metadata)?);
    let mut seen = HashSet::new();
    let mut entries = class.claim(|node| {
        let folder = plain_name(node)?;
        let mut entry = listed.remove(folder).unwrap_or_else(|| Entry::new(folder, folder, folder));
        // A folder may lie beside its own zip, and then the first of the two has the names.
        if seen.insert(folder.to_owned()) && entry.key == printable(folder) {
            entry.notes.push(format!("{shown} does not say who handed in {}.", entry.key));
        }
        Some(entry.with_upload(node, None))
    });
    for (folder, mut entry) in listed {
        entry.notes =
            vec![printable(&format!("{shown} lists {folder}, but there is no such folder."))];
        entries.push(entry);
    }
    Ok(entries)
}

/// An entry without uploads for each folder that `metadata` lists.
fn read(metadata: &Node) -> Result<BTreeMap<String, Entry>, ReadError> {
    let refused =
        |problem: &str| ReadError::Refused(printable(&format!("{}: {problem}", metadata.shown)));
    let bytes = metadata.bytes(MAX_METADATA_BYTES)?;
    let bytes = bytes.ok_or_else(|| refused(&format!("over {} MiB", MAX_METADATA_BYTES / MIB)))?;
    let text = match str::from_utf8(&bytes) {
        // The file can be very large, so the usual kind is not copied.
        Ok(text) if !text.contains(['\0', '\u{1a}', '\r']) => {
            Cow::from(text.trim_start_matches('\u{feff}'))
        }
        _ => decode(&bytes).ok_or_else(|| refused("it is not text. Save it as UTF-8."))?.into(),
    };
    let encoding = matches!(text, Cow::Owned(_)).then(|| encoding_of(&bytes)).flatten();
    let code_page = encoding.map(|it| it.name()).filter(|name| !name.starts_with("UTF"));

    let mut entries = BTreeMap::new();
    for (folder, submission) in yaml::top_level(&text, &KEYS).map_err(|why| refused(&why))? {
        if submission.get("submitters").is_none() && !folder.starts_with("submission_") {
            continue;
        }
        let mut entry = entry(&folder, &submission);
        if let Some(code_page) = code_page.filter(|_| !entry.name.is_ascii()) {
            let shown = &metadata.shown;
            entry.notes.push(format!(
                "{shown} is not in Unicode. The name was read as {code_page}, which is a guess."
            ));
        }
        entries.insert(folder, entry);
    }
    if entries.is_empty() && !matches!(text.trim().trim_start_matches("---").trim(), "{}") {
        return Err(refused(
            "it lists no submission. Export the class again, or add `--layout plain`.",
        ));
    }
    Ok(entries)
}

fn entry(folder: &str, submission: &Value) -> Entry {
    let (mut names, mut keys, mut other_keys) = (Vec::new(), Vec::new(), Vec::new());
    for submitter in submission.get("submitters").map_or(&[][..], Value::items) {
        let field = |key| submitter.get(key).and_then(Value::text).filter(|it| !it.is_empty());
        let (name, sid, email) = (field("name"), field("sid"), field("email"));
        names.extend(name.or(email).or(sid));
        keys.extend(sid.or(email));
        other_keys.extend(sid.and(email).map(printable));
    }
    let joined = |all: Vec<&str>| if all.is_empty() { folder.to_owned() } else { all.join("; ") };
    let mut entry = Entry::new(folder, &joined(names), &joined(keys));
    entry.other_keys = other_keys;
    // Rails may write a time as an object that holds it in several zones.
    let created = submission.get("created_at").map(|time| time.get("utc").unwrap_or(time));
    entry.handed_in = created.and_then(Value::text).and_then(parse_time).map(Moment::Exact);
    entry
}

/// Reads one of YAML's times, such as `2027-03-05 22:22:01.5 -08:00`. Without a zone it is in UTC.
fn parse_time(text: &str) -> Option<jiff::Timestamp> {
    let (date, clock) = text.split_once([' ', 'T', 't'])?;
    let clock = clock.replace(' ', "").replace("UTC", "Z");
    let (clock, zone) = clock.split_at(clock.find(['Z', '+', '-']).unwrap_or(clock.len()));
    let zone = match zone.split(':').next()?.len() {
        0 => "Z".to_owned(),
        2 => format!("{}0{}", zone.get(..1)?, zone.get(1..)?),
        _ => zone.to_owned(),
    };
    format!("{date}T{clock}{zone}").parse().ok()
}
