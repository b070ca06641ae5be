//! A first schedule in O(n log n): always go where weight completes at the highest rate.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::meter::WorkMeter;
use super::pace::{ByPace, Pace};
use super::problem::{Best, Order, Problem, State};
use crate::model::Batch;
use crate::number::Whole;

/// Waiting batches. While the server is away, the fastest of them form the visit that has the
/// best pace, its setup included.
struct Queue<'a, N> {
    visit: BinaryHeap<(ByPace<'a, N>, usize)>,
    pace: Pace<N>,
    others: BinaryHeap<Reverse<(ByPace<'a, N>, usize)>>,
}

impl<N: Whole> Queue<'_, N> {
    /// By a margin, so that a visit does not keep taking in and shedding a long backlog.
    fn gains_from(&self, job: &Batch<N>) -> bool {
        let (Pace { length, weight }, size) = (&self.pace, &job.processing);
        !weight.is_positive()
            || size.plus(&size.halved(2)).weighed(weight) < length.weighed(&job.weight)
    }

    fn plan_visit(&mut self, left: &[u64]) {
        while self.others.peek().is_some_and(|Reverse((job, _))| self.gains_from(job.0)) {
            let Some(Reverse((ByPace(job), batch))) = self.others.pop() else { break };
            self.pace.length = self.pace.length.plus(&job.processing.times(left[batch]));
            self.pace.weight = self.pace.weight.plus(&job.weight.times(left[batch]));
            self.visit.push((ByPace(job), batch));
        }
        while self.visit.peek().is_some_and(|(job, _)| self.pace.against(job.0).is_lt()) {
            let Some((ByPace(job), batch)) = self.visit.pop() else { break };
            self.pace.length = self.pace.length.minus(&job.processing.times(left[batch]));
            self.pace.weight = self.pace.weight.minus(&job.weight.times(left[batch]));
            self.others.push(Reverse((ByPace(job), batch)));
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
    for reluctance in RELUCTANCE.into_iter().skip(1).filter(|_| problem.queues() > 1) {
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
    let bare =
        |queue: usize| Pace { length: problem.setups[queue].times(reluctance), weight: N::zero() };
    let empty =
        |queue| Queue { visit: BinaryHeap::new(), pace: bare(queue), others: BinaryHeap::new() };
    let mut queues: Vec<_> = (0..problem.queues()).map(empty).collect();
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
            queue.others.push(Reverse((ByPace(job), batch)));
            if job.queue != state.at && queue.gains_from(job) {
                if queue.pace.weight.is_positive() {
                    away.remove(&(queue.pace.clone(), job.queue));
                }
                queue.plan_visit(&left);
                away.insert((queue.pace.clone(), job.queue));
            }
        }
        let mut at = state.at;
        let here = queues.get(at).and_then(|queue| queue.others.peek());
        let leave = away.first().is_some_and(|(pace, _)| {
            here.is_none_or(|Reverse((job, _))| promised == 0 && pace.against(job.0).is_lt())
        });
        if leave && let Some((_, next)) = away.pop_first() {
            if let Some(queue) = queues.get_mut(at).filter(|queue| !queue.others.is_empty()) {
                queue.plan_visit(&left);
                away.insert((queue.pace.clone(), at));
            }
            let queue = &mut queues[next];
            (at, promised, queue.pace) = (next, queue.visit.len(), bare(next));
            queue.others.extend(queue.visit.drain().map(Reverse));
        }
        let next_release = arrivals.peek().map(|(_, job)| &job.release);
        let Some(Reverse((job, batch))) = queues.get_mut(at).and_then(|queue| queue.others.pop())
        else {
            let Some(release) = next_release else { return Some(order) };
            seen = release.clone();
            continue;
        };
        let count = next_release.map_or(left[batch], |release| {
            let room = release.minus(&problem.start(&state, batch));
            room.steps_below(&job.0.processing, left[batch]).max(1)
        });
        problem.serve(&mut state, (batch, count));
        match order.last_mut() {
            Some(last) if last.0 == batch => last.1 += count,
            _ => order.push((batch, count)),
        }
        promised = promised.saturating_sub(1);
        left[batch] -= count;
        if left[batch] > 0 {
            queues[at].others.push(Reverse((job, batch)));
        }
    }
    None
}
