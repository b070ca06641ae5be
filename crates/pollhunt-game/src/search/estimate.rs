//! Fast costs of a position. They steer the search; the verifier computes the ratio reported.

use pollhunt_sim::Benchmark;

use super::arena::{Arena, MAX_BATCHES};
use super::position::{Jobs, Position};

/// An order of whole batches, and its cost.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub cost: f64,
    pub batches: [usize; MAX_BATCHES],
}

/// A lower bound on the policy's cost: shortest job first, plus setups by longest queue first.
pub(super) fn online_floor(position: &Position, setup: i64) -> f64 {
    let batches = position.batches();
    let mut lengths = [0; MAX_BATCHES];
    let mut cost = position.paid;
    for (index, jobs) in batches.iter().enumerate().filter(|(_, jobs)| jobs.waiting > 0) {
        cost += run_cost(position.now as f64, jobs.size as f64, jobs.waiting as f64);
        for other in &batches[..index] {
            cost += jobs.waiting as f64 * other.waiting as f64 * jobs.size.min(other.size) as f64;
        }
        if jobs.queue != position.at {
            lengths[jobs.queue - 1] += jobs.waiting;
        }
    }
    // Of any two queues, the shorter waits for the other's setup.
    let mut setups = 0;
    for (index, length) in lengths[..position.used].iter().enumerate() {
        setups += length + lengths[..index].iter().map(|other| other.min(length)).sum::<i64>();
    }
    cost + setups as f64 * setup as f64
}

/// Whether the policy could finish for less than `cost` if nothing more arrived.
pub(super) fn can_finish_below(position: &Position, setup: i64, cost: f64) -> bool {
    let waiting = position.batches().iter().filter(|jobs| jobs.waiting > 0);
    let batches: Vec<_> = waiting.map(|jobs| Jobs { count: jobs.waiting, ..*jobs }).collect();
    best_order(&batches, setup, position.now, position.at, cost - position.paid).is_some()
}

/// The benchmark's cost, if it is positive and below `cutoff`.
pub(super) fn offline(position: &Position, arena: &Arena, cutoff: f64) -> Option<Order> {
    let order = match arena.benchmark {
        Benchmark::Opt => best_order(position.batches(), arena.told.setup, 0, 0, cutoff)?,
        Benchmark::Srpt => Order { cost: srpt(position.batches()), batches: Default::default() },
    };
    (0.0 < order.cost && order.cost < cutoff).then_some(order)
}

fn run_cost(start: f64, size: f64, count: f64) -> f64 {
    count * (start + size * (count + 1.0) / 2.0)
}

fn best_order(batches: &[Jobs], setup: i64, start: i64, at: usize, cutoff: f64) -> Option<Order> {
    let best = Order { cost: cutoff, batches: Default::default() };
    let mut orders = Orders { batches, setup: setup as f64, prefix: best.batches, best };
    orders.extend(0, start as f64, at, 0.0);
    (orders.best.cost < cutoff).then_some(orders.best)
}

/// Branch and bound over the orders of a few batches.
struct Orders<'a> {
    batches: &'a [Jobs],
    setup: f64,
    prefix: [usize; MAX_BATCHES],
    best: Order,
}

impl Orders<'_> {
    fn extend(&mut self, placed: u32, clock: f64, at: usize, cost: f64) {
        let (batches, setup) = (self.batches, self.setup);
        let open = || batches.iter().enumerate().filter(|(index, _)| placed & (1 << index) == 0);
        let start = |jobs: &Jobs| {
            (clock + if jobs.queue == at { 0.0 } else { setup }).max(jobs.release as f64)
        };
        let if_next = |jobs: &Jobs| run_cost(start(jobs), jobs.size as f64, jobs.count as f64);
        if cost + open().map(|(_, jobs)| if_next(jobs)).sum::<f64>() >= self.best.cost {
            return;
        }
        let length = placed.count_ones() as usize;
        if length == batches.len() {
            self.best = Order { cost, batches: self.prefix };
        }
        for (index, jobs) in open() {
            self.prefix[length] = index;
            let end = start(jobs) + jobs.size as f64 * jobs.count as f64;
            self.extend(placed | (1 << index), end, jobs.queue, cost + if_next(jobs));
        }
    }
}

/// The batches must be in order of release.
fn srpt(batches: &[Jobs]) -> f64 {
    // Remaining size and count, the smallest last. A release splits off at most one job.
    let mut present = [(0.0, 0.0); 2 * MAX_BATCHES];
    let (mut length, mut cost) = (0, 0.0);
    for (index, jobs) in batches.iter().enumerate() {
        present[length] = (jobs.size as f64, jobs.count as f64);
        length += 1;
        present[..length].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut clock = jobs.release as f64;
        let next = batches.get(index + 1).map_or(f64::INFINITY, |next| next.release as f64);
        while length > 0 {
            length -= 1;
            let (size, count) = present[length];
            let done = if size == 0.0 { count } else { ((next - clock) / size).floor().min(count) };
            cost += run_cost(clock, size, done);
            clock += size * done;
            if done < count {
                for part in [(size, count - done - 1.0), (size - (next - clock), 1.0)] {
                    present[length] = part;
                    length += usize::from(part.1 > 0.0);
                }
                break;
            }
        }
    }
    cost
}
