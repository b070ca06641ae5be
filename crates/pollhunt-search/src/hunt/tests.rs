//! What the hunt scores in ticks is what it writes out in fractions and as a family.

use pollhunt_family::Family;
use pollhunt_family::pattern::{Amount, Part, Recipe, Stream, UNIT};
use pollhunt_sim::internal::{online_cost, srpt_cost};
use pollhunt_sim::{Benchmark, Bound, Class, Objective, PolicySpec, Rational, Scope, Weights};
use rand::SeedableRng;

use super::*;
use crate::Options;

#[test]
fn a_pattern_stays_in_its_class_and_has_one_cost_in_all_its_forms() {
    let (mut random, mut compared) = (Random(SeedableRng::seed_from_u64(1)), 0);
    for (name, gamma, theta) in
        [("gated", "inf", "73/50"), ("spt", "1.4142136", "inf"), ("limited", "3", "0")]
    {
        let policy: PolicySpec = name.parse().unwrap();
        let class =
            Class { queues: 3, gamma: gamma.parse().unwrap(), theta: theta.parse().unwrap() };
        let problem =
            Problem::new(&policy, class.clone().into(), Benchmark::Srpt.into(), Options::default());
        let Hunter { bounds, mut scorer, .. } = Hunter::new(&problem, Aim::Limit, 0);
        for _ in 0..40 {
            let mut pattern = bounds.random(&mut random);
            for _ in 0..30 {
                let mut child = pattern.clone();
                bounds.change(&mut child, 48, &mut random);
                pattern = if bounds.hold(&child) { child } else { pattern };
            }
            let whole = pattern.rounded(12.0);
            let instance = whole.instance(3, 5);
            instance.validate().and_then(|()| class.admits(&instance)).unwrap();
            let construction = whole.construction(&Rational::ONE, Some(&problem.class)).unwrap();
            let family = Family::of(
                policy.clone(),
                problem.baseline.clone(),
                class.clone().into(),
                construction,
            );
            // A family's tick is 1/n², so only its larger members need be valid.
            if let Ok(member) = family.instance(50) {
                let (own, written) = (srpt_cost(&whole.instance(3, 50)), srpt_cost(&member));
                assert!(((written / own).to_f64() - 1.0).abs() < 0.02, "{}", family.to_json());
            }
            // Those bounds are no whole numbers of grains, which shifts ties.
            if let Some((online, offline)) =
                scorer.costs(&whole, 1.0, 5).filter(|_| name == "limited")
            {
                let exact = online_cost(&instance, &policy).unwrap().0 / srpt_cost(&instance);
                assert!((exact.to_f64() - online / offline).abs() < 1e-6, "{}", family.to_json());
                compared += 1;
            }
        }
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn the_longest_member_is_one_on_which_the_policy_is_in_step() {
    let policy: PolicySpec = "mom".parse().unwrap();
    let class = Class { queues: 3, gamma: Bound::Infinite, theta: "2".parse().unwrap() };
    let at = |ticks: i64| Recipe { ticks: ticks * UNIT, ..Recipe::default() };
    let growing = |proportion: f64| Amount { fixed: 1, proportion, power: 1 };
    let parts = vec![
        Part { count: growing(11.0), release: at(2), ..Part::new(1, UNIT + 2) },
        Part { stream: Some(0), release: at(4), ..Part::new(2, UNIT) },
        Part { stream: Some(0), release: at(7), ..Part::new(3, UNIT) },
        Part { count: growing(3.0), ..Part::new(3, 3 * UNIT + 1) },
    ];
    let streams = vec![Stream { repeat: growing(5.0), period: at(6), start: at(0) }];
    let pattern = Pattern {
        setup: Amount::fixed(2 * UNIT),
        setup_shares: Vec::new(),
        parts,
        streams,
        p_min: None,
        p_max: None,
        tick_power: 2,
    };
    // Unless 4 divides n, the ratio of this pattern may be below 2.
    for max_batches in [300, 320, 340, 360] {
        let options = Options { max_batches, ..Options::default() };
        let problem = Problem::new(&policy, class.clone().into(), Benchmark::Srpt.into(), options);
        let n = member::best_n(&pattern, &problem, max_batches as u64).unwrap();
        let member = member::written(&pattern, n, &problem).unwrap().unwrap();
        assert!(member.ratio.to_f64() > 2.3, "{max_batches}: {}", member.ratio);
    }
}

#[test]
fn a_lengthened_pattern_keeps_the_settings_and_has_at_least_its_score_in_fractions() {
    let (random, mut compared) = (&mut Random(SeedableRng::seed_from_u64(1)), 0);
    for (name, [gamma, theta, omega, sigma], weights, objective) in [
        ("fcfs", ["7/3", "inf", "1", "1"], Weights::Job, Objective::Completion),
        ("limited", ["inf", "50", "1", "7/2"], Weights::Job, Objective::Completion),
        ("spt", ["20", "1", "inf", "1"], Weights::Queue, Objective::Completion),
        ("gated", ["2", "0", "5/3", "1"], Weights::Job, Objective::Flow),
        ("exhaustive", ["inf", "inf", "inf", "inf"], Weights::Job, Objective::Completion),
    ] {
        let policy: PolicySpec = name.parse().unwrap();
        let mut class = Scope::from(Class {
            queues: 3,
            gamma: gamma.parse().unwrap(),
            theta: theta.parse().unwrap(),
        });
        (class.omega, class.sigma) = (omega.parse().unwrap(), sigma.parse().unwrap());
        (class.weights, class.objective) = (weights, objective);
        let options =
            Options { max_batches: 90, max_count: 7, max_scale: 500.into(), ..Options::default() };
        let problem = Problem::new(&policy, class, Benchmark::Opt.into(), options);
        let (bounds, mut hunter) =
            (Bounds::of(&problem, Aim::Limit), Hunter::new(&problem, Aim::Ratio, 0));
        for _ in 0..25 {
            let (seeds, reach) = (
                vec![bounds.random(random).rounded(6.0)],
                Reach { size: 2_000, effort: 5_000, gain: 1.0 },
            );
            let Some(Ranked { score, pattern }) = hunter.seek_ratio(seeds, reach, 0.0, random)
            else {
                continue;
            };
            let Some(Finalist { instance, ratio, .. }) =
                member::written(&pattern, 1, &problem).unwrap()
            else {
                continue;
            };
            assert!(
                instance.jobs.len() <= 90 && instance.jobs.iter().all(|batch| batch.count <= 7)
            );
            assert!(*instance.setup.longest().max(&instance.p_max) <= 500.into(), "{pattern:?}");
            assert!(ratio.to_f64() > 0.999 * score, "{name}: {ratio} for {score}, {pattern:?}");
            compared += 1;
        }
    }
    assert!(compared > 80, "{compared}");
}
