//! Picks the attempt that counts: the better of the last one in time and any late one, after its
//! penalty.
//!
//! Two things may be unknown: how late an attempt is, and what it scores. The choice is made for
//! each way in which those could turn out. If all give the same points, the grade is known.

use super::Inputs;
use super::lateness::Timed;
use crate::class::attempt::Attempt;
use crate::class::decision::points;
use std::cmp::Reverse;
use synclab_grader::course::Points;

/// What a student's attempts earn.
pub struct Choice<'a> {
    /// The attempts that could count, the oldest first.
    pub candidates: Vec<&'a Attempt>,
    /// The one that does. If that is not known, it is the one that would with no benefit of the doubt
    /// about its score, and every benefit about its time.
    pub outcome: Outcome<'a>,
    /// The attempts whose scores are unknown and matter.
    pub unscored: Vec<&'a Attempt>,
    /// The newest attempt whose lateness is unknown, if that matters.
    pub undated: Option<Timed<'a>>,
}

#[derive(Clone, Copy)]
pub struct Outcome<'a> {
    pub timed: Timed<'a>,
    /// Before the penalty, and after it.
    pub earned: Points,
    pub kept: Points,
}

/// Chooses among `timed`, which is not empty. `score` gives the least and the most that one scores.
pub fn choose<'a>(
    timed: &[Timed<'a>],
    written: Points,
    score: impl Fn(&Attempt) -> [Points; 2],
    inputs: Inputs,
) -> Choice<'a> {
    let cases = cases(timed);
    let may_count = |&at: &usize| cases.iter().any(|days| contenders(days).any(|it| it == at));
    let candidates = Vec::from_iter((0..timed.len()).filter(may_count).map(|at| timed[at].attempt));

    // Answers that came late must not be marked as if they had come with earlier code.
    let lacks_answers = |it: &Attempt| it.inventory().is_some_and(|it| it.answered.is_empty());
    let is_on_paper = candidates.iter().all(|it| it.inventory().is_none() || lacks_answers(it));
    let best = |days: &[u32], end: usize| {
        let outcome = |at: usize| {
            let attempt = timed[at].attempt;
            let written =
                if is_on_paper || !lacks_answers(attempt) { written } else { Points::ZERO };
            let earned = [score(attempt)[end], written].into_iter().sum();
            let kept = points(f64::from(earned) * inputs.rules.policy.late.share_kept(days[at]));
            (Outcome { timed: timed[at], earned, kept }, Reverse(days[at]))
        };
        // Of equals it is the least late, and then the newest.
        let best = contenders(days).map(outcome).max_by_key(|(it, days)| (it.kept, *days));
        best.expect("there is an attempt").0
    };
    let outcomes = Vec::from_iter(cases.iter().map(|days| [0, 1].map(|end| best(days, end))));
    let kept = |ends: &[Outcome; 2]| ends.map(|it| it.kept);

    let does_a_score_matter = outcomes.iter().map(kept).any(|[least, most]| least != most);
    let is_unscored = |it: &&Attempt| does_a_score_matter && score(it)[0] != score(it)[1];
    let does_a_time_matter = outcomes.iter().any(|it| kept(it) != kept(&outcomes[0]));
    let undated = timed.iter().rfind(|it| does_a_time_matter && it.least != it.most).copied();
    // If no time matters, prefer an attempt whose time is known.
    let outcome = outcomes[if does_a_time_matter { 0 } else { outcomes.len() - 1 }][0];
    Choice {
        unscored: candidates.iter().copied().filter(is_unscored).collect(),
        candidates,
        outcome,
        undated,
    }
}

/// The ways in which the attempts could be late, each as their days. In the first, all are as early
/// as they can be, and in the last as late.
///
/// An attempt cannot be in time if an older one is late. So the others have one attempt that is the
/// first to be late, and from there on all are a little late, or as late as they can be.
fn cases(timed: &[Timed]) -> Vec<Vec<u32>> {
    let case = |first_late: usize, late: fn(&Timed) -> u32| {
        Vec::from_iter(
            timed
                .iter()
                .enumerate()
                .map(|(at, it)| if at < first_late { it.least } else { late(it) }),
        )
    };
    let open = (0..timed.len()).rev().filter(|&at| timed[at].least != timed[at].most);
    let others =
        open.flat_map(|at| [case(at, |it| it.least.max(1).min(it.most)), case(at, |it| it.most)]);
    [case(timed.len(), |it| it.least)].into_iter().chain(others).collect()
}

/// The places of the last attempt that is in time by these `days`, and of all that are late.
fn contenders(days: &[u32]) -> impl Iterator<Item = usize> {
    let last_in_time = days.iter().rposition(|&days| days == 0);
    (0..days.len()).filter(move |&at| days[at] > 0 || Some(at) == last_in_time)
}
