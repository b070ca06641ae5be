//! Lets a family's times follow the parameter.
//!
//! At θ = 2, a period of 6 may be three setups, or two setups and two jobs. Only one of those keeps
//! the jobs in step with the policy at another θ, so each is tried there.

use pollhunt_sim::{Bound, Rational};

use super::proportions::trial;
use crate::algebra::{Parameter, Polynomial, Scalar};
use crate::family::{Entry, Family};
use crate::formula::Formula;

/// The prover's work on all trials.
const WORK: usize = 300_000;
/// A time is taken to hold at most so many setups, or jobs of the largest size.
const MOST_MULTIPLES: i64 = 8;
/// A trial must raise the limit by this factor.
const GAIN: f64 = 1.001;

/// The powers of n and of i in a term of a time, and its factor at the family's own value.
type Time = ([i16; 2], Rational);
/// An entry's release, or its size.
type Field = fn(&mut Entry) -> &mut Formula;

struct Times {
    parameter: Parameter,
    own: Rational,
}

impl Family {
    /// The same members, with formulas that keep their limit high at other values of `parameter`.
    #[doc(hidden)]
    pub fn following(&self, parameter: Parameter) -> Self {
        let own = parameter.of(&self.class).finite().filter(|own| **own > parameter.least());
        let Some(times) = own.map(|own| Times { parameter, own: own.clone() }) else {
            return self.clone();
        };
        let tight = (!self.reads(parameter)).then(|| times.with_bound_met(self));
        times.fitted(tight.unwrap_or_else(|| self.clone()))
    }
}

impl Times {
    /// `formula` with each factor for which `slope` has one made linear in the parameter.
    fn sloped(
        &self,
        formula: &Formula,
        slope: &impl Fn(&Time) -> Option<Rational>,
        family: &Family,
    ) -> Option<Formula> {
        let offset = &Scalar::above(self.parameter, &Rational::ZERO) - &self.own.clone().into();
        let old = self.polynomial(formula)?;
        let new = old.with_factors(|powers, factor| {
            let time = (powers, factor.at(&self.own).unwrap_or_default());
            slope(&time).map_or(factor.clone(), |slope| &(&offset * &slope.into()) + &time.1.into())
        });
        Formula::within(
            &Some(new).filter(|new| *new != old)?.to_string(),
            true,
            Some(&family.class),
        )
        .ok()
    }

    fn polynomial(&self, formula: &Formula) -> Option<Polynomial> {
        let function = formula
            .function(Some(self.parameter))
            .ok()
            .filter(|_| !self.parameter.others().any(|other| formula.reads(other)))?;
        let (top, bottom) = function.parts();
        bottom.is_none().then(|| top.clone())
    }

    /// With each setup in proportion to θ, the largest size to γ, or the largest weight to ω.
    fn with_bound_met(&self, family: &Family) -> Family {
        let mut met = family.clone();
        let all = &mut met.construction;
        let entries = all.groups.iter_mut().flat_map(|group| &mut group.entries);
        let kinds: Vec<Vec<&mut Formula>> = match self.parameter {
            Parameter::Theta => all.setup.times_mut().iter_mut().map(|own| vec![own]).collect(),
            Parameter::Gamma => {
                vec![entries.map(|own| &mut own.processing).chain(&mut all.p_max).collect()]
            }
            Parameter::Omega => vec![entries.flat_map(|own| &mut own.weight).collect()],
        };
        for lengths in kinds {
            let terms = lengths.iter().flat_map(|length| self.times_in(length));
            let largest = terms.filter(|time| time.0 == [0, 0]).max();
            let slope = |time: &Time| (Some(time) == largest.as_ref()).then(|| &time.1 / &self.own);
            for length in lengths {
                *length = self.sloped(length, &slope, family).unwrap_or_else(|| length.clone());
            }
        }
        met
    }

    /// The terms that do not vanish as n grows.
    fn times_in(&self, formula: &Formula) -> Vec<Time> {
        let mut times = Vec::new();
        self.polynomial(formula).unwrap_or_default().with_factors(|powers, factor| {
            times.extend(
                factor.at(&self.own).filter(|_| powers[0] >= 0).map(|value| (powers, value)),
            );
            factor.clone()
        });
        times
    }

    fn changed(
        &self,
        family: &Family,
        field: Field,
        slope: impl Fn(&Time) -> Option<Rational>,
    ) -> Family {
        let mut changed = family.clone();
        for formula in
            changed.construction.groups.iter_mut().flat_map(|group| &mut group.entries).map(field)
        {
            *formula = self.sloped(formula, &slope, family).unwrap_or_else(|| formula.clone());
        }
        changed
    }

    /// The positive terms of that `field` in any entry. Periods come first, as their errors add up.
    fn times_of(&self, family: &Family, field: Field) -> Vec<(Field, Time)> {
        let entries = family.construction.entries();
        let mut times: Vec<Time> =
            entries.flat_map(|(_, own)| self.times_in(field(&mut own.clone()))).collect();
        times.sort_by_key(|([n, i], length)| (-i, *n, length.clone()));
        times.dedup();
        times.retain(|(_, length)| *length > Rational::ZERO);
        times.into_iter().map(|time| (field, time)).collect()
    }

    /// The ways in which `time` may depend on the parameter.
    fn trials(&self, family: &Family, field: Field, time: &Time) -> Vec<Family> {
        let ([n, i], length) = time;
        let multiples =
            (0..=MOST_MULTIPLES).map(Rational::from).take_while(|k| k * &self.own <= *length);
        let slopes: Vec<Rational> =
            if *n > 0 { vec![Rational::ZERO, length / &self.own] } else { multiples.collect() };
        let ways = slopes
            .iter()
            .flat_map(|slope| [false, true].map(|has_followers| (slope, has_followers)));
        // A time that grows with n is often so many periods.
        let tried = |(slope, has_followers): (&Rational, bool)| {
            self.changed(family, field, |other| match other {
                _ if other == time => Some(slope.clone()),
                ([n, 0], later) if has_followers && *n > 0 && *i > 0 => {
                    Some(slope * later / length)
                }
                _ => None,
            })
        };
        let mut trials: Vec<Family> =
            ways.map(tried).filter(|own| own.construction != family.construction).collect();
        trials.dedup_by(|a, b| a.construction == b.construction);
        trials
    }

    fn fitted(&self, mut family: Family) -> Family {
        let probe = Rational::simplest_between(
            &(&self.own * Rational::new(9, 8)),
            &(&self.own * Rational::new(5, 4)),
        );
        let mut times = self.times_of(&family, |entry| &mut entry.release);
        // A policy may weigh a size against a setup.
        if self.parameter == Parameter::Theta {
            times.extend(self.times_of(&family, |entry| &mut entry.processing));
        }
        if times.is_empty() || family.stated_limit() == Some(&Bound::Infinite) {
            return family;
        }
        let (mut best, mut work) = trial(&family, self.parameter, &probe);
        for (field, time) in &times {
            for other in self.trials(&family, *field, time) {
                if work > WORK {
                    return family;
                }
                let (limit, spent) = trial(&other, self.parameter, &probe);
                work += spent;
                if limit > GAIN * best {
                    (best, family) = (limit, other);
                }
            }
        }
        family
    }
}
