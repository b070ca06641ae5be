//! How far the games have come, as checkpoints hold it. No bound rests on it: it only spares work.

use serde::{Deserialize, Serialize};

use super::contest::Contest;

/// The place from which [`play`](super::play) goes on.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// How many arenas there are. A release with other arenas starts over.
    pub(super) arenas: usize,
    pub(super) round: u32,
    /// The first arena that this round has yet to play.
    pub(super) next: usize,
    settled: Vec<usize>,
    /// Unsettled arenas, each with the least target that was searched in vain.
    failed: Vec<(usize, f64)>,
}

impl Progress {
    /// The version of this format.
    pub const FORMAT: u32 = 1;

    pub(super) fn of(round: u32, next: usize, contests: &[Contest]) -> Self {
        let mut progress = Self { arenas: contests.len(), round, next, ..Self::default() };
        for (index, contest) in contests.iter().enumerate() {
            if contest.is_settled {
                progress.settled.push(index);
            } else {
                progress.failed.extend(contest.failed.map(|target| (index, target)));
            }
        }
        progress
    }

    pub(super) fn restore(&self, contests: &mut [Contest]) {
        for index in &self.settled {
            contests.get_mut(*index).into_iter().for_each(|contest| contest.is_settled = true);
        }
        for (index, target) in &self.failed {
            contests.get_mut(*index).into_iter().for_each(|contest| contest.failed = Some(*target));
        }
    }
}
