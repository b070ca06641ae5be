//! Takes a phase from any kind of time to whole numbers, and its best plan back to batches.

use super::problem::{Group, Problem, Step};
use super::search::best_plan;
use crate::engine::View;
use crate::error::Error;
use crate::limits;
use crate::number::{Factor, Moment, Rational, Time};
use crate::policy::phases::{Phase, Planner, Waiting};

/// Times are multiplied by this, so that little is lost where a setup is shared among jobs.
const FINENESS: i128 = 1 << 12;
/// The search passes over a candidate whose plan takes more. It is far below the limit, so whatever
/// the search finds can be certified.
const MOST_WORK_IN_A_SEARCH: u64 = 400_000;
/// How much slower a step is on long numbers than on machine integers, and for how many more digits
/// that is added again.
const LONG_STEPS: u64 = 10;
const DIGITS_PER_STEP: usize = 10;

pub(in crate::policy) struct LeastPenalty<'a, T> {
    rho: Option<&'a Factor>,
    /// The fitting batches by queue, size and id: each queue, size, id and count.
    batches: Vec<(usize, T, usize, u64)>,
    work: u64,
}

impl<'a, T: Time> LeastPenalty<'a, T> {
    pub fn new(rho: Option<&'a Factor>) -> Self {
        Self { rho, batches: Vec::new(), work: 0 }
    }

    /// The price of a job that is left out, less the time at which the phase starts.
    fn reward(&self, phase: &Phase<T>, view: &View<T>) -> T {
        let Some(rho) = self.rho else { return view.now.times(2) };
        let spare = view.setting.setup.times(phase.number.min(2) as u64);
        phase.length.minus(&spare).scaled(rho).minus(view.now)
    }

    /// The problem with each time as `convert` gives it.
    fn problem<N: PartialEq>(&self, times: [&T; 3], convert: impl Fn(&T) -> N) -> Problem<N> {
        let lane = |batches: &[(usize, T, usize, u64)]| {
            let mut groups: Vec<Group<N>> = Vec::new();
            for (_, size, _, count) in batches {
                match (convert(size), groups.last_mut()) {
                    (size, Some(last)) if last.size == size => last.count += count,
                    (size, _) => groups.push(Group { size, count: *count }),
                }
            }
            groups
        };
        let lanes = self.batches.chunk_by(|a, b| a.0 == b.0).map(lane).collect();
        let [setup, length, reward] = times.map(&convert);
        Problem { setup, length, reward, lanes }
    }

    fn best_steps(&mut self, times: [&T; 3], is_search: bool) -> Option<Vec<Step>> {
        let jobs: u64 = self.batches.iter().map(|batch| batch.3).sum();
        // No product is more than a few times the reward times the jobs.
        let is_small = |reward: i128| reward.checked_mul(16 * i128::from(jobs)).is_some();
        let ticks = |time: &T| match time.moment() {
            Moment::Ticks(ticks) => Some(i128::from(ticks) * FINENESS),
            Moment::Exact(_) => None,
        };
        let most_work = match ticks(times[2]) {
            Some(_) if is_search => MOST_WORK_IN_A_SEARCH,
            _ => limits::PLAN_WORK,
        };
        let (steps, work) = if ticks(times[2]).is_some_and(is_small) {
            best_plan(&self.problem(times, |time| ticks(time).unwrap_or(0)), most_work)
        } else {
            let whole = in_whole_numbers(&self.problem(times, |time| match time.moment() {
                Moment::Ticks(ticks) => ticks.into(),
                Moment::Exact(time) => time,
            }));
            if whole.reward.to_integer().is_some_and(is_small) {
                best_plan(&whole.map(|time| time.to_integer().unwrap_or(0)), most_work)
            } else {
                let price = LONG_STEPS + (whole.reward.digits() / DIGITS_PER_STEP) as u64;
                let (steps, work) =
                    best_plan(&whole.map(|time| time.0.numerator().clone()), most_work / price);
                (steps, work * price)
            }
        };
        self.work = work;
        steps
    }
}

fn in_whole_numbers(problem: &Problem<Rational>) -> Problem<Rational> {
    let sizes = problem.lanes.iter().flatten().map(|group| &group.size);
    let times = [&problem.setup, &problem.length, &problem.reward].into_iter().chain(sizes);
    let scale = times.fold(Rational::ONE, |scale, time| (time * &scale).denominator() * scale);
    let scale = scale * Rational::from(FINENESS);
    problem.map(|time| time * &scale)
}

impl<T: Time> Planner<T> for LeastPenalty<'_, T> {
    const NAME: &'static str = "penalised";

    fn plan<'a>(
        &mut self,
        phase: Phase<T>,
        view: &View<T>,
        fitting: impl Iterator<Item = &'a Waiting<T>>,
        plan: &mut Vec<(usize, u64)>,
    ) -> Result<(), Error> {
        let (setup, reward) = (&view.setting.setup, self.reward(&phase, view));
        // Only rounding can make the reward so small.
        if reward.overflowed() || reward <= phase.length {
            return Err(Error::Overflow);
        }
        self.batches.clear();
        self.batches.extend(fitting.map(|Waiting { size, queue, id }| {
            (*queue, size.clone(), *id, view.batches[*id].count)
        }));
        self.batches.sort_by_key(|batch| batch.0);
        let steps = self.best_steps([setup, &phase.length, &reward], !view.setting.must_be_exact);
        let steps = steps.ok_or_else(|| too_much_work(self.batches.len()))?;

        let mut lanes: Vec<_> = self.batches.chunk_by(|a, b| a.0 == b.0).map(<[_]>::iter).collect();
        let mut length = T::zero();
        for run in steps.chunk_by(|a, b| a.lane == b.lane) {
            let mut left: u64 = run.iter().map(|step| step.least).sum();
            length = length.plus(setup);
            while left > 0
                && let Some((_, size, id, count)) = lanes[run[0].lane].next()
            {
                let count = left.min(*count);
                plan.push((*id, count));
                (left, length) = (left - count, length.plus(&size.times(count)));
            }
        }
        // It always holds, but polishing learns from the comparison that the plan must still fit.
        if length <= phase.length { Ok(()) } else { Err(Error::Overflow) }
    }

    fn work(&self) -> u64 {
        self.work
    }
}

#[cold]
fn too_much_work(batches: usize) -> Error {
    Error::Limit(format!(
        "penalised: the best plan for the {batches} batches of one phase is past the limit of {} steps",
        limits::PLAN_WORK
    ))
}
