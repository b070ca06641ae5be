//! The best plan, by branch and bound over the order of groups, and then over open counts.
//!
//! Of equally good plans it finds the first in dictionary order. That plan never splits a group, as
//! the cost is linear in how equal jobs are shared between two places. So each step takes a whole
//! group, or else part of one, which closes its lane. Every rule here holds for that very plan,
//! because the change that it describes adds no setup.

use std::collections::HashMap;

use super::bound::{Relaxation, Relaxed, Rest};
use super::problem::{Problem, Step, dictionary_order};
use crate::number::Whole;

/// With fewer groups, few orders reach the same state.
const FEWEST_GROUPS_TO_REMEMBER: usize = 7;

/// The best plan, or `None` past `most_work`, and the work that it took.
pub(super) fn best_plan<N: Whole>(
    problem: &Problem<N>,
    most_work: u64,
) -> (Option<Vec<Step>>, u64) {
    if let [groups] = &problem.lanes[..] {
        let mut room = problem.length.clone() - problem.setup.clone();
        let steps = groups.iter().enumerate().map_while(|(group, jobs)| {
            let count = room.steps_within(&jobs.size, jobs.count);
            room = room.clone() - jobs.size.times(count);
            (count > 0).then_some(Step { lane: 0, group, least: count, most: count })
        });
        return (Some(steps.collect()), groups.len() as u64);
    }
    let mut search = Search::new(problem, most_work);
    let is_done = search.run();
    (is_done.then_some(search.best), search.relaxation.work)
}

/// A way to go on from the first `depth` steps: one more step, or none.
struct Branch<N> {
    bound: N,
    depth: usize,
    step: Option<Step>,
}

/// By each lane's next group and the last lane: the setups and costs of plans of whole groups.
type Seen<N> = HashMap<Vec<usize>, Vec<(u64, N)>>;

struct Search<'a, N> {
    problem: &'a Problem<N>,
    relaxation: Relaxation<N>,
    most_work: u64,
    steps: Vec<Step>,
    /// Each lane's next group, or its length once it is closed.
    next: Vec<usize>,
    /// The nearest earlier lane that has the same groups.
    twins: Vec<Option<usize>>,
    seen: Option<Seen<N>>,
    best: Vec<Step>,
    best_cost: N,
}

impl<'a, N: Whole> Search<'a, N> {
    fn new(problem: &'a Problem<N>, most_work: u64) -> Self {
        let lanes = &problem.lanes;
        let mut last_like = HashMap::new();
        let twin = |lane: usize| match lanes.len() {
            ..FEWEST_GROUPS_TO_REMEMBER => (0..lane).rfind(|other| lanes[*other] == lanes[lane]),
            _ => last_like.insert(&lanes[lane], lane),
        };
        let groups: usize = lanes.iter().map(Vec::len).sum();
        Self {
            problem,
            relaxation: Relaxation::new(),
            most_work,
            steps: Vec::new(),
            next: vec![0; lanes.len()],
            twins: (0..lanes.len()).map(twin).collect(),
            seen: (groups >= FEWEST_GROUPS_TO_REMEMBER).then(HashMap::new),
            best: Vec::new(),
            best_cost: N::zero(),
        }
    }

    fn is_spent(&self) -> bool {
        self.relaxation.work > self.most_work
    }

    /// Says whether it got to the end.
    fn run(&mut self) -> bool {
        let mut open = Vec::new();
        self.branch(&mut open);
        while let Some(Branch { bound, depth, step }) = open.pop().filter(|_| !self.is_spent()) {
            if bound > self.best_cost {
                continue;
            }
            while self.steps.len() > depth {
                self.pop();
            }
            match step {
                None => self.settle(),
                Some(step) => {
                    self.push(step);
                    self.branch(&mut open);
                }
            }
        }
        !self.is_spent()
    }

    fn is_partial(&self, step: &Step) -> bool {
        step.most < self.problem.lanes[step.lane][step.group].count
    }

    fn size(&self, step: &Step) -> &'a N {
        &self.problem.lanes[step.lane][step.group].size
    }

    fn push(&mut self, step: Step) {
        let closed = self.problem.lanes[step.lane].len();
        self.next[step.lane] = if self.is_partial(&step) { closed } else { step.group + 1 };
        self.steps.push(step);
    }

    fn pop(&mut self) {
        if let Some(step) = self.steps.pop() {
            self.next[step.lane] = step.group;
        }
    }

    /// Adds the ways to go on to `open`, the most promising last.
    fn branch(&mut self, open: &mut Vec<Branch<N>>) {
        let (problem, depth, first) = (self.problem, self.steps.len(), open.len());
        let (at, may_leave) =
            (self.steps.last().map(|step| step.lane), self.last_runs_are_in_order());
        for (lane, groups) in problem.lanes.iter().enumerate().rev() {
            let group = self.next[lane];
            let may_enter = || may_leave && !self.is_spent() && self.may_enter(lane);
            let Some(jobs) = groups.get(group).filter(|_| at == Some(lane) || may_enter()) else {
                continue;
            };
            let whole = Step { lane, group, least: jobs.count, most: jobs.count };
            // Of two parts of one size, the cost is linear in how the jobs are shared, too.
            let is_alike = |step: &Step| self.is_partial(step) && *self.size(step) == jobs.size;
            let may_be_part =
                jobs.count > 1 && jobs.size > N::zero() && !self.steps.iter().any(is_alike);
            let most = || problem.length.steps_within(&jobs.size, jobs.count - 1);
            let part = may_be_part.then(|| Step { least: 1, most: most(), ..whole });
            for step in part.into_iter().chain([whole]) {
                self.push(step);
                let relaxed = self.relaxation.of(problem, &self.steps, Rest::From(&self.next));
                let bound =
                    relaxed.map(|relaxed| relaxed.cost).filter(|cost| *cost <= self.best_cost);
                if let Some(bound) = bound.filter(|_| !self.is_outdone()) {
                    open.push(Branch { bound, depth, step: Some(step) });
                }
                self.pop();
            }
        }
        let end = may_leave.then(|| self.relaxation.of(problem, &self.steps, Rest::Nothing));
        open.extend(end.flatten().map(|end| Branch { bound: end.cost, depth, step: None }));
        open[first..].sort_by(|a, b| b.bound.cmp(&a.bound));
    }

    /// The time and the jobs of some steps in a row, each run with its setup.
    fn span(&self, steps: &[Step], count: fn(&Step) -> u64) -> (N, u64) {
        let runs = steps.chunk_by(|a, b| a.lane == b.lane).count() as u64;
        steps.iter().fold((self.problem.setup.times(runs), 0), |(time, jobs), step| {
            (time + self.size(step).times(count(step)), jobs + count(step))
        })
    }

    /// Smith's rule: of two runs in a row, the one with less time per job goes first, and of equal
    /// ones the lower lane. That time is monotone in an open count, so its ends decide.
    fn last_runs_are_in_order(&self) -> bool {
        let mut runs = self.steps.chunk_by(|a, b| a.lane == b.lane).rev();
        let Some((second, first)) = runs.next().zip(runs.next()) else { return true };
        let ends = |run| [self.span(run, |step| step.least), self.span(run, |step| step.most)];
        let (firsts, seconds) = (ends(first), ends(second));
        firsts.iter().any(|(time, jobs)| {
            seconds.iter().any(|(later_time, later_jobs)| {
                (time.times(*later_jobs), first[0].lane) < (later_time.times(*jobs), second[0].lane)
            })
        })
    }

    /// Of two like lanes the lower is entered first. A lane is entered again only if the time per
    /// job since it was left lies between its last size and its next.
    fn may_enter(&self, lane: usize) -> bool {
        let Some(left) = self.steps.iter().rposition(|step| step.lane == lane) else {
            return self.twins[lane].is_none_or(|twin| self.next[twin] > 0);
        };
        let between = &self.steps[left + 1..];
        if between.iter().any(Step::is_open) {
            return true;
        }
        let (time, jobs) = self.span(between, |step| step.least);
        let time = time + self.problem.setup.clone();
        let next = &self.problem.lanes[lane][self.next[lane]].size;
        self.size(&self.steps[left]).times(jobs) <= time && time <= next.times(jobs)
    }

    /// Whether the same groups have been served for less, with no more setups and the same last
    /// lane.
    fn is_outdone(&mut self) -> bool {
        if self.seen.is_none() || self.steps.iter().any(|step| self.is_partial(step)) {
            return false;
        }
        let setups = self.steps.chunk_by(|a, b| a.lane == b.lane).count() as u64;
        let relaxed = self.relaxation.of(self.problem, &self.steps, Rest::Nothing);
        let Some((Relaxed { cost, .. }, seen)) = relaxed.zip(self.seen.as_mut()) else {
            return true;
        };
        let key = self.next.iter().copied().chain(self.steps.last().map(|step| step.lane));
        let known = seen.entry(key.collect()).or_default();
        self.relaxation.work += 20 + (self.next.len() + known.len()) as u64;
        if known.iter().any(|(theirs, their_cost)| *theirs <= setups && *their_cost < cost) {
            return true;
        }
        known.retain(|(theirs, their_cost)| *theirs < setups || *their_cost < cost);
        known.push((setups, cost));
        false
    }

    /// Finds the best counts for the steps as they stand, by halving the open ones.
    fn settle(&mut self) {
        let mut boxes = vec![self.steps.clone()];
        while let Some(mut steps) = boxes.pop().filter(|_| !self.is_spent()) {
            let relaxed = self.relaxation.of(self.problem, &steps, Rest::Nothing);
            let Some(Relaxed { cost, added }) = relaxed.filter(|it| it.cost <= self.best_cost)
            else {
                continue;
            };
            let open: Vec<usize> =
                (0..steps.len()).filter(|index| steps[*index].is_open()).collect();
            match open[..] {
                [] if cost < self.best_cost || dictionary_order(&steps, &self.best).is_lt() => {
                    (self.best, self.best_cost) = (steps, cost);
                }
                [] => {}
                // The last job added may have gained nothing, which makes a tie.
                [only] => boxes.extend((added.saturating_sub(1)..=added).map(|added| {
                    let (mut fixed, count) = (steps.clone(), steps[only].least + added);
                    (fixed[only].least, fixed[only].most) = (count, count);
                    fixed
                })),
                // The last open count is left to the relaxation, which then is exact.
                [ref earlier @ .., _] => {
                    let width = |index: &&usize| steps[**index].most - steps[**index].least;
                    let widest = *earlier.iter().max_by_key(width).unwrap_or(&earlier[0]);
                    let middle = steps[widest].least.midpoint(steps[widest].most);
                    let mut upper = steps.clone();
                    (steps[widest].most, upper[widest].least) = (middle, middle + 1);
                    let mut halves: Vec<_> = [steps, upper]
                        .into_iter()
                        .filter_map(|half| {
                            Some((
                                self.relaxation.of(self.problem, &half, Rest::Nothing)?.cost,
                                half,
                            ))
                        })
                        .collect();
                    halves.sort_by(|a, b| b.0.cmp(&a.0));
                    boxes.extend(halves.into_iter().map(|(_, half)| half));
                }
            }
        }
    }
}
