//! How an episode of annealing begins: from nothing, from a parent, or from a cross of two.

use pollhunt_sim::{Batch, Server};

use crate::anchor::{Follow, find_anchors};
use crate::anneal::Episode;
use crate::archive::Archive;
use crate::candidate::{Candidate, Scored};
use crate::evaluator::{Evaluator, Reorder};
use crate::moves::{random_count, random_own_setup, random_setup, random_size, random_weight};
use crate::random::Random;
use crate::space::Space;
use crate::work::{Tier, USUAL};

/// A new candidate gives at most this many queues a setup of their own.
const MOST_OWN_SETUPS: usize = 40;

/// The next episode of an island that has made `age` evaluations, and where it starts. The search can
/// afford the tier `top`.
pub(crate) fn next_episode<S: Server<i64>>(
    evaluator: &mut Evaluator<S>,
    archive: &Archive,
    top: Tier,
    age: u64,
    random: &mut Random,
) -> (Episode, Candidate) {
    let whole = evaluator.space;
    // The offspring of an intricate leader seldom fit in the first tier.
    let costly = if archive.has_intricate_leader() { 65 } else { 30 };
    let tier = match archive.members().first() {
        Some(best) if best.tier > Tier(0) && random.percent(15) => Tier(best.tier.0 + 1).min(top),
        _ => Tier(random.percent(costly).into()),
    };
    let suits = |member: &Scored| member.tier <= tier;
    let parent = archive.select(random, suits).filter(|_| random.percent(90));
    let max_count = random.percent(35).then(|| random.log_uniform(1.0, 40.0) as u64);
    let mut episode = Episode { tier, max_count, ..Episode::default() };
    let mut start = match parent {
        None => {
            episode.hottest = random.log_uniform(0.01, 0.1);
            let space = Space { max_count: episode.narrow(whole).max_count, ..whole.clone() };
            random_candidate(&space, random)
        }
        Some(Scored { candidate: parent, .. }) => {
            episode.hottest = random.log_uniform(3e-4, 0.04);
            let mate = archive.select(random, suits).filter(|_| random.percent(25));
            mate.map_or_else(
                || parent.clone(),
                |mate| cross(whole, parent, &mate.candidate, random),
            )
        }
    };
    if let Some(most) = max_count.filter(|_| random.percent(60)) {
        shrink_counts(evaluator, &mut start, most);
    }
    episode.max_count = max_count.map(|most| most.max(start.largest_count()));
    evaluator.keep_to(tier);
    if parent.is_none() {
        fit_counts(evaluator, &mut start);
    }
    let batches = start.jobs.len();
    // Short episodes give a quick first answer; longer ones come as the run shows it has time.
    let longest = (age as f64 / 2.0).clamp(200.0, 3_500.0 * batches as f64);
    episode.length = random.log_uniform(longest / 8.0, longest) as u64 * USUAL;
    episode.fewest_batches = batches.saturating_sub(random.below(3)).max(batches.min(2));
    episode.most_batches = (batches + 1 + random.below(6)).min(whole.max_entries());
    (episode, start)
}

/// Cuts the counts for a policy that decides job by job, until the evaluator's tier allows them.
fn fit_counts<S: Server<i64>>(evaluator: &mut Evaluator<S>, candidate: &mut Candidate) {
    while candidate.largest_count() > 1 && evaluator.score_as_ordered(candidate).is_none() {
        candidate.jobs.iter_mut().for_each(|job| job.count = job.count.isqrt());
    }
}

/// Scales `candidate` down until no count is above `most`. Setups weigh more in a small instance,
/// so it may have summits that the large one lacks.
fn shrink_counts<S: Server<i64>>(
    evaluator: &mut Evaluator<S>,
    candidate: &mut Candidate,
    most: u64,
) {
    let factor = most as f64 / candidate.largest_count() as f64;
    if factor >= 1.0 || evaluator.score_as_ordered(candidate).is_none() {
        return;
    }
    let (mut small, mut anchors) = (candidate.clone(), Vec::new());
    find_anchors(candidate, &evaluator.trace, &mut anchors);
    for job in &mut small.jobs {
        job.count = evaluator.space.count(job.count as f64 * factor);
    }
    if evaluator.evaluate(&mut small, &anchors, Follow::All, Reorder::Keep, 0.0).is_some() {
        *candidate = small;
    }
}

/// Small whatever the space allows: large instances grow from small ones that do well.
fn random_candidate(space: &Space, random: &mut Random) -> Candidate {
    let most = if random.percent(85) { 6 } else { 12 };
    let batches = 1 + random.below(most).max(random.below(most)).min(space.max_batches - 1);
    let mut candidate = Candidate {
        setup: random_setup(space, random),
        p_max: space.max_size,
        ..Candidate::default()
    };
    for _ in 0..batches {
        let processing = random_size(space, &candidate, random);
        let scale = candidate.setup.max(candidate.largest_size()) as f64;
        let release = if random.percent(50) { 0 } else { (scale * 2.0 * random.share()) as i64 };
        let queue = 1 + random.below(space.queues);
        let (release, count) = (space.release(release), random_count(space, random));
        let weight = random_weight(space, &candidate, processing, random);
        candidate.insert(Batch { queue, release, processing, weight, count });
    }
    for queue in (1..=space.queues.min(MOST_OWN_SETUPS)).filter(|_| space.least_share.is_some()) {
        if random.percent(50) {
            let setup = random_own_setup(space, (candidate.setup, candidate.setup), random);
            candidate.set_setup(queue, setup, space.queues);
        }
    }
    candidate
}

/// The early batches of `parent` and the late ones of `mate`, stretched to follow on.
fn cross(space: &Space, parent: &Candidate, mate: &Candidate, random: &mut Random) -> Candidate {
    let mut child = parent.clone();
    let kept = 1 + random.below(parent.jobs.len());
    let seam = parent.jobs[kept.min(parent.jobs.len() - 1)].release;
    while child.jobs.len() > kept {
        child.remove(kept);
    }
    let tail = &mate.jobs[random.below(mate.jobs.len())..];
    let stretch = match (parent.setup, mate.setup) {
        (1.., 1..) => parent.setup as f64 / mate.setup as f64,
        _ => 1.0,
    };
    for job in tail.iter().take(space.max_entries() - kept) {
        let delay = ((job.release - tail[0].release) as f64 * stretch) as i64;
        let processing = space.size(job.processing as f64 * stretch);
        child.insert(Batch {
            release: space.release(seam.saturating_add(delay)),
            processing,
            ..*job
        });
    }
    child
}
