//! An instance in ticks, together with an offline order for it.

use pollhunt_sim::{Batch, Rational, Run, Setups};

use crate::work::Tier;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Candidate {
    /// The longest setup.
    pub setup: i64,
    /// That of each queue, or nothing if all take the longest. A move may change `setup` alone, and
    /// these then follow in proportion.
    pub setups: Vec<i64>,
    /// The declared largest size, unless a job is larger.
    pub p_max: i64,
    /// The unit is 10 to this power in the user's terms. It is 0 for a scale-free policy.
    pub magnitude: i32,
    /// In order of release. Among equal releases, this is the file order. Weights are in parts of the
    /// space's `light`.
    pub jobs: Vec<Batch<i64>>,
    /// The offline schedule, as indices into `jobs`.
    pub order: Vec<usize>,
}

impl Clone for Candidate {
    fn clone(&self) -> Self {
        let (jobs, order) = (self.jobs.clone(), self.order.clone());
        Self { setups: self.setups.clone(), jobs, order, ..*self }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        (self.setup, self.p_max, self.magnitude) = (source.setup, source.p_max, source.magnitude);
        self.jobs.clone_from(&source.jobs);
        self.order.clone_from(&source.order);
        self.setups.clear();
        if !source.setups.is_empty() {
            self.setups.extend_from_slice(&source.setups);
        }
    }
}

/// A candidate and its ratio, which is always finite.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Scored {
    pub score: f64,
    pub candidate: Candidate,
    /// That of its simulation.
    pub tier: Tier,
}

/// The setup of `queue`, where `setups` are those of a [`Candidate`].
#[inline(always)]
pub(crate) fn setup_of((longest, setups): (i64, &[i64]), queue: usize) -> i64 {
    if setups.is_empty() { longest } else { setups[queue - 1] }
}

impl Candidate {
    #[inline(always)]
    pub fn setup_of(&self, queue: usize) -> i64 {
        setup_of((self.setup, &self.setups), queue)
    }

    pub fn all_setups(&self) -> Setups<i64> {
        if self.setups.is_empty() {
            self.setup.into()
        } else {
            Setups::ByQueue(self.setups.clone())
        }
    }

    /// Gives one of so many `queues` a setup of its own.
    pub fn set_setup(&mut self, queue: usize, setup: i64, queues: usize) {
        self.setups.resize(queues, self.setup);
        self.setups[queue - 1] = setup;
        self.setup = self.setups.iter().copied().max().unwrap_or(setup);
    }

    /// Gives a batch a weight, and `with_its_queue` all of that queue.
    pub fn set_weight(&mut self, index: usize, weight: i64, with_its_queue: bool) {
        let queue = self.jobs[index].queue;
        for (other, job) in self.jobs.iter_mut().enumerate() {
            if other == index || with_its_queue && job.queue == queue {
                job.weight = weight;
            }
        }
    }

    /// The least and the greatest weight.
    pub fn extreme_weights(&self) -> (i64, i64) {
        let weights = || self.jobs.iter().map(|job| job.weight);
        (weights().min().unwrap_or(1), weights().max().unwrap_or(1))
    }

    /// Adds a batch, last in the offline order, and returns its index.
    pub fn insert(&mut self, job: Batch<i64>) -> usize {
        self.order.push(self.jobs.len());
        self.jobs.push(job);
        self.set_release(self.jobs.len() - 1, job.release)
    }

    pub fn remove(&mut self, index: usize) {
        self.order.retain(|other| *other != index);
        self.order.iter_mut().for_each(|other| *other -= usize::from(*other > index));
        self.jobs.remove(index);
    }

    /// Changes a release, and returns the batch's new index.
    #[inline]
    pub fn set_release(&mut self, mut index: usize, release: i64) -> usize {
        self.jobs[index].release = release;
        while index > 0 && self.jobs[index - 1].release > release {
            index -= 1;
            self.swap_with_next(index);
        }
        while self.jobs.get(index + 1).is_some_and(|next| next.release < release) {
            self.swap_with_next(index);
            index += 1;
        }
        index
    }

    #[inline]
    pub fn swap_with_next(&mut self, index: usize) {
        self.jobs.swap(index, index + 1);
        for other in &mut self.order {
            *other = *other + usize::from(*other == index) - usize::from(*other == index + 1);
        }
    }

    /// Restores the order of release.
    pub fn sort(&mut self) {
        for index in (0..self.jobs.len()).rev() {
            let mut place = index;
            while self
                .jobs
                .get(place + 1)
                .is_some_and(|next| next.release < self.jobs[place].release)
            {
                self.swap_with_next(place);
                place += 1;
            }
        }
    }

    /// Its offline schedule. Only the order of the runs means something.
    pub fn runs(&self) -> Vec<Run> {
        let run =
            |&batch: &usize| Run { batch, start: Rational::ZERO, count: self.jobs[batch].count };
        self.order.iter().map(run).collect()
    }

    pub fn smallest_positive_size(&self) -> Option<i64> {
        self.jobs.iter().map(|job| job.processing).filter(|size| *size > 0).min()
    }

    #[inline]
    pub fn largest_size(&self) -> i64 {
        self.jobs.iter().map(|job| job.processing).max().unwrap_or(0)
    }

    pub fn largest_count(&self) -> u64 {
        self.jobs.iter().map(|job| job.count).max().unwrap_or(1)
    }
}
