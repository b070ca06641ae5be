//! The part of an instance that is no secret.

/// What a policy is told before the first job.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Setting<T> {
    /// The number of queues. They are numbered from 1.
    pub queues: usize,
    /// The time it takes to change queue.
    pub setup: T,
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
    /// Whether a policy that may have rounded must give up, with `Error::Overflow`.
    pub(crate) must_be_exact: bool,
}

impl<T> Setting<T> {
    #[doc(hidden)]
    pub fn new(queues: usize, setup: T, p_min: T, p_max: T) -> Self {
        Self { queues, setup, p_min, p_max, tick: 1.0, exact_tick: (1, 1), must_be_exact: false }
    }

    /// The same with another kind of time.
    pub(crate) fn map<U>(&self, convert: impl Fn(&T) -> U) -> Setting<U> {
        let Self { queues, tick, exact_tick, must_be_exact, .. } = *self;
        let [setup, p_min, p_max] = [&self.setup, &self.p_min, &self.p_max].map(convert);
        Setting { queues, setup, p_min, p_max, tick, exact_tick, must_be_exact }
    }
}
