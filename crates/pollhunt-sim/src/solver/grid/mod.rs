//! For up to a few hundred jobs: a Lagrangian bound on a grid of times, and beams that it guides.

mod beam;
mod prices;
#[cfg(test)]
mod tests;

use self::prices::Ascent;
use super::meter::{OPERATIONS_PER_STEP, WorkMeter};
use super::problem::{Best, Order, Problem};
use super::table::Table;
use super::{local, tree};
use crate::model::Batch;
use crate::number::Whole;
use num_integer::gcd;

const MOST_JOBS: usize = 256;
/// The grid is made coarser until it has about this many times for each job, if sizes allow.
const TIMES_PER_JOB: i64 = 256;
/// With the horizon times every weight below this, no cost overflows.
const MOST_COST_OF_A_JOB: i64 = 1 << 50;
const MOST_CELLS: usize = 1 << 23;
const BYTES_PER_CELL: usize = 2 * size_of::<i64>();
const FIRST_ITERATIONS: usize = 40;
const MOST_ITERATIONS: usize = 320;
/// Gives annealing about half the time that the prices get.
const CELLS_PER_MOVE: usize = 40;
const FIRST_WIDTH: usize = 32;

/// A problem with one entry for each job, on machine integers.
pub(super) struct Grid {
    setups: Vec<i64>,
    jobs: Vec<Batch<i64>>,
    /// The batch that each job is from.
    batches: Vec<usize>,
    /// The ticks from one time of the grid to the next.
    pitch: i64,
    /// Where the table ends.
    horizon: i64,
}

impl Grid {
    /// `None` if there are too many jobs, the numbers are long, or the horizon is too many times
    /// the smallest size.
    pub fn new<N: Whole>(problem: &Problem<N>, meter: &WorkMeter) -> Option<Self> {
        if problem.jobs.iter().map(|job| job.count).sum::<u64>() > MOST_JOBS as u64 {
            return None;
        }
        // Counting from the first release, less a setup, keeps late blocks small.
        let origin = origin(problem);
        let setups: Vec<i64> = problem.setups.iter().map(N::small).collect::<Option<_>>()?;
        let (mut jobs, mut batches) = (Vec::new(), Vec::new());
        for (batch, job) in problem.jobs.iter().enumerate() {
            let (release, processing) =
                (job.release.minus(&origin).small()?, job.processing.small()?);
            let weight = job.weight.small()?;
            for _ in 0..job.count {
                jobs.push(Batch { queue: job.queue, release, processing, weight, count: 1 });
                batches.push(batch);
            }
        }
        let horizon = horizon(&Problem::new(&setups, &jobs));
        if jobs.iter().any(|job| job.weight.saturating_mul(horizon) >= MOST_COST_OF_A_JOB) {
            return None;
        }
        let times = jobs.iter().flat_map(|job| [&job.release, &job.processing]).chain(&setups);
        let exact = times.map(|time| time.unsigned_abs()).fold(0, gcd) as i64;
        let smallest = jobs.iter().map(|job| job.processing).min().filter(|size| *size > 0)?;
        let most_times = (MOST_CELLS / jobs.len()) as i64;
        let wanted = (TIMES_PER_JOB * jobs.len() as i64).min(most_times / 2);
        let is_short = horizon / exact < most_times.min(4 * wanted);
        let pitch = if is_short { exact } else { smallest.min(horizon / wanted) };
        let grid = Self { setups, jobs, batches, pitch, horizon };
        let cells = usize::try_from(horizon / pitch + 1).ok()?.checked_mul(grid.jobs.len())?;
        (cells <= MOST_CELLS.min(meter.memory / 2 / BYTES_PER_CELL)).then_some(grid)
    }

    fn cells(&self) -> usize {
        (self.horizon / self.pitch + 1) as usize * self.jobs.len()
    }

    /// The steps that the tree should get first: about what a useful table costs, and more where
    /// the tree profits from batches.
    pub fn head_start(&self, batches: usize) -> u64 {
        let table = (self.cells() * FIRST_ITERATIONS) as u64 / OPERATIONS_PER_STEP;
        table * (self.jobs.len() / batches).pow(2) as u64 / 2
    }

    /// Improves `best` until it is proved or no work is left.
    pub fn search<N: Whole>(
        &self,
        problem: &Problem<N>,
        best: &mut Best<N>,
        meter: &mut WorkMeter,
    ) {
        if best.is_proved() || meter.is_spent() {
            return;
        }
        let singles = Problem::new(&self.setups, &self.jobs);
        let order = self.written_out(&best.order);
        let mut found = Best::of(&singles, order);
        self.alternate(&singles, &mut found, meter);
        best.offer(problem, found.order.iter().map(|(job, _)| (self.batches[*job], 1)).collect());
        let shift = origin(problem).weighed(&problem.total_weight());
        best.raise_bound(&shift.plus(&N::of(found.bound.unsigned_abs())));
    }

    /// Better prices make a beam cheaper, and a better schedule makes the prices converge.
    fn alternate(&self, problem: &Problem<i64>, best: &mut Best<i64>, meter: &mut WorkMeter) {
        let mut table = Table::new(problem, self.pitch, self.horizon);
        let mut ascent = Ascent::new(problem, &best.order, &table);
        let memory = meter.memory - self.cells() * BYTES_PER_CELL;
        let widest = beam::widest(memory, self.jobs.len());
        let (mut iterations, mut width) = (FIRST_ITERATIONS, FIRST_WIDTH);
        loop {
            local::anneal(
                problem,
                (iterations * self.cells() / CELLS_PER_MOVE) as u64,
                best,
                meter,
            );
            ascent.climb(&mut table, iterations, best, meter);
            if best.is_proved() || meter.is_spent() {
                return;
            }
            beam::search(problem, &table, width.min(widest), best, meter);
            if best.is_proved() || meter.is_spent() {
                return;
            }
            if width >= widest {
                break;
            }
            (iterations, width) = (MOST_ITERATIONS.min(2 * iterations), 4 * width);
        }
        let all = std::mem::replace(&mut meter.memory, memory);
        tree::search(problem, Some(&table), best, meter);
        meter.memory = all;
    }

    fn written_out(&self, order: &[(usize, u64)]) -> Order {
        let first_job = |batch: usize| self.batches.partition_point(|other| *other < batch);
        let mut next: Vec<usize> = (0..self.jobs.len()).map(first_job).collect();
        let mut jobs = Vec::new();
        for &(batch, count) in order {
            jobs.extend((next[batch]..).take(count as usize).map(|job| (job, 1)));
            next[batch] += count as usize;
        }
        jobs
    }
}

/// When release order would end with a setup before every job. With several queues, it is also
/// any one setup after the end with no setups but the first.
fn horizon(problem: &Problem<i64>) -> i64 {
    let end = |setup: &dyn Fn(usize) -> i64| {
        let serve =
            |end: i64, job: &Batch<i64>| end.max(job.release) + setup(job.queue) + job.processing;
        problem.jobs.iter().fold(*problem.longest_setup, serve)
    };
    match problem.queues() {
        1 => end(&|_| 0),
        _ => end(&|queue| problem.setups[queue]).max(end(&|_| 0) + problem.longest_setup),
    }
}

fn origin<N: Whole>(problem: &Problem<N>) -> N {
    problem.jobs[0].release.minus(problem.longest_setup).max(N::zero())
}
