//! The relaxation: a path through time may serve a job any number of times, and earns the job's
//! price each time. For any prices, its least cost plus all the prices is a lower bound.
//!
//! Times are rounded down to the grid, and large weights to multiples of a *grain*. Costs and
//! prices are whole numbers of `1 / PARTS` of the pitch times the grain, so nothing is lost to
//! rounding in the wrong direction.

use std::ops::Range;

use super::meter::WorkMeter;
use super::pace::ByPace;
use super::problem::Problem;

const PARTS: i64 = 256;
/// With each weight times the square of the number of times within this, sums of prices and costs
/// stay below 2^55.
const MOST_LOAD: i64 = 1 << 46;
const NO_PATH: i64 = 1 << 61;

/// A job on the grid. Columns are sorted by queue, then pace, then weight, then release.
struct Column {
    job: usize,
    queue: usize,
    release: usize,
    size: usize,
    /// The parts that it costs for each time of the grid.
    rate: i64,
    /// Whether it may follow a later column at any time. See [`Tie`].
    is_tied: bool,
    /// Its place in `Queue::by_release`.
    rank: usize,
}

/// Neighbours of equal pace gain nothing by a swap, so unless they are alike either may go first.
struct Tie {
    column: usize,
    /// The earlier columns that may follow it.
    lighter: Range<usize>,
}

struct Queue {
    columns: Range<usize>,
    setup: usize,
    largest_size: usize,
    by_release: Vec<usize>,
    /// For each time, how many of its jobs were surely released by then.
    released: Vec<u16>,
}

pub(super) struct Table {
    pitch: i64,
    /// The cost that `PARTS` parts stand for.
    unit: i64,
    columns: Vec<Column>,
    /// In order of their columns.
    ties: Vec<Tie>,
    /// By job.
    column_of: Vec<usize>,
    queues: Vec<Queue>,
    /// No schedule ends before this.
    soonest_end: usize,
    /// The rows. No price is above its job's cost at this time, so the best that a path can do later is to stop.
    times: usize,
    /// By job.
    prices: Vec<i64>,
    /// By time and column: the least cost of the rest of a path, once that job has completed then.
    onward: Vec<i64>,
    /// By time and job: the least that a path from then on loses at the step that serves the job.
    surcharges: Vec<i64>,
}

impl Table {
    /// The `horizon` must leave room for every job and, with several queues, one more setup.
    pub fn new(problem: &Problem<i64>, pitch: i64, horizon: i64) -> Self {
        let on_grid = |time: i64| (time / pitch) as usize;
        let (jobs, times) = (problem.jobs, on_grid(horizon) + 1);
        let heaviest = jobs.iter().map(|job| job.weight).fold(1, i64::max);
        let grain = (heaviest - 1) / (MOST_LOAD / (times as i64).pow(2)) + 1;
        let mut order = problem.by_pace();
        order.sort_by_key(|job| jobs[*job].queue);
        let mut column_of = vec![0; jobs.len()];
        let (mut columns, mut ties) = (Vec::<Column>::new(), Vec::new());
        let pace = |job: &usize| (jobs[*job].queue, ByPace(&jobs[*job]));
        for same_pace in order.chunk_by(|a, b| pace(a) == pace(b)) {
            let first = columns.len();
            for alike in same_pace.chunk_by(|a, b| jobs[*a].weight == jobs[*b].weight) {
                let lighter = first..columns.len();
                for &job in alike {
                    let (column, own) = (columns.len(), &jobs[job]);
                    column_of[job] = column;
                    if !lighter.is_empty() {
                        ties.push(Tie { column, lighter: lighter.clone() });
                    }
                    columns.push(Column {
                        job,
                        queue: own.queue,
                        release: on_grid(own.release),
                        size: on_grid(own.processing),
                        rate: own.weight / grain * PARTS,
                        is_tied: alike.last() != same_pace.last(),
                        rank: jobs[..job].iter().filter(|other| other.queue == own.queue).count(),
                    });
                }
            }
        }
        // Rounding can make a job look released up to two grid times before it is.
        let all_times = jobs.iter().flat_map(|job| [&job.release, &job.processing]);
        let is_exact = all_times.chain(problem.setups).all(|time| time % pitch == 0);
        let doubt = if is_exact { 0 } else { 2 };
        let queue = |queue: usize| {
            let own = (0..jobs.len()).filter(|job| jobs[*job].queue == queue);
            let by_release: Vec<usize> = own.map(|job| column_of[job]).collect();
            let first = columns.partition_point(|column| column.queue < queue);
            let released = (0..times)
                .map(|time| {
                    by_release.partition_point(|at| columns[*at].release + doubt <= time) as u16
                })
                .collect();
            let largest_size = by_release.iter().map(|at| columns[*at].size).fold(0, usize::max);
            let (columns, setup) =
                (first..first + by_release.len(), on_grid(problem.setups[queue]));
            Queue { columns, setup, largest_size, by_release, released }
        };
        let queues = (0..problem.queues()).map(queue).collect();
        let setup = on_grid(*problem.shortest_setup);
        let soonest_end = (jobs.iter())
            .fold(setup, |end, job| end.max(on_grid(job.release)) + on_grid(job.processing));
        let (prices, onward) = (vec![0; jobs.len()], vec![0; times * jobs.len()]);
        let surcharges = vec![0; onward.len()];
        Self {
            pitch,
            unit: pitch * grain,
            columns,
            ties,
            column_of,
            queues,
            soonest_end,
            times,
            prices,
            onward,
            surcharges,
        }
    }

    pub fn parts_per_tick(&self) -> f64 {
        PARTS as f64 / self.unit as f64
    }

    pub fn price(&self, job: usize) -> i64 {
        self.prices[job]
    }

    /// A bound in ticks on the cost of the jobs that follow, if `job` completes at `time` and
    /// their prices sum to `prices`.
    #[inline]
    pub fn bound_after(&self, job: usize, time: i64, prices: i64) -> i64 {
        let time = if self.pitch == 1 { time } else { time / self.pitch } as usize;
        self.in_ticks(self.onward(time, self.column_of[job]) + prices)
    }

    /// What may be added to the prices of jobs that are still unserved at `time`, by job.
    #[inline]
    pub fn surcharges(&self, time: i64) -> &[i64] {
        let row = (self.times - 1).min((time / self.pitch) as usize);
        &self.surcharges[row * self.columns.len()..][..self.columns.len()]
    }

    /// Rounds up, as costs are whole ticks. Saturating only weakens the bound.
    #[inline]
    pub fn in_ticks(&self, parts: i64) -> i64 {
        (parts.max(0).saturating_mul(self.unit).min(i64::MAX - PARTS) + PARTS - 1) / PARTS
    }

    #[inline]
    fn onward(&self, time: usize, column: usize) -> i64 {
        self.onward.get(time * self.columns.len() + column).copied().unwrap_or(0)
    }

    /// When the job of `column` completes if the server is ready at `time`, and the least cost of
    /// a path that goes on with it.
    #[inline]
    fn through(&self, column: usize, time: usize) -> (usize, i64) {
        let Column { job, release, size, rate, .. } = self.columns[column];
        let end = time.max(release) + size;
        (end, self.onward(end, column) + end as i64 * rate - self.prices[job])
    }

    fn highest_price(&self, job: usize) -> i64 {
        self.times as i64 * self.columns[self.column_of[job]].rate
    }

    /// Fills the table for `prices`. Gives `false`, and leaves it unusable, if cut short.
    pub fn fill(&mut self, prices: &[i64], meter: &mut WorkMeter) -> bool {
        let capped = |(job, price): (usize, &i64)| self.highest_price(job).min(*price).max(0);
        self.prices = prices.iter().enumerate().map(capped).collect();
        let width = self.columns.len();
        let (mut through, mut unseen) = (vec![0; width], vec![0; width + 1]);
        // By time: the best queue to set up for then, its cost, and the cost of the second best.
        let mut entries = vec![(0, NO_PATH, NO_PATH); self.times];
        for time in (0..self.times).rev() {
            for (number, queue) in self.queues.iter().enumerate() {
                let mut least = NO_PATH;
                for column in queue.columns.clone() {
                    through[column] = self.through(column, time).1;
                    least = least.min(through[column]);
                }
                let Some(leave) = time.checked_sub(queue.setup) else { continue };
                let (best_queue, best, second) = entries[leave];
                entries[leave] = if least < best {
                    (number, least, best)
                } else {
                    (best_queue, best, second.min(least))
                };
            }
            let stop = if time >= self.soonest_end { 0 } else { NO_PATH };
            let (best_queue, best, second) = entries[time];
            let row = &mut self.onward[time * width..][..width];
            for (number, queue) in self.queues.iter().enumerate() {
                // Within a queue, the next job is slower, or was released after this one began.
                let mut least = NO_PATH;
                unseen[queue.by_release.len()] = least;
                for (cost, column) in unseen.iter_mut().zip(&queue.by_release).rev() {
                    least = least.min(through[*column]);
                    *cost = least;
                }
                let mut slower = stop.min(if number == best_queue { second } else { best });
                for column in queue.columns.clone().rev() {
                    let Column { size, rank, .. } = self.columns[column];
                    let seen = usize::from(queue.released[time.saturating_sub(size)]);
                    row[column] = slower.min(unseen[seen.max(rank + 1)]);
                    slower = slower.min(through[column]);
                }
            }
            let (mut covered, mut least) = (0..0, NO_PATH);
            for Tie { column, lighter } in &self.ties {
                if covered.start != lighter.start {
                    (covered, least) = (lighter.start..lighter.start, NO_PATH);
                }
                least = through[covered.end..lighter.end].iter().copied().fold(least, i64::min);
                covered.end = lighter.end;
                row[*column] = row[*column].min(least);
            }
            if !meter.spend(4 + width + self.ties.len()) {
                return false;
            }
        }
        true
    }

    /// A path costs its first entry in `onward`, plus what each step loses against the best step.
    /// Every unserved job needs a step of its own, so the least such losses add up.
    pub fn fill_surcharges(&mut self, meter: &mut WorkMeter) {
        let width = self.columns.len();
        let mut least: Vec<i64> =
            (0..width).map(|job| self.highest_price(job) - self.prices[job]).collect();
        let mut dearest = vec![-NO_PATH; self.queues.len()];
        for time in (0..self.times).rev() {
            let onward = |column: usize| {
                let Column { release, size, .. } = self.columns[column];
                if release + size <= time { self.onward[time * width + column] } else { -NO_PATH }
            };
            for (cost, queue) in dearest.iter_mut().zip(&self.queues) {
                *cost = queue.columns.clone().map(onward).fold(-NO_PATH, i64::max);
            }
            for (number, queue) in self.queues.iter().enumerate() {
                let others = dearest[..number].iter().chain(&dearest[number + 1..]);
                let elsewhere = others.copied().fold(-NO_PATH, i64::max);
                let seen = usize::from(queue.released[time.saturating_sub(queue.largest_size)]);
                let mut faster = -NO_PATH;
                for column in queue.columns.clone() {
                    let Column { job, rank, is_tied, .. } = self.columns[column];
                    let here = if rank < seen && !is_tied { faster } else { dearest[number] };
                    for (before, ready) in [(here, time), (elsewhere, time + queue.setup)] {
                        let loss = self.through(column, ready).1 - before;
                        least[job] = least[job].min(loss.max(0));
                    }
                    faster = faster.max(onward(column));
                }
            }
            self.surcharges[time * width..][..width].copy_from_slice(&least);
            if !meter.spend(4 * width + self.queues.len().pow(2) / 4) {
                return;
            }
        }
    }

    /// The bound in parts. Calls `visit` with each job on a cheapest path.
    pub fn cheapest_path(&self, mut visit: impl FnMut(usize)) -> i64 {
        let all = 0..self.columns.len();
        let setup = |column: usize| self.queues[self.columns[column].queue].setup;
        let first = all.clone().map(|column| (self.through(column, setup(column)), column));
        let mut step = first.min_by_key(|((_, cost), _)| *cost);
        let bound = step.map_or(0, |((_, cost), _)| cost) + self.prices.iter().sum::<i64>();
        while let Some(((time, _), column)) = step {
            let Column { job, queue, size, rank, .. } = self.columns[column];
            visit(job);
            if time >= self.times {
                break;
            }
            let seen = usize::from(self.queues[queue].released[time - size]).max(rank + 1);
            let onward = self.onward[time * self.columns.len() + column];
            let tie = self.ties.iter().find(|tie| tie.column == column);
            step = all.clone().find_map(|next| {
                let stays = self.columns[next].queue == queue;
                let allowed = !stays
                    || next > column
                    || self.columns[next].rank >= seen
                    || tie.is_some_and(|tie| tie.lighter.contains(&next));
                let through = self.through(next, if stays { time } else { time + setup(next) });
                (allowed && through.1 == onward).then_some((through, next))
            });
        }
        bound
    }
}
