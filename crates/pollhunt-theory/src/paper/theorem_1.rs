//! Theorem 1: static, random, size-based and length-based routing have a ratio of at least k.

use pollhunt_sim::{Bound, Error, Instance, PolicySpec, Rational, simulate};

use super::case::{Case, Stated, batch, certify, unbounded};
use super::construction::{Construction, LowerBound, SIZES, jobs, triangle};
use super::{Attack, Claim, Claims, Curve, Evidence, with_each};

const QUEUES: usize = 3;
const SERVICES: [&str; 3] = ["exhaustive", "gated", "limited"];
const SIZE_RULES: [&str; 5] =
    ["shortest-job", "smallest-max", "smallest-mean", "least-work", "most-work"];
const SEEDS_IN_MEAN: u64 = 1000;

pub(super) fn claims(_: Attack) -> Claims {
    Ok(vec![static_or_size_based()?, random()?, length_based()?])
}

fn check(
    slug: &str,
    routing: &str,
    policies: Vec<String>,
    build: &dyn Fn(&PolicySpec) -> Result<Construction, Error>,
) -> Result<Claim, Error> {
    let statement = format!("Theorem 1: {routing} routing has a ratio of at least k");
    let claim = Claim::new(slug, &statement, &format!("k = {QUEUES}"), Evidence::Certified);
    LowerBound { policies, sizes: SIZES, limit: Bound::Finite(QUEUES.into()), build }.check(claim)
}

fn static_or_size_based() -> Result<Claim, Error> {
    let mut policies = SERVICES.map(String::from).to_vec();
    policies.extend(with_each(&["exhaustive", "gated"], &["skip_empty=false"]));
    policies.extend(with_each(&SERVICES, &SIZE_RULES.map(|rule| format!("routing={rule}"))));
    let build = |_: &PolicySpec| Ok(crowd_at(QUEUES));
    let mut claim = check("theorem-1a", "static or size-based", policies, &build)?;

    let policy = "exhaustive:routing=shortest-job".parse()?;
    let Case { class, benchmark, instance, .. } = crowd_at(1).case(&policy, 3000)?;
    let mirrored = certify(&policy, benchmark, class, instance)?;
    claim.remark(&format!(
        "All sizes are 0, so a size-based rule only sees ties, and the crowd must sit where ties go last: at queue 1 it gives {}.",
        mirrored.ratio.decimal_down(3),
    ));
    claim.keep("crowd-first", mirrored);
    Ok(claim)
}

fn random() -> Result<Claim, Error> {
    let build = |policy: &PolicySpec| Ok(crowd_at(last_queue_drawn(policy, QUEUES)?));
    let mut claim = check("theorem-1a-random", "random", seeded(8), &build)?;

    let policies: Vec<PolicySpec> =
        seeded(SEEDS_IN_MEAN).iter().map(|name| name.parse()).collect::<Result<_, _>>()?;
    let mut points = Vec::new();
    let mut mean = Rational::ZERO;
    for &n in SIZES {
        let Case { instance, offline, .. } = crowd_at(QUEUES).case(&policies[0], n)?;
        let (Stated::Exactly(optimum) | Stated::AtLeast(optimum) | Stated::AtMost(optimum)) =
            offline;
        let costs = policies.iter().map(|policy| Ok(simulate(&instance, policy)?.cost));
        mean = costs.sum::<Result<Rational, Error>>()? / Rational::from(SEEDS_IN_MEAN) / optimum;
        points.push((n as f64, mean.to_f64_down()));
    }
    let name = format!("one fixed instance, mean of {SEEDS_IN_MEAN} seeds");
    claim.curves.push(Curve { name, points });
    claim.remark(&format!(
        "The proof picks the instance after the draws, so each seed has its own. On one fixed instance the mean of {SEEDS_IN_MEAN} seeds is {}: in expectation the construction gives (k+1)/2, not k.",
        mean.decimal_down(3),
    ));
    Ok(claim)
}

fn length_based() -> Result<Claim, Error> {
    let policies = with_each(&SERVICES, &["routing=longest-queue"]);
    let mut claim = check("theorem-1b", "length-based", policies, &|_| Ok(long_job_first()))?;
    claim.remark("Here n is the long job's size. All queues tie, and ties go to queue 1.");
    Ok(claim)
}

/// Construction A, with τ = 1: n jobs of size 0 at the `crowded` queue and one at each other.
fn crowd_at(crowded: usize) -> Construction {
    let others = (1..=QUEUES).filter(|queue| *queue != crowded).map(|queue| jobs(1, queue, 0, 0));
    Construction {
        class: unbounded(QUEUES),
        setup: "1",
        jobs: [jobs("n", crowded, 0, 0)].into_iter().chain(others).collect(),
        online: Stated::AtLeast(format!("{QUEUES} * n + {}", triangle(QUEUES - 1))),
        offline: Stated::Exactly(format!("n - 1 + {}", triangle(QUEUES))),
    }
}

/// Construction B, with τ = 1: a job of size n at queue 1 and one of size 0 at each other.
fn long_job_first() -> Construction {
    Construction {
        class: unbounded(QUEUES),
        setup: "1",
        jobs: (2..=QUEUES).map(|queue| jobs(1, queue, 0, 0)).chain([jobs(1, 1, 0, "n")]).collect(),
        online: Stated::AtLeast(format!("{QUEUES} * n + {}", triangle(QUEUES))),
        offline: Stated::Exactly(format!("n + {}", triangle(QUEUES))),
    }
}

/// Random routing with each of the first `seeds` seeds.
pub(super) fn seeded(seeds: u64) -> Vec<String> {
    (0..seeds).map(|seed| format!("exhaustive:routing=random,seed={seed}")).collect()
}

/// The queue that `policy` reaches last when all hold a job at time 0.
pub(super) fn last_queue_drawn(policy: &PolicySpec, queues: usize) -> Result<usize, Error> {
    let jobs = (1..=queues).map(|queue| batch(1, queue, 0, 1)).collect();
    let schedule = simulate(&Instance::new(queues, Rational::ONE, jobs), policy)?;
    Ok(schedule.runs.last().map_or(queues, |run| run.batch + 1))
}
