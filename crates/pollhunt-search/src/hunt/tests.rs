//! What the hunt scores in ticks is what it writes out in fractions and as a family.

use pollhunt_sim::internal::{online_cost, srpt_cost};
use pollhunt_sim::{Benchmark, Class, PolicySpec};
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
            Problem::new(&policy, class.clone(), Benchmark::Srpt.into(), Options::default());
        let (bounds, mut scorer) = (Bounds::of(&problem), Scorer::new(&problem, u64::MAX));
        for _ in 0..40 {
            let mut pattern = bounds.random(&mut random);
            for _ in 0..30 {
                let mut child = pattern.clone();
                bounds.change(&mut child, &mut random);
                pattern = if bounds.hold(&child) { child } else { pattern };
            }
            let whole = pattern.roundings(12.0).pop().unwrap();
            let instance = whole.instance(3, 5);
            instance.validate().and_then(|()| class.admits(&instance)).unwrap();
            let construction = whole.construction(&Rational::ONE).unwrap();
            let family =
                Family::of(policy.clone(), problem.baseline.clone(), class.clone(), construction);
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
