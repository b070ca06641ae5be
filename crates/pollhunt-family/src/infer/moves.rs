//! The small changes that are tried on a sketch. None knows anything of the policy.

use pollhunt_sim::Rational;

use super::sketch::{Moment, Role, Sketch, Unit};
use super::{Subject, simplest_near};
use crate::algebra::Term;

/// A number is replaced by the simplest one within each of these shares of it.
const SNAPS: [f64; 6] = [0.4, 0.12, 0.04, 0.012, 0.003, 0.0005];
/// A factor is raised and lowered by each of these shares.
const NUDGES: [f64; 5] = [1.0, 0.25, 0.08, 0.025, 0.008];
const MOST_POWER: i32 = 4;
const LARGE: i64 = 50;

/// Collects the variants of one sketch.
struct Variants<'a> {
    subject: &'a Subject<'a>,
    sketch: &'a Sketch,
    found: Vec<Sketch>,
}

/// The sketches one change away, those that drop most first. With `nudges`, also those whose only
/// aim is a higher limit.
pub(super) fn neighbours(subject: &Subject, sketch: &Sketch, nudges: bool) -> Vec<Sketch> {
    let mut variants = Variants { subject, sketch, found: Vec::new() };
    variants.of_shape();
    variants.of_releases();
    variants.of_periods();
    variants.of_gaps();
    variants.of_terms(nudges);
    variants.of_queues();
    variants.found
}

/// With every line first released at `release`.
pub(super) fn at_once(mut sketch: Sketch, release: Moment) -> Sketch {
    sketch.lines.iter_mut().for_each(|line| line.release = release.clone());
    sketch
}

/// With all jobs of each line of a block in one batch.
pub(super) fn unrolled(mut sketch: Sketch, block: usize) -> Sketch {
    for index in 0..sketch.lines.len() {
        if sketch.lines[index].block == Some(block) {
            sketch.lines[index].count = sketch.jobs(index);
            (sketch.lines[index].block, sketch.lines[index].last_size) = (None, None);
        }
    }
    sketch
}

/// `moment` with one unit dropped or its multiple made simpler, or a setup or a gap more or less.
fn near(moment: &Moment) -> Vec<Moment> {
    let mut found = Vec::new();
    for (unit, multiple) in &moment.0 {
        let simpler = SNAPS.iter().map(|share| simplest_near(multiple, *share));
        let others = [Rational::ZERO].into_iter().chain(simpler).filter(|other| other != multiple);
        found.extend(others.map(|other| moment.clone().plus(*unit, other - multiple)));
    }
    found.extend(
        [(Unit::Setup, -1), (Unit::Setup, 1), (Unit::Gap, 1)]
            .map(|(unit, change)| moment.clone().plus(unit, change)),
    );
    found
}

impl Variants<'_> {
    fn add(&mut self, change: impl FnOnce(&mut Sketch)) {
        let mut changed = self.sketch.clone();
        change(&mut changed);
        if changed != *self.sketch && changed.kept().next().is_some() {
            self.found.push(changed.normalised());
        }
    }

    fn of_shape(&mut self) {
        let sketch = self.sketch;
        let none = Term::new(0, 0);
        for block in 0..sketch.blocks.len() {
            self.add(|changed| *changed = unrolled(sketch.clone(), block));
            self.add(|changed| {
                let lines = changed.lines.iter_mut().filter(|line| line.block == Some(block));
                lines.for_each(|line| line.count = none.clone());
            });
        }
        for line in sketch.kept().rev() {
            self.add(|changed| changed.lines[line].count = none.clone());
            // The server may have made a setup or two for it alone.
            for setups in [-1, -2] {
                self.add(|changed| {
                    changed.lines[line].count = none.clone();
                    let served_it = |moment: &Moment| {
                        [Unit::Work(line), Unit::Size(line)]
                            .iter()
                            .any(|unit| moment.0.contains_key(unit))
                    };
                    for later in changed.lines.iter_mut().filter(|later| served_it(&later.release))
                    {
                        later.release = later.release.clone().plus(Unit::Setup, setups);
                    }
                });
            }
            let (dropped, is_alike) = (&sketch.lines[line], |other: &usize| *other != line);
            for heir in sketch.kept().filter(is_alike) {
                let kept = &sketch.lines[heir];
                if (&kept.size, kept.block, kept.count.power)
                    == (&dropped.size, dropped.block, dropped.count.power)
                {
                    self.add(|changed| {
                        changed.lines[heir].count.factor += dropped.count.factor.clone();
                        changed.lines[line].count = none.clone();
                    });
                }
            }
            self.add(|changed| changed.lines[line].last_size = None);
        }
        self.add(|changed| (changed.p_min, changed.p_max) = (None, None));
        self.add(|changed| changed.p_min = None);
        self.add(|changed| changed.p_max = None);
    }

    fn of_releases(&mut self) {
        let sketch = self.sketch;
        let starts = [Moment::default(), Moment::of(Unit::Setup)];
        for start in &starts {
            self.add(|changed| *changed = at_once(sketch.clone(), start.clone()));
        }
        let is_followed = |line: usize| {
            sketch.lines.iter().any(|later| later.release.0.contains_key(&Unit::Release(line)))
        };
        for line in (0..sketch.lines.len())
            .filter(|line| sketch.lines[*line].is_kept() || is_followed(*line))
        {
            let old = &sketch.lines[line].release;
            let previous = sketch
                .kept()
                .rfind(|earlier| *earlier < line)
                .map(|earlier| Moment::of(Unit::Release(earlier)));
            for release in starts.iter().cloned().chain(previous).chain(near(old)) {
                self.add(|changed| changed.lines[line].release = release.clone());
                if is_followed(line) {
                    self.add(|changed| {
                        changed.lines[line].release = release;
                        for later in &mut changed.lines[line + 1..] {
                            let Some(multiple) = later.release.0.remove(&Unit::Release(line))
                            else {
                                continue;
                            };
                            let inline = |sum: Moment, (unit, own): (&Unit, &Rational)| {
                                sum.plus(*unit, own * &multiple)
                            };
                            later.release = old.0.iter().fold(later.release.clone(), inline);
                        }
                    });
                }
            }
        }
    }

    fn of_periods(&mut self) {
        let sketch = self.sketch;
        for block in 0..sketch.blocks.len() {
            let lines = sketch.kept().filter(|line| sketch.lines[*line].block == Some(block));
            let work =
                lines.clone().fold(Moment::default(), |sum, line| sum.plus(Unit::Batch(line), 1));
            let busy = (0..=lines.count() + 1).map(|setups| work.clone().plus(Unit::Setup, setups));
            for period in [Moment::default()]
                .into_iter()
                .chain(busy)
                .chain(near(&sketch.blocks[block].period))
            {
                self.add(|changed| changed.blocks[block].period = period);
            }
        }
    }

    fn of_gaps(&mut self) {
        let smallest = &self.subject.smallest;
        self.add(|changed| changed.gap = Term::new(0, 0));
        for (factor, power) in [&Rational::ONE, smallest]
            .into_iter()
            .flat_map(|factor| (1..=3).map(move |power| (factor, power)))
        {
            self.add(|changed| changed.gap = Term::new(factor.clone(), -power));
        }
        self.add(|changed| changed.setup.gaps = Rational::ZERO);
        for line in self.sketch.kept() {
            let gaps = &self.sketch.lines[line].size.gaps;
            for simpler in [Rational::ZERO, gaps.clone().clamp((-1).into(), Rational::ONE)] {
                self.add(|changed| changed.lines[line].size.gaps = simpler);
            }
        }
    }

    fn of_terms(&mut self, nudges: bool) {
        let mut copy = self.sketch.clone();
        let terms: Vec<(Role, Term)> =
            copy.terms().into_iter().map(|(role, term)| (role, term.clone())).collect();
        for power in 1..=MOST_POWER {
            self.add(|changed| {
                let terms = changed.terms().into_iter().filter(|(_, term)| term.power >= power);
                terms.for_each(|(_, term)| term.power -= 1);
            });
            self.add(|changed| {
                let terms = changed.terms().into_iter().filter(|(_, term)| term.power == power);
                terms.for_each(|(_, term)| term.factor = Rational::ONE);
            });
        }
        for (index, (role, old)) in terms.iter().enumerate() {
            // A large constant may stand for a number that grows more slowly than all others.
            if old.power == 0 && old.factor > LARGE.into() {
                self.add(|changed| {
                    for (other, (_, term)) in changed.terms().into_iter().enumerate() {
                        term.power += i32::from(term.power > 0);
                        if other == index {
                            *term = Term::new(1, 1);
                        }
                    }
                });
            }
            let twins: Vec<usize> =
                (0..terms.len()).filter(|other| terms[*other] == terms[index]).collect();
            for new in self.values_for(*role, old, &terms, nudges) {
                self.add(|changed| *changed.terms().swap_remove(index).1 = new.clone());
                // Equal numbers are often equal for a reason.
                if twins.len() > 1 && twins[0] == index {
                    self.add(|changed| {
                        let alike = changed
                            .terms()
                            .into_iter()
                            .enumerate()
                            .filter(|(other, _)| twins.contains(other));
                        alike.for_each(|(_, (_, term))| *term = new.clone());
                    });
                }
            }
        }
    }

    fn values_for(
        &self,
        role: Role,
        old: &Term,
        terms: &[(Role, Term)],
        nudges: bool,
    ) -> Vec<Term> {
        let Subject { class, smallest, .. } = self.subject;
        let mut values = vec![Term::new(1, 0), Term::new(1, old.power), Term::new(1, 1)];
        let powers = [old.power - 1, old.power + 1]
            .into_iter()
            .filter(|power| (1..=MOST_POWER).contains(power));
        values.extend(powers.map(|power| Term::new(old.factor.clone(), power)));
        if !role.is_whole() {
            let bound = if role == Role::Size { &class.gamma } else { &class.theta };
            values.push(Term::new(0, 0));
            values.extend(bound.finite().map(|bound| Term::new(bound * smallest, 0)));
        }
        if old.factor.is_zero() {
            return values;
        }
        // What matters of a growing count is its proportion to the others.
        let others = terms
            .iter()
            .filter(|(role, term)| role.is_whole() && term.power == old.power && term != old);
        let unit = others.map(|(_, term)| &term.factor).min().filter(|_| old.power > 0).cloned();
        let unit = &unit.unwrap_or(Rational::ONE);
        let (relative, restored) =
            (&old.factor / unit, |value: Rational| Term::new(value * unit, old.power));
        values.extend(SNAPS.map(|share| restored(simplest_near(&relative, share))));
        for share in NUDGES.iter().filter(|_| nudges) {
            let factor = Rational::from_f64(1.0 + share).unwrap_or(Rational::ONE);
            values.extend(
                [&relative * &factor, &relative / &factor]
                    .map(|value| restored(simplest_near(&value, share / 4.0))),
            );
        }
        if nudges && role.is_whole() {
            let next = [-1, 1].map(|change| &old.factor + Rational::from(change));
            values.extend(
                next.into_iter()
                    .filter(|factor| !factor.is_zero())
                    .map(|factor| Term::new(factor, old.power)),
            );
        }
        values.dedup();
        values
    }

    fn of_queues(&mut self) {
        let mut seen: Vec<usize> = Vec::new();
        self.add(|changed| {
            for line in changed.lines.iter_mut().filter(|line| line.is_kept()) {
                if !seen.contains(&line.queue) {
                    seen.push(line.queue);
                }
                line.queue = 1 + seen.iter().take_while(|queue| **queue != line.queue).count();
            }
        });
    }
}
