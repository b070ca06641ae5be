//! The population that islands share: the best candidate of each niche.
//!
//! One job alone and a setup of zero are strong false summits, and a larger shape looks poor until all
//! its times fit. Niches keep such shapes alive until they have caught up.

use std::collections::BTreeMap;

use crate::candidate::{Candidate, Scored};
use crate::random::Random;
use crate::work::Tier;

/// A member shares the rank of a better one if it has this share of its score.
const SAME_RANK: f64 = 0.999;

/// Best first. There are only so many niches, so it stays small.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Archive {
    members: Vec<Scored>,
    niches: Vec<Niche>,
}

/// Candidates compete only with those that agree in all of this.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Niche {
    tier: Tier,
    /// The number of batches, coarsened as it grows.
    batches: usize,
    setup: SetupScale,
    /// Which of four bands the largest count lies in.
    counts: u32,
    /// The queues that hold a good share of the jobs, up to three.
    busy_queues: usize,
    /// Whether its weights differ, and whether by more than a little.
    weights: [bool; 2],
}

/// Where the setup time lies, relative to the sizes.
#[derive(Debug, Clone, Copy, PartialEq)]
enum SetupScale {
    Zero,
    BelowSizes,
    AmongSizes,
    AboveSizes,
}

impl Niche {
    /// Each measure is coarse on purpose. Two niches keep two shapes alive, but also halve the
    /// attention that each gets.
    fn of(Scored { candidate, tier, .. }: &Scored) -> Self {
        let setup = match candidate.setup {
            0 => SetupScale::Zero,
            setup if setup < candidate.smallest_positive_size().unwrap_or(0) => {
                SetupScale::BelowSizes
            }
            setup if setup < candidate.largest_size() => SetupScale::AmongSizes,
            _ => SetupScale::AboveSizes,
        };
        let batches = coarsened(candidate.jobs.len());
        let counts = match candidate.largest_count() {
            ..=1 => 0,
            2..32 => 1,
            32..512 => 2,
            _ => 3,
        };
        let busy_queues = busy_queues(candidate).min(3);
        let (lightest, heaviest) = candidate.extreme_weights();
        let weights = [heaviest > lightest + lightest / 8, heaviest / 16 > lightest];
        Self { tier: *tier, batches, setup, counts, busy_queues, weights }
    }
}

/// Rounds down to one of 1, 2, …, 12, 14, 16, 20, 24, 28, 32, 40, …: four steps to each doubling.
fn coarsened(batches: usize) -> usize {
    if batches <= 12 {
        return batches;
    }
    let step = 1 << (batches.ilog2() - 2);
    batches / step * step
}

/// The number of queues that have at least a third of the jobs of the fullest.
fn busy_queues(candidate: &Candidate) -> usize {
    let mut jobs: BTreeMap<usize, u64> = BTreeMap::new();
    for batch in &candidate.jobs {
        *jobs.entry(batch.queue).or_default() += batch.count;
    }
    let most = jobs.values().copied().max().unwrap_or(0);
    jobs.values().filter(|jobs| 3 * **jobs >= most).count()
}

impl From<Vec<Scored>> for Archive {
    fn from(members: Vec<Scored>) -> Self {
        Self { niches: members.iter().map(Niche::of).collect(), members }
    }
}

impl Archive {
    pub fn members(&self) -> &[Scored] {
        &self.members
    }

    /// Whether the best member is made of many different batches.
    pub fn has_intricate_leader(&self) -> bool {
        self.members.first().is_some_and(|best| best.candidate.jobs.len() >= 9)
    }

    pub fn best_score(&self) -> f64 {
        self.members.first().map_or(0.0, |best| best.score)
    }

    fn holder_of(&self, niche: Niche) -> Option<usize> {
        self.niches.iter().position(|other| *other == niche)
    }

    /// Whether `migrant` is the best of its niche.
    pub fn would_keep(&self, migrant: &Scored) -> bool {
        let holder = self.holder_of(Niche::of(migrant));
        holder.is_none_or(|holder| self.members[holder].score < migrant.score)
    }

    pub fn offer(&mut self, migrant: Scored) {
        if !self.would_keep(&migrant) {
            return;
        }
        let niche = Niche::of(&migrant);
        if let Some(holder) = self.holder_of(niche) {
            self.members.remove(holder);
            self.niches.remove(holder);
        }
        let rank = self.members.partition_point(|member| member.score >= migrant.score);
        self.members.insert(rank, migrant);
        self.niches.insert(rank, niche);
    }

    /// One of the members that `suits`. Better ranks are likelier, but every niche has a chance.
    pub fn select(&self, random: &mut Random, suits: impl Fn(&Scored) -> bool) -> Option<&Scored> {
        // Members with nearly one score are most likely one instance, so they share a rank.
        let mut ranks: Vec<(&Scored, usize)> = Vec::new();
        for member in self.members.iter().filter(|member| suits(member)) {
            match ranks.last_mut() {
                Some((drawn, tied)) if member.score > drawn.score * SAME_RANK => {
                    *tied += 1;
                    if random.below(*tied) == 0 {
                        *drawn = member;
                    }
                }
                _ => ranks.push((member, 1)),
            }
        }
        let rank = match random.percent(50) {
            true => random.log_uniform(1.0, ranks.len() as f64 + 1.0) as usize - 1,
            false => random.below(ranks.len()),
        };
        ranks.get(rank).map(|(drawn, _)| *drawn)
    }
}
