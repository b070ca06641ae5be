//! Folds an instance into a few stretches: equal batches are merged, and repeats become blocks.

use pollhunt_sim::{Batch, Instance, Rational};

use super::MOST_PARTS;

/// Some entries, written out at least once.
pub(super) struct Stretch {
    /// The number of its entries.
    pub width: usize,
    batches: Vec<Batch>,
}

impl Stretch {
    /// How often it is written out.
    pub fn repeats(&self) -> usize {
        self.batches.len() / self.width
    }

    /// That of the entry at `place`.
    pub fn batch(&self, place: usize, repetition: usize) -> &Batch {
        &self.batches[repetition * self.width + place]
    }

    /// The median time between two repetitions. The first and the last are often out of step.
    pub fn period(&self) -> Rational {
        let step = |later| &self.batch(0, later).release - &self.batch(0, later - 1).release;
        let mut steps: Vec<Rational> = (1..self.repeats()).map(step).collect();
        steps.sort_unstable();
        steps.get(steps.len() / 2).cloned().unwrap_or_default()
    }
}

/// The stretches in order of release, and for each batch the number of its entry. `None` if there
/// are too many entries. A block needs the `fewest_repeats`.
pub(super) fn fold(
    instance: &Instance,
    fewest_repeats: usize,
) -> Option<(Vec<Stretch>, Vec<usize>)> {
    let mut arrivals: Vec<usize> = (0..instance.jobs.len()).collect();
    arrivals.sort_by_key(|index| &instance.jobs[*index].release);
    let (mut merged, mut place_of) = (Vec::<Batch>::new(), vec![0; arrivals.len()]);
    for index in arrivals {
        let batch = &instance.jobs[index];
        let takes_it = |last: &&mut Batch| Batch { count: last.count, ..batch.clone() } == **last;
        match merged.last_mut().filter(takes_it) {
            Some(last) => last.count += batch.count,
            None => merged.push(batch.clone()),
        }
        place_of[index] = merged.len() - 1;
    }
    let (mut stretches, mut entry_at, mut entries) = (Vec::new(), Vec::new(), 0);
    while !merged.is_empty() {
        let (width, repeats) = longest_block(&merged, fewest_repeats);
        entry_at.extend((0..width * repeats).map(|place| entries + place % width));
        entries += width;
        if entries > MOST_PARTS {
            return None;
        }
        stretches.push(Stretch { width, batches: merged.drain(..width * repeats).collect() });
    }
    Some((stretches, place_of.into_iter().map(|place| entry_at[place]).collect()))
}

/// The width and the repeats of the block that covers most of the start of `batches`. Its
/// repetitions have the same queues, counts and weights, and sizes that do not jump.
fn longest_block(batches: &[Batch], fewest_repeats: usize) -> (usize, usize) {
    let mut best = (1, 1);
    for width in 1..=MOST_PARTS.min(batches.len() / fewest_repeats) {
        let goes_on = |index: &usize| {
            let (batch, earlier) = (&batches[*index], &batches[*index - width]);
            (batch.queue, batch.count, &batch.weight)
                == (earlier.queue, earlier.count, &earlier.weight)
                && Rational::from(3) * (&batch.processing - &earlier.processing).abs()
                    <= earlier.processing
        };
        let repeats = 1 + (width..batches.len()).take_while(goes_on).count() / width;
        if repeats >= fewest_repeats && width * repeats >= best.0 * best.1 + width {
            best = (width, repeats);
        }
        if best.0 * best.1 + MOST_PARTS > batches.len() && best.1 > 1 {
            break;
        }
    }
    best
}
