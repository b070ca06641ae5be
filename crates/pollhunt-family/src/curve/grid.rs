//! Proves the families of a grid's results wherever they may be the best.

use std::collections::BTreeSet;

use pollhunt_sim::{Bound, Halt, Rational};
use rayon::prelude::*;

use super::proportions::{following, trial};
use super::range::{Gap, Range};
use super::seeds::Seed;
use super::walk::{Stretch, Walk};
use crate::algebra::Parameter;
use crate::family::Family;
use crate::prove::WORK;

/// For one family between two stops.
const WALK: Walk = Walk { work: (WORK / 16, WORK / 4), most_cases: 24 };
/// A family is proved between two stops if a trial there comes within this share of the best.
const CONTENDER: f64 = 0.98;
/// Two stops are at most about this factor apart. A range with no end gets so many past the grid.
const STRIDE: i64 = 3;
const STOPS_BEYOND: usize = 2;
const MOST_STOPS_BETWEEN: usize = 8;
/// Where the best stretch ends, the bound may fall by this factor before a constant holds it up.
const FALL: f64 = 0.997;

/// The grid's values, the ends of the range, and a few in between.
fn stops(values: &BTreeSet<Rational>, range: &Range) -> BTreeSet<Rational> {
    let mut stops: BTreeSet<_> =
        values.iter().chain([&range.from]).chain(range.to.finite()).cloned().collect();
    let further = |stop: &Rational| Some((stop * Rational::from(STRIDE)).max(Rational::ONE));
    for (low, high) in stops.clone().iter().zip(stops.clone().iter().skip(1)) {
        let between = std::iter::successors(further(low), further).take(MOST_STOPS_BETWEEN);
        stops.extend(between.take_while(|stop| stop * Rational::new(4, 3) <= *high));
    }
    let beyond = std::iter::successors(stops.last().and_then(further), further);
    stops.extend(beyond.take(if range.to == Bound::Infinite { STOPS_BEYOND } else { 0 }));
    stops
}

/// `family` itself, and its proportions fitted at the `stops` on each side, up to the grid's next value.
fn variants(
    family: Family,
    parameter: Parameter,
    values: &BTreeSet<Rational>,
    stops: &BTreeSet<Rational>,
) -> Vec<Family> {
    let Some(own) = parameter.of(&family.class).finite().cloned() else { return Vec::new() };
    let as_far_as_the_next = |stops: Vec<&Rational>| {
        let next = stops.iter().position(|stop| values.contains(stop));
        stops
            .iter()
            .take(next.map_or(usize::MAX, |next| next + 1))
            .map(|stop| (*stop).clone())
            .collect::<Vec<_>>()
    };
    let sides = [stops.range(..&own).rev().collect(), stops.range(&own..).skip(1).collect()]
        .map(as_far_as_the_next);
    let fitted = sides.par_iter().flat_map(|stops| following(&family, parameter, stops));
    let fitted: Vec<Family> = fitted.collect();
    [family].into_iter().chain(fitted).collect()
}

/// Every stretch that was proved, and why others were not.
pub(super) fn stretches(seeds: &[Seed], range: &Range, halt: Halt) -> (Vec<Stretch>, Vec<Gap>) {
    let parameter = range.parameter;
    let values: BTreeSet<_> =
        seeds.iter().filter_map(|seed| seed.value(parameter)).cloned().collect();
    let stops = stops(&values, range);
    let families = seeds.par_iter().filter(|_| !halt()).flat_map(|seed| seed.families(parameter));
    let families: Vec<Family> = families.collect();
    // Whatever else fails, each result still holds in every larger class.
    let floors = families.par_iter().filter_map(|family| unchanged(family, range, halt));
    let floors: Vec<Stretch> = floors.collect();
    let families = families
        .into_par_iter()
        .filter(|_| !halt())
        .flat_map(|family| variants(family, parameter, &values, &stops));
    let (mut families, mut seen): (Vec<Family>, _) = (families.collect(), Vec::new());
    families.retain(|family| {
        let own = (
            family.construction.formulas().map(ToString::to_string).collect::<Vec<_>>(),
            family.construction.entries().map(|(_, entry)| entry.queue).collect::<Vec<_>>(),
        );
        let is_new = !seen.contains(&own);
        seen.push(own);
        is_new
    });

    let segments = range.cut_at(stops);
    let walked: Vec<_> =
        segments.par_iter().flat_map(|segment| walk_contenders(&families, segment, halt)).collect();
    let (mut stretches, mut gaps) = (Vec::<(usize, Stretch)>::new(), Vec::new());
    for (index, part) in walked {
        let is_continued = |(own, last): &&mut (usize, Stretch), next: &Stretch| {
            *own == index
                && last.limit == next.limit
                && last.range.to.finite() == Some(&next.range.from)
        };
        match part {
            Err(gap) => gaps.push(gap),
            Ok(next) => match stretches.iter_mut().find(|last| is_continued(last, &next)) {
                Some((_, last)) => last.range.to = next.range.to,
                None => stretches.push((index, next)),
            },
        }
    }
    let mut stretches: Vec<Stretch> =
        stretches.into_iter().map(|(_, stretch)| stretch).chain(floors).collect();
    let held: Vec<_> =
        stretches.par_iter().filter_map(|last| held_up(last, &stretches, range, halt)).collect();
    stretches.extend(held);
    (stretches, gaps)
}

/// The parts of `segment` for each family that may be the best there, with its place.
fn walk_contenders(
    families: &[Family],
    segment: &Range,
    halt: Halt,
) -> Vec<(usize, Result<Stretch, Gap>)> {
    let samples: Vec<Rational> = segment.samples(3).collect();
    let trials = |family: &Family| -> Vec<f64> {
        samples
            .iter()
            .filter(|_| !halt())
            .map(|value| trial(family, segment.parameter, value).0)
            .collect()
    };
    let limits: Vec<Vec<f64>> = families.par_iter().map(trials).collect();
    let best = |sample: usize| {
        limits.iter().filter_map(|own| own.get(sample)).copied().fold(0.0, f64::max)
    };
    let is_in = |(index, family): &(usize, &Family)| {
        let is_near = |(sample, limit): (usize, &f64)| *limit >= CONTENDER * best(sample);
        // Whatever the others prove, a family is the best at its own value.
        let own = segment.parameter.of(&family.class).finite();
        let is_next_to_it = own == Some(&segment.from) || own == segment.to.finite();
        limits[*index].iter().enumerate().any(is_near)
            || is_next_to_it && limits[*index].iter().any(|limit| *limit > 0.0)
    };
    let walk = |(index, family)| {
        WALK.over(family, segment, halt).into_iter().map(move |part| (index, part))
    };
    families.par_iter().enumerate().filter(is_in).flat_map_iter(walk).collect()
}

/// If nothing goes on as high where `last` ends: its instances from near there, for the rest of the range.
fn held_up(last: &Stretch, all: &[Stretch], range: &Range, halt: Halt) -> Option<Stretch> {
    let end = last.range.to.finite().filter(|_| last.range.to < range.to)?;
    let reaches = |other: &Stretch, floor: f64| other.limit.near(end) >= floor;
    let height = last.limit.near(end);
    let goes_on = |other: &Stretch| other.range.from <= *end && other.range.to > last.range.to;
    let is_matched = |other: &Stretch| {
        goes_on(other) && reaches(other, FALL * height)
            || other.range.contains(end) && reaches(other, height.next_up())
    };
    if all.iter().any(is_matched) {
        return None;
    }
    let near = (end * Rational::new(99, 100)).max(last.range.from.clone());
    let value = last.range.part(near, last.range.to.clone()).values_for(&last.family, 1).pop()?;
    let rest = range.part(end.clone(), range.to.clone());
    unchanged(&last.family.at(range.parameter, &value).ok()?, &rest, halt)
}

/// The instances that `family` has in its own class, for the values of `range` above that.
fn unchanged(family: &Family, range: &Range, halt: Halt) -> Option<Stretch> {
    let own = range.parameter.of(&family.class).clone();
    let from = own.finite().filter(|_| own < range.to)?.max(&range.from);
    let above = range.part(from.clone(), range.to.clone());
    Walk::PATIENT.over(&family.written_out(None).ok()?, &above, halt).pop()?.ok()
}
