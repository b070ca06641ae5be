//! A quick pass over the best of each episode. Left padded, one strong small instance would fill
//! the archive's niches for all larger shapes.

use pollhunt_sim::Server;

use crate::anchor::{Anchors, Follow};
use crate::candidate::{Candidate, Scored};
use crate::evaluator::{Evaluator, Reorder};

/// The share of the score that may go.
const NEGLIGIBLE: f64 = 1e-5;

/// Drops the entries and repeats that do next to nothing for the score, and joins the entries that
/// might as well be one.
pub(crate) fn drop_padding<S: Server<i64>>(evaluator: &mut Evaluator<S>, scored: &mut Scored) {
    let floor = scored.score * (1.0 - NEGLIGIBLE);
    let max_count = evaluator.space.max_count;
    for index in (0..scored.candidate.jobs.len()).rev() {
        for way in WAYS {
            let is_left = index < scored.candidate.jobs.len();
            let Some(mut leaner) =
                is_left.then(|| way(&scored.candidate, index, max_count)).flatten()
            else {
                continue;
            };
            let (anchors, follow) = (&Anchors::default(), Follow::Nothing);
            if let Some(score) =
                evaluator.evaluate(&mut leaner, anchors, follow, Reorder::Keep, floor)
            {
                *scored = evaluator.scored(score, leaner);
                break;
            }
        }
    }
}

/// A leaner candidate, given an entry and the most jobs in a batch.
type Way = fn(&Candidate, usize, u64) -> Option<Candidate>;

const WAYS: [Way; 5] = [without_block, without_entry, joined::<true>, joined::<false>, unrepeated];

/// The last entry of a block first tries to take the whole block with it.
fn without_block(candidate: &Candidate, index: usize, _: u64) -> Option<Candidate> {
    let group = candidate.group_of(index);
    (group.end == index + 1 && (2..candidate.jobs.len()).contains(&group.len())).then(|| {
        let mut leaner = candidate.clone();
        group.rev().for_each(|index| leaner.remove(index));
        leaner
    })
}

fn without_entry(candidate: &Candidate, index: usize, _: u64) -> Option<Candidate> {
    (candidate.jobs.len() > 1).then(|| {
        let mut leaner = candidate.clone();
        leaner.remove(index);
        leaner
    })
}

/// Joins an entry and the last like one before it, at the `EARLY` release or the late one.
fn joined<const EARLY: bool>(
    candidate: &Candidate,
    index: usize,
    max_count: u64,
) -> Option<Candidate> {
    let (jobs, job) = (&candidate.jobs, candidate.jobs[index]);
    let is_plain = |index: usize| candidate.block_of(index).is_none();
    let twin = (0..index).rev().find(|other| {
        let is_alike = (jobs[*other].processing - job.processing).abs() <= job.processing / 16;
        jobs[*other].queue == job.queue
            && jobs[*other].weight == job.weight
            && is_alike
            && is_plain(*other)
    })?;
    let count = jobs[twin].count + job.count;
    (is_plain(index) && count <= max_count).then(|| {
        let (kept, dropped) = if EARLY { (twin, index) } else { (index, twin) };
        let mut leaner = candidate.clone();
        let larger = if jobs[twin].count > job.count { twin } else { index };
        (leaner.jobs[kept].count, leaner.jobs[kept].processing) = (count, jobs[larger].processing);
        leaner.remove(dropped);
        leaner
    })
}

/// Puts all of a block's jobs into its first repetition, as far as they fit.
fn unrepeated(candidate: &Candidate, index: usize, max_count: u64) -> Option<Candidate> {
    let place =
        candidate.block_of(index).filter(|block| candidate.blocks[*block].first == index)?;
    let mut leaner = candidate.clone();
    let block = leaner.blocks.remove(place);
    for job in &mut leaner.jobs[block.range()] {
        job.count = job.count.saturating_mul(block.repeats as u64).min(max_count);
    }
    if leaner.blocks.is_empty() {
        leaner.sort();
    }
    Some(leaner)
}
