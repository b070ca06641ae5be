//! Bounds for the policies that pick jobs rather than queues.

use pollhunt_sim::Benchmark::{Opt, Srpt};
use pollhunt_sim::Bound::Finite;
use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Held, OneMachine};

use super::{Bounds, OURS};

pub(super) fn add_held(bounds: &mut Bounds, rule: &Held) {
    match rule {
        Held::Fcfs => {
            add_never_holding(bounds);
            bounds.add_long_jobs_first();
        }
        Held::Spt => add_never_holding(bounds),
        Held::DelayedSpt { alpha } => add_delayed(bounds, alpha.exact()),
        Held::ShiftedSpt => add_shifted(bounds),
    }
}

fn add_never_holding(bounds: &mut Bounds) {
    bounds.add_work_conserving();
    bounds.add_eager();
    add_blind_to_queues(bounds);
}

/// Equal jobs listed in alternating queues cost such a policy a setup each.
fn add_blind_to_queues(bounds: &mut Bounds) {
    // Against `srpt` this is Theorem 10.
    if bounds.class.queues > 1 && bounds.benchmark == Opt {
        bounds.at_least(Opt, bounds.linear_in_theta(Rational::ONE, Rational::ONE), OURS);
    }
}

/// Part A with the hold alpha·p.
fn add_delayed(bounds: &mut Bounds, alpha: &Rational) {
    if alpha.is_zero() {
        return add_never_holding(bounds);
    }
    let one = Rational::ONE;
    bounds.at_least(Srpt, bounds.linear_in_theta(&one + alpha, one.clone()), OURS);
    bounds.at_least(Opt, Finite(&one + alpha), OURS);
    if bounds.gamma().is_none() {
        bounds.at_least(Opt, Finite(&one + &one / alpha), OURS);
    }
    add_blind_to_queues(bounds);
    let Some(theta) = bounds.theta() else { return };
    let blocking = match bounds.gamma() {
        Some(gamma) => (gamma + theta - &one) / (&one + alpha * gamma),
        None => &one / alpha,
    };
    bounds.at_most(Srpt, one + blocking.max(alpha + theta), OURS);
}

/// Part A.
fn add_shifted(bounds: &mut Bounds) {
    add_blind_to_queues(bounds);
    let Some(theta) = bounds.theta() else { return };
    let two = Rational::from(2);
    // In such a class no hold is positive.
    if bounds.gamma().is_some_and(|gamma| gamma + theta <= two || *gamma == Rational::ONE) {
        bounds.add_work_conserving();
    }
    bounds.at_most(Srpt, two.max(Rational::ONE + theta), OURS);
}

pub(super) fn add_one_machine(bounds: &mut Bounds, rule: OneMachine) {
    let (theorem, is_blind_to_queues) = match rule {
        OneMachine::Plain => ("Theorem 8", true),
        OneMachine::Modified => ("Theorem 9", false),
    };
    let two = Rational::from(2);
    bounds.at_least(Srpt, bounds.linear_in_theta(two.clone(), Rational::ONE), theorem);
    // With τ = 0 the theorem's one job costs both benchmarks the same.
    bounds.at_least(Opt, Finite(two.clone()), theorem);
    if let Some(theta) = bounds.theta() {
        bounds.at_most(Srpt, two + theta, theorem);
    }
    if is_blind_to_queues {
        add_blind_to_queues(bounds);
    }
}

/// Part B, which covers the base 2 only. With τ = 0, which every class allows, the policy is `delayed-spt`.
pub(super) fn add_doubling(bounds: &mut Bounds, base: &Rational) {
    if *base != 2.into() {
        return;
    }
    bounds.at_least(Opt, Finite(2.into()), OURS);
    if bounds.has_no_setups() {
        bounds.at_most(Srpt, 2.into(), OURS);
    }
    bounds.at_most(Opt, 4.into(), OURS);
}
