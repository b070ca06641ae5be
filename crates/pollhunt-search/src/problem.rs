//! What one search is about.

use pollhunt_sim::{
    Baseline, Batch, Error, Formulas, Halt, Policy, PolicySpec, Rational, Scope, Server,
};

use crate::candidate::Candidate;
use crate::evaluator::Evaluator;
use crate::space::Space;
use crate::{Options, exact};

pub(crate) struct Problem<'a, P> {
    pub policy: &'a P,
    pub class: Scope,
    pub baseline: Baseline,
    pub options: Options,
    pub space: Space,
    /// Whether to give up the work in fractions, which can take seconds. Its result is then discarded.
    pub halt: Halt<'a>,
    /// Whether the policy or its rival has formulas, which compute in floats.
    has_formulas: bool,
}

impl<'a, P: Policy> Problem<'a, P> {
    pub fn new(policy: &'a P, class: Scope, baseline: Baseline, options: Options) -> Self {
        let space = Space::new((policy, baseline.rival()), &class, &options);
        let has_formulas = policy.formulas().or_else(|| baseline.rival()?.formulas()).is_some();
        Self { policy, class, baseline, options, space, halt: &|| false, has_formulas }
    }

    pub fn is_halted(&self) -> bool {
        (self.halt)()
    }

    /// Whether the policy or its rival may round on the ticks of `candidate`, which makes its score
    /// a guess.
    pub fn may_round(&self, candidate: &Candidate) -> bool {
        let setting = self.space.setting(candidate);
        self.has_formulas
            || self.policy.tick_parts(&setting) != Some(1)
            || self.baseline.rival().is_some_and(|rival| rival.tick_parts(&setting) != Some(1))
    }

    /// Whether the policy or its rival is the user's own code, which may be a thousand times slower.
    pub fn is_slow(&self) -> bool {
        matches!(self.policy.formulas(), Some(Formulas::OwnCode(_)))
            || self.baseline.rival().is_some_and(PolicySpec::is_own_code)
    }

    /// The policy as a file names it. `None` for one written in Rust.
    pub fn named_policy(&self) -> Option<PolicySpec> {
        PolicySpec::defined_as(&self.policy.name(), self.policy.formulas()).ok()
    }

    /// An evaluator that is spent after `evaluations` or `work`.
    pub fn evaluator(&self, evaluations: u64, work: u64) -> Evaluator<'_, impl Server<i64>> {
        Evaluator::new(&self.space, &self.baseline, self.policy.server(), evaluations, work)
    }

    /// The true costs in ticks of the policy and of any rival, on `candidate` written out as
    /// `batches`.
    pub fn exact_ticks(
        &self,
        candidate: &Candidate,
        batches: &[Batch<i64>],
    ) -> Result<(f64, Option<f64>), Error> {
        let (instance, tick) = (
            self.space.instance(candidate, batches),
            self.space.tick(candidate) / Rational::from(self.space.light),
        );
        let objective = self.class.objective;
        let online = exact::cost(&instance, self.policy, objective)?;
        let rival = self
            .baseline
            .rival()
            .map(|rival| exact::cost(&instance, rival, objective))
            .transpose()?;
        Ok(((online / &tick).to_f64(), rival.map(|cost| (cost / &tick).to_f64())))
    }
}
