//! Every lower bound that is announced must be nearly reached by an instance from its proof.

use crate::common::{BENCHMARKS, batch, class, policies};
use pollhunt_sim::internal::order_cost;
use pollhunt_sim::{
    Batch, Benchmark, Bound, Class, Effort, Instance, PolicySpec, Rational, simulate, solve,
};
use pollhunt_theory::known_bounds;

/// Stand-ins for infinity.
const HUGE: u64 = 1_000_000_000;
const CROWD: u64 = 2000;

/// Builds instances of a class, with p_min = 1, against one policy.
struct Adversary<'a> {
    policy: &'a PolicySpec,
    queues: usize,
    gamma: Rational,
    theta: Rational,
}

impl<'a> Adversary<'a> {
    fn new(policy: &'a PolicySpec, class: &Class) -> Self {
        let value = |bound: &Bound| bound.finite().cloned().unwrap_or(HUGE.into());
        let (gamma, theta) = (value(&class.gamma), value(&class.theta));
        Self { policy, queues: class.queues, gamma, theta }
    }

    fn instance(&self, setup: &Rational, jobs: Vec<Batch>) -> Instance {
        let (p_min, p_max) = (Rational::ONE, self.gamma.clone());
        Instance { queues: self.queues, setup: setup.clone().into(), p_min, p_max, jobs }
    }

    fn first_start(&self, instance: &Instance) -> Rational {
        simulate(instance, self.policy).unwrap().runs[0].start.clone()
    }

    /// Hoogeveen and Vestjens' two instances, and part E's.
    fn without_setups(&self) -> Vec<Instance> {
        let instance = |jobs| self.instance(&Rational::ZERO, jobs);
        let long = |count, queue| batch(count, queue, 0, self.gamma.clone());
        let alone = instance(vec![long(1, 1)]);
        let flood = batch(10 * CROWD, 1, self.first_start(&alone) + Rational::ONE, 1);
        let short = (CROWD as f64 * self.gamma.to_f64().sqrt().min(10.0)) as u64;
        let mut found = vec![alone, instance(vec![flood, long(1, 1)]), instance(self.crowds())];
        for (first, second) in [(1, 1), (1, self.queues), (self.queues, 1)] {
            found.push(instance(vec![long(CROWD, first), batch(short, second, 0, 1)]));
        }
        found
    }

    fn crowds(&self) -> Vec<Batch> {
        (1..=self.queues).map(|queue| batch(CROWD, queue, 0, 1)).collect()
    }

    /// Theorem 10's job, Proposition 6's crowds, and jobs in alternating queues.
    fn at_time_zero(&self) -> Vec<Instance> {
        let alternating = (0..2400).map(|job| batch(1, job % self.queues + 1, 0, 1)).collect();
        let all = [vec![batch(1, 1, 0, 1)], self.crowds(), alternating];
        all.map(|jobs| self.instance(&self.theta, jobs)).into()
    }

    /// Part C, with the decoy at each queue in turn.
    fn decoy_and_flood(&self) -> Vec<Instance> {
        let mut found = Vec::new();
        let flood = ((5.0 * self.theta.to_f64()).sqrt().ceil() as u64).clamp(2, CROWD) - 1;
        for queue in 1..=self.queues {
            let decoy = batch(1, queue, self.theta.clone(), 1);
            let alone = self.instance(&self.theta, vec![decoy.clone()]);
            let setup_begins = (self.first_start(&alone) - &self.theta).max(self.theta.clone());
            let flood = batch(flood, queue % self.queues + 1, setup_begins + epsilon(), 1);
            found.extend([alone, self.instance(&self.theta, vec![flood, decoy])]);
        }
        found
    }

    /// Parts F to H: a job that just misses a late phase, by its size or by its release.
    fn late_lone_jobs(&self) -> Vec<Instance> {
        let setup = self.theta.clone().min(Rational::ONE) / Rational::from(1024);
        let late = self.instance(&setup, vec![batch(1, 1, 1000, 1)]);
        let just_missed = self.first_start(&late) - &setup + epsilon();
        let too_long = self.instance(&Rational::new(1, 1024), vec![batch(1, 1, 0, 1)]);
        vec![too_long, self.instance(&setup, vec![batch(1, 1, just_missed, 1)])]
    }

    /// Part I: long jobs and then short ones, in alternating queues.
    fn long_then_short(&self) -> Instance {
        let (gamma, theta) = (self.gamma.to_f64(), self.theta.to_f64());
        let lambda = (theta + (theta * theta + 4.0 * (theta + gamma)).sqrt()) / 2.0;
        let size = |job| {
            if f64::from(job) < 3000.0 / (1.0 + lambda) {
                self.gamma.clone()
            } else {
                Rational::ONE
            }
        };
        let job = |job: u32| batch(1, job as usize % self.queues + 1, 0, size(job));
        self.instance(&self.theta, (0..3000).map(job).collect())
    }

    /// Part K, listed in its offline order. With `is_longer`, the crowd's jobs are a little longer.
    fn starved_crowd(&self, is_longer: bool) -> Option<Instance> {
        const SINGLES: usize = 12_000;
        const BLOCK: usize = 60;
        let setup = self.theta.clone().min(3600.into());
        let crowd = (SINGLES as f64 * setup.to_f64().sqrt()) as u64;
        let size = if is_longer { Rational::ONE + epsilon() } else { Rational::ONE };
        let mut singles: Vec<usize> = (0..SINGLES).collect();
        singles.sort_by_key(|job| (job / BLOCK, job % 2));
        let period = &setup + Rational::ONE;
        let release =
            |job: usize| (&period * Rational::from(job) - Rational::ONE).max(Rational::ZERO);
        let single = |job: usize| batch(1, 1 + job % 2, release(job), 1);
        let jobs =
            [batch(crowd.max(2), 3, 0, size)].into_iter().chain(singles.into_iter().map(single));
        (self.queues >= 3).then(|| Instance::new(self.queues, setup.clone(), jobs.collect()))
    }

    /// Part L.
    fn crowd_behind_long_jobs(&self) -> Instance {
        const JOBS: u64 = 10_000_000;
        let setup = self.theta.clone().min(10_000.into());
        let share = ((3.0 * setup.to_f64()).sqrt() - 1.0) / (1.0 + setup.to_f64());
        let (long, size) = ((JOBS as f64 * share) as u64, &setup + Rational::ONE - epsilon());
        let jobs = vec![
            batch(JOBS, self.queues, JOBS + 1, 1),
            batch(long.max(1), 1, JOBS + 1, size.max(Rational::ONE)),
            batch(1, 1, 0, JOBS + 1),
        ];
        self.instance(&setup, jobs)
    }

    /// Theorems 1, 3 and 5, with the crowd at each queue in turn.
    fn crowd_served_last(&self) -> Vec<Instance> {
        let mut found = Vec::new();
        let just_missed = &self.theta + Rational::ONE + epsilon();
        let refill = &self.theta + &self.theta;
        for crowded in 1..=self.queues {
            let others = (1..=self.queues).filter(|queue| *queue != crowded);
            let others: Vec<Batch> = others.map(|queue| batch(1, queue, 0, 1)).collect();
            let crowd = batch(CROWD, crowded, 0, 1);
            let refills = others.iter().map(|job| Batch { release: refill.clone(), ..job.clone() });
            let late = batch(CROWD, crowded, just_missed.clone(), 1);
            for jobs in [
                [vec![crowd.clone()], others.clone()].concat(),
                [vec![crowd], others.clone(), refills.collect()].concat(),
                [vec![batch(1, crowded, 0, 1), late], others].concat(),
            ] {
                let empty = |job: &Batch| Batch { processing: Rational::ZERO, ..job.clone() };
                let empties = jobs.iter().map(empty).collect();
                for jobs in [jobs, empties] {
                    found.push(Instance::new(self.queues, self.theta.clone(), jobs));
                }
            }
        }
        found
    }
}

fn epsilon() -> Rational {
    Rational::new(1, 1000)
}

/// No more than the true ratio: against `opt` it tries only three orders.
fn ratio(policy: &PolicySpec, instance: &Instance, benchmark: Benchmark) -> f64 {
    let jobs = &instance.jobs;
    let offline = if benchmark == Benchmark::Srpt {
        solve(instance, benchmark, &Effort::default().work(1)).unwrap().cost
    } else {
        let listed: Vec<_> = jobs.iter().map(|job| job.count).enumerate().collect();
        let (mut by_size, mut by_queue) = (listed.clone(), listed.clone());
        by_size.sort_by_key(|(index, _)| (&jobs[*index].processing, jobs[*index].queue));
        by_queue.sort_by_key(|(index, _)| jobs[*index].queue);
        let costs = [listed, by_size, by_queue].map(|order| {
            order_cost(|queue| instance.setup.of(queue), &instance.jobs, order, |_, _, _| {})
        });
        costs.into_iter().min().unwrap()
    };
    simulate(instance, policy).unwrap().cost.to_f64() / offline.to_f64()
}

fn check(policy: &PolicySpec, class: &Class) {
    let adversary = Adversary::new(policy, class);
    let mut instances = adversary.without_setups();
    instances.extend(adversary.decoy_and_flood());
    instances.extend(adversary.crowd_served_last());
    instances.extend(adversary.at_time_zero());
    instances.extend(adversary.late_lone_jobs());
    for benchmark in BENCHMARKS {
        let Some(lower) = known_bounds(policy, class, benchmark).lower else { continue };
        let wanted = lower.value.finite().map_or(50.0, |value| 0.98 * value.to_f64());
        let reaches = |instance: &Instance| {
            class.admits(instance).is_ok() && ratio(policy, instance, benchmark) >= wanted
        };
        // The long instances are built only if they are needed.
        let is_reached = instances.iter().any(reaches)
            || reaches(&adversary.long_then_short())
            || (class.gamma == Bound::Infinite && reaches(&adversary.crowd_behind_long_jobs()))
            || [false, true]
                .into_iter()
                .flat_map(|it| adversary.starved_crowd(it))
                .any(|it| reaches(&it));
        assert!(is_reached, "{policy} in {class:?}, {benchmark}: {lower:?}");
    }
}

#[test]
fn every_lower_bound_has_a_witness() {
    for queues in 1..=3 {
        for policy in policies(queues) {
            for gamma in ["1", "2", "25", "inf"] {
                for theta in ["0", "1/2", "10", "inf"] {
                    check(&policy, &class(queues, gamma, theta));
                }
            }
        }
    }
}
