//! The choice of one phase's plan, in whole numbers.
//!
//! A plan gains `reward` for each job that it serves, and pays that job's offset. The reward is more
//! than the length of the phase, so a job that still fits at the end is always worth adding. A best
//! plan serves a shortest-first prefix of each queue.

use std::cmp::Ordering;

/// All the waiting jobs of one size in one queue.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Group<N> {
    pub size: N,
    pub count: u64,
}

#[derive(Debug, Clone)]
pub(super) struct Problem<N> {
    pub setup: N,
    pub length: N,
    pub reward: N,
    /// The queues that have jobs, in the order of their numbers, each with its groups by size.
    pub lanes: Vec<Vec<Group<N>>>,
}

impl<N> Problem<N> {
    pub fn map<M>(&self, convert: impl Fn(&N) -> M) -> Problem<M> {
        let group = |group: &Group<N>| Group { size: convert(&group.size), count: group.count };
        Problem {
            setup: convert(&self.setup),
            length: convert(&self.length),
            reward: convert(&self.reward),
            lanes: self.lanes.iter().map(|lane| lane.iter().map(group).collect()).collect(),
        }
    }
}

/// A step of a plan: from `least` to `most` jobs of a group, in a row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Step {
    pub lane: usize,
    pub group: usize,
    pub least: u64,
    pub most: u64,
}

impl Step {
    pub fn is_open(&self) -> bool {
        self.least < self.most
    }
}

/// The dictionary order of the lanes of two plans, job by job, as far as the shorter goes.
pub(super) fn dictionary_order(ours: &[Step], theirs: &[Step]) -> Ordering {
    let [mut ours, mut theirs] =
        [ours, theirs].map(|plan| plan.iter().map(|step| (step.lane, step.least)));
    let (mut a, mut b) = (ours.next(), theirs.next());
    while let Some(((our_lane, our_jobs), (their_lane, their_jobs))) = a.zip(b) {
        if our_lane != their_lane {
            return our_lane.cmp(&their_lane);
        }
        let both = our_jobs.min(their_jobs);
        a = if our_jobs > both { Some((our_lane, our_jobs - both)) } else { ours.next() };
        b = if their_jobs > both { Some((their_lane, their_jobs - both)) } else { theirs.next() };
    }
    Ordering::Equal
}
