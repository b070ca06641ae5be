//! Worst cases from the paper, and inputs that are hard to draw.

use pollhunt_report::Exhibit;
use pollhunt_sim::{
    Batch, Benchmark, Bound, Certificate, Checked, Class, Effort, Formulas, Instance, Objective,
    PolicySpec, Scope, Setups, VisitDefinition,
};

pub const AWKWARD: &str = "<b>&_%\\#${}~^\"'`--[é]\u{7}\n中";

/// Each job is `(queue, release, size, count)`.
pub fn instance(queues: usize, setup: &str, jobs: &[(usize, &str, &str, u64)]) -> Instance {
    let jobs =
        jobs.iter().map(|(queue, release, size, count)| batch(*queue, release, size, *count));
    Instance::new(queues, setup.parse().unwrap(), jobs.collect())
}

fn batch(queue: usize, release: &str, size: &str, count: u64) -> Batch {
    Batch::new(queue, release.parse().unwrap(), size.parse().unwrap(), count)
}

pub fn certify(policy: &str, benchmark: Benchmark, instance: Instance) -> Checked {
    let class = Class { queues: instance.queues, gamma: Bound::Infinite, theta: Bound::Infinite };
    checked(&policy.parse().unwrap(), benchmark, class, instance)
}

pub fn checked(
    policy: &PolicySpec,
    benchmark: Benchmark,
    class: impl Into<Scope>,
    instance: Instance,
) -> Checked {
    let effort = Effort::default().work(20_000);
    let certificate = Certificate::new(policy, benchmark, class, instance, &effort).unwrap();
    Checked::new(certificate, policy, &effort).unwrap()
}

/// The instance of Theorem 5, for a user's copy of `exhaustive` with this name.
pub fn theorem_5_by(name: &str) -> Checked {
    let formulas = Formulas::from(VisitDefinition::new("distance"));
    let Certificate { class, instance, .. } = theorem_5().into();
    checked(&PolicySpec::defined_as(name, Some(formulas)).unwrap(), Benchmark::Opt, class, instance)
}

pub fn theorem_5() -> Checked {
    let jobs =
        [(1, "0", "2", 1), (2, "0", "1", 1), (3, "0", "1", 1), (1, "9000002.001", "1", 3000)];
    certify("exhaustive", Benchmark::Opt, instance(3, "9e6", &jobs))
}

pub fn proposition_6(n: u64) -> Checked {
    let jobs = [(1, "0", "1", n), (2, "0", "1", n)];
    certify("limited", Benchmark::Opt, instance(2, &(n * n).to_string(), &jobs))
}

pub fn om() -> Checked {
    certify("om", Benchmark::Srpt, instance(1, "4", &[(1, "0", "1", 1)]))
}

/// `instance` with these weights, over and over, and these setups.
pub fn widened(mut instance: Instance, weights: &[&str], setups: &[&str]) -> Instance {
    for (batch, weight) in instance.jobs.iter_mut().zip(weights.iter().cycle()) {
        batch.weight = weight.parse().unwrap();
    }
    let setups = Setups::ByQueue(setups.iter().map(|time| time.parse().unwrap()).collect());
    Instance::with_setups(instance.queues, setups, instance.jobs)
}

/// In the smallest class that holds the instance.
pub fn under(objective: Objective, policy: &str, instance: Instance) -> Checked {
    let class = Scope::around(&instance, objective);
    checked(&policy.parse().unwrap(), Benchmark::Opt, class, instance)
}

pub fn weighted(objective: Objective) -> Checked {
    let jobs = [(1, "0", "5", 1), (2, "2.1", "1", 3), (1, "4", "2", 1), (3, "9", "1", 2)];
    under(
        objective,
        "fcfs",
        widened(instance(3, "1", &jobs), &["1", "10", "1/2"], &["2", "1/2", "0"]),
    )
}

/// Pseudo-random numbers below a limit, the same on every run.
pub fn draws() -> impl FnMut(usize) -> usize {
    let mut state = 1u64;
    move |limit| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % limit
    }
}

/// `batches` single jobs at scattered times, in scattered queues.
pub fn log(queues: usize, batches: usize) -> Instance {
    let mut below = draws();
    let job = |_| {
        let (queue, release, size) = (1 + below(queues), below(batches * 12), 1 + below(9));
        batch(queue, &release.to_string(), &size.to_string(), 1)
    };
    Instance::new(queues, 3.into(), (0..batches).map(job).collect())
}

pub fn certificates() -> Vec<(&'static str, Checked)> {
    let messy = [
        (2, "0", "4", 1),
        (1, "1/1000", "1", 3),
        (3, "7/3", "13/4", 2),
        (2, "29/3", "1", 40),
        (1, "11.668", "1", 700),
        (3, "60", "3/2", 12),
    ];
    let messy = || instance(3, "7/3", &messy);
    let wide = [(1, "0", "1e-6", 5), (2, "1", "1e12", 1), (1, "1e12", "1", 1_000_000_000_000)];
    let long = "123456789".repeat(33);
    let tiny = format!("1/{long}");
    let digits = [(1, &*tiny, "1", 2), (2, &*long, &*tiny, 7), (1, "3", &*long, 1)];
    let zeros = [(1, "0", "0", 1), (2, "0", "0", 1), (3, "0", "0", 1000), (3, "0", "0", 5)];
    let cycling = [(2, "0", "1", 1), (1, "100.01", "2", 4)];
    let preempted = [(1, "0", "5", 1), (2, "2", "1", 2), (1, "9.01", "1", 6)];
    let against_opt = |policy, instance| certify(policy, Benchmark::Opt, instance);
    vec![
        ("theorem-5", theorem_5()),
        ("proposition-6", proposition_6(40_000)),
        ("proposition-6-small", proposition_6(4)),
        ("om", om()),
        ("messy", against_opt("gated:order=spt", messy())),
        ("wide", against_opt("spt", instance(2, "1000", &wide))),
        ("digits", against_opt("fcfs", instance(2, &long[..150], &digits))),
        ("zeros", against_opt("exhaustive", instance(3, "1", &zeros))),
        ("cycling", against_opt("exhaustive:skip_empty=false", instance(3, "2", &cycling))),
        ("preempted", certify("mom", Benchmark::Srpt, instance(2, "1", &preempted))),
        ("log", certify("exhaustive", Benchmark::Srpt, log(4, 3000))),
        ("queues", certify("fcfs", Benchmark::Srpt, log(10_000, 3000))),
        ("weighted", weighted(Objective::Completion)),
        ("flow", weighted(Objective::Flow)),
        ("flow-log", {
            let jobs = log(4, 3000);
            let class = Scope::around(&jobs, Objective::Flow);
            checked(&"gated".parse().unwrap(), Benchmark::Srpt, class, jobs)
        }),
        (
            "flow-digits",
            under(
                Objective::Flow,
                "fcfs",
                widened(instance(2, "1", &digits), &[&tiny, &long], &[&long, "7/3"]),
            ),
        ),
        (
            "uneven-cycling",
            under(
                Objective::Flow,
                "exhaustive:skip_empty=false",
                widened(instance(3, "2", &cycling), &["1"], &["2", "0", "1"]),
            ),
        ),
        (
            "many-setups",
            under(
                Objective::Completion,
                "wspt",
                widened(log(12, 3), &["1e-3", "17/3"], &["1/3", "1e6", "2"].repeat(4)),
            ),
        ),
        ("awkward", theorem_5_by(&AWKWARD.repeat(9))),
    ]
}

/// Calls `check` on every certificate and on some bare instances.
pub fn for_each_subject(mut check: impl FnMut(&str, &Exhibit)) {
    for (name, certificate) in certificates() {
        check(name, &Exhibit::of(&certificate));
    }
    let queue_names = [AWKWARD, "=Zürich_1", "*[x]", &"W".repeat(500)].map(String::from);
    for (name, instance) in [
        ("bare-short", log(5, 11)),
        ("bare-long", log(4, 3000)),
        ("bare-queues", log(10_000, 100)),
        ("bare-instant", instance(1, "0", &[(1, "0", "0", 1)])),
    ] {
        let (instance, queue_names) = (&instance, &queue_names[..]);
        check(name, &Exhibit::of_instance(instance, AWKWARD, queue_names));
    }
}
