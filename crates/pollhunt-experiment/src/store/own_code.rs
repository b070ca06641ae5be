//! Whether a folder was made with the code that is now given. No file holds a user's code, and no
//! look at its source shows all that it reads, so it is known by what it does.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use pollhunt_search::Options;
use pollhunt_sim::internal::draw_below;
use pollhunt_sim::{
    Batch, Bound, Certificate, Checked, Effort, Formulas, Instance, NamedFormulas, Policy,
    Rational, Scope, Setups, Unchecked, Weights, simulate,
};

use super::{START, answers};
use crate::Cell;
use crate::grid::stable_hash;

// Folders record what a policy did on the trial instances, so those may never change.
const TRIALS_OF_A_LENGTH: usize = 8;
const MOST_JOBS: usize = 6;

/// Fails unless `code` makes the schedules of the certificates directly in `folder`.
pub fn check_reproduced(folder: &Path, code: &NamedFormulas) -> Result<()> {
    if !code.values().any(|formulas| matches!(formulas, Formulas::OwnCode(_))) {
        return Ok(());
    }
    let recheck = |certificate| Checked::by_name(certificate, &Effort::default().work(0));
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        let is_result = path.extension().is_some_and(|end| end == "json") && !path.ends_with(START);
        let stored = is_result.then(|| answers::read(&path, Certificate::from_json)).flatten();
        // One that contradicts itself is damaged, whatever the code.
        let Some(mut stored) =
            stored.filter(|stored| matches!(recheck(stored.clone()), Err(Unchecked::OwnCode(_))))
        else {
            continue;
        };
        stored.supply(code).with_context(|| path.display().to_string())?;
        if let Err(Unchecked::False(why)) = recheck(stored) {
            bail!("the policy has changed, and no longer reproduces {}: {why}", path.display());
        }
    }
    Ok(())
}

/// A checksum of the source of the cell's own code, and of its schedules on small instances of the
/// class. A change may leave a stored worst case as it is, and the cell would then pass for
/// searched. `None` if there is no such code, or if it fails, which the search will report.
pub fn behaviour(cell: &Cell, options: &Options) -> Option<String> {
    let most_jobs = options.max_batches.min(MOST_JOBS);
    let mut seen = String::new();
    for policy in cell.policies() {
        let Some(Formulas::OwnCode(own)) = policy.formulas() else { continue };
        seen += &own.checksum;
        for instance in trials(&cell.class, most_jobs) {
            let runs = simulate(&instance, policy).ok()?.runs;
            seen.extend(runs.iter().map(|run| format!(" {}@{}", run.batch, run.start)));
        }
    }
    (!seen.is_empty()).then(|| format!("{:016x}", stable_hash(&seen)))
}

/// The shortest come first, so a policy that remembers instances is seen before it has learnt much.
fn trials(class: &Scope, most_jobs: usize) -> impl Iterator<Item = Instance> {
    let capped = |bound: &Bound| bound.finite().map_or(8.into(), |most| most.clone().min(8.into()));
    let (spread, setup) = (capped(&class.gamma) - Rational::ONE, capped(&class.theta));
    let [omega, sigma] = [&class.omega, &class.sigma].map(capped);
    let (weights, has_unequal_setups) = (class.weights, class.has_unequal_setups());
    let (queues, mut state) = (class.queues, 0);
    (0..most_jobs * TRIALS_OF_A_LENGTH).map(move |trial| {
        let mut draw = |choices: usize| draw_below(&mut state, choices as _) as usize;
        let mut jobs = vec![Batch::new(1, 0.into(), 1.into(), 1)];
        jobs.extend((0..trial / TRIALS_OF_A_LENGTH).map(|_| {
            Batch::new(
                1 + draw(queues),
                Rational::new(draw(4 + trial) as i128, 4),
                Rational::ONE + &spread * Rational::new(draw(5) as i128, 4),
                1,
            )
        }));
        let longest = &setup * Rational::new(1 + draw(4) as i128, 4);
        // These take no draw, which would change the trials of a plain class.
        let factor = |place: usize, most: &Rational| {
            Rational::ONE + (most - Rational::ONE) * Rational::new(((place + trial) % 3) as i128, 2)
        };
        for (index, job) in jobs.iter_mut().enumerate() {
            job.weight = factor(if weights == Weights::Queue { job.queue } else { index }, &omega);
        }
        let setups = match has_unequal_setups {
            true => {
                Setups::ByQueue((0..queues).map(|queue| &longest / factor(queue, &sigma)).collect())
            }
            false => longest.into(),
        };
        Instance::with_setups(queues, setups, jobs)
    })
}
