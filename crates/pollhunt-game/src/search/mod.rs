//! Plays ever larger games, and keeps the best strategy.

mod arena;
mod estimate;
mod meter;
mod minimax;
mod nodes;
mod position;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use pollhunt_sim::{Benchmark, Class, Error};
use rayon::prelude::*;

use crate::Strategy;
use crate::plan::Plan;
use crate::verify::{Fault, forced_ratio};
use arena::{Arena, arenas, capped};
use meter::{PositionMeter, Spent};
use minimax::force;

/// The positions that one arena may cost in the first round. Each round triples it.
const FIRST_POSITIONS: u64 = 100_000;
/// Keeps the tripled number within its type.
const LAST_ROUND: u32 = 20;
/// Arenas played side by side from the same best ratio. A constant, so that the result does not
/// depend on the number of threads.
const SIDE_BY_SIDE: usize = 16;
/// A plan is passed over if it has more nodes, or takes more steps to verify.
const PLAN_NODES: usize = 3_000;
const PLAN_WORK: usize = 60_000;
/// The relative error allowed to the search's floating-point costs.
const ROUNDING: f64 = 1e-12;

/// When [`play`] returns. By default, only once it has nothing left to try.
#[derive(Debug, Clone, Default)]
pub struct Limits {
    /// The longest that it may take.
    pub time: Option<Duration>,
    /// The most refinement steps. Each admits deeper and wider games, and gives them more work.
    pub rounds: Option<u32>,
    /// Set it to end the search.
    pub stop: Arc<AtomicBool>,
}

/// Searches for the strategy that forces the highest ratio on every deterministic policy.
///
/// It runs on the current rayon pool and always has a verified strategy to return. `on_better`
/// sees the first and each improvement. It returns early at a ratio that cannot be beaten. Unless
/// time or the stop flag ends it, the result is the same on any number of threads.
pub fn play(
    class: &Class,
    benchmark: Benchmark,
    limits: &Limits,
    mut on_better: impl FnMut(&Strategy),
) -> Result<Strategy, Error> {
    class.validate()?;
    let deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
    let mut meter = PositionMeter { positions: FIRST_POSITIONS, deadline, stop: &limits.stop };
    let ceiling = ceiling(class);
    let mut open: Vec<Contest> = arenas(class, benchmark)
        .into_iter()
        .map(|arena| Contest { class, arena, failed: None, ceiling, is_settled: false })
        .collect();
    let mut best = open[0].opening()?;
    on_better(&best);
    for round in 0..limits.rounds.unwrap_or(u32::MAX).min(LAST_ROUND) {
        let admitted = open.partition_point(|contest| contest.arena.round <= round);
        for contests in open[..admitted].chunks_mut(SIDE_BY_SIDE) {
            let to_beat = best.lower_bound.to_f64();
            if meter.is_interrupted() {
                return Ok(best);
            }
            let found: Vec<_> = contests
                .par_iter_mut()
                .with_max_len(1)
                .map(|contest| contest.improve(to_beat, meter))
                .collect::<Result<_, _>>()?;
            for strategy in found.into_iter().flatten() {
                if strategy.lower_bound > best.lower_bound {
                    best = strategy;
                    on_better(&best);
                }
            }
        }
        open.retain(|contest| !contest.is_settled);
        meter.positions *= 3;
    }
    Ok(best)
}

/// The better proved ratio of `shifted-spt` and `fcfs`, which no strategy can beat.
fn ceiling(class: &Class) -> f64 {
    let (gamma, theta) = (capped(&class.gamma).to_f64(), capped(&class.theta).to_f64());
    (1.0 + theta).max(2.0).min(gamma + theta)
}

/// The bisection for the highest ratio that one arena can force.
struct Contest<'a> {
    class: &'a Class,
    arena: Arena,
    ceiling: f64,
    /// The least target that was searched in vain.
    failed: Option<f64>,
    is_settled: bool,
}

impl Contest<'_> {
    /// Some strategy, whatever the limits say. Any one job forces a ratio of 1.
    fn opening(&self) -> Result<Strategy, Error> {
        let mut meter =
            PositionMeter { positions: 1_000, deadline: None, stop: &AtomicBool::new(false) };
        let target = 1.0 - ROUNDING;
        let plan = force(&Arena { depth: 1, ..self.arena.clone() }, target, &mut meter);
        let strategy = plan.ok().flatten().map(|plan| self.certify(plan, target)).transpose()?;
        strategy.flatten().ok_or_else(|| bug("there is no opening"))
    }

    /// The best strategy above `to_beat` that `meter` pays for.
    fn improve(
        &mut self,
        to_beat: f64,
        mut meter: PositionMeter,
    ) -> Result<Option<Strategy>, Error> {
        let precision = self.arena.precision();
        let (mut best, mut low) = (None, to_beat);
        // Most arenas gain nothing, which one search just above the record shows.
        let mut step = precision;
        while low + precision < self.failed.unwrap_or(self.ceiling) {
            if meter.is_interrupted() {
                return Ok(best);
            }
            let high = self.failed.unwrap_or(self.ceiling);
            let aim = match self.failed {
                Some(_) => low + step.min((high - low) / 2.0).max(precision),
                None => high.min(low + step),
            };
            // A huge ratio needs a step that floating point can see.
            let target = (aim * (1.0 - ROUNDING)).max(low * (1.0 + 4.0 * ROUNDING));
            let strategy = match force(&self.arena, target, &mut meter) {
                Ok(Some(plan)) => self.certify(plan, target)?,
                Ok(None) => None,
                Err(Spent) => return Ok(best),
            };
            match strategy {
                Some(strategy) => {
                    low = strategy.lower_bound.to_f64().max(target);
                    best = Some(strategy);
                    step = (step * 16.0).max(low - to_beat);
                }
                None if target >= high || aim <= low + precision => break,
                None => self.failed = Some(target),
            }
        }
        self.is_settled = true;
        Ok(best)
    }

    /// Gives `plan` the exact ratio that the verifier finds, unless it is too large to keep.
    fn certify(&self, plan: Plan, target: f64) -> Result<Option<Strategy>, Error> {
        if plan.nodes.len() > PLAN_NODES {
            return Ok(None);
        }
        let (class, benchmark) = (self.class.clone(), self.arena.benchmark);
        match forced_ratio(&class, benchmark, &plan, PLAN_WORK) {
            Ok(forced) if forced.ratio.to_f64() >= target * (1.0 - ROUNDING) => {
                Ok(Some(Strategy::new(class, benchmark, forced.ratio, plan)))
            }
            Ok(forced) => Err(bug(&format!("a plan for {target} forces only {}", forced.ratio))),
            Err(Fault::TooLarge(_)) => Ok(None),
            Err(Fault::Wrong(why)) => Err(bug(&why)),
        }
    }
}

fn bug(why: &str) -> Error {
    Error::Invalid(format!("the game's search and its verifier disagree, which is a bug: {why}"))
}
