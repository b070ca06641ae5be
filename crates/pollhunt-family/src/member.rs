//! Writes out the instance that a family has for one n.

use pollhunt_sim::internal::excerpt;
use pollhunt_sim::{Batch, Bound, Error, Instance, Rational, Weights, limits};

use crate::family::{Entry, Family, check_n};
use crate::formula::Formula;

/// An instance, and where its batches come from.
#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    /// The n that it was written for.
    pub n: u64,
    /// It is valid, and lies in the family's class.
    pub instance: Instance,
    /// For each batch, the number of its entry.
    pub entry_of: Vec<usize>,
}

/// Evaluates formulas at one n, and names the place of a fault.
struct Writer {
    n: Rational,
}

impl Writer {
    fn number(&self, formula: &Formula, i: &Rational) -> Result<Rational, Error> {
        let value = formula.at(&self.n, i)?;
        // A certificate with a longer number could not be read back.
        let is_long = |part: &str| part.len() > limits::DIGITS;
        if value.digits() >= limits::DIGITS - 1 && value.to_string().split('/').any(is_long) {
            return Err(Error::Limit(format!("it is past the limit of {} digits", limits::DIGITS)));
        }
        if value.is_negative() {
            return Err(Error::Invalid(format!("{} is negative", excerpt(&value.to_string()))));
        }
        Ok(value)
    }

    fn whole(&self, formula: &Formula, i: &Rational) -> Result<Rational, Error> {
        let value = self.number(formula, i)?;
        if value.floor() != value {
            let shown = excerpt(&value.to_string());
            return Err(Error::Invalid(format!("{shown} is not a whole number")));
        }
        Ok(value)
    }

    fn weight(&self, formula: &Formula, i: &Rational) -> Result<Rational, Error> {
        let weight = Some(self.number(formula, i)?).filter(|weight| !weight.is_zero());
        weight.ok_or_else(|| Error::Invalid("0 is not positive".into()))
    }

    /// The release, size, weight and count of an entry, or a fault with its key.
    fn entry(&self, entry: &Entry, i: &Rational) -> Result<[Rational; 4], (&'static str, Error)> {
        let count = entry.count.as_ref().map_or(Ok(Rational::ONE), |count| self.whole(count, i));
        let count = count.map_err(|error| ("count", error))?;
        // The times of a batch with no job need not make sense.
        if count.is_zero() {
            return Ok(Default::default());
        }
        Ok([
            self.number(&entry.release, i).map_err(|error| ("release", error))?,
            self.number(&entry.processing, i).map_err(|error| ("processing", error))?,
            entry
                .weight
                .as_ref()
                .map_or(Ok(Rational::ONE), |weight| self.weight(weight, i))
                .map_err(|error| ("weight", error))?,
            count,
        ])
    }
}

impl Family {
    /// The instance for this `n`. An error names `n`, the place in the file and the cause.
    pub fn instance(&self, n: u64) -> Result<Instance, Error> {
        self.member(n).map(|member| member.instance)
    }

    #[doc(hidden)]
    pub fn member(&self, n: u64) -> Result<Member, Error> {
        self.member_within(n, limits::BATCHES)
    }

    /// A member with more than `most_batches` gives [`Error::Limit`].
    #[doc(hidden)]
    pub fn member_within(&self, n: u64, most_batches: usize) -> Result<Member, Error> {
        let write = || {
            let writer = &Writer { n: check_n(n)?.into() };
            let (instance, entry_of) = self.write(writer, most_batches)?;
            Ok(Member { n, instance, entry_of })
        };
        write().map_err(|error: Error| error.at(format!("at n = {n}")))
    }

    fn write(&self, writer: &Writer, most: usize) -> Result<(Instance, Vec<usize>), Error> {
        let construction = &self.construction;
        let repeats = self.repeats(writer, most)?;
        let (mut jobs, mut entry_of, mut first) = (Vec::new(), Vec::new(), 0);
        for (group, repeat) in construction.groups.iter().zip(repeats) {
            for i in (0..repeat.to_integer().unwrap_or(0)).map(Rational::from) {
                for (number, entry) in (first..).zip(&group.entries) {
                    let place = |(key, error): (&str, Error)| {
                        let within = group.repeat.as_ref().map(|_| format!(", with i = {i}"));
                        error.at(format!(
                            "{}.{key}{}",
                            construction.place_of(number),
                            within.unwrap_or_default()
                        ))
                    };
                    let [release, processing, weight, count] =
                        writer.entry(entry, &i).map_err(place)?;
                    let count = jobs_in_batch(&count).map_err(|error| place(("count", error)))?;
                    if count > 0 {
                        jobs.push(Batch { queue: entry.queue, release, processing, weight, count });
                        entry_of.push(number);
                    }
                }
            }
            first += group.entries.len();
        }
        let number = |key: &str, formula: &Formula| {
            writer.number(formula, &Rational::ZERO).map_err(|error| error.at(key))
        };
        let mut instance = Instance::with_setups(
            self.class.queues,
            construction.setup.try_map(|setup, key| number(key, setup))?,
            jobs,
        );
        if let Some(p_min) = &construction.p_min {
            instance.p_min = number("p_min", p_min)?;
        }
        if let Some(p_max) = &construction.p_max {
            instance.p_max = number("p_max", p_max)?;
        }
        self.check(&instance, &entry_of)?;
        Ok((instance, entry_of))
    }

    /// How often each group is written out. The total is checked before any is.
    fn repeats(&self, writer: &Writer, most: usize) -> Result<Vec<Rational>, Error> {
        let (mut repeats, mut batches) = (Vec::new(), Rational::ZERO);
        for (index, group) in self.construction.groups.iter().enumerate() {
            let place = |error: Error| error.at(format!("jobs[{index}].repeat"));
            let repeat = group.repeat.as_ref().map(|repeat| writer.whole(repeat, &Rational::ZERO));
            let repeat = repeat.unwrap_or(Ok(Rational::ONE)).map_err(place)?;
            batches += &repeat * Rational::from(group.entries.len());
            if batches > most.into() {
                let shown = excerpt(&batches.to_string());
                return Err(place(Error::Limit(format!(
                    "{shown} batches are past the limit of {most}"
                ))));
            }
            repeats.push(repeat);
        }
        Ok(repeats)
    }

    /// As [`Instance::validate`] and `Scope::admits`, but with the places of the family's file.
    fn check(&self, instance: &Instance, entry_of: &[usize]) -> Result<(), Error> {
        let Instance { p_min, p_max, jobs, .. } = instance;
        let size_of =
            |batch: usize| format!("{}.processing", self.construction.place_of(entry_of[batch]));
        let is_outside = |batch: &Batch| batch.processing < *p_min || batch.processing > *p_max;
        if let Some(batch) = jobs.iter().position(is_outside) {
            let size = &jobs[batch].processing;
            let cause = format!("{size} is outside p_min = {p_min} and p_max = {p_max}");
            return Err(Error::Invalid(cause).at(size_of(batch)));
        }
        instance.validate()?;
        let Err(fault) = self.class.admits(instance) else { return Ok(()) };
        let without_setups = self
            .class
            .with(|class| (class.theta, class.sigma) = (Bound::Infinite, Bound::Infinite));
        let sizes_alone = without_setups
            .with(|class| (class.omega, class.weights) = (Bound::Infinite, Weights::Job));
        sizes_alone.admits(instance).map_err(|error| {
            let largest = jobs.iter().position(|batch| batch.processing == *p_max);
            error.at(largest.map_or("p_max".to_owned(), size_of))
        })?;
        without_setups.admits(instance).map_err(|error| {
            let heaviest =
                (0..jobs.len()).rev().max_by_key(|batch| &jobs[*batch].weight).unwrap_or(0);
            error.at(format!("{}.weight", self.construction.place_of(entry_of[heaviest])))
        })?;
        Err(fault.at("setup"))
    }
}

fn jobs_in_batch(count: &Rational) -> Result<u64, Error> {
    let fitting = count.to_integer().filter(|count| *count <= limits::COUNT.into());
    fitting.map(|count| count as u64).ok_or_else(|| {
        let shown = excerpt(&count.to_string());
        Error::Limit(format!("{shown} is past the limit of {} jobs in a batch", limits::COUNT))
    })
}
