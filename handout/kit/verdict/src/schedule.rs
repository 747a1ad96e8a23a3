//! A schedule that people can type, such as `A2 B* A*`. `chapters/steering.md` is its manual.

use crate::SetAside;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;
use std::str::FromStr;

/// All the decisions of one execution, or its first ones.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Schedule {
    /// Which of a check's scenarios it is for.
    pub scenario: Option<Scenario>,
    /// How the machine differs from the scenario's usual one.
    pub rules: Vec<Rule>,
    /// A thread, and the numbers of the calls that it leaves out.
    pub left_out: Vec<(usize, RangeInclusive<u32>)>,
    /// Who runs, in order.
    pub turns: Vec<Turn>,
}

/// One of a check's scenarios. It holds no seed: what a seed made up is written out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    /// The check's case, counted from 0.
    pub case: usize,
    /// How many searches that case makes first.
    pub search: u32,
    /// What that search made up, such as the calls of a generated program.
    pub data: Vec<u64>,
    /// The faults that the check had been told to go past.
    pub set_aside: SetAside,
}

/// A change to the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Every access is `SeqCst`.
    SeqCst,
    /// The heap hands out freed addresses again.
    Reuse,
    /// Threads can also be switched just after a step.
    Gaps,
    /// The turns begin with the first step, and not once there is a second thread.
    FromStart,
}

const RULES: [(Rule, &str); 4] = [
    (Rule::SeqCst, "seqcst"),
    (Rule::Reuse, "reuse"),
    (Rule::Gaps, "gaps"),
    (Rule::FromStart, "fromstart"),
];

/// One thread runs for a while.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Turn {
    /// Its index. A is 0.
    pub thread: usize,
    /// How far it gets.
    pub length: Length,
    /// How its step goes. A turn with an unusual choice has just one.
    pub choice: Choice,
}

/// How far a thread gets in a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// It takes so many steps, and runs on to just before its next.
    Steps(u32),
    /// It takes so many steps, and then passes so many of the switch points that are no steps.
    Exactly(u32, u32),
    /// It runs until it ends or waits.
    All,
    /// It stops for good.
    Stop,
}

/// How a step goes, where the rules leave that open. The default is the usual way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Choice {
    /// It acts on the store that lies so many before the newest.
    pub older: u32,
    /// A weak compare-exchange fails, or a sleep ends, for no reason.
    pub spurious: bool,
    /// The sleeper that a wake picks.
    pub wakes: Option<usize>,
}

/// A thread's name in a timeline.
pub fn thread_name(thread: usize) -> String {
    match u8::try_from(thread) {
        Ok(index @ 0..26) => char::from(b'A' + index).to_string(),
        _ => format!("T{thread}"),
    }
}

impl Schedule {
    /// The same scenario on the same machine, with no turns.
    #[must_use]
    pub fn start(&self) -> Self {
        Self { turns: Vec::new(), ..self.clone() }
    }

    /// This schedule, for the check's case with that index.
    #[must_use]
    pub fn in_case(self, case: usize) -> Self {
        Self { scenario: self.scenario.map(|it| Scenario { case, ..it }), ..self }
    }

    /// Its text, in a form that a URL can hold as it is.
    pub fn for_url(&self) -> String {
        self.to_string().replace(' ', ",")
    }
}

impl Turn {
    /// `thread` takes `count` steps.
    pub fn steps(thread: usize, count: u32) -> Self {
        Self { thread, length: Length::Steps(count), choice: Choice::default() }
    }

    /// `thread` runs until it ends or waits.
    pub fn all(thread: usize) -> Self {
        Self { length: Length::All, ..Self::steps(thread, 0) }
    }

    /// `thread` stops for good.
    pub fn stop(thread: usize) -> Self {
        Self { length: Length::Stop, ..Self::steps(thread, 0) }
    }

    /// Whether its step goes the usual way.
    pub fn is_usual(&self) -> bool {
        self.choice == Choice::default()
    }
}

impl Display for Schedule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut words = Vec::from_iter(self.scenario.iter().map(Scenario::to_string));
        words.extend(RULES.iter().filter(|it| self.rules.contains(&it.0)).map(|it| it.1.into()));
        for (thread, calls) in &self.left_out {
            let (first, last) = calls.clone().into_inner();
            let rest = if first == last { String::new() } else { format!("-{last}") };
            words.push(format!("no{}{first}{rest}", spelt(*thread)));
        }
        words.extend(self.turns.iter().map(Turn::to_string));
        f.write_str(&words.join(" "))
    }
}

impl Display for Scenario {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.case {
            0 => write!(f, "@{}", self.search)?,
            case => write!(f, "@{case}:{}", self.search)?,
        }
        f.write_str(if self.data.is_empty() { "" } else { "." })?;
        self.data.iter().try_for_each(|&number| {
            match u32::try_from(number).ok().and_then(|it| char::from_digit(it, 36)) {
                Some(digit) => write!(f, "{digit}"),
                None => write!(f, "({number})"),
            }
        })?;
        f.write_str(if self.set_aside.leaks { "/leaks" } else { "" })?;
        // An underscore would end the word.
        self.set_aside.calls.iter().try_for_each(|call| write!(f, "/{}", call.replace('_', "-")))
    }
}

impl Display for Turn {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Choice { older, spurious, wakes } = self.choice;
        f.write_str(&spelt(self.thread))?;
        match self.length {
            Length::All => return f.write_str("*"),
            Length::Stop => return f.write_str("x"),
            Length::Steps(count) | Length::Exactly(count, _) if self.is_usual() => {
                write!(f, "{count}")?;
            }
            _ => {}
        }
        if older > 0 {
            write!(f, "~{older}")?;
        }
        f.write_str(if spurious { "!" } else { "" })?;
        wakes.iter().try_for_each(|&sleeper| write!(f, ":{}", spelt(sleeper)))?;
        match self.length {
            Length::Exactly(_, points) => write!(f, ".{points}"),
            _ => Ok(()),
        }
    }
}

/// Brackets keep a name such as `T30` apart from the count after it.
fn spelt(thread: usize) -> String {
    let name = thread_name(thread);
    if name.len() > 1 { format!("({name})") } else { name }
}

/// What is left of a word that is being read.
struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn takes(&mut self, start: &str) -> bool {
        self.0.strip_prefix(start).map(|rest| self.0 = rest).is_some()
    }

    fn number<T: FromStr>(&mut self) -> Option<T> {
        let rest = self.0.trim_start_matches(|c: char| c.is_ascii_digit());
        let number = self.0[..self.0.len() - rest.len()].parse().ok()?;
        self.0 = rest;
        Some(number)
    }

    fn character(&mut self) -> Option<char> {
        self.0.chars().next().inspect(|first| self.0 = &self.0[first.len_utf8()..])
    }

    fn thread(&mut self) -> Option<usize> {
        if self.takes("(T") {
            return self.number().filter(|_| self.takes(")"));
        }
        self.character().filter(char::is_ascii_uppercase).map(|it| it as usize - 'A' as usize)
    }

    fn turn(&mut self) -> Option<Turn> {
        let thread = self.thread()?;
        if self.takes("*") {
            return Some(Turn::all(thread));
        } else if self.takes("x") {
            return Some(Turn::stop(thread));
        }
        let count = self.number().unwrap_or(1);
        let older = if self.takes("~") { self.number()? } else { 0 };
        let spurious = self.takes("!");
        let wakes = if self.takes(":") { Some(self.thread()?) } else { None };
        let points = if self.takes(".") { Some(self.number()?) } else { None };
        let length = points.map_or(Length::Steps(count), |it| Length::Exactly(count, it));
        let turn = Turn { thread, length, choice: Choice { older, spurious, wakes } };
        (turn.is_usual() || count == 1).then_some(turn)
    }

    fn scenario(&mut self) -> Option<Scenario> {
        let first = self.number()?;
        let (case, search) = if self.takes(":") { (first, self.number()?) } else { (0, first) };
        let (mut data, has_data) = (Vec::new(), self.takes("."));
        while has_data
            && !self.0.starts_with('/')
            && let Some(digit) = self.character()
        {
            data.push(match digit {
                '(' => self.number().filter(|_| self.takes(")"))?,
                _ => digit.to_digit(36)?.into(),
            });
        }
        let (leaks, mut calls) = (self.takes("/leaks"), Vec::new());
        if self.takes("/") {
            calls.extend(std::mem::take(&mut self.0).split('/').map(|it| it.replace('-', "_")));
        }
        Some(Scenario { case: case as usize, search, data, set_aside: SetAside { leaks, calls } })
    }

    /// Adds the word to `schedule`.
    fn word(&mut self, schedule: &mut Schedule) -> Option<()> {
        if let Some(&(rule, _)) = RULES.iter().find(|(_, name)| self.takes(name)) {
            schedule.rules.push(rule);
        } else if self.takes("@") {
            schedule.scenario = Some(self.scenario()?);
        } else if self.takes("no") {
            let (thread, first) = (self.thread()?, self.number()?);
            let last = if self.takes("-") { self.number()? } else { first };
            schedule.left_out.push((thread, first..=last));
        } else {
            schedule.turns.push(self.turn()?);
        }
        self.0.is_empty().then_some(())
    }
}

fn no_such_word(word: &str) -> String {
    format!(
        "`{word}` is no word of a schedule. Write words such as A2 (two steps), B* (until it ends or \
         waits), B~1 (one stale step), B! (one spurious step), A:C (a wake that picks C) and Bx \
         (stops for good), with spaces between them. chapters/steering.md has them all."
    )
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut schedule = Self::default();
        let words = text.split(|c: char| c.is_whitespace() || c == ',' || c == '_');
        for word in words.filter(|word| !word.is_empty()) {
            Reader(word).word(&mut schedule).ok_or_else(|| no_such_word(word))?;
        }
        Ok(schedule)
    }
}

impl FromStr for Turn {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let mut reader = Reader(word);
        reader.turn().filter(|_| reader.0.is_empty()).ok_or_else(|| no_such_word(word))
    }
}

/// In JSON, each of these is its text.
macro_rules! stored_as_text {
    ($($Type:ty),+) => {$(
        impl From<$Type> for String {
            fn from(value: $Type) -> Self {
                value.to_string()
            }
        }

        impl TryFrom<String> for $Type {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
    )+};
}

stored_as_text!(Schedule, Turn);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_word_is_printed_as_it_is_read() {
        let text = "@2:7.0z(36)/leaks/try-lock seqcst reuse gaps fromstart noB3 no(T30)1-9 \
            A0 A12 B* Cx T2 (T26)2 B~3 B! B~1! A:C A:(T27) A2.1 B~1.0";
        let schedule: Schedule = text.parse().unwrap();
        assert_eq!(schedule.to_string(), text);
        assert_eq!(schedule.for_url().parse(), Ok(schedule.clone()));
        let (data, set_aside) =
            (vec![0, 35, 36], SetAside { leaks: true, calls: vec!["try_lock".into()] });
        assert_eq!(schedule.scenario, Some(Scenario { case: 2, search: 7, data, set_aside }));
        assert_eq!(schedule.turns[4..6], [Turn::steps(19, 2), Turn::steps(26, 2)]);
        assert_eq!(" A_B1,\nC~0 ".parse::<Schedule>().unwrap().to_string(), "A1 B1 C1");
    }

    #[test]
    fn a_wrong_word_is_quoted() {
        let words = ["a2", "2", "A2B", "A**", "A2~1", "A~", "A:", "A-1", "A99999999999", "@", "é"];
        for word in words.into_iter().chain(["@1.(", "@1x", "noB", "reused"]) {
            let why = format!("A1 {word} B*").parse::<Schedule>().unwrap_err();
            assert!(why.starts_with(&format!("`{word}` is no word")), "{why}");
        }
    }
}
