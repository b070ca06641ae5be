//! Bounds for the policies that pick jobs rather than queues.

use pollhunt_sim::Benchmark::{Opt, Srpt};
use pollhunt_sim::Bound::{Finite, Infinite};
use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Held, OneMachine, Penalised};

use super::formulas::{lambda, staying_put};
use super::{Bounds, OURS};

pub(super) fn add_held(bounds: &mut Bounds, rule: &Held) {
    match rule {
        Held::Fcfs => {
            add_never_holding(bounds);
            bounds.add_long_jobs_first();
            // Part I.
            if let Some((gamma, theta)) = bounds.gamma().zip(bounds.theta())
                && bounds.class.queues > 1
            {
                bounds.at_least(Opt, Finite(lambda(gamma, theta).below), OURS);
            }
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
        bounds.at_most(Srpt, &two + theta, theorem);
    }
    if !is_blind_to_queues {
        if bounds.gamma() != Some(&Rational::ONE) {
            bounds.add_starving();
        }
        return add_staying_put(bounds);
    }
    add_blind_to_queues(bounds);
    // Part J.
    if let Some(theta) = bounds.theta() {
        let linear = theta + Rational::ONE;
        bounds.at_most(Opt, (two + theta / &linear).max(linear), OURS);
    }
}

/// Part L: `mom` stays with long jobs while a crowd waits at another queue.
fn add_staying_put(bounds: &mut Bounds) {
    if bounds.class.queues < 2 || bounds.gamma().is_some() {
        return;
    }
    match bounds.theta() {
        None => bounds.at_least(Opt, Infinite, OURS),
        Some(theta) if *theta < Rational::ONE => {}
        Some(theta) => bounds.at_least(Opt, Finite(staying_put(theta)), OURS),
    }
}

/// Part F, which covers the base 2 only.
pub(super) fn add_doubling(bounds: &mut Bounds, base: &Rational) {
    if *base == 2.into() {
        add_phases(bounds, 3.into(), Some(Rational::new(7, 2)));
    }
}

/// Parts G and H. The slow clock has a `rho`.
pub(super) fn add_penalised(bounds: &mut Bounds, rho: Option<&Rational>) {
    let ratio = rho.cloned().unwrap_or(3.into());
    let is_proved = rho.is_none_or(|rho| *rho == Penalised::proved_rho());
    add_phases(bounds, ratio.clone(), is_proved.then_some(ratio));
}

/// One job shows `lower` if setups may take time. With τ = 0 the policy is `delayed-spt`.
fn add_phases(bounds: &mut Bounds, lower: Rational, upper: Option<Rational>) {
    if bounds.has_no_setups() {
        bounds.at_least(Opt, Finite(2.into()), OURS);
        return bounds.at_most(Srpt, 2.into(), OURS);
    }
    bounds.at_least(Opt, Finite(lower), OURS);
    upper.into_iter().for_each(|upper| bounds.at_most(Opt, upper, OURS));
}
