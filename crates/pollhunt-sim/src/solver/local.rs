//! Local search: move a piece, or several of one visit, to a nearby place.

use super::meter::WorkMeter;
use super::problem::{Best, Order, Problem, State};
use crate::number::Whole;

/// How many pieces a move may jump over.
const REACH: usize = 24;

struct Walk<'a, N> {
    problem: &'a Problem<'a, N>,
    order: Order,
    /// Before each piece and at the end: the state, and the weight that is left.
    states: Vec<(State<N>, N)>,
}

/// Makes moves that pay until there is none.
pub(super) fn descend<N: Whole>(problem: &Problem<N>, best: &mut Best<N>, meter: &mut WorkMeter) {
    let Some(mut walk) = Walk::new(problem, best, meter) else { return };
    let pieces = walk.order.len();
    let mut settled = 0;
    for place in (0..pieces).cycle() {
        settled = if walk.improve_at(place, meter) { 0 } else { settled + 1 };
        if settled == pieces || meter.is_spent() {
            break;
        }
    }
    walk.record(best);
}

/// Tries `moves` random moves, and accepts a loss up to a threshold that falls to nothing.
pub(super) fn anneal<N: Whole>(
    problem: &Problem<N>,
    moves: u64,
    best: &mut Best<N>,
    meter: &mut WorkMeter,
) {
    let Some(mut walk) = Walk::new(problem, best, meter) else { return };
    let pieces = walk.order.len();
    // Serving one job before all the others changes the cost by about this. The threshold starts
    // at a sixteenth of it.
    let jobs = N::of(problem.jobs.iter().map(|job| job.count).sum());
    let span = walk.states[pieces].0.time.minus(&problem.jobs[0].release);
    let stake = span.weighed(&(problem.total_weight() / jobs));
    let mut seed = moves;
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((seed >> 32) * limit as u64) >> 32) as usize
    };
    for remaining in (0..moves).rev() {
        let place = below(pieces);
        let length = if below(2) == 0 { 1 } else { 1 + below(walk.visit_from(place)) };
        let (end, jump) = (place + length, 1 + below(REACH));
        let (first, middle, last) = match below(2) {
            0 => (place.saturating_sub(jump), place, end),
            _ => (place, end, pieces.min(end + jump)),
        };
        let heat = below(1 + (remaining * 1024 / moves) as usize) as u64;
        if first < middle && middle < last && walk.keeps_visits_whole(first, middle, last) {
            let tolerance = stake.times(heat).halved(14);
            if walk.try_exchange([first, middle, last], &tolerance, meter) {
                walk.record(best);
            }
        }
        if !meter.spend(12) {
            break;
        }
    }
}

impl<'a, N: Whole> Walk<'a, N> {
    /// `None` if there is no need, or no work is left.
    fn new(problem: &'a Problem<N>, best: &Best<N>, meter: &mut WorkMeter) -> Option<Self> {
        if best.is_proved() || !meter.spend(10 * best.order.len()) {
            return None;
        }
        let states = vec![(State::initial(), problem.total_weight())];
        let mut walk = Self { problem, order: best.order.clone(), states };
        walk.replay_from(0, meter);
        Some(walk)
    }

    fn record(&self, best: &mut Best<N>) {
        let cost = &self.states[self.order.len()].0.cost;
        if *cost < best.cost {
            best.order.clone_from(&self.order);
            best.cost = cost.clone();
            best.tell_watch();
        }
    }

    fn queue_at(&self, place: usize) -> usize {
        self.order.get(place).map_or(usize::MAX, |piece| self.problem.jobs[piece.0].queue)
    }

    /// How many pieces from `place` on are of one queue, up to [`REACH`].
    fn visit_from(&self, place: usize) -> usize {
        (place..place + REACH).take_while(|at| self.queue_at(*at) == self.queue_at(place)).count()
    }

    /// Whether the exchange adds at most one setup.
    fn keeps_visits_whole(&self, first: usize, middle: usize, last: usize) -> bool {
        let setup =
            |before: usize, at: usize| u8::from(self.states[before].0.at != self.queue_at(at));
        let old = setup(first, first) + setup(middle, middle) + setup(last, last);
        setup(first, middle) + setup(last, first) + setup(middle, last) <= old + 1
    }

    fn replay_from(&mut self, place: usize, meter: &mut WorkMeter) {
        self.states.truncate(place + 1);
        let (mut state, mut left) = self.states[place].clone();
        for &piece in &self.order[place..] {
            self.problem.serve(&mut state, piece);
            left = left.minus(&self.problem.weigh(N::of(piece.1), &self.problem.jobs[piece.0]));
            self.states.push((state.clone(), left.clone()));
        }
        meter.spend(3 * (self.order.len() - place));
    }

    /// Tries to move the piece at `place`, alone and with the rest of its visit.
    fn improve_at(&mut self, place: usize, meter: &mut WorkMeter) -> bool {
        let visit = self.visit_from(place);
        for length in std::iter::once(1).chain((visit > 1).then_some(visit)) {
            let end = place + length;
            let earlier = (place.saturating_sub(REACH)..place).map(|first| (first, place, end));
            let later =
                (end + 1..=self.order.len().min(end + REACH)).map(|last| (place, end, last));
            for (first, middle, last) in earlier.chain(later) {
                if self.try_exchange([first, middle, last], &N::zero(), meter) {
                    return true;
                }
                if meter.is_spent() {
                    return false;
                }
            }
        }
        false
    }

    /// Serves the pieces `middle..last` before `first..middle` if that loses less than `tolerance`.
    fn try_exchange(
        &mut self,
        [first, middle, last]: [usize; 3],
        tolerance: &N,
        meter: &mut WorkMeter,
    ) -> bool {
        let mut state = self.states[first].0.clone();
        state.cost = state.cost.minus(tolerance);
        let exchanged = self.order[middle..last].iter().chain(&self.order[first..middle]);
        exchanged.for_each(|piece| self.problem.serve(&mut state, *piece));
        let mut place = last;
        let pays = loop {
            let (old, left) = &self.states[place];
            if self.problem.dominates(old, &state, left) {
                break false;
            }
            if state.cost < old.cost && self.problem.dominates(&state, old, &left.plus(&N::of(1))) {
                break true;
            }
            let Some(piece) = self.order.get(place) else { break state.cost < old.cost };
            self.problem.serve(&mut state, *piece);
            place += 1;
        };
        meter.spend(4 + 2 * (place - first));
        if pays {
            self.order[first..last].rotate_left(middle - first);
            self.replay_from(first, meter);
        }
        pays
    }
}
