//! `scripts/check_certificate.py` and `Certificate::verify` agree on good and altered certificates.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{formulas, general_instances, instances, seeded, visit_policies, visits};
use pollhunt_sim::internal::{CATALOGUE, SHIPPED};
use pollhunt_sim::{
    Baseline, Batch, Benchmark, Bound, Certificate, Definition, Effort, Error, Instance,
    NamedFormulas, Objective, Policy, PolicySpec, Rational, Scope, Setups, Weights,
};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

const FORMULAS: [(&str, &str); 12] = [
    ("p + alpha * tau * switch", "alpha * p"),
    ("p - 3 * switch", "max(p_min, tau, r + 1e-1)"),
    ("-p * k + r / 3 * switch", "p_max - p"),
    ("p + tau * switch / waiting", "r + tau"),
    ("(p * waiting + tau * switch) / waiting", "0"),
    ("min(waiting, 5, r) - -p / (.5 - waiting)", "+p"),
    ("max(p * waiting, 20 - r) + switch", "2 * p"),
    ("-waiting - 7 * (1 - switch)", "0"),
    ("(r * switch - p) * waiting + 1 / waiting", "0"),
    ("p * (waiting - 3) + r", "0"),
    ("p + 1 / (waiting - 1 + 1e-9) - r / waiting", "p"),
    ("if(waiting > 4, abs(p - 2), 2 ^ queue) + (switch != 0)", "if(tau, p / tau, queue)"),
];

const WEIGHTED: [&str; 9] = [
    "priority = (p + tau * switch / waiting) / w; hold = p / 2; not_before = p + tau * switch",
    "priority = -w * waiting; hold = w * tau; not_before = 3 * waiting",
    "priority = p / w; not_before = 40 - 2 * waiting",
    "priority = r; not_before = if(waiting == 3, 70, 0)",
    "route = rate; hold = shortest + tau * switch; order = p / w; limit = 1",
    "route = -rate; order = -w; limit = 2",
    "route = distance; hold = oldest + 3 * rate; deadline = now + rate; linger = now + tau",
    "route = -weight; limit = 1",
    "route = tau / weight; gate = now; order = p - w * tau; limit = weight / 5",
];

fn policies(queues: usize) -> Vec<PolicySpec> {
    let mut names: Vec<String> = CATALOGUE.iter().map(|entry| entry.name.to_owned()).collect();
    names.extend(
        ["delayed-spt:alpha=0.4", "doubling:base=3/2", "doubling:base=3"].map(String::from),
    );
    names.extend(["penalised:clock=doubling", "penalised:rho=2.6"].map(String::from));
    names.extend(SHIPPED.iter().map(|shipped| shipped.name.to_owned()));
    let table: Vec<String> = (1..=queues).rev().chain([1, queues]).map(|q| q.to_string()).collect();
    let table = format!("table={}", table.join("-"));
    let rules = "longest-queue shortest-job smallest-max smallest-mean least-work most-work \
        oldest-job random random,seed=18446744073709551615";
    let mut routes: Vec<String> = rules.split(' ').map(|rule| format!("routing={rule}")).collect();
    routes.extend(["skip_empty=false".into(), format!("{table},skip_empty=false"), table]);
    let services = ["exhaustive:", "exhaustive:linger=true,", "gated:", "gated:linger=true,"];
    for service in services.into_iter().chain(["limited:", "limited:limit=2,"]) {
        for route in &routes {
            let order = ["fcfs", "spt", "lpt"][(names.len() + queues + service.len()) % 3];
            names.push(format!("{service}{route},order={order}"));
        }
    }
    let mut definitions = NamedFormulas::new();
    for (index, (priority, hold)) in FORMULAS.into_iter().enumerate() {
        let parameters = [("alpha".to_owned(), Rational::new(1, 2))].into();
        let definition = {
            let mut definition = Definition::new(priority);
            definition.hold = Some(hold.into());
            definition.parameters = parameters;
            definition
        };
        definitions.insert(format!("<mine {index}>"), definition.into());
    }
    names.extend(definitions.keys().cloned().chain(["<mine 0>:alpha=3".to_owned()]));
    names.iter().map(|name| PolicySpec::parse_with(name, &definitions).unwrap()).collect()
}

fn effort() -> Effort<'static> {
    Effort::default().work(300)
}

fn certify(
    policy: &PolicySpec,
    baseline: impl Into<Baseline>,
    instance: &Instance,
) -> Option<Certificate> {
    certify_under(Objective::Completion, policy, baseline, instance)
}

/// A certificate in the tightest class, unless there is no ratio.
fn certify_under(
    objective: Objective,
    policy: &PolicySpec,
    baseline: impl Into<Baseline>,
    instance: &Instance,
) -> Option<Certificate> {
    let class = Scope::around(instance, objective);
    match Certificate::against(policy, &baseline.into(), class, instance.clone(), &effort()) {
        Err(error) if error.to_string().contains("no ratio") => None,
        // Random formulas may divide by zero, or never serve.
        Err(Error::Policy(_) | Error::Limit(_)) if policy.family() == "mine" => None,
        outcome => Some(outcome.unwrap()),
    }
}

/// Certificates for each of `cases` random instances and each policy that `keep` lets through.
fn certificates(cases: usize, most_count: u64, keep: fn(&str) -> bool) -> Vec<Certificate> {
    let mut runner = TestRunner::new(seeded(1));
    let mut all = Vec::new();
    for case in 0..cases {
        let mut instance = instances(8, most_count).new_tree(&mut runner).unwrap().current();
        instance.p_max += Rational::from(case % 2);
        if most_count > 1000 {
            instance
                .jobs
                .iter_mut()
                .for_each(|job| job.release = &job.release * Rational::from(most_count / 7));
        }
        for policy in policies(instance.queues).iter().filter(|policy| keep(&policy.to_string())) {
            let benchmark = [Benchmark::Srpt, Benchmark::Opt, Benchmark::Srpt][all.len() % 3];
            all.extend(certify(policy, benchmark, &instance));
        }
    }
    all
}

/// Certificates of random instances with weights and listed setups, under both objectives.
fn general_certificates(cases: usize, policies: fn(usize) -> Vec<PolicySpec>) -> Vec<Certificate> {
    let mut runner = TestRunner::new(seeded(1));
    let mut all = Vec::new();
    for case in 0..cases {
        let instance = general_instances(8, 9).new_tree(&mut runner).unwrap().current();
        let objective = [Objective::Completion, Objective::Flow][case % 2];
        let scope = Scope::around(&instance, objective);
        for policy in policies(instance.queues) {
            let needs_equal = ["shifted-spt", "doubling", "penalised"].contains(&policy.family());
            if needs_equal && scope.has_unequal_setups() {
                continue;
            }
            let baseline: Baseline = match all.len() % 2 {
                0 if !scope.has_weights() => Benchmark::Srpt.into(),
                _ => ["wspt", "mom"][case / 2 % 2].parse::<PolicySpec>().unwrap().into(),
            };
            all.extend(certify_under(objective, &policy, baseline, &instance));
        }
    }
    // A rival's schedule is feasible, and so does against `opt` too.
    let with_rivals = all.iter_mut().filter(|c| c.baseline.rival().is_some());
    with_rivals.step_by(3).for_each(|c| c.baseline = Benchmark::Opt.into());
    all
}

fn weighted_policies(_queues: usize) -> Vec<PolicySpec> {
    let named = ["delayed-wspt:alpha=2/3", "gated:skip_empty=false", "mom"];
    let own = WEIGHTED.map(|rules| visits(rules).unwrap());
    own.into_iter().chain(named.map(|name| name.parse().unwrap())).collect()
}

fn is_valid(certificate: &Certificate) -> bool {
    let read = Certificate::from_json(&certificate.to_json()).unwrap();
    read.verify(&read.policy_spec().unwrap(), &effort()).is_ok()
}

fn folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("second_checker").join(name);
    if path.exists() {
        std::fs::remove_dir_all(&path).unwrap();
    }
    std::fs::create_dir_all(&path).unwrap();
    path
}

/// The script's exit status and output.
fn script(path: &Path) -> (i32, String) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts/check_certificate.py");
    let output = Command::new("python3").arg(&script).arg(path).output().expect("python3 runs");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

fn assert_both_say(valid: bool, name: &str, certificates: &[Certificate]) {
    let folder = folder(name);
    for (index, certificate) in certificates.iter().enumerate() {
        std::fs::write(folder.join(format!("{index}.json")), certificate.to_json()).unwrap();
        assert_eq!(is_valid(certificate), valid, "{}", certificate.to_json());
    }
    let (status, output) = script(&folder);
    for line in output.lines() {
        assert!(line.contains(if valid { ": valid, " } else { ": INVALID: " }), "{line}");
    }
    assert_eq!((status, output.lines().count()), (i32::from(!valid), certificates.len()));
}

#[test]
fn both_accept_polling_policies() {
    assert_both_say(true, "polling", &certificates(10, 12, |name| name.contains("order")));
}

#[test]
fn both_accept_job_policies() {
    assert_both_say(true, "job", &certificates(25, 9, |name| !name.contains("order")));
}

#[test]
fn both_accept_weights_flow_time_and_listed_setups() {
    let all = [general_certificates(8, policies), general_certificates(50, weighted_policies)];
    let all = all.concat();
    let has_a_free_setup = |c: &Certificate| {
        c.instance.setup.shortest().is_zero() && !c.instance.setup.longest().is_zero()
    };
    assert!(all.iter().any(has_a_free_setup));
    assert!(all.iter().any(|c| c.class.weights == Weights::Queue));
    assert_both_say(true, "general", &all);
}

#[test]
fn both_accept_random_formulas_against_rivals() {
    let mut runner = TestRunner::new(seeded(1));
    let of_a_choice = || formulas(&["p", "r", "w", "tau", "queue", "switch", "waiting"]);
    let job = (of_a_choice(), formulas(&["p", "r", "w", "tau", "queue"]), of_a_choice());
    let mut all = Vec::new();
    for case in 0..400 {
        let instance = general_instances(4, 60).new_tree(&mut runner).unwrap().current();
        let (priority, hold, start) = job.new_tree(&mut runner).unwrap().current();
        let policy = match case % 5 {
            0 => visits(&format!("priority = {priority}; hold = {hold}")).ok(),
            1 => visits(&format!("priority = {priority}; not_before = {start}")).ok(),
            _ => Some(visit_policies().new_tree(&mut runner).unwrap().current()),
        };
        let rival: PolicySpec = ["mom", "gated", SHIPPED[case % 7].name][case % 3].parse().unwrap();
        let objective = [Objective::Completion, Objective::Flow][case % 2];
        all.extend(policy.and_then(|policy| certify_under(objective, &policy, rival, &instance)));
    }
    assert!(all.len() > 250, "{}", all.len());
    assert_both_say(true, "random", &all);
}

#[test]
fn the_script_has_the_same_shipped_policies() {
    let (folder, policy) = (folder("shipped"), "fcfs".parse().unwrap());
    let mut runner = TestRunner::new(seeded(1));
    for (case, shipped) in SHIPPED.iter().cycle().take(70).enumerate() {
        let instance = general_instances(8, 5).new_tree(&mut runner).unwrap().current();
        let rival: PolicySpec = shipped.name.parse().unwrap();
        let mut file = serde_json::to_value(certify(&policy, rival, &instance).unwrap()).unwrap();
        file.as_object_mut().unwrap().remove("rival_definition").unwrap();
        std::fs::write(folder.join(format!("{case}.json")), file.to_string()).unwrap();
    }
    let (status, output) = script(&folder);
    assert_eq!((status, output.matches(": valid, ").count()), (0, 70), "{output}");
}

#[test]
fn both_pass_over_visits_that_are_alike() {
    let instance = Instance::from_json(
        r#"{"queues": 2, "setup": 5, "jobs": [
            {"queue": 2, "release": 0, "processing": 2, "count": 1e12},
            {"queue": 2, "release": 7, "processing": 3, "count": 1e12},
            {"queue": 1, "release": 1000000000001, "processing": 1}]}"#,
    )
    .unwrap();
    let own = [
        "route = distance; deadline = now + 7; gate = cycle; order = -p; linger = now + tau",
        "route = -waiting; limit = if(waiting > 1e6, 5, 3); hold = oldest + tau",
        "route = (work + tau * switch) / waiting; gate = oldest; order = -r; limit = 3",
    ];
    let shipped = ["graded-limits", "time-limited"].map(|name| name.parse().unwrap());
    let policies = own.map(|rules| visits(rules).unwrap()).into_iter().chain(shipped);
    let all: Vec<_> =
        policies.map(|policy| certify(&policy, Benchmark::Srpt, &instance).unwrap()).collect();
    assert_both_say(true, "alike", &all);
}

#[test]
fn both_reject_a_schedule_that_is_not_the_rivals() {
    let instance = Instance::from_json(
        r#"{"queues": 2, "setup": 1, "jobs": [{"queue": 1, "release": 0, "processing": 4, "count": 3},
            {"queue": 2, "release": 0, "processing": 1, "count": 2}]}"#,
    )
    .unwrap();
    let [policy, rival] = ["om", "threshold"].map(|name| name.parse::<PolicySpec>().unwrap());
    let alterations: [fn(&mut Certificate); 4] = [
        |c| c.baseline = "spt".parse::<PolicySpec>().unwrap().into(),
        |c| c.baseline = "threshold:enough=4".parse::<PolicySpec>().unwrap().into(),
        |c| c.offline.optimal = true,
        // Feasible and cheaper, as would do against `opt`.
        |c| {
            c.offline = Baseline::from(Benchmark::Opt)
                .schedule(&c.instance, Default::default(), &effort())
                .unwrap();
            c.offline.optimal = false;
            restate_ratio(c);
        },
    ];
    let altered = alterations.map(|alter| {
        let mut certificate = certify(&policy, rival.clone(), &instance).unwrap();
        alter(&mut certificate);
        certificate
    });
    assert_both_say(false, "rival", &altered);
}

#[test]
fn both_accept_huge_batches() {
    let has_few_runs = |name: &str| {
        let stays = ["shortest-job", "smallest-max", "oldest-job", "least-work"];
        let alternates =
            name.starts_with("limited") && !stays.iter().any(|rule| name.contains(rule));
        !alternates && !["<mine 1>", "<mine 7>", "graded-limits", "time-limited"].contains(&name)
    };
    assert_both_say(true, "huge", &certificates(2, 1_000_000_000_000, has_few_runs));
}

#[test]
fn both_accept_long_instances() {
    // Jobs come faster than they are served, so hundreds of batches wait at once.
    let batch = |index: usize| {
        Batch::new(
            1 + index * index % 7 % 3,
            Rational::new(index as i128, 3),
            Rational::new(7 + index as i128 * 5 % 11, 7),
            1 + index as u64 % 2,
        )
    };
    let instance = Instance::new(3, 2.into(), (0..400).map(batch).collect());
    let certify = |(index, policy): (usize, &PolicySpec)| {
        certify(policy, [Benchmark::Srpt, Benchmark::Opt][index % 2], &instance).unwrap()
    };
    let is_sampled = |(index, policy): &(usize, &PolicySpec)| {
        index.is_multiple_of(5) || !policy.to_string().contains("order")
    };
    let all: Vec<_> = policies(3).iter().enumerate().filter(is_sampled).map(certify).collect();
    assert_both_say(true, "long", &all);
}

#[test]
fn both_reject_every_alteration() {
    let alterations: [fn(&mut Certificate); 13] = [
        |c| c.ratio += Rational::new(1, 1 << 100),
        |c| c.ratio_decimal = c.ratio_decimal.map(|decimal| decimal * 1.001),
        |c| {
            c.online.cost += Rational::ONE;
            restate_ratio(c);
        },
        |c| {
            c.offline.cost = &c.offline.cost * Rational::new(99, 100);
            restate_ratio(c);
        },
        // Feasible and rightly costed, but not what the policy does.
        |c| {
            let last = c.online.runs.last_mut().unwrap();
            last.start += Rational::ONE;
            c.online.cost += last.count.into();
            restate_ratio(c);
        },
        |c| c.online.runs[0].count += 1,
        |c| c.online.runs[0].batch = c.instance.jobs.len(),
        // Rightly costed, but too early.
        |c| match c.offline.runs.last_mut() {
            Some(last) => {
                last.start = &last.start - Rational::new(1, 1000);
                c.offline.cost = &c.offline.cost - Rational::new(last.count.into(), 1000);
                restate_ratio(c);
            }
            None => c.baseline = Benchmark::Opt.into(),
        },
        |c| c.class.queues += 1,
        |c| c.class.gamma = Bound::Finite(Rational::ONE),
        |c| c.instance.jobs[0].count += 1,
        |c| c.instance.jobs[0].release = &c.online.cost + Rational::ONE,
        |c| c.instance.p_min = &c.instance.p_max + Rational::ONE,
    ];
    let mut altered = Vec::new();
    let originals = certificates(6, 3, |_| true);
    let has_two_sizes = |c: &&Certificate| c.instance.p_min < c.instance.p_max;
    for original in originals.iter().filter(has_two_sizes).step_by(7) {
        for alter in alterations {
            altered.push(original.clone());
            alter(altered.last_mut().unwrap());
        }
        if !original.instance.setup.longest().is_zero() {
            altered.push(original.clone());
            altered.last_mut().unwrap().class.theta = Bound::Finite(Rational::ZERO);
        }
    }
    assert!(altered.len() > 500);
    assert_both_say(false, "altered", &altered);
}

#[test]
fn both_reject_altered_weights_setups_and_objectives() {
    fn lower(bound: &mut Bound) {
        let below =
            |value: &Rational| (value * Rational::from(99) + Rational::ONE) / Rational::from(100);
        *bound = Bound::Finite(bound.finite().map_or(Rational::from(1000), below));
    }
    let alterations: [fn(&mut Certificate); 7] = [
        |c| {
            c.instance.jobs[0].weight += Rational::new(1, 1000);
            c.class = Scope::around(&c.instance, c.class.objective);
        },
        |c| {
            c.instance.setup = c.instance.setup.map(|setup| setup + Rational::from(100));
            c.class = Scope::around(&c.instance, c.class.objective);
        },
        |c| {
            c.class.objective = match c.class.objective {
                Objective::Flow => Objective::Completion,
                Objective::Completion => Objective::Flow,
            }
        },
        |c| lower(&mut c.class.omega),
        |c| lower(&mut c.class.sigma),
        |c| c.class.weights = Weights::Queue,
        // The shortest setup alone would fit.
        |c| {
            let p_min = c.instance.p_min.clone().max(Rational::new(1, 100));
            c.class.theta = Bound::Finite(c.instance.setup.shortest() / p_min);
        },
    ];
    let uses_all = |Certificate { class, .. }: &&Certificate| {
        class.has_weights() && class.weights == Weights::Job && class.has_unequal_setups()
    };
    let mut altered = Vec::new();
    for original in general_certificates(20, weighted_policies).iter().filter(uses_all).step_by(3) {
        for alter in alterations {
            altered.push(original.clone());
            alter(altered.last_mut().unwrap());
        }
    }
    assert!(altered.len() > 100, "{}", altered.len());
    assert_both_say(false, "altered-general", &altered);
}

#[test]
fn both_refuse_by_the_class_what_does_not_carry_over() {
    let batch = |queue| Batch { weight: 3.into(), ..Batch::new(queue, 1.into(), 2.into(), 2) };
    let (mut accepted, mut refused) = (Vec::new(), Vec::new());
    for queues in [1, 2] {
        let setups = Setups::ByQueue(vec![Rational::ONE; queues]);
        let instance = Instance::with_setups(queues, setups, (1..=queues).map(batch).collect());
        for name in ["shifted-spt", "doubling", "penalised"] {
            let [policy, fcfs] = [name, "fcfs"].map(|name| name.parse::<PolicySpec>().unwrap());
            let tight = certify(&policy, Benchmark::Srpt, &instance).unwrap();
            let mut wider = [tight.clone(), certify(&fcfs, policy, &instance).unwrap(), tight];
            wider[0].class.sigma = Bound::Infinite;
            wider[1].class.sigma = Bound::Finite(2.into());
            (wider[2].class.omega, wider[2].class.weights) = (Bound::Infinite, Weights::Queue);
            if queues == 1 { &mut accepted } else { &mut refused }.extend(wider);
        }
    }
    assert_both_say(true, "carried-over", &accepted);
    assert_both_say(false, "not-carried-over", &refused);
}

fn restate_ratio(certificate: &mut Certificate) {
    certificate.ratio = &certificate.online.cost / &certificate.offline.cost;
    certificate.ratio_decimal = None;
}

#[test]
fn the_script_reads_saved_forms_and_refuses_the_rest() {
    let text = certificates(1, 2, |name| name == "om")[0].to_json();
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let edited = |old: &str, new: &str| text.replacen(old, new, 1).into_bytes();
    let folder = folder("forms");
    let path = folder.join("file.json");
    for (bytes, status, message) in [
        (utf16, 0, "valid"),
        (format!("\u{feff}{text}").into_bytes(), 0, "valid"),
        (edited("\"om\"", "\"mine\""), 2, "does not know the policy 'mine'"),
        (edited("\"om\"", "\"om:alpha=1\""), 2, "unknown keys ['alpha']"),
        (edited("\"om\"", "[]"), 2, "malformed"),
        (edited("\"format\": 1", "\"format\": 3"), 2, "format 1 or 2"),
        (edited("\"format\": 1", "\"format\": 2"), 0, "valid"),
        (edited("\"count\"", "\"weight\": 0, \"count\""), 2, "jobs[0].weight: '0' is not positive"),
        (edited("\"gamma\"", "\"omega\": 0.5, \"gamma\""), 2, "class.omega: '0.5' is below 1"),
        (edited("\"gamma\"", "\"weights\": 1, \"gamma\""), 2, "job or queue"),
        (edited("\"ratio\"", "\"objective\": \"sum\", \"ratio\""), 2, "completion or flow"),
        (edited("\"ratio\": \"", "\"ratio\": \"1e999999999"), 2, "not a number"),
        (text.as_bytes()[..text.len() / 2].to_vec(), 2, "malformed"),
        (br#"{"kind": "strategy"}"#.to_vec(), 2, "the strategy: missing"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let (found, output) = script(&path);
        assert!(found == status && output.contains(message), "{found}: {output}");
    }
    std::fs::write(&path, r#"{"kind": "notes"}"#).unwrap();
    assert_eq!(script(&folder).0, 2, "a folder with no certificate");
    std::fs::write(folder.join("worst.json"), text).unwrap();
    assert_eq!(script(&folder).0, 0, "other JSON in a folder is skipped");
}

/// Saves `file` with the keys of `changes` as `name`, and expects this of the script for `folder`.
fn assert_script_says(folder: &Path, name: &str, file: &Value, changes: Value, words: &str) {
    let mut file = file.clone();
    file.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    std::fs::write(folder.join(name), file.to_string()).unwrap();
    let output = script(folder).1;
    assert!(output.contains(words), "{file}: {output}");
}

#[test]
fn the_script_matches_a_listing_to_the_class_and_objective() {
    let instance = Instance::from_json(
        r#"{"queues": 2, "setup": [1, 3], "jobs": [{"queue": 1, "release": 1, "processing": 1},
            {"queue": 2, "release": 1, "processing": 1, "weight": 2}]}"#,
    );
    let [policy, rival] = ["fcfs", "wspt"].map(|name| name.parse::<PolicySpec>().unwrap());
    let certificate = certify_under(Objective::Flow, &policy, rival, &instance.unwrap()).unwrap();
    let folder = folder("listing");
    std::fs::write(folder.join("worst.json"), certificate.to_json()).unwrap();
    for (columns, values, status) in [
        ("omega,weights,sigma,objective", "2.0,queue,3,flow", 0),
        ("omega,weights,sigma,objective", "3,queue,3,flow", 1),
        ("omega,weights,sigma,objective", "2,job,3,flow", 1),
        ("omega,weights,sigma,objective", "2,queue,,flow", 1),
        ("omega,weights,sigma", "2,queue,3", 1),
    ] {
        let text = format!("policy,ratio,certificate,{columns}\nfcfs,1/2,worst.json,{values}\n");
        std::fs::write(folder.join("summary.csv"), text).unwrap();
        assert_eq!(script(&folder).0, status, "{values}");
    }
}

/// The policy starts a long job just before a heavy one comes, or a stream of short ones.
fn blocked_family() -> Value {
    json!({"format": 3, "kind": "family", "policy": "wspt", "objective": "flow", "setup": "0",
        "class": {"queues": 1, "gamma": "3", "theta": "0", "omega": "inf"}, "offline_order": [1, 0],
        "jobs": [{"queue": 1, "release": "0", "processing": "gamma", "weight": "1 / n"},
            {"queue": 1, "release": "1 / n", "processing": "1", "weight": "n"}]})
}

#[test]
fn the_script_proves_published_limits_and_refutes_false_families() {
    let long = json!({"queue": 1, "release": "0", "processing": "gamma"});
    let short = |r, w| json!({"queue": 1, "release": r, "processing": "1", "weight": w});
    let stream = |weight| json!([long, {"repeat": "n", "jobs": [short("i + 1 / n", weight)]}]);
    let class = |key: &str, value: &str| {
        let mut class = blocked_family()["class"].take();
        class[key] = value.into();
        class
    };
    let delayed = json!({"policy": "delayed-wspt:alpha=2/3", "objective": "completion",
        "class": class("gamma", "6/5"), "jobs": [long, short("4/5 + 1 / n", "n")]});
    let folder = folder("published");
    for (changes, words) in [
        // Tao and Liu have gamma + 1, Bunde (gamma + 1) / 2, and Tao, Chao, Xi and Tao 1 + alpha.
        (json!({}), "at least 4, proved for every n >= 1"),
        (json!({"policy": "spt", "jobs": stream("1")}), "at least 2, proved"),
        (delayed, "at least 5/3, proved"),
        (json!({"online": "4 * n - 1 + 3 / n"}), "at least 4, proved"),
        (json!({"online": "4 * n + 3 / n"}), "INVALID: for large n: online gives"),
        (json!({"class": class("omega", "1e30")}), "INVALID: for large n: outside the class"),
        (json!({"class": class("weights", "queue")}), "the weights in queue 1 differ"),
        (json!({"jobs": stream("1e9 - n")}), "INVALID: for large n: the weight of entry 1"),
        (json!({"jobs": stream("1 + i")}), "not proved (entry 1 has a weight that depends on i)"),
        (json!({"benchmark": "srpt"}), "INVALID: srpt is no benchmark"),
        (json!({"setup": ["0", "0"]}), "cannot check: setup: the list has 2 times"),
        (json!({"offline": "n", "offline_plus": "O(n^0.5)"}), "only for the objective completion"),
    ] {
        assert_script_says(&folder, "family.json", &blocked_family(), changes, words);
    }
}

#[test]
fn the_script_weighs_the_excess_of_lemma_m() {
    let job = |q, w| json!({"queue": q, "release": "0", "processing": "1", "weight": w});
    // All heavy jobs go first, and end at 1, …, n. The others end at n + 1, …, 2n.
    let family = json!({"format": 3, "kind": "family", "policy": "fcfs", "setup": ["0", "2"],
        "class": {"queues": 2, "gamma": "1", "theta": "2", "omega": "inf", "sigma": "inf"},
        "jobs": [{"repeat": "n", "jobs": [job(1, "1"), job(2, "n")]}],
        "offline": "n^2 * (n + 1) / 2 + n * (3 * n + 1) / 2", "offline_plus": "O(n^2.5)"});
    let folder = folder("lemma");
    for (changes, words) in [
        (json!({}), "at least 4, proved"),
        (json!({"offline_plus": "O(n^1.5)"}), "offline_plus should be O(n^2.5)"),
        (json!({"offline": "n^3 / 3"}), "INVALID: for large n: offline gives"),
    ] {
        assert_script_says(&folder, "family.json", &family, changes, words);
    }
}

#[test]
fn the_script_proves_a_curve_over_omega() {
    let (folder, mut family) = (folder("curve"), blocked_family());
    family["class"]["omega"] = "4".into();
    family["jobs"][0]["weight"] = "1".into();
    let curve = json!({"format": 2, "kind": "curve", "parameter": "omega"});
    for (weight, from, limit, words) in [
        ("omega", "1", "(3 + 4 * omega) / (4 + omega)", "proved for omega > 1"),
        ("root_omega", "1", "(3 + 4 * root_omega) / (4 + root_omega)", "proved for omega > 1"),
        ("omega", "1", "4", "INVALID: pieces[0]"),
        ("omega", "0", "4", "starts below omega = 1"),
        ("4", "4", "19/8", "proved for omega > 4"),
        ("4", "3", "19/8", "outside the class"),
    ] {
        family["jobs"][1]["weight"] = weight.into();
        std::fs::write(folder.join("family.json"), family.to_string()).unwrap();
        let piece = json!({"from": from, "to": "inf", "limit": limit, "family": "family.json"});
        assert_script_says(&folder, "curve.json", &curve, json!({"pieces": [piece]}), words);
    }
}

/// The script's proof for all n must give what the Rust simulator finds for some.
#[test]
fn the_script_proves_the_costs_of_weighted_streams() {
    // Each has a queue, a number of jobs and a first release over n, a gap, a size and a weight.
    const STREAMS: [[u64; 6]; 3] = [[3, 7, 0, 0, 1, 4], [2, 9, 0, 3, 1, 1], [1, 9, 1, 1, 3, 2]];
    let blocks = STREAMS.map(|[queue, jobs, first, gap, size, weight]| {
        json!({"repeat": format!("{jobs} * n"), "jobs": [{"queue": queue, "processing": size,
            "release": format!("{first} * n + {gap} * i"), "weight": weight}]})
    });
    let member = |n: u64| {
        let batches = STREAMS.into_iter().flat_map(|[queue, jobs, first, gap, size, weight]| {
            (0..jobs * n).map(move |i| Batch {
                weight: weight.into(),
                ..Batch::new(queue as usize, (first * n + gap * i).into(), size.into(), 1)
            })
        });
        let setups = Setups::ByQueue([n, 2 * n, n].map(Rational::from).into());
        Instance::with_setups(3, setups, batches.collect())
    };
    let family = json!({"format": 3, "kind": "family", "objective": "flow", "jobs": blocks,
        "class": {"queues": 3, "gamma": "3", "theta": "inf", "omega": "4", "sigma": "2"},
        "setup": ["n", "2 * n", "n"], "from": 12, "multiple_of": 12});
    let folder = folder("streams");
    let named = ["delayed-wspt:alpha=5", "exhaustive:skip_empty=false"];
    let own = [WEIGHTED[0], WEIGHTED[4]].map(|rules| visits(rules).unwrap());
    for policy in own.into_iter().chain(named.map(|name| name.parse().unwrap())) {
        let rival: PolicySpec = "fcfs".parse().unwrap();
        let [a, b, c] = [12, 24, 36].map(|n| {
            let certificate = certify_under(Objective::Flow, &policy, rival.clone(), &member(n));
            certificate.unwrap().online.cost
        });
        // The parabola through the three costs.
        let (step, bend) = (&b - &a, &c - &b - (&b - &a));
        let online = format!("{a} + {step} * (n / 12 - 1) + {bend} * (n / 12 - 1) * (n / 24 - 1)");
        let changes =
            json!({"policy": policy.name(), "definition": policy.formulas(), "online": online});
        assert_script_says(&folder, "family.json", &family, changes, "proved for every");
    }
}
