//! Dynamic programming over sets of served jobs, one job more in each layer. A layer keeps only
//! the states with the lowest bounds, and the least bound dropped still bounds the optimum. So a
//! beam that is wide enough is a proof.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{MOST_JOBS, Table};
use crate::solver::meter::WorkMeter;
use crate::solver::pace::ByPace;
use crate::solver::problem::{Best, Problem, State};

const NONE: u32 = u32::MAX;
const BEATEN: i64 = i64::MAX;

#[derive(Clone, Copy, Default, PartialEq, Hash)]
struct Jobs([u64; MOST_JOBS / 64]);

impl Jobs {
    fn has(&self, job: usize) -> bool {
        self.0[job / 64] >> (job % 64) & 1 == 1
    }

    fn toggled(mut self, job: usize) -> Self {
        self.0[job / 64] ^= 1 << (job % 64);
        self
    }

    fn list(&self, list: &mut Vec<usize>) {
        list.clear();
        for (index, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                list.push(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

/// The place of a state's parent in the layer before, and the job served since.
#[derive(Clone, Copy)]
struct Link(u32);

impl Link {
    fn new(parent: usize, job: usize) -> Self {
        Self((parent * MOST_JOBS + job) as u32)
    }
    fn parent(self) -> usize {
        self.0 as usize / MOST_JOBS
    }
    fn job(self) -> usize {
        self.0 as usize % MOST_JOBS
    }
}

struct Node {
    left: Jobs,
    state: State<i64>,
    bound: i64,
    link: Link,
    /// The next node with the same hash.
    next: u32,
}

/// The width at which a beam takes about `bytes`.
pub(super) fn widest(bytes: usize, jobs: usize) -> usize {
    let per_state = 4 * size_of::<Node>() + 32 + jobs * size_of::<Link>();
    (bytes / per_state).clamp(1, u32::MAX as usize / MOST_JOBS)
}

/// A layer being built.
struct Layer {
    nodes: Vec<Node>,
    heads: Vec<u32>,
    width: usize,
    /// Every state dropped so far has a bound of at least this.
    ceiling: i64,
}

impl Layer {
    fn slot(&self, left: &Jobs) -> usize {
        FxBuildHasher.hash_one(left) as usize & (self.heads.len() - 1)
    }

    fn add(
        &mut self,
        problem: &Problem<i64>,
        mut node: Node,
        weight_left: i64,
        meter: &mut WorkMeter,
    ) {
        let slot = self.slot(&node.left);
        let (mut index, mut vacant) = (self.heads[slot] as usize, None);
        while let Some(other) = self.nodes.get_mut(index) {
            if other.left == node.left {
                if problem.dominates(&other.state, &node.state, &weight_left) {
                    return;
                }
                if problem.dominates(&node.state, &other.state, &weight_left) {
                    (other.bound, vacant) = (BEATEN, Some(index));
                }
            }
            index = other.next as usize;
        }
        if let Some(index) = vacant {
            self.nodes[index] = Node { next: self.nodes[index].next, ..node };
            return;
        }
        node.next = std::mem::replace(&mut self.heads[slot], self.nodes.len() as u32);
        self.nodes.push(node);
        if self.nodes.len() >= 2 * self.width {
            self.trim();
            self.relink(meter);
        } else if self.nodes.len() > self.heads.len() {
            self.relink(meter);
        }
    }

    /// Keeps the `width` lowest bounds, and of equal ones the first.
    fn trim(&mut self) {
        let (mut limit, mut ties) = (BEATEN, 0);
        if self.nodes.len() > self.width {
            let mut bounds: Vec<i64> = self.nodes.iter().map(|node| node.bound).collect();
            let (kept, first_dropped, _) = bounds.select_nth_unstable(self.width);
            limit = *first_dropped;
            ties = kept.iter().filter(|bound| **bound == limit && limit != BEATEN).count();
            self.ceiling = self.ceiling.min(limit);
        }
        self.nodes.retain(|node| {
            let tied = node.bound == limit && ties > 0;
            ties -= usize::from(tied);
            tied || node.bound < limit
        });
    }

    fn relink(&mut self, meter: &mut WorkMeter) {
        self.heads.clear();
        self.heads.resize((2 * self.nodes.len()).next_power_of_two(), NONE);
        for index in 0..self.nodes.len() {
            let slot = self.slot(&self.nodes[index].left);
            self.nodes[index].next = std::mem::replace(&mut self.heads[slot], index as u32);
            if !meter.spend(6) {
                return;
            }
        }
    }
}

struct Beam<'a> {
    problem: &'a Problem<'a, i64>,
    table: &'a Table,
    twins: Vec<Option<usize>>,
    /// The jobs left by the node being expanded.
    left: Vec<usize>,
    /// By queue, the soonest that one of them can complete.
    soonest: Vec<i64>,
}

impl Beam<'_> {
    /// Adds the children of `node` that pass the rules of the tree and the ceiling.
    fn expand(&mut self, place: usize, node: &Node, layer: &mut Layer, meter: &mut WorkMeter) {
        let (problem, jobs, state) = (self.problem, self.problem.jobs, &node.state);
        node.left.list(&mut self.left);
        meter.spend(10 + 2 * self.left.len());
        self.soonest.fill(i64::MAX);
        let (mut prices, mut weight, mut soonest) = (0, 0, i64::MAX);
        for &job in &self.left {
            prices += self.table.price(job);
            weight += jobs[job].weight;
            let end = problem.start(state, job) + jobs[job].processing;
            self.soonest[jobs[job].queue] = self.soonest[jobs[job].queue].min(end);
            soonest = soonest.min(end);
        }
        let last_release = self.left.last().map_or(0, |job| jobs[*job].release);
        let previous = &jobs[node.link.job()];
        let gap = soonest + problem.longest_setup;
        for &job in self.left.iter().take_while(|job| jobs[**job].release < gap) {
            let (next, start) = (&jobs[job], problem.start(state, job));
            let should_swap = next.queue == state.at
                && ByPace(next) < ByPace(previous)
                && next.release + previous.processing <= state.time;
            let room_for_another =
                self.soonest[next.queue].min(soonest + problem.setups[next.queue]);
            if should_swap || start >= room_for_another {
                continue;
            }
            let time = start + next.processing;
            let cost = state.cost + time * next.weight;
            let prices = prices - self.table.price(job);
            let bound = |prices| node.bound.max(cost + self.table.bound_after(job, time, prices));
            if bound(prices) >= layer.ceiling
                || self.twins[job].is_some_and(|twin| node.left.has(twin))
            {
                continue;
            }
            meter.spend(20 + self.left.len() / 2);
            let surcharges = self.table.surcharges(time);
            let surcharge: i64 = self.left.iter().map(|other| surcharges[*other]).sum();
            let bound = bound(prices + surcharge - surcharges[job]);
            if bound >= layer.ceiling {
                continue;
            }
            let goes_first = |other: &usize| {
                problem
                    .overtakes(&jobs[*other], next, &last_release)
                    .is_some_and(|from| from <= start)
            };
            // With equal weights, none does until the last release is near.
            let may_yield = time > last_release || problem.only_weight.is_none();
            if may_yield && self.left.iter().any(goes_first) {
                continue;
            }
            let (left, state) = (node.left.toggled(job), State { time, cost, at: next.queue });
            let child = Node { left, state, bound, link: Link::new(place, job), next: NONE };
            layer.add(problem, child, weight - next.weight, meter);
            if meter.is_spent() {
                return;
            }
        }
    }
}

/// Improves the schedule and the bound of `best` with one beam.
pub(super) fn search(
    problem: &Problem<i64>,
    table: &Table,
    width: usize,
    best: &mut Best<i64>,
    meter: &mut WorkMeter,
) {
    let twins = problem.twins(&problem.by_pace());
    let mut beam =
        Beam { problem, table, twins, left: Vec::new(), soonest: vec![0; problem.queues()] };
    let left = (0..problem.jobs.len()).fold(Jobs::default(), Jobs::toggled);
    let mut nodes =
        vec![Node { left, state: State::initial(), bound: 0, link: Link(0), next: NONE }];
    let mut layer = Layer { nodes: Vec::new(), heads: Vec::new(), width, ceiling: best.cost };
    let mut links: Vec<Vec<Link>> = Vec::new();
    let mut least_dropped = best.cost;
    for _ in problem.jobs {
        layer.nodes.clear();
        layer.relink(meter);
        layer.ceiling = best.cost;
        for (place, node) in nodes.iter().enumerate() {
            beam.expand(place, node, &mut layer, meter);
            if meter.is_spent() {
                let open = nodes.iter().map(|node| node.bound);
                return best.raise_bound(&open.fold(least_dropped, i64::min));
            }
        }
        layer.trim();
        least_dropped = least_dropped.min(layer.ceiling);
        std::mem::swap(&mut nodes, &mut layer.nodes);
        links.push(nodes.iter().map(|node| node.link).collect());
    }
    if let Some(mut place) = (0..nodes.len()).min_by_key(|place| nodes[*place].state.cost) {
        let mut order = Vec::new();
        for links in links.iter().rev() {
            order.push((links[place].job(), 1));
            place = links[place].parent();
        }
        order.reverse();
        best.offer(problem, order);
    }
    best.raise_bound(&least_dropped);
}
