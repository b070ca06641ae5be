//! Which of the user's limits hold the ratio down.
//!
//! Reaching a limit proves little, as many numbers of a worst case do not matter. So each limit
//! that the winner comes near is raised on trial, to see whether a short search then does better.

use std::cell::LazyCell;
use std::fmt;

use pollhunt_sim::{Policy, limits};
use rand::SeedableRng;

use crate::anneal::{Annealer, Episode};
use crate::candidate::{Candidate, Scored};
use crate::hunt::Hunt;
use crate::problem::Problem;
use crate::random::Random;
use crate::simplify::drop_padding;
use crate::space::{LONGEST, Space};
use crate::work::{Tier, USUAL};

/// A smaller factor on the ratio is not worth a longer search.
const GAIN: f64 = 1.000_01;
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
    /// The space with this limit doubled, if it is one that the class leaves open.
    fn raised<P>(self, Problem { space, class, .. }: &Problem<P>) -> Space {
        let mut raised = space.clone();
        match self {
            Self::MaxBatches => {
                raised.allow_batches((2 * space.max_batches).max(space.max_batches + 6));
                raised.most_decisions *= 2;
                raised.most_lookups *= 2;
            }
            Self::MaxCount => raised.max_count = (2 * space.max_count).min(limits::COUNT),
            Self::MaxScale => {
                let Space { max_size, max_setup, max_weight, .. } = &mut raised;
                let bounds = [
                    (&class.gamma, max_size),
                    (&class.theta, max_setup),
                    (&class.omega, max_weight),
                ];
                for (_, most) in bounds.into_iter().filter(|(bound, _)| bound.finite().is_none()) {
                    *most = (2 * *most).min(LONGEST);
                }
            }
        }
        raised
    }

    /// Whether `winner` uses a good part of it.
    fn is_near(
        self,
        space: &Space,
        raised: &Space,
        Scored { candidate, tier, .. }: &Scored,
    ) -> bool {
        match self {
            Self::MaxBatches => {
                2 * candidate.jobs.len() >= space.max_batches
                    || tier.most_work() >= space.most_decisions
            }
            Self::MaxCount => 2 * candidate.largest_count() >= space.max_count,
            Self::MaxScale => [
                (candidate.largest_size(), space.max_size, raised.max_size),
                (candidate.setup, space.max_setup, raised.max_setup),
                (candidate.extreme_weights().1, space.max_weight, raised.max_weight),
            ]
            .iter()
            .any(|(used, most, raised)| raised > most && *used >= most / 4),
        }
    }
}

/// The limits whose raising would let the best `candidate` or the longest pattern beat both.
pub(crate) fn limits_on<P: Policy>(
    problem: &Problem<P>,
    candidate: Option<&Scored>,
    hunt: &Hunt,
) -> Vec<Limit> {
    let random = || Random(SeedableRng::seed_from_u64(problem.options.seed));
    let longest = hunt.longest.best().map_or(0.0, |best| best.score);
    let winner = candidate.filter(|best| best.score * GAIN >= longest);
    // What more search gains within the limits is not their fault.
    let settled =
        LazyCell::new(|| winner.map(|winner| annealed(problem, winner.clone(), &mut random())));
    let lengthened = hunt.lengthened(problem, GAIN, &mut random()).unwrap_or(longest);
    let to_beat = || GAIN * settled.as_ref().map_or(0.0, |best| best.score).max(lengthened);
    let binds = |limit: &Limit| {
        let raised = problem.within(limit.raised(problem));
        let is_near = winner.is_some_and(|best| limit.is_near(&problem.space, &raised.space, best));
        let rises = |start: &Scored| {
            let found = annealed(&raised, start.clone(), &mut random());
            found.score > GAIN * start.score && !is_allowed(problem, found.candidate)
        };
        hunt.lengthened(&raised, GAIN, &mut random()).is_some_and(|longer| longer > to_beat())
            || is_near && settled.as_ref().is_some_and(rises)
    };
    [Limit::MaxBatches, Limit::MaxCount, Limit::MaxScale].into_iter().filter(binds).collect()
}

fn is_allowed<P: Policy>(problem: &Problem<P>, mut candidate: Candidate) -> bool {
    problem.space.holds(&candidate)
        && problem.evaluator(1, u64::MAX).score_as_ordered(&mut candidate).is_some()
}

fn annealed<P: Policy>(problem: &Problem<P>, mut best: Scored, random: &mut Random) -> Scored {
    let mut annealer = Annealer::new(problem.evaluator(u64::MAX, u64::MAX));
    for hottest in [1e-4, 3e-3] {
        let (most_batches, tier) =
            (problem.space.max_entries().min(best.candidate.jobs.len() + 3), Tier(best.tier.0 + 1));
        let mut episode = Episode {
            length: EFFORT,
            hottest,
            fewest_batches: 1,
            most_batches,
            tier,
            ..Episode::default()
        };
        annealer.anneal(&mut episode, &mut best.candidate.clone(), &mut best, random);
    }
    drop_padding(&mut annealer.evaluator, &mut best);
    best
}
