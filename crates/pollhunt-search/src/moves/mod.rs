//! The moves of the annealer. A new one is a function and a line in [`MOVES`].

mod batches;
mod count;
mod declared;
mod queue;
mod release;
mod setup;
mod size;
mod weight;

use std::ops::RangeInclusive;

pub(crate) use count::random_count;
pub(crate) use setup::{random_own_setup, random_setup};
pub(crate) use size::random_size;
pub(crate) use weight::random_weight;

use crate::anchor::{Follow, Trace};
use crate::candidate::Candidate;
use crate::evaluator::Reorder;
use crate::random::Random;
use crate::space::Space;

/// What a move works with. It changes `child`, which begins as a copy of the parent.
pub(crate) struct Draft<'a> {
    pub child: &'a mut Candidate,
    /// What the policy and any rival did on the parent.
    pub trace: &'a Trace,
    pub space: &'a Space,
    /// How many batches this episode allows.
    pub batches: RangeInclusive<usize>,
    pub random: &'a mut Random,
}

/// How to evaluate the changed candidate.
pub(crate) struct Change {
    pub follow: Follow,
    pub reorder: Reorder,
}

pub(crate) struct Move {
    pub name: &'static str,
    pub odds: usize,
    /// Returns `None`, with the child untouched, where the move changes nothing.
    pub apply: fn(&mut Draft) -> Option<Change>,
}

pub(crate) const MOVES: &[Move] = &[
    Move { name: "release at a decision", odds: 14, apply: release::at_decision },
    Move { name: "release at an offline start", odds: 4, apply: release::at_offline_start },
    Move { name: "nudge a release", odds: 6, apply: release::nudge },
    Move { name: "swap a tie", odds: 1, apply: release::swap_tie },
    Move { name: "change a size", odds: 16, apply: size::change_one },
    Move { name: "scale the large times", odds: 4, apply: size::scale_large },
    Move { name: "change a count", odds: 14, apply: count::change_one },
    Move { name: "scale the counts", odds: 4, apply: count::scale_all },
    Move { name: "trade count for size", odds: 3, apply: count::trade_for_size },
    Move { name: "change the setup", odds: 5, apply: setup::change },
    Move { name: "change a queue", odds: 5, apply: queue::change_one },
    Move { name: "relabel queues", odds: 1, apply: queue::relabel },
    Move { name: "add a batch", odds: 6, apply: batches::add },
    Move { name: "add a pair of batches", odds: 4, apply: batches::add_pair },
    Move { name: "echo a batch", odds: 4, apply: batches::echo },
    Move { name: "remove a batch", odds: 4, apply: batches::remove },
    Move { name: "replace a batch", odds: 5, apply: batches::replace },
    Move { name: "split a batch", odds: 3, apply: batches::split },
    Move { name: "merge two batches", odds: 2, apply: batches::merge },
    Move { name: "change the declared values", odds: 2, apply: declared::change },
    Move { name: "change a weight", odds: 16, apply: weight::change_one },
    Move { name: "scale the heavy weights", odds: 5, apply: weight::scale_heavy },
    Move { name: "trade a weight", odds: 5, apply: weight::trade },
    Move { name: "change one queue's setup", odds: 10, apply: setup::change_one },
];

/// The moves from this one on are only for uneven weights or setups.
const FIRST_UNEVEN_MOVE: usize = 20;

const fn odds_of_first(moves: usize) -> usize {
    if moves == 0 { 0 } else { MOVES[moves - 1].odds + odds_of_first(moves - 1) }
}

const TOTAL_ODDS: usize = odds_of_first(MOVES.len());

/// Each move's index, as often as its odds.
const WHEEL: [u8; TOTAL_ODDS] = {
    let (mut wheel, mut index, mut slot, mut filled) = ([0; TOTAL_ODDS], 0, 0, 0);
    while slot < TOTAL_ODDS {
        wheel[slot] = index as u8;
        (slot, filled) = (slot + 1, filled + 1);
        if filled == MOVES[index].odds {
            (index, filled) = (index + 1, 0);
        }
    }
    wheel
};

/// Applies a random move, and returns its index.
#[inline]
pub(crate) fn mutate(draft: &mut Draft) -> (usize, Change) {
    let slots = match draft.space.is_uneven() {
        true => TOTAL_ODDS,
        false => const { odds_of_first(FIRST_UNEVEN_MOVE) },
    };
    loop {
        let index = usize::from(WHEEL[draft.random.below(slots)]);
        if let Some(change) = (MOVES[index].apply)(draft) {
            return (index, change);
        }
    }
}

impl Draft<'_> {
    #[inline]
    fn any_batch(&mut self) -> usize {
        self.random.below(self.child.jobs.len())
    }

    /// For a move that shifts the policy's decisions but keeps the batches in their order.
    #[inline]
    fn shifted(&mut self, reorder: Reorder) -> Option<Change> {
        let follow = match self.random.below(10) {
            0 => Follow::Nothing,
            1..=5 => Follow::Ties,
            _ => Follow::All,
        };
        Some(Change { follow, reorder })
    }

    /// Looks for a new offline place for `batch` if it changed much.
    #[inline]
    fn reorder_if_far(old: f64, new: f64, batch: usize) -> Reorder {
        if old > 1.5 * new || new > 1.5 * old { Reorder::Batch(batch) } else { Reorder::Keep }
    }
}

/// For a move that sets the releases itself.
fn placed(batch: usize) -> Option<Change> {
    Some(Change { follow: Follow::Nothing, reorder: Reorder::Batch(batch) })
}

/// How often a move was tried, and how often it raised the best score of its episode.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally {
    /// Candidates made.
    pub tried: u64,
    /// Those that beat their episode's best.
    pub improved: u64,
    /// The sum of their relative gains.
    pub gain: f64,
}
