//! First guesses at which numbers of a worst case grow with n, and how fast.

use pollhunt_sim::{Bound, Rational};

use super::Subject;
use super::moves::{at_once, unrolled};
use super::sketch::{Moment, Role, Sketch};
use crate::algebra::Term;

/// Numbers that differ by less than this factor get the same power.
const APART: i64 = 3;
/// Of the places to part small numbers from large ones, only the clearest are tried.
const MOST_CUTS: usize = 3;
/// The counts of one power are rounded to whole multiples of a unit, to within this share.
const ROUNDING: f64 = 0.04;

/// Sketches that have the shape of `constant`, with its large numbers as powers of n. The
/// simplest come first.
pub(super) fn seeds(subject: &Subject, constant: &Sketch) -> Vec<Sketch> {
    let mut shapes = vec![constant.clone()];
    // A block of one line is often a crowd that the limit on counts has cut up.
    let is_single = |block: &usize| {
        constant.lines.iter().filter(|line| line.block == Some(*block)).count() == 1
    };
    let singles: Vec<usize> = (0..constant.blocks.len()).filter(is_single).collect();
    shapes.extend(
        (!singles.is_empty()).then(|| singles.into_iter().fold(constant.clone(), unrolled)),
    );
    let (mut essences, mut seeds) = (Vec::new(), Vec::new());
    for mut shape in shapes {
        let values = |shape: &mut Sketch, is_wanted: &dyn Fn(Role) -> bool| -> Vec<Rational> {
            shape
                .terms()
                .into_iter()
                .filter(|(role, _)| is_wanted(*role))
                .map(|(_, term)| term.factor.clone())
                .collect()
        };
        let counts = cuts(values(&mut shape, &Role::is_whole), &Rational::ONE);
        let times = cuts(values(&mut shape, &|role| subject.may_grow(role)), &subject.smallest);
        for (place, linear) in counts.iter().enumerate() {
            for square in counts[place..]
                .iter()
                .filter(|square| square > &linear || **square == Bound::Infinite)
            {
                let growths = times.iter().flat_map(|cut| (1..=3).map(move |power| (cut, power)));
                for (cut, power) in
                    growths.filter(|(cut, power)| **cut != Bound::Infinite || *power == 1)
                {
                    let seed = grown(shape.clone(), |role, value| {
                        match (role.is_whole(), Bound::Finite(value.clone())) {
                            (true, value) => {
                                i32::from(value >= *linear) + i32::from(value >= *square)
                            }
                            (false, value) if subject.may_grow(role) && value >= *cut => power,
                            (false, _) => 0,
                        }
                    });
                    essences.extend(essence(&seed).into_iter().flat_map(paced));
                    seeds.extend([-1, -2].map(|power| Sketch {
                        gap: Term::new(subject.smallest.clone(), power),
                        ..seed.clone()
                    }));
                    seeds.extend([Sketch { gap: Term::new(0, 0), ..seed.clone() }, seed]);
                }
            }
        }
    }
    essences.extend(seeds);
    essences
}

impl Subject<'_> {
    fn may_grow(&self, role: Role) -> bool {
        match role {
            Role::Size => self.class.gamma == Bound::Infinite,
            Role::Setup => self.class.theta == Bound::Infinite,
            Role::Count | Role::Repeat => false,
        }
    }
}

/// The values at which a larger kind of number begins, rising, and last a cut above them all.
fn cuts(mut values: Vec<Rational>, least: &Rational) -> Vec<Bound> {
    values.retain(|value| value > least);
    values.push(least.clone());
    values.sort_unstable();
    let mut jumps: Vec<_> = values.windows(2).map(|pair| (&pair[1] / &pair[0], &pair[1])).collect();
    jumps.retain(|(jump, _)| *jump >= APART.into());
    jumps.sort_unstable();
    let mut cuts: Vec<Bound> = jumps
        .iter()
        .rev()
        .take(MOST_CUTS)
        .map(|(_, value)| Bound::Finite((*value).clone()))
        .collect();
    cuts.push(Bound::Infinite);
    cuts.sort_unstable();
    cuts
}

/// Gives each term its power. The terms of one power keep their proportions.
fn grown(mut sketch: Sketch, power: impl Fn(Role, &Rational) -> i32) -> Sketch {
    let mut terms = sketch.terms();
    terms.iter_mut().for_each(|(role, term)| term.power = power(*role, &term.factor));
    for power in 1..=3 {
        let mut alike: Vec<_> = terms.iter_mut().filter(|(_, term)| term.power == power).collect();
        let of_counts =
            alike.iter().filter(|(role, _)| role.is_whole()).map(|(_, term)| term.factor.clone());
        let counts: Vec<Rational> = of_counts.collect();
        let setup = alike.iter().find(|(role, _)| *role == Role::Setup).or(alike.first());
        let Some(least) = counts.iter().min().or(setup.map(|(_, term)| &term.factor)) else {
            continue;
        };
        let fits = |unit: &Rational| {
            let error = |count: &Rational| ((count / unit).nearest() * unit / count).to_f64() - 1.0;
            counts.iter().all(|count| error(count).abs() <= ROUNDING)
        };
        let unit = (1..)
            .map(|parts: i32| least / Rational::from(parts))
            .find(fits)
            .expect("a fine unit fits any counts");
        for (role, term) in &mut alike {
            term.factor = if role.is_whole() {
                (&term.factor / &unit).nearest()
            } else {
                &term.factor / &unit
            };
        }
    }
    sketch
}

/// Only the lines that grow, in equal parts and from time 0. Many unbounded ratios need no more.
fn essence(seed: &Sketch) -> Option<Sketch> {
    let mut essence = at_once(seed.clone(), Moment::default());
    essence.gap = Term::new(0, 0);
    for line in seed
        .kept()
        .filter(|line| seed.jobs(*line).power == 0 && seed.lines[*line].size.term.power == 0)
    {
        essence.lines[line].count = Term::new(0, 0);
    }
    for (_, term) in essence.terms().into_iter().filter(|(_, term)| term.power > 0) {
        term.factor = Rational::ONE;
    }
    let has_lines = essence.kept().next().is_some();
    has_lines.then_some(essence)
}

/// A sketch whose blocks start at 0: as it is, with their lines spread evenly over the period, and
/// with half the period.
fn paced(sketch: Sketch) -> [Sketch; 3] {
    let (mut spread, mut faster) = (sketch.clone(), sketch.clone());
    for (index, block) in sketch.blocks.iter().enumerate() {
        let lines: Vec<usize> =
            sketch.kept().filter(|line| sketch.lines[*line].block == Some(index)).collect();
        for (place, line) in lines.iter().enumerate() {
            let share = Rational::from(place) / Rational::from(lines.len());
            spread.lines[*line].release = block.period.times(&share);
        }
        faster.blocks[index].period = block.period.times(&Rational::new(1, 2));
    }
    [sketch, spread, faster]
}
