//! Laws that every built-in or shipped policy obeys.

use crate::common::{
    general_instances, instances, scaled, seeded, simulate_on_fractions, starts_before, written_out,
};
use pollhunt_sim::internal::{CATALOGUE, SHIPPED};
use pollhunt_sim::{
    Batch, Benchmark, Effort, Error, Instance, Objective, Policy, PolicySpec, Rational, Scope,
    Setups, simulate, solve,
};
use proptest::prelude::*;

const ROUTINGS: [&str; 9] = [
    "cyclic",
    "longest-queue",
    "shortest-job",
    "smallest-max",
    "smallest-mean",
    "least-work",
    "most-work",
    "oldest-job",
    "random",
];

fn policies(instance: &Instance) -> Vec<PolicySpec> {
    let queues = instance.queues;
    let mut names: Vec<String> = CATALOGUE.iter().map(|entry| entry.name.to_owned()).collect();
    names.extend(["delayed-spt:alpha=2/5", "penalised:clock=doubling"].map(String::from));
    names.extend(SHIPPED.iter().map(|shipped| shipped.name.to_owned()));
    let table: Vec<String> = (1..=queues).rev().chain([1, queues]).map(|q| q.to_string()).collect();
    let table = format!("table={}", table.join("-"));
    let mut routes: Vec<String> = ROUTINGS.iter().map(|rule| format!("routing={rule}")).collect();
    routes.extend(["skip_empty=false".into(), format!("{table},skip_empty=false"), table]);
    let services = ["exhaustive:", "exhaustive:linger=true,", "gated:", "gated:linger=true,"];
    for service in services.into_iter().chain(["limited:", "limited:limit=2,"]) {
        for (route, order) in
            routes.iter().flat_map(|route| ["fcfs", "spt", "lpt"].map(|o| (route, o)))
        {
            names.push(format!("{service}{route},order={order}"));
        }
    }
    let scope = Scope::around(instance, Objective::Completion);
    let all = names.iter().map(|name| name.parse::<PolicySpec>().unwrap());
    all.filter(|policy| policy.check_scope(&scope).is_ok()).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_batch_equals_its_jobs_written_out(instance in general_instances(6, 9)) {
        let singles = written_out(&instance);
        for policy in policies(&instance) {
            let (whole, apart) = (simulate(&instance, &policy)?, simulate(&singles, &policy)?);
            prop_assert_eq!((whole.cost, whole.setups), (apart.cost, apart.setups), "{}", policy);
        }
        let srpt = |instance| solve(instance, Benchmark::Srpt, &Effort::default()).map(|best| best.cost);
        prop_assert_eq!(srpt(&instance), srpt(&singles));
    }

    #[test]
    fn equal_weights_and_setups_give_the_plain_schedule(instance in instances(6, 4)) {
        let (mut listed, weight) = (instance.clone(), Rational::new(7, 3));
        listed.setup = Setups::ByQueue(vec![instance.setup.longest().clone(); instance.queues]);
        listed.jobs.iter_mut().for_each(|job| job.weight = weight.clone());
        for policy in policies(&instance) {
            let (plain, general) = (simulate(&instance, &policy)?, simulate(&listed, &policy)?);
            prop_assert_eq!((plain.cost * &weight, plain.runs), (general.cost, general.runs), "{}", policy);
        }
    }

    /// `prove` skips the instances that this makes equal.
    #[test]
    fn a_symmetric_policy_ignores_the_numbers_of_queues(instance in instances(6, 4)) {
        let mirror = |job: &Batch| Batch { queue: instance.queues + 1 - job.queue, ..job.clone() };
        let mirrored = Instance { jobs: instance.jobs.iter().map(mirror).collect(), ..instance.clone() };
        let mut symmetric = policies(&instance);
        symmetric.retain(PolicySpec::is_symmetric);
        prop_assert!(!symmetric.is_empty());
        for policy in symmetric {
            prop_assert_eq!(simulate(&mirrored, &policy)?.cost, simulate(&instance, &policy)?.cost, "{}", policy);
        }
    }

    #[test]
    fn ticks_equal_fractions(instance in general_instances(6, 9)) {
        for policy in policies(&instance) {
            prop_assert_eq!(simulate(&instance, &policy)?, simulate_on_fractions(&instance, &policy)?, "{}", policy);
        }
    }

    #[test]
    fn scaling_all_times_scales_the_cost(
        instance in general_instances(5, 4),
        factor in prop::sample::select(vec!["7/5", "1e16", "3e17", "1e-40"]),
    ) {
        let factor: Rational = factor.parse()?;
        let scaled = scaled(&instance, &factor);
        for policy in policies(&instance) {
            prop_assert_eq!(simulate(&scaled, &policy)?.cost, simulate(&instance, &policy)?.cost * &factor, "{}", policy);
        }
    }

    #[test]
    fn a_later_job_changes_nothing_earlier(instance in general_instances(6, 4)) {
        let mut without = instance.clone();
        let time = without.jobs.pop().unwrap().release;
        prop_assume!(!without.jobs.is_empty());
        for policy in policies(&instance) {
            prop_assert_eq!(
                starts_before(&instance, &simulate(&instance, &policy)?.runs, &time),
                starts_before(&without, &simulate(&without, &policy)?.runs, &time),
                "{}", policy
            );
        }
    }

    #[test]
    fn srpt_is_below_opt_and_opt_below_every_policy(instance in instances(5, 3)) {
        let cost = |benchmark| solve(&instance, benchmark, &Effort::default()).unwrap().cost;
        let opt = cost(Benchmark::Opt);
        prop_assert!(cost(Benchmark::Srpt) <= opt);
        for policy in policies(&instance) {
            prop_assert!(opt <= simulate(&instance, &policy)?.cost, "{}", policy);
        }
    }
}

fn huge(jobs: &[(usize, &str, &str)]) -> Instance {
    let batch = |(queue, release, size): &(usize, &str, &str)| {
        Batch::new(*queue, release.parse().unwrap(), size.parse().unwrap(), 1_000_000_000_000)
    };
    Instance::new(3, Rational::ONE, jobs.iter().map(batch).collect())
}

#[test]
fn huge_batches_take_few_steps_wherever_the_runs_are_few() {
    let instance = huge(&[(1, "0", "3"), (2, "1000.5", "1"), (1, "1e12", "2")]);
    let interleaves = |name: &str| {
        ["graded-limits", "time-limited"].contains(&name)
            || name.starts_with("limited")
                && !["shortest-job", "smallest-max", "oldest-job", "least-work"]
                    .iter()
                    .any(|rule| name.contains(rule))
    };
    for policy in policies(&instance).iter().filter(|policy| !interleaves(&policy.to_string())) {
        let (_, steps) = pollhunt_sim::internal::online_cost(&instance, policy).unwrap();
        assert!(steps < 300, "{policy} took {steps} steps");
    }
}

#[test]
fn cycling_through_empty_queues_is_one_step() {
    let mut instance = huge(&[(2, "1e30", "1")]);
    instance.jobs[0].count = 1;
    let schedule =
        simulate(&instance, &"exhaustive:skip_empty=false".parse::<PolicySpec>().unwrap()).unwrap();
    // Queue 2 is reached at the times 2 mod 3, and 10^30 is 1 mod 3.
    let start = &instance.jobs[0].release + Rational::ONE;
    assert_eq!((schedule.cost, schedule.setups), (&start + Rational::ONE, start));
}

#[test]
fn too_many_runs_are_refused() {
    let instance = huge(&[(1, "0", "1"), (2, "0", "1")]);
    let outcome = simulate(&instance, &"limited".parse::<PolicySpec>().unwrap());
    assert!(matches!(outcome, Err(Error::Limit(message)) if message.contains("10000000 runs")));
}
