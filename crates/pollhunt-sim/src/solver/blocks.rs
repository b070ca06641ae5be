//! Cuts a problem where the server falls idle, and shares the work among the parts.
//!
//! The optima of the parts, each taken alone, add up to a lower bound. Where their schedules do
//! not overlap, they also join into a schedule of that cost. Parts that overlap are merged.

use std::ops::Range;

use super::bounds::whole_problem_bound;
use super::meter::WorkMeter;
use super::problem::Listener;
use super::problem::{Best, Order, Problem, State};
use super::scale::renumber_queues;
use super::{grid, local, tree};
use crate::number::Whole;

/// The steps that each part gets in the first round, and how that grows from round to round.
const FIRST_ALLOWANCE: u64 = 4_000;
const GROWTH: u64 = 8;
/// Up to this many batches, the tree finds a good schedule sooner than local search does.
const FEW_BATCHES: usize = 8;
/// With these many, the tree may never get back to its early choices, so annealing helps it.
const ANNEALED_BATCHES: Range<usize> = 16..5_000;
const MOVES_PER_BATCH: [u64; 3] = [500, 5_000, 50_000];

struct Block<N> {
    batches: Range<usize>,
    order: Order,
    /// After `order`, served from time 0.
    end: State<N>,
    bound: N,
}

impl<N: Whole> Block<N> {
    fn is_proved(&self) -> bool {
        self.bound >= self.end.cost
    }

    /// Runs `task` on this block as a problem of its own.
    fn alone(
        &mut self,
        whole: &Problem<N>,
        watch: Listener<N>,
        task: impl FnOnce(&Problem<N>, &mut Best<N>),
    ) {
        let first = self.batches.start;
        let mut order = std::mem::take(&mut self.order);
        order.iter_mut().for_each(|piece| piece.0 -= first);
        let (cost, bound) = (self.end.cost.clone(), self.bound.clone());
        let mut best = Best { order, cost, bound, watch };
        if self.batches.len() == whole.jobs.len() {
            task(whole, &mut best);
        } else {
            let mut jobs = whole.jobs[self.batches.clone()].to_vec();
            let setups = renumber_queues(&mut jobs, |queue| whole.setups[queue].clone());
            task(&Problem::new(&setups, &jobs), &mut best);
        }
        (self.order, self.bound) = (best.order, best.bound);
        self.order.iter_mut().for_each(|piece| piece.0 += first);
        self.end = whole.after(&self.order);
    }
}

/// Improves `best` until it is proved or no work is left.
pub(super) fn search<N: Whole>(problem: &Problem<N>, best: &mut Best<N>, meter: &mut WorkMeter) {
    let mut blocks = cut(problem, &best.order);
    for block in blocks.iter_mut().filter(|block| !block.is_proved()) {
        block.alone(problem, None, |part, best| best.raise_bound(&whole_problem_bound(part)));
    }
    let mut allowance = FIRST_ALLOWANCE;
    let mut unproved = blocks.iter().filter(|block| !block.is_proved()).count();
    while unproved > 0 && meter.spend(problem.jobs.len()) {
        let (count, mut cut_short) = (blocks.len(), false);
        if let Some(tell) = best.watch {
            let sum = |part: fn(&Block<N>) -> &N| {
                blocks.iter().fold(N::zero(), |sum, block| sum.plus(part(block)))
            };
            tell(&sum(|block| &block.end.cost), &sum(|block| &block.bound));
        }
        // One of several parts may come to overlap the next, so its gains are not yet the whole's.
        let watch = best.watch.filter(|_| count == 1);
        for block in blocks.iter_mut().filter(|block| !block.is_proved()) {
            if !meter.spend(100 + 10 * block.order.len()) {
                break;
            }
            meter.at_most(if unproved == 1 { u64::MAX } else { allowance }, |meter| {
                block.alone(problem, watch, |part, best| improve(part, best, meter));
                cut_short |= meter.is_spent();
            });
        }
        blocks = merged(problem, blocks);
        if blocks.len() == count && !cut_short {
            break;
        }
        unproved = blocks.iter().filter(|block| !block.is_proved()).count();
        allowance = allowance.saturating_mul(GROWTH);
    }
    best.offer(problem, blocks.iter().flat_map(|block| &block.order).copied().collect());
    best.raise_bound(&blocks.iter().fold(N::zero(), |sum, block| sum.plus(&block.bound)));
}

fn improve<N: Whole>(problem: &Problem<N>, best: &mut Best<N>, meter: &mut WorkMeter) {
    if problem.jobs.len() > FEW_BATCHES {
        local::descend(problem, best, meter);
    }
    match grid::Grid::new(problem, meter) {
        Some(grid) => {
            let head_start = grid.head_start(problem.jobs.len());
            meter.at_most(head_start, |meter| tree::search(problem, None, best, meter));
            grid.search(problem, best, meter);
        }
        None => {
            if ANNEALED_BATCHES.contains(&problem.jobs.len()) {
                for moves in MOVES_PER_BATCH.map(|moves| moves * problem.jobs.len() as u64) {
                    meter.at_most(moves / 2, |meter| tree::search(problem, None, best, meter));
                    local::anneal(problem, moves, best, meter);
                }
            }
            tree::search(problem, None, best, meter);
        }
    }
}

/// Whether a server that is free at `time` is in time for `batch` and every later one.
fn is_clear<N: Whole>(problem: &Problem<N>, time: &N, batch: usize) -> bool {
    let (setup, release) = (problem.longest_setup, &problem.jobs[batch].release);
    if problem.queues() == 1 { time.max(setup) <= release } else { time.plus(setup) <= *release }
}

fn cut<N: Whole>(problem: &Problem<N>, order: &[(usize, u64)]) -> Vec<Block<N>> {
    let mut blocks = Vec::new();
    let (mut end, mut first_piece, mut batches, mut owed) = (State::initial(), 0, 0..0, 0);
    for (place, &(batch, count)) in order.iter().enumerate() {
        while batches.end <= batch {
            owed += problem.jobs[batches.end].count;
            batches.end += 1;
        }
        owed -= count;
        problem.serve(&mut end, (batch, count));
        if owed == 0 && (place + 1 == order.len() || is_clear(problem, &end.time, batches.end)) {
            let end = std::mem::replace(&mut end, State::initial());
            let bound = if batches.len() == 1 { end.cost.clone() } else { N::zero() };
            let order = order[first_piece..=place].to_vec();
            blocks.push(Block { batches: batches.clone(), order, end, bound });
            (first_piece, batches.start) = (place + 1, batches.end);
        }
    }
    blocks
}

fn merged<N: Whole>(problem: &Problem<N>, mut blocks: Vec<Block<N>>) -> Vec<Block<N>> {
    blocks.dedup_by(|next, block| {
        let overlap = !is_clear(problem, &block.end.time, next.batches.start);
        if overlap {
            next.order.iter().for_each(|piece| problem.serve(&mut block.end, *piece));
            block.order.append(&mut next.order);
            block.batches.end = next.batches.end;
            block.bound = block.bound.plus(&next.bound);
        }
        overlap
    });
    blocks
}
