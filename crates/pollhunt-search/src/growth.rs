//! Ways to scale a candidate up or down.
//!
//! Worst cases are limits: as a block repeats more often, some counts, sizes, weights and times must grow
//! with it, and others must not. Nothing tells which, so a recipe is drawn at random and tried.

use crate::anchor::Follow;
use crate::candidate::{Block, Candidate, Pace};
use crate::random::Random;
use crate::space::Space;

/// What grows, and by which power of the factor. Blocks other than crowds always do.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Growth {
    /// For entries that are in no block or are a crowd, and have at least `least_jobs`.
    jobs_power: i32,
    least_jobs: u64,
    /// For entries in no block, of at least `least_size`.
    size_power: i32,
    least_size: i64,
    setup_power: i32,
    /// For entries of at least `least_weight`.
    weight_power: i32,
    least_weight: i64,
    /// Whether releases follow the policy's service. If not, they grow too.
    follows: bool,
}

impl Growth {
    /// Repeats and counts grow, and the releases follow.
    pub const PLAIN: Self = Self {
        jobs_power: 1,
        least_jobs: 2,
        size_power: 0,
        least_size: 0,
        setup_power: 0,
        weight_power: 0,
        least_weight: 0,
        follows: true,
    };

    pub fn random(candidate: &Candidate, random: &mut Random) -> Self {
        let pivot = random.below(candidate.jobs.len());
        let jobs = candidate.jobs[pivot].count * candidate.repeats_of(pivot) as u64;
        let (lightest, heaviest) = candidate.extreme_weights();
        let (weight_power, least_weight) = match lightest < heaviest {
            true => (
                *random.pick(&[0, 0, 1, 1, 2]),
                random.pick(&candidate.jobs).weight.max(lightest + 1),
            ),
            false => (0, 0),
        };
        let setup_power = *random.pick(&[0, 0, 0, 1, 1, 2]);
        Self {
            jobs_power: *random.pick(&[0, 1, 1, 1, 1, 2]),
            least_jobs: *random.pick(&[1, 2, jobs, jobs.max(2)]),
            size_power: *random.pick(&[0, 0, 1, setup_power]),
            least_size: random.pick(&candidate.jobs).processing.saturating_mul(2).min(
                candidate.largest_size().max(candidate.smallest_positive_size().unwrap_or(0) * 2),
            ),
            setup_power,
            weight_power,
            least_weight,
            follows: random.percent(70),
        }
    }

    /// Scales `candidate` by about `factor`, within `space`, and says how to evaluate it.
    pub fn apply(&self, candidate: &mut Candidate, factor: f64, space: &Space) -> Follow {
        let by = |power: i32| [1.0, factor, factor * factor][power as usize];
        let repeated = |repeats: f64| ((repeats + 0.5) as usize).clamp(1, space.max_batches);
        let may_add_blocks = space.allows_blocks();
        for index in 0..candidate.jobs.len() {
            let block = candidate.block_of(index);
            if block.is_some_and(|block| !candidate.blocks[block].is_crowd()) {
                continue;
            }
            let repeats = candidate.repeats_of(index);
            let entry = &mut candidate.jobs[index];
            let jobs = entry.count * repeats as u64;
            if block.is_none() && entry.processing >= self.least_size {
                let size = space.size(entry.processing as f64 * by(self.size_power));
                // Its work grows once, by its size or by its count.
                if size != std::mem::replace(&mut entry.processing, size) {
                    continue;
                }
            }
            if jobs < self.least_jobs || self.jobs_power == 0 {
                continue;
            }
            let jobs = jobs as f64 * by(self.jobs_power);
            let repeats = match may_add_blocks || block.is_some() {
                _ if entry.size_step != 0 && block.is_some() => repeated(jobs / entry.count as f64),
                true => repeated((jobs / space.max_count as f64).ceil()),
                false => 1,
            };
            entry.count = space.count(jobs / repeats as f64);
            match block {
                Some(block) => candidate.blocks[block].repeats = repeats,
                None if repeats > 1 => {
                    entry.size_step = 0;
                    let pace = Pace::AT_ONCE;
                    candidate.add_block(Block { first: index, entries: 1, repeats, pace });
                }
                None => {}
            }
        }
        for block in candidate.blocks.iter_mut().filter(|block| !block.is_crowd()) {
            block.repeats = repeated(block.repeats as f64 * factor);
        }
        candidate.blocks.retain(|block| block.repeats > 1);
        candidate.shorten_to(space.max_batches);
        for job in candidate.jobs.iter_mut().filter(|job| job.weight >= self.least_weight) {
            job.weight = space.weight(job.weight as f64 * by(self.weight_power));
        }
        let setup = candidate.setup;
        candidate.setup = space.setup(setup as f64 * by(self.setup_power));
        if !self.follows {
            stretch_releases(candidate, factor, space);
        }
        if self.follows { Follow::Service } else { Follow::Nothing }
    }
}

/// Stretches the time from the first release on. The entries of a block keep their distances.
fn stretch_releases(candidate: &mut Candidate, factor: f64, space: &Space) {
    let (origin, mut delay) = (candidate.jobs[0].release, 0);
    for index in 0..candidate.jobs.len() {
        let release = candidate.jobs[index].release;
        if candidate.group_of(index).start == index {
            delay = ((release - origin) as f64 * (factor - 1.0)) as i64;
        }
        candidate.jobs[index].release = space.release(release.saturating_add(delay));
    }
    if candidate.blocks.is_empty() {
        candidate.sort();
    }
}
