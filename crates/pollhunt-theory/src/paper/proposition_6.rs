//! Proposition 6: limited service has no constant ratio, even with equal sizes.

use pollhunt_sim::internal::{Kind, Polling, Service};
use pollhunt_sim::{Benchmark, Bound, Class, Instance, PolicySpec, Rational};

use super::case::{Case, Stated, batch, triangle, unbounded};
use super::family::Family;
use super::{Attack, Claim, Claims, Evidence, with_each};

const QUEUES: usize = 2;

pub(super) fn claims(_: Attack) -> Claims {
    let statement = "Proposition 6: limited service has no constant ratio";
    let mut claim = Claim::new("proposition-6", statement, "unbounded", Evidence::Certified);
    claim.remark(&format!(
        "Here k = {QUEUES}. The paper does not say that k ≥ 2 is needed: with one queue, limited service is exhaustive."
    ));
    let build = |policy: &PolicySpec, n| {
        let Kind::Polling(Polling { service: Service::Limited(limit), .. }) = policy.kind() else {
            unreachable!("the proposition is tried on `limited` only")
        };
        Ok(full_queues(*limit, n))
    };
    let limits = ["limited", "limited:limit=2", "limited:limit=5"];
    let family = Family {
        policies: with_each(&limits, &["", "skip_empty=false"]),
        // The policy's schedule has k·n runs, and a certificate lists them all.
        sizes: &[3, 10, 30, 100, 300],
        limit: Bound::Infinite,
        build: &build,
    };
    Ok(vec![family.check(claim)?])
}

/// l·n unit jobs at each queue at time 0. τ = n².
fn full_queues(limit: u64, n: u64) -> Case {
    let (k, setup) = (QUEUES as u64, Rational::from(n * n));
    let jobs = (1..=QUEUES).map(|queue| batch(limit * n, queue, 0, 1)).collect();
    let service = triangle(k * n * limit);
    Case {
        class: Class { gamma: Bound::Finite(Rational::ONE), ..unbounded(QUEUES) },
        benchmark: Benchmark::Opt,
        online: Stated::Exactly(&service + &setup * Rational::from(limit) * triangle(k * n)),
        offline: Stated::Exactly(service + &setup * Rational::from(n * limit) * triangle(k)),
        instance: Instance::new(QUEUES, setup, jobs),
    }
}
