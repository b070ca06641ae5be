//! The offline side of a family: one order of its entries that serves every member.
//!
//! Any order is a feasible schedule, so the ratio against it is never above the true one.

mod descend;
mod solved;

use pollhunt_sim::internal::order_cost;
use pollhunt_sim::{Batch, Error, Rational, Run};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::solved::{MOST_SOLVED, best_order, solved};
use crate::formula::Formula;
use crate::member::Member;

/// Steps that are served one after another. What they leave follows entry by entry.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Order {
    /// The steps.
    pub steps: Vec<Step>,
}

/// Serves the jobs that some entries have left.
#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    /// The numbers of the entries, rising.
    pub entries: Vec<usize>,
    /// The order of their batches.
    pub by: Sorting,
    /// The most jobs to serve. It is rounded down, and may be negative.
    pub count: Option<Formula>,
}

/// What the batches of a step are sorted by. Ties go to the earlier release, then to file order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Sorting {
    /// The earliest first.
    #[default]
    Release,
    /// The smallest first.
    Size,
}

impl Step {
    pub(crate) fn of(entry: usize) -> Self {
        Self { entries: vec![entry], by: Sorting::Release, count: None }
    }
}

impl Member {
    /// The batches of each entry.
    fn batches_by_entry(&self) -> Vec<Vec<usize>> {
        let mut by_entry = vec![Vec::new(); self.entry_of.iter().max().map_or(0, |last| last + 1)];
        self.entry_of.iter().enumerate().for_each(|(batch, entry)| by_entry[*entry].push(batch));
        by_entry
    }
}

impl Order {
    /// Entry after entry, by the mean place of their jobs among `runs`.
    pub(crate) fn like(runs: &[Run], entry_of: &[usize]) -> Self {
        let mut places = std::collections::BTreeMap::<usize, (f64, f64)>::new();
        for (place, run) in runs.iter().enumerate() {
            let (sum, jobs) = places.entry(entry_of[run.batch]).or_default();
            (*sum, *jobs) = (*sum + place as f64 * run.count as f64, *jobs + run.count as f64);
        }
        let mut means: Vec<_> =
            places.into_iter().map(|(entry, (sum, jobs))| (sum / jobs, entry)).collect();
        means.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { steps: means.into_iter().map(|(_, entry)| Step::of(entry)).collect() }
    }

    /// Pairs of a batch and a count, in the order of service.
    fn pieces<T: Ord>(
        &self,
        jobs: &[Batch<T>],
        by_entry: &[Vec<usize>],
        n: u64,
    ) -> Result<Vec<(usize, u64)>, Error> {
        let mut left: Vec<u64> = jobs.iter().map(|batch| batch.count).collect();
        let (mut pieces, mut batches) = (Vec::with_capacity(jobs.len()), Vec::new());
        let mut serve = |entries: &[usize], by: Sorting, mut most: u64| {
            let named = entries.iter().filter_map(|entry| by_entry.get(*entry)).flatten();
            batches.clear();
            batches.extend(named.copied().filter(|batch| left[*batch] > 0));
            batches.sort_by_key(|batch| {
                let job = &jobs[*batch];
                ((by == Sorting::Size).then_some(&job.processing), &job.release, *batch)
            });
            for batch in &batches {
                let count = left[*batch].min(most);
                (left[*batch], most) = (left[*batch] - count, most - count);
                pieces.extend((count > 0).then_some((*batch, count)));
            }
        };
        for (index, Step { entries, by, count }) in self.steps.iter().enumerate() {
            let most = count.as_ref().map(|count| count.at(&n.into(), &Rational::ZERO)).transpose();
            let most = most
                .map_err(|error| error.at(format!("at n = {n}: offline_order[{index}].count")))?;
            let whole =
                |most: Rational| most.floor().clamp(Rational::ZERO, u64::MAX.into()).to_integer();
            serve(entries, *by, most.and_then(whole).map_or(u64::MAX, |most| most as u64));
        }
        (0..by_entry.len()).for_each(|entry| serve(&[entry], Sorting::Release, u64::MAX));
        Ok(pieces)
    }

    /// The cost of serving `member` in this order. `on_run` hears each batch, start and count.
    pub(crate) fn cost(
        &self,
        member: &Member,
        on_run: impl FnMut(usize, &Rational, u64),
    ) -> Result<Rational, Error> {
        let instance = &member.instance;
        let pieces = self.pieces(&instance.jobs, &member.batches_by_entry(), member.n)?;
        Ok(order_cost(&instance.setup, &instance.jobs, pieces, on_run))
    }

    /// The schedule of `member` in this order, and its cost.
    pub(crate) fn runs(&self, member: &Member) -> Result<(Vec<Run>, Rational), Error> {
        let mut runs = Vec::new();
        let cost = self.cost(member, |batch, start, count| {
            runs.push(Run { batch, start: start.clone(), count })
        })?;
        Ok((runs, cost))
    }
}
