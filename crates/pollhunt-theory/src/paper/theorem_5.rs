//! Theorem 5: Π1 to Π4 have a ratio of at most κ, and of k + 1 when γ ≤ k.

use pollhunt_sim::{Benchmark, Bound, Class, Error};

use super::case::{Stated, epsilon, unbounded};
use super::construction::{Construction, LowerBound, SIZES, jobs, triangle};
use super::upper_bound::{Target, try_to_refute};
use super::{Attack, Claim, Claims, Evidence, cyclic_policies};
use crate::bounds::formulas::kappa;

/// Pairs of k and γ. Five of them, so that no key of the policies always meets the same one.
const ATTACKED: [(usize, u64); 5] = [(2, 2), (3, 2), (2, 5), (1, 2), (3, 3)];

pub(super) fn claims(attack: Attack) -> Claims {
    Ok(vec![upper_bound(attack)?, tightness(3, 2)?])
}

fn class(queues: usize, gamma: u64) -> Class {
    Class { gamma: Bound::Finite(gamma.into()), ..unbounded(queues) }
}

fn upper_bound(attack: Attack) -> Result<Claim, Error> {
    let target = |(policy, &(queues, gamma))| Target {
        policy,
        class: class(queues, gamma),
        benchmark: Benchmark::Opt,
        bound: kappa(queues, &gamma.into()),
    };
    let targets: Vec<_> =
        cyclic_policies().into_iter().zip(ATTACKED.iter().cycle()).map(target).collect();
    let statement = "Theorem 5: Π1 to Π4 have a ratio of at most κ = max((k+1)γ/k, k+1)";
    let claim = Claim::new("theorem-5-upper", statement, "κ", Evidence::NotRefuted);
    try_to_refute(claim, &targets, attack)
}

fn tightness(queues: usize, gamma: u64) -> Result<Claim, Error> {
    let statement = "Theorem 5: when γ ≤ k, the ratio of Π1 to Π4 comes arbitrarily close to k + 1";
    let value = format!("k + 1 = {}", queues + 1);
    let mut claim = Claim::new("theorem-5-tight", statement, &value, Evidence::Certified);
    claim.remark(&format!("Here k = {queues} and γ = {gamma}. The construction needs k ≥ 2."));
    let bound = LowerBound {
        policies: cyclic_policies(),
        sizes: SIZES,
        limit: Bound::Finite((queues + 1).into()),
        build: &|_| Ok(just_missed(queues, gamma)),
    };
    bound.check(claim)
}

/// A job at each queue at time 0, and n unit jobs at queue 1 just after the server leaves it.
/// The first job has size γ so that no policy may linger there. τ = n².
fn just_missed(k: usize, gamma: u64) -> Construction {
    let epsilon = epsilon();
    let first = [jobs(1, 1, 0, gamma), jobs("n", 1, format!("n^2 + {gamma} + {epsilon}"), 1)];
    let (service, first_round) = (triangle(format!("n + {k}")), format!("{} * n^2", triangle(k)));
    Construction {
        class: class(k, gamma),
        setup: "n^2",
        jobs: first.into_iter().chain((2..=k).map(|queue| jobs(1, queue, 0, 1))).collect(),
        online: Stated::AtLeast(format!("{service} + ({k} + 1) * n^3 + {first_round}")),
        offline: Stated::AtMost(format!(
            "{gamma} * {service} + n^3 + {first_round} + (n + {k} - 1) * {epsilon}"
        )),
    }
}
