//! Formula policies: against the built-in ones, against their jobs written out, and on bad input.

use crate::common::{
    formulas, general_instances, instance, scaled, seeded, simulate_on_fractions, written_out,
};
use pollhunt_sim::internal::online_cost;
use pollhunt_sim::{
    Definition, Error, Formulas, Instance, NamedFormulas, Policy, PolicySpec, Rational, Setting,
    simulate,
};
use proptest::prelude::*;

fn definition(priority: &str, hold: &str) -> Definition {
    let mut definition = Definition::new(priority);
    definition.hold = (!hold.is_empty()).then(|| hold.into());
    definition.parameters = [("alpha".into(), Rational::new(2, 5))].into();
    definition
}

fn parse(text: &str, priority: &str, hold: &str) -> Result<PolicySpec, Error> {
    PolicySpec::parse_with(
        text,
        &NamedFormulas::from([("mine".into(), definition(priority, hold).into())]),
    )
}

fn formula(priority: &str, hold: &str) -> PolicySpec {
    parse("mine", priority, hold).unwrap()
}

fn policies() -> impl Strategy<Value = PolicySpec> {
    let priorities = prop_oneof![
        formulas(&["p", "r", "w", "tau", "switch", "waiting", "waiting"]),
        formulas(&["p", "p", "w", "tau", "switch", "k", "p_max", "queue"]),
        formulas(&["p", "p", "tau", "switch"]),
    ];
    let holds = prop_oneof![Just(String::new()), formulas(&["p", "r", "tau", "p_min"])];
    let waits = prop::option::of(formulas(&["p", "r", "r", "tau", "switch", "waiting"]));
    (priorities, holds, waits).prop_filter_map("refused", |(priority, hold, not_before)| {
        let mut definition = definition(&priority, &hold);
        definition.not_before = not_before;
        PolicySpec::parse_with("mine", &[("mine".into(), definition.into())].into()).ok()
    })
}

fn cost(instance: &Instance, policy: &PolicySpec) -> Option<Rational> {
    simulate(instance, policy).ok().map(|schedule| schedule.cost)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn formulas_that_spell_a_built_in_policy_equal_it(instance in general_instances(7, 5)) {
        for (name, priority, hold) in [
            ("fcfs", "r", ""),
            ("fcfs", "0", "0"),
            ("spt", "p", ""),
            ("spt", "p + 0 * switch", ""),
            ("spt", "p * waiting / waiting", "-p"),
            ("delayed-spt", "p", "p"),
            ("delayed-spt:alpha=0.4", "p / 3", "alpha * p"),
        ] {
            let built_in: PolicySpec = name.parse()?;
            prop_assert_eq!(simulate(&instance, &formula(priority, hold))?, simulate(&instance, &built_in)?, "{}", priority);
        }
    }

    #[test]
    fn a_batch_equals_its_jobs_written_out(instance in general_instances(5, 25), policy in policies()) {
        prop_assert_eq!(cost(&instance, &policy), cost(&written_out(&instance), &policy));
    }

    /// `max` hides from the policy that a queue's jobs keep their order, so it looks at them all.
    #[test]
    fn ranking_a_queue_once_changes_nothing(
        instance in general_instances(8, 4),
        priority in formulas(&["p", "r", "switch", "waiting", "waiting"]),
    ) {
        let hidden = format!("max({priority}, {priority})");
        if let (Ok(ranked), Ok(scanned)) = (parse("mine", &priority, ""), parse("mine", &hidden, "")) {
            prop_assert_eq!(simulate(&instance, &ranked).ok(), simulate(&instance, &scanned).ok());
        }
    }

    #[test]
    fn ticks_equal_fractions(instance in general_instances(6, 5), policy in policies()) {
        prop_assert_eq!(simulate(&instance, &policy), simulate_on_fractions(&instance, &policy));
    }

    #[test]
    fn a_scale_free_formula_scales(instance in general_instances(6, 3), policy in policies()) {
        let factor = Rational::new(17, 3);
        let scaled = scaled(&instance, &factor);
        if policy.is_scale_free() && let Some((large, small)) = cost(&scaled, &policy).zip(cost(&instance, &policy)) {
            prop_assert_eq!(large, small * &factor);
        }
    }

    #[test]
    fn no_text_makes_the_parser_panic(text in "([-+*/^<=!(), .e019pé\n]|min|if|tau){0,16}") {
        if let Err(error) = parse("mine", &text, "") {
            prop_assert!(error.to_string().ends_with('^') || matches!(error, Error::Limit(_)), "{}", error);
        }
    }
}

#[test]
fn huge_batches_take_few_steps() {
    let many = 1_000_000_000_000;
    let instance =
        instance(5, &[(1, 0, 2, many), (1, 0, 2, many), (1, 0, 3, many), (2, 9, 2, many)]);
    for priority in [
        "p + tau * switch",
        "p + tau * switch / waiting",
        "(p * waiting + tau * switch) / waiting",
        "p * waiting",
        "p - 1 / (waiting * waiting)",
        "min(waiting, 1000) + p + switch",
        "-waiting - 1e11 * (1 - switch)",
        "if(waiting > 1000, p, abs(waiting - 7) ^ 2) + switch",
    ] {
        let (_, steps) = online_cost(&instance, &formula(priority, "")).unwrap();
        assert!(steps < 300, "{priority} took {steps} steps");
    }
}

#[test]
fn a_long_backlog_stays_within_the_limit_on_evaluations() {
    let jobs: Vec<_> = (0..30_000).map(|job| (1 + job as usize % 2, 0, 1 + job, 1)).collect();
    let instance = instance(0, &jobs);
    let shortest_first = cost(&instance, &"spt".parse().unwrap());
    assert_eq!(cost(&instance, &formula("p + tau * switch / waiting", "")), shortest_first);
}

#[test]
fn waiting_counts_held_jobs_and_the_job_itself() {
    let instance = instance(1, &[(1, 0, 1, 2), (2, 0, 1, 1), (2, 0, 9, 2)]);
    let runs = simulate(&instance, &formula("-waiting", "100 * (p - 1)")).unwrap().runs;
    assert_eq!(runs.iter().map(|run| run.batch).collect::<Vec<_>>(), [1, 0, 2]);
}

#[test]
fn messages_name_the_place_and_the_cause() {
    let deep = format!("{}p{}", "(".repeat(33), ")".repeat(33));
    for (text, priority, hold, message) in [
        ("mine", "p + swich", "", "did you mean `switch`?\n    p + swich\n        ^"),
        ("mine", "p", "p * switch", "hold: column 5: `switch` is for the priority only"),
        ("mine", "p", "waiting", "hold: column 1: `waiting` is for the priority only"),
        ("mine", "p +", "", "column 4: expected a number, a name or `(`, but the formula ends"),
        (
            "mine",
            "2 p",
            "",
            "column 3: expected an operator, but found `p`; a product needs its `*`",
        ),
        ("mine", "p + now", "", "`now` is for visit policies only"),
        ("mine", "p ^ (1/2)", "", "column 3: an exponent is not a whole number"),
        ("mine", "p ^ 17", "", "degree is past the limit of 16"),
        ("mine", "p * 9 ^ 9 ^ 9", "", "a power is past the limit of 4000 digits"),
        ("mine", "p > 1 and r > 1", "", "for `and` multiply two tests"),
        ("mine", "p if switch else r", "", "a choice is written `if(test, then, else)`"),
        ("mine", "sqrt(p)", "", "unknown function `sqrt`"),
        ("mine", "min(p)", "", "a second argument"),
        ("mine:alpha=0", "p / alpha", "", "column 3: division by zero with alpha = 0"),
        ("mine:alpa=0", "p / alpha", "", "did you mean `alpha`?"),
        ("mine:alpha=1", "p", "", "`alpha` has no effect"),
        ("mine", &deep, "", "nesting is past the limit of 32"),
        ("mine", &"p+".repeat(501), "", "past the limit of 1000 characters"),
        ("mine", &["p"; 17].join("*"), "", "degree is past the limit of 16"),
        ("mine", &["1e999"; 6].join("*"), "", "past the limit of 5000 digits"),
    ] {
        let error = parse(text, priority, hold).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn division_by_zero_names_the_formula_and_the_values() {
    let policy = formula("alpha * p / (waiting - 5)", "");
    let error = simulate(&instance(1, &[(1, 0, 3, 1000)]), &policy).unwrap_err().to_string();
    assert!(error.starts_with("priority `alpha * p / (waiting - 5)` of `mine`"), "{error}");
    assert!(error.ends_with("division by zero with p = 3, waiting = 5, alpha = 2/5"), "{error}");
}

#[test]
fn operators_compute_as_specified() {
    // The one job has p = 3 and r = 0 in queue 2, so it completes 3 after its hold.
    let instance = instance(0, &[(2, 0, 3, 1)]);
    for (hold, value) in [
        ("queue ^ p ^ queue", "512"),
        ("20 + -p ^ 2", "11"),
        ("p ^ -queue + p ^ -1", "4/9"),
        ("r ^ r + r ^ 0 + 0 ^ r + r ^ p", "3"),
        ("2 + (1 - queue) ^ (10 ^ 30 + p)", "1"),
        ("1 + p < 2 * queue + 1", "1"),
        ("(p <= 3) + (p < 3) + (p >= 4) + (p > queue) + (p == 3) + (p != 3) + (-p < -2.5)", "4"),
        ("abs(queue - p) + abs(-2) + abs(p / 2)", "9/2"),
        ("if(p - 3, 1 / 0, if(-p, 5 / p, p ^ 0.5))", "5/3"),
        ("if(p > 3, 1 / tau, 7) + if(tau, 1 / tau, 1) + if(alpha, 1, 1 / 0)", "9"),
    ] {
        let expected = value.parse::<Rational>().unwrap() + Rational::from(3);
        assert_eq!(cost(&instance, &formula("p", hold)), Some(expected), "{hold}");
    }
    for (hold, message) in [
        ("if(p, 1 / 0, 1)", "division by zero with p = 3"),
        ("r ^ -queue", "division by zero with r = 0, queue = 2"),
        ("2 ^ (p / 2)", "an exponent is not a whole number with p = 3"),
        ("p ^ p ^ p ^ p", "a power is past the limit of 4000 digits"),
    ] {
        let error = simulate(&instance, &formula("p", hold)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_users_name_wins_over_any_other_and_gets_a_warning() {
    let names = ["queue", "abs", "min", "tau", "p"];
    let parameters = names.map(|name| (name.to_owned(), 10.into())).into();
    let mut definition = definition("r", "queue + abs + min(min, 11) + tau + p");
    definition.parameters = parameters;
    let policy = PolicySpec::defined_as("om", Some(definition.into())).unwrap();
    assert_eq!(cost(&instance(0, &[(2, 0, 3, 1)]), &policy), Some(53.into()));
    assert!(policy.misleading_name().unwrap().contains("om (formula) has a parameter `abs`"));
}

#[test]
fn a_parameter_may_be_called_weight() {
    let mut definition = definition("r", "weight * p");
    definition.parameters = [("weight".into(), 2.into())].into();
    let policy = PolicySpec::defined_as("mine", Some(definition.into())).unwrap();
    assert_eq!(cost(&instance(0, &[(1, 0, 3, 1)]), &policy), Some(9.into()));
    assert_eq!(policy.misleading_name(), None);
}

#[test]
fn values_too_large_for_floats_are_computed_in_fractions() {
    let late = 1 << 55;
    let instance = instance(0, &[(1, 0, late + 9, 1), (1, late, 2, 1), (1, late + 1, 1, 1)]);
    let runs = simulate(&instance, &formula("-r", "")).unwrap().runs;
    assert_eq!(runs.iter().map(|run| run.batch).collect::<Vec<_>>(), [0, 2, 1]);
}

#[test]
fn a_hold_cannot_grow_the_cost_without_bound() {
    let jobs: Vec<_> = (0..3000).map(|job| (1, job << 42, (1 << 40) + job, 1)).collect();
    let outcome = simulate(&instance(1, &jobs), &formula("p", "r + 1 / p"));
    assert!(matches!(outcome, Err(Error::Limit(message)) if message.contains("denominator")));
}

#[test]
fn names_and_keys() {
    let plain = definition("p", "alpha * p");
    for name in ["=a<b>&c%\\_", "a b,c"] {
        let definitions = NamedFormulas::from([(name.to_owned(), plain.clone().into())]);
        let policy =
            PolicySpec::parse_with(name, &definitions).unwrap().with_key("alpha", "0.50").unwrap();
        assert_eq!(policy.canonical(), format!("{name}:alpha=1/2"));
        assert_eq!(policy.formulas(), Some(plain.clone().into()));
    }
    for name in ["", " a", "a:b"] {
        assert!(Formulas::from(plain.clone()).check(name).is_err(), "{name}");
    }
    for parameter in ["2x", "a-b", ""] {
        let parameters = [(parameter.to_owned(), Rational::ONE)].into();
        let mut definition = definition("p", "");
        definition.parameters = parameters;
        assert!(Formulas::from(definition).check("mine").is_err());
    }
}

#[test]
fn what_the_search_may_assume() {
    let setting = Setting::new(2, 10, 1, 100);
    for (priority, hold, reads_bounds, is_scale_free, parts) in [
        ("p / 3 + tau * switch", "max(0, alpha * p)", false, true, Some(5)),
        ("p * p / r", "p_max", true, true, None),
        ("p + switch", "", false, false, None),
        ("p", "1", false, false, None),
        ("p", "p * p", false, false, None),
        ("r", "", false, true, Some(1)),
        ("p - waiting * tau", "", false, true, None),
        ("p ^ -2 * (p > tau)", "if(p < 2 * tau, 0, r + p / 2)", false, true, None),
        ("p * (p > 2)", "", false, false, None),
        ("2 ^ queue * p", "abs(tau - p) / 3", false, true, Some(3)),
        ("p ^ queue", "", false, false, None),
    ] {
        let policy = formula(priority, hold);
        let found = (policy.reads_bounds(), policy.is_scale_free(), policy.tick_parts(&setting));
        assert_eq!(found, (reads_bounds, is_scale_free, parts), "{priority}, {hold}");
    }
}

#[test]
fn a_formula_tells_whether_the_unit_of_weight_matters() {
    for (priority, hold, matters) in [
        ("p / w", "", false),
        ("(p + tau * switch) / w ^ 2", "p * w / w", false),
        ("p - w", "", true),
        ("if(w > 2, 0, p)", "", true),
        ("p / w", "w * p", true),
    ] {
        assert_eq!(formula(priority, hold).reads_weight_scale(), matters, "{priority}, {hold}");
    }
}
