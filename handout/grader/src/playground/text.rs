//! A program's outcomes as text.

use super::Goal;
use synclab_verdict::steering::{End, Execution, Schedule};
use synclab_verdict::{Ending, Listing, Outcomes, Reach};

const WIDTH: usize = 98;
const UNUSUAL: &str = "* No plain interleaving gives this. It takes a stale read, a late store or a \
    spurious event.";

/// Every outcome with its schedule, and how far the search got.
pub fn list(name: &str, Listing { outcomes, schedules }: &Listing) -> String {
    let mut text = found(name, outcomes);
    if matches!(&outcomes.endings[..], [(Ending::Printed(threads), _)] if threads.is_empty()) {
        text += "\nAn outcome is what the threads print, so give them a `println!`.\n";
    }
    text += "\nA schedule for each:\n\n";
    let digits = schedules.len().to_string().len();
    text.extend((1..).zip(schedules).map(|(n, it)| format!("  {n:digits$}  {}\n", option(it))));
    text + "\nTo see how an outcome comes about, add its schedule, or its number as in `--timeline 1`.\n"
}

/// A puzzle's outcomes, and whether one reaches the `goal`. It does not say how.
pub fn puzzle(name: &str, outcomes: &Outcomes, goal: &Goal) -> String {
    let advice = match outcomes.endings.iter().position(|(ending, _)| goal.is_reached_by(ending)) {
        Some(index) => format!(
            "Outcome {0} reaches the goal. Find a way there with `cargo synclab steer`, or with \
             `--schedule`.\nTo give up and be shown one, add `--timeline {0}`.",
            index + 1
        ),
        None if goal.needs_a_stop() => "This search stops no thread for good, so it cannot tell \
            whether the goal can be reached.\nTry `cargo synclab steer`, or `--schedule`, in which \
            `Ax` stops A."
            .to_owned(),
        None => "No outcome that was found reaches the goal.".to_owned(),
    };
    format!("{}\n{advice}\n", found(name, outcomes))
}

fn found(name: &str, outcomes: &Outcomes) -> String {
    let Outcomes { endings, executions, reach, has_waits, .. } = outcomes;
    let mut text = format!("{name} has {}:\n\n", counted(endings.len() as u64, "outcome"));
    let rows = rows(outcomes);
    text.extend(rows.iter().map(|row| format!("{row}\n")));
    let executions = counted(*executions, "execution");
    let mut remarks = vec![match reach {
        Reach::All => format!("The search was complete, with {executions}."),
        Reach::UnusualSteps(most) => format!(
            "The search ran {executions}: every one with up to {most} stale reads, late stores and \
             spurious events."
        ),
        Reach::Departures(most) => format!(
            "There may be more. The search stopped after {executions}, which include every one with \
             up to {most} preemptions, stale reads and the like. A shorter program can be searched in full."
        ),
    }];
    if *has_waits {
        remarks[0] += " A loop that kept repeating itself was taken for a wait, and only its first \
            turns were explored.";
    }
    if endings.iter().any(|&(_, is_unusual)| is_starred(is_unusual, *reach)) {
        remarks.insert(0, UNUSUAL.to_owned());
    }
    text.extend(remarks.iter().map(|it| format!("\n{}\n", textwrap::fill(it, WIDTH))));
    text
}

/// The option that has `play` follow `schedule`.
pub fn option(schedule: &Schedule) -> String {
    format!("--schedule '{schedule}'")
}

/// The line of the list for the outcome at `index`.
pub fn outcome(outcomes: &Outcomes, index: usize) -> String {
    rows(outcomes).swap_remove(index)
}

/// How `execution` has ended, in one line.
pub fn headline(execution: &Execution) -> String {
    execution.ending().map_or_else(String::new, |ending| cells(&ending).join("   "))
}

/// The steps of `execution`, and what is wrong if anything is.
pub fn story(execution: &Execution) -> String {
    match (&execution.end, &execution.timeline) {
        (End::Failed(failure), _) => failure.to_string(),
        (_, Some(timeline)) => timeline.to_string(),
        (_, None) => "The program takes no step.".to_owned(),
    }
}

fn cells(ending: &Ending) -> Vec<String> {
    match ending {
        Ending::Printed(threads) if threads.is_empty() => vec!["nothing is printed".to_owned()],
        Ending::Printed(threads) => {
            threads.iter().map(|(name, lines)| format!("{name}: {}", lines.join(", "))).collect()
        }
        Ending::Fault(cause) => vec![cause.to_string().to_lowercase()],
        Ending::Panic(summary) => vec![summary.clone()],
    }
}

/// A numbered line for each outcome. What one thread prints lines up from row to row.
fn rows(Outcomes { endings, reach, .. }: &Outcomes) -> Vec<String> {
    let table = Vec::from_iter(endings.iter().map(|(ending, _)| cells(ending)));
    let width = |column: usize| {
        let before_another = table.iter().filter(|cells| column + 1 < cells.len());
        before_another.map(|cells| cells[column].chars().count()).max().unwrap_or(0)
    };
    let widths = Vec::from_iter((0..table.iter().map(Vec::len).max().unwrap_or(0)).map(width));
    let digits = endings.len().to_string().len();
    let row = |(index, cells): (usize, &Vec<String>)| {
        let star = if is_starred(endings[index].1, *reach) { '*' } else { ' ' };
        let cells = cells.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
        let cells = Vec::from_iter(cells).join("   ").replace(char::is_control, " ");
        format!("{:digits$}{star} {}", index + 1, cells.trim_end())
    };
    table.iter().enumerate().map(row).collect()
}

/// A search that stopped early cannot tell that an outcome has no plain interleaving.
fn is_starred(is_unusual: bool, reach: Reach) -> bool {
    is_unusual && !matches!(reach, Reach::Departures(_))
}

/// Such as "3 outcomes".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
