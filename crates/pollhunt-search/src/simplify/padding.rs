//! A quick pass over the best of each episode. Left padded, one strong small instance would fill
//! the archive's niches for all larger shapes.

use pollhunt_sim::Server;

use crate::anchor::Follow;
use crate::candidate::{Candidate, Scored};
use crate::evaluator::{Evaluator, Reorder};

/// The share of the score that may go.
const NEGLIGIBLE: f64 = 1e-5;

/// Drops the batches that do next to nothing for the score, and joins those that might as well be one.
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
            if let Some(score) =
                evaluator.evaluate(&mut leaner, &[], Follow::Nothing, Reorder::Keep, floor)
            {
                *scored = evaluator.scored(score, leaner);
                break;
            }
        }
    }
}

/// A leaner candidate, given a batch and the most jobs in a batch.
type Way = fn(&Candidate, usize, u64) -> Option<Candidate>;

const WAYS: [Way; 3] = [without, joined::<true>, joined::<false>];

fn without(candidate: &Candidate, index: usize, _: u64) -> Option<Candidate> {
    (candidate.jobs.len() > 1).then(|| {
        let mut leaner = candidate.clone();
        leaner.remove(index);
        leaner
    })
}

/// Joins a batch and the last like one before it, at the `EARLY` release or the late one.
fn joined<const EARLY: bool>(
    candidate: &Candidate,
    index: usize,
    max_count: u64,
) -> Option<Candidate> {
    let (jobs, job) = (&candidate.jobs, candidate.jobs[index]);
    let twin = (0..index).rev().find(|other| {
        let is_alike = (jobs[*other].processing - job.processing).abs() <= job.processing / 16;
        jobs[*other].queue == job.queue && jobs[*other].weight == job.weight && is_alike
    })?;
    let count = jobs[twin].count + job.count;
    (count <= max_count).then(|| {
        let (kept, dropped) = if EARLY { (twin, index) } else { (index, twin) };
        let mut leaner = candidate.clone();
        let larger = if jobs[twin].count > job.count { twin } else { index };
        (leaner.jobs[kept].count, leaner.jobs[kept].processing) = (count, jobs[larger].processing);
        leaner.remove(dropped);
        leaner
    })
}
