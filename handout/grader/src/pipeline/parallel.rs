//! Work on several things at once, in the current pool of threads.

/// What `work` gives for each of `items`, in their order. Any idle thread may take any one item.
///
/// Rayon's parallel iterators do this too, but they lengthen a student's first build.
pub fn map<T: Sync, R: Send>(items: &[T], work: &(impl Fn(&T) -> R + Sync)) -> Vec<R> {
    if items.len() < 2 {
        return items.iter().map(work).collect();
    }
    let (left, right) = items.split_at(items.len() / 2);
    let (mut results, rest) = rayon::join(|| map(left, work), || map(right, work));
    results.extend(rest);
    results
}
