//! Proofs give the reference ratios, and no altered proof passes.

use pollhunt_proof::{Failure, Problem, Proof, Watcher, prove};
use pollhunt_sim::{
    Batch, Benchmark, Bound, Certificate, Class, Effort, Formulas, Instance, Objective, PolicySpec,
    Rational, Scope, Setups,
};
use serde_json::{Value, json};

/// `cell` is k, gamma, theta and perhaps `srpt`, `flow`, `sigma=…` or `omega=…`. A policy
/// may be a definition in JSON.
fn problem(policy: &str, cell: &str) -> Result<Problem, pollhunt_sim::Error> {
    let words: Vec<&str> = cell.split(' ').collect();
    let (queues, gamma, theta) = (words[0].parse().unwrap(), words[1].parse()?, words[2].parse()?);
    let (mut class, mut benchmark) = (Scope::from(Class { queues, gamma, theta }), Benchmark::Opt);
    for word in &words[3..] {
        match word.split_once('=') {
            Some(("sigma", bound)) => class.sigma = bound.parse()?,
            Some((_, bound)) => class.omega = bound.parse()?,
            None if *word == "flow" => class.objective = Objective::Flow,
            None => benchmark = word.parse()?,
        }
    }
    let policy = match serde_json::from_str::<Formulas>(policy) {
        Ok(formulas) => PolicySpec::defined_as("own", Some(formulas))?,
        Err(_) => policy.parse()?,
    };
    Problem::new(policy, class, benchmark)
}

/// A proof that has been written, read and verified, with certificates as near as promised.
fn proof(policy: &str, cell: &str, jobs: usize) -> Proof {
    let problem = problem(policy, cell).unwrap();
    let mut proof = Proof::new(problem.clone());
    for jobs in 1..=jobs {
        let attempt = prove(&problem, jobs, None, Default::default()).unwrap();
        let certificate = attempt.certificate.clone();
        let row = attempt.proved().unwrap();
        assert_eq!(certificate.instance.jobs.len(), jobs);
        match row.ratio.finite() {
            Some(ratio) if row.attained => assert_eq!(certificate.ratio, *ratio),
            Some(ratio) => {
                let gap = ratio - &certificate.ratio;
                assert!(Rational::ZERO < gap && gap <= Rational::new(1, 1_000_000), "{policy}");
            }
            None => assert!(certificate.ratio > 1_000_000.into()),
        }
        proof.rows.push(row);
    }
    let read = Proof::from_json(&proof.to_json()).unwrap();
    assert_eq!(read.rows, proof.rows);
    assert_eq!(read.verify(Default::default()), Ok(()), "{policy} {cell}");
    read
}

fn ratios(policy: &str, cell: &str, jobs: usize) -> Vec<String> {
    proof(policy, cell, jobs).rows.iter().map(|row| row.ratio.to_string()).collect()
}

#[test]
fn every_reference_row_is_proved() {
    let rows: Vec<Vec<&str>> =
        include_str!("small.csv").lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 16);
    for row in rows {
        let found = ratios(row[0], &row[1..4].join(" "), row[4].parse().unwrap());
        assert_eq!(found.last().unwrap(), row[5], "{row:?}");
    }
}

#[test]
fn the_ratios_that_theory_gives_come_out() {
    // Theorem 8 is tight with one job, and SRPT pays no setup however long it is.
    assert_eq!(ratios("om", "2 3 2 srpt", 1), ["4"]);
    assert_eq!(ratios("om", "2 inf inf srpt", 2), ["inf", "inf"]);
    // One long job delays the n - 1 jobs of size 0 that come just after it.
    assert_eq!(ratios("spt", "1 inf 0", 3), ["1", "2", "3"]);
    assert_eq!(ratios("delayed-spt", "1 inf 0", 3), ["2", "2", "2"]);
    assert_eq!(ratios("doubling", "2 inf 0", 2), ["2", "2"]);
    assert_eq!(ratios("fcfs", "1 1 0", 3), ["1", "1", "1"]);
    assert!(!proof("spt", "1 inf 0", 2).rows[1].attained);
}

#[test]
fn flow_time_has_the_ratios_worked_out_by_hand() {
    // A job of size γ = 3 delays a stream of n - 1 of size 1. That gives (4n - 1) / (2n + 1), which
    // tends to the competitive ratio (γ + 1) / 2.
    assert_eq!(ratios("spt", "1 3 0 flow", 4), ["1", "7/5", "11/7", "5/3"]);
    // The optimum sets up ahead of the release.
    assert_eq!(ratios("fcfs", "1 1 3 flow", 1), ["4"]);
    assert_eq!(ratios("fcfs", "1 1 inf flow", 1), ["inf"]);
    assert_eq!(ratios("om", "2 3 2 srpt flow", 1), ["4"]);
}

#[test]
fn an_instance_with_no_offline_flow_has_no_ratio() {
    // It delays only an empty job, for which the optimum is zero.
    let policy = r#"{"priority": "p", "hold": "r + (p == 0)"}"#;
    for cell in ["1 inf 0 flow", "1 2 0 flow", "1 inf 0 flow srpt"] {
        assert_eq!(ratios(policy, cell, 1), ["1"], "{cell}");
    }
    assert_eq!(ratios(policy, "1 inf 0 flow", 2), ["1", "inf"]);
    let problem = problem(policy, "1 inf 0 flow").unwrap();
    let empty = Instance::new(1, 0.into(), vec![Batch::new(1, 0.into(), 0.into(), 1)]);
    let stopped = prove(&problem, 1, Some(&empty), Watcher::until(&|| true)).unwrap();
    assert_eq!(stopped.certificate.ratio, Rational::ONE);

    let mut file = file(policy, "1 inf 0 flow", 1);
    let witness = json!({"instance": empty, "limit": {"unit": "1", "instance": empty}});
    file["rows"][0] = json!({"jobs": 1, "ratio": "inf", "attained": false, "witness": witness});
    assert!(verdict(&file).unwrap_err().to_string().contains("no ratio"));
}

#[test]
fn unequal_setups_can_be_worse_than_equal_ones() {
    // At time 0, a job whose queue takes all the setup time goes before n - 1 whose queue takes
    // none. With equal setups, the optimum too must make one before its first job.
    assert_eq!(ratios("fcfs", "2 1 inf sigma=inf", 4), ["2", "2", "3", "4"]);
    let last = |cell| proof("fcfs", cell, 3).highest_ratio();
    let found = ["2 1 inf", "2 1 inf sigma=8", "2 1 inf sigma=inf"].map(last);
    assert!(found[0] < found[1] && found[1] < found[2], "{found:?}");
}

/// Small whole times, so that ties and zeros are common. It may be outside the class.
fn sample(class: &Scope, jobs: usize, below: &mut impl FnMut(u64) -> u64) -> Instance {
    let (least, spread, horizon) = (below(4), 1 + below(9), 1 + below(20));
    let mut job = || {
        let queue = 1 + below(class.queues as u64) as usize;
        Batch::new(queue, below(horizon).into(), (least + below(spread)).into(), 1)
    };
    let jobs = (0..jobs).map(|_| job()).collect();
    let count = if class.has_unequal_setups() { class.queues } else { 1 };
    let setups: Vec<Rational> = (0..count).map(|_| below(7).into()).collect();
    let setups = setups.iter().cycle().take(class.queues).cloned().collect();
    Instance::with_setups(class.queues, Setups::ByQueue(setups), jobs)
}

#[test]
fn no_random_instance_beats_a_proof() {
    let mut seed = 1u64;
    let mut below = |limit: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) % limit
    };
    let job_formulas = r#"{"priority": "(p + tau * switch) / w", "not_before": "p + tau"}"#;
    for policy in ["spt", "mom", "gated", "wspt", job_formulas, r#"{"route": "rate"}"#] {
        for cell in [
            "2 3 2 flow",
            "2 2 1 flow srpt",
            "2 3 2 sigma=3",
            "3 2 2 sigma=inf flow",
            "2 inf inf sigma=inf",
            "2 2 2 sigma=2 srpt",
        ] {
            let Proof { problem, rows, .. } = proof(policy, cell, 3);
            let Problem { policy, class, benchmark, .. } = &problem;
            for row in rows {
                let certified = (0..600).filter_map(|_| {
                    let instance = sample(class, row.jobs, &mut below);
                    Certificate::new(
                        policy,
                        *benchmark,
                        class.clone(),
                        instance,
                        &Effort::default(),
                    )
                    .ok()
                });
                let worst = Bound::Finite(certified.map(|found| found.ratio).max().unwrap());
                assert!(worst < row.ratio || row.attained && worst == row.ratio, "{problem:?}");
            }
        }
    }
}

#[test]
fn only_a_proof_that_needs_it_has_the_higher_format() {
    for (policy, cell, format) in [
        ("spt", "2 2 1", 1),
        ("spt", "2 2 1 flow", 2),
        ("spt", "2 2 1 sigma=2", 2),
        ("wspt", "2 2 1", 2),
    ] {
        let file = file(policy, cell, 1);
        assert_eq!(file["format"], format, "{policy} {cell}");
        assert_eq!(file.get("objective").is_some(), cell.contains("flow"));
    }
}

#[test]
fn formulas_give_the_ratios_of_the_policies_that_they_spell() {
    for (built_in, formulas) in [
        ("spt", r#"{"priority": "p"}"#),
        ("spt", r#"{"priority": "(2 * p + 1) / 3 + 0 * queue"}"#),
        ("delayed-spt:alpha=1/2", r#"{"priority": "p", "hold": "p / 2"}"#),
        ("spt", "wspt"),
        ("exhaustive:routing=longest-queue", r#"{"route": "-weight"}"#),
        ("gated", r#"{"route": "distance", "gate": "now"}"#),
        ("limited:limit=2", r#"{"route": "distance", "limit": "3 / 2"}"#),
        ("exhaustive:routing=smallest-mean", r#"{"route": "work / waiting"}"#),
    ] {
        for cell in ["2 3 2", "2 inf 1 srpt", "2 2 1 flow sigma=2"] {
            assert_eq!(ratios(formulas, cell, 3), ratios(built_in, cell, 3), "{formulas} {cell}");
        }
    }
}

#[test]
fn a_formula_that_mixes_units_is_proved_at_every_scale() {
    assert_eq!(ratios(r#"{"priority": "p", "hold": "1"}"#, "1 2 1", 2), ["inf", "inf"]);
    // A job is held for up to its size, but only if that is at least 1.
    let policy = r#"{"priority": "p", "hold": "if(p >= 1, min(p, 3 - p), 0)"}"#;
    let proof = proof(policy, "1 2 0", 2);
    assert_eq!(proof.rows[0].ratio.to_string(), "2");
    let size = &proof.rows[0].certificate(&proof.problem).unwrap().instance.p_max;
    assert!((Rational::ONE..=Rational::new(3, 2)).contains(size));
}

#[test]
fn numbers_too_long_for_floats_are_still_exact() {
    let (alpha, theta) = ("0.61803398875", "1.41421356237");
    let found = ratios(&format!("delayed-spt:alpha={alpha}"), "1 4.123456789 0", 3);
    assert_eq!(found[0], (alpha.parse::<Rational>().unwrap() + Rational::ONE).to_string());
    let found = ratios("om", &format!("2 1.0000000001 {theta} srpt"), 2);
    assert_eq!(found[0], (theta.parse::<Rational>().unwrap() + Rational::from(2)).to_string());
}

#[test]
fn what_is_out_of_reach_is_refused_with_the_reason() {
    for (policy, cell, reason) in [
        ("doubling", "2 2 1", "infinitely many regions"),
        ("gated:skip_empty=false", "2 2 1", "infinitely many regions"),
        ("shifted-spt", "2 2 3", "not linear"),
        (r#"{"priority": "p * r"}"#, "1 2 1", "not linear"),
        (r#"{"priority": "p", "hold": "1 / p"}"#, "1 2 1", "division by zero|not linear"),
        (r#"{"priority": "2 ^ p"}"#, "1 2 1", "not linear"),
        (r#"{"priority": "p / (waiting - 2)"}"#, "1 2 1", "It fails on this instance"),
        (r#"{"route": "distance", "gate": "0"}"#, "1 2 1", "never serves"),
        ("spt", "2 2 1 omega=2", "omega = 2"),
        ("shifted-spt", "2 2 1 sigma=2", "setup"),
        ("gated:skip_empty=false", "2 2 1 sigma=2", "infinitely many regions"),
        ("gated:skip_empty=false", "2 2 1 sigma=inf", "infinitely many regions"),
        ("spt", "21 2 1 sigma=2", "past the limit"),
        ("spt", "2 1e30 1", "18 digits"),
        ("delayed-spt:alpha=1e-30", "2 2 1", "18 digits"),
    ] {
        let attempt =
            problem(policy, cell).and_then(|problem| prove(&problem, 2, None, Default::default()));
        let message = attempt.unwrap_err().to_string();
        assert!(reason.split('|').any(|reason| message.contains(reason)), "{policy}: {message}");
    }
    assert_eq!(ratios("shifted-spt", "2 2 1", 1).len(), 1, "it is linear while tau <= p_min");
}

#[test]
fn the_threads_do_not_change_a_proof() {
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| proof("gated", "2 3 1", 4).to_json())
    };
    assert!(with(1) == with(5));
}

#[test]
fn a_stopped_attempt_has_a_certificate_and_proves_nothing() {
    let attempt =
        prove(&problem("spt", "3 4 1").unwrap(), 12, None, Watcher::until(&|| true)).unwrap();
    assert_eq!(attempt.certificate.instance.jobs.len(), 12);
    assert!(attempt.proved().is_none());
}

fn verdict(file: &Value) -> Result<(), Failure> {
    Proof::from_json(&file.to_string()).unwrap().verify(Default::default())
}

#[track_caller]
fn assert_rejected(file: &Value, pointer: &str, value: Value) {
    let mut altered = file.clone();
    *altered.pointer_mut(pointer).unwrap() = value.clone();
    assert!(matches!(verdict(&altered), Err(Failure::False(_))), "{pointer} = {value}");
}

fn file(policy: &str, cell: &str, jobs: usize) -> Value {
    serde_json::from_str(&proof(policy, cell, jobs).to_json()).unwrap()
}

#[test]
fn an_altered_claim_is_rejected_with_or_without_its_tree() {
    let with_trees = file("spt", "2 4 1", 3);
    let (mut bare, mut older) = (with_trees.clone(), with_trees.clone());
    (bare["trees"], older["tree_version"]) = (json!({}), json!(0));
    // A true instance with a lower ratio, so that only the upper bound is false.
    let mut lower = file("spt", "2 2 1", 3)["rows"][2].take();
    lower["jobs"] = json!(3);
    for file in [with_trees, bare, older] {
        assert_eq!(verdict(&file), Ok(()));
        for (pointer, value) in [
            ("/rows/2/ratio", json!("22/13")),
            ("/rows/2/ratio", json!("24/13")),
            ("/rows/2/ratio", json!("inf")),
            ("/rows/2/attained", json!(true)),
            ("/rows/0/attained", json!(false)),
            ("/rows/2", lower.clone()),
            ("/rows/2/witness/limit/instance/setup", json!("1000")),
            ("/class/gamma", json!("5")),
            ("/class/gamma", json!("3")),
            ("/class/gamma", json!("inf")),
            ("/class/theta", json!("2")),
            ("/class/queues", json!(3)),
            ("/benchmark", json!("srpt")),
            ("/policy", json!("fcfs")),
        ] {
            assert_rejected(&file, pointer, value);
        }
    }
}

#[test]
fn a_proof_holds_only_for_its_own_objective_and_setups() {
    let with_trees = file("fcfs", "2 1 inf sigma=8", 3);
    let mut bare = with_trees.clone();
    bare["trees"] = json!({});
    for file in [with_trees, bare] {
        assert_eq!(verdict(&file), Ok(()));
        assert_rejected(&file, "/class/sigma", json!("9"));
        assert_rejected(&file, "/class/sigma", json!("7"));
        let mut flow = file.clone();
        flow["objective"] = json!("completion");
        assert_rejected(&flow, "/objective", json!("flow"));
        for setups in [json!([]), json!(["1", "1", "1"]), json!(["0", "1"])] {
            let mut instance = file["rows"][2]["witness"]["instance"].clone();
            instance["setup"] = setups;
            assert_rejected(&file, "/rows/2/witness/instance", instance.clone());
            let mut approached = file.clone();
            approached["rows"][2]["witness"]["limit"] = json!({"unit": "0", "instance": instance});
            assert_rejected(&approached, "/rows/2/attained", json!(false));
        }
    }
}

#[test]
fn every_missing_or_altered_branch_is_rejected() {
    let file = file("exhaustive", "2 2 4", 2);
    let lines = file["trees"]["2"].as_array().unwrap();
    let (mut splits, mut pairs, mut weights) = (0, 0, 0);
    for (index, line) in lines.iter().enumerate() {
        let mut fewer = lines.clone();
        fewer.remove(index);
        assert_rejected(&file, "/trees/2", fewer.into());
        let words: Vec<&str> = line.as_str().unwrap().split(' ').collect();
        for (place, word) in words.iter().enumerate() {
            let reject = |new: &[&str]| {
                let line = [&words[..place], new, &words[place + 1..]].concat().join(" ");
                assert_rejected(&file, &format!("/trees/2/{index}"), line.into());
            };
            reject(&[]);
            match *word {
                "+" | "-" => {
                    // It claims that the other branch is empty.
                    reject(&[&format!("{word}(0)")]);
                    splits += 1;
                }
                _ if word.contains('<') => {
                    reject(&["1<1"]);
                    reject(&["1<3"]);
                    pairs += 1;
                }
                _ => {
                    let sign = &word[..word.find('(').unwrap()];
                    reject(&[&format!("{sign}(0)")]);
                    reject(&[&word.replace(')', ",999)")]);
                    if let Some((start, _)) = word.rsplit_once(':') {
                        reject(&[&format!("{start}:-1)")]);
                        weights += 1;
                    }
                }
            }
        }
    }
    assert!(splits > 10 && pairs > 1 && weights > 10, "{splits} {pairs} {weights}");
    assert_rejected(&file, "/trees/2", [&lines[..], &lines[..1]].concat().into());
}

#[test]
fn a_multiplier_that_no_longer_cancels_is_rejected() {
    let file = file("exhaustive", "2 2 4", 1);
    let line = file["trees"]["1"][0].as_str().unwrap();
    let weights: Vec<_> = line.match_indices(':').collect();
    assert!(!weights.is_empty(), "{line}");
    for (place, _) in weights {
        let raised = format!("{}1{}", &line[..=place], &line[place + 1..]);
        assert_rejected(&file, "/trees/1/0", raised.into());
    }
}

#[test]
fn a_formula_that_depends_on_the_unit_of_weight_is_refused() {
    let error = problem(r#"{"priority": "p", "hold": "w * p"}"#, "1 2 0").unwrap_err();
    assert!(error.to_string().contains("all weights are doubled"), "{error}");
}
