//! Works out one student's grade, or why it is held.

use super::choice::{Choice, Outcome, choose};
use super::lateness::{Clock, Timed, UNBOUNDED};
use super::seats::Seat;
use super::{Inputs, Line, Note, Status, advice, placing};
use crate::class::answers::{self, UNSORTED};
use crate::class::attempt::{Attempt, Contents, Layout};
use crate::class::decision::{Decided, Setting, points};
use crate::class::marks::is_of_the_interview;
use crate::class::roster::Person;
use synclab_grader::course::Points;

/// How many questions a note names.
const NAMED: usize = 5;

/// A line, while it is being worked out.
struct Draft<'a> {
    line: Line<'a>,
    inputs: Inputs<'a>,
    /// Why there is no grade.
    holds: Vec<Note>,
}

pub fn line<'a>(seat: Seat<'a>, clock: &Clock, inputs: Inputs<'a>) -> Line<'a> {
    let Seat { name, key, person, attempts, mut decided, doubt, doubt_if_missing, notes, remarks } =
        seat;
    let (place, person) = person.unzip();
    let written = written(&mut decided, inputs.marks.questions.total);
    let line = Line {
        name,
        key,
        person: place,
        days_late: Some(0),
        written,
        decided,
        notes,
        remarks,
        ..Line::default()
    };
    let mut draft = Draft { line, inputs, holds: Vec::from_iter(doubt) };
    match &clock.time(&attempts)[..] {
        [] => draft.grade_nothing(doubt_if_missing, person),
        timed => draft.grade_attempts(timed),
    }
    let mut line = draft.settle(person);
    advice::add(&mut line, &attempts, person, clock, inputs);
    line
}

/// The written marks in all, if there are any.
fn written(decided: &mut Decided, max: Points) -> Option<Points> {
    let by_question =
        decided.marks().map(|(_, mark)| mark).reduce(|sum, mark| sum + mark).map(points);
    let in_all = decided.number(&Setting::Written).map(points);
    decided.conflicts.extend(match (in_all, by_question) {
        (Some(in_all), Some(sum)) if in_all != sum => Some(format!(
            "`written` is {in_all} in policy.toml, and their marks add up to {sum}: remove one."
        )),
        (_, Some(sum)) if sum > max => {
            Some(format!("Their written marks add up to {sum}, of {max}: correct them."))
        }
        _ => None,
    });
    in_all.or(by_question)
}

impl<'a> Draft<'a> {
    /// Grades somebody who has no submission, unless there is a `doubt` about that.
    fn grade_nothing(&mut self, doubt: Option<Note>, person: Option<&Person>) {
        let line = &mut self.line;
        line.status = Status::Missing;
        // The grade for handing in nothing does not replace one that somebody entered.
        let has_a_grade = person.is_some_and(|person| person.grade.is_some());
        line.grade = line.written.or(self.inputs.rules.policy.missing).filter(|_| !has_a_grade);
        match doubt {
            Some(doubt) if line.grade.is_some() => self.holds.push(doubt),
            Some(_) => line.remarks.push("No submission is known to be theirs.".to_owned()),
            None => {
                line.remarks.extend(self.holds.is_empty().then(|| "Handed in nothing.".to_owned()))
            }
        }
    }

    fn grade_attempts(&mut self, timed: &[Timed<'a>]) {
        let (inputs, is_accepted) = (self.inputs, self.line.decided.is(&Setting::Accept));
        let score = |attempt: &Attempt| match inputs.scores.of(attempt) {
            Some(score) if is_accepted || inputs.why_unread(attempt).is_none() => [score; 2],
            score => [score.unwrap_or_default(), inputs.scores.max()],
        };
        let Choice { candidates, outcome, unscored, undated } =
            choose(timed, self.line.written.unwrap_or_default(), score, inputs);
        let Outcome { timed: mut shown, earned, kept } = outcome;
        unscored.into_iter().for_each(|attempt| self.hold_unscored(attempt));
        self.holds.extend(undated.as_ref().map(why_undated));
        let is_rival = |it: &&Timed| {
            let is_anothers = it.attempt.sender.identity() != shown.attempt.sender.identity();
            is_anothers
                && (it.least, it.most) == (shown.least, shown.most)
                && it.is_tied_with(&shown)
        };
        let rival = timed.iter().find(is_rival);
        self.holds.extend(
            rival.map(|it| placing::several(&it.attempt.sender.id, &shown.attempt.sender.id)),
        );
        if inputs.scores.of(shown.attempt).is_none() {
            self.hold_unscored(shown.attempt);
            if let Some(earlier) = timed.iter().rfind(|it| inputs.scores.of(it.attempt).is_some()) {
                self.line.notes.push("The score is an earlier run's grade, of other files.".into());
                shown = *earlier;
            }
        }
        self.hold_unmarked(shown.attempt);

        let line = &mut self.line;
        (line.candidates, line.attempt, line.grade) = (candidates, Some(shown.attempt), Some(kept));
        line.is_late = shown.least > 0 || shown.attempt.is_marked_late == Some(true);
        line.days_late = Some(shown.least).filter(|&days| days == shown.most);
        line.penalty = points(f64::from(earned) - f64::from(kept));
    }

    /// Says why the score of `attempt` is not known.
    fn hold_unscored(&mut self, attempt: &Attempt) {
        let unread =
            self.inputs.why_unread(attempt).filter(|_| self.inputs.scores.of(attempt).is_some());
        let notes = match (&attempt.contents, unread) {
            (Contents::NotRead, _) => vec!["The deadline calls for commits that were not read: give their clone to `class` again.".into()],
            (_, Some(why)) => vec![Note::settled_by(format!("{why} Mend the files, or to grade them as they stand"), "accept = true")],
            _ => {
                self.line.status = Status::Error;
                let faults = Vec::from_iter(self.inputs.faults_of(attempt).map(Note::from));
                let lacking = "It has not been graded on every check of the rubric: run `class` with this --out.";
                if faults.is_empty() { vec![lacking.into()] } else { faults }
            }
        };
        for note in notes {
            self.holds.extend((!self.holds.contains(&note)).then_some(note));
        }
    }

    /// Holds the grade while `attempt` has answers that nobody has marked, or the interview has no marks.
    fn hold_unmarked(&mut self, attempt: &Attempt) {
        let (questions, decided) = (&self.inputs.marks.questions, &self.line.decided);
        let answered = attempt.inventory().into_iter().flat_map(|it| &it.answered);
        let answered = Vec::from_iter(answered.map(|it| answers::question(it)));
        let is_answered =
            |question: &str| answered.iter().any(|it| it == question || it == UNSORTED);
        let is_marked =
            |question: &str| decided.number(&Setting::Mark(question.to_owned())).is_some();
        let open = questions.list.iter().map(|(it, _)| it.as_str());
        // A mark that could not be read has been named already.
        let is_open =
            |it: &&str| !is_marked(it) && !decided.has_all_marks && decided.conflicts.is_empty();
        let (spoken, mut open): (Vec<_>, Vec<_>) =
            open.filter(is_open).partition(|it| is_of_the_interview(it));
        open.retain(|it| is_answered(it));
        if !open.is_empty() {
            let is_worth_listing = self.line.written.is_some() && open.len() <= NAMED;
            let which =
                if is_worth_listing { format!(" to {}", open.join(", ")) } else { String::new() };
            self.holds.push(
                format!("The written answers{which} have no marks yet: put those in marks.csv.")
                    .into(),
            );
        }
        if !spoken.is_empty() {
            let which = spoken.join(", ");
            self.holds.push(
                format!("There is no mark yet for {which}: put it in marks.csv, even if it is 0.")
                    .into(),
            );
        }
    }

    /// Applies what the staff have decided about the grade itself, and then the holds.
    fn settle(self, person: Option<&Person>) -> Line<'a> {
        let Self { mut line, mut holds, inputs } = self;
        let adjustment = line.decided.number(&Setting::Adjustment);
        line.grade = line.grade.map(|grade| points(f64::from(grade) + adjustment.unwrap_or(0.0)));
        let by_hand = line.decided.number(&Setting::Override).map(points);
        if by_hand.is_some()
            || line.decided.is(&Setting::Excused)
            || person.is_some_and(|it| it.is_excused)
        {
            (line.grade, line.is_excused) = (by_hand, by_hand.is_none());
            // No doubt matters now, but a fault of ours is still worth mending.
            line.notes.extend(holds.drain(..).filter(|_| line.status == Status::Error));
        } else if adjustment.is_some() && line.grade.is_none() {
            line.notes.push(Note::settled_by(
                "There is no grade to adjust: to give one,",
                "override = N",
            ));
        }
        holds.extend(line.decided.conflicts.iter().map(Note::from));
        if let Some(grade) = line.grade.filter(|&grade| grade > inputs.highest_grade()) {
            let cause = by_hand
                .map(|_| "override")
                .or(adjustment.map(|_| "adjustment"))
                .unwrap_or("missing");
            let (max, over) = (inputs.max(), points(f64::from(grade) - f64::from(inputs.max())));
            let remedy =
                format!("correct it, or put `extra_credit = {over}` at the top of policy.toml");
            holds.push(format!("`{cause}` makes the grade {grade}, which is over the maximum of {max}: {remedy}.").into());
        }
        if !holds.is_empty() {
            (line.status, line.grade, line.is_excused) =
                (line.status.min(Status::Held), None, false);
            line.notes.splice(..0, holds);
        }
        line
    }
}

fn why_undated(Timed { attempt, most, .. }: &Timed) -> Note {
    const WITH_A_TIME: &str = "give its batch again with `--handed-in TIME`";
    const WITH_A_WORKSHEET: &str = "give --roster the worksheet that was downloaded with them";
    let (why, remedy) = match attempt.sender.layout {
        _ if *most != UNBOUNDED => (
            "The worksheet may give them more time, in a date that could not be read",
            "give --roster one in English",
        ),
        _ if attempt.time.is_some() => (
            "A worksheet has given one time to two versions of their files",
            "give each batch again with the worksheet that was downloaded with it",
        ),
        _ if attempt.is_marked_late.is_some() => {
            ("It is marked late, and not by how much", WITH_A_TIME)
        }
        Some(Layout::Moodle) => (
            "These files came with no worksheet whose time for them could be read",
            WITH_A_WORKSHEET,
        ),
        _ => ("It is not known when this came", WITH_A_TIME),
    };
    format!("{why}: {remedy}, or fill in `days_late` in marks.csv or policy.toml.").into()
}
