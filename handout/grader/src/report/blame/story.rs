//! Questions about a failure's timeline, whose answers are lines of the part.

use synclab_screen::Function;
use synclab_verdict::{Action, Failure, Row};

/// A failure's steps, beside the part's functions. It has no rows if there is no timeline.
pub struct Story<'a> {
    pub rows: &'a [Row],
    threads: &'a [String],
    functions: &'a [Function],
}

/// `push`, for the row "calls push(3)".
pub fn call_name(row: &Row) -> &str {
    row.text.trim_start_matches("calls ").split('(').next().unwrap_or_default()
}

impl<'a> Story<'a> {
    pub fn new(failure: &'a Failure, functions: &'a [Function]) -> Self {
        let timeline = failure.timeline.as_ref();
        let (rows, threads) =
            timeline.map(|it| (&it.rows[..], &it.threads[..])).unwrap_or_default();
        Self { rows, threads, functions }
    }

    pub fn calls(&self) -> impl DoubleEndedIterator<Item = &'a Row> + use<'a> {
        self.rows.iter().filter(|row| row.action == Action::Call && !row.folded)
    }

    /// The row's line, unless that only lends out a guard's value, and so decides nothing.
    fn line(&self, row: &Row) -> Option<u32> {
        let line = row.site.as_ref()?.line;
        let lends = |function: &Function| {
            function.name.starts_with("deref") && function.lines.contains(&line)
        };
        Some(line).filter(|_| !self.functions.iter().any(lends))
    }

    fn last_row(&self, is_wanted: impl Fn(&Row) -> bool) -> Option<&'a Row> {
        self.rows.iter().rfind(|row| is_wanted(row) && self.line(row).is_some())
    }

    /// The line of the last row that `is_wanted`, among those that have one.
    pub fn last(&self, is_wanted: impl Fn(&Row) -> bool) -> Option<u32> {
        self.line(self.last_row(is_wanted)?)
    }

    /// The last step of the last call of `name`, by `thread` if that made one. A step in the function
    /// itself comes before one in a helper. Without any step it is the function's first line.
    pub fn in_call(&self, name: &str, thread: Option<usize>) -> Option<u32> {
        let function = self.functions.iter().find(|function| function.name == name)?;
        let is_it = |row: &Row| row.action == Action::Call && call_name(row) == name;
        let call = self.rows.iter().rposition(|row| is_it(row) && row.thread == thread);
        let call = call.or_else(|| self.rows.iter().rposition(is_it));
        let within = |row: &Row| call.is_some() && row.call == call;
        let is_own = |row: &Row| self.line(row).is_some_and(|line| function.lines.contains(&line));
        let step = self.last(|row| within(row) && is_own(row)).or_else(|| self.last(within));
        step.or(Some(*function.lines.start()))
    }

    /// The first call that `sentence` quotes, as in "B's `pop` gave None".
    pub fn named_in(&self, sentence: &str) -> Option<u32> {
        let pieces = Vec::from_iter(sentence.split('`'));
        pieces.chunks_exact(2).find_map(|pair| {
            let owner = pair[0].strip_suffix("'s ").and_then(|before| before.rsplit(' ').next());
            let thread = self.threads.iter().position(|name| Some(name.as_str()) == owner);
            self.in_call(pair[1].split('(').next()?.rsplit("::").next()?, thread)
        })
    }

    /// For threads that wait for ever: the last step of a thread that could have ended the wait. If
    /// there is none, the write that a waiter keeps reading, or else the wait itself.
    pub fn behind_the_wait(&self) -> Option<u32> {
        let waits = |row: &Row| {
            let mut statuses = self.rows.iter().flat_map(|row| &row.statuses);
            statuses.rfind(|status| Some(status.thread) == row.thread).is_some_and(|it| it.waits)
        };
        if let Some(last) = self.last_row(|row| !row.folded && !waits(row)) {
            let wake = self.last(|row| row.action == Action::Wake && row.call == last.call);
            return wake.or(self.line(last));
        }
        // A thread that sleeps with a lock held keeps the others waiting, and not the reverse.
        let last = self.last_row(|row| row.action == Action::Sleep).or(self.last_row(|_| true))?;
        last.reads_from.and_then(|write| self.line(self.rows.get(write)?)).or(self.line(last))
    }
}
