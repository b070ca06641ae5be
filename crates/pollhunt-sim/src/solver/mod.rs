//! The offline benchmarks. `docs/solver.md` explains the method.

mod blocks;
mod bounds;
mod effort;
mod greedy;
mod grid;
mod local;
mod meter;
mod pace;
mod preemptive;
mod problem;
mod scale;
mod table;
mod tree;

pub use self::effort::{Effort, Standing};
use self::meter::WorkMeter;
use self::scale::{Scaled, Width};
use crate::error::Error;
use crate::model::{Benchmark, Instance, Run, srpt_cost};
use crate::number::Rational;
use crate::number::Whole;

/// The benchmark's cost, or the best that is known of it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The cost of the best schedule found.
    pub cost: Rational,
    /// No schedule costs less than this.
    pub lower_bound: Rational,
    /// Whether `cost` is proved to be the least.
    pub optimal: bool,
    /// The best schedule found. Empty for `srpt`, which preempts.
    pub runs: Vec<Run>,
}

/// Computes `benchmark` on `instance`. Costs are weighted sums of completion times.
pub fn solve(
    instance: &Instance,
    benchmark: Benchmark,
    effort: &Effort,
) -> Result<Solution, Error> {
    let mut meter = WorkMeter::new(effort);
    instance.validate()?;
    benchmark.check_weights(instance.has_weights())?;
    if benchmark == Benchmark::Srpt {
        let cost = srpt_cost(instance);
        return Ok(Solution { lower_bound: cost.clone(), cost, optimal: true, runs: Vec::new() });
    }
    Ok(match Width::of(instance)? {
        Width::Word(scaled) => optimum(&scaled, effort, &mut meter),
        Width::DoubleWord(scaled) => optimum(&scaled, effort, &mut meter),
        Width::Long(scaled) => optimum(&scaled, effort, &mut meter),
    })
}

fn optimum<N: Whole>(scaled: &Scaled<N>, effort: &Effort, meter: &mut WorkMeter) -> Solution {
    // Writing the answer in fractions takes about as long as reading the instance did.
    meter.reserve_as_much_again();
    let problem = scaled.problem();
    let mut best = greedy::first_schedule(&problem, meter);
    if let Some(order) = effort.first_order.as_ref().and_then(|order| scaled.adopt(order)) {
        best.offer(&problem, order);
    }
    let tell = |cost: &N, bound: &N| {
        let (cost, lower_bound) = (scaled.cost(cost.clone()), scaled.cost(bound.clone()));
        effort.watch.progress(Standing { cost, lower_bound });
    };
    best.watch = effort.watch.tell.map(|_| &tell as _);
    blocks::search(&problem, &mut best, meter);
    scaled.solution(&best)
}
