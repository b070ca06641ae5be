//! What a policy is shown, and what it may answer.

use std::sync::atomic::{AtomicU64, Ordering};

use super::clock::{Engine, World};
use crate::error::Error;
use crate::formula::Formulas;
use crate::model::{Batch, Scope, Setting};
use crate::number::Time;

/// An online policy: a name, and a way to make a [`Server`] on any kind of time.
///
/// ```
/// use pollhunt_sim::{Action, Error, Instance, Policy, Server, Time, Until, View, simulate};
///
/// /// Serves the job that arrived last.
/// struct Newest;
///
/// impl Policy for Newest {
///     fn name(&self) -> String {
///         "newest".into()
///     }
///     fn server<T: Time>(&self) -> impl Server<T> {
///         Newest
///     }
/// }
///
/// impl<T: Time> Server<T> for Newest {
///     fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
///         Ok(match view.waiting().last() {
///             Some((batch, jobs)) => Action::Serve { batch, count: jobs.count, until: Until::Release },
///             None => Action::Wait { until: None },
///         })
///     }
/// }
///
/// let instance = Instance::from_json(r#"{"queues": 1, "setup": 0, "jobs": [
///     {"queue": 1, "release": 0, "processing": 1}, {"queue": 1, "release": 0, "processing": 5}]}"#)?;
/// assert_eq!(simulate(&instance, &Newest)?.cost.to_string(), "11");
/// # Ok::<(), Error>(())
/// ```
pub trait Policy: Sync {
    /// The name that a certificate records.
    fn name(&self) -> String;

    /// A server that follows this policy.
    fn server<T: Time>(&self) -> impl Server<T>;

    /// Whether the policy may act differently when told other values of `p_min` and `p_max`.
    fn reads_bounds(&self) -> bool {
        true
    }

    /// Whether scaling every time of an instance scales the schedule alike.
    fn is_scale_free(&self) -> bool {
        true
    }

    /// Checks that it is defined for every instance of `scope`.
    fn check_scope(&self, _scope: &Scope) -> Result<(), Error> {
        Ok(())
    }

    /// Into how many parts to divide each tick so that the policy never rounds, or else
    /// gives up with [`Error::Overflow`], if that is known.
    #[doc(hidden)]
    fn tick_parts(&self, _setting: &Setting<i64>) -> Option<i64> {
        None
    }

    /// The formulas that a certificate must carry.
    #[doc(hidden)]
    fn formulas(&self) -> Option<Formulas> {
        None
    }
}

/// A policy at work. It learns of a job only at its release, so it cannot see the future.
///
/// One server plays many instances in turn, and must decide from its input alone.
pub trait Server<T: Time> {
    /// Forgets the last instance and prepares for a new one.
    fn start(&mut self, _setting: &Setting<T>) -> Result<(), Error> {
        Ok(())
    }

    /// A batch has been released. `id` counts from 0 by release, then file order, so the smaller
    /// `id` wins the model's ties.
    fn arrive(
        &mut self,
        _setting: &Setting<T>,
        _id: usize,
        _batch: &Batch<T>,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// The server is free: what next?
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error>;

    /// How many batches the last decision looked at, beyond a few. The search shares out its
    /// time by this. A server that does not say is taken to scan them all, at least once.
    #[doc(hidden)]
    #[inline]
    fn lookups(&mut self, view: &View<T>) -> u64 {
        view.batches.len() as u64 * view.scans.load(Ordering::Relaxed).max(1)
    }

    /// A lower bound on the runs that the waiting jobs will still take, just after a decision.
    #[doc(hidden)]
    fn fewest_runs_left(&self, _setting: &Setting<T>) -> u64 {
        0
    }

    /// Hands over the *marks* of the last decision: times that it fixed, such as a gate or a
    /// deadline, at which it may not decide again. The search aims releases at them.
    #[doc(hidden)]
    #[inline]
    fn take_marks(&mut self, _note: impl FnMut(&T)) {}

    /// The cycle of queues that [`Action::Tour`] follows.
    #[doc(hidden)]
    fn route(&self) -> &[usize] {
        &[]
    }

    /// Lets a server that is one of several choose once for a whole simulation.
    #[doc(hidden)]
    fn play(
        &mut self,
        engine: &mut Engine<T>,
        setting: &Setting<T>,
        world: &mut impl World<T>,
    ) -> Result<T::Cost, Error> {
        engine.run_loop(setting, self, world)
    }
}

/// All that a policy may know when it decides.
#[derive(Debug)]
#[non_exhaustive]
pub struct View<'a, T> {
    /// What it was told at the start.
    pub setting: &'a Setting<T>,
    /// The time.
    pub now: &'a T,
    /// The queue that the server is set up for.
    pub at: Option<usize>,
    /// The batches released so far, by `id`. Each `count` is the number of jobs still waiting.
    pub batches: &'a [Batch<T>],
    /// The jobs that the last action served, or the stop at which the last tour ended.
    pub(crate) progress: u64,
    /// The calls of [`Self::waiting`]. It is atomic only so that a view stays `Sync`.
    pub(crate) scans: AtomicU64,
}

impl<T> View<'_, T> {
    /// The batches that have jobs waiting, with their `id`s, oldest first.
    pub fn waiting(&self) -> impl Iterator<Item = (usize, &Batch<T>)> {
        self.scans.store(self.scans.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
        self.batches.iter().enumerate().filter(|(_, batch)| batch.count > 0)
    }
}

/// A policy's decision.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Action<T> {
    /// Set up if needed, then serve jobs of one batch back to back: always at least one.
    Serve {
        /// The batch's `id`.
        batch: usize,
        /// The most jobs to serve.
        count: u64,
        /// When to stop early and decide again.
        until: Until<T>,
    },
    /// Set up for a queue, which may be empty.
    Setup {
        /// The queue, from 1.
        queue: usize,
    },
    /// Idle until the next release, or until a time if that comes first.
    Wait {
        /// A time after now.
        until: Option<T>,
    },
    /// Set up the stops of [`Server::route`] in turn, beginning with `from`, until `setups` are
    /// made or one ends with a new job released.
    #[doc(hidden)]
    Tour { from: usize, setups: Option<u64> },
    /// Serve `stride` jobs of a batch of this queue, up to `times` times, for as long as each
    /// stride ends by the next release. That may be none.
    #[doc(hidden)]
    Repeat { batch: usize, stride: u64, times: u64 },
}

/// When a run ends early. A job is never interrupted.
#[derive(Debug, Clone, PartialEq)]
pub enum Until<T> {
    /// It does not.
    Done,
    /// With the first job that ends at or after a new release.
    Release,
    /// With the first job that ends at or after a new release or this time.
    ReleaseOr(T),
}
