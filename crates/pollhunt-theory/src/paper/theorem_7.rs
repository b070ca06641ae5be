//! Theorem 7: with no bound on sizes, Π1 to Π4 have no constant ratio.

use pollhunt_sim::Bound;

use super::case::{Stated, epsilon, unbounded};
use super::construction::{Construction, LowerBound, SIZES, jobs, triangle};
use super::{Attack, Claim, Claims, Evidence, cyclic_policies};

const QUEUES: usize = 3;

pub(super) fn claims(_: Attack) -> Claims {
    let statement = "Theorem 7: with γ = inf, Π1 to Π4 have no constant ratio";
    let mut claim = Claim::new("theorem-7", statement, "unbounded", Evidence::Certified);
    claim.remark(&format!("Here k = {QUEUES} and τ = 1."));
    let bound = LowerBound {
        policies: cyclic_policies(),
        sizes: SIZES,
        limit: Bound::Infinite,
        build: &|_| Ok(behind_long_jobs()),
    };
    Ok(vec![bound.check(claim)?])
}

/// A job of size n² at each queue but the first, where n jobs of size 0 arrive at τ + ε. τ = 1.
fn behind_long_jobs() -> Construction {
    let (others, late) = (QUEUES - 1, format!("(1 + {})", epsilon()));
    let long = (2..=QUEUES).map(|queue| jobs(1, queue, 0, "n^2"));
    let early = triangle(others);
    Construction {
        class: unbounded(QUEUES),
        setup: "1",
        jobs: [jobs("n", 1, &late, 0)].into_iter().chain(long).collect(),
        online: Stated::AtLeast(format!("{early} * n^2 + {others} * n^3 + {QUEUES} * n + {early}")),
        offline: Stated::Exactly(format!("{early} * n^2 + {late} * (n + {others}) + {early}")),
    }
}
