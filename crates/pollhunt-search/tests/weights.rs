//! A blind search against the exact ratios that others have proved, and the families that it finds.

use pollhunt_family::{Inferred, infer};
use pollhunt_search::{Options, Outcome, Search};
use pollhunt_sim::{Benchmark, Bound, Class, Objective, PolicySpec, Rational, Scope};

fn scope(queues: usize, [gamma, theta, omega]: [&str; 3], objective: Objective) -> Scope {
    let class = Class { queues, gamma: gamma.parse().unwrap(), theta: theta.parse().unwrap() };
    let mut scope = Scope::from(class).with_objective(objective);
    scope.omega = omega.parse().unwrap();
    scope
}

fn search(policy: &str, scope: Scope, evaluations: u64) -> Outcome {
    let (policy, mut options): (PolicySpec, _) = (policy.parse().unwrap(), Options::default());
    options.islands = 16;
    let mut search = Search::new(&policy, scope, Benchmark::Opt, options).unwrap();
    search.run(evaluations).unwrap();
    search.outcome().unwrap()
}

fn inferred_limit(outcome: &Outcome) -> Option<Bound> {
    match infer(&outcome.worst, &Rational::ZERO, &|| false) {
        Inferred::Family(family) => family.limit(),
        _ => None,
    }
}

#[test]
fn published_ratios_are_reached_and_never_passed() {
    for (policy, gamma, omega, objective, exact) in [
        ("delayed-wspt", "inf", "inf", Objective::Completion, "2"),
        ("delayed-wspt:alpha=2/3", "6/5", "inf", Objective::Completion, "5/3"),
        ("delayed-wspt:alpha=3/4", "12/7", "inf", Objective::Completion, "7/4"),
        ("spt", "4", "1", Objective::Flow, "5/2"),
        ("wspt", "3", "inf", Objective::Flow, "4"),
    ] {
        let outcome = search(policy, scope(1, [gamma, "0", omega], objective), 400_000);
        let (ratio, exact): (_, Rational) = (&outcome.raw.ratio, exact.parse().unwrap());
        assert!(*ratio <= exact && ratio.to_f64() > 0.98 * exact.to_f64(), "{policy}: {ratio}");
        if *ratio < exact {
            assert_eq!(inferred_limit(&outcome), Some(Bound::Finite(exact)), "{policy}");
        }
    }
}

#[test]
fn a_policy_that_ignores_weights_has_no_bounded_ratio() {
    let outcome = search("spt", scope(1, ["1", "0", "inf"], Objective::Completion), 200_000);
    assert_eq!(inferred_limit(&outcome), Some(Bound::Infinite));
}

#[test]
fn flow_time_is_unbounded_for_a_policy_that_sets_up_for_every_job() {
    let (policy, mut options): (PolicySpec, _) = ("fcfs".parse().unwrap(), Options::default());
    (options.islands, options.max_batches) = (16, 200);
    let scope = scope(2, ["1", "1", "1"], Objective::Flow);
    let mut search = Search::new(&policy, scope, Benchmark::Opt, options).unwrap();
    search.run(100_000).unwrap();
    assert_eq!(search.outcome().unwrap().family.unwrap().limit(), Some(Bound::Infinite));
}

#[test]
fn what_does_not_carry_over_is_refused() {
    let mut uneven = scope(2, ["2", "1", "2"], Objective::Completion);
    uneven.sigma = Bound::Infinite;
    for (policy, benchmark, cause) in [
        ("spt", Benchmark::Srpt, "`srpt` bounds nothing"),
        ("doubling", Benchmark::Opt, "policy `doubling`"),
        ("penalised", Benchmark::Opt, "policy `penalised`"),
        ("shifted-spt", Benchmark::Opt, "policy `shifted-spt`"),
    ] {
        let policy: PolicySpec = policy.parse().unwrap();
        let error = Search::new(&policy, uneven.clone(), benchmark, Options::default()).err();
        assert!(error.unwrap().to_string().contains(cause), "{policy}");
    }
}
