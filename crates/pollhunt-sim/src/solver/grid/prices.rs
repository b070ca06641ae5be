//! Finds prices that make the table's bound high, by a deflected subgradient method.
//!
//! Floats only steer the prices. Each bound is computed exactly, from prices rounded to integers.

use crate::solver::meter::WorkMeter;
use crate::solver::problem::{Best, Problem, State};
use crate::solver::table::Table;

const FIRST_STRIDE: f64 = 0.4;
/// The prices have converged once the stride is below this.
const LAST_STRIDE: f64 = 1e-3;
/// The stride shrinks after this many steps with no better bound.
const PATIENCE: usize = 6;

pub(super) struct Ascent {
    prices: Vec<f64>,
    direction: Vec<f64>,
    best_prices: Vec<i64>,
    best_bound: i64,
    /// The share of the gap that one step aims to close.
    stride: f64,
    failures: usize,
    parts_per_tick: f64,
}

impl Ascent {
    /// Starts with each job priced at about what it adds to the cost of `order`.
    pub fn new(problem: &Problem<i64>, order: &[(usize, u64)], table: &Table) -> Self {
        let parts_per_tick = table.parts_per_tick();
        let mut state = State::initial();
        let mut served = Vec::new();
        let mut setups = 0;
        for &(job, _) in order {
            let queue = problem.jobs[job].queue;
            let waits = problem.switched(&state.time, state.at, queue) < problem.jobs[job].release;
            setups += i64::from(queue != state.at) * problem.setups[queue];
            problem.serve(&mut state, (job, 1));
            served.push((job, state.time, waits));
        }
        let share = setups as f64 / order.len() as f64;
        let (mut prices, mut delayed) = (vec![0.0; order.len()], 0.0);
        for (job, end, waits) in served.into_iter().rev() {
            let length = problem.jobs[job].processing as f64 + 0.5 * share;
            let weight = problem.jobs[job].weight as f64;
            prices[job] = (end as f64 * weight + length * delayed) * parts_per_tick;
            delayed = if waits { delayed * 0.7 } else { delayed + weight };
        }
        Self {
            direction: vec![0.0; prices.len()],
            best_prices: whole(&prices),
            prices,
            best_bound: i64::MIN,
            stride: FIRST_STRIDE,
            failures: 0,
            parts_per_tick,
        }
    }

    /// Takes up to `steps`, raises the bound of `best`, and fills `table` for the best prices.
    pub fn climb(
        &mut self,
        table: &mut Table,
        steps: usize,
        best: &mut Best<i64>,
        meter: &mut WorkMeter,
    ) {
        for _ in 0..steps {
            if self.stride < LAST_STRIDE {
                break;
            }
            let prices = whole(&self.prices);
            if !table.fill(&prices, meter) {
                return;
            }
            let mut slope = vec![1.0; prices.len()];
            let bound = table.cheapest_path(|job| slope[job] -= 1.0);
            best.raise_bound(&table.in_ticks(bound));
            if best.is_proved() {
                return;
            }
            if bound > self.best_bound {
                (self.best_prices, self.best_bound, self.failures) = (prices, bound, 0);
                self.stride = (self.stride * 1.1).min(2.0);
            } else {
                self.failures += 1;
                if self.failures.is_multiple_of(PATIENCE) {
                    self.stride *= 0.7;
                }
            }
            let gap = best.cost as f64 * self.parts_per_tick - self.best_bound as f64;
            self.step(&slope, gap);
        }
        if table.fill(&self.best_prices, meter) {
            table.fill_surcharges(meter);
        }
    }

    fn step(&mut self, slope: &[f64], gap: f64) {
        let norm = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
        let keep = norm(slope) / norm(&self.direction).max(1e-9);
        for (direction, slope) in self.direction.iter_mut().zip(slope) {
            *direction = slope + keep * *direction;
        }
        let length = self.stride * gap / norm(&self.direction).powi(2).max(1.0);
        for (price, direction) in self.prices.iter_mut().zip(&self.direction) {
            *price += length * direction;
        }
    }
}

fn whole(prices: &[f64]) -> Vec<i64> {
    prices.iter().map(|price| *price as i64).collect()
}
