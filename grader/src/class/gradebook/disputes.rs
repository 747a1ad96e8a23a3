//! Settles which files a worksheet's time belongs to.
//!
//! A worksheet has the time of each student's latest upload, and the ledger records it for whatever
//! files came with it. If either was out of date, two versions of the files have one time.

use crate::class::attempt::{Attempt, DatedBy};
use crate::class::time::Moment;

/// The `attempts`, each with the time that is really its own.
///
/// A time that is in dispute goes to the version that was seen first, among those that have no other.
/// A version that loses its only time is undated.
pub fn settle<'a>(attempts: &[&'a Attempt]) -> Vec<(&'a Attempt, Option<Moment>)> {
    let is_claim = |it: &&Attempt| it.dated_by == DatedBy::Worksheet;
    let (mut claims, others): (Vec<_>, Vec<_>) = attempts.iter().copied().partition(is_claim);
    claims.sort_by_key(|it| (it.instant(), it.first_batch));
    let rounds = Vec::from_iter(claims.chunk_by(|one, next| one.time == next.time));
    let undisputed = rounds.iter().filter(|claims| claims.len() == 1).map(|claims| claims[0]);
    let mut dated = Vec::from_iter(undisputed);
    let has_a_time =
        |dated: &[&Attempt], it: &Attempt| dated.iter().any(|other| other.has_same_work(it));
    for claims in rounds.iter().filter(|claims| claims.len() > 1) {
        dated.push(claims.iter().find(|it| !has_a_time(&dated, it)).unwrap_or(&claims[0]));
    }
    let undated =
        Vec::from_iter(claims.iter().filter(|it| !has_a_time(&dated, it)).map(|&it| (it, None)));
    others.into_iter().chain(dated).map(|it| (it, it.time)).chain(undated).collect()
}
