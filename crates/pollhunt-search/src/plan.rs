//! How the turns of a round are shared between candidates and patterns.

use pollhunt_sim::Policy;

use crate::hunt::{Aim, Hunt};
use crate::problem::Problem;
use crate::state::State;
use crate::work::{Tier, USUAL};

/// Earlier rounds have turns that are too short to seek a limit.
const FIRST_HUNT: u64 = 4;
const EARLY_ROUNDS: u64 = 16;
/// A simulation may take this share of all work so far, as one part in so many.
const AFFORDABLE: u64 = 400;
/// Ratios get more turns while the longest pattern is this many times the best candidate, and near the best ratio.
const CLEARLY: f64 = 1.001;
/// The work after which a best candidate counts as stalled.
const PATIENCE: u64 = 10_000_000;
/// Limits get more turns while the best is this many times the best candidate.
const LEAD: f64 = 1.03;
/// They get the fewest while the best is below this share of the best ratio.
const LAG: f64 = 0.75;
/// The places among 16 turns that go to each aim as its share rises.
const FOR_LIMITS: [u64; 12] = [1, 9, 5, 13, 3, 11, 7, 15, 2, 10, 6, 14];
const FOR_RATIOS: [u64; 6] = [4, 12, 8, 0, 14, 6];

/// It depends only on what was known when the round began.
pub(crate) struct Plan {
    /// The evaluations of a full turn.
    pub length: u64,
    /// All work so far, and the most for one simulation.
    pub work: u64,
    pub affordable: u64,
    /// The highest that is certified.
    pub ratio: f64,
    /// Of every 16 turns, so many are for each aim.
    limits: usize,
    ratios: usize,
}

impl Plan {
    pub fn of<P: Policy>(problem: &Problem<P>, state: &State) -> Self {
        let limits = share_of_limits(problem, state);
        let ratio = state.best_found.as_ref().map_or(0.0, |best| best.raw.ratio.to_f64());
        let longest = state.hunt.longest.score();
        let ratios = match longest > CLEARLY * state.to_beat && CLEARLY * longest > ratio {
            false => 1,
            true if limits >= 8 => 3,
            true => 6,
        };
        // Early rounds are short, so that small budgets see migration too. They stay shorter for an
        // intricate leader, which grows by many steps that islands must share.
        let length = match state.round {
            // An episode for a limit needs the room.
            ..EARLY_ROUNDS if limits >= 8 => 2_000,
            ..FIRST_HUNT => 100,
            FIRST_HUNT..EARLY_ROUNDS => 1_000,
            EARLY_ROUNDS..80 if state.archive.has_intricate_leader() => 2_000,
            _ => 8_000,
        };
        let affordable = (state.work / AFFORDABLE).max(Tier(1).most_work());
        Self { length, work: state.work, affordable, ratio, limits, ratios }
    }

    /// A turn with this aim begins episodes until it has done so much work.
    pub fn work_of(&self, aim: Aim) -> u64 {
        let turns = match aim {
            Aim::Limit => 3,
            Aim::Ratio if self.ratios > 1 => 5,
            Aim::Ratio => 1,
        };
        turns * USUAL * self.length
    }

    /// `None` if the turn with this `number` is for candidates.
    pub fn aim_of(&self, number: u64) -> Option<Aim> {
        let places =
            [(&FOR_LIMITS[..self.limits], Aim::Limit), (&FOR_RATIOS[..self.ratios], Aim::Ratio)];
        places.into_iter().find(|(places, _)| places.contains(&(number % 16))).map(|(_, aim)| aim)
    }
}

/// It rises with the work since the best candidate last rose, and with the lead of the best limit.
fn share_of_limits<P: Policy>(problem: &Problem<P>, state: &State) -> usize {
    let State { hunt, work, .. } = state;
    let (is_slow, Some(best)) = (problem.is_slow(), state.archive.members().first()) else {
        return 0;
    };
    // A slow search may have only a few rounds.
    if !Hunt::seeks_limits(problem) || !(is_slow || state.round >= FIRST_HUNT) {
        return 0;
    }
    let (stalled, waited) =
        (*work as f64 / hunt.rose.1.max(1) as f64, work.saturating_sub(hunt.rose.1));
    let of_stall = match best.candidate.jobs.len() {
        1 => [1, 4, 8, 12][[1.5, 2.5, 6.0].iter().filter(|stall| stalled >= **stall).count()],
        // A best of several batches may yet be passed by another short one.
        _ if stalled < 1.5 || waited < PATIENCE => 1,
        _ if waited < 4 * PATIENCE => 2,
        _ if stalled < 6.0 || waited < 16 * PATIENCE => 4,
        _ => 8,
    };
    // While the work is little, the candidates may be about to catch up.
    let of_lead =
        2 << [PATIENCE / 5, 4 * PATIENCE / 5].iter().filter(|least| work >= *least).count();
    match hunt.limits.score() {
        _ if is_slow => of_stall.max(8),
        0.0 => of_stall.min(4),
        limit if limit < LAG * best.score.max(hunt.longest.score()) => 1,
        limit if limit > LEAD * best.score => of_stall.max(of_lead),
        _ => of_stall,
    }
}
