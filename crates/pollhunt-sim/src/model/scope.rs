//! What a ratio ranges over: a class of instances, and an objective.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Bound, Class, Instance, weighted_releases};
use crate::error::{Error, unknown};
use crate::limits;
use crate::number::{Count, Rational, deserialize_count};

/// What a schedule costs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Objective {
    /// The weighted sum of completion times.
    #[default]
    Completion,
    /// The weighted sum of the times from release to completion.
    Flow,
}

impl Objective {
    /// By how much the cost of any schedule of `instance` is below its weighted sum of completion times.
    pub fn discount(self, instance: &Instance) -> Rational {
        match self {
            Self::Completion => Rational::ZERO,
            Self::Flow => weighted_releases(&instance.jobs),
        }
    }

    /// Whether files leave it out.
    #[doc(hidden)]
    pub fn is_default(&self) -> bool {
        *self == Self::Completion
    }
}

impl FromStr for Objective {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim() {
            "completion" => Ok(Self::Completion),
            "flow" => Ok(Self::Flow),
            other => Err(Error::Invalid(unknown("objective", other, ["completion", "flow"]))),
        }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Completion => "completion",
            Self::Flow => "flow",
        })
    }
}

/// What may have a weight of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Weights {
    /// Each job.
    #[default]
    Job,
    /// Each queue. All its jobs have that weight.
    Queue,
}

impl Weights {
    /// Whether files leave it out.
    #[doc(hidden)]
    pub fn is_default(&self) -> bool {
        *self == Self::Job
    }
}

impl FromStr for Weights {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim() {
            "job" => Ok(Self::Job),
            "queue" => Ok(Self::Queue),
            other => Err(Error::Invalid(unknown("kind of weights", other, ["job", "queue"]))),
        }
    }
}

impl fmt::Display for Weights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Job => "job",
            Self::Queue => "queue",
        })
    }
}

/// A class of instances, whose weights and setups may differ, with an objective. Each [`Class`] is one.
///
/// ```
/// use pollhunt_sim::{Bound, Class, Objective, Scope};
///
/// let mut scope = Scope::from(Class { queues: 2, gamma: "2".parse()?, theta: "4".parse()? });
/// (scope.omega, scope.objective) = (Bound::Infinite, Objective::Flow);
/// assert_eq!(scope.plain(), None);
/// # Ok::<(), pollhunt_sim::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a class")]
#[schemars(rename = "Class", description = "The instances that keep within these bounds.")]
#[non_exhaustive]
pub struct Scope {
    /// The number of queues, k.
    #[serde(deserialize_with = "deserialize_count")]
    #[schemars(with = "Count")]
    pub queues: usize,
    /// The bound γ on the largest size over the smallest.
    pub gamma: Bound,
    /// The bound θ on the longest setup time over the smallest size.
    pub theta: Bound,
    /// The bound ω on the largest weight over the smallest.
    #[serde(default = "Bound::one", skip_serializing_if = "Bound::is_one")]
    pub omega: Bound,
    /// Whether each job has a weight of its own, or each queue.
    #[serde(default, skip_serializing_if = "Weights::is_default")]
    pub weights: Weights,
    /// The bound σ on the longest setup time over the shortest.
    #[serde(default = "Bound::one", skip_serializing_if = "Bound::is_one")]
    pub sigma: Bound,
    /// Files have it beside the class.
    #[serde(skip)]
    pub objective: Objective,
}

impl From<Class> for Scope {
    fn from(Class { queues, gamma, theta }: Class) -> Self {
        let (weights, objective) = Default::default();
        Self { queues, gamma, theta, omega: Bound::one(), weights, sigma: Bound::one(), objective }
    }
}

impl PartialEq<Class> for Scope {
    fn eq(&self, class: &Class) -> bool {
        self.departures().is_empty() && self.plain().as_ref() == Some(class)
    }
}

impl Scope {
    /// The smallest that holds a valid `instance`.
    pub fn around(instance: &Instance, objective: Objective) -> Self {
        let over = |most: &Rational, least: &Rational, if_none: Rational| match () {
            () if most.is_zero() => Bound::Finite(if_none),
            () if least.is_zero() => Bound::Infinite,
            () => Bound::Finite(most / least),
        };
        let Instance { queues, setup, p_min, p_max, .. } = instance;
        let [lightest, heaviest] =
            instance.extreme_weights().map(|index| &instance.jobs[index].weight);
        let is_by_queue = lightest != heaviest && instance.unlike_in_a_queue().is_none();
        Self {
            queues: *queues,
            gamma: over(p_max, p_min, Rational::ONE),
            theta: over(setup.longest(), p_min, Rational::ZERO),
            omega: over(heaviest, lightest, Rational::ONE),
            weights: if is_by_queue { Weights::Queue } else { Weights::Job },
            sigma: over(setup.longest(), setup.shortest(), Rational::ONE),
            objective,
        }
    }

    /// The same with another objective.
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// The same with one bound changed or lifted.
    #[doc(hidden)]
    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut changed = self.clone();
        change(&mut changed);
        changed
    }

    /// Whether two jobs of an instance may differ in weight.
    pub fn has_weights(&self) -> bool {
        !self.omega.is_one() && (self.weights == Weights::Job || self.queues > 1)
    }

    /// Whether two queues of an instance may differ in their setup time.
    pub fn has_unequal_setups(&self) -> bool {
        !self.sigma.is_one() && self.queues > 1 && self.theta != Bound::Finite(Rational::ZERO)
    }

    /// Its class, if it is the paper's problem: completion times, equal weights and equal setups.
    pub fn plain(&self) -> Option<Class> {
        let Self { queues, gamma, theta, .. } = self.clone();
        let is_plain =
            self.objective.is_default() && !self.has_weights() && !self.has_unequal_setups();
        is_plain.then_some(Class { queues, gamma, theta })
    }

    /// Those of `omega`, `weights`, `sigma` and `objective` that are not at their default, with their values.
    pub fn departures(&self) -> Vec<(&'static str, String)> {
        let keys = [
            ("omega", self.omega.is_one(), self.omega.to_string()),
            ("weights", self.weights.is_default(), self.weights.to_string()),
            ("sigma", self.sigma.is_one(), self.sigma.to_string()),
            ("objective", self.objective.is_default(), self.objective.to_string()),
        ];
        keys.into_iter().filter(|key| !key.1).map(|(name, _, value)| (name, value)).collect()
    }

    /// Checks that it holds some instance and is within the limits.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { queues, gamma, theta, omega, sigma, .. } = self;
        if *queues == 0 {
            return Err(Error::Invalid("queues must be at least 1".into()));
        }
        if *queues > limits::QUEUES {
            let limit = limits::QUEUES;
            return Err(Error::Limit(format!("queues = {queues} is past the limit of {limit}")));
        }
        for (name, bound) in [("gamma", gamma), ("omega", omega), ("sigma", sigma)] {
            if *bound < Bound::one() {
                return Err(Error::Invalid(format!("{name} must be at least 1, not {bound}")));
            }
        }
        if *theta < Bound::Finite(Rational::ZERO) {
            return Err(Error::Invalid(format!("theta must not be negative, as {theta} is")));
        }
        Ok(())
    }

    /// Checks that `instance` lies in the class, and says why if it does not.
    pub fn admits(&self, instance: &Instance) -> Result<(), Error> {
        instance.validate_form()?;
        let Instance { queues, setup, p_min, p_max, jobs } = instance;
        let outside = |why: String| Err(Error::Invalid(format!("outside the class: {why}")));
        if *queues != self.queues {
            return outside(format!("the instance has {queues} queues, not {}", self.queues));
        }
        let setup_of = |time: &Rational| match setup.times().iter().position(|own| own == time) {
            Some(index) if setup.equal().is_none() => format!("setup[{index}]"),
            _ => "setup".to_owned(),
        };
        let weight_of = |index: usize| (format!("jobs[{index}].weight"), &jobs[index].weight);
        let [longest, shortest] =
            [setup.longest(), setup.shortest()].map(|time| (setup_of(time), time));
        let [lightest, heaviest] = instance.extreme_weights().map(weight_of);
        let (least_size, most_size) = (("p_min".to_owned(), p_min), ("p_max".to_owned(), p_max));
        for (name, bound, (large, most), (small, least)) in [
            ("gamma", &self.gamma, &most_size, &least_size),
            ("theta", &self.theta, &longest, &least_size),
            ("sigma", &self.sigma, &longest, &shortest),
            ("omega", &self.omega, &heaviest, &lightest),
        ] {
            if let Some(bound) = bound.finite().filter(|bound| **most > *bound * *least) {
                return outside(format!(
                    "{large} = {most} exceeds {name} = {bound} times {small} = {least}"
                ));
            }
        }
        let is_by_queue = self.weights == Weights::Queue;
        match is_by_queue
            .then(|| instance.unlike_in_a_queue())
            .flatten()
            .map(|pair| pair.map(weight_of))
        {
            None => Ok(()),
            Some([(first, one), (second, other)]) => outside(format!(
                "weights = queue, but in one queue {first} = {one} and {second} = {other}"
            )),
        }
    }
}
