//! A first schedule in O(n log n): always go where jobs complete at the highest rate.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeSet, BinaryHeap};

use super::meter::WorkMeter;
use super::problem::{Best, Order, Problem, State};
use crate::number::Whole;

/// A length of time shared among some jobs. The less for each job, the smaller.
#[derive(Clone)]
struct Pace<N> {
    length: N,
    jobs: u64,
}

impl<N: Whole> Pace<N> {
    /// By a margin, so that a visit does not keep taking in and shedding a long backlog.
    fn is_slower_than(&self, size: &N) -> bool {
        self.jobs == 0 || size.plus(&size.halved(2)).times(self.jobs) < self.length
    }
}

impl<N: Whole> Ord for Pace<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.length.times(other.jobs).cmp(&other.length.times(self.jobs))
    }
}

impl<N: Whole> PartialOrd for Pace<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N: Whole> PartialEq for Pace<N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<N: Whole> Eq for Pace<N> {}

/// Waiting batches as `(size, batch)`. While the server is away, the smallest of them form the
/// visit that has the best pace, its setup included.
#[derive(Clone)]
struct Queue<N> {
    visit: BinaryHeap<(N, usize)>,
    pace: Pace<N>,
    others: BinaryHeap<Reverse<(N, usize)>>,
}

impl<N: Whole> Queue<N> {
    fn plan_visit(&mut self, left: &[u64]) {
        while self.others.peek().is_some_and(|Reverse((size, _))| self.pace.is_slower_than(size)) {
            let Some(Reverse((size, batch))) = self.others.pop() else { break };
            self.pace.length = self.pace.length.plus(&size.times(left[batch]));
            self.pace.jobs += left[batch];
            self.visit.push((size, batch));
        }
        while self
            .visit
            .peek()
            .is_some_and(|(size, _)| size.times(self.pace.jobs) > self.pace.length)
        {
            let Some((size, batch)) = self.visit.pop() else { break };
            self.pace.length = self.pace.length.minus(&size.times(left[batch]));
            self.pace.jobs -= left[batch];
            self.others.push(Reverse((size, batch)));
        }
    }
}

/// What a setup counts as, in setups. Leaving a queue usually means coming back, and under a
/// heavy load it pays to be more reluctant still.
const RELUCTANCE: [u64; 5] = [2, 8, 32, 128, 512];

/// The first try always runs to its end. The others go on while they improve on it.
pub(super) fn first_schedule<N: Whole>(
    problem: &Problem<N>,
    meter: &mut WorkMeter,
) -> Best<'static, N> {
    let order = greedy(problem, RELUCTANCE[0], || true).expect("nothing stops it");
    let mut best = Best::of(problem, order);
    meter.slowness = best.cost.slowness();
    for reluctance in RELUCTANCE.into_iter().skip(1).filter(|_| problem.queues > 1) {
        let Some(order) = greedy(problem, reluctance, || meter.spend(60)) else { break };
        if !best.offer(problem, order) {
            break;
        }
    }
    best
}

fn greedy<N: Whole>(
    problem: &Problem<N>,
    reluctance: u64,
    mut go_on: impl FnMut() -> bool,
) -> Option<Order> {
    let bare = Pace { length: problem.setup.times(reluctance), jobs: 0 };
    let empty = Queue { visit: BinaryHeap::new(), pace: bare.clone(), others: BinaryHeap::new() };
    let mut queues = vec![empty; problem.queues];
    let mut away: BTreeSet<(Pace<N>, usize)> = BTreeSet::new();
    let mut left: Vec<u64> = problem.jobs.iter().map(|job| job.count).collect();
    let mut arrivals = problem.jobs.iter().enumerate().peekable();
    let (mut state, mut order) = (State::<N>::initial(), Order::new());
    // A visit serves as many pieces as it planned, which pays for the planning.
    let mut promised = 0;
    let mut seen = N::zero();
    while go_on() {
        seen = seen.later(&state.time);
        while let Some((batch, job)) = arrivals.next_if(|(_, job)| job.release <= seen) {
            let queue = &mut queues[job.queue];
            queue.others.push(Reverse((job.processing.clone(), batch)));
            if job.queue != state.at && queue.pace.is_slower_than(&job.processing) {
                if queue.pace.jobs > 0 {
                    away.remove(&(queue.pace.clone(), job.queue));
                }
                queue.plan_visit(&left);
                away.insert((queue.pace.clone(), job.queue));
            }
        }
        let mut at = state.at;
        let here = queues.get(at).and_then(|queue| queue.others.peek());
        let leave = away.first().is_some_and(|(pace, _)| {
            here.is_none_or(|Reverse((size, _))| {
                promised == 0 && pace.length < size.times(pace.jobs)
            })
        });
        if leave && let Some((_, next)) = away.pop_first() {
            if let Some(queue) = queues.get_mut(at).filter(|queue| !queue.others.is_empty()) {
                queue.plan_visit(&left);
                away.insert((queue.pace.clone(), at));
            }
            let queue = &mut queues[next];
            (at, promised, queue.pace) = (next, queue.visit.len(), bare.clone());
            queue.others.extend(queue.visit.drain().map(Reverse));
        }
        let next_release = arrivals.peek().map(|(_, job)| &job.release);
        let Some(Reverse((size, batch))) = queues.get_mut(at).and_then(|queue| queue.others.pop())
        else {
            let Some(release) = next_release else { return Some(order) };
            seen = release.clone();
            continue;
        };
        let count = next_release.map_or(left[batch], |release| {
            release.minus(&problem.start(&state, batch)).steps_below(&size, left[batch]).max(1)
        });
        problem.serve(&mut state, (batch, count));
        match order.last_mut() {
            Some(last) if last.0 == batch => last.1 += count,
            _ => order.push((batch, count)),
        }
        promised = promised.saturating_sub(1);
        left[batch] -= count;
        if left[batch] > 0 {
            queues[at].others.push(Reverse((size, batch)));
        }
    }
    None
}
