//! `scripts/check_certificate.py` and `Certificate::verify` agree on good and altered certificates.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{formulas, instances, seeded, visit_policies, visits};
use pollhunt_sim::internal::{CATALOGUE, SHIPPED};
use pollhunt_sim::{
    Baseline, Batch, Benchmark, Bound, Certificate, Class, Definition, Effort, Error, Instance,
    NamedFormulas, PolicySpec, Rational,
};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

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

/// A certificate in the tightest class, unless there is no ratio.
fn certify(
    policy: &PolicySpec,
    baseline: impl Into<Baseline>,
    instance: &Instance,
) -> Option<Certificate> {
    let over_least = |time: &Rational| match instance.p_min.is_zero() {
        true => Bound::Infinite,
        false => Bound::Finite(time / &instance.p_min),
    };
    let (gamma, theta) = (over_least(&instance.p_max), over_least(instance.setup.longest()));
    let class = Class { queues: instance.queues, gamma, theta };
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
fn both_accept_random_formulas_against_rivals() {
    let mut runner = TestRunner::new(seeded(1));
    let job = (formulas(&["p", "r", "queue", "switch", "waiting"]), formulas(&["p", "r", "queue"]));
    let mut all = Vec::new();
    for case in 0..400 {
        let instance = instances(4, 60).new_tree(&mut runner).unwrap().current();
        let (priority, hold) = job.new_tree(&mut runner).unwrap().current();
        let policy = match case % 4 {
            0 => visits(&format!("priority = {priority}; hold = {hold}")).ok(),
            _ => Some(visit_policies().new_tree(&mut runner).unwrap().current()),
        };
        let rival: PolicySpec = ["mom", "gated", SHIPPED[case % 7].name][case % 3].parse().unwrap();
        all.extend(policy.and_then(|policy| certify(&policy, rival, &instance)));
    }
    assert!(all.len() > 250, "{}", all.len());
    assert_both_say(true, "random", &all);
}

#[test]
fn the_script_has_the_same_shipped_policies() {
    let (folder, policy) = (folder("shipped"), "fcfs".parse().unwrap());
    let mut runner = TestRunner::new(seeded(1));
    for (case, shipped) in SHIPPED.iter().cycle().take(70).enumerate() {
        let instance = instances(8, 5).new_tree(&mut runner).unwrap().current();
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
        (edited("\"format\": 1", "\"format\": 2"), 2, "format 1"),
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
