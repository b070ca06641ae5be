//! A policy's cost in fractions. If the policy fails, the error shows a small instance that does it.

use pollhunt_sim::internal::{online_cost, online_cost_within, pretty};
use pollhunt_sim::{Batch, Error, Instance, Objective, Policy, Rational, Scope};

/// The decisions that each try at a smaller instance may take, and the most tries.
const MOST_STEPS: u64 = 100_000;
const MOST_TRIES: usize = 200;
const SHOWS_IT: &str = "\nThis instance shows it:\n";

/// The JSON of the instance that the `message` of a policy's failure ends in, if it has one.
pub fn failing_instance(message: &str) -> Option<&str> {
    message.rsplit_once(SHOWS_IT).map(|(_, instance)| instance)
}

pub(crate) fn cost(
    instance: &Instance,
    policy: &impl Policy,
    objective: Objective,
) -> Result<Rational, Error> {
    match online_cost(instance, policy) {
        Ok((cost, _)) => Ok(cost - objective.discount(instance)),
        Err(Error::Policy(why)) => {
            let (instance, why) = shrunk(instance.clone(), why, policy);
            let shown = pretty(&instance);
            Err(Error::Policy(format!("{why}{SHOWS_IT}{}", shown.trim_end())))
        }
        Err(error) => Err(error),
    }
}

/// A policy that never finishes is no failure to the walkers, whose simulations are cut short.
pub(crate) fn check_serves_one_job(class: &Scope, policy: &impl Policy) -> Result<(), Error> {
    let one = || Rational::ONE;
    let job = Batch::new(class.queues, Rational::ZERO, one(), 1);
    let setup = class.theta.finite().map_or(one(), |theta| theta.clone().min(one()));
    cost(&Instance::new(class.queues, setup, vec![job]), policy, class.objective).map(drop)
}

/// Drops batches and lowers counts for as long as the policy still fails.
fn shrunk(mut instance: Instance, mut why: String, policy: &impl Policy) -> (Instance, String) {
    let mut tries = 0..MOST_TRIES;
    let mut offer = |held: &mut Instance, change: &dyn Fn(&mut Instance)| {
        if tries.next().is_none() {
            return;
        }
        let mut smaller = held.clone();
        change(&mut smaller);
        let is_new = !smaller.jobs.is_empty() && smaller != *held;
        let outcome = is_new.then(|| online_cost_within(&smaller, policy, MOST_STEPS));
        if let Some(Err(Error::Policy(cause))) = outcome {
            (*held, why) = (smaller, cause);
        }
    };
    let mut width = instance.jobs.len();
    while width > 1 {
        width = width.div_ceil(2);
        for first in (0..instance.jobs.len()).step_by(width).rev() {
            let end = instance.jobs.len().min(first + width);
            offer(&mut instance, &|smaller| drop(smaller.jobs.drain(first..end)));
        }
    }
    for batch in 0..instance.jobs.len() {
        offer(&mut instance, &|smaller| smaller.jobs[batch].count = 1);
        offer(&mut instance, &|smaller| smaller.jobs[batch].release = Rational::ZERO);
    }
    (instance, why)
}
