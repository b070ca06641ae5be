//! Which of the user's limits hold the ratio down.
//!
//! Reaching a limit proves little, as many numbers of a worst case do not matter. So each limit
//! that the winner comes near is raised on trial, to see whether a short search then does better.

use std::fmt;

use pollhunt_sim::Policy;
use rand::SeedableRng;

use crate::anneal::{Annealer, Episode};
use crate::candidate::{Candidate, Scored};
use crate::climb::Climb;
use crate::evaluator::Evaluator;
use crate::problem::Problem;
use crate::random::Random;
use crate::simplify::drop_padding;
use crate::space::{LONGEST, Space};
use crate::work::{Tier, USUAL};

/// A smaller share of the ratio is not worth a longer search.
const LEAST_GAIN: f64 = 1e-5;
const EFFORT: u64 = 4_000 * USUAL;

/// A setting of [`Options`](crate::Options) that bounds the instances searched. It displays as its
/// key in a config.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// `max_batches`, or the length that the search allows itself without it.
    MaxBatches,
    /// `max_count`.
    MaxCount,
    /// `max_scale`.
    MaxScale,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MaxBatches => "max_batches",
            Self::MaxCount => "max_count",
            Self::MaxScale => "max_scale",
        })
    }
}

impl Limit {
    /// The space with this limit doubled, if `winner` uses a good part of it.
    fn raised<P>(self, problem: &Problem<P>, winner: &Scored) -> Option<Space> {
        let (space, candidate) = (&problem.space, &winner.candidate);
        let mut raised = space.clone();
        let is_near = match self {
            Self::MaxBatches => {
                raised.allow_batches((2 * space.max_batches).max(space.max_batches + 6));
                raised.most_decisions *= 2;
                raised.most_lookups *= 2;
                2 * candidate.length() >= space.max_batches
                    || winner.tier.most_work() >= space.most_decisions
            }
            Self::MaxCount => {
                raised.max_count = (2 * space.max_count).min(pollhunt_sim::limits::COUNT);
                2 * candidate.largest_count() >= space.max_count
            }
            Self::MaxScale => {
                let raise = |bound: &pollhunt_sim::Bound, most: &mut i64, used: i64| {
                    let is_near = bound.finite().is_none() && used >= *most / 4;
                    *most = if bound.finite().is_none() { (2 * *most).min(LONGEST) } else { *most };
                    is_near
                };
                let largest = space.largest_size(candidate);
                let omega = if space.has_weights() {
                    &problem.class.omega
                } else {
                    &pollhunt_sim::Bound::one()
                };
                raise(&problem.class.gamma, &mut raised.max_size, largest)
                    | raise(&problem.class.theta, &mut raised.max_setup, candidate.setup)
                    | raise(omega, &mut raised.max_weight, candidate.extreme_weights().1)
            }
        };
        is_near.then_some(raised)
    }
}

/// The limits whose raising would raise the ratio of `winner`.
pub(crate) fn limits_on<P: Policy>(problem: &Problem<P>, winner: &Scored) -> Vec<Limit> {
    let all = [Limit::MaxBatches, Limit::MaxCount, Limit::MaxScale];
    let near: Vec<_> =
        all.into_iter().filter_map(|limit| Some((limit, limit.raised(problem, winner)?))).collect();
    if near.is_empty() {
        return Vec::new();
    }
    // What more search gains within the limits is not their fault.
    let settled = best_in(problem, &problem.space, winner.clone());
    let binds = |(_, space): &(Limit, Space)| {
        let found = best_in(problem, space, settled.clone());
        found.score > settled.score * (1.0 + LEAST_GAIN) && !is_allowed(problem, found.candidate)
    };
    near.into_iter().filter(binds).map(|(limit, _)| limit).collect()
}

fn is_allowed<P: Policy>(problem: &Problem<P>, mut candidate: Candidate) -> bool {
    problem.space.holds(&candidate)
        && problem.evaluator(1, u64::MAX).score_as_ordered(&mut candidate).is_some()
}

/// The best of a few steps of growth and a short annealing.
fn best_in<P: Policy>(problem: &Problem<P>, space: &Space, start: Scored) -> Scored {
    let server = problem.policy.server();
    let mut annealer =
        Annealer::new(Evaluator::new(space, &problem.baseline, server, u64::MAX, u64::MAX));
    let random = &mut Random(SeedableRng::seed_from_u64(problem.options.seed));
    let mut climb = Climb::new(start, Tier::TOP, EFFORT);
    climb.step(&mut annealer, 0.0, random);
    let mut best = climb.scored;
    for hottest in [1e-4, 3e-3] {
        let episode = Episode::refining(&best, space, EFFORT, hottest);
        annealer.improve(&mut best, Episode { tier: Tier(episode.tier.0 + 1), ..episode }, random);
    }
    drop_padding(&mut annealer.evaluator, &mut best);
    best
}
