//! Turns a given instance into the nearest candidate, with its repeating stretches as blocks.

use pollhunt_sim::{Batch, Instance, Rational};

use crate::candidate::{Block, Candidate, Entry, Pace};
use crate::space::{MOST_MAGNITUDE, Space};

/// The most entries of a block that is looked for.
const WIDEST: usize = 16;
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
    let mut arrivals: Vec<usize> = (0..instance.jobs.len()).collect();
    arrivals.sort_by_key(|index| &instance.jobs[*index].release);
    let batches: Vec<&Batch> = arrivals.iter().map(|index| &instance.jobs[*index]).collect();

    let mut candidate = Candidate {
        setup: space.setup(ticks(&instance.setup)),
        p_max: space.size(ticks(&instance.p_max)).max(space.unit),
        magnitude,
        ..Candidate::default()
    };
    let mut entry_of = vec![0; batches.len()];
    let mut done = 0;
    while done < batches.len() {
        let rest = &batches[done..];
        let (entries, repeats) = match batches.len() < FEWEST_BATCHES {
            true => (1, 1),
            false => longest_pattern(rest),
        };
        let first = candidate.jobs.len();
        if first + entries > space.max_entries() {
            return None;
        }
        for (place, batch) in rest[..entries].iter().enumerate() {
            let last = rest[(repeats - 1) * entries + place];
            let step =
                (&last.processing - &batch.processing) / Rational::from((repeats - 1).max(1));
            candidate.jobs.push(Entry {
                queue: batch.queue,
                release: space.release(ticks(&batch.release) as i64),
                processing: space.size(ticks((&batch.processing).min(&last.processing))),
                count: batch.count.min(space.max_count),
                size_step: space.release(ticks(&step.abs()) as i64)
                    * if step.is_negative() { -1 } else { 1 },
            });
        }
        if repeats > 1 {
            let period = ticks(&(&rest[entries].release - &rest[0].release));
            let pace = Pace::Ticks(space.release(period as i64));
            candidate.blocks.push(Block { first, entries, repeats, pace });
        }
        for place in 0..entries * repeats {
            entry_of[arrivals[done + place]] = first + place % entries;
        }
        done += entries * repeats;
    }
    let mut is_listed = vec![false; candidate.jobs.len()];
    let entries = served.chain(0..batches.len()).map(|batch| entry_of[batch]);
    candidate.order =
        entries.filter(|entry| !std::mem::replace(&mut is_listed[*entry], true)).collect();
    Some(candidate)
}

/// The magnitude of the candidate, and the time that its unit stands for.
fn unit_of(space: &Space, instance: &Instance) -> (i32, Rational) {
    let sizes = instance.jobs.iter().map(|batch| &batch.processing);
    let lengths = sizes.chain([&instance.p_min, &instance.setup]);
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

/// The entries and repeats of the block that covers most of the start of `batches`.
fn longest_pattern(batches: &[&Batch]) -> (usize, usize) {
    let mut best = (1, 1);
    for entries in (1..=WIDEST).take_while(|entries| FEWEST_REPEATS * entries <= batches.len()) {
        let period = &batches[entries].release - &batches[0].release;
        let size_step =
            |index: usize| &batches[index].processing - &batches[index - entries].processing;
        let goes_on = |index: &usize| {
            let (batch, earlier) = (batches[*index], batches[*index - entries]);
            (batch.queue, batch.count) == (earlier.queue, earlier.count)
                && batch.release == &earlier.release + &period
                && size_step(*index) == size_step(entries + *index % entries)
        };
        let repeats = 1 + (entries..batches.len()).take_while(goes_on).count() / entries;
        if repeats >= FEWEST_REPEATS && entries * repeats > best.0 * best.1 {
            best = (entries, repeats);
        }
        if best.0 * best.1 + WIDEST > batches.len() && best.1 > 1 {
            break;
        }
    }
    best
}
