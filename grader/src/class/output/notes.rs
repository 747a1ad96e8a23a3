//! The notes that come from a submission's report, or from comparing it with the others.

use super::Shown;
use super::copies::Group;
use super::standing::Standing;
use synclab_grader::report::Report;

/// How many of a student's copies a note names.
const NAMED_COPIES: usize = 3;

/// A note for each reason why files that were read earned nothing without a check being run.
pub fn on_standings(report: &Report) -> Vec<String> {
    let mut reasons = Vec::<(Vec<&str>, String)>::new();
    for part in &report.parts {
        // The gradebook has said why a part has no file that can be used.
        if let Some((standing, Some(why))) = Standing::of(part).filter(|_| part.source.is_some()) {
            let why = format!("{}: {why}", standing.words());
            match reasons.iter_mut().find(|(_, other)| *other == why) {
                Some((parts, _)) => parts.push(&part.name),
                None => reasons.push((vec![&part.name], why)),
            }
        }
    }
    reasons.into_iter().map(|(parts, why)| format!("{}: {why}", parts.join(", "))).collect()
}

/// For each submission in `group`, its place and whom it shares parts with.
pub fn on_copies<'a>(
    shown: &'a [Shown],
    group: &'a Group,
) -> impl Iterator<Item = (usize, String)> + 'a {
    group.rows.iter().map(move |&row| {
        let others = group.rows.iter().filter(|&&other| other != row).take(NAMED_COPIES);
        let mut others = Vec::from_iter(others.map(|&other| shown[other].who()));
        let more = group.rows.len() - 1 - others.len();
        others.extend((more > 0).then(|| format!("{more} more")));
        let (parts, others) = (group.parts.join(", "), others.join(", "));
        (row, format!("{parts}: the same as for {others}, but for layout and comments."))
    })
}
