//! Serves a member in an offline order, and finds good orders.

mod descend;
mod find;

use std::cmp::Reverse;

use pollhunt_sim::internal::{Real, order_cost};
use pollhunt_sim::{Batch, Error, Rational, Run, Scope, limits};

pub(crate) use self::find::good_orders;
use crate::family::Construction;
use crate::formula::Formula;
use crate::member::Member;
use crate::order::{Order, Round, Sorting, Step};

impl Member {
    /// The batches of each entry.
    fn batches_by_entry(&self) -> Vec<Vec<usize>> {
        let mut by_entry = vec![Vec::new(); self.entry_of.iter().max().map_or(0, |last| last + 1)];
        self.entry_of.iter().enumerate().for_each(|(batch, entry)| by_entry[*entry].push(batch));
        by_entry
    }
}

/// The entries by the mean place of their jobs among `runs`.
pub(crate) fn mean_places(runs: &[Run], entry_of: &[usize]) -> impl Iterator<Item = usize> + use<> {
    let mut places = std::collections::BTreeMap::<usize, (f64, f64)>::new();
    for (place, run) in runs.iter().enumerate() {
        let (sum, jobs) = places.entry(entry_of[run.batch]).or_default();
        (*sum, *jobs) = (*sum + place as f64 * run.count as f64, *jobs + run.count as f64);
    }
    let mut means: Vec<_> =
        places.into_iter().map(|(entry, (sum, jobs))| (sum / jobs, entry)).collect();
    means.sort_by(|a, b| a.0.total_cmp(&b.0));
    means.into_iter().map(|(_, entry)| entry)
}

impl Order {
    /// Entry after entry, by the mean place of their jobs among `runs`.
    pub(crate) fn like(runs: &[Run], entry_of: &[usize]) -> Self {
        mean_places(runs, entry_of).map(Step::of).collect()
    }

    /// That of `runs`, for a family with an entry for each of so many `batches`. `None` if a run is of
    /// no such batch.
    pub(crate) fn of_runs(runs: &[Run], batches: usize) -> Option<Self> {
        let step = |(place, run): (usize, &Run)| {
            let is_split = runs[place + 1..].iter().any(|later| later.batch == run.batch);
            let count = Formula::new(&run.count.to_string(), false).ok().filter(|_| is_split);
            (run.batch < batches).then(|| Step { count, ..Step::of(run.batch) })
        };
        runs.iter().enumerate().map(step).collect()
    }

    /// The same, but where steps in a row each have one entry of a block, they take turns of so many
    /// `repetitions`. `None` if there are no such steps.
    pub(crate) fn in_turns(
        &self,
        construction: &Construction,
        class: Option<&Scope>,
        repetitions: usize,
    ) -> Option<Self> {
        let entries: Vec<_> = construction.entries().collect();
        let block = |step: &Step| match step.entries[..] {
            [entry] if step.count.is_none() => {
                Some(entries[entry].0).filter(|own| own.repeat.is_some())
            }
            _ => None,
        };
        let turn = |step: &Step| {
            let count = entries[step.entries[0]].1.jobs_in(repetitions as u64, class)?;
            Some(Step { count: Some(count), ..step.clone() })
        };
        let round = |row: &[Step]| match row {
            [step] => Some(Round::once(step.clone())),
            _ => Some(Round {
                repeat: block(&row[0])?.repeat.clone(),
                steps: row.iter().map(turn).collect::<Option<_>>()?,
            }),
        };
        let steps: Vec<Step> = self.steps().cloned().collect();
        let share_a_block =
            |a: &Step, b: &Step| block(a).zip(block(b)).is_some_and(|(a, b)| std::ptr::eq(a, b));
        let rounds: Vec<Round> = steps.chunk_by(share_a_block).map(round).collect::<Option<_>>()?;
        (rounds.len() < steps.len()).then_some(Self { rounds })
    }

    /// Pairs of a batch and a count, in the order of service.
    fn pieces<T: Ord>(
        &self,
        jobs: &[Batch<T>],
        by_entry: &[Vec<usize>],
        n: u64,
    ) -> Result<Vec<(usize, u64)>, Error> {
        let mut left: Vec<u64> = jobs.iter().map(|batch| batch.count).collect();
        let mut pieces = Vec::with_capacity(jobs.len());
        let rest = (0..by_entry.len()).map(|entry| Round::once(Step::of(entry)));
        let rest: Vec<Round> = rest.collect();
        for (index, Round { repeat, steps }) in self.rounds.iter().chain(&rest).enumerate() {
            let whole = |formula: &Option<Formula>, key: &str| {
                let place =
                    |error: Error| error.at(format!("at n = {n}: offline_order[{index}].{key}"));
                let value = formula.as_ref().map(|formula| formula.at(&n.into(), &Rational::ZERO));
                let value = value.transpose().map_err(place)?;
                Ok::<_, Error>(value.map(|value| value.floor().count_up()))
            };
            // For each step, its most jobs and its batches, the next one last.
            let mut lists = Vec::new();
            for Step { entries, by, count } in steps {
                let named = entries.iter().filter_map(|entry| by_entry.get(*entry)).flatten();
                let mut batches: Vec<usize> = named.copied().filter(|at| left[*at] > 0).collect();
                batches.sort_by_key(|batch| {
                    let job = &jobs[*batch];
                    Reverse((
                        (*by == Sorting::Size).then_some(&job.processing),
                        &job.release,
                        *batch,
                    ))
                });
                lists.push((whole(count, "count")?.unwrap_or(u64::MAX), batches));
            }
            for _ in 0..whole(repeat, "repeat")?.unwrap_or(1) {
                let before = pieces.len();
                for (most, batches) in &mut lists {
                    let mut room = *most;
                    while let Some(&batch) = batches.last().filter(|_| room > 0) {
                        let count = left[batch].min(room);
                        (left[batch], room) = (left[batch] - count, room - count);
                        pieces.extend((count > 0).then_some((batch, count)));
                        batches.pop_if(|batch| left[*batch] == 0);
                    }
                }
                if pieces.len() > limits::RUNS {
                    let cause = format!("past the limit of {} runs", limits::RUNS);
                    return Err(Error::Limit(cause).at(format!("at n = {n}: offline_order")));
                }
                if pieces.len() == before {
                    break;
                }
            }
        }
        Ok(pieces)
    }

    /// The weighted sum of completion times of `member` in this order. `on_run` hears each batch, start and count.
    pub(crate) fn cost(
        &self,
        member: &Member,
        on_run: impl FnMut(usize, &Rational, u64),
    ) -> Result<Rational, Error> {
        let instance = &member.instance;
        let pieces = self.pieces(&instance.jobs, &member.batches_by_entry(), member.n)?;
        Ok(order_cost(|queue| instance.setup.of(queue), &instance.jobs, pieces, on_run))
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
