//! Shares out work among the grader's threads.

/// `work` on each of `items`, in parallel on the pool that the caller runs in. They begin in order.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let mut results = Vec::from_iter(items.iter().map(|_| None));
    let work = &work;
    let pairs = items.iter().zip(&mut results);
    run_all(
        pairs.map(|(item, result)| Box::new(move || *result = Some(work(item))) as Task).collect(),
    );
    results.into_iter().flatten().collect()
}

type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// It is not generic, so the pool's code is compiled only once.
fn run_all(tasks: Vec<Task>) {
    rayon_core::scope_fifo(|scope| {
        tasks.into_iter().for_each(|task| scope.spawn_fifo(|_| task()));
    });
}
