//! Takes a candidate from tier to tier, for as long as its ratio rises.

use pollhunt_sim::Server;

use crate::anchor::{Anchors, Follow};
use crate::anneal::{Annealer, Episode};
use crate::candidate::Scored;
use crate::evaluator::Reorder;
use crate::growth::Growth;
use crate::random::Random;
use crate::work::{OVERHEAD, Tier};

/// The factor of one step, and the least that is worth trying.
const STEP: f64 = 4.0;
const LEAST_STEP: f64 = 1.02;
/// The most candidates tried at one size.
const MOST_REFINEMENTS: u64 = 400;

/// One candidate on its way up.
pub(crate) struct Climb {
    pub scored: Scored,
    /// The recipe of the last step, which is likely to suit the next.
    growth: Growth,
    /// The highest tier allowed.
    top: Tier,
    /// The work to spend on each step. However costly they are, it tries a few candidates.
    effort: u64,
}

impl Climb {
    pub fn new(scored: Scored, top: Tier, effort: u64) -> Self {
        Self { scored, growth: Growth::PLAIN, top, effort }
    }

    /// Anneals at the present size.
    pub fn refine<S: Server<i64>>(&mut self, annealer: &mut Annealer<S>, random: &mut Random) {
        let cost = OVERHEAD + self.scored.tier.most_work();
        let length = self.effort.min(MOST_REFINEMENTS * cost);
        let hottest = random.log_uniform(1e-4, 1e-2 / (1 + self.scored.tier.0) as f64);
        let episode = Episode::refining(&self.scored, annealer.evaluator.space, length, hottest);
        annealer.improve(&mut self.scored, episode, random);
    }

    /// Grows the candidate, if some recipe raises its ratio by more than the share `least_gain`.
    pub fn step<S: Server<i64>>(
        &mut self,
        annealer: &mut Annealer<S>,
        least_gain: f64,
        random: &mut Random,
    ) -> bool {
        let evaluator = &mut annealer.evaluator;
        let (space, parent) = (evaluator.space, &mut self.scored.candidate);
        evaluator.keep_to(self.top);
        if evaluator.score_as_ordered(parent).is_none() {
            return false;
        }
        let mut anchors = Anchors::default();
        anchors.prepare(parent, &evaluator.trace, Follow::Service);
        let room = evaluator.room_after(evaluator.simulation) * 0.99;
        // At the limit on batches, counts and sizes may still have room.
        let for_repeats = space.max_batches as f64 / parent.length() as f64;
        let is_bound = parent.has_pattern() && for_repeats >= LEAST_STEP;
        let factor = STEP.min(room).min(if is_bound { for_repeats } else { STEP });
        if factor < LEAST_STEP {
            return false;
        }
        let cost = (OVERHEAD + evaluator.simulation.work()) as f64 * factor;
        let tries = ((self.effort as f64 / cost) as usize).clamp(3, 12);
        let mut best: Option<(Scored, Growth)> = None;
        for attempt in 0..tries {
            let growth = if attempt == 0 { self.growth } else { Growth::random(parent, random) };
            let mut child = parent.clone();
            let follow = growth.apply(&mut child, factor, space);
            let least =
                best.as_ref().map_or(0.0, |(best, _)| best.score * crate::anneal::NOTICEABLE);
            if let Some(score) =
                evaluator.evaluate(&mut child, &anchors, follow, Reorder::Keep, least)
                && child != *parent
            {
                best = Some((evaluator.scored(score, child), growth));
            }
        }
        let to_beat = self.scored.score * (1.0 + least_gain);
        let Some((scored, growth)) = best.filter(|(best, _)| best.score > to_beat) else {
            return false;
        };
        (self.scored, self.growth) = (scored, growth);
        true
    }
}
