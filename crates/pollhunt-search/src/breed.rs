//! How an episode of annealing begins: from nothing, from a parent, or from a cross of two.

use pollhunt_sim::Server;

use crate::anchor::{Anchors, Follow};
use crate::anneal::Episode;
use crate::archive::Archive;
use crate::candidate::{Block, Candidate, Entry, Scored};
use crate::evaluator::{Evaluator, Reorder};
use crate::growth::Growth;
use crate::moves::{
    Draft, give_a_block, random_count, random_own_setup, random_setup, random_size, random_weight,
};
use crate::random::Random;
use crate::space::Space;
use crate::work::{Tier, USUAL};

/// A block is written out, for its batches to go their own ways, if that leaves at most this many.
const MOST_WRITTEN_OUT: usize = 40;

/// How much of the search goes to long instances.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interest {
    /// At first, so that short worst cases are found quickly, and where blocks are not allowed.
    Slight,
    Fair,
    /// While a repeating pattern leads.
    Keen,
}

impl Interest {
    /// The percentages of episodes that have blocks, and that may rise to the second tier.
    fn percentages(self) -> (usize, usize) {
        match self {
            Self::Slight => (12, 30),
            Self::Fair => (35, 30),
            Self::Keen => (55, 50),
        }
    }
}

/// The next episode of an island that has made `age` evaluations, and where it starts.
pub(crate) fn next_episode<S: Server<i64>>(
    evaluator: &mut Evaluator<S>,
    archive: &Archive,
    interest: Interest,
    age: u64,
    random: &mut Random,
) -> (Episode, Candidate) {
    let (whole, (with_blocks, costly)) = (evaluator.space, interest.percentages());
    let has_blocks = whole.allows_blocks() && random.percent(with_blocks);
    // The offspring of an intricate leader seldom fit in the first tier.
    let costly = if archive.has_intricate_leader() { 65 } else { costly };
    let tier = Tier(random.percent(costly).into());
    let crosses_over = random.percent(20);
    let suits = |member: &Scored| {
        let is_alike = member.candidate.blocks.is_empty() != has_blocks;
        let fits = has_blocks || member.candidate.length() <= MOST_WRITTEN_OUT;
        member.tier <= tier && (is_alike || crosses_over && fits)
    };
    let parent = archive.select(random, suits).filter(|_| random.percent(90));
    let small_counts = random.percent(if has_blocks { 60 } else { 35 });
    let max_count = small_counts.then(|| random.log_uniform(1.0, 40.0) as u64);
    let mut episode = Episode { tier, has_blocks, max_count, ..Episode::default() };
    let mut start = match parent {
        None => {
            episode.hottest = random.log_uniform(0.01, 0.1);
            let space = Space { max_count: episode.narrow(whole).max_count, ..whole.clone() };
            random_candidate(&space, has_blocks, random)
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
    if !has_blocks && !start.blocks.is_empty() {
        write_out(evaluator, &mut start);
    } else if has_blocks && start.blocks.is_empty() && evaluator.score(&mut start).is_some() {
        let space = &Episode { most_batches: 2, ..episode.clone() }.narrow(whole);
        let (trace, batches) = (&evaluator.trace, 1..=whole.max_entries());
        give_a_block(&mut Draft {
            child: &mut start,
            trace,
            batches_written: &[],
            space,
            batches,
            random,
        });
    }
    episode.has_blocks = !start.blocks.is_empty();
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
    let mut anchors = Anchors::default();
    anchors.prepare(candidate, &evaluator.trace, Follow::Service);
    let mut small = candidate.clone();
    let follow = Growth::PLAIN.apply(&mut small, factor, evaluator.space);
    if evaluator.evaluate(&mut small, &anchors, follow, Reorder::Keep, 0.0).is_some() {
        *candidate = small;
    }
}

fn write_out<S: Server<i64>>(evaluator: &mut Evaluator<S>, candidate: &mut Candidate) {
    if let Some((batches, order)) = evaluator.write_out(candidate)
        && batches.len() <= evaluator.space.max_entries()
    {
        (candidate.jobs, candidate.order) = (batches.into_iter().map(Entry::from).collect(), order);
        candidate.blocks.clear();
    }
}

/// Small whatever the space allows: large instances grow from small ones that do well.
fn random_candidate(space: &Space, awaits_blocks: bool, random: &mut Random) -> Candidate {
    let most = if awaits_blocks {
        2
    } else if random.percent(85) {
        6
    } else {
        12
    };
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
        candidate.insert(Entry { queue, release, processing, weight, count, size_step: 0 });
    }
    for queue in (1..=space.queues.min(MOST_WRITTEN_OUT)).filter(|_| space.least_share.is_some()) {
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
    let cut = mate.group_of(random.below(mate.jobs.len())).start;
    let tail = &mate.jobs[cut..];
    let stretch = match (parent.setup, mate.setup) {
        (1.., 1..) => parent.setup as f64 / mate.setup as f64,
        _ => 1.0,
    };
    for job in tail.iter().take(space.max_entries() - kept) {
        let delay = ((job.release - tail[0].release) as f64 * stretch) as i64;
        let processing = space.size(job.processing as f64 * stretch);
        child.push(Entry {
            release: space.release(seam.saturating_add(delay)),
            processing,
            ..*job
        });
    }
    for block in mate.blocks.iter().filter(|block| block.first >= cut) {
        let block = Block { first: block.first - cut + kept, ..*block };
        child.blocks.extend((block.range().end <= child.jobs.len()).then_some(block));
    }
    child.shorten_to(space.max_batches);
    child
}
