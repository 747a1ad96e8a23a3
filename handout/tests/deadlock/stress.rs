//! `deadlock` on many real threads.

use crate::deadlock::{Table, lock_all, lock_both};
use crate::mutex::Mutex;
use kit::real::{AssumeSync, Value, hammer};
use kit::{check, ensure_safe};

/// On real threads, even more of them than cores, the work goes on and no update is lost.
///
/// Does anything in your design assume that threads or attempts are few?
#[check(two_threads(2), twelve_threads(12))]
fn the_work_goes_on(threads: usize) {
    let table = Table::new((0..threads).map(|_| Value::new(0)).collect());
    // SAFETY: a `Table` promises to be `Sync` for a `Value`.
    let table = unsafe { AssumeSync::new(table) };
    let mutexes = [(); 5].map(|()| Mutex::new(Value::new(0)));
    let rounds = hammer(threads, &|thread, round| {
        table.dine(thread, |left, right| {
            left.bump();
            // Lets the others pile up, however few cores there are.
            if round % 64 == 0 {
                std::thread::yield_now();
            }
            right.bump();
        });
        let [a, b, c] = [0, 1, 2].map(|i| &mutexes[(round as usize + i * (thread % 4 + 1)) % 5]);
        let (mut first, mut second) = lock_both(a, b);
        first.bump();
        second.bump();
        drop((first, second));
        lock_all(&[c, b, a]).iter_mut().for_each(|guard| guard.bump());
    });
    let uses: u64 = (0..threads).map(|seat| table.dine(seat, |left, _| left.get())).sum();
    ensure_safe!(
        uses == 2 * rounds,
        "{rounds} meals each used two forks, which count {uses} uses."
    );
    let sum: u64 = mutexes.map(|mutex| mutex.into_inner().get()).iter().sum();
    ensure_safe!(
        sum == 5 * rounds,
        "holders added {} to the values, which total {sum}.",
        5 * rounds
    );
}
