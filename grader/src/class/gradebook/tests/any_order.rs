//! Any order, repetition or sharding of the same batches gives the grades that the rules say.
//!
//! A term is made up from a seed. [`Term::expected`] is a second statement of the rules, which works
//! from what the students did and shares no code with the ledger or the gradebook.

use super::*;
use crate::class::attempt::Kind;
use crate::class::shard::Shard;
use fastrand::Rng;
use rstest::rstest;

const SEEDS: u64 = 300;
const STUDENTS: usize = 4;
const DAY: i64 = 24 * 60;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Platform {
    /// An export has each student's latest upload, under a new id and with its time.
    Gradescope,
    /// It has every upload, with its time.
    Blackboard,
    /// It has the latest upload, whose time is in the worksheet that was downloaded with it.
    Moodle,
    /// A clone has every commit.
    Git,
    /// It has the latest upload, and says only whether that was late.
    Canvas,
    /// It has the latest upload, and no more.
    Folders,
}

#[derive(Clone, Copy, Debug)]
struct Upload {
    minute: i64,
    score: i64,
}

#[derive(Debug)]
struct Term {
    platform: Platform,
    /// Each student's, the oldest first.
    uploads: Vec<Vec<Upload>>,
    /// The minute at which each batch was downloaded, and who is in it.
    batches: Vec<(i64, Vec<usize>)>,
    percent: i64,
    grace: i64,
    most_days: Option<i64>,
    /// Each student's, in minutes.
    extensions: Vec<i64>,
    slip_days: Vec<i64>,
}

impl Term {
    fn new(platform: Platform, rng: &mut Rng) -> Self {
        let mut uploads = Vec::new();
        for _ in 0..STUDENTS {
            // The edges of the deadline, of the grace and of a day, and a few times far from them.
            let edges = [
                -3 * DAY,
                -DAY,
                -1,
                0,
                1,
                15,
                16,
                DAY,
                DAY + 1,
                2 * DAY + 9,
                3 * DAY + 1,
                12 * DAY,
            ];
            let count = rng.usize(..5);
            let mut minutes = rng.choose_multiple(edges, count);
            minutes.sort();
            uploads.push(Vec::from_iter(
                minutes.into_iter().map(|minute| Upload { minute, score: rng.i64(0..=4) }),
            ));
        }
        let batch = |rng: &mut Rng| {
            let minute = rng.choice([-2 * DAY, 0, 15, DAY + 5, 4 * DAY, 20 * DAY]).unwrap();
            (minute, Vec::from_iter((0..STUDENTS).filter(|_| rng.u8(..5) > 0)))
        };
        let has_times = !matches!(platform, Platform::Canvas | Platform::Folders);
        let mut some = |value| {
            Vec::from_iter(
                (0..STUDENTS).map(|_| if has_times && rng.u8(..4) == 0 { value } else { 0 }),
            )
        };
        Self {
            platform,
            uploads,
            extensions: some(DAY),
            slip_days: some(1),
            batches: (0..rng.usize(1..5)).map(|_| batch(rng)).collect(),
            percent: if has_times { rng.choice([0, 10, 25]).unwrap() } else { 0 },
            grace: rng.choice([0, 15]).unwrap(),
            most_days: rng.choice([None, Some(2)]).unwrap().filter(|_| has_times),
        }
    }

    /// What the batch with this number shows of `student`.
    fn shown(&self, batch: usize, student: usize) -> &[Upload] {
        let (minute, students) = &self.batches[batch];
        let so_far = self.uploads[student]
            .partition_point(|it| it.minute <= *minute && students.contains(&student));
        let has_all = matches!(self.platform, Platform::Blackboard | Platform::Git);
        &self.uploads[student][if has_all { 0 } else { so_far.saturating_sub(1) }..so_far]
    }

    /// The grade of `student` in hundredths, after the batches in this `order`.
    fn expected(&self, order: &[usize], student: usize) -> i64 {
        let mut seen = Vec::from_iter(order.iter().flat_map(|&batch| self.shown(batch, student)));
        if !matches!(self.platform, Platform::Canvas | Platform::Folders) {
            seen.sort_by_key(|it| it.minute);
        }
        let days = |upload: &Upload| match (self.platform, upload.minute - self.extensions[student])
        {
            (Platform::Folders, _) => 0,
            (Platform::Canvas, over) => i64::from(over > 0),
            (_, over) if over <= self.grace => 0,
            (_, over) => ((over + DAY - 1) / DAY - self.slip_days[student]).max(0),
        };
        let in_time = seen.iter().rfind(|it| days(it) == 0).map(|it| 100 * it.score);
        let takes_late_work =
            self.platform != Platform::Git || self.percent > 0 || self.most_days.is_some();
        let late = seen.iter().filter(|it| days(it) > 0 && takes_late_work);
        let late = late.filter(|it| self.most_days.is_none_or(|most| days(it) <= most));
        late.map(|it| it.score * (100 - self.percent * days(it)).max(0))
            .chain(in_time)
            .max()
            .unwrap_or(0)
    }

    /// The attempts that intake would make of `student` in a batch.
    fn attempts(&self, batch: usize, student: usize) -> Vec<Attempt> {
        let (key, shown) = (student.to_string(), self.shown(batch, student));
        let of =
            |layout, it: &Upload| upload(layout, &format!("s{key}"), &key, &it.score.to_string());
        let attempt = |(depth, it): (usize, &Upload)| match self.platform {
            Platform::Gradescope => {
                let mut attempt = at(it.minute, of(Layout::Gradescope, it));
                attempt.sender.id = format!("submission_{key}{}", it.minute + 9 * DAY);
                attempt
            }
            Platform::Blackboard => at(it.minute, of(Layout::Blackboard, it)),
            Platform::Moodle => of(Layout::Moodle, it),
            Platform::Git => Attempt {
                kind: Kind::Commit { hash: it.minute.to_string(), depth },
                ..at(it.minute, of(Layout::Plain, it))
            },
            Platform::Canvas => {
                Attempt { is_marked_late: Some(it.minute > 0), ..of(Layout::Canvas, it) }
            }
            Platform::Folders => of(Layout::Plain, it),
        };
        let mut attempts = Vec::from_iter(shown.iter().enumerate().map(attempt));
        if let Some(last) = shown.last().filter(|_| self.platform == Platform::Git) {
            let nothing = at(-99 * DAY, of(Layout::Plain, &Upload { minute: 0, score: 0 }));
            attempts.push(Attempt { kind: Kind::WorkingTree, ..of(Layout::Plain, last) });
            attempts.push(Attempt { kind: Kind::Beginning, ..nothing });
        }
        attempts
    }

    /// The rules of the run that adds a batch, or of one that only computes the tables.
    fn rules(&self, batch: Option<usize>) -> Rules {
        let mut roster = "name,id\n".to_owned();
        if self.platform == Platform::Moodle {
            roster =
                "Identifier,Full name,Grade,Maximum grade,Last modified (submission)\n".to_owned();
        }
        let mut policy = format!(
            "missing = 0\nlate.percent_a_day = {}\nlate.grace_minutes = {}\n",
            self.percent, self.grace
        );
        policy.extend(self.most_days.map(|days| format!("late.most_days = {days}\n")));
        for student in 0..STUDENTS {
            let time = batch.and_then(|batch| self.shown(batch, student).last());
            let time = time.map_or("-".to_owned(), |it| {
                after(it.minute).strftime("%d %B %Y %H:%M").to_string()
            });
            roster += &match self.platform {
                Platform::Moodle => format!("Participant {student},s{student},,4.00,{time}\n"),
                _ => format!("s{student},{student}\n"),
            };
            if self.extensions[student] > 0 {
                policy += &format!(
                    "students.{student}.extension = {}\n",
                    after(self.extensions[student])
                );
            }
        }
        rules(&roster, &policy, &SettleArgs::default())
    }

    /// Runs `class` on the batch with this number, for the shard of `ledger`.
    fn add(&self, ledger: &mut Ledger, batch: usize) {
        let all = Vec::from_iter(
            (0..STUDENTS).map(|it| self.attempts(batch, it)).filter(|it| !it.is_empty()),
        );
        ledger.add_batch(ledger.head.shard.pick(&all).flatten().cloned().collect());
        self.rules(Some(batch)).date(ledger, true);
        // A later run knows only what this one wrote down.
        *ledger = serde_json::from_value(serde_json::to_value(&*ledger).unwrap()).unwrap();
    }

    /// The ledger after the batches in `order`. Some are run whole, and some in shards that are merged.
    fn run(&self, order: &[usize], rng: &mut Rng) -> Ledger {
        let mut ledger = Ledger::default();
        for batches in order.chunks(rng.usize(1..4)) {
            let count = rng.usize(..4);
            let shard = |index| {
                let mut shard = Ledger::default();
                shard.head.shard = Shard { index, count };
                batches.iter().for_each(|&batch| self.add(&mut shard, batch));
                shard
            };
            let mut shards = Vec::from_iter((1..=count).map(shard));
            rng.shuffle(&mut shards);
            match count {
                0 => batches.iter().for_each(|&batch| self.add(&mut ledger, batch)),
                _ => ledger.join(shards),
            }
        }
        ledger
    }
}

#[rstest]
fn the_gradebook_is_what_the_rules_say(
    #[values(
        Platform::Gradescope,
        Platform::Blackboard,
        Platform::Moodle,
        Platform::Git,
        Platform::Canvas,
        Platform::Folders
    )]
    platform: Platform,
) {
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let term = Term::new(platform, rng);
        let mut order = Vec::from_iter(0..term.batches.len());
        order.extend(rng.choose_multiple(order.clone(), 2));
        rng.shuffle(&mut order);

        let slips =
            term.slip_days.iter().enumerate().map(|(student, days)| format!("{student},{days}\n"));
        let sheet = format!("key,slip_days\n{}", String::from_iter(slips));
        let found = with_gradebook(&term.run(&order, rng), &term.rules(None), &[&sheet], |book| {
            cells(&book)
        });
        let expected =
            (0..STUDENTS).map(|it| (term.expected(&order, it) as f64 / 100.0).to_string());
        assert_eq!(
            found,
            Vec::from_iter(expected),
            "seed {seed}, in the order {order:?}: {term:?}"
        );
    }
}
