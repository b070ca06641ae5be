//! The best instance of a finalist's shape, as a linear-fractional program.
//!
//! The variables are the changes to the setups, the sizes and the releases. Dinkelbach's method
//! turns the ratio into linear programs. Their answer is only a proposal: it is rounded to ticks
//! and evaluated like any other candidate.

use microlp::{ComparisonOp, OptimizationDirection, Variable};
use pollhunt_sim::internal::{Engine, Srpt, World, order_cost, weighted_releases};
use pollhunt_sim::{Batch, Benchmark, Policy, Server, Setting, Time};

use super::linear::{Linear, recording};
use crate::anneal::NOTICEABLE;
use crate::candidate::{Candidate, Scored};
use crate::evaluator::Evaluator;
use crate::problem::Problem;
use crate::space::{LONGEST, Space};

const MOST_STEPS: u64 = 300;
const MOST_SETUPS: usize = 16;
const MOST_ROUNDS: usize = 4;
/// One program moves no variable by more than this many times its scale.
const REACH: f64 = 30.0;

/// Improves `finalist` while the programs do. Returns whether the first could be solved.
pub(super) fn climb<P: Policy, S: Server<i64>>(
    problem: &Problem<P>,
    evaluator: &mut Evaluator<S>,
    finalist: &mut Scored,
) -> bool {
    if finalist.candidate.setups.len() > MOST_SETUPS {
        return false;
    }
    for round in 0..MOST_ROUNDS {
        if evaluator.is_spent() {
            break;
        }
        let Some(mut proposal) = propose(problem, &finalist.candidate) else { return round > 0 };
        evaluator.work += 100 * (proposal.jobs.len() as u64).pow(2);
        match evaluator.score(&mut proposal) {
            Some(score) if score > finalist.score * NOTICEABLE => {
                *finalist = evaluator.scored(score, proposal);
            }
            _ => break,
        }
    }
    true
}

struct Arrivals<'a>(&'a [Batch<Linear>]);

impl World<Linear> for Arrivals<'_> {
    fn next_release(&self) -> Option<&Linear> {
        self.0.first().map(|batch| &batch.release)
    }
    fn take(&mut self) -> Batch<Linear> {
        let first = self.0[0].clone();
        self.0 = &self.0[1..];
        first
    }
    fn is_spent(&self) -> bool {
        self.0.is_empty()
    }
}

/// The value and allowed range of each variable: the setups, then sizes, then releases.
fn variables(space: &Space, candidate: &Candidate) -> Vec<(i64, i64, i64)> {
    let largest = if space.reads_bounds { space.setting(candidate).p_max } else { space.max_size };
    let size = |size| if size == 0 { (0, 0, 0) } else { (size, space.unit, largest) };
    let sizes = candidate.jobs.iter().map(|job| size(job.processing));
    let releases = candidate.jobs.iter().map(|job| (job.release, 0, LONGEST));
    // Any setups between these keep within σ.
    let (least, most) = match candidate.setups.is_empty() || space.least_setup(1) == 0 {
        true => (0, space.max_setup),
        false => (space.least_setup(candidate.setup), candidate.setup),
    };
    let setups = candidate.all_setups();
    setups.times().iter().map(|setup| (*setup, least, most)).chain(sizes).chain(releases).collect()
}

fn cost_of(
    policy: &impl Policy,
    setting: &Setting<Linear>,
    jobs: &[Batch<Linear>],
) -> Option<Linear> {
    Engine::new(MOST_STEPS).run(setting, &mut policy.server(), &mut Arrivals(jobs)).ok()
}

/// Both costs of `candidate`, and the conditions under which they are linear.
fn linearise<P: Policy>(
    problem: &Problem<P>,
    candidate: &Candidate,
) -> Option<(Linear, Linear, Vec<Linear>)> {
    let (setups, batches) = (candidate.setups.len().max(1), candidate.jobs.len());
    let told = problem.space.setting(candidate);
    let (p_min, p_max) = (Linear::constant(told.p_min), Linear::constant(told.p_max));
    let longest = candidate.setups.iter().position(|own| *own == told.setup).unwrap_or(0);
    let mut setting =
        Setting::new(told.queues, Linear::variable(longest, told.setup), p_min, p_max);
    setting.setups = candidate
        .setups
        .iter()
        .enumerate()
        .map(|(index, own)| Linear::variable(index, *own))
        .collect();
    (setting.tick, setting.exact_tick, setting.per_weight) =
        (told.tick, told.exact_tick, told.per_weight);
    let jobs: Vec<Batch<Linear>> = (candidate.jobs.iter().enumerate())
        .map(|(index, job)| Batch {
            queue: job.queue,
            release: Linear::variable(setups + batches + index, job.release),
            processing: Linear::variable(setups + index, job.processing),
            weight: Linear::constant(job.weight),
            count: job.count,
        })
        .collect();
    let (costs, conditions) = recording(|| {
        let is_sorted = jobs.windows(2).all(|pair| pair[0].release <= pair[1].release);
        let online = cost_of(problem.policy, &setting, &jobs)?;
        let offline = match problem.baseline.rival() {
            Some(rival) => cost_of(rival, &setting, &jobs)?,
            None if problem.baseline.benchmark() == Some(Benchmark::Srpt) => {
                Srpt::default().cost(&jobs)?
            }
            None => {
                let pieces = candidate.order.iter().map(|index| (*index, jobs[*index].count));
                order_cost(|queue| setting.setup_of(queue), &jobs, pieces, |_, _, _| {})
            }
        };
        is_sorted.then_some((online, offline))
    });
    let (mut online, mut offline) = costs?;
    if problem.space.is_flow() {
        let discount = weighted_releases(&jobs);
        (online, offline) = (online.minus(&discount), offline.minus(&discount));
    }
    // A formula may have overflowed a float.
    let is_tame = |form: &Linear| form.slopes.iter().all(|slope| slope.abs() < 1e100);
    let is_sound = online.value.min(offline.value) > 0
        && conditions.iter().chain([&online, &offline]).all(is_tame);
    is_sound.then_some((online, offline, conditions))
}

fn propose<P: Policy>(problem: &Problem<P>, candidate: &Candidate) -> Option<Candidate> {
    let space = &problem.space;
    let (online, offline, conditions) = linearise(problem, candidate)?;
    let variables = variables(space, candidate);
    let (setups, batches) = (candidate.setups.len().max(1), candidate.jobs.len());
    let typical_release = candidate.jobs[batches - 1].release.max(candidate.setup).max(space.unit);
    let scale = |index: usize| match index >= setups + batches {
        true => typical_release as f64,
        false => variables[index].0.max(space.unit) as f64,
    };

    let mut program = microlp::Problem::new(OptimizationDirection::Maximize);
    let changes: Vec<Variable> = (variables.iter().enumerate())
        .map(|(index, (value, least, most))| {
            let gain = online.slope(index) / online.value as f64
                - offline.slope(index) / offline.value as f64;
            let reach = |end: i64| ((end - value) as f64 / scale(index)).clamp(-REACH, REACH);
            program.add_var(1e3 * gain * scale(index), (reach(*least), reach(*most)))
        })
        .collect();
    for condition in &conditions {
        let terms = || (0..changes.len()).map(|i| (changes[i], condition.slope(i) * scale(i)));
        let largest = terms().map(|(_, slope)| slope.abs()).fold(0.0, f64::max);
        let row: Vec<_> =
            terms().filter(|term| term.1 != 0.0).map(|(v, slope)| (v, slope / largest)).collect();
        program.add_constraint(row, ComparisonOp::Ge, -(condition.value as f64) / largest);
    }
    let solution = program.solve().ok()?.into_solution().ok()?;

    let mut values: Vec<i64> = (variables.iter().enumerate())
        .map(|(index, (value, least, most))| {
            let change = (solution.var_value(changes[index]) * scale(index)).round() as i64;
            value.saturating_add(change).clamp(*least, *most)
        })
        .collect();
    restore_ties(&mut values, &variables, &conditions);
    let mut proposal = candidate.clone();
    proposal.setup = values[..setups].iter().copied().max()?;
    proposal.setups.copy_from_slice(&values[..candidate.setups.len()]);
    for (index, job) in proposal.jobs.iter_mut().enumerate() {
        (job.processing, job.release) = (values[setups + index], values[setups + batches + index]);
    }
    proposal.sort();
    Some(proposal)
}

/// Rounding misses the ties that a summit sits on by a few ticks. Each broken condition is mended
/// by moving its last variable that has room, which is a release wherever there is one.
fn restore_ties(values: &mut [i64], variables: &[(i64, i64, i64)], conditions: &[Linear]) {
    for _ in 0..6 {
        let mut all_hold = true;
        for condition in conditions {
            let term = |(index, slope): (usize, &f64)| {
                let change = values[index] - variables[index].0;
                let whole = slope.trunc();
                (whole as i128).saturating_mul(change.into())
                    + ((slope - whole) * change as f64) as i128
            };
            let room = condition
                .slopes
                .iter()
                .enumerate()
                .map(term)
                .fold(condition.value, i128::saturating_add);
            if room >= 0 {
                continue;
            }
            all_hold = false;
            for (index, slope) in
                condition.slopes.iter().enumerate().rev().filter(|term| *term.1 != 0.0)
            {
                let step = (-(room as f64) / slope.abs()).ceil() * slope.signum();
                let moved = values[index].saturating_add(step as i64);
                if (variables[index].1..=variables[index].2).contains(&moved) {
                    values[index] = moved;
                    break;
                }
            }
        }
        if all_hold {
            return;
        }
    }
}
