//! Works out the numbers of a pattern: in ticks for the search, and as polynomials for a family.

use pollhunt_sim::{Batch, Instance, Rational, Scope, Setups};

use super::{Amount, GRAIN, Part, Pattern, Recipe, UNIT, ticks_of, units_of};
use crate::algebra::{Parameter, Polynomial, Term, sum_text};
use crate::family::{Construction, Entry, Group};
use crate::formula::Formula;

/// In an instance, a unit has this many ticks.
const TICKS: i128 = 1_000_000_000;
/// A share of a setup or a size with a larger denominator is written as a number.
const FINEST_SHARE: i64 = 12;

trait Number: Clone + PartialEq {
    fn whole(value: i64) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    /// 0 in place of a negative one.
    fn or_zero(self) -> Self;
    /// Notes that its whole units are a multiple of this bound of the class.
    fn following(self, _: Parameter, _: &Rational) -> Self {
        self
    }
}

impl Number for i64 {
    fn whole(value: i64) -> Self {
        value
    }
    fn plus(&self, other: &Self) -> Self {
        self.saturating_add(*other)
    }
    fn times(&self, other: &Self) -> Self {
        self.saturating_mul(*other)
    }
    fn or_zero(self) -> Self {
        self.max(0)
    }
}

/// A number of the family, and how fast it changes with θ, γ and ω.
#[derive(Clone, Default, PartialEq)]
struct Exact {
    value: Polynomial,
    slopes: [Polynomial; 3],
}

impl From<Polynomial> for Exact {
    fn from(value: Polynomial) -> Self {
        Self { value, ..Self::default() }
    }
}

impl Number for Exact {
    fn whole(value: i64) -> Self {
        Polynomial::constant(value).into()
    }
    fn plus(&self, other: &Self) -> Self {
        let slopes = [0, 1, 2].map(|by| &self.slopes[by] + &other.slopes[by]);
        Self { value: &self.value + &other.value, slopes }
    }
    /// No product is of two lengths, so it stays linear in the bounds.
    fn times(&self, other: &Self) -> Self {
        let slope =
            |by: usize| &(&self.slopes[by] * &other.value) + &(&self.value * &other.slopes[by]);
        Self { value: &self.value * &other.value, slopes: [0, 1, 2].map(slope) }
    }
    fn or_zero(self) -> Self {
        let is_negative = self.value.leading().is_some_and(|term| term.factor.is_negative());
        if is_negative { Self::default() } else { self }
    }
    fn following(mut self, bound: Parameter, value: &Rational) -> Self {
        let units = self.value.terms().find(|term| term.power == 0);
        let share = units.map(|units| units.factor.value() / value).unwrap_or_default();
        if share.denominator() <= FINEST_SHARE.into() {
            self.slopes[bound as usize] = Polynomial::constant(share);
        }
        self
    }
}

impl Exact {
    fn formula(&self, class: Option<&Scope>) -> Option<Formula> {
        let less = |rest: Polynomial, (bound, slope): (Parameter, &Polynomial)| {
            let value = class.and_then(|class| bound.of(class).finite()).cloned();
            &rest - &slope.times(&Term::new(value.unwrap_or_default(), 0))
        };
        let rest = Parameter::ALL.into_iter().zip(&self.slopes).fold(self.value.clone(), less);
        let [theta, gamma, omega] = &self.slopes;
        let text = sum_text(&[(theta, "theta"), (gamma, "gamma"), (omega, "omega"), (&rest, "")]);
        Formula::within(&text, true, class).ok()
    }
}

struct Writer<'a, T, F, W> {
    pattern: &'a Pattern,
    /// On the proportions.
    scale: f64,
    n: T,
    /// What some ticks come to.
    time: F,
    /// The same for the ticks of a weight.
    weight: W,
    /// A length at one of its bounds is written as that bound.
    class: Option<&'a Scope>,
}

/// A part's first batch, and what each period adds to its release and its size.
struct Row<T> {
    release: T,
    size: T,
    weight: T,
    count: T,
    period: T,
    drift: T,
}

impl<T: Number, F: Fn(i64) -> T, W: Fn(i64) -> T> Writer<'_, T, F, W> {
    fn grown(&self, value: T, power: u8) -> T {
        (0..power).fold(value, |value, _| value.times(&self.n))
    }

    fn count(&self, amount: &Amount) -> T {
        self.grown(T::whole(amount.factor(self.scale)), amount.power)
    }

    /// A `share` of a length that `bound` limits.
    fn portion(&self, share: f64, length: &Amount, bound: Parameter) -> T {
        self.at_bound(self.rounded_portion(share, length), length, bound)
    }

    fn at_bound(&self, portion: T, length: &Amount, bound: Parameter) -> T {
        let most =
            self.class.filter(|_| !length.grows()).and_then(|class| bound.of(class).finite());
        match most.filter(|most| **most > bound.least() && **most == units_of(length.fixed)) {
            Some(most) => portion.following(bound, most),
            None => portion,
        }
    }

    /// One that is no simple fraction is rounded to whole units.
    fn rounded_portion(&self, share: f64, length: &Amount) -> T {
        let ticks = length.ticks(self.scale);
        if share as i64 as f64 == share {
            return self.grown((self.time)(ticks), length.power).times(&T::whole(share as i64));
        }
        let grains = share * (ticks / GRAIN) as f64;
        let step = if (grains - grains.round()).abs() < 1e-4 { GRAIN } else { UNIT };
        let steps = (grains / (step / GRAIN) as f64).round() as i64;
        self.grown((self.time)(steps.saturating_mul(step)), length.power)
    }

    fn size(&self, amount: &Amount) -> T {
        self.portion(1.0, amount, Parameter::Gamma)
    }

    fn weight(&self, amount: &Amount) -> T {
        let weight = self.grown((self.weight)(amount.ticks(self.scale)), amount.power);
        self.at_bound(weight, amount, Parameter::Omega)
    }

    fn setup_of_each(&self) -> Setups<T> {
        match &self.pattern.setup_shares[..] {
            [] => self.setups(1.0).into(),
            shares => Setups::ByQueue(shares.iter().map(|share| self.setups(*share)).collect()),
        }
    }

    fn setups(&self, share: f64) -> T {
        self.portion(share, &self.pattern.setup, Parameter::Theta)
    }

    /// A `share` of a part's span. It ends with a period or a job, so that all members are in step.
    fn of_span(&self, share: f64, part: &Part) -> T {
        let repeat = self.pattern.repeat_of(part);
        let [periods, count] = [repeat, part.count].map(|amount| amount.factor(self.scale) as f64);
        let period = self.period(part);
        if period != T::whole(0) {
            return self
                .grown(T::whole((share * periods).round() as i64), repeat.power)
                .times(&period);
        }
        let jobs = share * periods * count;
        let jobs = if part.size.grows() { jobs } else { jobs.round() };
        self.grown(
            self.portion(jobs, &part.size, Parameter::Gamma),
            repeat.power + part.count.power,
        )
    }

    fn sum(&self, recipe: &Recipe) -> T {
        let mut sum = self.setups(recipe.setups).plus(&(self.time)(recipe.ticks));
        for ((part, jobs), share) in self.pattern.parts.iter().zip(&recipe.jobs).zip(&recipe.shares)
        {
            if *jobs != 0 {
                sum = sum.plus(&self.portion((*jobs).into(), &part.size, Parameter::Gamma));
            }
            if *share != 0.0 {
                sum = sum.plus(&self.of_span(*share, part));
            }
        }
        sum
    }

    fn period(&self, part: &Part) -> T {
        part.stream
            .map_or(T::whole(0), |stream| self.sum(&self.pattern.streams[stream].period).or_zero())
    }

    fn row(&self, part: &Part) -> Row<T> {
        let start =
            part.stream.map_or(T::whole(0), |stream| self.sum(&self.pattern.streams[stream].start));
        let fall =
            self.count(&self.pattern.repeat_of(part)).times(&(self.time)((-part.drift).max(0)));
        Row {
            release: start.plus(&self.sum(&part.release)).or_zero(),
            size: self.size(&part.size).plus(&fall),
            weight: self.weight(&part.weight),
            count: self.count(&part.count),
            period: self.period(part),
            drift: (self.time)(part.drift),
        }
    }
}

impl Pattern {
    /// The items of the family's file, each with its repeat and its parts.
    pub(super) fn groups(
        &self,
    ) -> impl Iterator<Item = (Amount, impl Iterator<Item = &Part> + Clone)> {
        self.parts.iter().enumerate().filter_map(|(first, part)| {
            let is_beside = |other: &&Part| part.stream.is_some() && other.stream == part.stream;
            let others = self.parts[first + 1..].iter().filter(is_beside);
            let is_first = !self.parts[..first].iter().any(|other| is_beside(&other));
            is_first.then(|| (self.repeat_of(part), std::iter::once(part).chain(others)))
        })
    }

    /// Makes `batches` those of member `n` in ticks and in file order, with the proportions multiplied by
    /// `scale`. A `grain` becomes so many ticks, and the weight 1 `per_weight`. It returns the setups.
    pub fn write(
        &self,
        (scale, n): (f64, i64),
        (grain, per_weight): (i64, i64),
        batches: &mut Vec<Batch<i64>>,
    ) -> Setups<i64> {
        let time =
            |time: i64| (time.saturating_add(GRAIN / 2).div_euclid(GRAIN) * grain) + ticks_of(time);
        let weight = |ticks: i64| match ticks {
            UNIT => per_weight,
            _ => {
                (i128::from(ticks / GRAIN) * i128::from(per_weight) / i128::from(UNIT / GRAIN))
                    as i64
            }
        };
        let writer = Writer { pattern: self, scale, n, time, weight, class: None };
        batches.clear();
        for (repeat, parts) in self.groups() {
            let (first, mut steps) = (batches.len(), [(0, 0); super::MOST_PARTS]);
            for (part, step) in parts.zip(&mut steps) {
                let Row { release, size, weight, count, period, drift } = writer.row(part);
                batches.push(Batch {
                    queue: part.queue,
                    release,
                    processing: size,
                    weight,
                    count: count as u64,
                });
                *step = (period, drift);
            }
            let steps = &steps[..batches.len() - first];
            for _ in 1..writer.count(&repeat) {
                for (period, drift) in steps {
                    let mut batch = batches[batches.len() - steps.len()];
                    batch.release = batch.release.saturating_add(*period);
                    batch.processing = batch.processing.saturating_add(*drift);
                    batches.push(batch);
                }
            }
        }
        writer.setup_of_each()
    }

    /// Ticks add up along a stream, so each number is made exact before any sum is taken.
    fn exact(
        &self,
        n: Polynomial,
        unit: &Rational,
        tick: Term,
    ) -> Writer<'_, Exact, impl Fn(i64) -> Exact, impl Fn(i64) -> Exact> {
        let in_units = |unit: Rational, tick: Term| {
            move |time: i64| {
                let ticks = tick.times(&Term::new(&unit * Rational::from(ticks_of(time)), 0));
                (&Polynomial::constant(units_of(time) * &unit) + &ticks.into()).into()
            }
        };
        let (time, weight) = (in_units(unit.clone(), tick.clone()), in_units(Rational::ONE, tick));
        Writer { pattern: self, scale: 1.0, n: n.into(), time, weight, class: None }
    }

    /// Member `n`, with a unit of 1 and a tiny tick.
    pub fn instance(&self, queues: usize, n: i64) -> Instance {
        let unit = &Rational::ONE;
        let writer =
            self.exact(Polynomial::constant(n), unit, Term::new(Rational::new(1, TICKS), 0));
        let whole = |number: &Exact| number.value.at(unit).to_f64() as u64;
        let mut jobs = Vec::new();
        for (repeat, parts) in self.groups() {
            let rows: Vec<_> = parts.map(|part| (part.queue, writer.row(part))).collect();
            for i in 0..whole(&writer.count(&repeat)) {
                let later = |first: &Exact, step: &Exact| {
                    first.value.at(unit) + step.value.at(unit) * Rational::from(i)
                };
                jobs.extend(rows.iter().map(|(queue, row)| Batch {
                    queue: *queue,
                    release: later(&row.release, &row.period),
                    processing: later(&row.size, &row.drift),
                    weight: row.weight.value.at(unit),
                    count: whole(&row.count),
                }));
            }
        }
        let tight = Instance::with_setups(
            queues,
            writer.setup_of_each().map(|setup| setup.value.at(unit)),
            jobs,
        );
        Instance { p_min: self.p_min.map_or(tight.p_min.clone(), units_of), ..tight }
    }

    /// The formulas of the family, in which a unit has the length `unit`, and which read the bounds of
    /// any `class`. `None` if one is too long.
    pub fn construction(&self, unit: &Rational, class: Option<&Scope>) -> Option<Construction> {
        let tick = Term::new(1, -i32::from(self.tick_power));
        let writer = Writer { class, ..self.exact(Polynomial::symbol(0), unit, tick) };
        let formula = |number: Exact| number.formula(class);
        let unless_once = |number: Exact| match number == Exact::whole(1) {
            true => Some(None),
            false => formula(number).map(Some),
        };
        let mut groups = Vec::new();
        for (repeat, parts) in self.groups() {
            let repeat = unless_once(writer.count(&repeat))?;
            let i = if repeat.is_some() { Polynomial::symbol(1).into() } else { Exact::default() };
            let entry = |part: &Part| {
                let row = writer.row(part);
                Some(Entry {
                    queue: part.queue,
                    release: formula(row.release.plus(&row.period.times(&i)))?,
                    processing: formula(row.size.plus(&row.drift.times(&i)))?,
                    weight: unless_once(row.weight)?,
                    count: unless_once(row.count)?,
                })
            };
            let entries: Vec<Entry> = parts.map(entry).collect::<Option<_>>()?;
            match repeat {
                Some(_) => groups.push(Group { repeat, entries }),
                None => groups.extend(
                    entries.into_iter().map(|entry| Group { repeat: None, entries: vec![entry] }),
                ),
            }
        }
        Some(Construction {
            setup: writer
                .setup_of_each()
                .try_map(|setup, _| formula(setup.clone()).ok_or(()))
                .ok()?
                .joined(self.setup_shares.len()),
            p_min: self.p_min.and_then(|ticks| formula((writer.time)(ticks))),
            p_max: self.p_max.and_then(|size| formula(writer.size(&size))),
            groups,
        })
    }
}
