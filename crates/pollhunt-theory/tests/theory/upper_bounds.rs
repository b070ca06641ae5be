//! Which upper bound applies where, and that no random instance beats one.

use crate::common::{BENCHMARKS, batch, class, policies};
use pollhunt_sim::Benchmark::{Opt, Srpt};
use pollhunt_sim::{
    Batch, Bound, Class, Definition, Effort, Instance, Objective, PolicySpec, Rational, Scope,
    simulate, solve,
};
use pollhunt_theory::{Known, best_possible, known_bounds, summary};

fn show(Known { lower, upper }: Known) -> String {
    let sides = [lower, upper].map(|figure| match figure {
        Some(figure) => {
            let source = figure.source.split([',', '(']).next().unwrap().trim();
            format!("{} {source}", figure.value)
        }
        None => "none".to_owned(),
    });
    sides.join(" to ")
}

#[test]
fn each_bound_applies_where_it_is_proved() {
    for (policy, queues, gamma, theta, benchmark, expected) in [
        ("gated", 3, "2", "inf", Opt, "4 Theorem 5 to 4 Theorem 5"),
        ("gated", 3, "9", "inf", Opt, "4 Theorem 5 to 4 ours"),
        ("gated", 2, "100", "inf", Opt, "10 ours to 11 ours"),
        ("gated:linger=true", 2, "9", "inf", Opt, "5 ours to 10 ours"),
        ("gated", 3, "2", "inf", Srpt, "inf Theorem 10 to none"),
        ("gated", 2, "inf", "inf", Opt, "inf Theorem 7 to none"),
        ("gated:table=1-2-1-3", 3, "1", "inf", Opt, "4 Theorem 3 to 5 ours"),
        ("gated:routing=least-work", 3, "1", "inf", Opt, "inf ours to none"),
        ("gated:routing=most-work", 3, "1", "inf", Opt, "3 Theorem 1 to none"),
        ("mom", 3, "2", "4", Opt, "29/10 ours to 6 Theorem 9"),
        ("om", 2, "inf", "2", Opt, "3 ours to 3 ours"),
        ("om", 2, "inf", "1", Opt, "2 Theorem 8 to 5/2 ours"),
        ("fcfs", 2, "6", "2", Opt, "4 ours to 4 ours"),
        ("doubling", 2, "1", "1/9", Opt, "3 ours to 7/2 ours"),
        ("penalised", 2, "inf", "inf", Opt, "297/100 ours to 297/100 ours"),
        ("penalised:rho=2.8", 2, "inf", "inf", Opt, "14/5 ours to none"),
        ("penalised:clock=doubling", 2, "inf", "0", Srpt, "2 ours to 2 ours"),
        ("exhaustive", 2, "1", "1", Opt, "3/2 ours to 2 Theorem 2"),
        ("exhaustive:skip_empty=false", 2, "1", "1", Opt, "3/2 ours to 3 Theorem 5"),
        ("limited", 2, "1", "inf", Opt, "inf Proposition 6 to none"),
        ("limited", 1, "1", "inf", Opt, "2 Theorem 5 to 2 Theorem 5"),
        ("om", 2, "inf", "4", Srpt, "6 Theorem 8 to 6 Theorem 8"),
        ("mom", 2, "inf", "2", Opt, "2 Theorem 9 to 4 Theorem 9"),
        ("mom", 2, "inf", "16", Opt, "349/111 ours to 18 Theorem 9"),
        ("shifted-spt", 2, "inf", "1/2", Srpt, "2 Table 2 to 2 ours"),
        ("delayed-spt:alpha=1/2", 1, "inf", "0", Opt, "3 ours to 3 ours"),
        ("spt", 1, "1", "0", Opt, "none to 1 Theorem 2"),
        ("spt", 0, "1", "0", Opt, "none to none"),
    ] {
        let class = class(queues, gamma, theta);
        let known = known_bounds(&policy.parse().unwrap(), &class, benchmark);
        assert_eq!(show(known), expected, "{policy} in {class:?}");
    }
}

#[test]
fn a_wider_class_keeps_only_the_bounds_that_are_proved_for_it() {
    for (policy, class, keys, expected) in [
        ("gated", (3, "2", "inf"), "omega=2", "4 Theorem 5 to none"),
        ("gated", (3, "2", "inf"), "sigma=2", "4 Theorem 5 to none"),
        ("gated", (3, "2", "inf"), "flow", "none to none"),
        ("gated", (3, "2", "inf"), "queue", "4 Theorem 5 to 4 Theorem 5"),
        ("limited", (1, "1", "inf"), "omega=2 queue sigma=2", "2 Theorem 5 to 2 Theorem 5"),
        ("delayed-wspt", (1, "inf", "0"), "omega=inf", "2 Table 2 to 2 Anderson and Potts"),
        ("delayed-wspt", (1, "inf", "1"), "omega=inf", "2 Table 2 to none"),
        ("delayed-wspt", (1, "inf", "0"), "omega=inf flow", "none to none"),
        ("delayed-wspt:alpha=2/3", (1, "6/5", "0"), "omega=inf", "5/3 Tao to 5/3 Tao"),
        ("delayed-wspt:alpha=3/4", (1, "12/7", "0"), "omega=inf", "7/4 Tao to 7/4 Tao"),
        ("delayed-wspt:alpha=2/3", (1, "12/7", "0"), "omega=inf", "7/4 Tao to none"),
        ("delayed-wspt:alpha=2/3", (1, "6/5", "0"), "omega=9", "none to 5/3 Tao"),
        ("delayed-wspt:alpha=2", (1, "6/5", "0"), "omega=9", "none to none"),
        ("spt", (1, "4", "0"), "flow", "5/2 Bunde to 5/2 Bunde"),
        ("spt", (1, "inf", "0"), "flow", "inf Bunde to none"),
        ("spt", (1, "4", "0"), "omega=2 flow", "none to none"),
        ("spt", (2, "4", "1"), "flow", "none to none"),
        ("fcfs", (1, "4", "0"), "flow", "none to none"),
        ("wspt", (1, "4", "0"), "omega=inf flow", "5 Tao and Liu to 5 Tao and Liu"),
        ("wspt", (1, "4", "0"), "omega=inf queue flow", "none to 5 Tao and Liu"),
    ] {
        let mut scope = Scope::from(self::class(class.0, class.1, class.2));
        for key in keys.split(' ') {
            match key.split_once('=') {
                Some(("omega", bound)) => scope.omega = bound.parse().unwrap(),
                Some((_, bound)) => scope.sigma = bound.parse().unwrap(),
                None if key == "flow" => scope.objective = key.parse().unwrap(),
                None => scope.weights = key.parse().unwrap(),
            }
        }
        let known = known_bounds(&policy.parse().unwrap(), &scope, Opt);
        assert_eq!(show(known), expected, "{policy} in {scope:?}");
    }
}

#[test]
fn a_published_ratio_goes_by_the_formulas_and_not_by_the_name() {
    let scope = Scope::from(class(1, "4", "0")).with_objective(Objective::Flow);
    let upper = |name, definition: Definition| {
        let policy = PolicySpec::defined_as(name, Some(definition.into())).unwrap();
        known_bounds(&policy, &scope, Opt).upper
    };
    assert!(upper("mine", Definition::new("p / w")).is_some());
    assert!(upper("wspt", Definition::new("w / p")).is_none());
    let mut hidden = Definition::new("p / w");
    hidden.parameters.insert("w".into(), (-1).into());
    assert!(upper("wspt", hidden).is_none());
}

#[test]
fn the_best_possible_ratio() {
    for (queues, gamma, theta, benchmark, expected) in [
        (2, "inf", "1/2", Srpt, "2 Table 2 to 2 ours"),
        (2, "inf", "3", Srpt, "4 Theorem 10 to 4 ours"),
        (2, "2", "1/2", Srpt, "3/2 Theorem 10 to 7/4 ours"),
        (2, "inf", "inf", Opt, "1207106781/500000000 ours to 297/100 ours"),
        (1, "inf", "inf", Opt, "2 Table 2 to 2 Table 2"),
        (2, "8/3", "0", Opt, "none to 3/2 Table 2"),
    ] {
        assert_eq!(show(best_possible(&class(queues, gamma, theta), benchmark)), expected);
    }
}

#[test]
fn no_two_bounds_contradict_each_other() {
    let values = ["0", "1/4", "1", "3/2", "4", "9", "50", "1e30", "inf"];
    for queues in 1..=4 {
        let policies = policies(queues);
        assert!(policies.iter().all(|policy| !summary(policy.family()).is_empty()));
        for (gamma, theta) in values[2..].iter().flat_map(|g| values.map(|t| (g, t))) {
            let class = class(queues, gamma, theta);
            for benchmark in BENCHMARKS {
                let best = best_possible(&class, benchmark);
                let each = policies.iter().map(|policy| known_bounds(policy, &class, benchmark));
                for known in each.chain([best.clone()]) {
                    let Some(upper) = known.upper else { continue };
                    assert!(known.lower.is_none_or(|lower| lower.value <= upper.value));
                    assert!(best.upper.as_ref().unwrap().value <= upper.value, "{class:?}");
                }
            }
        }
    }
}

/// Small instances full of ties, with zero sizes, no setups and loose declared bounds among them.
fn random_instances() -> impl Iterator<Item = Instance> {
    let mut state = 1u64;
    let mut pick = move |choices: &[u64]| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        choices[(state >> 33) as usize % choices.len()]
    };
    (0..1500).map(move |_| {
        let queues = pick(&[1, 2, 2, 3]) as usize;
        let (least, setup) = (pick(&[0, 4, 4, 4, 4]), pick(&[0, 1, 2, 4, 6, 12, 400]));
        let spread = pick(&[0, 1, 4, 12, 100]);
        let jobs = (0..pick(&[1, 2, 3, 4, 5])).map(|_| {
            let queue = pick(&[0, 1, 2]) as usize % queues + 1;
            let release = pick(&[0, 0, setup, spread, setup + least + spread]) + pick(&[0, 0, 1]);
            batch(pick(&[1, 1, 2, 9]), queue, release, least + pick(&[0, spread / 2, spread]))
        });
        let instance = Instance::new(queues, setup.into(), jobs.collect());
        Instance { p_min: least.into(), p_max: (least + spread).into(), ..instance }
    })
}

fn narrowest_class(instance: &Instance) -> Class {
    let over_p_min = |value: &Rational, if_zero: Rational| match instance.p_min.is_zero() {
        false => Bound::Finite(value / &instance.p_min),
        true if value.is_zero() => Bound::Finite(if_zero),
        true => Bound::Infinite,
    };
    Class {
        queues: instance.queues,
        gamma: over_p_min(&instance.p_max, Rational::ONE),
        theta: over_p_min(instance.setup.longest(), Rational::ZERO),
    }
}

#[test]
fn no_random_instance_beats_an_upper_bound() {
    let policies: Vec<Vec<PolicySpec>> = (1..=3).map(policies).collect();
    let effort = Effort::default().work(10_000);
    let mut attained = 0;
    for instance in random_instances() {
        let class = narrowest_class(&instance);
        let offline = BENCHMARKS.map(|b| (b, solve(&instance, b, &effort).unwrap().cost));
        for policy in &policies[instance.queues - 1] {
            let online = simulate(&instance, policy).unwrap().cost;
            for (benchmark, cost) in &offline {
                let Some(upper) = known_bounds(policy, &class, *benchmark).upper else { continue };
                let allowed = upper.value.finite().unwrap() * cost;
                assert!(online <= allowed, "{policy} against {benchmark} on {instance:?}");
                attained += usize::from(online == allowed && online > *cost);
            }
        }
    }
    assert!(attained > 100, "the instances are too tame to test anything: {attained}");
}

/// No built-in policy has part A's hold for a finite γ, but `spt` on held-back releases acts as it.
#[test]
fn the_best_possible_ratio_against_srpt_is_achieved() {
    let spt: PolicySpec = "spt".parse().unwrap();
    let mut below_two = 0;
    for instance in random_instances() {
        let class = narrowest_class(&instance);
        let Some(upper) = best_possible(&class, Srpt).upper else { continue };
        let rho = upper.value.finite().unwrap();
        // Where no hold is needed, the bound is that of `spt`, which is tested with the others.
        if known_bounds(&spt, &class, Srpt).upper.is_some_and(|own| own.value == upper.value) {
            continue;
        }
        let held = |job: &Batch| {
            let excess = &job.processing + instance.setup.longest() - rho * &instance.p_min;
            let release = job.release.clone().max(excess / (rho - Rational::ONE));
            Batch { release, ..job.clone() }
        };
        let jobs = instance.jobs.iter().map(held).collect();
        let online = simulate(&Instance { jobs, ..instance.clone() }, &spt).unwrap().cost;
        let offline = solve(&instance, Srpt, &Effort::default().work(1)).unwrap().cost;
        assert!(online <= rho * offline, "{instance:?}");
        below_two += usize::from(*rho < 2.into());
    }
    assert!(below_two > 100);
}
