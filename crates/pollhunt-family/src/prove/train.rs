//! A family's member with n left open: a few trains of like batches.

use pollhunt_sim::internal::{Arithmetic, Binary, Variable as Read};
use pollhunt_sim::{Bound, Error, Setups, Weights};

use super::judge::{Judge, Outcome, Stop};
use crate::algebra::{Parameter, Quotient};
use crate::family::{Entry, Family};
use crate::formula::{Formula, Names};

/// The most repetitions of a block that are written out one by one.
const MOST_WRITTEN: i128 = 500;

/// A number that changes by `step` from each batch of a train to the next.
#[derive(Debug, Clone, Default)]
pub(super) struct Line {
    pub first: Quotient,
    pub step: Quotient,
}

impl Line {
    pub fn level(first: Quotient) -> Self {
        Self { first, step: Quotient::default() }
    }

    /// The batch's own number.
    pub fn counting() -> Self {
        Self { first: Quotient::default(), step: Quotient::number(1) }
    }

    /// `None` unless `number` is linear in the symbol 1.
    pub fn of(number: &Quotient) -> Option<Self> {
        let mut parts = number.is_polynomial_in_counters().then(|| number.by_powers_of(1))?;
        let (first, step) = (parts.remove(0), parts.pop().unwrap_or_default());
        parts.is_empty().then_some(Self { first, step })
    }

    pub fn at(&self, batch: &Quotient) -> Quotient {
        &self.first + &self.step * batch
    }

    fn reversed(&self, last: &Quotient) -> Self {
        Self { first: self.at(last), step: Quotient::default() - &self.step }
    }
}

/// At least one batch, each of `count` jobs. They are numbered from 0 in order of release.
#[derive(Debug, Clone)]
pub(super) struct Train {
    /// The entry that its jobs come from.
    pub entry: usize,
    pub queue: usize,
    pub batches: Quotient,
    pub count: Quotient,
    pub weight: Quotient,
    pub release: Line,
    pub size: Line,
    /// The value of i in the file.
    pub repetition: Line,
    /// Equal releases go by `group`, then by `turn`, then by the order of the trains.
    pub group: usize,
    pub turn: Line,
}

impl Train {
    pub fn last(&self) -> Quotient {
        &self.batches - Quotient::number(1)
    }

    pub fn jobs(&self) -> Quotient {
        &self.batches * &self.count
    }

    /// The highest degree in n of a number along the train.
    pub fn degree_of(&self, line: &Line) -> Option<i32> {
        line.first.degree().max(line.at(&self.last()).degree())
    }

    /// Each batch as a train of its own, if they are a fixed number and not too many.
    pub fn written_out(&self) -> Option<impl Iterator<Item = Self>> {
        Some(few(&self.batches)?.map(|batch| {
            let [release, size, repetition, turn] =
                [&self.release, &self.size, &self.repetition, &self.turn]
                    .map(|line| Line::level(line.at(&batch)));
            Self { batches: Quotient::number(1), release, size, repetition, turn, ..self.clone() }
        }))
    }
}

/// 0, 1, …, `count` − 1, if those are a fixed number and not too many.
pub(super) fn few(count: &Quotient) -> Option<impl Iterator<Item = Quotient> + use<>> {
    let count = count.as_constant()?.to_integer().filter(|count| *count <= MOST_WRITTEN)?;
    Some((0..count).map(Quotient::number))
}

/// An instance of its class.
#[derive(Debug, Clone)]
pub(super) struct Trains {
    pub all: Vec<Train>,
    names: Names,
    pub queues: usize,
    pub setups: Setups<Quotient>,
    pub shortest_setup: Quotient,
    /// The longest.
    pub setup: Quotient,
    pub p_min: Quotient,
    pub p_max: Quotient,
}

fn invalid<T>(place: &str, cause: String) -> Outcome<T> {
    Err(Stop::Invalid(Error::Invalid(cause).at(place)))
}

/// The least and the greatest of some numbers.
fn extremes(numbers: &[Quotient], judge: &mut Judge) -> Outcome<[Quotient; 2]> {
    let mut extreme = |which| {
        numbers[1..]
            .iter()
            .try_fold(numbers[0].clone(), |so_far, own| judge.apply(which, &so_far, own))
    };
    Ok([extreme(Binary::Min)?, extreme(Binary::Max)?])
}

/// Checks a bound of the class, for which an unknown may stand.
fn keep_within(
    (place, large): (&str, &Quotient),
    (name, bound, unknown): (&str, &Bound, Option<Quotient>),
    (least, small): (&str, &Quotient),
    judge: &mut Judge,
) -> Outcome<()> {
    let fixed = bound.finite().filter(|_| unknown.is_none());
    match fixed.cloned().map(Quotient::from).or(unknown) {
        Some(most) if judge.is_less(&(small * &most), large)? => {
            let value = fixed.map_or(String::new(), |value| format!(" = {value}"));
            invalid(place, format!("{large} is above {name}{value} times {least}"))
        }
        _ => Ok(()),
    }
}

impl Trains {
    pub fn of(family: &Family, names: Names, judge: &mut Judge) -> Outcome<Self> {
        let mut writer = Writer { family, names: &names, judge };
        let all = writer.trains()?;
        let construction = &family.construction;
        let setups = construction
            .setup
            .try_map(|setup, place| writer.number(setup, &Quotient::default(), place))?;
        let [shortest_setup, setup] = extremes(setups.times(), writer.judge)?;
        let ends = all.iter().flat_map(|train| {
            [train.size.first.clone(), train.size.at(&train.last())].map(|size| (train.entry, size))
        });
        let ends: Vec<_> = ends.collect();
        let p_min = writer.bound("p_min", &construction.p_min, Binary::Min, &ends)?;
        let p_max = writer.bound("p_max", &construction.p_max, Binary::Max, &ends)?;
        let class = &family.class;
        let most = |name: Parameter| (name.name(), name.of(class), names.moving(name.into()));
        keep_within(("p_max", &p_max), most(Parameter::Gamma), ("p_min", &p_min), judge)?;
        keep_within(("setup", &setup), most(Parameter::Theta), ("p_min", &p_min), judge)?;
        if setups.equal().is_none() {
            let least = ("the shortest setup", &shortest_setup);
            keep_within(("setup", &setup), ("sigma", &class.sigma, None), least, judge)?;
        }
        if construction.entries().any(|(_, entry)| entry.weight.is_some()) {
            let weights: Vec<Quotient> = all.iter().map(|train| train.weight.clone()).collect();
            let [lightest, _] = extremes(&weights, judge)?;
            for train in &all {
                let place = format!("{}.weight", construction.place_of(train.entry));
                let least = ("the least weight", &lightest);
                keep_within((&place, &train.weight), most(Parameter::Omega), least, judge)?;
                let first = all.iter().find(|other| other.queue == train.queue).unwrap_or(train);
                if class.weights == Weights::Queue
                    && !judge.is_equal(&first.weight, &train.weight)?
                {
                    return invalid(
                        &place,
                        format!(
                            "weights = queue, but its queue also has the weight {}",
                            first.weight
                        ),
                    );
                }
            }
        }
        Ok(Self { all, names, queues: class.queues, setups, shortest_setup, setup, p_min, p_max })
    }

    /// Whether its jobs differ in weight.
    pub fn has_weights(&self) -> bool {
        self.all.windows(2).any(|pair| pair[0].weight != pair[1].weight)
    }

    /// The weighted sum of all releases.
    pub fn weighted_releases(&self) -> Quotient {
        let of_train = |train: &Train| {
            let ends = &train.release.first + train.release.at(&train.last());
            (train.jobs() * &train.weight * ends).over(&Quotient::number(2))
        };
        self.all.iter().map(of_train).sum()
    }

    /// The same setting with other trains.
    pub fn with(&self, all: Vec<Train>) -> Self {
        Self { all, ..self.clone() }
    }

    /// The same instance, with each train that has few batches written out.
    pub fn written_out(&self) -> Self {
        let batches =
            |train: &Train| train.written_out().map_or(vec![train.clone()], Vec::from_iter);
        self.with(self.all.iter().flat_map(batches).collect())
    }

    /// The value of a formula in n.
    pub fn value(&self, formula: &Formula, judge: &mut Judge) -> Outcome<Quotient> {
        formula.expression().evaluate(judge, &|name| self.names.value(name, &Quotient::default()))
    }

    /// One of the four constants that a policy may read of a queue.
    pub fn constant(&self, variable: Read, queue: usize) -> Quotient {
        match variable {
            Read::Setup => self.setups.of(queue).clone(),
            Read::LeastSize => self.p_min.clone(),
            Read::GreatestSize => self.p_max.clone(),
            _ => Quotient::number(self.queues),
        }
    }
}

struct Writer<'a> {
    family: &'a Family,
    names: &'a Names,
    judge: &'a mut Judge,
}

impl Writer<'_> {
    fn trains(&mut self) -> Outcome<Vec<Train>> {
        let (construction, mut all, mut entry) = (&self.family.construction, Vec::new(), 0);
        for (group, block) in construction.groups.iter().enumerate() {
            let place = format!("jobs[{group}].repeat");
            let repeat = self.whole(&block.repeat, &Quotient::default(), &place)?;
            let numbered = (entry..).zip(&block.entries);
            entry += block.entries.len();
            if self.judge.is_zero(&repeat)? {
                continue;
            }
            for (number, entry) in numbered {
                let (family, names) = (self.family, self.names);
                let last = &repeat - Quotient::number(1);
                let whole = self.judge.for_all(Some(&last), |judge, i| {
                    Writer { family, names, judge }.train((group, number, entry), i, repeat.clone())
                });
                match whole {
                    Err(Stop::Unsure | Stop::Unproved(_)) if block.repeat.is_some() => {
                        for i in few(&repeat).ok_or_else(|| uneven(family, number))? {
                            all.extend(self.train(
                                (group, number, entry),
                                &i,
                                Quotient::number(1),
                            )?);
                        }
                    }
                    whole => all.extend(whole?),
                }
            }
        }
        if all.is_empty() { invalid("jobs", "there is no job".into()) } else { Ok(all) }
    }

    /// `None` if the entry has no job.
    fn train(
        &mut self,
        (group, number, entry): (usize, usize, &Entry),
        i: &Quotient,
        batches: Quotient,
    ) -> Outcome<Option<Train>> {
        let place = self.family.construction.place_of(number);
        let count = self.whole(&entry.count, i, &format!("{place}.count"))?;
        if self.judge.is_zero(&count)? {
            return Ok(None);
        }
        let weight = self.weight(&entry.weight, i, &format!("{place}.weight"))?;
        let mut line = |formula: &Formula, key: &str| {
            Line::of(&self.number(formula, i, &format!("{place}.{key}"))?).ok_or(Stop::Unsure)
        };
        let (release, size) =
            (line(&entry.release, "release")?, line(&entry.processing, "processing")?);
        let mut lines = [release, size, Line::of(i).unwrap_or_default()];
        if self.judge.is_negative(&lines[0].step)? {
            lines = lines.map(|line| line.reversed(&(&batches - Quotient::number(1))));
        }
        // Where batches may come together, they must do so for every n or for none.
        self.judge.is_zero(&lines[0].step)?;
        let ([release, size, repetition], queue) = (lines, entry.queue);
        let turn = repetition.clone();
        Ok(Some(Train {
            entry: number,
            queue,
            batches,
            count,
            weight,
            release,
            size,
            repetition,
            group,
            turn,
        }))
    }

    fn number(&mut self, formula: &Formula, i: &Quotient, place: &str) -> Outcome<Quotient> {
        let named = |name: &_| self.names.value(name, i);
        let value =
            formula.expression().evaluate(self.judge, &named).map_err(|stop| match stop {
                Stop::Invalid(error) => Stop::Invalid(error.at(place)),
                Stop::Unproved(cause) => Stop::Unproved(format!("{place}: {cause}")),
                stop => stop,
            })?;
        match self.judge.is_negative(&value)? {
            true => invalid(place, format!("{value} is negative")),
            false => Ok(value),
        }
    }

    /// A weight, which is 1 if there is no formula, and must be the same for every i.
    fn weight(&mut self, weight: &Option<Formula>, i: &Quotient, place: &str) -> Outcome<Quotient> {
        let Some(weight) = weight else { return Ok(Quotient::number(1)) };
        match self.number(weight, i, place)? {
            value if value.last_symbol() > 0 => Err(Stop::Unsure),
            value if self.judge.is_zero(&value)? => invalid(place, "0 is not positive".into()),
            value => Ok(value),
        }
    }

    /// A count, which is 1 if there is no formula, and must be the same for every i.
    fn whole(&mut self, count: &Option<Formula>, i: &Quotient, place: &str) -> Outcome<Quotient> {
        let Some(count) = count else { return Ok(Quotient::number(1)) };
        let value = self.number(count, i, place)?;
        if value.last_symbol() > 0 {
            return Err(Stop::Unsure);
        }
        let floor = self.judge.floor(&value)?;
        match self.judge.is_equal(&floor, &value)? {
            true => Ok(value),
            false => invalid(place, format!("{value} is not a whole number")),
        }
    }

    /// The least or greatest size, as declared or else as it is among the entries' `sizes`.
    fn bound(
        &mut self,
        key: &str,
        declared: &Option<Formula>,
        extreme: Binary,
        sizes: &[(usize, Quotient)],
    ) -> Outcome<Quotient> {
        let mut bound = match declared {
            Some(declared) => self.number(declared, &Quotient::default(), key)?,
            None => sizes[0].1.clone(),
        };
        for (entry, size) in sizes {
            let further = self.judge.apply(extreme, &bound, size)?;
            if declared.is_some() && further != bound {
                let place = format!("{}.processing", self.family.construction.place_of(*entry));
                return invalid(&place, format!("{size} is outside {key} = {bound}"));
            }
            bound = further;
        }
        Ok(bound)
    }
}

fn uneven(family: &Family, entry: usize) -> Stop {
    Stop::Unproved(format!(
        "{} does not repeat evenly: a proof needs a release and a size that are linear in i and \
         never negative, and a count and a weight that do not depend on i",
        family.construction.place_of(entry)
    ))
}
