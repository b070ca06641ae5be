//! Families with known answers are proved, and false statements are refuted.

use pollhunt_family::Family;
use pollhunt_sim::{Benchmark, Effort, solve};
use serde_json::{Value, json};

use crate::common::{assert_holds, at, block, entry, file, proved, read, recheck, stated};

fn text(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn golden(name: &str) -> Family {
    Family::from_json(&text(&format!("tests/golden/{name}"))).unwrap()
}

#[test]
fn the_shipped_families_have_the_limits_of_the_paper() {
    for (name, limit, growth) in [
        ("fcfs", "5", None),
        ("theorem-5", "4", None),
        ("proposition-6", "inf", Some("2*n/3")),
        ("theorem-7", "inf", Some("2*n/3")),
    ] {
        let family = Family::from_json(&text(&format!("../../configs/families/{name}.json")));
        let checked = family.unwrap().with_closed_forms(&[]).unwrap();
        assert_eq!(checked.limit(), Some(limit.parse().unwrap()), "{name}");
        assert_eq!(checked.growth().as_deref(), growth, "{name}");
        assert_holds(&checked, 1_237);
        for n in [7, 13] {
            let instance = checked.family().instance(n).unwrap();
            let best = solve(&instance, Benchmark::Opt, &Effort::default()).unwrap();
            assert_eq!((best.optimal, at(checked.offline(), n)), (true, best.cost), "{name}");
        }
    }
}

#[test]
fn the_reference_families_have_their_costs_and_limits() {
    for row in text("tests/golden/limits.csv").lines().skip(1) {
        let [name, online, limit, _] = row.split(',').collect::<Vec<_>>()[..] else { panic!() };
        let checked = golden(name).with_closed_forms(&[]).unwrap();
        if limit.is_empty() {
            let why = checked.status().why_not_proved.unwrap();
            assert_eq!(why, "the visits to queue 1 grow by a factor each time");
            assert_eq!((checked.online(), checked.limit()), (None, None));
            continue;
        }
        assert_eq!(checked.online().unwrap(), online);
        assert_eq!(checked.limit().unwrap().to_string(), limit);
        assert_eq!(recheck(&stated(&checked)).unwrap().status(), checked.status());
    }
}

#[test]
fn a_stored_limit_that_fails_only_past_a_million_jobs_is_refuted() {
    let error =
        recheck(&text("tests/golden/stored-false-limit.json").parse().unwrap()).unwrap_err();
    assert!(error.to_string().contains("the cost is 2*n^2 + 13*n"), "{error}");
}

#[test]
fn from_is_lowered_as_far_as_the_formulas_hold() {
    // Up to n = 40 the crowd's jobs are the shorter ones, or tie and are older.
    let checked = proved("spt", "0", json!([entry(1, "0", "n", "n"), entry(2, "0", "40", "1")]));
    assert_eq!(checked.status().from, Some(40));
    (40..45).for_each(|n| assert_holds(&checked, n));
    let checked = golden("late-limit.json").with_closed_forms(&[]).unwrap();
    assert_eq!(checked.status().from, Some(10_000_001));
}

#[test]
fn formulas_that_hold_only_on_multiples_say_so() {
    let jobs = json!([entry(1, "0", "1", "n"), entry(2, "0", "1", "n")]);
    let checked = proved("limited:limit=7", "n", jobs);
    assert_eq!(checked.status().multiple_of, Some(7));
    [7, 77, 707].into_iter().for_each(|n| assert_holds(&checked, n));
}

#[test]
fn a_cost_may_have_n_below_the_line() {
    let checked = proved("fcfs", "0", json!([entry(1, "1 + 1/(n + 1)", "1", "n")]));
    assert_eq!(checked.limit(), Some("1".parse().unwrap()));
    assert_holds(&checked, 987_654);
}

#[test]
fn a_change_at_a_large_n_decides_the_limit() {
    // The setup overtakes the crowd's work only at n = 10^6.
    let jobs = json!([entry(1, "0", "1", "1"), entry(2, "0", "1", "n")]);
    assert_eq!(proved("exhaustive", "n^2 / 10^6", jobs).limit(), Some("2".parse().unwrap()));
    // The stream reaches the crowd's release only at n = 10^7.
    let jobs = json!([block("n", &[entry(1, "i", "1", "1")]), entry(2, "10^7", "1", "n")]);
    assert!(proved("exhaustive", "1", jobs).status().from.unwrap() > 9_999_000);
}

#[test]
fn each_kind_of_pattern_is_followed() {
    let stream = |release, size, count| block("n", &[entry(2, release, size, count)]);
    let crowd = entry(1, "0", "1", "n");
    for (kind, policy, setup, jobs) in [
        ("a period in a period", "exhaustive", "1", json!([stream("3*n*i", "1", "n"), crowd])),
        ("idle laps", "gated:skip_empty=false", "1", json!([stream("n*i", "1", "1")])),
        ("growing sizes", "spt", "1", json!([stream("0", "1 + i/n", "1"), crowd])),
        ("served from the back", "spt", "1", json!([stream("0", "2 - i/n", "2"), crowd])),
        ("falling releases", "fcfs", "1", json!([stream("3*(n - i)", "1", "1"), crowd])),
        ("gated visits that halve", "gated", "4", json!([crowd, stream("2*i", "1", "1")])),
        ("few phases", "doubling", "n", json!([crowd, stream("2*i", "1", "1")])),
        ("few plans", "penalised", "n^2", json!([crowd, stream("2*i", "3", "1")])),
        ("behind SRPT", "om", "3", json!([entry(1, "0", "2", "n"), stream("3*i", "1/2", "2")])),
    ] {
        let checked = proved(policy, setup, jobs);
        let status = checked.status();
        assert_eq!(status.why_not_proved, None, "{kind}");
        assert_holds(&checked, checked.family().domain.next(status.from.unwrap() + 90));
    }
}

#[test]
fn what_is_not_proved_has_a_cause_and_no_limit() {
    let crowd = entry(2, "0", "1", "n");
    for (policy, other, words) in [
        ("fcfs", entry(1, "0", "2^n", "1"), "jobs[1].processing: an exponent"),
        ("fcfs", entry(1, "0", "if(n < 10^19, 1, n)", "1"), "holds for no n up to"),
        (
            "fcfs",
            block("n", &[entry(1, "i^2", "1", "1")]),
            "jobs[1].jobs[0] does not repeat evenly",
        ),
        ("doubling", entry(1, "0", "1", "1"), "the number of its phases grows with n"),
    ] {
        let checked =
            read(&file(policy, "1", json!([crowd, other]))).with_closed_forms(&[5]).unwrap();
        let status = checked.status();
        assert!(status.why_not_proved.as_ref().unwrap().contains(words), "{status:?}");
        assert_eq!((checked.limit(), status.online, status.from), (None, None, None));
        assert_eq!((checked.checked_at(), &stated(&checked)["limit"]), (vec![5], &Value::Null));
    }
}

#[test]
fn an_offline_order_repeats_steps_where_the_setup_grows() {
    let jobs = [entry(1, "n*i", "1", "1"), entry(2, "n*i", "1", "1")];
    let checked = proved("fcfs", "n", json!([block("n", &jobs)]));
    assert!(stated(&checked)["offline_order"][0]["steps"].is_array());
    // No job can end before its release, and the policy needs 2n for each pair.
    assert_eq!(
        (checked.limit().unwrap().to_string(), checked.status().offline_plus),
        ("2".into(), None)
    );
    assert_holds(&checked, checked.family().domain.next(100));
}

#[test]
fn a_limit_is_exact_only_where_the_optimum_is_bounded_below() {
    for (name, is_exact) in [("starved.json", true), ("late-limit.json", false)] {
        let checked = golden(name).with_closed_forms(&[]).unwrap();
        assert_eq!(checked.status().limit_is_exact, is_exact, "{name}");
    }
    let mut weak: Value = text("tests/golden/alternating.json").parse().unwrap();
    weak["offline"] = "13*n^2/2 + n/2 + 5".into();
    weak["from"] = 5.into();
    let status = recheck(&weak).map(|checked| checked.status());
    assert_eq!(status.map(|status| (status.proved, status.limit_is_exact)), Ok((true, false)));
}

#[test]
fn each_false_statement_is_refuted() {
    let jobs = json!([entry(1, "0", "1", "1"), entry(2, "0", "1", "n")]);
    let plain = stated(&proved("exhaustive", "n^2", jobs));
    let [late, starved] = ["late-limit.json", "starved.json"]
        .map(|name| stated(&golden(name).with_closed_forms(&[]).unwrap()));
    for (file, key, value, words) in [
        (&plain, "limit", json!("3"), "tend to 2"),
        (&plain, "offline_order", json!([0, 1]), "offline gives"),
        (&plain, "policy", json!("exhaustive:routing=longest-queue"), "online gives"),
        (&plain, "class", json!({"queues": 3, "gamma": 1, "theta": 1e12}), "setup"),
        (&plain, "multiple_of", json!(7), "rules out"),
        (&plain, "offline", Value::Null, "give none"),
        (&plain, "offline_plus", json!("O(n^2.5)"), "offline_plus is"),
        (&late, "from", json!(10_000_000), "at n = 10000000: online gives"),
        (&late, "from", json!(1), "online gives"),
        (&starved, "offline_plus", json!("O(n^1)"), "Lemma M gives O(n^1.5)"),
        (&starved, "offline_plus", json!("O(n^2)"), "offline_plus is"),
        (&starved, "offline_plus", Value::Null, "offline gives"),
    ] {
        let mut forged = file.clone();
        forged[key] = value;
        let error = recheck(&forged).unwrap_err().to_string();
        assert!(error.contains(words), "{key}: {error}");
    }
    let jobs = json!([entry(1, "0", "1", "n"), entry(2, "0", "1", "n")]);
    let mut forged = stated(&proved("limited:limit=7", "n", jobs));
    forged["multiple_of"] = json!(1);
    assert!(recheck(&forged).unwrap_err().to_string().contains("online gives"));
}
