//! No real policy gets away with less than a strategy claims.

use pollhunt_game::Strategy;
use pollhunt_sim::internal::CATALOGUE;
use pollhunt_sim::{
    Action, Batch, Benchmark, Effort, Error, Instance, Policy, PolicySpec, Rational, Server, Time,
    Until, View, simulate, solve,
};
use serde_json::Value;

use crate::played;
use crate::referee::instance_against;

const CASES: [&str; 10] = [
    "2 inf 1/2 srpt",
    "2 inf 3 srpt",
    "2 inf inf opt",
    "5 inf inf opt",
    "2 inf 16 opt",
    "1 4 0 opt",
    "1 3 1 opt",
    "3 1 4 opt",
    "2 3 3/2 opt",
    "3 4 1/4 srpt",
];
const VARIANTS: [&str; 8] = [
    "exhaustive:skip_empty=false",
    "exhaustive:linger=true,order=spt",
    "exhaustive:routing=longest-queue",
    "gated:skip_empty=false,order=lpt",
    "gated:routing=random,seed=3",
    "limited:limit=2,skip_empty=false",
    "delayed-spt:alpha=0.44",
    "delayed-spt:alpha=7",
];

fn ratio(instance: &Instance, policy: &impl Policy, benchmark: Benchmark) -> Rational {
    let offline = solve(instance, benchmark, &Effort::default().work(100_000)).unwrap();
    simulate(instance, policy).unwrap().cost / offline.cost
}

fn forced(strategy: &Strategy, file: &Value, policy: &impl Policy) -> Rational {
    let instance = instance_against(file, policy);
    strategy.class.admits(&instance).unwrap();
    let ratio = ratio(&instance, policy, strategy.benchmark);
    assert!(ratio >= strategy.lower_bound, "{} has {ratio} on {instance:?}", policy.name());
    ratio
}

#[test]
fn built_in_and_erratic_policies_pay_at_least_the_bound() {
    for case in CASES {
        let strategy = played(case, 3);
        let file: Value = serde_json::from_str(&strategy.to_json()).unwrap();
        let mut nodes = file["nodes"].as_array().unwrap().iter();
        let has_flood = nodes.any(|node| node["release"]["count"].as_u64() > Some(10_000));
        for name in CATALOGUE.iter().map(|entry| entry.name).chain(VARIANTS) {
            // `limited` would take a visit for each of a billion jobs.
            if !(has_flood && name.starts_with("limited")) {
                forced(&strategy, &file, &name.parse::<PolicySpec>().unwrap());
            }
        }
        for seed in 0..200 {
            forced(&strategy, &file, &Greedy { hold: seed * 13, whims: seed % 7, seed });
        }
    }
}

#[test]
fn the_strategy_for_empty_jobs_is_tight() {
    let strategy = played("3 1 inf opt", 1);
    let file = serde_json::from_str(&strategy.to_json()).unwrap();
    assert!(forced(&strategy, &file, &PATIENT) < Rational::new(24145, 10000));
}

/// The upper bound of `docs/game.md` for jobs of size zero, with 1.414 for the root of 2.
#[test]
fn patience_keeps_empty_jobs_within_one_plus_root_two() {
    let mut seed = 1;
    let mut worst = Rational::ZERO;
    for _ in 0..2_000 {
        let jobs = (0..1 + draw(&mut seed, 6)).map(|_| {
            Batch::new(
                1 + draw(&mut seed, 4) as usize,
                (1 + draw(&mut seed, 4) * 414 + draw(&mut seed, 3) * 1000).into(),
                Rational::ZERO,
                1 << draw(&mut seed, 8),
            )
        });
        let instance = Instance::new(4, 1000.into(), jobs.collect());
        worst = worst.max(ratio(&instance, &PATIENT, Benchmark::Opt));
    }
    assert!(Rational::new(2414, 1000) <= worst && worst <= Rational::new(3414, 1414), "{worst}");
}

fn draw(seed: &mut u64, below: u64) -> u64 {
    *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*seed >> 33) % below
}

/// Takes `whims` arbitrary actions, then idles until `hold` thousandths of the longest action.
/// From then on it empties its queue and sets up the longest.
#[derive(Clone, Copy)]
struct Greedy {
    hold: u64,
    whims: u64,
    seed: u64,
}

const PATIENT: Greedy = Greedy { hold: 1414, whims: 0, seed: 0 };

impl Policy for Greedy {
    fn name(&self) -> String {
        format!("greedy:hold={},whims={},seed={}", self.hold, self.whims, self.seed)
    }

    fn server<T: Time>(&self) -> impl Server<T> {
        *self
    }
}

impl<T: Time> Server<T> for Greedy {
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        let unit = view.setting.setup.later(&view.setting.p_max);
        let part = |thousandths| unit.mul_div(&unit.times(thousandths), &unit.times(1000));
        let serve = |batch, count| Action::Serve { batch, count, until: Until::Done };
        if self.whims > 0 {
            self.whims -= 1;
            let queue = 1 + draw(&mut self.seed, view.setting.queues as u64) as usize;
            let pause = part(1 + draw(&mut self.seed, 700));
            return Ok(match (draw(&mut self.seed, 3), view.waiting().last()) {
                (0, _) => Action::Setup { queue },
                (1, Some((batch, _))) => serve(batch, 1),
                _ => Action::Wait { until: Some(view.now.plus(&pause)) },
            });
        }
        if *view.now < part(self.hold) {
            return Ok(Action::Wait { until: Some(part(self.hold)) });
        }
        if let Some((batch, jobs)) = view.waiting().find(|(_, jobs)| view.at == Some(jobs.queue)) {
            return Ok(serve(batch, jobs.count));
        }
        let length = |queue: &usize| -> u64 {
            view.batches.iter().filter(|jobs| jobs.queue == *queue).map(|jobs| jobs.count).sum()
        };
        Ok(match view.waiting().map(|(_, jobs)| jobs.queue).max_by_key(length) {
            Some(queue) => Action::Setup { queue },
            None => Action::Wait { until: None },
        })
    }
}
