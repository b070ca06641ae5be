//! The bisection for the highest ratio that one arena can force.

use pollhunt_sim::{Class, Error};

use super::arena::Arena;
use super::meter::{PositionMeter, Spent};
use super::minimax::force;
use crate::Strategy;
use crate::plan::Plan;
use crate::verify::{Fault, forced_ratio};

/// A plan is passed over if it has more nodes, or takes more steps to verify.
const PLAN_NODES: usize = 3_000;
const PLAN_WORK: usize = 60_000;
/// The relative error allowed to the search's floating-point costs.
const ROUNDING: f64 = 1e-12;

pub(super) struct Contest<'a> {
    pub class: &'a Class,
    pub arena: Arena,
    pub ceiling: f64,
    /// The least target that was searched in vain.
    pub failed: Option<f64>,
    pub is_settled: bool,
}

impl Contest<'_> {
    /// Some strategy, whatever the limits say. Any one job forces a ratio of 1.
    pub fn opening(&self) -> Result<Strategy, Error> {
        let mut meter = PositionMeter { positions: 1_000, halt: &|| false };
        let target = 1.0 - ROUNDING;
        let plan = force(&Arena { depth: 1, ..self.arena.clone() }, target, &mut meter);
        let strategy = plan.ok().flatten().map(|plan| self.certify(plan, target)).transpose()?;
        strategy.flatten().ok_or_else(|| bug("there is no opening"))
    }

    /// The best strategy above `to_beat` that `meter` pays for.
    pub fn improve(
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
