//! Lays out the page. `maud` escapes whatever is spliced in, so source and printed text stay text.
//!
//! `page.js` knows nothing about threads. A button carries the `turn` that it adds to the schedule,
//! a whole `schedule`, or what is to happen `then`.

use crate::playground::{Session, text};
use crate::render::html::{STYLE, colour, memory, prose};
use crate::report::limits::{LINE_BYTES, MESSAGE_BYTES, clipped, start_of};
use crate::report::{Source, file_name};
use anyhow::Result;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::json;
use synclab_verdict::steering::{End, Execution, Then, Thread, ThreadState, Turn};
use synclab_verdict::{Action, Row, Site, Timeline};

/// How many of the latest rows of a timeline are shown.
const MOST_ROWS: usize = 300;

/// What stays the same from click to click.
pub fn page() -> String {
    let go = |name: &str, key: &str, label: &str| {
        html! { button type="button" data-key=(key) aria-keyshortcuts=(key) { (name) " " kbd { (label) } } }
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { "synclab steer" }
                style { (PreEscaped(STYLE)) (PreEscaped(include_str!("page.css"))) }
            }
            body {
                form.toolbar {
                    (go("Start", "Home", "Home"))
                    (go("Back", "ArrowLeft", "←"))
                    (go("Forward", "ArrowRight", "→"))
                    (go("Last", "End", "End"))
                    label { "Schedule" input #schedule autocomplete="off" spellcheck="false" placeholder="such as A2 B*"; }
                    button type="button" data-key="?" aria-keyshortcuts="?" data-then=(json!(Then::Search)) {
                        "Can this still go wrong? " kbd { "?" }
                    }
                }
                noscript { "This page needs JavaScript. `synclab play --schedule` does not." }
                pre #trouble role="alert" {}
                p #saved role="status" hidden {
                    "Rebuilt. The same turns may now lead to other steps, so one execution that \
                     passes proves little. Go back to the start, and ask whether it can still go wrong."
                }
                div #busy role="status" {}
                main {}
                script src="page.js" {}
            }
        }
    };
    page.into_string()
}

/// The answer to a click, for the source with this `version`.
pub fn answer(version: &str, shown: Result<Markup>) -> Markup {
    html! {
        div #answer data-version=(version) {
            @match shown {
                Ok(main) => (main),
                Err(why) => pre { (clipped(&format!("{why:#}"), MESSAGE_BYTES)) },
            }
        }
    }
}

/// `execution`, which was to do `then`, and the `search` from there if one was asked for. `command`
/// opens its subject.
pub fn execution(
    session: &Session,
    execution: &Execution,
    then: &Then,
    search: Option<&Execution>,
    command: &str,
) -> Markup {
    let Execution { schedule, steps, threads, timeline, drawing, .. } = execution;
    let names = Vec::from_iter(threads.iter().map(|thread| thread.name.clone()));
    let names = timeline.as_ref().filter(|_| names.is_empty()).map_or(&names, |it| &it.threads);
    let place = json!({
        "name": file_name(&session.name),
        "schedule": schedule,
        "start": schedule.start(),
        "steps": steps,
        "fits": execution.misfit.is_none(),
    });
    html! {
        main data-place=(place) {
            header {
                h1 { (file_name(&session.name)) }
                @if let Some(goal) = &session.goal { span.goal { (prose(&goal.to_string())) } }
            }
            div.cards {
                @for (index, thread) in threads.iter().enumerate() {
                    (card(index, thread, execution, &session.sources))
                }
            }
            div.below {
                section.now {
                    div.verdicts role="status" {
                        @if let Then::RunToLine(thread, site) = then { (overshoot(execution, *thread, site)) }
                        (verdict(session, execution))
                        @if let Some(search) = search { (finding(search)) }
                    }
                    h2 { "Memory" }
                    (memory(drawing, names))
                }
                section.past {
                    h2 { "Steps so far" }
                    @if let Some(timeline) = timeline { (rows(timeline, names)) }
                }
            }
            footer.aside { "To open this elsewhere: " code { (command) " " (text::option(schedule)) } }
        }
    }
}

/// What has come of `execution`, if anything has.
fn verdict(session: &Session, execution: &Execution) -> Markup {
    let reached = session.goal.as_ref().zip(execution.ending());
    html! {
        @if let Some(misfit) = &execution.misfit {
            p.error { b { "Paused early: " } (prose(&misfit.to_string())) }
        }
        @match reached.map(|(goal, ending)| goal.is_reached_by(&ending)) {
            Some(true) => p.passed { b { "You have reached the goal." } },
            Some(false) => p.error { b { "That does not reach the goal. " } "Go back, and try another way." },
            None => {}
        }
        @match &execution.end {
            End::Failed(failure) => div.failed {
                b { (failure.cause) ": " } (prose(&clipped(&failure.summary, MESSAGE_BYTES)))
                @for line in &failure.details { div.aside { (prose(&clipped(line, LINE_BYTES))) } }
            },
            End::Finished if session.goal.is_none() => {
                p.passed { b { "Finished. " } "Nothing went wrong in this execution." }
            }
            _ => {}
        }
    }
}

/// Says so if `thread` was to run to `site`, and has ended or waits instead.
fn overshoot(execution: &Execution, thread: usize, site: &Site) -> Markup {
    let is_over = |it: &&Thread| it.next.is_none() || it.state == ThreadState::Ended;
    let missed = execution.threads.get(thread).filter(is_over);
    html! {
        @if let Some(Thread { name, .. }) = missed {
            p.error {
                (name) " came to no step on line " (site.line) ", and ran as far as it could. A thread "
                "stops only at an atomic, a fence, a sleep or a wake. The browser's Back button undoes this."
            }
        }
    }
}

/// The answer to "Can this still go wrong?". How it can is shown only to those who ask.
fn finding(search: &Execution) -> Markup {
    let count = |count: u32, noun| text::counted(count.into(), noun);
    html! {
        @match (&search.end, search.searched) {
            (End::Failed(failure), _) => p.error {
                b { "Yes. " } "It can still end like this: " (failure.cause.to_string().to_lowercase()) ". "
                button #show-how data-key="!" aria-keyshortcuts="!" data-schedule=(search.schedule) {
                    "Show me how " kbd { "!" }
                }
            },
            (_, Some(searched)) => p.passed {
                @if searched.complete {
                    b { "No. " } "The search was complete"
                } @else {
                    b { "Not that the search could find. " } "It tried every schedule with up to "
                    (count(searched.preemptions, "preemption")) " and "
                    (count(searched.unusual, "stale or spurious step"))
                }
                " (" (text::counted(searched.executions, "execution")) "). That covers only these "
                "threads and calls, with no thread stopped for good."
            },
            (_, None) => p.error { "This scenario cannot be searched." },
        }
    }
}

/// One thread: what it does next, the ways in which that can go, and its source.
fn card(index: usize, thread: &Thread, execution: &Execution, sources: &[Source]) -> Markup {
    let Thread { name, status, call, next, options, .. } = thread;
    let is_over = matches!(thread.state, ThreadState::Ended | ThreadState::Stopped);
    let next = next.as_ref().filter(|_| !is_over && execution.end == End::Paused);
    let last = execution.timeline.as_ref().and_then(|it| {
        let is_its =
            |row: &&Row| row.thread.and_then(|column| it.threads.get(column)) == Some(name);
        it.rows.iter().filter(is_its).rfind(|row| row.site.is_some())
    });
    let site = next.and_then(|it| it.site.as_ref()).or(last.and_then(|row| row.site.as_ref()));
    let line_class = match last {
        _ if next.is_some_and(|it| it.site.is_some()) => "next",
        Some(row) if row.mark.is_some() => "marked",
        _ => "last",
    };
    let can_run = !options.is_empty() && thread.state != ThreadState::Asleep;
    let (usual, others) = options.split_at(usize::from(can_run));
    let printed = execution.printed.iter().filter(|(by, _)| by == name).flat_map(|it| &it.1);
    html! {
        section.thread.(colour(index)) id=(name) aria-label={ "Thread " (name) } {
            button.go id={ (name) "-step" } aria-disabled=(!can_run) data-key=(name.to_lowercase())
                data-turn=[usual.first().map(|it| it.turn)] {
                b.letter { (name) }
                span {
                    @if let Some(call) = call { span.aside { "in " (call) } }
                    @if let Some(next) = next.filter(|_| can_run) { span.operation { (prose(&next.text)) } }
                    @if thread.state != ThreadState::Ready || !can_run && execution.end == End::Paused {
                        span.doing { (prose(status)) }
                    } @else if let Some(usual) = usual.first() {
                        span.doing { (prose(&usual.text)) }
                    } @else {
                        span.doing { (name) " goes no further." }
                    }
                }
            }
            div.ways {
                @for other in others {
                    button id=(other.turn) data-turn=(other.turn) {
                        code { (other.turn) } " " (prose(&other.text))
                    }
                }
                @for line in printed { div.printed { (line) } }
            }
            (listing(index, sources, site, line_class))
            fieldset.runs disabled[!can_run] {
                button id={ (name) "-return" } data-key=(name) data-then=(json!(Then::RunToReturn(index))) {
                    "End of call " kbd { "⇧" (name) }
                }
                button id={ (name) "-stop" } data-turn=(Turn::stop(index)) { "Stop for good" }
                label { "To line " input id={ (name) "-line" } inputmode="numeric" autocomplete="off"; }
            }
        }
    }
}

/// The file of `site`, in which that line has the `class`. A click on a line runs `thread` to it.
fn listing(thread: usize, sources: &[Source], site: Option<&Site>, class: &str) -> Markup {
    let source =
        sources.iter().find(|it| site.is_some_and(|site| site.file == file_name(&it.path)));
    let Some(source) = source.or(sources.first()) else { return html! {} };
    html! {
        div.file.aside { (file_name(&source.path)) }
        ol.listing id={ "source-" (thread) } data-thread=(thread) data-file=(file_name(&source.path)) tabindex="-1" {
            @for (number, line) in (1..).zip(start_of(&source.text).lines()) {
                @let code = line.trim_start();
                @let is_it = site.is_some_and(|it| it.line == number);
                li class=[is_it.then_some(class).or(code.starts_with("//").then_some("comment"))]
                    style={ "--indent:" ((line.len() - code.len()).min(32)) } { (code) }
            }
        }
    }
}

/// The latest rows of `timeline`, each set in as far as its thread is among `names`.
fn rows(timeline: &Timeline, names: &[String]) -> Markup {
    let latest = &timeline.rows[timeline.rows.len().saturating_sub(MOST_ROWS)..];
    html! {
        div.rows #rows tabindex="0" role="group" aria-label="Steps so far" {
            @if latest.len() < timeline.rows.len() { div.aside { "… Earlier steps are not shown." } }
            @for row in latest {
                @let name = row.thread.and_then(|column| timeline.threads.get(column));
                @let lane = names.iter().position(|it| Some(it) == name).unwrap_or(0);
                div.row.(colour(lane)).marked[row.mark.is_some()].call[row.action == Action::Call]
                    style={ "--lane:" (lane.min(5)) } {
                    div.card {
                        @if let Some(name) = name { b.who { (name) } " " }
                        span.what { (prose(&clipped(&row.text, LINE_BYTES))) }
                        @if let Some(site) = &row.site { span.site title=(site) { "line " (site.line) } }
                        @if let Some(mark) = &row.mark { div.mark { "▲ " (prose(mark)) } }
                    }
                }
            }
        }
    }
}
