//! Depth-first branch and bound over pieces of batches. It solves any problem, given time.
//!
//! A piece that stops short of its batch's end is *open*: its count stays a range until a later
//! piece begins close to its own release. Only that can make stopping worthwhile, and it pins
//! the count down.

mod memo;
mod rules;
mod tail;

use self::memo::Memo;
use self::tail::{Piece, Tail};
use super::bounds::{Relaxations, Rest};
use super::meter::WorkMeter;
use super::problem::{Best, Order, Problem, State};
use super::table::Table;
use crate::number::Whole;

/// Past this, one bound takes too long to notice a deadline, and one descent takes days.
const MOST_BATCHES: usize = 100_000;

/// The batch that follows a tail, and begins within one of the tail's coarsest open jobs of its
/// own release. That pins down the count of the open piece.
#[derive(Clone)]
struct Pinning<N> {
    batch: usize,
    /// The server is ready for it no sooner than this.
    earliest: N,
}

/// The schedules that begin with the first `depth` pieces of the path, and then `tail`.
struct Node<N> {
    depth: usize,
    tail: Tail<N>,
    pinning: Option<Pinning<N>>,
    bound: N,
}

struct Tree<'a, 'b, 'w, N> {
    problem: &'a Problem<'a, N>,
    table: Option<&'a Table>,
    best: &'a mut Best<'w, N>,
    meter: &'a mut WorkMeter<'b>,
    by_pace: Vec<usize>,
    twins: Vec<Option<usize>>,
    stack: Vec<Node<N>>,
    path: Order,
    /// By batch, the jobs that are not on the path.
    left: Vec<u64>,
    /// By batch, the spare jobs of the tail being looked at.
    loose: Vec<u64>,
    /// The bound of the node being expanded.
    inherited: N,
    memo: Memo<N>,
    relaxations: Relaxations<'a, N>,
    gains: Vec<N>,
}

/// Improves `best` until it is proved or no work is left. A `table` must be this problem's.
pub(super) fn search<N: Whole>(
    problem: &Problem<N>,
    table: Option<&Table>,
    best: &mut Best<N>,
    meter: &mut WorkMeter,
) {
    if best.is_proved()
        || problem.jobs.len() > MOST_BATCHES
        || !meter.spend(20 * problem.jobs.len())
    {
        return;
    }
    let by_pace = problem.by_pace();
    let tail = Tail { from: State::initial(), pieces: Vec::new() };
    let mut tree = Tree {
        problem,
        twins: problem.twins(&by_pace),
        by_pace,
        stack: vec![Node { depth: 0, tail, pinning: None, bound: best.bound.clone() }],
        path: Vec::new(),
        left: problem.jobs.iter().map(|job| job.count).collect(),
        loose: vec![0; problem.jobs.len()],
        inherited: N::zero(),
        memo: Memo::new(meter.memory),
        relaxations: Relaxations::default(),
        gains: Vec::new(),
        table,
        best,
        meter,
    };
    let bound = tree.run();
    best.raise_bound(&bound);
}

impl<N: Whole> Tree<'_, '_, '_, N> {
    /// Gives the least bound of what is left unexplored.
    fn run(&mut self) -> N {
        while let Some(node) = self.stack.pop() {
            if node.bound >= self.best.cost {
                continue;
            }
            let siblings = self.stack.len();
            self.inherited = node.bound.clone();
            self.expand(node);
            if self.meter.is_spent() {
                let bounds = self.stack.iter().map(|node| &node.bound);
                return bounds.fold(&self.inherited, Ord::min).clone();
            }
            self.stack[siblings..].sort_by(|a, b| b.bound.cmp(&a.bound));
        }
        self.best.cost.clone()
    }

    fn expand(&mut self, Node { depth, mut tail, pinning, .. }: Node<N>) {
        for (batch, count) in self.path.drain(depth..) {
            self.left[batch] += count;
        }
        let Some(pinning) = pinning else {
            if tail.coarsest(self.problem).is_none() {
                self.commit(&mut tail);
                if self.memo.has_better(self.problem, &self.left, &tail.from) {
                    return;
                }
            }
            return self.branch(&tail);
        };
        let place = tail.coarsest(self.problem).expect("only an open piece is pinned");
        let Piece { least, most, .. } = tail.pieces[place];
        if least < most {
            let middle = least.midpoint(most);
            for range in [(least, middle), (middle + 1, most)] {
                (tail.pieces[place].least, tail.pieces[place].most) = range;
                self.offer_pinned(&tail, pinning.clone());
            }
            return;
        }
        tail.pieces[place].open = false;
        if tail.coarsest(self.problem).is_none() {
            self.commit(&mut tail);
        }
        self.follow(&tail, pinning.batch);
    }

    /// Moves a tail with no open piece to the path.
    fn commit(&mut self, tail: &mut Tail<N>) {
        for Piece { batch, least, .. } in tail.pieces.drain(..) {
            self.problem.serve(&mut tail.from, (batch, least));
            self.path.push((batch, least));
            self.left[batch] -= least;
        }
    }

    /// Runs `task` with the jobs of `tail` taken out of `left`.
    fn after<R>(&mut self, tail: &Tail<N>, task: impl FnOnce(&mut Self) -> R) -> R {
        for piece in &tail.pieces {
            self.left[piece.batch] -= piece.most;
            self.loose[piece.batch] += piece.spare();
        }
        let result = task(self);
        for piece in &tail.pieces {
            self.left[piece.batch] += piece.most;
            self.loose[piece.batch] = 0;
        }
        result
    }

    fn branch(&mut self, tail: &Tail<N>) {
        for batch in 0..self.left.len() {
            let is_left = |batch: usize| {
                let pieces = tail.pieces.iter().filter(|piece| piece.batch == batch);
                self.left[batch] > pieces.map(|piece| piece.most).sum()
            };
            if is_left(batch)
                && !self.twins[batch].is_some_and(is_left)
                && tail.open().all(|(_, piece)| piece.batch != batch)
            {
                self.follow(tail, batch);
            }
            if !self.meter.spend(1 + tail.pieces.len()) {
                return;
            }
        }
    }

    /// Offers every way for `batch` to come next. The tail is empty or has an open piece.
    fn follow(&mut self, tail: &Tail<N>, batch: usize) {
        self.meter.spend(10 + self.left.len() / 2 + 50 * tail.pieces.len());
        let Some(place) = tail.coarsest(self.problem) else {
            if !self.wastes_a_gap(&tail.from, batch) {
                self.append(tail, batch);
            }
            return;
        };
        let clear = self.clear_of_release(tail, place, batch);
        let queue = self.problem.jobs[batch].queue;
        if let Some(tail) = tail.narrowed(self.problem, queue, &clear, None) {
            self.append(&tail, batch);
        }
        let end = self.soonest(tail);
        if end.time < clear {
            let earliest = self.after(tail, |tree| tree.earliest_ready(tail, end.at, batch));
            self.offer_pinned(tail, Pinning { batch, earliest });
        }
    }

    /// A state that is no later than the true end of `tail`.
    fn soonest(&self, tail: &Tail<N>) -> State<N> {
        State { time: tail.soonest_end(self.problem), ..tail.shortest(self.problem) }
    }

    /// From when `batch` could have begun one job of the piece at `place` sooner.
    fn clear_of_release(&self, tail: &Tail<N>, place: usize, batch: usize) -> N {
        let jobs = self.problem.jobs;
        jobs[batch].release.plus(&jobs[tail.pieces[place].batch].processing)
    }

    fn offer_pinned(&mut self, tail: &Tail<N>, pinning: Pinning<N>) {
        let place = tail.coarsest(self.problem).expect("only an open piece is pinned");
        let clear = self.clear_of_release(tail, place, pinning.batch);
        let queue = self.problem.jobs[pinning.batch].queue;
        if let Some(tail) = tail.narrowed(self.problem, queue, &pinning.earliest, Some(&clear)) {
            self.offer(tail, Some(pinning));
        }
    }

    /// Offers the rest of `batch` as the next piece, and an open piece of it.
    fn append(&mut self, tail: &Tail<N>, batch: usize) {
        let end = self.soonest(tail);
        let previous = tail.pieces.last().map(|piece| piece.batch);
        let previous = previous.or(self.path.last().map(|piece| piece.0));
        if previous.is_some_and(|previous| self.should_swap(previous, &end.time, batch)) {
            return;
        }
        self.meter.spend(10 + self.left.len());
        let start = self.problem.start(&end, batch);
        let (left, longest, last_release) = self.after(tail, |tree| {
            let last_release = tree.last_release();
            (tree.left[batch], tree.longest_piece(batch, &start, &last_release), last_release)
        });
        if longest == left {
            self.offer(tail.with(Piece { batch, least: left, most: left, open: false }), None);
        }
        let size = &self.problem.jobs[batch].processing;
        if left > 1 && size.is_positive() {
            let most = last_release.minus(&start).steps_below(size, left - 1).min(longest);
            if most > 0 {
                self.offer(tail.with(Piece { batch, least: 1, most, open: true }), None);
            }
        }
    }

    fn offer(&mut self, tail: Tail<N>, pinning: Option<Pinning<N>>) {
        let next = pinning.as_ref().map(|pinning| pinning.batch);
        if let Some(bound) = self.after(&tail, |tree| tree.assess(&tail, next)) {
            self.stack.push(Node { depth: self.path.len(), tail, pinning, bound });
        }
    }

    /// A bound for the schedules that go on from `tail`, or `None` if they need no search.
    /// `next` is the batch that must come first, if one pins the tail.
    ///
    /// A complete schedule is offered as the best, and a dominated one is dropped. For any other,
    /// the bound is the cost of the path and the tail, plus a relaxation of the jobs that are left.
    /// The three relaxations are tried from the cheapest, until one reaches the best cost known.
    fn assess(&mut self, tail: &Tail<N>, next: Option<usize>) -> Option<N> {
        let problem = self.problem;
        let (batches, open) = (self.left.len(), tail.open().count());
        self.meter.spend(30 + (1 + open) * (batches + 10 * tail.pieces.len()));
        let end = tail.shortest(problem);
        // The rest begins at the queue `at`. The tail's spare jobs may begin at `time`, and any
        // other job at `floor`: after the tail has truly ended, and `next` is released.
        let at = next.map_or(end.at, |batch| problem.jobs[batch].queue);
        let time = problem.switched(&end.time, end.at, at);
        let ready = problem.switched(&tail.soonest_end(problem), end.at, at);
        let floor = ready.later(next.map_or(&ready, |batch| &problem.jobs[batch].release));
        let unfinished = self.left.iter().filter(|left| **left > 0).count();
        if unfinished == 0 {
            let last = tail.pieces.iter().map(|piece| (piece.batch, piece.least));
            if end.cost < self.best.cost {
                self.best.offer(problem, self.path.iter().copied().chain(last).collect());
            }
            return None;
        }
        // A tail with exact counts is compared with earlier ones that leave the same jobs. An open
        // one is kept only if some release can still make its splits pay.
        let worthwhile = match open {
            0 => self.memo.admits(problem, &self.left, &end, self.meter),
            _ => self.splits_may_pay(tail, &ready, at),
        };
        if !worthwhile {
            return None;
        }
        // Spare jobs are costed as if they came after the tail, less the most that this overstates.
        let served = tail.open().fold(end.cost, |cost, (place, piece)| {
            cost.plus(&tail.delay_cost(problem, place, at).min(N::zero()).times(piece.spare()))
        });
        let rest = Rest { left: &self.left, loose: &self.loose, time: &time, floor: &floor, at };
        let mut bound = self.inherited.clone();
        if let (Some(table), Some(last), Some(time)) =
            (self.table, tail.pieces.last(), time.small())
        {
            let prices = (0..batches).filter(|job| self.left[*job] > 0).map(|job| table.price(job));
            let cost = table.bound_after(last.batch, time, prices.sum());
            bound = bound.max(served.plus(&N::of(cost.unsigned_abs())));
        }
        if problem.queues() > 1 && bound < self.best.cost {
            self.meter.spend(batches + 4 * unfinished + 4 * problem.queues());
            let cost = self.relaxations.one_setup_each(problem, &self.by_pace, &rest);
            bound = bound.max(served.plus(&cost));
        }
        if bound < self.best.cost {
            self.meter.spend(batches + unfinished * (8 + 2 * unfinished.ilog2() as usize));
            bound = bound.max(served.plus(&self.relaxations.preemptive.cost(problem, &rest)));
        }
        (bound < self.best.cost).then_some(bound)
    }
}
