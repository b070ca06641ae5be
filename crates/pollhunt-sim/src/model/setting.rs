//! The part of an instance that is no secret.

use super::Setups;

/// What a policy is told before the first job.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Setting<T> {
    /// The number of queues. They are numbered from 1.
    pub queues: usize,
    /// The time it takes to change queue. Where that differs, the longest: see [`Self::setup_of`].
    pub setup: T,
    /// The setup time of each queue, or nothing if all have `setup`.
    #[doc(hidden)]
    pub setups: Vec<T>,
    /// No job is smaller.
    pub p_min: T,
    /// No job is larger.
    pub p_max: T,
    /// The length of a tick in the user's units, for a policy that is not scale-free.
    #[doc(hidden)]
    pub tick: f64,
    /// The same as a numerator and a denominator.
    #[doc(hidden)]
    pub exact_tick: (i128, i128),
    /// A batch's weight is in so many parts of the user's weight 1. Only ticks have more than one.
    #[doc(hidden)]
    pub per_weight: u64,
    /// Whether a policy that may have rounded must give up, with `Error::Overflow`.
    pub(crate) must_be_exact: bool,
}

impl<T> Setting<T> {
    #[doc(hidden)]
    pub fn new(queues: usize, setup: T, p_min: T, p_max: T) -> Self {
        let setups = Vec::new();
        Self {
            queues,
            setup,
            setups,
            p_min,
            p_max,
            tick: 1.0,
            exact_tick: (1, 1),
            per_weight: 1,
            must_be_exact: false,
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn of(queues: usize, setups: Setups<T>, p_min: T, p_max: T) -> Self
    where
        T: Ord + Clone,
    {
        let setting = Self::new(queues, setups.longest().clone(), p_min, p_max);
        match setups.joined(queues) {
            Setups::Equal(_) => setting,
            Setups::ByQueue(setups) => Self { setups, ..setting },
        }
    }

    /// The time it takes to set up for `queue`.
    #[inline(always)]
    pub fn setup_of(&self, queue: usize) -> &T {
        if self.setups.is_empty() { &self.setup } else { &self.setups[queue - 1] }
    }

    /// Whether all queues have one setup time.
    #[inline]
    pub fn has_equal_setups(&self) -> bool {
        self.setups.is_empty()
    }

    /// The same with another kind of time.
    pub(crate) fn map<U>(&self, convert: impl Fn(&T) -> U) -> Setting<U> {
        let Self { queues, tick, exact_tick, per_weight, must_be_exact, .. } = *self;
        let [setup, p_min, p_max] = [&self.setup, &self.p_min, &self.p_max].map(&convert);
        let setups = self.setups.iter().map(convert).collect();
        Setting { queues, setup, setups, p_min, p_max, tick, exact_tick, per_weight, must_be_exact }
    }
}
