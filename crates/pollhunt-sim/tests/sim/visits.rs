//! Visit policies: against the built-in ones, against their jobs written out, and on bad input.

use crate::common::{
    general_instances, instance, scaled, seeded, simulate_on_fractions, starts_before,
    visit_policies, visits, written_out,
};
use pollhunt_sim::internal::online_cost;
use pollhunt_sim::{Definition, Error, Instance, Policy, PolicySpec, Rational, Schedule, simulate};
use proptest::prelude::*;

/// Each built-in polling policy that formulas can spell, with those formulas.
fn spellings() -> Vec<(PolicySpec, PolicySpec)> {
    let routes = [
        ("cyclic", "distance"),
        // The server reads `distance` alone off a table, and computes this.
        ("cyclic", "2 * distance + 1"),
        ("longest-queue", "-waiting"),
        ("shortest-job", "shortest"),
        ("smallest-max", "longest"),
        ("smallest-mean", "work / waiting"),
        ("least-work", "work"),
        ("most-work", "-work"),
        ("oldest-job", "oldest"),
    ];
    let services = [
        ("exhaustive:", ""),
        ("gated:", "gate = now"),
        ("limited:", "limit = 1"),
        ("limited:limit=3,", "limit = 2.5"),
    ];
    let mut pairs = Vec::new();
    for (routing, route) in routes {
        for (service, rule) in services {
            for (order, formula) in [("fcfs", ""), ("spt", "order = p"), ("lpt", "order = -p")] {
                let built_in = format!("{service}routing={routing},order={order}").parse().unwrap();
                pairs.push((
                    built_in,
                    visits(&format!("route = {route};{rule};{formula}")).unwrap(),
                ));
            }
        }
    }
    pairs
}

static SPELLINGS: std::sync::LazyLock<Vec<(PolicySpec, PolicySpec)>> =
    std::sync::LazyLock::new(spellings);

/// `None` if the policy fails.
fn outcome(instance: &Instance, policy: &PolicySpec) -> Option<(Rational, Rational)> {
    simulate(instance, policy).ok().map(|Schedule { cost, setups, .. }| (cost, setups))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn formulas_that_spell_a_built_in_policy_equal_it(instance in general_instances(7, 40)) {
        for (built_in, formulas) in SPELLINGS.iter() {
            prop_assert_eq!(simulate(&instance, formulas)?, simulate(&instance, built_in)?, "{}", built_in);
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// Single jobs are never served in closed form, nor their visits passed over.
    #[test]
    fn a_batch_equals_its_jobs_written_out(instance in general_instances(4, 60), policy in visit_policies()) {
        prop_assert_eq!(outcome(&instance, &policy), outcome(&written_out(&instance), &policy));
    }

    #[test]
    fn a_later_job_changes_nothing_earlier(instance in general_instances(5, 30), policy in visit_policies()) {
        let mut without = instance.clone();
        let time = without.jobs.pop().unwrap().release;
        if let (Ok(whole), Ok(part)) = (simulate(&instance, &policy), simulate(&without, &policy)) {
            prop_assert_eq!(starts_before(&instance, &whole.runs, &time), starts_before(&without, &part.runs, &time));
        }
    }

    #[test]
    fn ticks_equal_fractions(instance in general_instances(6, 9), policy in visit_policies()) {
        prop_assert_eq!(simulate(&instance, &policy), simulate_on_fractions(&instance, &policy));
    }

    #[test]
    fn a_scale_free_policy_scales(instance in general_instances(6, 3), policy in visit_policies()) {
        let factor = Rational::new(17, 3);
        let scaled = scaled(&instance, &factor);
        if policy.is_scale_free() && let Some((large, small)) = outcome(&scaled, &policy).zip(outcome(&instance, &policy)) {
            prop_assert_eq!(large.0, small.0 * &factor);
        }
    }
}

const MANY: u64 = 1_000_000_000_000;

#[test]
fn visits_that_are_alike_take_few_steps() {
    let alone = instance(5, &[(2, 0, 2, MANY), (2, 7, 3, MANY), (1, 1_000_000_000_001, 1, 1)]);
    let beside = instance(5, &[(1, 0, 2, MANY), (2, 9, 3, MANY / 2)]);
    for (instance, rules) in [
        (&alone, "route = distance; limit = 2 ^ (queue - 1)"),
        (
            &alone,
            "route = distance; deadline = now + 7; gate = cycle; order = -p; linger = now + tau",
        ),
        (&alone, "route = -waiting; limit = if(waiting > 1e6, 5, 3); hold = oldest + tau"),
        (&beside, "route = shortest; limit = 4"),
        (&beside, "route = (work + tau * switch) / waiting; gate = now; deadline = now + p_max"),
        (&beside, "route = -queue; limit = 1; hold = (queue - 1) * 1e12 * alpha"),
    ] {
        let (_, steps) = online_cost(instance, &visits(rules).unwrap()).unwrap();
        assert!(steps < 500, "{rules} took {steps} steps");
    }
    let cost = |policy| online_cost(&alone, &policy).unwrap().0;
    assert_eq!(
        cost(visits("route = distance; limit = 7").unwrap()),
        cost("limited:limit=7".parse().unwrap())
    );
}

#[test]
fn a_policy_that_never_serves_is_an_error() {
    let policy = visits("route = distance; gate = oldest - tau; linger = now + tau").unwrap();
    let error = simulate(&instance(5, &[(1, 2, 1, 1), (3, 2, 1, 1)]), &policy).unwrap_err();
    let expected = "gate `oldest - tau` of `mine`: the policy never serves: more than 2k = 6 visits \
        in a row admit no job. At time 72 the gate of queue 1 is -3, and its oldest job came at 2";
    assert!(matches!(&error, Error::Policy(message) if message.starts_with(expected)), "{error}");
    // Each empty visit lingers for 1, so exactly 2k of them come before the gate opens.
    let slow =
        |wait: u32| visits(&format!("route = 0; gate = now - {wait}; linger = now + 1")).unwrap();
    assert!(simulate(&instance(5, &[(1, 0, 1, 1)]), &slow(11)).is_ok());
    assert!(simulate(&instance(5, &[(1, 0, 1, 1)]), &slow(12)).is_err());
}

#[test]
fn a_linger_cannot_grow_the_clock_without_bound() {
    let policy = visits("route = distance; gate = oldest; linger = now ^ 2").unwrap();
    let jobs: Vec<_> = (0..40).map(|job| (1, job, 1, 1)).collect();
    let outcome = simulate(&instance(5, &jobs), &policy);
    assert!(matches!(outcome, Err(Error::Limit(message)) if message.contains("60000 digits")));
}

#[test]
fn messages_name_the_place_and_the_cause() {
    for (rules, message) in [
        (
            "route = distnce",
            "route: column 1: unknown variable `distnce`; did you mean `distance`?",
        ),
        ("route = 0; hold = 1 + now", "hold: column 5: `now` is not for a hold"),
        ("route = p", "of a queue, use `shortest`, `longest` or `work`\n    p\n    ^"),
        (
            "route = 0; gate = r",
            "gate: column 1: `r` is the release of one job; of a queue, use `oldest`",
        ),
        ("route = 0; order = waiting", "order: column 1: `waiting` is not for `order`"),
        ("route = 0; limit = 2 ** queue", "limit: column 4: expected a number, a name or `(`"),
        ("route = 0; priority = p", "both a `priority`, which ranks jobs, and a `route`"),
        ("priority = p; gate = now", "`gate` is for visit policies only"),
        ("limit = 3", "it has a `limit` but no `route`"),
    ] {
        let error = visits(rules).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let error = simulate(
        &instance(5, &[(1, 0, 3, 1000)]),
        &visits("route = 0; limit = 1 + 0 / (waiting - 5)").unwrap(),
    );
    assert!(
        error.unwrap_err().to_string().ends_with("of `mine`: division by zero with waiting = 5")
    );
}

#[test]
fn a_users_policy_wins_over_a_shipped_one() {
    let instance = instance(5, &[(1, 0, 3, 1), (2, 0, 1, 1)]);
    let own = Definition::new("p");
    let own =
        PolicySpec::parse_with("elevator", &[("elevator".into(), own.into())].into()).unwrap();
    let costs =
        [own, "elevator".parse().unwrap()].map(|policy| simulate(&instance, &policy).unwrap().cost);
    assert_eq!(costs, [20.into(), 22.into()]);
}
