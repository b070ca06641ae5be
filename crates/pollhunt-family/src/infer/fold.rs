//! Folds an instance into a few stretches: crowds are merged, and patterns become blocks.

use pollhunt_sim::{Batch, Instance, Rational};

/// The most entries of a block that is looked for, and its fewest repetitions.
const WIDEST: usize = 12;
const FEWEST_REPEATS: usize = 3;

/// Equal batches that arrive one after another.
pub(super) struct Crowd {
    /// With the count of them all.
    pub batch: Batch,
    /// Their indices in the instance.
    pub sources: Vec<usize>,
}

/// A pattern of `width` crowds, written out at least once.
pub(super) struct Stretch {
    pub width: usize,
    pub crowds: Vec<Crowd>,
}

impl Stretch {
    pub fn repeats(&self) -> usize {
        self.crowds.len() / self.width
    }

    pub fn batch(&self, place: usize, repetition: usize) -> &Batch {
        &self.crowds[repetition * self.width + place].batch
    }

    /// The median change of a number from one repetition to the next. The first and last
    /// repetitions of a search's pattern are often out of step.
    pub fn usual_step(&self, place: usize, number: fn(&Batch) -> &Rational) -> Rational {
        let step = |later| number(self.batch(place, later)) - number(self.batch(place, later - 1));
        let mut steps: Vec<Rational> = (1..self.repeats()).map(step).collect();
        steps.sort_unstable();
        steps.get(steps.len() / 2).cloned().unwrap_or_default()
    }
}

/// The stretches in order of release. `None` if they have more than `most_entries`.
pub(super) fn fold(instance: &Instance, most_entries: usize) -> Option<Vec<Stretch>> {
    let mut arrivals: Vec<usize> = (0..instance.jobs.len()).collect();
    arrivals.sort_by_key(|index| &instance.jobs[*index].release);
    let crowd = |index: usize| Crowd { batch: instance.jobs[index].clone(), sources: vec![index] };
    let mut crowds: Vec<Crowd> = arrivals.into_iter().map(crowd).collect();
    crowds.dedup_by(|next, crowd| {
        let is_equal = Batch { count: crowd.batch.count, ..next.batch.clone() } == crowd.batch;
        if is_equal {
            crowd.batch.count += next.batch.count;
            crowd.sources.append(&mut next.sources);
        }
        is_equal
    });
    let (mut stretches, mut entries) = (Vec::new(), 0);
    while !crowds.is_empty() {
        let (width, repeats) = longest_pattern(&crowds);
        entries += width;
        if entries > most_entries {
            return None;
        }
        stretches.push(Stretch { width, crowds: crowds.drain(..width * repeats).collect() });
    }
    Some(stretches)
}

/// The width and repeats of the pattern of queues and counts that covers most of the start. Its
/// sizes may drift, but not jump.
fn longest_pattern(crowds: &[Crowd]) -> (usize, usize) {
    let mut best = (1, 1);
    for width in 1..=WIDEST.min(crowds.len() / FEWEST_REPEATS) {
        let goes_on = |index: &usize| {
            let (batch, earlier) = (&crowds[*index].batch, &crowds[*index - width].batch);
            let is_near = || {
                Rational::from(3) * (&batch.processing - &earlier.processing).abs()
                    <= earlier.processing
            };
            (batch.queue, batch.count) == (earlier.queue, earlier.count)
                && (batch.processing == earlier.processing || is_near())
        };
        let repeats = 1 + (width..crowds.len()).take_while(goes_on).count() / width;
        if repeats >= FEWEST_REPEATS && width * repeats >= best.0 * best.1 + width {
            best = (width, repeats);
        }
        if best.0 * best.1 + WIDEST > crowds.len() && best.1 > 1 {
            break;
        }
    }
    best
}
