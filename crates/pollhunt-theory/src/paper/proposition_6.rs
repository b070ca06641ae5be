//! Proposition 6: limited service has no constant ratio, even with equal sizes.

use pollhunt_sim::internal::{Kind, Polling, Service};
use pollhunt_sim::{Bound, Class, PolicySpec, Rational};

use super::case::{Stated, unbounded};
use super::construction::{Construction, LowerBound, jobs, triangle};
use super::{Attack, Claim, Claims, Evidence, with_each};

const QUEUES: usize = 2;

pub(super) fn claims(_: Attack) -> Claims {
    let statement = "Proposition 6: limited service has no constant ratio";
    let mut claim = Claim::new("proposition-6", statement, "unbounded", Evidence::Certified);
    claim.remark(&format!(
        "Here k = {QUEUES}. The paper does not say that k ≥ 2 is needed: with one queue, limited service is exhaustive."
    ));
    let build = |policy: &PolicySpec| {
        let Kind::Polling(Polling { service: Service::Limited(limit), .. }) = policy.kind() else {
            unreachable!("the proposition is tried on `limited` only")
        };
        Ok(full_queues(*limit))
    };
    let limits = ["limited", "limited:limit=2", "limited:limit=5"];
    let bound = LowerBound {
        policies: with_each(&limits, &["", "skip_empty=false"]),
        // The policy's schedule has k·n runs, and a certificate lists them all.
        sizes: &[3, 10, 30, 100, 300],
        limit: Bound::Infinite,
        build: &build,
    };
    Ok(vec![bound.check(claim)?])
}

/// l·n unit jobs at each queue at time 0. τ = n².
fn full_queues(l: u64) -> Construction {
    let (service, visits) =
        (triangle(format!("{QUEUES} * {l} * n")), triangle(format!("{QUEUES} * n")));
    Construction {
        class: Class { gamma: Bound::Finite(Rational::ONE), ..unbounded(QUEUES) },
        setup: "n^2",
        jobs: (1..=QUEUES).map(|queue| jobs(format!("{l} * n"), queue, 0, 1)).collect(),
        online: Stated::Exactly(format!("{service} + {l} * n^2 * {visits}")),
        offline: Stated::Exactly(format!("{service} + {l} * n^3 * {}", triangle(QUEUES))),
    }
}
