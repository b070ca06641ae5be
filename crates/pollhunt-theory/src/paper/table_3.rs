//! Table 3: the best of the paper's upper bounds in each class, and 2 as a lower bound with none.

use pollhunt_sim::internal::CATALOGUE;
use pollhunt_sim::{Benchmark, Class, Error, Instance, PolicySpec, Rational};

use super::case::{batch, certify, class, epsilon, unbounded};
use super::upper_bound::{Target, try_to_refute};
use super::{Attack, Claim, Claims, Evidence};
use crate::bounds::formulas::kappa;

/// k, γ and θ: the first row once for each term of its minimum, then the second and third.
const CLASSES: [(usize, &str, &str); 5] =
    [(3, "4", "1"), (2, "3/2", "1/2"), (2, "2", "8"), (2, "inf", "2"), (3, "2", "inf")];
const FLOOD: u64 = 1_000_000;

pub(super) fn claims(attack: Attack) -> Claims {
    let mut targets = Vec::new();
    for (queues, gamma, theta) in CLASSES {
        targets.extend(best_policy(class(queues, gamma, theta)?));
    }
    let statement = "Table 3: with γ or θ bounded, some policy achieves min(2 + θ, γ + θ, κ)";
    let claim = Claim::new("table-3-upper", statement, "minimum", Evidence::NotRefuted);
    Ok(vec![try_to_refute(claim, &targets, attack)?, no_bounds()?])
}

/// The policy with the least bound in `class`, if any has one.
fn best_policy(class: Class) -> Option<Target> {
    let (gamma, theta) = (class.gamma.finite(), class.theta.finite());
    let candidates = [
        theta.map(|theta| (Rational::from(2) + theta, "om")),
        gamma.zip(theta).map(|(gamma, theta)| (gamma + theta, "spt")),
        gamma.map(|gamma| (kappa(class.queues, gamma), "exhaustive")),
    ];
    let (bound, policy) = candidates.into_iter().flatten().min()?;
    Some(Target { policy: policy.into(), class, benchmark: Benchmark::Opt, bound })
}

/// Hoogeveen and Vestjens' adversary: one job, and a flood of empty ones if it starts before 1.
fn no_bounds() -> Result<Claim, Error> {
    let statement = "Table 3: with no bounds, no policy has a ratio below 2";
    let mut claim = Claim::new("table-3-lower", statement, "2", Evidence::Certified);
    for entry in CATALOGUE.iter() {
        let policy: PolicySpec = entry.name.parse()?;
        let run = |jobs| {
            let instance = Instance { p_min: 0.into(), ..Instance::new(1, 0.into(), jobs) };
            certify(&policy, Benchmark::Opt, unbounded(1), instance)
        };
        let mut certificate = run(vec![batch(1, 1, 0, 1)])?;
        let start = &certificate.online.cost - Rational::ONE;
        if start < Rational::ONE {
            certificate = run(vec![batch(FLOOD, 1, start + epsilon(), 0), batch(1, 1, 0, 1)])?;
        }
        if certificate.ratio < 2.into() {
            claim.refute(&format!("`{policy}` gets away with {}", certificate.ratio));
        }
        claim.measured = claim.measured.take().into_iter().chain([certificate.ratio.clone()]).min();
        claim.keep("adversary", certificate);
    }
    claim.remark(&format!(
        "Hoogeveen and Vestjens' adversary played the {} built-in policies; the value is the least that it forced.",
        CATALOGUE.len(),
    ));
    Ok(claim)
}
