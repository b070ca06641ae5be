//! Simulated annealing of one candidate.

use pollhunt_sim::Server;

use crate::anchor::{Anchor, Follow, Trace, find_anchors};
use crate::candidate::{Candidate, Scored};
use crate::evaluator::{Evaluator, Reorder};
use crate::moves::{Draft, MOVES, Tally, mutate};
use crate::random::{Random, log_between};
use crate::space::Space;
use crate::work::Tier;

const COLDEST: f64 = 3e-5;
/// A gain smaller than this is rounding.
pub(crate) const NOTICEABLE: f64 = 1.0 + 1e-10;

/// One cooling, from `hottest` to nearly zero. Its limits keep the walker from sliding to a small
/// instance with a fair ratio, such as one job alone, before a larger shape has had its chance.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Episode {
    /// In [work](crate::work), so that a slow walker gets no more time than a quick one.
    pub length: u64,
    pub done: u64,
    pub hottest: f64,
    /// The range of the walker's number of batches.
    pub fewest_batches: usize,
    pub most_batches: usize,
    pub tier: Tier,
    /// A lower limit on counts than the user's. It keeps a crowd from drowning the other batches.
    pub max_count: Option<u64>,
}

impl Episode {
    pub fn is_over(&self) -> bool {
        self.done >= self.length
    }

    /// The relative loss that is accepted with probability 1/e.
    #[inline]
    fn temperature(&self) -> f64 {
        log_between(self.hottest, COLDEST, self.done as f64 / self.length as f64)
    }

    /// What is left of `space` for the moves of this episode.
    pub fn narrow(&self, space: &Space) -> Space {
        let max_count =
            self.max_count.map_or(space.max_count, |most| most.clamp(1, space.max_count));
        Space { max_batches: self.most_batches, max_count, ..space.clone() }
    }
}

pub(crate) struct Annealer<'a, S> {
    pub evaluator: Evaluator<'a, S>,
    pub tallies: Vec<Tally>,
    /// The policy's decisions on the walker.
    trace: Trace,
    /// The walker's anchors, or nothing until they are needed.
    anchors: Vec<Anchor>,
    child: Candidate,
}

impl<'a, S: Server<i64>> Annealer<'a, S> {
    pub fn new(evaluator: Evaluator<'a, S>) -> Self {
        Self {
            evaluator,
            tallies: vec![Tally::default(); MOVES.len()],
            trace: Trace::default(),
            anchors: Vec::new(),
            child: Candidate::default(),
        }
    }

    /// Goes on until the episode is over or the evaluator is spent.
    pub fn anneal(
        &mut self,
        episode: &mut Episode,
        walker: &mut Candidate,
        best: &mut Scored,
        random: &mut Random,
    ) {
        let Self { evaluator, tallies, trace, anchors, child } = self;
        if evaluator.is_spent() {
            return;
        }
        evaluator.keep_to(episode.tier);
        let Some(mut score) = evaluator.score(walker) else {
            episode.done = episode.length;
            return;
        };
        if score > best.score {
            *best = evaluator.scored(score, walker.clone());
        }
        std::mem::swap(trace, &mut evaluator.trace);
        anchors.clear();
        let space = &episode.narrow(evaluator.space);
        let (mut temperature, mut cools_at) = (0.0, 0);
        while !episode.is_over() && !evaluator.is_spent() {
            if episode.done >= cools_at {
                (temperature, cools_at) =
                    (episode.temperature(), episode.done + episode.length / 64);
            }
            let work_before = evaluator.work;
            child.clone_from(walker);
            let (kind, mut change) = mutate(&mut Draft {
                child,
                trace,
                space,
                batches: episode.fewest_batches..=episode.most_batches,
                random,
            });
            if change.follow != Follow::Nothing {
                find_anchors(walker, trace, anchors);
            }
            if change.reorder == Reorder::Keep && random.percent(10) {
                change.reorder = Reorder::Batch(random.below(child.jobs.len()));
            }
            // Drawn first, so that the offline search knows when to give up.
            let threshold = score / (1.0 + temperature * random.exponential());
            let verdict =
                evaluator.evaluate(child, anchors, change.follow, change.reorder, threshold);
            episode.done += evaluator.work - work_before;
            let tally = &mut tallies[kind];
            tally.tried += 1;
            let Some(accepted) = verdict else { continue };
            score = accepted;
            std::mem::swap(walker, child);
            std::mem::swap(trace, &mut evaluator.trace);
            anchors.clear();
            if score > best.score * NOTICEABLE {
                tally.improved += 1;
                tally.gain += 1.0 - best.score / score;
                (best.score, best.tier) = (score, evaluator.simulation.tier());
                best.candidate.clone_from(walker);
            }
        }
    }
}
