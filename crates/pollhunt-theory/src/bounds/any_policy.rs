//! Bounds on the best ratio that any deterministic policy can have.

use pollhunt_sim::Benchmark::{Opt, Srpt};
use pollhunt_sim::Bound::Finite;
use pollhunt_sim::Rational;
use pollhunt_sim::internal::Penalised;

use super::formulas::{decoy_and_flood, kappa, one_plus_root_two, square_root, table_2_alpha};
use super::{Bounds, OURS};

/// What no policy beats.
pub(super) fn add_lower(bounds: &mut Bounds) {
    let one = Rational::ONE;
    bounds.at_least(Srpt, bounds.linear_in_theta(one.clone(), one.clone()), "Theorem 10");
    if bounds.gamma().is_none() {
        bounds.at_least(Opt, Finite(2.into()), "Table 2 (Hoogeveen and Vestjens)");
    }
    // Part C. Against `srpt`, Theorem 10 says more.
    if bounds.class.queues > 1 && bounds.benchmark == Opt {
        let value = match bounds.theta() {
            None => one_plus_root_two(),
            Some(theta) => decoy_and_flood(theta).max(&one + theta / (theta + &one)),
        };
        bounds.at_least(Opt, Finite(value), OURS);
    }
}

/// What some policy achieves, built in or not.
pub(super) fn add_upper(bounds: &mut Bounds) {
    let (queues, one, two) = (bounds.class.queues, Rational::ONE, Rational::from(2));
    if let Some(theta) = bounds.theta() {
        bounds.at_most(Srpt, &two + theta, "Theorem 8");
    }
    bounds.add_work_conserving();
    if let Some(gamma) = bounds.gamma() {
        bounds.at_most(Opt, kappa(queues, gamma), "Theorem 5");
        // Part E.
        bounds.at_most(Opt, &one + square_root(gamma).above.max(queues.into()), OURS);
    }
    // With one queue, a setup at time 0 leaves a problem with no setups.
    if bounds.has_no_setups() || queues == 1 {
        match bounds.gamma() {
            Some(gamma) => {
                let value = &one + table_2_alpha(gamma).above;
                bounds.at_most(Opt, value, "Table 2 (Tao, Chao and Xi)");
            }
            None => bounds.at_most(Opt, two.clone(), "Table 2 (Hoogeveen and Vestjens)"),
        }
    }
    // Part A.
    if let Some(theta) = bounds.theta() {
        let saving = bounds.gamma().map_or(Rational::ZERO, |gamma| (&one - theta) / gamma);
        bounds.at_most(Srpt, (two - saving).max(one + theta), OURS);
    }
    // Part H.
    bounds.at_most(Opt, Penalised::proved_rho(), OURS);
}
