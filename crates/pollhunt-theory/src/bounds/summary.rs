//! The known bounds in words.

use pollhunt_sim::PolicySpec;
use pollhunt_sim::internal::{Held, Kind, OneMachine, Polling, Service};

const WORK_CONSERVING: &str =
    "at most γ + θ if it skips empty queues and never lingers (Theorem 2)";
const FIXED_ROUTING: &str =
    "at least k when θ = inf, under cyclic, random or size-based routing (Theorems 1 and 3)";
const STARVING: &str =
    "routing to the least size or work: unbounded when k ≥ 3 and θ = inf (ours, not peer reviewed)";
const BLIND_TO_QUEUES: &str = "at least 1 + θ when k ≥ 2 (ours, not peer reviewed)";

/// The main bounds of a policy family, one a line, each with its source. They are against `opt`, for
/// completion times with equal weights and setups, unless they say otherwise. An unknown family has none.
pub fn summary(family: &str) -> &'static [&'static str] {
    let Ok(policy) = family.parse::<PolicySpec>() else { return &[] };
    match policy.kind() {
        Kind::Polling(Polling { service: Service::Exhaustive | Service::Gated, .. }) => &[
            "cyclic: at most max((k+1)γ/k, k+1), and exactly k + 1 when γ ≤ k and θ = inf (Theorem 5)",
            "cyclic: at most 1 + max(k, √γ), or 1 + max(k, γ) with linger (ours, not peer reviewed)",
            "cyclic: unbounded when γ = inf (Theorem 7)",
            WORK_CONSERVING,
            FIXED_ROUTING,
            STARVING,
        ],
        Kind::Polling(Polling { service: Service::Limited(_), .. }) => &[
            "cyclic: unbounded when k ≥ 2 and θ = inf (Proposition 6)",
            "cyclic: at least 1 + θ/limit when k ≥ 2 (ours, not peer reviewed)",
            "at most γ + θ if it skips empty queues (Theorem 2)",
            FIXED_ROUTING,
            STARVING,
        ],
        Kind::Held(Held::Fcfs | Held::Spt) => &[
            "at most γ + θ (Theorem 2)",
            "at most (θ + √(θ² + 4θ + 4γ))/2, which is the ratio of fcfs when k ≥ 2 (ours, not peer reviewed)",
            BLIND_TO_QUEUES,
            "unbounded when γ = inf (ours, not peer reviewed)",
            "flow time: spt has exactly (γ + 1)/2 when k = 1 and θ = 0 (Bunde)",
        ],
        Kind::Held(Held::DelayedSpt { .. }) => &[
            "against srpt: at most 1 + max(alpha + θ, 1/alpha), exactly so when γ = inf (ours, not peer reviewed)",
            "at least 1 + alpha (ours, not peer reviewed)",
            BLIND_TO_QUEUES,
        ],
        Kind::Held(Held::ShiftedSpt) => &[
            "against srpt: at most max(2, 1 + θ), the best possible when γ = inf or θ ≥ 1 (ours, not peer reviewed)",
            BLIND_TO_QUEUES,
        ],
        Kind::OneMachine(OneMachine::Plain) => &[
            "at most 2 + θ, and exactly that against srpt (Theorem 8)",
            "at most max(1 + θ, 2 + θ/(1 + θ)) (ours, not peer reviewed)",
            BLIND_TO_QUEUES,
        ],
        Kind::OneMachine(OneMachine::Modified) => &[
            "at most 2 + θ, and exactly that against srpt (Theorem 9)",
            "at least 1 + √θ − 1/(2 + 2θ) when k ≥ 3, γ > 1 and θ ≥ 1 (ours, not peer reviewed)",
            "at least 1 + (1 + θ)/(1 + √(3θ)) when k ≥ 2, γ = inf and θ ≥ 1 (ours, not peer reviewed)",
        ],
        Kind::Doubling(_) => &[
            "with base 2: at most 3.5 whatever k, γ and θ, and at least 3 when θ > 0 (ours, not peer reviewed)",
        ],
        Kind::Penalised(_) => &[
            "exactly 2.97 when θ > 0, whatever k and γ (ours, not peer reviewed)",
            "with clock=doubling: exactly 3 when θ > 0 (ours, not peer reviewed)",
        ],
        Kind::Formula(_) if family == "wspt" => {
            &["flow time, any weights: exactly γ + 1 when k = 1 and θ = 0 (Tao and Liu)"]
        }
        Kind::Formula(_) if family == "delayed-wspt" => &[
            "any weights: exactly 2 with alpha = 1, when k = 1 and θ = 0 (Anderson and Potts)",
            "any weights: exactly 1 + alpha with alpha = (√(4γ² + 1) − 1)/(2γ), when k = 1 and θ = 0 (Tao, Chao, Xi and Tao)",
        ],
        Kind::Formula(_) | Kind::Visits(_) | Kind::Program(_) => &[],
    }
}
