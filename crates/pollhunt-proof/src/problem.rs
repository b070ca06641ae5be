//! What a proof is about.

use pollhunt_sim::{
    Baseline, Benchmark, Bound, Certificate, Checked, Effort, Error, Instance, Policy, PolicySpec,
    Rational, Scope,
};

use crate::MOST_JOBS;
use crate::symbolic::Obstacle;

/// A policy, a class of instances and a benchmark.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The policy.
    pub policy: PolicySpec,
    /// The instances, in which every weight is 1, and the objective.
    pub class: Scope,
    /// What the policy's cost is divided by.
    pub benchmark: Benchmark,
}

impl Problem {
    /// Fails if the class is malformed or has weights, or the policy is known to be out of reach in it.
    pub fn new(
        policy: PolicySpec,
        class: impl Into<Scope>,
        benchmark: Benchmark,
    ) -> Result<Self, Error> {
        let class = class.into();
        class.validate()?;
        if class.has_weights() {
            return Err(Error::Invalid(format!(
                "`prove` takes no weights that may differ, as with omega = {}: a weight times a time is not linear",
                class.omega
            )));
        }
        if policy.reads_weight_scale() {
            return Err(Error::Invalid(format!(
                "`prove` takes every weight to be 1, and `{}` may act differently when all weights are doubled, which its class allows",
                policy.label()
            )));
        }
        policy.check_scope(&class)?;
        Baseline::from(benchmark).check_scope(&class)?;
        let problem = Self { policy, class, benchmark };
        if problem.policy.is_own_code() {
            let why = "it is your own code, which cannot be run on unknown times; \
                       write it as formulas";
            return Err(problem.refusal(why));
        }
        if problem.policy.has_phases() && problem.class.theta != Bound::Finite(Rational::ZERO) {
            return Err(problem.refusal(Obstacle::Endless));
        }
        Ok(problem)
    }

    /// Checks that `jobs` is within the limits.
    pub fn check_jobs(jobs: usize) -> Result<(), Error> {
        match jobs {
            0 => Err(Error::Invalid("jobs must be at least 1".into())),
            1..=MOST_JOBS => Ok(()),
            _ => Err(Error::Limit(format!("jobs = {jobs} is past the limit of {MOST_JOBS}"))),
        }
    }

    /// Whether both are one problem, however they are spelt.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.policy.is_same_as(&other.policy)
            && (&self.class, self.benchmark) == (&other.class, other.benchmark)
    }

    pub(crate) fn refusal(&self, why: impl std::fmt::Display) -> Error {
        Error::Policy(format!("no ratio can be proved for `{}`: {why}", self.policy.label()))
    }

    pub(crate) fn certify(&self, instance: Instance) -> Result<Checked, Error> {
        let Self { policy, class, benchmark } = self;
        let effort = Effort::default();
        let certificate = Certificate::new(policy, *benchmark, class.clone(), instance, &effort)?;
        Checked::fresh(certificate, policy)
    }
}
