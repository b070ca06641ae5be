//! Makes a pattern as short to read as it can be, at nearly the same limit.

use pollhunt_sim::Rational;

use super::{Amount, Part, Pattern, Recipe, UNIT, rounded, ticks_of, to_a_tick};

/// The parts of a unit that a time is rounded to, from the coarsest on.
const PARTS: [i64; 6] = [1, 2, 4, 6, 12, 60];

/// Times that are simpler than `time`, the simplest first.
fn simpler(time: i64) -> impl Iterator<Item = i64> {
    let ticks = ticks_of(time);
    let round =
        PARTS.into_iter().flat_map(move |parts| [rounded(time, parts), to_a_tick(time, parts)]);
    // A whole unit may break a tie as well as a tick does.
    round.chain(
        [0, ticks.signum() * UNIT, ticks.signum(), ticks / 2].map(|other| time - ticks + other),
    )
}

/// Shares that are simpler than `share`.
fn fractions(share: f64) -> impl Iterator<Item = f64> {
    let near = [1.0, 2.0, 3.0, 4.0, 6.0, 12.0].map(|parts: f64| (share * parts).round() / parts);
    [0.0].into_iter().chain(near)
}

/// Recipes that differ from this one by a simpler term.
fn plainer_than(recipe: Recipe, parts: usize) -> Vec<Recipe> {
    let mut all = vec![Recipe::default(), Recipe { setups: 1.0, ..Recipe::default() }];
    let mut offer = |change: &dyn Fn(&mut Recipe)| {
        all.push(recipe);
        all.last_mut().into_iter().for_each(change);
    };
    fractions(recipe.setups).for_each(|setups| offer(&|other| other.setups = setups));
    // A time that is nearly some setups may only have to be just before or after them.
    for ticks in [-1, 1, -2 * UNIT].into_iter().filter(|_| recipe.setups.fract() != 0.0) {
        offer(&|other| (other.setups, other.ticks) = (other.setups.round(), ticks));
    }
    [0, 1]
        .into_iter()
        .chain(simpler(recipe.ticks))
        .for_each(|ticks| offer(&|other| other.ticks = ticks));
    for part in 0..parts {
        offer(&|other| other.jobs[part] = 0);
        fractions(recipe.shares[part]).for_each(|share| offer(&|other| other.shares[part] = share));
    }
    all.retain(|other| *other != recipe);
    all.dedup();
    all
}

impl Pattern {
    /// Itself with whole proportions, in the proportions of a first member with about so many `jobs`.
    pub fn rounded(&self, jobs: f64) -> Self {
        let scale = self.scale_for(jobs).unwrap_or(1.0);
        self.with(|whole| {
            let growing = whole.amounts().into_iter().filter(|(amount, _)| amount.grows());
            growing.for_each(|(amount, _)| amount.proportion = amount.factor(scale) as f64);
        })
    }

    /// The same from the coarsest proportions up to those of `most_jobs`.
    pub fn roundings(&self, most_jobs: f64) -> Vec<Self> {
        let finer =
            |jobs: &f64| Some((jobs * 1.08).ceil().max(jobs * jobs / 120.0).min(2.0 * jobs + 1.0));
        let jobs = std::iter::successors(Some(1.0), finer).take_while(|jobs| *jobs < most_jobs);
        let mut all: Vec<Self> = jobs.chain([most_jobs]).map(|jobs| self.rounded(jobs)).collect();
        all.dedup();
        all
    }

    /// Takes each simplification that shortens the family and `is_good`, until none does or that gives
    /// no answer. The proportions must be whole.
    pub fn plain(self, mut is_good: impl FnMut(&Self) -> Option<bool>) -> Self {
        let mut length = Some(self.length());
        self.descend(Self::plainer, |other| {
            let shorter =
                length.and_then(|length| Some(other.length()).filter(|own| *own < length));
            let Some(verdict) = shorter.map(|_| is_good(other)) else { return false };
            length = verdict.and_then(|is_taken| if is_taken { shorter } else { length });
            verdict == Some(true)
        })
    }

    /// Moves to any of its `neighbours` that `is_better`, until none is.
    pub(crate) fn descend(
        mut self,
        neighbours: fn(&Self) -> Vec<Self>,
        mut is_better: impl FnMut(&Self) -> bool,
    ) -> Self {
        let mut place = 0;
        loop {
            let mut all = neighbours(&self);
            // Going on from the last success gives every kind of change its turn.
            let mut places = (place.min(all.len())..all.len()).chain(0..place.min(all.len()));
            let is_new = |at: usize| {
                all[at] != self && !all[at].parts.is_empty() && (at == 0 || all[at] != all[at - 1])
            };
            let Some(better) = places.find(|at| is_new(*at) && is_better(&all[*at])) else {
                return self;
            };
            (place, self) = (better, all.swap_remove(better));
        }
    }

    /// Its parts, the letters of its formulas, and then its digits, queues and shares of other times.
    pub(crate) fn length(&self) -> (usize, usize, usize) {
        let Some(construction) = self.construction(&Rational::ONE, None) else {
            return (usize::MAX, 0, 0);
        };
        let text: String = construction.formulas().map(ToString::to_string).collect();
        let queues =
            self.parts.iter().rev().enumerate().map(|(later, part)| (later + 1) * part.queue);
        let digits = text.bytes().filter(u8::is_ascii_digit).map(usize::from);
        let blocks = construction.groups.iter().filter(|group| group.repeat.is_some()).count();
        let shares = |part: &Part| {
            let Recipe { setups, shares, .. } = part.release;
            shares.into_iter().chain([setups.fract()]).filter(|share| *share != 0.0).count()
        };
        (
            self.parts.len(),
            text.len() + blocks,
            digits.chain(queues).chain(self.parts.iter().map(shares)).sum(),
        )
    }

    /// Its simplifications, those that drop most first.
    pub(super) fn plainer(&self) -> Vec<Self> {
        let mut all = self.with_fewer_parts();
        let mut offer = |change: &dyn Fn(&mut Self)| all.push(self.with(change));
        for power in 1..=super::grow::MOST_POWER {
            offer(&|other| other.divide_by_least(power));
            offer(&|other| {
                let higher = other.amounts().into_iter().filter(|(amount, _)| amount.power > power);
                higher.for_each(|(amount, _)| amount.power -= 1);
            });
        }
        for setups in [0.0, 1.0] {
            offer(&|other| {
                other
                    .parts
                    .iter_mut()
                    .for_each(|part| part.release = Recipe { setups, ..Recipe::default() })
            });
        }
        offer(&|other| {
            other.recipes().for_each(|recipe| recipe.ticks -= ticks_of(recipe.ticks));
            other.parts.iter_mut().for_each(|part| {
                (part.size.fixed, part.drift) = (part.size.fixed - ticks_of(part.size.fixed), 0)
            });
        });
        if self.has_weights() {
            offer(&|other| {
                other.parts.iter_mut().for_each(|part| part.weight = Amount::fixed(UNIT))
            });
        }
        for (queue, share) in self.setup_shares.iter().enumerate() {
            offer(&|other| other.setup_shares.clear());
            fractions(*share)
                .chain([1.0])
                .for_each(|share| offer(&|other| other.setup_shares[queue] = share));
        }
        offer(&|other| other.p_max = None);
        offer(&|other| other.p_min = None);
        for parts in PARTS {
            offer(&|other| {
                other
                    .parts
                    .iter_mut()
                    .for_each(|part| part.size.fixed = to_a_tick(part.size.fixed, parts))
            });
        }
        for (index, recipe) in self.clone().recipes().enumerate() {
            for plainer in plainer_than(*recipe, self.parts.len()) {
                offer(&|other| {
                    other.recipes().nth(index).into_iter().for_each(|own| *own = plainer)
                });
            }
        }
        for (index, (amount, is_length)) in self.clone().amounts().into_iter().enumerate() {
            let mut others = vec![Amount::fixed(if is_length { UNIT } else { 1 })];
            if amount.grows() {
                others.push(Amount { proportion: 1.0, ..*amount });
                others.push(Amount { power: (amount.power - 1).max(1), ..*amount });
            } else if is_length {
                others.extend(
                    simpler(amount.fixed).filter(|time| *time >= UNIT / 2).map(Amount::fixed),
                );
            }
            others.into_iter().for_each(|new| offer(&|other| *other.amounts()[index].0 = new));
        }
        (0..self.parts.len()).for_each(|index| offer(&|other| other.parts[index].drift = 0));
        offer(&|other| other.tick_power = (other.tick_power - 1).max(1));
        offer(&|other| {
            let mut seen = Vec::new();
            for part in &mut other.parts {
                seen.extend(Some(part.queue).filter(|queue| !seen.contains(queue)));
                part.queue = 1 + seen.iter().take_while(|queue| **queue != part.queue).count();
            }
        });
        all.extend(self.roundings(self.growing_jobs()));
        all
    }

    fn with_fewer_parts(&self) -> Vec<Self> {
        let mut all: Vec<Self> =
            (0..self.streams.len()).map(|stream| self.unrolled(stream)).collect();
        for (index, part) in self.parts.iter().enumerate().rev() {
            // The server may have made a setup or two for it alone.
            all.extend([0.0, 1.0, 2.0].map(|setups| {
                self.with(|other| {
                    let has_it = |recipe: &&mut Recipe| {
                        recipe.jobs[index] != 0 || recipe.shares[index] != 0.0
                    };
                    other.recipes().filter(has_it).for_each(|recipe| recipe.setups -= setups);
                    other.remove(index);
                })
            }));
            let kind = |own: &Part| {
                (
                    own.size.value(),
                    own.size.power,
                    own.count.power,
                    own.stream,
                    own.weight.value(),
                    own.weight.power,
                )
            };
            for heir in (0..self.parts.len())
                .filter(|heir| *heir != index && kind(&self.parts[*heir]) == kind(part))
            {
                all.push(self.with(|other| {
                    other.parts[heir].count.fixed += part.count.fixed;
                    other.parts[heir].count.proportion += part.count.proportion;
                    other.remove(index);
                }));
            }
        }
        all
    }

    /// With all jobs of each part of a stream in one batch.
    pub(super) fn unrolled(&self, stream: usize) -> Self {
        let super::Stream { repeat, start, .. } = self.streams[stream];
        self.with(|other| {
            for part in other.parts.iter_mut().filter(|part| part.stream == Some(stream)) {
                let (jobs, power) = (
                    part.count.value().saturating_mul(repeat.value()),
                    part.count.power + repeat.power,
                );
                part.count = Amount { fixed: jobs, proportion: jobs as f64, power };
                (part.stream, part.drift, part.release) = (None, 0, start);
            }
        })
    }

    /// Brings the least proportion of this power down to 1, and the others in proportion.
    fn divide_by_least(&mut self, power: u8) {
        let mut alike = self.amounts();
        alike.retain(|(amount, _)| amount.power == power);
        let least = alike.iter().map(|(amount, _)| amount.proportion).fold(f64::MAX, f64::min);
        alike
            .into_iter()
            .for_each(|(amount, _)| amount.proportion = amount.factor(1.0 / least) as f64);
    }
}
