//! A pattern as a family, and as the longest instance that the search allows.

use pollhunt_family::Family;
use pollhunt_family::internal::{Construction, Entry, Formula, Group};
use pollhunt_sim::{Batch, Instance, Policy, Rational};

use super::moves::ticks_of;
use super::pattern::{Layout, Linear, Row, UNIT};
use super::score::Scorer;
use crate::problem::Problem;

/// In an instance, a unit has this many ticks.
const TICKS: i128 = 1_000_000_000;
/// A member has at most this many jobs for each batch that is allowed.
const JOBS_PER_BATCH: u64 = 3;

/// The most batches for a slow policy.
const MOST_IF_SLOW: u64 = 600;

/// The units and the ticks of a time.
fn split(time: i64) -> (Rational, i64) {
    let ticks = ticks_of(time);
    (Rational::new((time - ticks).into(), UNIT.into()), ticks)
}

/// A sum of terms, each a factor times what is above a line and over what is below it.
fn formula(terms: &[(Rational, &str, &str)]) -> Option<Formula> {
    let mut text = String::new();
    for (factor, above, below) in terms.iter().filter(|(factor, ..)| !factor.is_zero()) {
        let denominator = factor.denominator();
        let [above, below] = [(factor.abs() * &denominator, above), (denominator, below)].map(
            |(number, symbols)| match (number == Rational::ONE, symbols.is_empty()) {
                (_, true) => number.to_string(),
                (true, false) => (*symbols).to_owned(),
                (false, false) => format!("{number}*{symbols}"),
            },
        );
        text += match (factor.is_negative(), text.is_empty()) {
            (true, true) => "-",
            (true, false) => " - ",
            (false, true) => "",
            (false, false) => " + ",
        };
        text += &if below == "1" { above } else { format!("{above}/{below}") };
    }
    Formula::new(if text.is_empty() { "0" } else { &text }, true).ok()
}

/// `time`, plus i times `period`. A tick is 1/n², so that n of them still vanish.
fn time(Linear { per_n, fixed }: Linear, period: i64) -> Option<Formula> {
    let [per_n, period, fixed] = [per_n, period, fixed].map(split);
    formula(&[
        (per_n.0, "n", ""),
        (period.0, "i", ""),
        (fixed.0, "", ""),
        (per_n.1.into(), "", "n"),
        (period.1.into(), "i", "n^2"),
        (fixed.1.into(), "", "n^2"),
    ])
}

fn count(Linear { per_n, fixed }: Linear) -> Option<Formula> {
    formula(&[(per_n.into(), "n", ""), (fixed.into(), "", "")])
}

impl Layout {
    pub fn family<P: Policy>(&self, problem: &Problem<P>) -> Option<Family> {
        let policy = problem.named_policy()?;
        let entry = |row: &Row| {
            Some(Entry {
                queue: row.queue,
                release: time(row.release, if row.is_repeated { self.period } else { 0 })?,
                processing: time(row.size, 0)?,
                count: count(row.count).filter(|_| row.count.at(2) > 1),
            })
        };
        let (once, repeated) = self.once_and_repeated();
        let group = |row: &Row| Some(Group { repeat: None, entries: vec![entry(row)?] });
        let mut groups: Vec<Group> = once.iter().map(group).collect::<Option<_>>()?;
        if !repeated.is_empty() {
            let repeat = count(Linear { per_n: self.periods_per_n, fixed: 0 });
            groups.push(Group {
                repeat,
                entries: repeated.iter().map(entry).collect::<Option<_>>()?,
            });
        }
        let construction = Construction {
            setup: time(Linear { per_n: 0, fixed: self.setup }, 0)?,
            p_min: Formula::new("1", false).ok().filter(|_| problem.space.reads_bounds),
            p_max: None,
            groups,
        };
        Some(Family::of(policy, problem.baseline.clone(), problem.class.clone(), construction))
    }

    /// The largest member within the search's limits. A large crowd is cut into several batches.
    pub fn longest_member<P: Policy>(&self, problem: &Problem<P>) -> Option<Instance> {
        let (space, mut batches) = (&problem.space, Vec::new());
        let most =
            if problem.is_slow() { MOST_IF_SLOW } else { u64::MAX }.min(space.max_batches as u64);
        let largest = i128::from(space.max_size / space.unit) * i128::from(UNIT);
        let mut fits = |n: &i64| {
            self.write(*n, &mut batches);
            let sum =
                |of: &dyn Fn(u64) -> u64| batches.iter().map(|batch| of(batch.count)).sum::<u64>();
            let is_small =
                |row: &Row| row.size.per_n == 0 || i128::from(row.size.at(*n)) <= largest;
            sum(&|count| count.div_ceil(space.max_count)) <= most
                && sum(&|count| count) <= JOBS_PER_BATCH * most
                && self.rows.iter().all(is_small)
        };
        let doubled =
            std::iter::successors(Some(1), |n| Some(2 * n)).take_while(&mut fits).last()?;
        let near =
            (doubled..2 * doubled).step_by(1 + doubled as usize / 16).take_while(fits).last()?;
        let mut scorer = Scorer::new(problem, 0);
        let mut shorter = std::iter::successors(Some(near), |n| Some(2 * n / 3).filter(|n| *n > 0));
        let n = shorter.find(|n| scorer.costs(self, *n).is_some())?;

        // Ticks add up along a stream, so each number is made exact before any sum is taken.
        let exact = |time: i64| split(time).0 + Rational::new(split(time).1.into(), TICKS);
        let at_n = |time: Linear| exact(time.per_n) * Rational::from(n) + exact(time.fixed);
        let first = |row: &Row| Batch {
            queue: row.queue,
            release: at_n(row.release),
            processing: at_n(row.size),
            count: row.count.at(n) as u64,
        };
        let (once, repeated) = self.once_and_repeated();
        let (period, repeated) =
            (exact(self.period), &repeated.iter().map(first).collect::<Vec<_>>());
        let streams = (0..self.periods_per_n * n).flat_map(|i| {
            let delay = &period * Rational::from(i);
            repeated
                .iter()
                .map(move |batch| Batch { release: &batch.release + &delay, ..batch.clone() })
        });
        let cut = |batch: Batch| {
            let firsts = (0..batch.count).step_by(space.max_count as usize);
            firsts.map(move |first| Batch {
                count: space.max_count.min(batch.count - first),
                ..batch.clone()
            })
        };
        let jobs = once.iter().map(first).chain(streams).flat_map(cut).collect();
        let instance = Instance::new(space.queues, exact(self.setup), jobs);
        Some(if space.reads_bounds {
            Instance { p_min: Rational::ONE, ..instance }
        } else {
            instance
        })
    }
}
