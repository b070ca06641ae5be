//! Simplifications of a candidate's shape: fewer batches, tidy releases, scale and numbering.

use pollhunt_sim::Server;

use super::Editor;
use crate::anchor::{Anchor, Follow, Tie};
use crate::candidate::Candidate;

impl<S: Server<i64>> Editor<'_, S> {
    pub(super) fn shed_batches(&mut self) {
        while (0..self.current.jobs.len()).rev().any(|batch| self.shed(batch)) {}
    }

    /// Drops `batch`, or merges it into another of its queue.
    fn shed(&mut self, batch: usize) -> bool {
        let jobs = self.current.jobs.clone();
        if jobs.len() == 1 {
            return false;
        }
        let most = self.evaluator.space.max_count;
        let heirs = (0..jobs.len())
            .filter(|other| *other != batch && jobs[*other].queue == jobs[batch].queue);
        [None].into_iter().chain(heirs.map(Some)).any(|heir| {
            let mut changed = self.current.clone();
            if let Some(heir) = heir {
                changed.jobs[heir].count = (jobs[heir].count + jobs[batch].count).min(most);
            }
            changed.remove(batch);
            self.accept(changed.clone(), Follow::Nothing) || self.accept_without(changed, batch)
        })
    }

    /// Tries `changed`, which lacks `batch`, with the later releases a few decisions earlier.
    fn accept_without(&mut self, changed: Candidate, batch: usize) -> bool {
        let anchors = self.anchors.clone();
        let mut fewer = anchors.clone();
        if fewer.remove(batch).tie != Tie::Previous
            && fewer.get(batch).is_some_and(|next| next.tie == Tie::Previous)
        {
            fewer[batch] = anchors[batch];
        }
        for anchor in &mut fewer {
            anchor.batch = anchor.batch.saturating_sub(usize::from(anchor.batch >= batch));
        }
        for lost in 0..=2 {
            let earlier = |(index, anchor): (usize, &Anchor)| Anchor {
                instant: anchor.instant.saturating_sub(if index >= batch { lost } else { 0 }),
                ..*anchor
            };
            self.anchors = fewer.iter().enumerate().map(earlier).collect();
            if self.accept(changed.clone(), Follow::Ties) {
                return true;
            }
        }
        self.anchors = anchors;
        false
    }

    /// Moves each release back to the one before it, or to the last decision before it.
    pub(super) fn tie_releases(&mut self) {
        for batch in 0..self.current.jobs.len() {
            let anchor = self.anchors[batch];
            let mut tidier = vec![Anchor { tie: Tie::Previous, ..Anchor::default() }];
            match anchor.tie {
                Tie::Previous if anchor.ticks == 0 => continue,
                Tie::Loose => {
                    let after = |ticks| Anchor { tie: Tie::Event, ticks, ..anchor };
                    tidier.extend([after(0), after(1), Anchor { setups: 1, ..after(0) }]);
                }
                _ => tidier.extend((0..anchor.ticks).map(|ticks| Anchor { ticks, ..anchor })),
            }
            for tidy in tidier {
                self.anchors[batch] = tidy;
                if self.accept(self.current.clone(), Follow::Ties) {
                    break;
                }
                self.anchors[batch] = anchor;
            }
        }
    }

    /// Shrinks all times until the smallest positive size, or else the setup, is one unit.
    pub(super) fn rescale(&mut self) {
        let space = self.evaluator.space;
        if self.current.magnitude != 0 {
            self.try_placed(|candidate| candidate.magnitude = 0);
        }
        let smallest = self.current.smallest_positive_size().unwrap_or(self.current.setup);
        if smallest == 0 || smallest == space.unit {
            return;
        }
        let scaled = |ticks: i64| ticks as f64 * space.unit as f64 / smallest as f64;
        let mut changed = self.current.clone();
        changed.setup = space.setup(scaled(changed.setup));
        changed.p_max = space.size(scaled(changed.p_max));
        for job in &mut changed.jobs {
            job.processing = space.size(scaled(job.processing));
            job.release = space.release(scaled(job.release).ceil() as i64);
        }
        let _ = self.accept(changed.clone(), Follow::Ties) || self.accept(changed, Follow::Nothing);
    }

    /// Numbers the queues in order of first use, or failing that turns them so that the first is 1.
    pub(super) fn renumber_queues(&mut self) {
        let queues = self.evaluator.space.queues;
        let mut seen: Vec<usize> = Vec::new();
        let by_first_use = self.try_placed(|candidate| {
            for job in &mut candidate.jobs {
                if !seen.contains(&job.queue) {
                    seen.push(job.queue);
                }
                job.queue = 1 + seen.iter().take_while(|queue| **queue != job.queue).count();
            }
            let unused = (1..=candidate.setups.len()).filter(|queue| !seen.contains(queue));
            let renumbered = seen.iter().copied().chain(unused).take(candidate.setups.len());
            candidate.setups = renumbered.map(|queue| candidate.setup_of(queue)).collect();
        });
        if !by_first_use {
            let first = self.current.jobs[0].queue;
            self.try_placed(|candidate| {
                let turn = (first - 1).min(candidate.setups.len());
                candidate.setups.rotate_left(turn);
                candidate
                    .jobs
                    .iter_mut()
                    .for_each(|job| job.queue = (job.queue + queues - first) % queues + 1);
            });
        }
        for batch in (1..self.current.jobs.len()).flat_map(|end| (0..end).rev()) {
            let (job, next) = (self.current.jobs[batch], self.current.jobs[batch + 1]);
            if job.release == next.release && job.queue > next.queue {
                self.try_placed(|candidate| candidate.swap_with_next(batch));
            }
        }
    }
}
