//! What one search is about.

use pollhunt_sim::{
    Baseline, Error, Formulas, Halt, Instance, Policy, PolicySpec, Rational, Scope, Server,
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

    /// The same with other limits.
    pub fn within(&self, space: Space) -> Self {
        let (class, baseline, options) =
            (self.class.clone(), self.baseline.clone(), self.options.clone());
        Self { class, baseline, options, space, ..*self }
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

    /// Fractions decide whether the policy or its rival really fails on `instance`, and word the message.
    pub fn confirm_failure(&self, instance: &Instance) -> Result<(), Error> {
        let objective = self.class.objective;
        let rival = |_| {
            self.baseline.rival().map(|rival| exact::cost(instance, rival, objective)).transpose()
        };
        match exact::cost(instance, self.policy, objective).and_then(rival) {
            Err(error @ Error::Policy(_)) => Err(error),
            _ => Ok(()),
        }
    }

    /// The true costs in ticks of the policy and of any rival.
    pub fn exact_ticks(&self, candidate: &Candidate) -> Result<(f64, Option<f64>), Error> {
        let instance = self.space.instance(candidate);
        let tick = self.space.tick(candidate) / Rational::from(self.space.light);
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
