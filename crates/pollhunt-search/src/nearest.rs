//! Turns a given instance into the nearest candidate.

use pollhunt_sim::{Batch, Instance, Rational, Run, Setups};

use crate::candidate::Candidate;
use crate::space::{MOST_MAGNITUDE, Space};

/// It is served offline in the order of `offline`. `None` if it has more batches than `space` allows.
pub(crate) fn nearest(space: &Space, instance: &Instance, offline: &[Run]) -> Option<Candidate> {
    if instance.jobs.len() > space.max_entries() {
        return None;
    }
    let (magnitude, one_unit) = unit_of(space, instance);
    let per_unit = Rational::from(space.unit) / one_unit;
    let ticks = |time: &Rational| (time * &per_unit).ceil().to_f64();
    let lightest = instance.jobs.iter().map(|batch| &batch.weight).min()?;
    let mut candidate = Candidate {
        setup: space.setup(ticks(instance.setup.longest())),
        setups: if let Setups::ByQueue(all) = &instance.setup {
            all.iter().map(|own| space.setup(ticks(own))).collect()
        } else {
            Vec::new()
        },
        p_max: space.size(ticks(&instance.p_max)).max(space.unit),
        magnitude,
        ..Candidate::default()
    };
    candidate.jobs.extend(instance.jobs.iter().map(|batch| Batch {
        queue: batch.queue,
        release: space.release(ticks(&batch.release) as i64),
        processing: space.size(ticks(&batch.processing)),
        weight: space.weight((&batch.weight / lightest * Rational::from(space.light)).to_f64()),
        count: batch.count.min(space.max_count),
    }));
    let mut is_listed = vec![false; candidate.jobs.len()];
    let served = offline.iter().map(|run| run.batch).chain(0..is_listed.len());
    candidate.order =
        served.filter(|batch| !std::mem::replace(&mut is_listed[*batch], true)).collect();
    candidate.sort();
    Some(candidate)
}

/// The magnitude of the candidate, and the time that its unit stands for.
fn unit_of(space: &Space, instance: &Instance) -> (i32, Rational) {
    let sizes = instance.jobs.iter().map(|batch| &batch.processing);
    let lengths = sizes.chain([&instance.p_min, instance.setup.longest()]);
    let smallest = match &instance.p_min {
        p_min if !p_min.is_zero() => p_min.clone(),
        _ => lengths.filter(|time| !time.is_zero()).min().cloned().unwrap_or(Rational::ONE),
    };
    if space.is_scale_free {
        return (0, smallest);
    }
    let power = |magnitude: i32| format!("1e{magnitude}").parse().unwrap_or(Rational::ONE);
    let magnitude = (-MOST_MAGNITUDE..=MOST_MAGNITUDE)
        .rfind(|magnitude| power(*magnitude) <= smallest)
        .unwrap_or(-MOST_MAGNITUDE);
    (magnitude, power(magnitude))
}
