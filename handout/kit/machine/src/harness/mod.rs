//! Runs one check: in a child process, under a watchdog, to exactly one verdict.

pub mod activity;
mod allocator;
mod blame;
pub mod code;
mod crashes;
pub mod orderings;
#[doc(hidden)]
pub mod output;
mod panics;
pub mod pointer;
pub mod replay;
pub mod set_aside;
pub mod simulation;
mod watchdog;

pub use activity::{describe, set_call};
pub use allocator::{live_bytes, stop_watching_memory};
pub use crashes::listen_for_crashes;
pub use panics::{cannot_go_on, interrupt, panic_message, survive, swap_catching};
pub use pointer::suspect;
pub use set_aside::{is_written, require_written};
pub use watchdog::{beat, saw};

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe, Location};
use std::path::Path;
use std::process::{self, Command};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{env, thread};
use synclab_verdict::drawing::Drawing;
use synclab_verdict::steering::{Execution, Schedule};
use synclab_verdict::{
    Cause, CheckPanic, Curve, Failure, FullVerdict, Message, Outcome, SEED_VAR, Searched, Series,
    Site, Timeline, Topic, VERDICT_VAR, Verdict,
};

/// The part under test.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Source {
    /// The part's name.
    pub part: &'static str,
    /// The text of its file.
    pub text: &'static str,
}

/// The check that this process runs.
struct Check {
    source: Source,
    promise: String,
    hint: Option<String>,
    /// See [`probe`].
    probe: fn(),
}

/// What goes into the verdict, passed or failed.
#[derive(Default)]
pub struct Findings {
    notes: Vec<String>,
    curves: Vec<Curve>,
    series: Vec<Series>,
    /// How far the searches got. It becomes the first note.
    pub coverage: Option<String>,
    /// How far the systematic searches got, in figures.
    pub search: Option<Searched>,
    /// The call that is not started, if the check can run without it.
    unwritten: Option<&'static str>,
    /// A failure that is being simplified. It is the verdict if anything ends the check meanwhile.
    saved_failure: Option<Box<Failure>>,
    /// The schedule of the last failure that was put into words, and that of the saved one.
    latest_schedule: Option<Schedule>,
    saved_schedule: Option<Schedule>,
    execution: Option<Execution>,
    /// The latest timelines, each with its drawing.
    drawings: Vec<(Timeline, Drawing)>,
}

/// How many calls of [`about_safety`] are under way.
static ABOUT_SAFETY: AtomicUsize = AtomicUsize::new(0);
static CHECK: OnceLock<Check> = OnceLock::new();
static FINDINGS: LazyLock<Mutex<Findings>> = LazyLock::new(Mutex::default);
static JOINED_FROM: OnceLock<&[(&str, Range<u32>)]> = OnceLock::new();

/// A function that calls `RandomState::new`, and was compiled just as the part was.
pub fn probe() -> Option<fn()> {
    CHECK.get().map(|check| check.probe)
}

/// Runs `body` as a check. `probe` is a function that calls `RandomState::new`.
pub fn run_erased(docs: &[&str], source: Source, probe: fn(), body: &mut dyn FnMut()) {
    let mut paragraphs = docs.split(|line| line.trim().is_empty());
    let mut paragraph = || paragraphs.next().map(|lines| lines.concat().trim().to_owned());
    let check =
        Check { source, promise: paragraph().unwrap_or_default(), hint: paragraph(), probe };
    if env::var_os(VERDICT_VAR).is_none() {
        return start_as_a_child();
    }
    Message::Begun(CHECK.get_or_init(|| check).promise.clone()).send();
    orderings::replace(synclab_verdict::orderings_asked_for());
    panics::install_hook();
    prepare_thread();
    watchdog::start();
    match panic::catch_unwind(AssertUnwindSafe(body)) {
        Ok(()) => {
            conclude(set_aside::AT_THE_END.get().cloned().map_or(Outcome::Passed, Outcome::Failed))
        }
        // A panic ends in the hook, so this is something stranger: let the parent describe it.
        Err(_) => process::abort(),
    }
}

/// Call it on each real thread that is to run a check or the model.
pub fn prepare_thread() {
    set_aside::begin();
    listen_for_crashes();
}

/// Runs a check that the grader did not start, as in the kit's own tests, by the grader's means.
fn start_as_a_child() {
    let test = thread::current().name().expect("a test's thread bears its name").to_owned();
    let file = env::temp_dir().join(format!("synclab-{}-{}", process::id(), test.replace(':', "")));
    let command = Command::new(env::current_exe().expect("the test binary has a path"));
    let verdict = synclab_verdict::supervise(command, &test, &file);
    verdict.notes.iter().for_each(|note| println!("{note}"));
    let problem = match verdict.outcome {
        Outcome::Passed => return,
        Outcome::Failed(failure) => failure.to_string(),
        Outcome::Error(why) => format!("The check itself failed: {why}"),
    };
    panic!("{}\n\n{}", verdict.promise, synclab_verdict::harmless(problem));
}

/// What `ensure_safe!` calls.
#[cold]
pub fn fail_unsafe(summary: std::fmt::Arguments<'_>) -> ! {
    about_safety(|| fail(Cause::Promise, summary))
}

/// Runs `body`. If it fails in any way, even by never ending, that closes the safety gate.
pub fn about_safety<R>(body: impl FnOnce() -> R) -> R {
    ABOUT_SAFETY.fetch_add(1, Relaxed);
    let result = body();
    ABOUT_SAFETY.fetch_sub(1, Relaxed);
    result
}

/// What `fail!` calls.
#[cold]
pub fn fail(cause: Cause, summary: std::fmt::Arguments<'_>) -> ! {
    if let Some(model) = simulation::running() {
        model.fail(cause, summary)
    }
    reject(Failure::new(cause, summary.to_string()))
}

/// Ends the check with `failure`.
pub fn reject(failure: Failure) -> ! {
    findings().unwritten =
        (failure.cause == Cause::NotStarted).then(set_aside::optional_call).flatten();
    conclude(Outcome::Failed(completed(failure)))
}

/// `failure`, with the first hint and all that the harness knows of the circumstances.
fn completed(mut failure: Failure) -> Box<Failure> {
    // The check's question is about its own promise, which is all that there is to go by if it has
    // seen a wrong answer, or a hang on real threads.
    let hangs = matches!(failure.cause, Cause::Deadlock | Cause::EndlessLoop);
    let fits = failure.topic == Some(Topic::WrongAnswer) || hangs && failure.timeline.is_none();
    let own = CHECK.get().and_then(|check| check.hint.clone()).filter(|_| fits);
    let general = failure.topic.map(|topic| topic.question().to_owned());
    failure.site = failure.site.and_then(pointer::readable);
    failure.hint = failure.hint.or(own).or(general);
    let is_harmless = matches!(failure.cause, Cause::NotStarted | Cause::Leak);
    failure.breaks_safety |= ABOUT_SAFETY.load(Relaxed) > 0 && !is_harmless;
    if failure.timeline.is_some() {
        activity::set_program(String::new());
    }
    let interrupts = hangs || matches!(failure.cause, Cause::Panic | Cause::Flood);
    activity::for_each_line(interrupts, &mut |line| failure.details.push(line.to_string()));
    failure.details.extend(output::recent());
    Box::new(failure)
}

/// Makes `failure` the verdict, whatever ends the process, until this is called with `None`.
pub fn save_failure(failure: Option<Failure>) {
    let failure = failure.map(completed);
    let mut findings = findings();
    findings.saved_failure.clone_from(&failure);
    findings.saved_schedule = failure.as_ref().and(findings.latest_schedule.clone());
    let Some(check) = CHECK.get() else { return };
    match failure {
        Some(failure) => findings.send(check, Outcome::Failed(failure), None),
        None => Message::Begun(check.promise.clone()).send(),
    }
}

/// Gives a function that undoes what experiments leave behind: they replace orderings, and abandon
/// executions in the middle of [`about_safety`].
pub fn checkpoint() -> impl Fn() {
    let (depth, table) = (ABOUT_SAFETY.load(Relaxed), orderings::in_force());
    move || {
        ABOUT_SAFETY.store(depth, Relaxed);
        orderings::replace(table.clone());
    }
}

/// Writes the verdict and ends the process. Nothing unwinds, so no guard of the part's runs again.
pub fn conclude(outcome: Outcome) -> ! {
    conclude_after(None, outcome)
}

/// Likewise. If the parent finds that `check_panic` was no assertion, the check is in error instead.
fn conclude_after(check_panic: Option<CheckPanic>, outcome: Outcome) -> ! {
    let Some(check) = CHECK.get() else { panic!("outside a `#[check]`: {outcome:#?}") };
    // This lock is never released: the first verdict stands.
    let mut findings = findings();
    match findings.saved_failure.take() {
        Some(earlier) => findings.send(check, Outcome::Failed(earlier), None),
        None => findings.send(check, outcome, check_panic),
    }
    process::exit(0)
}

impl Findings {
    fn send(&self, check: &Check, outcome: Outcome, check_panic: Option<CheckPanic>) {
        let notes = self.coverage.iter().chain(&self.notes).cloned().collect();
        let (curves, series) = (self.curves.clone(), self.series.clone());
        let (promise, operands) = (check.promise.clone(), orderings::seen());
        let has_a_timeline = matches!(&outcome, Outcome::Failed(it) if it.timeline.is_some());
        let schedule = self.saved_schedule.as_ref().or(self.latest_schedule.as_ref());
        let verdict = Verdict { promise, outcome, notes, curves, series, operands };
        let mut full = Box::new(FullVerdict::new(verdict, self.search));
        full.schedule = schedule.filter(|_| has_a_timeline).cloned();
        full.execution.clone_from(&self.execution);
        full.unwritten = self.unwritten.map(str::to_owned);
        if let Outcome::Failed(failure) = &full.verdict.outcome {
            full.drawing = self.drawing_of(&failure.timeline);
        }
        Message::Concluded { full, check_panic }.send();
    }

    fn drawing_of(&self, timeline: &Option<Timeline>) -> Drawing {
        let kept = self.drawings.iter().find(|it| Some(&it.0) == timeline.as_ref());
        kept.map(|it| it.1.clone()).unwrap_or_default()
    }
}

pub fn findings() -> MutexGuard<'static, Findings> {
    FINDINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Adds a line to the verdict, passed or failed.
pub fn note(text: String) {
    findings().notes.push(text);
}

/// Adds a line to the verdict, passed or failed, unless it has that line already.
pub fn note_once(text: &str) {
    let notes = &mut findings().notes;
    if !notes.iter().any(|note| note == text) {
        notes.push(text.to_owned());
    }
}

/// Ends the check because it was written wrongly, which is no fault of the part's.
pub fn misused(why: &str) -> ! {
    conclude(Outcome::Error(why.to_owned()))
}

/// Adds a measured cost to the verdict, passed or failed.
pub fn plot(curve: Curve) {
    findings().curves.push(curve);
}

/// Hands `points` to `synclab bench`, to draw in `panel`. `method` says how they were measured.
pub fn draw(panel: &str, method: &str, points: Vec<(usize, f64)>) {
    findings().series.push(Series { panel: panel.into(), method: method.into(), points });
}

/// The seed of every random search. It is fixed, so that a verdict repeats.
pub fn seed() -> u64 {
    env::var(SEED_VAR).ok().and_then(|seed| seed.parse().ok()).unwrap_or(0)
}

/// Whether to search as deeply as an official grade does.
pub fn is_thorough() -> bool {
    env::var_os(synclab_verdict::THOROUGH_VAR).is_some()
}

/// Whether anybody will read how a failure came about.
pub fn explains() -> bool {
    env::var_os(synclab_verdict::UNEXPLAINED_VAR).is_none()
}

/// The part under test, if this process runs a check.
pub fn source() -> Option<Source> {
    CHECK.get().map(|check| check.source)
}

/// `location`, if it lies in the part's own file.
pub fn site(location: &Location<'_>) -> Option<Site> {
    is_the_parts(Path::new(location.file())).then(|| site_at(location.line()))?
}

/// Whether `file` is the part's own.
fn is_the_parts(file: &Path) -> bool {
    source().is_some_and(|source| file.ends_with(format!("src/{}.rs", source.part)))
}

/// That line of the part's own file, as the student knows it.
pub fn site_at(line: u32) -> Option<Site> {
    let Some(files) = JOINED_FROM.get() else {
        return Some(Site { file: format!("{}.rs", source()?.part), line });
    };
    let (file, lines) = files.iter().find(|(_, lines)| lines.contains(&line))?;
    Some(Site { file: file.to_string(), line: line - lines.start + 1 })
}

/// `site` with its folder, where that is known.
fn in_full(site: &Site) -> String {
    if JOINED_FROM.get().is_some() { site.to_string() } else { format!("src/{site}") }
}

/// Says that the part's file is several files joined, and which of its lines each one has.
#[doc(hidden)]
pub fn joined_from(files: &'static [(&str, Range<u32>)]) {
    JOINED_FROM.get_or_init(|| files);
}
