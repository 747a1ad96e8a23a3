//! Questions on single executions of a part's program. Running a schedule gives each answer.

use super::{Dice, Question, count};
use crate::course::layout;
use crate::files;
use crate::pipeline::Grader;
use crate::playground::{Parts, Program, Session};
use crate::process::cleanup::Scratch;
use anyhow::Result;
use synclab_verdict::steering::{End, Execution, Request, Schedule, Then, ThreadState, Turn};
use synclab_verdict::{Action, Row, Site, Timeline};

/// How many random schedules one question may try.
const TRIES: usize = 24;
/// The most steps in one turn, and the most rows in a timeline that a sheet has room for.
const MOST_STEPS: u32 = 10;
const MOST_ROWS: usize = 16;
const NOTHING_UNUSUAL: &str = "Every load sees the newest value, and nothing spurious happens.";

pub struct Executions<'a> {
    session: Session<'a>,
    /// The program, from its `fn main` on.
    program: String,
    /// The execution at the moment when its threads start.
    start: Execution,
    dice: &'a Dice,
}

/// The beginning of an execution.
struct Walk {
    turns: Vec<Turn>,
    /// Each of them in words.
    story: Vec<String>,
    /// Where they lead.
    now: Execution,
}

impl<'a> Executions<'a> {
    /// Builds the program of `part` with `text`, unless there is none or that fails.
    pub fn new(grader: &'a Grader, part: &str, text: &str, dice: &'a Dice) -> Result<Option<Self>> {
        let path = format!("{}/{}", layout::checks_folder(part), layout::QUESTIONS);
        let Some(file) = grader.course.check_files(part)?.remove(&path) else { return Ok(None) };
        let work = Scratch::new()?;
        files::write(&work.path().join(layout::source_file(part)), text)?;
        let program = Program { path, text: String::from_utf8(file)? };
        let parts = Parts { folder: work.path(), stand_ins: true };
        let Ok(session) = Session::of_program(grader, &program, parts)? else { return Ok(None) };
        let start = session.ask(&Request { schedule: Schedule::default(), then: Then::Pause })?;
        let program = program.text[program.text.find("fn main").unwrap_or(0)..].to_owned();
        Ok((start.threads.len() > 1).then_some(Self { session, program, start, dice }))
    }

    /// Asks whether a thread can finish while another is stopped.
    pub fn ask_about_a_stop(&self) -> Result<Option<Question>> {
        self.either_answer(|Walk { turns, now, .. }| {
            let stopped = turns[turns.len() - 1].thread;
            let can_go_on = |&at: &usize| now.threads[at].state == ThreadState::Ready;
            let others = (0..now.threads.len()).filter(|&at| at != stopped).filter(can_go_on);
            let (Some(&asked), Some(next)) =
                (self.dice.shuffled(others).first(), &now.threads[stopped].next)
            else {
                return Ok(None);
            };
            let stops = (0..now.threads.len()).filter(|&at| at != asked).map(Turn::stop);
            let rest = self.run(turns.iter().copied().chain(stops).collect(), Then::Finish)?;
            let (stopped, name) = (&now.threads[stopped].name, &now.threads[asked].name);
            let (answer, marking) = match (&rest.end, rest.threads.get(asked)) {
                (End::Finished, _) => {
                    let printed = rest.printed.iter().find(|it| it.0 == *name);
                    let printed =
                        printed.map_or("nothing".into(), |it| format!("`{}`", it.1.join(" ")));
                    let marking = "Says yes, what it prints, and what it would have waited for that \
                        is not so here. The timeline ends with its steps.";
                    (format!("Yes. {name} finishes, and prints {printed}."), marking)
                }
                (_, Some(thread)) if thread.state != ThreadState::Ready => {
                    let marking = "Says no, names that wait or the loop around it, and says which \
                        step of a stopped thread it waits for.";
                    (format!("No. {}", thread.status), marking)
                }
                _ => return Ok(None),
            };
            let line = line_of(&next.site).map_or(String::new(), |line| format!(" on line {line}"));
            let step = &next.text;
            let text = format!(
                "{stopped} is stopped for good just before `{step}`{line}, and only {name} \
                 runs from here on. {NOTHING_UNUSUAL} Can {name} finish? If so, what does it \
                 print, and why need it not wait? If not, where does it wait, and for what?"
            );
            let question = self.after(&now, &text, answer, marking, &rest);
            Ok(question.map(|it| (it, rest.end == End::Finished)))
        })
    }

    /// Asks what a load can return, of a word that has held more than one value.
    pub fn ask_about_a_load(&self) -> Result<Option<Question>> {
        self.either_answer(|Walk { turns, now, .. }| {
            let thread = &now.threads[turns[turns.len() - 1].thread];
            let load = thread.next.as_ref().filter(|it| it.is_a_load);
            let (Some((load, site)), [.., oldest], ThreadState::Ready) = (
                load.and_then(|it| Some((it, it.site.as_ref()?))),
                &thread.options[..],
                thread.state,
            ) else {
                return Ok(None);
            };
            let then = self.run([&turns[..], &[oldest.turn]].concat(), Then::Pause)?;
            let rows = Vec::from_iter(then.timeline.iter().flat_map(|it| &it.rows));
            let word = rows.iter().rfind(|row| is_a_step(row)).and_then(|row| row.word);
            if !rows
                .iter()
                .any(|row| row.action == Action::Write && word.is_some() && row.word == word)
            {
                return Ok(None);
            }
            let mut values = Vec::from_iter(thread.options.iter().flat_map(|it| &it.value));
            values.sort();
            values.dedup();
            let list = Vec::from_iter(values.iter().map(|it| format!("`{it}`"))).join(" or ");
            let ways =
                Vec::from_iter(thread.options.iter().map(|it| it.text.as_str())).join("; or it ");
            let (name, is_settled) = (&thread.name, values.len() == 1);
            let (why, marking) = if is_settled {
                (
                    format!(
                        "Any store of another value is ordered before one that {name} must see."
                    ),
                    "Gives that value, and says what rules out an older one: the thread's own \
                     steps, happens-before, or the `SeqCst` order.",
                )
            } else {
                (
                    format!("Nothing orders the newest store before {name}'s load."),
                    "Lists exactly those values, and says that the newest store does not happen \
                     before the load. That it ran earlier is not enough.",
                )
            };
            let answer = format!("{list}, and nothing else. It {ways}. {why}");
            let text = format!(
                "{name}'s next step is `{}`, on line {}. Which values does the memory model let \
                 it return, and why just those?",
                load.text, site.line
            );
            Ok(self.after(&now, &text, answer, marking, &then).map(|it| (it, is_settled)))
        })
    }

    /// Asks which of three schedules goes wrong, if this code has one that does and two that do not.
    pub fn ask_about_schedules(&self) -> Result<Option<Question>> {
        let (mut failing, mut passing) = (None, Vec::<(Vec<Turn>, String)>::new());
        for _ in 0..TRIES {
            let Some(Walk { mut turns, story, now }) = self.walk(2)? else { continue };
            let Some(last) = self.another(&now, &turns) else { continue };
            turns.push(Turn::all(last));
            let name = &now.threads[last].name;
            let story = format!("{}; {name} runs until it ends or waits.", story.join("; "));
            match self.run(turns.clone(), Then::Finish)?.end {
                End::Failed(it) if it.timeline.is_some() => {
                    _ = failing.get_or_insert((turns, story, it))
                }
                End::Finished if passing.iter().all(|it| it.0 != turns) => {
                    passing.push((turns, story))
                }
                _ => {}
            }
            if let (Some((_, story, failure)), [first, second, ..]) = (&failing, &passing[..]) {
                let stories =
                    self.dice.shuffled([story, &first.1, &second.1]).into_iter().zip('a'..);
                let letter = stories.clone().find(|it| it.0 == story).map_or('a', |it| it.1);
                let list =
                    String::from_iter(stories.map(|(it, letter)| format!("\n\n({letter}) {it}")));
                return Ok(Some(Question {
                    text: format!(
                        "Which one of these schedules of the changed code makes the program go wrong, \
                         and how? A step is an atomic operation, a fence, a sleep, a wake, or taking \
                         or releasing a lock. {NOTHING_UNUSUAL} Afterwards the earliest letter that \
                         can run does so until it ends or waits, and so on.{list}"
                    ),
                    program: Some(self.program.clone()),
                    answer: format!(
                        "({letter}). {}: {} The other two end well.",
                        failure.cause, failure.summary
                    ),
                    marking: format!(
                        "Picks ({letter}), and names the harm. The letter alone earns nothing."
                    ),
                    timeline: Some(failure.to_string()),
                    lines: lines_of(failure.timeline.as_ref()),
                    ..Question::default()
                }));
            }
        }
        Ok(None)
    }

    /// A question that `ask` makes of a random walk. It also says which of two kinds of answer that
    /// has, and either is as likely as the other if the design allows both.
    fn either_answer(
        &self,
        ask: impl Fn(Walk) -> Result<Option<(Question, bool)>>,
    ) -> Result<Option<Question>> {
        let (wanted, mut other) = (self.dice.below(2) == 0, None);
        for _ in 0..TRIES {
            let Some(walk) = self.walk(1 + self.dice.below(3))? else { continue };
            match ask(walk)? {
                Some((question, kind)) if kind == wanted => return Ok(Some(question)),
                found => other = other.or(found),
            }
        }
        Ok(other.map(|(question, _)| question))
    }

    /// The question that shows the execution `so_far`, unless that is too long, and then asks `text`.
    fn after(
        &self,
        so_far: &Execution,
        text: &str,
        answer: String,
        marking: &str,
        proof: &Execution,
    ) -> Option<Question> {
        let Timeline { threads, rows, .. } = so_far.timeline.as_ref()?;
        let show = |row: &Row| {
            let line = line_of(&row.site).map_or(String::new(), |line| line.to_string());
            Some(format!("\n    {} {line:>4}  {}", threads[row.thread?], row.text))
        };
        let rows = rows.iter().filter(|row| is_a_step(row) || row.action == Action::Call);
        let rows = rows.map(show).collect::<Option<Vec<_>>>().filter(|it| it.len() <= MOST_ROWS)?;
        Some(Question {
            text: format!(
                "The program begins like this, by thread and line:\n{}\n\n{text}",
                rows.concat()
            ),
            program: Some(self.program.clone()),
            answer,
            marking: marking.to_owned(),
            timeline: proof.timeline.as_ref().map(Timeline::to_string),
            lines: lines_of(proof.timeline.as_ref()),
            ..Question::default()
        })
    }

    /// Gives so many `turns` of a few steps each to random threads, unless the execution ends first.
    fn walk(&self, turns: u32) -> Result<Option<Walk>> {
        let mut walk = Walk { turns: Vec::new(), story: Vec::new(), now: self.start.clone() };
        for _ in 0..turns {
            let Some(thread) = self.another(&walk.now, &walk.turns) else { return Ok(None) };
            // Short turns are likelier, since most calls are short.
            let most = 1 + self.dice.below(1 + self.dice.below(MOST_STEPS));
            let now =
                self.run([&walk.turns[..], &[Turn::steps(thread, most)]].concat(), Then::Pause)?;
            let mut rows = now.timeline.iter().flat_map(|it| &it.rows);
            let (Some(last), End::Paused) = (rows.rfind(|row| is_a_step(row)), &now.end) else {
                return Ok(None);
            };
            // It may have ended, or begun to wait, before that many.
            let (name, steps) = (
                &now.threads[thread].name,
                now.threads[thread].steps - walk.now.threads[thread].steps,
            );
            let which = if steps == 1 { "" } else { "the last " };
            let line = line_of(&last.site)
                .map_or(String::new(), |line| format!(" ({which}on line {line})"));
            walk.story.push(format!("{name} takes {}{line}", count(steps, "step")));
            walk.turns.push(Turn::steps(thread, steps as u32));
            walk.now = now;
        }
        Ok(Some(walk))
    }

    /// A random thread that can take a step, and did not have the last of the `turns`.
    fn another(&self, now: &Execution, turns: &[Turn]) -> Option<usize> {
        let can_step = |&at: &usize| {
            let thread = &now.threads[at];
            thread.state == ThreadState::Ready && turns.last().is_none_or(|it| it.thread != at)
        };
        self.dice.shuffled((0..now.threads.len()).filter(can_step)).pop()
    }

    fn run(&self, turns: Vec<Turn>, then: Then) -> Result<Execution> {
        self.session.ask(&Request { schedule: Schedule { turns, ..Schedule::default() }, then })
    }
}

fn is_a_step(row: &Row) -> bool {
    use Action::{Fence, Read, Sleep, Wake, Write};
    matches!(row.action, Read | Write | Fence | Sleep | Wake)
}

/// The line of `site`, if that is in the part and not in the program.
fn line_of(site: &Option<Site>) -> Option<u32> {
    site.as_ref().filter(|site| site.file != layout::QUESTIONS).map(|site| site.line)
}

/// The part's lines in `timeline`.
pub fn lines_of(timeline: Option<&Timeline>) -> Vec<u32> {
    let mut lines = Vec::from_iter(
        timeline.iter().flat_map(|it| &it.rows).filter_map(|row| line_of(&row.site)),
    );
    lines.sort_unstable();
    lines.dedup();
    lines
}
