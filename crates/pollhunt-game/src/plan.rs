//! What the adversary does: all that the search and the verifier share.

use serde::{Deserialize, Serialize};

/// Times and sizes are whole ticks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Plan {
    pub setup: u64,
    pub p_min: u64,
    pub p_max: u64,
    /// Play begins at the first. A node leads only to later ones.
    pub nodes: Vec<Node>,
}

/// One step of the adversary.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum Node {
    /// Release a batch. Queues are numbered from 1 as they get their first job.
    Release { at: u64, queue: usize, size: u64, count: u64, then: usize },
    /// See whether the policy begins its next move before `until`.
    Watch {
        until: u64,
        wait: usize,
        /// Pairs of a queue and a node. Queue 0 is any that has had no job.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        setup: Vec<(usize, usize)>,
        /// Pairs of a batch and a node.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        serve: Vec<(usize, usize)>,
    },
    /// Release nothing more.
    End {
        /// The offline schedule, as pairs of a batch and a count. Empty against `srpt`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        offline: Vec<(usize, u64)>,
    },
}
