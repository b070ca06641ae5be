//! Turns a given instance into the nearest candidate, with its repeating stretches as blocks.

use pollhunt_family::pattern::{Folding, fold};
use pollhunt_sim::{Instance, Rational, Setups};

use crate::candidate::{Block, Candidate, Entry, Pace};
use crate::space::{MOST_MAGNITUDE, Space};

/// Shorter instances stay as they are, so that each of their batches can move.
const FEWEST_BATCHES: usize = 40;
const FEWEST_REPEATS: usize = 4;

/// The candidate nearest to `instance`, served offline in the order of `served`. `None` if it has
/// more entries than `space` allows.
pub(crate) fn nearest(
    space: &Space,
    instance: &Instance,
    served: impl Iterator<Item = usize>,
) -> Option<Candidate> {
    let (magnitude, one_unit) = unit_of(space, instance);
    let per_unit = Rational::from(space.unit) / one_unit;
    let ticks = |time: &Rational| (time * &per_unit).ceil().to_f64();
    let fewest_repeats =
        if instance.jobs.len() < FEWEST_BATCHES { usize::MAX } else { FEWEST_REPEATS };
    let (most_entries, most_count) = (space.max_entries(), space.max_count);
    let (stretches, entry_of) =
        fold(instance, Folding { most_entries, most_count, fewest_repeats, is_exact: true })?;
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
    for stretch in stretches {
        let (first, entries, repeats) = (candidate.jobs.len(), stretch.width, stretch.repeats());
        for place in 0..entries {
            let (batch, last) = (stretch.batch(place, 0), stretch.batch(place, repeats - 1));
            let step =
                (&last.processing - &batch.processing) / Rational::from((repeats - 1).max(1));
            candidate.jobs.push(Entry {
                queue: batch.queue,
                release: space.release(ticks(&batch.release) as i64),
                processing: space.size(ticks((&batch.processing).min(&last.processing))),
                weight: space
                    .weight((&batch.weight / lightest * Rational::from(space.light)).to_f64()),
                count: batch.count.min(space.max_count),
                size_step: space.release(ticks(&step.abs()) as i64)
                    * if step.is_negative() { -1 } else { 1 },
            });
        }
        if repeats > 1 {
            let pace = Pace::Ticks(space.release(ticks(&stretch.period()) as i64));
            candidate.blocks.push(Block { first, entries, repeats, pace });
        }
    }
    let mut is_listed = vec![false; candidate.jobs.len()];
    let entries = served.chain(0..entry_of.len()).map(|batch| entry_of[batch]);
    candidate.order =
        entries.filter(|entry| !std::mem::replace(&mut is_listed[*entry], true)).collect();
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
