//! The relaxation: a path through time may serve a job any number of times, and earns the job's
//! price each time. For any prices, its least cost plus all the prices is a lower bound.
//!
//! Times are rounded down to the grid. Costs and prices are whole numbers of `1 / PARTS` of its
//! pitch, so nothing is lost to rounding in the wrong direction.

use super::meter::WorkMeter;
use super::problem::Problem;

pub(super) const PARTS: i64 = 256;
/// With at most 2^23 times, sums of prices and costs stay below 2^55.
const NO_PATH: i64 = 1 << 61;

/// A job on the grid. Columns are sorted by queue, then size, then release.
struct Column {
    job: usize,
    queue: usize,
    release: usize,
    size: usize,
    /// Its place in `Queue::by_release`.
    rank: usize,
}

struct Queue {
    columns: std::ops::Range<usize>,
    by_release: Vec<usize>,
    /// For each time, how many of its jobs were surely released by then.
    released: Vec<u16>,
}

pub(super) struct Table {
    pitch: i64,
    /// The grid's setup time.
    setup: usize,
    columns: Vec<Column>,
    /// By job.
    column_of: Vec<usize>,
    queues: Vec<Queue>,
    /// No schedule ends before this.
    soonest_end: usize,
    /// The rows. No price is above this time, so the best that a path can do later is to stop.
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
        let mut order = problem.by_size();
        order.sort_by_key(|job| jobs[*job].queue);
        let mut column_of = vec![0; jobs.len()];
        let mut columns = Vec::new();
        for (column, job) in order.into_iter().enumerate() {
            column_of[job] = column;
            let (queue, release, size) = (jobs[job].queue, jobs[job].release, jobs[job].processing);
            let rank = jobs[..job].iter().filter(|other| other.queue == queue).count();
            columns.push(Column {
                job,
                queue,
                release: on_grid(release),
                size: on_grid(size),
                rank,
            });
        }
        // Rounding can make a job look released up to two grid times before it is.
        let mut all_times = jobs.iter().flat_map(|job| [job.release, job.processing]);
        let is_exact = all_times.all(|time| time % pitch == 0) && problem.setup % pitch == 0;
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
            Queue { columns: first..first + by_release.len(), by_release, released }
        };
        let queues = (0..problem.queues).map(queue).collect();
        let setup = on_grid(*problem.setup);
        let soonest_end = (jobs.iter())
            .fold(setup, |end, job| end.max(on_grid(job.release)) + on_grid(job.processing));
        let (prices, onward) = (vec![0; jobs.len()], vec![0; times * jobs.len()]);
        let surcharges = vec![0; onward.len()];
        Self {
            pitch,
            setup,
            columns,
            column_of,
            queues,
            soonest_end,
            times,
            prices,
            onward,
            surcharges,
        }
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
        (parts.max(0).saturating_mul(self.pitch).min(i64::MAX - PARTS) + PARTS - 1) / PARTS
    }

    #[inline]
    fn onward(&self, time: usize, column: usize) -> i64 {
        self.onward.get(time * self.columns.len() + column).copied().unwrap_or(0)
    }

    /// When the job of `column` completes if the server is ready at `time`, and the least cost of
    /// a path that goes on with it.
    #[inline]
    fn through(&self, column: usize, time: usize) -> (usize, i64) {
        let Column { job, release, size, .. } = self.columns[column];
        let end = time.max(release) + size;
        (end, self.onward(end, column) + end as i64 * PARTS - self.prices[job])
    }

    /// Fills the table for `prices`. Gives `false`, and leaves it unusable, if cut short.
    pub fn fill(&mut self, prices: &[i64], meter: &mut WorkMeter) -> bool {
        let highest = self.times as i64 * PARTS;
        self.prices = prices.iter().map(|price| highest.min(*price).max(0)).collect();
        let width = self.columns.len();
        let (mut through, mut unseen) = (vec![0; width], vec![0; width + 1]);
        // By time: the best queue to begin in then, its cost, and the cost of the second best.
        let mut entries = vec![(0, NO_PATH, NO_PATH); self.times];
        for time in (0..self.times).rev() {
            for (number, queue) in self.queues.iter().enumerate() {
                let mut least = NO_PATH;
                for column in queue.columns.clone() {
                    through[column] = self.through(column, time).1;
                    least = least.min(through[column]);
                }
                let (best_queue, best, second) = entries[time];
                entries[time] = if least < best {
                    (number, least, best)
                } else {
                    (best_queue, best, second.min(least))
                };
            }
            let stop = if time >= self.soonest_end { 0 } else { NO_PATH };
            let later = entries.get(time + self.setup);
            let (best_queue, best, second) = later.copied().unwrap_or((0, NO_PATH, NO_PATH));
            let row = &mut self.onward[time * width..][..width];
            for (number, queue) in self.queues.iter().enumerate() {
                // Within a queue, the next job is larger, or was released after this one began.
                let mut least = NO_PATH;
                unseen[queue.by_release.len()] = least;
                for (cost, column) in unseen.iter_mut().zip(&queue.by_release).rev() {
                    least = least.min(through[*column]);
                    *cost = least;
                }
                let mut larger = stop.min(if number == best_queue { second } else { best });
                for column in queue.columns.clone().rev() {
                    let Column { size, rank, .. } = self.columns[column];
                    let seen = usize::from(queue.released[time.saturating_sub(size)]);
                    row[column] = larger.min(unseen[seen.max(rank + 1)]);
                    larger = larger.min(through[column]);
                }
            }
            if !meter.spend(4 + width) {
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
            self.prices.iter().map(|price| self.times as i64 * PARTS - price).collect();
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
                let largest = self.columns[queue.columns.end - 1].size;
                let seen = usize::from(queue.released[time.saturating_sub(largest)]);
                let mut smaller = -NO_PATH;
                for column in queue.columns.clone() {
                    let Column { job, rank, .. } = self.columns[column];
                    let here = if rank < seen { smaller } else { dearest[number] };
                    for (before, ready) in [(here, time), (elsewhere, time + self.setup)] {
                        let loss = self.through(column, ready).1 - before;
                        least[job] = least[job].min(loss.max(0));
                    }
                    smaller = smaller.max(onward(column));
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
        let first = all.clone().map(|column| (self.through(column, self.setup), column));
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
            step = all.clone().find_map(|next| {
                let stays = self.columns[next].queue == queue;
                let allowed = !stays || next > column || self.columns[next].rank >= seen;
                let through = self.through(next, if stays { time } else { time + self.setup });
                (allowed && through.1 == onward).then_some((through, next))
            });
        }
        bound
    }
}
