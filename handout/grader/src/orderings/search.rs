//! Lowers orderings a step at a time, until every further step fails some test.
//!
//! A test that passes spends its whole budget, and one that fails ends early. So each round tries
//! all of its steps together, and bisects only in a test that fails. The result passed every test
//! as a whole, and each failure that is returned came from that result with just one step taken.

use crate::pipeline::{Progress, pool};
use anyhow::Result;
use std::collections::BTreeMap;
use std::sync::Mutex;
use synclab_verdict::Strength::SeqCst;
use synclab_verdict::{Failure, Operand, Replacement, Strength};

/// An ordering for each operand.
pub type Table = BTreeMap<Operand, Strength>;
/// An operand, and an ordering just below the one that it has.
pub type Step = Replacement;
/// Runs the test with this index under a table, and says how it fails, if it does.
pub type Trial<'a> = dyn Fn(usize, &Table) -> Result<Option<Failure>> + Sync + 'a;
/// Steps that fail, each with the test's index.
type Failures = BTreeMap<Step, (usize, Failure)>;

/// Orderings that pass together, and of which none can be lowered.
pub struct Weakest {
    pub table: Table,
    /// Has every step down from `table`.
    pub failures: Failures,
}

/// Lowers `table`, which passes all of the `tests`.
pub fn weakest(table: Table, tests: usize, trial: &Trial, progress: &Progress) -> Result<Weakest> {
    let mut search = Search {
        trial,
        results: Mutex::default(),
        tests: (0..tests).collect(),
        table,
        failures: Failures::new(),
    };
    loop {
        let steps = search.next_steps();
        if steps.is_empty() {
            if search.confirm_failures()? {
                return Ok(Weakest { table: search.table, failures: search.failures });
            }
        } else {
            progress.start("Weakening", steps.len(), "ordering");
            let passing = search.sift(steps, progress)?;
            search.table.extend(passing);
        }
    }
}

struct Search<'a> {
    trial: &'a Trial<'a>,
    /// No trial is run twice.
    results: Mutex<BTreeMap<(usize, Table), Option<Failure>>>,
    /// In the order in which to try them.
    tests: Vec<usize>,
    /// The weakest orderings that have passed so far.
    table: Table,
    /// The steps that failed, under this table or a stronger one.
    failures: Failures,
}

impl Search<'_> {
    /// For each operand, a step that has not failed. While some `SeqCst` may still go, only those
    /// steps are given: otherwise a needless `SeqCst` could be kept in place of a plain `Acquire`.
    fn next_steps(&self) -> Vec<Step> {
        let untried = |(&operand, &strength): (&Operand, &Strength)| {
            let mut steps = strength.below(operand.role).iter().map(|&lower| (operand, lower));
            steps.find(|step| !self.failures.contains_key(step))
        };
        let mut steps = Vec::from_iter(self.table.iter().filter_map(untried));
        let leaves_seq_cst = |(operand, _): &Step| self.table[operand] == SeqCst;
        if steps.iter().any(leaves_seq_cst) {
            steps.retain(leaves_seq_cst);
        }
        steps
    }

    /// Returns some of `steps` that pass every test together, and records those that fail alone.
    fn sift(&mut self, mut steps: Vec<Step>, progress: &Progress) -> Result<Vec<Step>> {
        while let Some(position) = self.first_to_fail(&steps)? {
            // The tests that have just passed are the least likely to fail next.
            self.tests.rotate_left(position);
            let (test, before) = (self.tests[0], steps.len());
            let culprits = self.culprits(test, &steps)?;
            if culprits.is_empty() {
                // Two steps stand in for each other. The later one waits for another round.
                steps.remove(self.last_straw(test, &steps)?);
            }
            steps.retain(|step| !culprits.contains_key(step));
            self.failures.extend(culprits);
            (steps.len()..before).for_each(|_| progress.advance());
        }
        Ok(steps)
    }

    /// The position of the first test that fails with all of `steps` taken.
    fn first_to_fail(&self, steps: &[Step]) -> Result<Option<usize>> {
        if steps.is_empty() {
            return Ok(None);
        }
        let at_once = rayon_core::current_num_threads();
        for (index, tests) in self.tests.chunks(at_once).enumerate() {
            let results = pool::map(tests, |&test| self.run(test, steps));
            let results = results.into_iter().collect::<Result<Vec<_>>>()?;
            if let Some(position) = results.iter().position(Option::is_some) {
                return Ok(Some(index * at_once + position));
            }
        }
        Ok(None)
    }

    /// Those of `steps` that fail `test` alone.
    fn culprits(&self, test: usize, steps: &[Step]) -> Result<Failures> {
        let Some(failure) = self.run(test, steps)? else { return Ok(Failures::new()) };
        if let [step] = steps {
            return Ok(Failures::from([(*step, (test, failure))]));
        }
        let (left, right) = steps.split_at(steps.len() / 2);
        let (left, right) =
            rayon_core::join(|| self.culprits(test, left), || self.culprits(test, right));
        Ok(left?.into_iter().chain(right?).collect())
    }

    /// The index of a step that makes `test` fail when it is added to those before it.
    fn last_straw(&self, test: usize, steps: &[Step]) -> Result<usize> {
        let (mut passing, mut failing) = (0, steps.len());
        while failing - passing > 1 {
            let middle = passing.midpoint(failing);
            match self.run(test, &steps[..middle])? {
                Some(_) => failing = middle,
                None => passing = middle,
            }
        }
        Ok(passing)
    }

    /// Runs each failed step again under the present table, and says whether all still fail. A
    /// bounded search may miss what it found before, and such a step is then open again.
    fn confirm_failures(&mut self) -> Result<bool> {
        let is_current =
            |(operand, lower): &Step| self.table[operand].below(operand.role).contains(lower);
        let steps = Vec::from_iter(self.failures.iter().filter(|(step, _)| is_current(step)));
        let again = |&(&step, &(test, _)): &(&Step, &(usize, Failure))| {
            Ok(self.run(test, &[step])?.map(|failure| (step, (test, failure))))
        };
        let results = pool::map(&steps, again).into_iter().collect::<Result<Vec<_>>>()?;
        let all_fail = results.iter().all(Option::is_some);
        self.failures = results.into_iter().flatten().collect();
        Ok(all_fail)
    }

    fn run(&self, test: usize, steps: &[Step]) -> Result<Option<Failure>> {
        let mut table = self.table.clone();
        table.extend(steps.iter().copied());
        let results = || self.results.lock().expect("no thread panics while it holds the lock");
        let key = (test, table);
        if let Some(known) = results().get(&key) {
            return Ok(known.clone());
        }
        let result = (self.trial)(test, &key.1)?;
        results().insert(key, result.clone());
        Ok(result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    use synclab_verdict::Strength::{AcqRel, Acquire, Relaxed, Release};
    use synclab_verdict::{Cause, Role};

    /// Searches operands that all start as `SeqCst`. `passes` gets a test and their orderings.
    fn search(
        roles: &[Role],
        tests: usize,
        passes: impl Fn(usize, &[Strength]) -> bool + Sync,
    ) -> Vec<Strength> {
        let operand = |(&role, line)| Operand { line, column: 1, role, written: SeqCst };
        let table = Table::from_iter(roles.iter().zip(1..).map(|it| (operand(it), SeqCst)));
        let strengths = |table: &Table| Vec::from_iter(table.values().copied());
        let trial = |test, table: &Table| {
            let failure = Failure::new(Cause::Promise, format!("{:?}", strengths(table)));
            Ok((!passes(test, &strengths(table))).then_some(failure))
        };
        let Weakest { table, mut failures } =
            weakest(table, tests, &trial, &Progress::hidden()).unwrap();

        assert!((0..tests).all(|test| passes(test, &strengths(&table))));
        for (&operand, &strength) in &table {
            for &lower in strength.below(operand.role) {
                let mut lowered = table.clone();
                lowered.insert(operand, lower);
                let (test, failure) = failures.remove(&(operand, lower)).unwrap();
                assert_eq!(Some(failure), trial(test, &lowered).unwrap());
            }
        }
        assert!(failures.is_empty());
        strengths(&table)
    }

    #[test]
    fn each_operand_keeps_what_some_test_needs() {
        let roles = [Role::Load, Role::Store, Role::Update, Role::Update, Role::Fence];
        let found = search(&roles, 3, |test, it| match test {
            0 => it[0] != Relaxed,
            1 => matches!(it[2], Release | AcqRel | SeqCst),
            _ => it[4] == SeqCst && matches!(it[3], AcqRel | SeqCst),
        });
        assert_eq!(found, [Acquire, Relaxed, Release, AcqRel, SeqCst]);
    }

    #[test]
    fn of_two_that_stand_in_for_each_other_one_stays() {
        let found = search(&[Role::Load; 2], 1, |_, it| it != [Relaxed, Relaxed]);
        assert_eq!(found, [Relaxed, Acquire]);
    }

    /// `search` holds the assertions. A bounded test may pass with weaker orderings than it failed with.
    #[test]
    fn the_result_holds_even_if_tests_answer_at_random() {
        let roles = [Role::Load, Role::Store, Role::Update, Role::Fence, Role::Update];
        for seed in 0..200 {
            search(&roles, 3, |test, it| {
                let key = it.iter().fold(seed * 3 + test as u64, |key, &it| key * 5 + it as u64);
                it == [SeqCst; 5]
                    || BuildHasherDefault::<DefaultHasher>::new().hash_one(key) % 4 > 0
            });
        }
    }
}
