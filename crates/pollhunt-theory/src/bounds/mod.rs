//! Proved bounds on the worst ratio. Ours are proved in `docs/proofs.md`, under the letters that the
//! comments here use.

mod any_policy;
pub(crate) mod formulas;
mod job_policies;
mod polling;
mod published;
mod summary;

use pollhunt_sim::internal::Kind;
use pollhunt_sim::{Baseline, Benchmark, Bound, Class, PolicySpec, Rational, Scope};

use formulas::{lambda, square_root, starvation};
pub use summary::summary;

const OURS: &str = "ours, not peer reviewed";

/// A proved bound on a ratio.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProvedBound {
    /// The bound. An irrational one is rounded to nine or more digits, in the direction that keeps
    /// it true.
    pub value: Bound,
    /// Where it is proved: a label of the paper, the authors of another, or "ours, not peer reviewed".
    pub source: String,
}

/// The best proved bounds on a worst ratio, which is a supremum that no instance need attain.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Known {
    /// The ratio is at least this. `None` if nothing above 1 is known.
    pub lower: Option<ProvedBound>,
    /// No instance has a greater ratio. `None` if nothing finite is known.
    pub upper: Option<ProvedBound>,
}

/// The best proved bounds on the worst ratio of `policy` in `class`. An invalid class has none.
pub fn known_bounds(
    policy: &PolicySpec,
    class: &(impl Clone + Into<Scope>),
    benchmark: Benchmark,
) -> Known {
    let scope: Scope = class.clone().into();
    let Scope { queues, gamma, theta, .. } = scope.clone();
    collect(&Class { queues, gamma, theta }, benchmark, |bounds| {
        if scope.objective.is_default() {
            add_plain(bounds, policy);
        }
        // A wider class holds the plain one, so only its lower bounds stay.
        if scope.plain().is_none() {
            bounds.known.upper = None;
        }
        published::add(bounds, policy, &scope);
    })
}

/// What is proved for completion times with equal weights and equal setups.
fn add_plain(bounds: &mut Bounds, policy: &PolicySpec) {
    // No catch-all arm, here or in what it calls: a new policy must say what is known of it.
    match policy.kind() {
        Kind::Polling(polling) => polling::add(bounds, polling),
        Kind::Held(rule) => job_policies::add_held(bounds, rule),
        Kind::OneMachine(rule) => job_policies::add_one_machine(bounds, *rule),
        Kind::Doubling(doubling) => job_policies::add_doubling(bounds, doubling.base()),
        Kind::Penalised(penalised) => job_policies::add_penalised(bounds, penalised.rho()),
        Kind::Formula(formula) => bounds.add_formulas(formula.is_work_conserving()),
        Kind::Visits(visits) => bounds.add_formulas(visits.is_work_conserving()),
        Kind::Program(_) => {}
    }
    any_policy::add_lower(bounds);
}

/// As [`known_bounds`], against a benchmark or a rival. No rival costs less than `opt`, so an upper
/// bound against that holds against a rival too.
pub fn known_bounds_against(
    policy: &PolicySpec,
    class: &(impl Clone + Into<Scope>),
    baseline: &Baseline,
) -> Known {
    if let Some(benchmark) = baseline.benchmark() {
        return known_bounds(policy, class, benchmark);
    }
    let against_opt = |bound: ProvedBound| ProvedBound {
        source: format!("against opt: {}", bound.source),
        ..bound
    };
    Known { lower: None, upper: known_bounds(policy, class, Benchmark::Opt).upper.map(against_opt) }
}

/// Proved bounds on the least worst ratio that any deterministic policy has in `class`.
pub fn best_possible(class: &Class, benchmark: Benchmark) -> Known {
    collect(class, benchmark, |bounds| {
        any_policy::add_lower(bounds);
        any_policy::add_upper(bounds);
    })
}

fn collect(class: &Class, benchmark: Benchmark, add: impl FnOnce(&mut Bounds)) -> Known {
    let mut bounds = Bounds { class, benchmark, known: Known::default() };
    if class.validate().is_ok() {
        add(&mut bounds);
    }
    bounds.known
}

/// Keeps the best of the bounds offered. The first of equals wins, so the paper's go first.
struct Bounds<'a> {
    class: &'a Class,
    benchmark: Benchmark,
    known: Known,
}

impl<'a> Bounds<'a> {
    fn gamma(&self) -> Option<&'a Rational> {
        self.class.gamma.finite()
    }

    fn theta(&self) -> Option<&'a Rational> {
        self.class.theta.finite()
    }

    fn has_no_setups(&self) -> bool {
        self.theta().is_some_and(Rational::is_zero)
    }

    /// `srpt` costs no more than `opt`, so a lower bound against `opt` holds against both.
    fn at_least(&mut self, against: Benchmark, value: Bound, source: &str) {
        let applies = against == Benchmark::Opt || self.benchmark == Benchmark::Srpt;
        let trivial = Bound::Finite(Rational::ONE);
        if applies && value > *self.known.lower.as_ref().map_or(&trivial, |best| &best.value) {
            self.known.lower = Some(ProvedBound { value, source: source.to_owned() });
        }
    }

    /// An upper bound against `srpt` holds against both.
    fn at_most(&mut self, against: Benchmark, value: Rational, source: &str) {
        let applies = against == Benchmark::Srpt || self.benchmark == Benchmark::Opt;
        let value = Bound::Finite(value);
        if applies && self.known.upper.as_ref().is_none_or(|best| value < best.value) {
            self.known.upper = Some(ProvedBound { value, source: source.to_owned() });
        }
    }

    /// `base + slope·θ`, for a positive slope.
    fn linear_in_theta(&self, base: Rational, slope: Rational) -> Bound {
        self.theta().map_or(Bound::Infinite, |theta| Bound::Finite(base + slope * theta))
    }

    /// Of a policy made of formulas, nothing else is known.
    fn add_formulas(&mut self, is_work_conserving: bool) {
        if is_work_conserving {
            self.add_work_conserving();
            self.add_eager();
        }
    }

    /// The policy idles only when no job waits, and sets up only to serve a job.
    fn add_work_conserving(&mut self) {
        if let (Some(gamma), Some(theta)) = (self.gamma(), self.theta()) {
            self.at_most(Benchmark::Opt, gamma + theta, "Theorem 2");
            // Part I. Its λ is never above γ + θ, but may be once it is rounded.
            self.at_most(Benchmark::Srpt, lambda(gamma, theta).above.min(gamma + theta), OURS);
        }
    }

    /// Part E: the policy can be made to serve many long jobs before many short ones.
    fn add_long_jobs_first(&mut self) {
        if let Some(gamma) = self.gamma() {
            self.at_least(Benchmark::Opt, Bound::Finite(square_root(gamma).below), OURS);
        }
    }

    /// Part K: two queues that are fed in turn starve a crowd in a third.
    fn add_starving(&mut self) {
        match self.theta() {
            _ if self.class.queues < 3 => {}
            None => self.at_least(Benchmark::Opt, Bound::Infinite, OURS),
            Some(theta) if *theta < Rational::ONE => {}
            Some(theta) => self.at_least(Benchmark::Opt, Bound::Finite(starvation(theta)), OURS),
        }
    }

    /// With no setup the policy starts a lone job at once, so tiny jobs can pile up behind it.
    fn add_eager(&mut self) {
        if self.gamma().is_none() {
            self.at_least(Benchmark::Opt, Bound::Infinite, OURS);
        }
    }
}
