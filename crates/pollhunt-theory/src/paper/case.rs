//! One instance of a construction, with the costs that the paper states for it.

use pollhunt_family::internal::Formula;
use pollhunt_sim::{
    Batch, Benchmark, Bound, Certificate, Class, Effort, Error, Instance, PolicySpec, Rational, Run,
};

use super::Claim;

/// The solver's budget for one instance, in its own steps so that every machine agrees.
const WORK: u64 = 50_000;

/// What the paper says of a cost.
pub(super) enum Stated<T = Rational> {
    Exactly(T),
    AtLeast(T),
    AtMost(T),
}

impl Stated<String> {
    /// The value of its formula for this `n`.
    pub fn at(&self, n: u64) -> Result<Stated, Error> {
        let value = |formula: &str| Formula::new(formula, false)?.at(&n.into(), &Rational::ZERO);
        Ok(match self {
            Self::Exactly(formula) => Stated::Exactly(value(formula)?),
            Self::AtLeast(formula) => Stated::AtLeast(value(formula)?),
            Self::AtMost(formula) => Stated::AtMost(value(formula)?),
        })
    }
}

impl Stated {
    fn objection(&self, cost: &Rational) -> Option<String> {
        let (holds, relation, value) = match self {
            Self::Exactly(value) => (cost == value, "", value),
            Self::AtLeast(value) => (cost >= value, "at least ", value),
            Self::AtMost(value) => (cost <= value, "at most ", value),
        };
        (!holds).then(|| format!("is {cost}, where the paper has {relation}{value}"))
    }
}

/// An instance whose batches are listed in the order of the paper's offline schedule.
pub(super) struct Case {
    pub class: Class,
    pub benchmark: Benchmark,
    pub instance: Instance,
    pub online: Stated,
    pub offline: Stated,
}

impl Case {
    /// Runs `policy`, and refutes `claim` if either cost is not as stated.
    pub fn check(self, policy: &PolicySpec, claim: &mut Claim) -> Result<Certificate, Error> {
        let certificate = certify(policy, self.benchmark, self.class, self.instance)?;
        let on = format!("on {} jobs", certificate.instance.job_count());
        if let Some(objection) = self.online.objection(&certificate.online.cost) {
            claim.refute(&format!("{on} the cost of `{policy}` {objection}"));
        }
        if let Some(objection) = self.offline.objection(&certificate.offline.cost) {
            claim.refute(&format!("{on} the cost of `{}` {objection}", self.benchmark));
        }
        Ok(certificate)
    }
}

/// A certificate whose offline schedule is no worse than serving the batches as listed.
pub(super) fn certify(
    policy: &PolicySpec,
    benchmark: Benchmark,
    class: Class,
    instance: Instance,
) -> Result<Certificate, Error> {
    let run = |(batch, jobs): (usize, &Batch)| Run { batch, start: 0.into(), count: jobs.count };
    let listed: Vec<Run> = instance.jobs.iter().enumerate().map(run).collect();
    let effort = Effort::default().work(WORK).starting_from(&listed);
    Certificate::new(policy, benchmark, class, instance, &effort)
}

pub(super) fn class(queues: usize, gamma: &str, theta: &str) -> Result<Class, Error> {
    Ok(Class { queues, gamma: gamma.parse()?, theta: theta.parse()? })
}

pub(super) fn unbounded(queues: usize) -> Class {
    Class { queues, gamma: Bound::Infinite, theta: Bound::Infinite }
}

pub(super) fn batch(
    count: u64,
    queue: usize,
    release: impl Into<Rational>,
    size: impl Into<Rational>,
) -> Batch {
    Batch::new(queue, release.into(), size.into(), count)
}

/// One job of size 1 at time 0 with τ = θ: the instance of Theorems 8, 9 and 10.
pub(super) fn lone_job(theta: &Rational, online: Stated) -> Case {
    Case {
        class: Class { theta: Bound::Finite(theta.clone()), ..unbounded(1) },
        benchmark: Benchmark::Srpt,
        instance: Instance::new(1, theta.clone(), vec![batch(1, 1, 0, 1)]),
        online,
        offline: Stated::Exactly(Rational::ONE),
    }
}

/// The paper's ε.
pub(super) fn epsilon() -> Rational {
    Rational::new(1, 1000)
}
