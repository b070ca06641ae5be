//! The exact choice of a phase's jobs: branch and bound on which queues are set up.
//!
//! Most choices end in a few nodes. Many alike queues defeat the plain relaxation, which may pay
//! for half a setup. Then the search splits into the sets with at most m setups and those with
//! more, and bounds each side with a Lagrangian price on a setup (Martello and Toth's cardinality
//! bound for the knapsack problem). If there are too many ties even for that, a table decides.

use super::relaxation::{Relaxation, Relaxed};
use super::stock::{Rung, Share, Status, Stock};
use super::table;
use crate::error::Error;
use crate::limits;
use crate::model::Setting;
use crate::number::{Factor, Rational, Time};

/// The nodes that the plain search may take.
const PLAIN_NODES: u64 = 200;
/// How often a price is doubled at most, and how often its range is then halved.
const PRICE_DOUBLINGS: usize = 100;
const PRICE_HALVINGS: usize = 30;

/// The sets that a search covers, by their number of setups.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    All,
    AtMost(u64),
    AtLeast(u64),
}

pub(in crate::policy) struct LargestSet<T> {
    setup: T,
    capacity: T,
    relaxation: Relaxation<T>,
    best: Share<T>,
    /// The queues that the current branch has fixed, in order.
    trail: Vec<usize>,
    /// The branches still to try: the trail's length there, and the queue to close.
    pending: Vec<(usize, usize)>,
    statuses: Vec<Status>,
    plain_nodes: u64,
    /// The search gives way to the table after this much work for each of the table's cells.
    work_per_cell: u64,
    half: Factor,
}

impl<T: Time> Default for LargestSet<T> {
    fn default() -> Self {
        Self {
            setup: T::zero(),
            capacity: T::zero(),
            relaxation: Relaxation::default(),
            best: Share::none(),
            trail: Vec::new(),
            pending: Vec::new(),
            statuses: Vec::new(),
            plain_nodes: PLAIN_NODES,
            work_per_cell: 2,
            half: Factor::new(Rational::new(1, 2)),
        }
    }
}

impl<T: Time> LargestSet<T> {
    /// Forgets the last phase.
    pub fn begin(&mut self, setting: &Setting<T>, capacity: T) {
        let Relaxation { stocks, queues, batches, work, .. } = &mut self.relaxation;
        for queue in queues.drain(..) {
            stocks[queue].rungs.clear();
            (stocks[queue].status, stocks[queue].best) = (Status::Free, 0);
        }
        stocks.resize_with(setting.queues + 1, Stock::default);
        batches.clear();
        self.trail.clear();
        (self.setup, self.capacity, self.best, *work) =
            (setting.setup.clone(), capacity, Share::none(), 0);
    }

    /// Adds a candidate. They must come by size, then queue, and each must fit after a setup.
    #[inline]
    pub fn add(&mut self, id: usize, queue: usize, size: &T, count: u64) {
        let Relaxation { stocks, queues, batches, .. } = &mut self.relaxation;
        let before = stocks[queue].whole();
        // Leaving out what cannot fit even alone also keeps each queue's total from overflowing.
        let count =
            self.capacity.minus(&self.setup).minus(&before.length).steps_within(size, count);
        if count == 0 {
            return;
        }
        if before.jobs == 0 {
            queues.push(queue);
        }
        let prefix =
            Share { length: before.length.plus(&size.times(count)), jobs: before.jobs + count };
        stocks[queue].rungs.push(Rung { id, size: size.clone(), rank: batches.len(), prefix });
        batches.push((size.clone(), queue));
    }

    /// Appends the chosen batches and counts to `plan`, in the order of service.
    pub fn choose(&mut self, plan: &mut Vec<(usize, u64)>) -> Result<(), Error> {
        let Relaxation { stocks, queues, .. } = &mut self.relaxation;
        let mut length = T::zero();
        for queue in queues.iter() {
            length = length.plus(&self.setup).plus(&stocks[*queue].whole().length);
        }
        if length <= self.capacity {
            queues.iter().for_each(|queue| stocks[*queue].best = stocks[*queue].whole().jobs);
        } else {
            queues.sort_unstable();
            self.find_best()?;
        }
        let Relaxation { stocks, queues, by_head: order, .. } = &mut self.relaxation;
        order.clear();
        for queue in queues.iter() {
            let stock = &mut stocks[*queue];
            if let Some(work) = stock.work_of(stock.best).filter(|_| stock.best > 0) {
                stock.head = Share { length: self.setup.plus(&work), jobs: stock.best };
                order.push(*queue);
            }
        }
        order.sort_unstable_by(|a, b| stocks[*a].head.order(&stocks[*b].head, a.cmp(b)));
        for Stock { rungs, best, .. } in order.iter().map(|queue| &stocks[*queue]) {
            let mut planned = 0;
            for Rung { id, prefix, .. } in rungs {
                plan.push((*id, prefix.jobs.min(*best) - planned));
                planned = prefix.jobs;
                if planned >= *best {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The steps that this phase's choice took.
    pub fn work(&self) -> u64 {
        self.relaxation.work
    }

    fn find_best(&mut self) -> Result<(), Error> {
        let setup = self.setup.clone();
        if self.search(Side::All, &setup, limits::PHASE_WORK) {
            return Ok(());
        }
        let root = self.relaxation.solve(&setup, &self.capacity);
        let (setups, jobs) = root.map_or((0, 0), |root| (root.setups, root.jobs));
        let cells = jobs.saturating_mul(self.relaxation.queues.len() as u64);
        let has_table = cells <= table::MOST_CELLS;
        let most_work = if has_table { cells * self.work_per_cell } else { limits::PHASE_WORK };
        let is_done = [Side::AtMost(setups), Side::AtLeast(setups + 1)].into_iter().all(|side| {
            self.relaxation.work < most_work && {
                let price = self.price_for(side);
                self.search(side, &price, most_work)
            }
        });
        let Relaxation { stocks, queues, .. } = &mut self.relaxation;
        if !is_done && !has_table {
            return Err(Error::Limit(format!(
                "doubling: the choice among {} queues in one phase is past the limit of {} steps",
                queues.len(),
                limits::PHASE_WORK
            )));
        }
        if !is_done {
            table::choose(stocks, queues, (&setup, &self.capacity), jobs);
        }
        Ok(())
    }

    /// No set of `side` grows by more than this when setups take `price`.
    fn surcharge(&self, side: Side, price: &T) -> T {
        match side {
            Side::All => T::zero(),
            Side::AtMost(setups) | Side::AtLeast(setups) => price.minus(&self.setup).times(setups),
        }
    }

    /// Whether the relaxation lies on `side` when setups take `price`.
    fn keeps_to(&mut self, side: Side, price: &T) -> bool {
        self.relaxation.set_price(price);
        let capacity = self.capacity.plus(&self.surcharge(side, price));
        self.relaxation.solve(price, &capacity).is_none_or(|root| match side {
            Side::All => true,
            Side::AtMost(most) => root.setups + u64::from(root.split.is_some()) <= most,
            Side::AtLeast(least) => root.setups >= least,
        })
    }

    /// A price that just keeps the relaxation on `side`. Its accuracy affects only the speed.
    fn price_for(&mut self, side: Side) -> T {
        let (mut outside, mut inside) = (self.setup.clone(), T::zero());
        if let Side::AtMost(setups) = side {
            inside = self.setup.clone();
            for _ in 0..PRICE_DOUBLINGS {
                let higher = inside.times(2);
                if higher.times(setups + 1).plus(&self.capacity).overflowed()
                    || self.keeps_to(side, &inside)
                {
                    break;
                }
                outside = std::mem::replace(&mut inside, higher);
            }
        }
        for _ in 0..PRICE_HALVINGS {
            let middle = outside.plus(&inside).scaled(&self.half);
            if self.keeps_to(side, &middle) { inside = middle } else { outside = middle }
        }
        inside
    }

    /// Depth-first search of `side`. Returns whether it finished.
    fn search(&mut self, side: Side, price: &T, most_work: u64) -> bool {
        self.relaxation.set_price(price);
        self.pending.clear();
        let surcharge = self.surcharge(side, price);
        let capacity = self.capacity.plus(&surcharge);
        let mut nodes = 0;
        while self.relaxation.work < most_work && (side != Side::All || nodes < self.plain_nodes) {
            nodes += 1;
            let best = Share { length: self.best.length.plus(&surcharge), jobs: self.best.jobs };
            let bound = self.relaxation.solve(price, &capacity);
            let bound = bound.filter(|bound| self.relaxation.beats(bound, &best));
            if let Some(queue) = bound.and_then(|bound| self.expand(side, bound)) {
                self.pending.push((self.trail.len(), queue));
                self.fix(side, queue, Status::Open);
            } else if let Some((depth, queue)) = self.pending.pop() {
                self.undo(depth);
                self.fix(side, queue, Status::Closed);
            } else {
                self.undo(0);
                return true;
            }
        }
        self.undo(0);
        false
    }

    /// Takes what set `bound` suggests, and names the queue to branch on, if there is need.
    fn expand(&mut self, side: Side, bound: Relaxed<T>) -> Option<usize> {
        let (Side::AtMost(setups) | Side::AtLeast(setups)) = side else {
            if bound.split.is_none() {
                self.record(&bound);
            }
            return bound.split;
        };
        let Relaxation { stocks, by_head, .. } = &self.relaxation;
        let with = |status| by_head.iter().filter(move |queue| stocks[**queue].status == status);
        let is_empty = match side {
            Side::AtMost(_) => with(Status::Open).count() as u64 > setups,
            _ => ((by_head.len() - with(Status::Closed).count()) as u64) < setups,
        };
        if is_empty {
            return None;
        }
        let last_in = with(Status::Free).rfind(|queue| stocks[**queue].taken > 0);
        let first_out = with(Status::Free).find(|queue| stocks[**queue].taken == 0);
        let edge =
            if bound.setups > setups { last_in.or(first_out) } else { first_out.or(last_in) };
        let branch = bound.split.or(edge.copied());
        self.try_best_heads(setups);
        branch
    }

    /// Tries the set of the open queues and the best free ones, `setups` in all if there are that
    /// many, and records it if it is the best so far.
    fn try_best_heads(&mut self, setups: u64) {
        let Relaxation { stocks, by_head, .. } = &mut self.relaxation;
        self.statuses.clear();
        self.statuses.extend(by_head.iter().map(|queue| stocks[*queue].status));
        let mut open =
            self.statuses.iter().filter(|status| **status == Status::Open).count() as u64;
        for queue in by_head.iter() {
            if stocks[*queue].status == Status::Free {
                open += 1;
                stocks[*queue].status = if open <= setups { Status::Open } else { Status::Closed };
            }
        }
        let set = self.relaxation.solve(&self.setup, &self.capacity);
        if let Some(set) = set.filter(|set| self.relaxation.beats(set, &self.best)) {
            self.record(&set);
        }
        let Relaxation { stocks, by_head, .. } = &mut self.relaxation;
        for (queue, status) in by_head.iter().zip(&self.statuses) {
            stocks[*queue].status = *status;
        }
    }

    fn record(&mut self, set: &Relaxed<T>) {
        self.best = Share { length: set.length.clone(), jobs: set.jobs };
        let Relaxation { stocks, queues, .. } = &mut self.relaxation;
        queues.iter().for_each(|queue| stocks[*queue].best = stocks[*queue].taken);
    }

    /// Fixes `queue`. Past the plain search, better queues open with it and worse ones close.
    fn fix(&mut self, side: Side, queue: usize, status: Status) {
        let Relaxation { stocks, queues, work, .. } = &mut self.relaxation;
        stocks[queue].status = status;
        self.trail.push(queue);
        if side == Side::All {
            return;
        }
        for &other in queues.iter() {
            let (better, worse) =
                if status == Status::Open { (other, queue) } else { (queue, other) };
            if stocks[other].status == Status::Free
                && stocks[better].dominates(&stocks[worse], better < worse, work)
            {
                stocks[other].status = status;
                self.trail.push(other);
            }
        }
    }

    fn undo(&mut self, depth: usize) {
        for queue in self.trail.drain(depth..) {
            self.relaxation.stocks[queue].status = Status::Free;
        }
    }
}

#[cfg(test)]
#[path = "tests.rs"]
mod tests;
