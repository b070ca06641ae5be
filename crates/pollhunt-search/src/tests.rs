//! Checks of the fast path against the exact one.

use pollhunt_sim::internal::{online_cost, order_cost, srpt_cost};
use pollhunt_sim::{
    Baseline, Batch, Benchmark, Class, Objective, Policy, PolicySpec, VisitDefinition, Weights,
};
use rand::SeedableRng;

use crate::Options;
use crate::anchor::{Follow, find_anchors};
use crate::archive::Archive;
use crate::breed::next_episode;
use crate::candidate::{Candidate, Scored};
use crate::evaluator::Reorder;
use crate::moves::{Draft, MOVES, mutate};
use crate::polish::polish;
use crate::problem::Problem;
use crate::random::Random;
use crate::simplify::drop_padding;
use crate::work::Tier;

fn problem<'a>(
    policy: &'a PolicySpec,
    (gamma, theta, baseline): (&str, &str, impl Into<Baseline>),
    max_batches: usize,
) -> Problem<'a, PolicySpec> {
    let class = Class { queues: 3, gamma: gamma.parse().unwrap(), theta: theta.parse().unwrap() };
    let options = Options { max_count: 50, max_batches, ..Options::default() };
    Problem::new(policy, class.into(), baseline.into(), options)
}

fn random() -> Random {
    Random(SeedableRng::seed_from_u64(1))
}

fn exact_score(problem: &Problem<PolicySpec>, candidate: &Candidate) -> f64 {
    let (instance, order) = (problem.space.instance(candidate), &candidate.order);
    instance.validate().unwrap();
    problem.class.admits(&instance).unwrap();
    assert!(instance.jobs.len() <= problem.options.max_batches);
    let mut served = order.clone();
    served.sort_unstable();
    assert!(served.into_iter().eq(0..instance.jobs.len()), "{order:?}");
    let offline = match problem.baseline.benchmark() {
        None => online_cost(&instance, problem.baseline.rival().unwrap()).unwrap().0,
        Some(Benchmark::Srpt) => srpt_cost(&instance),
        Some(Benchmark::Opt) => {
            let runs = order.iter().map(|batch| (*batch, instance.jobs[*batch].count));
            order_cost(|queue| instance.setup.of(queue), &instance.jobs, runs, |_, _, _| {})
        }
    };
    let discount = problem.class.objective.discount(&instance);
    ((online_cost(&instance, problem.policy).unwrap().0 - &discount) / (offline - discount))
        .to_f64()
}

/// This covers the anchors too: a release fixed during a simulation must give the same schedule as the
/// instance that results.
#[test]
fn candidates_stay_in_the_class_and_are_scored_as_fractions_would() {
    let mut used = vec![false; MOVES.len()];
    for name in [
        "exhaustive",
        "gated:linger=true,skip_empty=false",
        "limited:routing=most-work",
        "spt",
        "mom",
        "doubling",
        "time-limited",
        "threshold",
    ] {
        let classes = [
            ("7/3", "5/2", Baseline::from(Benchmark::Opt)),
            ("inf", "inf", Benchmark::Opt.into()),
            ("inf", "0", Benchmark::Srpt.into()),
            ("3", "4", "wait-and-see:credit=2".parse::<PolicySpec>().unwrap().into()),
        ];
        let uneven = [
            ("5/3", Weights::Job, "7/2", Objective::Flow),
            ("inf", Weights::Queue, "inf", Objective::Completion),
            ("1", Weights::Job, "1", Objective::Flow),
            ("4", Weights::Job, "2", Objective::Flow),
        ];
        let cases = classes
            .into_iter()
            .zip(uneven)
            .flat_map(|(class, uneven)| [(class.clone(), None), (class, Some(uneven))]);
        for (class, uneven) in cases {
            let policy: PolicySpec = name.parse().unwrap();
            let mut problem = problem(&policy, class, 6);
            if let Some((omega, weights, sigma, objective)) = uneven {
                let Problem { mut class, baseline, options, .. } = problem;
                (class.omega, class.sigma) = (omega.parse().unwrap(), sigma.parse().unwrap());
                (class.weights, class.objective) = (weights, objective);
                if policy.check_scope(&class).is_err() {
                    continue;
                }
                problem = Problem::new(&policy, class, baseline, options);
            }
            let (space, random) = (&problem.space, &mut random());
            let mut evaluator = problem.evaluator(u64::MAX, u64::MAX);
            let (_, mut walker) =
                next_episode(&mut evaluator, &Archive::default(), Tier(1), 0, random);
            evaluator.keep_to(Tier::TOP);
            for _ in 0..1_000 {
                evaluator.score(&mut walker);
                let (trace, mut child) = (evaluator.trace.clone(), walker.clone());
                let mut draft =
                    Draft { child: &mut child, trace: &trace, space, batches: 1..=6, random };
                let (kind, change) = mutate(&mut draft);
                let mut anchors = Vec::new();
                find_anchors(&walker, &trace, &mut anchors);
                if let Some(score) =
                    evaluator.evaluate(&mut child, &anchors, change.follow, change.reorder, 0.0)
                {
                    // Formulas round on times that no float holds.
                    if child.jobs.iter().any(|job| job.release > 1 << 52)
                        && policy.formulas().is_some()
                    {
                        continue;
                    }
                    let error = score / exact_score(&problem, &child) - 1.0;
                    assert!(error.abs() < 1e-12, "{name}, {}: {child:?}", MOVES[kind].name);
                    (walker, used[kind]) = (child, true);
                }
            }
        }
    }
    assert!(used.iter().all(|used| *used));
}

#[test]
fn padding_goes_and_the_rest_stays() {
    let policy = "spt".parse().unwrap();
    let problem = problem(&policy, ("4", "0", Benchmark::Opt), 6);
    let unit = problem.space.unit;
    let jobs = vec![Batch::new(1, 0, 4 * unit, 1), Batch::new(1, 1, unit, 1)];
    let lean = Candidate { p_max: unit, jobs, order: vec![1, 0], ..Candidate::default() };
    let (mut padded, mut evaluator) = (lean.clone(), problem.evaluator(u64::MAX, u64::MAX));
    padded.insert(Batch::new(3, 5_000 * unit, unit, 1));
    let score = evaluator.score(&mut padded).unwrap();
    let mut scored = evaluator.scored(score, padded);
    drop_padding(&mut evaluator, &mut scored);
    assert_eq!(scored.candidate, lean);
}

#[test]
fn polishing_lands_on_the_summit() {
    // With no setups, the worst for `spt` is a job of size 4 and a unit job one tick after it.
    let policy = "spt".parse().unwrap();
    let problem = problem(&policy, ("4", "0", Benchmark::Opt), 6);
    let unit = problem.space.unit;
    let job = |release, processing| Batch::new(1, release, processing, 1);
    let jobs = vec![job(unit / 7, 3 * unit), job(unit / 3, unit + 999)];
    let candidate = Candidate { p_max: unit, jobs, order: vec![1, 0], ..Candidate::default() };
    let mut finalist = Scored { candidate, ..Scored::default() };
    let mut evaluator = problem.evaluator(1_000, u64::MAX);
    polish(&problem, &mut evaluator, &mut finalist, &mut random());
    // The shape has the server idle at first, so the first release stops one tick short of 0.
    assert_eq!(finalist.candidate.jobs, [job(1, 4 * unit), job(2, unit)]);
}

fn visits(rules: impl FnOnce(&mut VisitDefinition)) -> PolicySpec {
    let mut visits = VisitDefinition::new("distance");
    rules(&mut visits);
    PolicySpec::defined_as("mine", Some(visits.into())).unwrap()
}

/// Jobs of queue 1 at time 0 and at `release`, and a held one of queue 2.
fn three_jobs(unit: i64, release: i64) -> Candidate {
    let jobs = [(1, 0), (2, 0), (1, release)].map(|(queue, at)| Batch::new(queue, at, 4 * unit, 1));
    Candidate {
        setup: unit,
        p_max: 4 * unit,
        jobs: jobs.into(),
        order: vec![0, 1, 2],
        ..Candidate::default()
    }
}

#[test]
fn a_release_follows_a_gate_a_deadline_or_a_hold_at_which_nothing_is_decided() {
    // With τ = 1, each rule gives the time 7/2, while the first job is served from 1 to 5.
    let half = || Some("now + 5 * tau / 2".to_owned());
    for policy in [
        visits(|rules| rules.gate = half()),
        visits(|rules| rules.deadline = half()),
        visits(|rules| rules.hold = Some("(queue - 1) * 7 * tau / 2".into())),
    ] {
        let problem = problem(&policy, ("4", "4", Benchmark::Opt), 6);
        let (unit, mut evaluator) = (problem.space.unit, problem.evaluator(u64::MAX, u64::MAX));
        let mut candidate = three_jobs(unit, 7 * unit / 2 + 1);
        evaluator.score(&mut candidate).unwrap();
        let mut anchors = Vec::new();
        find_anchors(&candidate, &evaluator.trace, &mut anchors);
        candidate.setup = 2 * unit;
        evaluator.evaluate(&mut candidate, &anchors, Follow::Ties, Reorder::Keep, 0.0).unwrap();
        assert_eq!(candidate.jobs[2].release, 7 * unit + 1, "{:?}", policy.formulas());
    }
}

#[test]
fn releases_are_aimed_at_marks_and_at_the_rivals_decisions() {
    let policy = visits(|rules| rules.gate = Some("now + 3 * tau / 7".into()));
    let rival = visits(|rules| rules.hold = Some("5 * tau / 9".into()));
    let problem = problem(&policy, ("4", "4", rival), 6);
    let (space, random, mut evaluator) =
        (&problem.space, &mut random(), problem.evaluator(1, u64::MAX));
    let mut parent = three_jobs(space.unit, 0);
    evaluator.score(&mut parent).unwrap();
    let mut releases = Vec::new();
    for _ in 0..2_000 {
        let (child, trace) = (&mut parent.clone(), &evaluator.trace);
        mutate(&mut Draft { child, trace, space, batches: 1..=6, random });
        releases.extend(child.jobs.iter().map(|job| job.release));
    }
    let (gate, rivals_start) = (10 * space.unit / 7, 5 * space.unit / 9);
    assert!([gate + 1, rivals_start, rivals_start + 1].iter().all(|time| releases.contains(time)));
}

#[test]
fn polishing_sees_through_formulas() {
    // The server stays for a job of size 4 as long as the first job ends before the deadline of 3,
    // and two unit jobs wait. So the summit has the first one tick shorter than that.
    let policy = visits(|rules| rules.deadline = Some("now + 3 * p_min".into()));
    let problem = problem(&policy, ("4", "0", Benchmark::Opt), 6);
    let unit = problem.space.unit;
    let jobs = vec![
        Batch::new(1, 0, 2 * unit, 1),
        Batch::new(1, 0, 3 * unit, 1),
        Batch::new(2, 0, unit, 2),
    ];
    let candidate =
        Candidate { p_max: 4 * unit, jobs, order: vec![2, 0, 1], ..Candidate::default() };
    let mut finalist = Scored { candidate, ..Scored::default() };
    // That leaves no evaluation to the simplex.
    polish(&problem, &mut problem.evaluator(2, u64::MAX), &mut finalist, &mut random());
    let sizes: Vec<i64> = finalist.candidate.jobs.iter().map(|job| job.processing).collect();
    assert_eq!(sizes, [3 * unit - 1, 4 * unit, unit]);
}
