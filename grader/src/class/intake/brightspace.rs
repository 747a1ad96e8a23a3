//! Brightspace: `<user id>-<folder id> - <name> - <time>`, as a folder or in front of each file's
//! name, for each attempt.

use super::Entry;
use super::listing::Listing;
use jiff::civil::DateTime;
use synclab_grader::submission::names::{self, Upload};
use synclab_grader::submission::printable;

pub fn claim(class: &mut Listing) -> Vec<Entry> {
    // The platform's own table of contents.
    class.nodes.retain(|node| node.name != "index.html");
    class.claim(|node| {
        let Upload { student, key, time, original, .. } = names::brightspace(&node.name)?;
        let (mut entry, attempt) = (Entry::new(key, student, key), parse_time(time));
        if attempt.is_none() {
            entry.notes.push(format!(
                "The time `{}` could not be read, so all attempts were taken as one. Download \
                 the class with Brightspace set to English.",
                printable(time)
            ));
        }
        Some(entry.with_upload(node, attempt).with_feedback_like(node, original))
    })
}

/// Reads `Mar 5, 2027 1022 PM`. The day may come first, and the clock may have 24 hours.
fn parse_time(text: &str) -> Option<DateTime> {
    // Brackets hold the number that tells two attempts of one minute apart.
    let text = text.split('(').next()?.replace('.', "").to_lowercase();
    let runs =
        |is_kept: fn(char) -> bool| text.split(move |c| !is_kept(c)).filter(|it| !it.is_empty());
    let (mut words, mut numbers) = (runs(char::is_alphabetic), runs(|c| c.is_ascii_digit()));
    let (month, day, year) = (words.next()?.get(..3)?, numbers.next()?, numbers.next()?);
    // A file's name cannot have the colon, so `922` is 9:22.
    let clock = format!("{:0>4}", String::from_iter(numbers));
    let (format, half) = match words.find(|word| matches!(*word, "am" | "pm")) {
        Some(half) => ("%b %d %Y %I%M%p", half),
        None => ("%b %d %Y %H%M", ""),
    };
    DateTime::strptime(format, format!("{month} {day} {year} {clock}{half}")).ok()
}
