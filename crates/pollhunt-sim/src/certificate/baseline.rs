//! What a policy's cost is divided by: a benchmark, or the cost of another policy.

use std::fmt;

use super::Offline;
use crate::engine::{Policy, simulate};
use crate::error::Error;
use crate::formula::{Formulas, NamedFormulas};
use crate::model::{Benchmark, Instance, Objective, Scope};
use crate::policy::PolicySpec;
use crate::solver::{Effort, solve};

/// What a policy's cost is divided by.
///
/// ```
/// use pollhunt_sim::{Baseline, Bound, Certificate, Class, Effort, Instance, PolicySpec};
///
/// let instance = Instance::from_json(
///     r#"{"queues": 1, "setup": 1, "jobs": [{"queue": 1, "release": 0, "processing": 1}]}"#,
/// )?;
/// let class = Class { queues: 1, gamma: Bound::Infinite, theta: Bound::Infinite };
/// let (om, fcfs) = ("om".parse::<PolicySpec>()?, Baseline::from("fcfs".parse::<PolicySpec>()?));
/// let certificate = Certificate::against(&om, &fcfs, class, instance, &Effort::default())?;
/// assert_eq!(certificate.ratio.to_string(), "3/2");
/// # Ok::<(), pollhunt_sim::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Baseline {
    /// The cost of a schedule that knows the future, or needs no setups.
    Benchmark(Benchmark),
    /// The cost of another policy on the same instance.
    Rival(Box<PolicySpec>),
}

impl From<Benchmark> for Baseline {
    fn from(benchmark: Benchmark) -> Self {
        Self::Benchmark(benchmark)
    }
}

impl From<PolicySpec> for Baseline {
    fn from(rival: PolicySpec) -> Self {
        Self::Rival(Box::new(rival))
    }
}

/// Rivals are equal however they are spelt.
impl PartialEq for Baseline {
    fn eq(&self, other: &Self) -> bool {
        match (self.rival(), other.rival()) {
            (Some(rival), Some(other)) => rival.is_same_as(other),
            _ => self.benchmark() == other.benchmark(),
        }
    }
}

/// The benchmark's name, or the rival's as it is safe to show.
impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Benchmark(benchmark) => benchmark.fmt(f),
            // A user's formulas may have any name, but must not pass for a benchmark.
            Self::Rival(rival)
                if !rival.is_own_code()
                    && rival.family().to_lowercase().parse::<Benchmark>().is_ok() =>
            {
                f.pad(&format!("{} (formula)", rival.label()))
            }
            Self::Rival(rival) => f.pad(&rival.label()),
        }
    }
}

impl Baseline {
    /// Gives a rival that is the user's own code the code `known` by its name.
    #[doc(hidden)]
    pub fn supply(&mut self, known: &NamedFormulas) -> Result<(), Error> {
        if let Self::Rival(rival) = self { rival.supply(known) } else { Ok(()) }
    }

    /// The benchmark, unless it is a rival.
    pub fn benchmark(&self) -> Option<Benchmark> {
        match self {
            Self::Benchmark(benchmark) => Some(*benchmark),
            Self::Rival(_) => None,
        }
    }

    /// The rival, unless it is a benchmark.
    pub fn rival(&self) -> Option<&PolicySpec> {
        match self {
            Self::Benchmark(_) => None,
            Self::Rival(rival) => Some(rival),
        }
    }

    /// Checks that it has a meaning for every instance of `scope`.
    pub fn check_scope(&self, scope: &Scope) -> Result<(), Error> {
        match self {
            Self::Benchmark(benchmark) => benchmark.check_weights(scope.has_weights()),
            Self::Rival(rival) => rival.check_scope(scope),
        }
    }

    /// Its schedule for `instance`, with the cost under `objective`. `effort` limits only the solver.
    pub fn schedule(
        &self,
        instance: &Instance,
        objective: Objective,
        effort: &Effort,
    ) -> Result<Offline, Error> {
        let offline = match self {
            Self::Benchmark(benchmark) => {
                let best = solve(instance, *benchmark, effort)?;
                Offline { cost: best.cost, optimal: best.optimal, runs: best.runs }
            }
            Self::Rival(rival) => {
                let schedule =
                    simulate(instance, &**rival).map_err(|error| error.at("the rival"))?;
                Offline { cost: schedule.cost, optimal: false, runs: schedule.runs }
            }
        };
        Ok(Offline { cost: offline.cost - objective.discount(instance), ..offline })
    }

    /// Why an instance on which it costs nothing is refused.
    #[doc(hidden)]
    pub fn has_no_ratio(&self) -> Error {
        let whose = if self.rival().is_some() { "rival" } else { "benchmark" };
        Error::Invalid(format!("the {whose}'s cost is zero, so there is no ratio"))
    }
}

/// The keys with which a certificate or a family states its baseline.
#[derive(Debug, Clone, Default)]
pub struct BaselineFile {
    /// As the file has it.
    pub benchmark: Option<Benchmark>,
    /// As the file has it.
    pub rival: Option<String>,
    /// As the file has it.
    pub rival_definition: Option<Formulas>,
}

impl BaselineFile {
    /// The keys of `baseline`.
    pub fn of(baseline: &Baseline) -> Self {
        Self {
            benchmark: baseline.benchmark(),
            rival: baseline.rival().map(PolicySpec::name),
            rival_definition: baseline.rival().and_then(PolicySpec::formulas),
        }
    }

    /// With no key, that is `opt`.
    pub fn read(self) -> Result<Baseline, Error> {
        let invalid = |why: &str| Err(Error::Invalid(why.into()));
        match (self.benchmark, self.rival, self.rival_definition) {
            (Some(_), Some(_), _) => invalid("with a `rival`, `benchmark` must be left out"),
            (_, None, Some(_)) => invalid("there is a `rival_definition`, but no `rival`"),
            (benchmark, None, None) => Ok(benchmark.unwrap_or_default().into()),
            (None, Some(rival), formulas) => Ok(PolicySpec::defined_as(&rival, formulas)
                .map_err(|error| error.at("rival"))?
                .into()),
        }
    }
}
