//! Checks of the fast path against the exact one.

use pollhunt_sim::internal::{online_cost, schedule_order, srpt_cost};
use pollhunt_sim::{Benchmark, Class, Policy, PolicySpec};
use rand::SeedableRng;

use crate::Options;
use crate::anchor::find_anchors;
use crate::archive::Archive;
use crate::breed::next_episode;
use crate::candidate::{Candidate, Entry, Scored};
use crate::dice::Dice;
use crate::evaluator::Evaluator;
use crate::moves::{Draft, MOVES, mutate};
use crate::polish::polish;
use crate::problem::Problem;
use crate::space::Space;

fn problem<'a>(
    policy: &'a PolicySpec,
    gamma: &str,
    theta: &str,
    benchmark: Benchmark,
) -> Problem<'a, PolicySpec> {
    let class = Class { queues: 3, gamma: gamma.parse().unwrap(), theta: theta.parse().unwrap() };
    let options = Options { max_count: 50, ..Options::default() };
    Problem { policy, space: Space::new(policy, &class, &options), class, benchmark, options }
}

fn dice() -> Dice {
    Dice(SeedableRng::seed_from_u64(1))
}

fn exact_score(problem: &Problem<PolicySpec>, candidate: &Candidate) -> f64 {
    let instance = problem.space.instance(candidate);
    instance.validate().unwrap();
    problem.class.admits(&instance).unwrap();
    let offline = match problem.benchmark {
        Benchmark::Srpt => srpt_cost(&instance),
        Benchmark::Opt => {
            schedule_order(
                &instance,
                candidate.order.iter().map(|batch| (*batch, instance.jobs[*batch].count)),
            )
            .0
        }
    };
    (online_cost(&instance, problem.policy).unwrap().0 / offline).to_f64()
}

/// This covers the anchors too: a release fixed during a simulation must give the same schedule
/// as the instance that results.
#[test]
fn every_move_stays_in_the_class_and_is_scored_as_fractions_would() {
    let mut used = vec![false; MOVES.len()];
    for name in [
        "exhaustive",
        "gated:linger=true,skip_empty=false",
        "limited:routing=most-work",
        "spt",
        "mom",
        "doubling",
    ] {
        for (gamma, theta, benchmark) in [
            ("7/3", "5/2", Benchmark::Opt),
            ("inf", "inf", Benchmark::Opt),
            ("inf", "0", Benchmark::Srpt),
        ] {
            let policy = name.parse().unwrap();
            let problem = problem(&policy, gamma, theta, benchmark);
            let (space, mut dice, mut anchors) = (&problem.space, dice(), Vec::new());
            let mut evaluator =
                Evaluator::new(space, benchmark, policy.server(), u64::MAX, u64::MAX);
            let (_, mut walker) = next_episode(space, &Archive::default(), 0, &mut dice);
            for _ in 0..1_500 {
                evaluator.score(&mut walker);
                let (trace, mut child) = (evaluator.trace.clone(), walker.clone());
                find_anchors(&walker, &trace, &mut anchors);
                let (kind, change) = mutate(&mut Draft {
                    child: &mut child,
                    trace: &trace,
                    space,
                    batches: 1..=6,
                    dice: &mut dice,
                });
                used[kind] = true;
                if let Some(score) =
                    evaluator.evaluate(&mut child, &anchors, change.follow, change.reorder, 0.0)
                {
                    assert!(
                        (score / exact_score(&problem, &child) - 1.0).abs() < 1e-12,
                        "{name}: {child:?}"
                    );
                    walker = child;
                }
            }
        }
    }
    assert!(used.iter().all(|used| *used));
}

#[test]
fn polishing_lands_on_the_summit() {
    // With no setups, the worst for `spt` is a job of size 4 and a unit job one tick after it.
    let policy = "spt".parse().unwrap();
    let problem = problem(&policy, "4", "0", Benchmark::Opt);
    let unit = problem.space.unit;
    let job = |release, processing| Entry { queue: 1, release, processing, count: 1 };
    let jobs = vec![job(unit / 7, 3 * unit), job(unit / 3, unit + 999)];
    let candidate = Candidate { p_max: unit, jobs, order: vec![1, 0], ..Candidate::default() };
    let mut finalist = Scored { score: 0.0, candidate };
    let mut evaluator =
        Evaluator::new(&problem.space, Benchmark::Opt, policy.server(), 1_000, u64::MAX);
    polish(&problem, &mut evaluator, &mut finalist, &mut dice());
    // The shape has the server idle at first, so the first release stops one tick short of 0.
    assert_eq!(finalist.candidate.jobs, [job(1, 4 * unit), job(2, unit)]);
}
