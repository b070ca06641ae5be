//! A lower bound on the cost of every plan that begins with some steps.
//!
//! The steps' least counts are costed exactly. Each further job has a *base*, which is its offset
//! plus the delay to later steps if it alone were added, and any two such jobs cost at least the
//! smaller size more. So the cheapest n of them cost at least the n least bases, plus the cost of the
//! n least sizes in a row. A lane that still needs a setup shares it among its first jobs.

use super::problem::{Group, Problem, Step};
use crate::number::Whole;

/// What may follow the steps.
#[derive(Clone, Copy)]
pub(super) enum Rest<'a> {
    Nothing,
    /// The groups of each lane from this one on.
    From(&'a [usize]),
}

pub(super) struct Relaxed<N> {
    /// Offsets less rewards. It is exact if nothing follows and at most one step is open.
    pub cost: N,
    /// The jobs that it takes beyond the least counts.
    pub added: u64,
}

/// Its buffers, and the steps of work that it has done.
pub(super) struct Relaxation<N> {
    sizes: Vec<(N, u64)>,
    bases: Vec<(N, u64)>,
    pub work: u64,
}

impl<N: Whole> Relaxation<N> {
    pub fn new() -> Self {
        Self { sizes: Vec::new(), bases: Vec::new(), work: 0 }
    }

    /// `None` if the least counts do not fit.
    pub fn of(&mut self, problem: &Problem<N>, steps: &[Step], rest: Rest) -> Option<Relaxed<N>> {
        self.sizes.clear();
        self.bases.clear();
        self.work += 8 + steps.len() as u64;
        let jobs: u64 = steps.iter().map(|step| step.least).sum();
        let (mut time, mut cost, mut later, mut at) = (N::zero(), N::zero(), jobs, None);
        for step in steps {
            let size = &problem.lanes[step.lane][step.group].size;
            if at.replace(step.lane) != Some(step.lane) {
                time = time + problem.setup.clone();
            }
            let end = time.clone() + size.times(step.least);
            if end > problem.length {
                return None;
            }
            (cost, later) = (cost + time.clone().serve(size, step.least), later - step.least);
            time = end;
            if step.is_open() {
                self.sizes.push((size.clone(), step.most - step.least));
                self.bases.push((time.clone() + size.times(later), step.most - step.least));
            }
        }
        if let Rest::From(next) = rest {
            let before = self.sizes.len();
            for (lane, groups) in problem.lanes.iter().enumerate() {
                let setup = (at != Some(lane)).then_some(&problem.setup);
                self.add_lane(&groups[next[lane]..], setup);
            }
            self.work += next.len() as u64;
            self.bases.push((time.clone(), self.sizes[before..].iter().map(|size| size.1).sum()));
        }
        let Relaxed { cost: more, added } =
            self.fill(problem.length.clone() - time, &problem.reward);
        Some(Relaxed { cost: cost + more - problem.reward.times(jobs), added })
    }

    /// The setup goes to the prefix with the least time per job, so no prefix is overcharged.
    #[inline]
    fn add_lane(&mut self, mut groups: &[Group<N>], setup: Option<&N>) {
        self.work += 2 * groups.len() as u64;
        if let Some(setup) = setup.filter(|_| !groups.is_empty()) {
            let (mut time, mut jobs) = (setup.clone(), 0);
            while let Some(first) = groups.first().filter(|first| first.size.times(jobs) <= time) {
                (time, jobs) = (time + first.size.times(first.count), jobs + first.count);
                groups = &groups[1..];
            }
            self.sizes.push((time / N::of(jobs), jobs));
        }
        self.sizes.extend(groups.iter().map(|group| (group.size.clone(), group.count)));
    }

    /// Each job costs more than the one before, so it takes them while they fit and pay.
    #[inline]
    fn fill(&mut self, room: N, reward: &N) -> Relaxed<N> {
        self.sizes.sort_by(|a, b| a.0.cmp(&b.0));
        self.bases.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut cost, mut used, mut added) = (N::zero(), N::zero(), 0);
        let (mut sizes, mut bases) = (&mut self.sizes[..], &mut self.bases[..]);
        while let Some(((size, jobs), (base, slots))) = sizes.first_mut().zip(bases.first_mut()) {
            let limit = room.clone().min(reward.clone() - base.clone());
            if limit < used {
                break;
            }
            let most = (*jobs).min(*slots);
            let count = (limit - used.clone()).steps_within(size, most);
            let start = base.clone() + used.clone();
            cost = cost + start.clone().serve(size, count) - reward.times(count);
            (used, added) = (used + size.times(count), added + count);
            if count < most {
                break;
            }
            (*jobs, *slots) = (*jobs - count, *slots - count);
            let (is_size_spent, is_base_spent) = (*jobs == 0, *slots == 0);
            sizes = &mut sizes[usize::from(is_size_spent)..];
            bases = &mut bases[usize::from(is_base_spent)..];
        }
        Relaxed { cost, added }
    }
}
