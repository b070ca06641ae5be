//! The ratio that is forced once the adversary stops.

use pollhunt_sim::internal::srpt_cost;
use pollhunt_sim::{Batch, Benchmark, Instance, Rational};

use super::state::{Rules, State};

/// A lower bound on the policy's cost, over an upper bound on the benchmark's.
pub(super) fn ratio(
    rules: &Rules,
    benchmark: Benchmark,
    state: &State,
    offline: &[(usize, u64)],
) -> Result<Rational, String> {
    let divisor = match benchmark {
        Benchmark::Opt => schedule_cost(rules, state, offline)?,
        Benchmark::Srpt if offline.is_empty() => srpt_cost(&instance(rules, state)),
        Benchmark::Srpt => return Err("srpt takes no offline schedule".into()),
    };
    if divisor.is_zero() {
        return Err("the benchmark's cost is zero, so there is no ratio".into());
    }
    Ok((&state.paid + least_service(state) + least_setups(state) * &rules.setup) / divisor)
}

/// The waiting jobs' cost without setups: the m-th to end follows the m smallest sizes.
fn least_service(state: &State) -> Rational {
    let mut waiting: Vec<_> = state.batches.iter().map(|job| (job.size, job.waiting)).collect();
    waiting.sort_unstable();
    let mut clock = state.free.clone();
    waiting.into_iter().map(|(size, count)| run(&mut clock, size, count)).sum()
}

/// The setups that precede each waiting job, summed: after s setups, the server can at best have
/// emptied its own queue and the s longest others.
fn least_setups(state: &State) -> Rational {
    let mut lengths = vec![0; state.used() + 1];
    for batch in state.batches.iter().filter(|batch| state.at != Some(batch.queue)) {
        lengths[batch.queue] += batch.waiting;
    }
    lengths.sort_unstable();
    let setups = lengths.into_iter().rev().zip(1u64..);
    setups.map(|(length, setups)| Rational::from(length) * Rational::from(setups)).sum()
}

/// The cost of serving `order` as early as possible. It must hold each job once.
fn schedule_cost(rules: &Rules, state: &State, order: &[(usize, u64)]) -> Result<Rational, String> {
    let mut unserved: Vec<u64> = state.batches.iter().map(|batch| batch.count).collect();
    let (mut clock, mut cost, mut at) = (Rational::ZERO, Rational::ZERO, None);
    for &(index, count) in order {
        let Some(left) = unserved.get_mut(index).filter(|left| (1..=**left).contains(&count))
        else {
            return Err(format!("offline: batch {index} has no run of {count} jobs to serve"));
        };
        *left -= count;
        let batch = &state.batches[index];
        if at.replace(batch.queue) != Some(batch.queue) {
            clock += rules.setup.clone();
        }
        clock = clock.max(batch.release.into());
        cost += run(&mut clock, batch.size, count);
    }
    match unserved.iter().position(|left| *left > 0) {
        Some(index) => Err(format!("offline: jobs of batch {index} are never served")),
        None => Ok(cost),
    }
}

/// Serves `count` jobs back to back, and sums their completion times.
fn run(clock: &mut Rational, size: u64, count: u64) -> Rational {
    let (size, jobs) = (Rational::from(size), i128::from(count));
    let cost = &*clock * Rational::from(jobs) + &size * Rational::from(jobs * (jobs + 1) / 2);
    *clock += size * Rational::from(jobs);
    cost
}

fn instance(rules: &Rules, state: &State) -> Instance {
    let jobs = state
        .batches
        .iter()
        .map(|batch| Batch::new(batch.queue, batch.release.into(), batch.size.into(), batch.count));
    Instance::new(rules.queues, rules.setup.clone(), jobs.collect())
}
