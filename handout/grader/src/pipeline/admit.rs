//! Decides whether a part's file may be built.

use crate::submission::PartFile;
use synclab_screen::screen;
use synclab_verdict::{Cause, Failure, Site};

/// A file with more refusals than this would bury the first.
const SHOWN_REFUSALS: usize = 10;

/// The file that was handed in for `part`, if there is one and it may be built.
pub fn admit<'a>(
    part: &str,
    file: Option<&'a Result<PartFile, String>>,
) -> Result<&'a PartFile, Box<Failure>> {
    let failure = match file {
        None => Failure::new(Cause::NotStarted, format!("there is no {part}.rs.")),
        Some(Err(why)) => Failure::new(Cause::Refused, why),
        Some(Ok(file)) => match refusal(part, file) {
            Some(failure) => failure,
            None => return Ok(file),
        },
    };
    Err(Box::new(failure))
}

/// What the screen holds against `file`.
fn refusal(part: &str, file: &PartFile) -> Option<Failure> {
    let refusals = screen(part, &file.text);
    let site = Site { file: format!("{part}.rs"), line: refusals.first()?.line };
    let mut lines = refusals.iter().map(|r| format!("{}:{}: {}", file.path, r.line, r.message));
    let failure = Failure::new(Cause::Refused, lines.next()?);
    Some(Failure { site: Some(site), details: lines.take(SHOWN_REFUSALS - 1).collect(), ..failure })
}
