//! Guesses which numbers of a worst case grow with n, and how fast.

use super::{Amount, Pattern, Recipe, UNIT};

pub(super) const MOST_POWER: u8 = 4;
/// Numbers that differ by less than this factor get the same power.
const APART: f64 = 3.0;
/// Of the places to part small numbers from large ones, only the clearest are tried.
const MOST_CUTS: usize = 3;
/// A proportion is raised and lowered by each of these factors.
const NUDGES: [f64; 4] = [2.0, 1.25, 1.06, 1.015];

/// The lengths that may grow with n. Counts and repeats always may.
#[derive(Debug, Clone, Copy)]
pub struct Growing {
    /// Of the jobs.
    pub sizes: bool,
    /// The longest.
    pub setup: bool,
    /// Of the jobs.
    pub weights: bool,
}

/// The values at which a larger kind of number begins, rising, and last a cut above them all.
fn cuts(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.filter(|value| *value > 1.0).chain([1.0]).collect();
    values.sort_by(f64::total_cmp);
    let mut jumps: Vec<_> = values.windows(2).map(|pair| (pair[1] / pair[0], pair[1])).collect();
    jumps.retain(|(jump, _)| *jump >= APART);
    jumps.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut cuts: Vec<f64> = jumps.iter().take(MOST_CUTS).map(|(_, value)| *value).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.push(f64::INFINITY);
    cuts
}

impl Pattern {
    /// Its first member is about the member `n` of this one.
    pub fn scaled(&self, n: f64) -> Self {
        self.with(|scaled| {
            for (amount, _) in scaled.amounts() {
                (0..amount.power).for_each(|_| amount.proportion *= n);
            }
        })
    }

    /// With both values of each amount that of the first member, so that its power can change.
    pub fn settled(&self) -> Self {
        self.with(|settled| {
            for (amount, is_length) in settled.amounts() {
                let (value, unit) = (amount.value(), if is_length { UNIT } else { 1 });
                (amount.fixed, amount.proportion) = match amount.grows() {
                    true => (value.saturating_mul(unit), value as f64),
                    false => (value, value as f64 / unit as f64),
                };
            }
        })
    }

    /// Its first member with its large numbers as powers of n, in several ways. It must be settled.
    pub fn grown(&self, growing: Growing) -> Vec<Self> {
        let (mut all, mut copy) = (Vec::new(), self.clone());
        let counts = copy.amounts().into_iter().filter(|(_, is_length)| !is_length);
        let counts = cuts(counts.map(|(count, _)| count.proportion));
        let (sizes_grow, setup_grows) = (growing.sizes, growing.setup);
        let sizes =
            self.parts.iter().map(|part| part.size).chain(self.p_max).filter(|_| sizes_grow);
        let lengths =
            cuts(sizes.chain(setup_grows.then_some(self.setup)).map(|length| length.proportion));
        let growths = lengths.iter().flat_map(|cut| {
            (1..=if cut.is_finite() { 3 } else { 1 }).map(move |power| (*cut, power))
        });
        let weights = self.weight_powers(growing.weights);
        for ((cut, power), weights) in
            growths.flat_map(|growth| weights.iter().map(move |own| (growth, own)))
        {
            for (place, linear) in counts.iter().enumerate() {
                for square in counts[(place + 1).min(counts.len() - 1)..].iter().rev() {
                    let mut grown = self.clone();
                    for (amount, is_length) in grown.amounts() {
                        amount.power = match is_length {
                            true => power * u8::from(sizes_grow && amount.proportion >= cut),
                            false => {
                                u8::from(amount.proportion >= *linear)
                                    + u8::from(amount.proportion >= *square)
                            }
                        };
                    }
                    grown.setup.power =
                        power * u8::from(setup_grows && grown.setup.proportion >= cut);
                    for (part, power) in grown.parts.iter_mut().zip(weights) {
                        part.weight.power = *power;
                    }
                    // The ticks of all jobs together must still vanish.
                    grown.tick_power = 2 + u8::from(square.is_finite());
                    all.push(grown);
                }
            }
        }
        all
    }

    /// Guesses at the power of each part's weight: one more at every jump between weights, one more
    /// at a single jump, or none.
    fn weight_powers(&self, may_grow: bool) -> Vec<Vec<u8>> {
        let weights = || self.parts.iter().map(|part| part.weight.proportion);
        let cuts = cuts(weights().filter(|_| may_grow));
        let powers = |cuts: &[f64]| {
            weights().map(|own| cuts.iter().filter(|cut| own >= **cut).count() as u8).collect()
        };
        let mut all: Vec<Vec<u8>> =
            [&cuts[..]].into_iter().chain(cuts.chunks(1)).map(powers).collect();
        all.dedup();
        all
    }

    /// Makes the greatest count of each power 1, or without a count the greatest length.
    pub(super) fn rescale(&mut self) {
        for power in 1..=MOST_POWER {
            let mut alike = self.amounts();
            alike.retain(|(amount, _)| amount.power == power);
            let has_count = alike.iter().any(|(_, is_length)| !is_length);
            let measured = alike.iter().filter(|(_, is_length)| *is_length != has_count);
            let greatest = measured.map(|(amount, _)| amount.proportion).fold(0.0, f64::max);
            alike.into_iter().for_each(|(amount, _)| amount.proportion /= greatest);
        }
    }

    /// Only the parts that grow, in equal shares and from time 0. Many unbounded ratios need no more.
    pub(super) fn essence(&self) -> Self {
        let mut essence = self.clone();
        for (index, part) in self.parts.iter().enumerate().rev() {
            essence.parts[index].release = Recipe::default();
            if ![part.size, part.weight, part.count, self.repeat_of(part)].iter().any(Amount::grows)
            {
                essence.remove(index);
            }
        }
        essence.streams.iter_mut().for_each(|stream| stream.start = Recipe::default());
        essence.amounts().into_iter().for_each(|(amount, _)| amount.proportion = 1.0);
        essence
    }

    /// Changes that may raise its limit: a simplification, a number that grows faster, other
    /// proportions, or a later decision.
    pub(crate) fn neighbours(&self) -> Vec<Self> {
        let mut all = self.plainer();
        for (index, (amount, is_length)) in self.clone().amounts().into_iter().enumerate() {
            let mut others = Vec::new();
            if amount.grows() {
                let proportions =
                    NUDGES.iter().flat_map(|by| [amount.proportion * by, amount.proportion / by]);
                others.extend(proportions.map(|proportion| Amount {
                    proportion: proportion.round().max(1.0),
                    ..*amount
                }));
                others.push(Amount { power: (amount.power + 1).min(MOST_POWER), ..*amount });
            } else if is_length {
                others.extend([UNIT, amount.fixed - 1, amount.fixed + 1].map(Amount::fixed));
            }
            all.extend(
                others.into_iter().map(|new| self.with(|other| *other.amounts()[index].0 = new)),
            );
        }
        for index in 0..self.clone().recipes().count() {
            for (setups, ticks) in [(0.0, 1), (1.0, 0), (-1.0, 0)] {
                all.push(self.with(|other| {
                    for recipe in other.recipes().skip(index).take(1) {
                        (recipe.setups, recipe.ticks) =
                            (recipe.setups + setups, recipe.ticks + ticks);
                    }
                }));
            }
        }
        all
    }
}
