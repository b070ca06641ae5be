//! Exact ratios that others have published for weights and flow time, on one queue with no setup.
//! An upper bound holds in each part of its class too. `docs/weights.md` has the references.

use pollhunt_sim::Benchmark::Opt;
use pollhunt_sim::Bound::{Finite, Infinite};
use pollhunt_sim::internal::{Held, Kind, SHIPPED};
use pollhunt_sim::{Formulas, Objective, Policy, PolicySpec, Rational, Scope};

use super::Bounds;
use super::formulas::weighted_alpha;

const ANDERSON_POTTS: &str = "Anderson and Potts";
const TAO_CHAO_XI_TAO: &str = "Tao, Chao, Xi and Tao";
const BUNDE: &str = "Bunde";
const TAO_LIU: &str = "Tao and Liu";

pub(super) fn add(bounds: &mut Bounds, policy: &PolicySpec, scope: &Scope) {
    if scope.queues > 1 || !bounds.has_no_setups() {
        return;
    }
    let has_any_weights = scope.has_weights() && scope.omega == Infinite;
    match scope.objective {
        Objective::Completion => {
            if let Some(own) = shipped(policy, "delayed-wspt") {
                let alpha =
                    policy.number("alpha").unwrap_or_else(|| own.parameters()["alpha"].clone());
                add_delayed(bounds, &alpha, has_any_weights);
            }
            // No policy has less. For γ = ∞, Table 2 says so already.
            if let Some(gamma) = bounds.gamma().filter(|_| has_any_weights) {
                let value = Rational::ONE + weighted_alpha(gamma).below;
                bounds.at_least(Opt, Finite(value), TAO_CHAO_XI_TAO);
            }
        }
        Objective::Flow if shipped(policy, "wspt").is_some() => {
            add_linear(bounds, Rational::ONE, has_any_weights, TAO_LIU);
        }
        Objective::Flow => {
            if matches!(policy.kind(), Kind::Held(Held::Spt)) && !scope.has_weights() {
                add_linear(bounds, Rational::new(1, 2), true, BUNDE);
            }
        }
    }
}

/// The policy's formulas, if they are those shipped as `name`. A user's own may take any name.
fn shipped(policy: &PolicySpec, name: &str) -> Option<Formulas> {
    let shipped = SHIPPED.iter().find(|one| one.name == name)?.formulas();
    policy.formulas().filter(|own| {
        own.texts() == shipped.texts() && own.parameters().keys().eq(shipped.parameters().keys())
    })
}

/// The ratio is 1 + alpha for the γ with γ(1 − alpha²) = alpha, which for alpha = 1 is ∞.
fn add_delayed(bounds: &mut Bounds, alpha: &Rational, has_any_weights: bool) {
    let value = Rational::ONE + alpha;
    if *alpha == Rational::ONE {
        return bounds.at_most(Opt, value, ANDERSON_POTTS);
    }
    if alpha.is_negative() || *alpha > Rational::ONE {
        return;
    }
    let widest = alpha / (Rational::ONE - alpha * alpha);
    if bounds.gamma().is_some_and(|gamma| *gamma <= widest) {
        bounds.at_most(Opt, value.clone(), TAO_CHAO_XI_TAO);
    }
    if has_any_weights && bounds.gamma() == Some(&widest) {
        bounds.at_least(Opt, Finite(value), TAO_CHAO_XI_TAO);
    }
}

/// The ratio is at most `slope`·(γ + 1), and exactly that if it `is_tight`.
fn add_linear(bounds: &mut Bounds, slope: Rational, is_tight: bool, source: &str) {
    let value = bounds.gamma().map(|gamma| slope * (gamma + Rational::ONE));
    if is_tight {
        bounds.at_least(Opt, value.clone().map_or(Infinite, Finite), source);
    }
    value.into_iter().for_each(|value| bounds.at_most(Opt, value, source));
}
