//! What one search is about.

use pollhunt_sim::internal::online_cost;
use pollhunt_sim::{Batch, Benchmark, Class, Error, Policy, Server};

use crate::Options;
use crate::candidate::Candidate;
use crate::evaluator::Evaluator;
use crate::space::Space;

pub(crate) struct Problem<'a, P> {
    pub policy: &'a P,
    pub class: Class,
    pub benchmark: Benchmark,
    pub options: Options,
    pub space: Space,
}

impl<P: Policy> Problem<'_, P> {
    /// Whether the policy may round on the ticks of `candidate`, which makes its score a guess.
    pub fn may_round(&self, candidate: &Candidate) -> bool {
        self.policy.tick_parts(&self.space.setting(candidate)) != Some(1)
    }

    /// An evaluator that is spent after `evaluations` or `work`.
    pub fn evaluator(&self, evaluations: u64, work: u64) -> Evaluator<'_, impl Server<i64>> {
        Evaluator::new(&self.space, self.benchmark, self.policy.server(), evaluations, work)
    }

    /// The policy's true cost, in ticks, on `candidate` written out as `batches`.
    pub fn exact_online_ticks(
        &self,
        candidate: &Candidate,
        batches: &[Batch<i64>],
    ) -> Result<f64, Error> {
        let (cost, _) = online_cost(&self.space.instance(candidate, batches), self.policy)?;
        Ok((cost / self.space.tick(candidate)).to_f64())
    }
}
