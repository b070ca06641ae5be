//! Simulated annealing of one candidate.

use pollhunt_sim::Server;

use crate::anchor::{Anchors, Trace};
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
    /// The range of the walker's number of entries.
    pub fewest_batches: usize,
    pub most_batches: usize,
    pub tier: Tier,
    /// Whether the walker has blocks throughout, or never.
    pub has_blocks: bool,
    /// A lower limit on counts than the user's. It keeps a crowd from drowning a pattern.
    pub max_count: Option<u64>,
}

impl Episode {
    /// A search of the neighbourhood of a candidate that is good already.
    pub fn refining(start: &Scored, space: &Space, length: u64, hottest: f64) -> Self {
        let entries = start.candidate.jobs.len();
        Self {
            length,
            hottest,
            fewest_batches: 1,
            most_batches: (entries + 3).min(space.max_entries()),
            tier: start.tier,
            has_blocks: !start.candidate.blocks.is_empty(),
            ..Self::default()
        }
    }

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
        let max_batches = match self.has_blocks {
            true => space.max_batches.min(self.tier.most_work() as usize).max(self.most_batches),
            false => self.most_batches,
        };
        let max_count =
            self.max_count.map_or(space.max_count, |most| most.clamp(1, space.max_count));
        Space { max_batches, max_count, has_blocks: self.has_blocks, ..space.clone() }
    }
}

pub(crate) struct Annealer<'a, S> {
    pub evaluator: Evaluator<'a, S>,
    pub tallies: Vec<Tally>,
    /// The policy's decisions on the walker.
    trace: Trace,
    /// The walker's anchors, or nothing until they are needed.
    anchors: Anchors,
    child: Candidate,
}

impl<'a, S: Server<i64>> Annealer<'a, S> {
    pub fn new(evaluator: Evaluator<'a, S>) -> Self {
        Self {
            evaluator,
            tallies: vec![Tally::default(); MOVES.len()],
            trace: Trace::default(),
            anchors: Anchors::default(),
            child: Candidate::default(),
        }
    }

    /// Runs a whole episode from `best`, and leaves the best that it met there.
    pub fn improve(&mut self, best: &mut Scored, mut episode: Episode, random: &mut Random) {
        self.anneal(&mut episode, &mut best.candidate.clone(), best, random);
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
                batches_written: &trace.batches,
                space,
                batches: episode.fewest_batches..=episode.most_batches,
                random,
            });
            if episode.has_blocks && child.blocks.is_empty() {
                episode.done += 1;
                continue;
            }
            anchors.prepare(walker, trace, change.follow);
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
