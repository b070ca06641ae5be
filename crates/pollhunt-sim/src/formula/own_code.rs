//! A policy that is the user's own program, in a language such as Python.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Error;
use crate::model::{Batch, Setting};
use crate::number::{Moment, Rational};

/// What a file says of a policy that is the user's own code. It does not hold the code.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OwnCode {
    /// The language of the code.
    #[serde(rename = "own_code")]
    pub language: String,
    /// That of the source which made the file. Only a rerun shows whether some code is the policy.
    pub checksum: String,
    /// Named constants with their defaults. A policy's keys override them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, Rational>,
    /// The code, if the caller has supplied it.
    #[serde(skip)]
    pub(crate) code: Option<Arc<dyn Code>>,
}

impl OwnCode {
    #[doc(hidden)]
    pub fn new(
        language: String,
        checksum: String,
        parameters: BTreeMap<String, Rational>,
        code: Option<Arc<dyn Code>>,
    ) -> Self {
        Self { language, checksum, parameters, code }
    }
}

/// The checksum plays no part, since a policy is known by what it does.
impl PartialEq for OwnCode {
    fn eq(&self, other: &Self) -> bool {
        (&self.language, &self.parameters) == (&other.language, &other.parameters)
    }
}

impl Eq for OwnCode {}

/// A program that makes a policy's decisions.
pub trait Code: Debug + Send + Sync + RefUnwindSafe {
    /// The same program with these values of its parameters.
    fn with(&self, parameters: &BTreeMap<String, Rational>) -> Result<Arc<dyn Code>, Error>;

    /// Calls `simulation` with a player that knows nothing but `setting`. Whatever the program needs
    /// to run, such as an interpreter's lock, is taken once for all its decisions.
    fn play(
        &self,
        setting: &Setting<Moment>,
        simulation: &mut dyn FnMut(&mut dyn Player) -> Result<(), Error>,
    ) -> Result<(), Error>;
}

/// A program at work on one instance.
pub trait Player {
    /// A batch has been released. Ids count from 0. A weight in ticks is in parts of the setting's `per_weight`.
    fn arrive(&mut self, id: usize, batch: Batch<Moment>) -> Result<(), Error>;

    /// The server is free, after its last answer has `served` so many jobs.
    fn decide(&mut self, now: Moment, at: Option<usize>, served: u64) -> Result<Answer, Error>;
}

/// A player's decision.
#[derive(Debug, Clone, PartialEq)]
pub enum Answer {
    /// Set up if needed, and serve jobs of a batch.
    Serve {
        /// The batch's id.
        batch: usize,
        /// The most jobs to serve.
        count: u64,
        /// Whether to stop with the first job that ends at or after a new release.
        until_release: bool,
    },
    /// Set up for a queue.
    Setup(usize),
    /// Idle until the next release, or until this time if it comes first.
    Wait(Option<Rational>),
}
