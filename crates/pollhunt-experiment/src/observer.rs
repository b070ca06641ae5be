//! How a run speaks to whoever started it.

use std::time::Duration;

use pollhunt_sim::Rational;

/// Hears what happens during a run, on any of its threads. Every method defaults to nothing.
///
/// ```
/// use pollhunt_experiment::{Observer, Progress, Runner};
///
/// struct Log;
///
/// impl Observer for Log {
///     fn warning(&self, message: &str) {
///         eprintln!("warning: {message}");
///     }
///     fn progress(&self, progress: &Progress) {
///         eprintln!("{:.0}% done, now at {}", 100.0 * progress.share, progress.task);
///     }
/// }
///
/// let runner = Runner::new().observed_by(&Log);
/// ```
pub trait Observer: Sync {
    /// Something worth knowing, such as how the columns of a log were read.
    fn note(&self, _message: &str) {}

    /// Something that may affect the results, such as a damaged checkpoint.
    fn warning(&self, _message: &str) {}

    /// How far the present stage has come. It is told at most twenty times a second.
    fn progress(&self, _progress: &Progress) {}

    /// A stage has ended, however it went. Most runs have one; `gap` has its games, then its
    /// searches.
    fn stage_ended(&self) {}
}

/// `()` is the observer that ignores everything.
impl Observer for () {}

/// The state of a stage, which is a list of tasks such as the cells of a grid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The task that has just advanced, in words.
    pub task: &'a str,
    /// Its best exact ratio so far.
    pub best: Option<&'a Rational>,
    /// The tasks that have ended.
    pub tasks_done: usize,
    /// All the tasks of the stage.
    pub tasks: usize,
    /// How much of the stage is done, from 0 to 1.
    pub share: f64,
    /// The evaluations made since the stage began.
    pub evaluations: u64,
    /// The time since the stage began.
    pub elapsed: Duration,
    /// An estimate, once there is a speed to go by.
    pub time_left: Option<Duration>,
}
