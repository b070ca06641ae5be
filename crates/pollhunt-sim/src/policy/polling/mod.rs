//! The polling policies: choose a queue, set up if needed, visit.

mod backlog;
mod forecast;
mod keys;
pub(super) mod route;
mod server;

pub use server::draw_below;

/// What a visit serves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Service {
    /// The queue until it is empty.
    Exhaustive,
    /// The jobs released by the visit's start.
    Gated,
    /// At most this many jobs.
    Limited(u64),
}

/// Which job of a queue goes next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// The oldest.
    Fcfs,
    /// The shortest.
    Spt,
    /// The longest.
    Lpt,
}

/// Which queue is visited next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Routing {
    /// The next entry of the table.
    Cyclic,
    /// The most jobs.
    LongestQueue,
    /// The least smallest size.
    ShortestJob,
    /// The least largest size.
    SmallestMax,
    /// The least mean size.
    SmallestMean,
    /// The least total size.
    LeastWork,
    /// The greatest total size.
    MostWork,
    /// The earliest release.
    OldestJob,
    /// A uniform draw.
    Random,
}

/// A polling policy with all its keys.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Polling {
    /// What a visit serves.
    pub service: Service,
    /// Which job goes next.
    pub order: Order,
    /// Which queue goes next.
    pub routing: Routing,
    /// The cycle of queues, if it is not `1-2-…-k`.
    pub table: Option<Vec<usize>>,
    /// Whether a cyclic scan passes empty queues without setting up.
    pub skip_empty: bool,
    /// Whether a visit lasts `p_max` for each job served.
    pub linger: bool,
    /// The seed of random routing.
    pub seed: u64,
}
