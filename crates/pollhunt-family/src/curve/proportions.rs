//! Lets a family's proportions follow the parameter.
//!
//! The best ratio of one crowd to another often depends on θ, γ or ω. It is fitted again at a few
//! values, and in between it is linear. The limit is flat at its maximum, so that loses little.

use pollhunt_sim::Rational;

use crate::algebra::{Parameter, Quotient, Scalar};
use crate::family::Family;
use crate::formula::Formula;

/// The prover's work on one trial, and on all those for one value.
const TRIAL_WORK: usize = 20_000;
const FIT_WORK: usize = 200_000;
/// The factors by which a proportion is changed, each for as long as that helps.
const STEPS: [(i128, i128); 3] = [(3, 2), (6, 5), (15, 14)];
/// A step must raise the limit by this factor, and a whole fit by this one.
const GAINS: (f64, f64) = (1.0003, 1.002);

/// The limit of `family` at `value`, or 0 unless a moment's work proves one, and that work.
pub(super) fn trial(family: &Family, parameter: Parameter, value: &Rational) -> (f64, usize) {
    match family.at(parameter, value).map(|there| there.brief_proof(TRIAL_WORK)) {
        Ok(Ok((limit, work))) => (limit.finite().map_or(f64::INFINITY, Rational::to_f64), work),
        _ => (0.0, TRIAL_WORK),
    }
}

/// A family with a factor on each formula that grows with n.
struct Dials<'a> {
    family: &'a Family,
    parameter: Parameter,
    /// The place and the function of each such formula.
    growing: Vec<(usize, Quotient)>,
}

/// Families whose proportions are those of `family` at its own value, and fitted at each of `stops`
/// in turn. Each is linear from one of these to the next.
pub(super) fn following(family: &Family, parameter: Parameter, stops: &[Rational]) -> Vec<Family> {
    let mut own = family.clone();
    let functions = own.formulas_mut().map(|formula| formula.function(Some(parameter)).ok());
    let grows = |function: &Quotient| matches!(function.parts(), (top, None) if top.degree() > 0);
    let growing = functions
        .enumerate()
        .filter_map(|(place, function)| Some((place, function.filter(grows)?)));
    let mut dials = Dials { family, parameter, growing: growing.collect() };
    // A count follows its size. To change that of jobs whose size reads the parameter makes longer formulas.
    let reads: Vec<bool> = own.formulas_mut().map(|formula| formula.reads(parameter)).collect();
    dials.growing.sort_by_key(|(place, _)| *place > 0 && reads[place - 1]);
    let Some(mut last) = parameter.of(&family.class).finite().filter(|_| dials.growing.len() > 1)
    else {
        return Vec::new();
    };
    let (mut factors, mut families) = (vec![Rational::ONE; dials.growing.len()], Vec::new());
    for stop in stops {
        let fitted = dials.fit(factors.clone(), stop);
        let offset = &Scalar::above(parameter, &Rational::ZERO) - &last.clone().into();
        let line = |(was, is): (&Rational, &Rational)| {
            &(&offset * &((is - was) / (stop - last)).into()) + &was.clone().into()
        };
        if fitted.iter().any(|factor| *factor != Rational::ONE) {
            families.extend(dials.set(factors.iter().zip(&fitted).map(line)));
        }
        (factors, last) = (fitted, stop);
    }
    families
}

impl Dials<'_> {
    fn set(&self, factors: impl Iterator<Item = Scalar>) -> Option<Family> {
        let mut family = self.family.clone();
        for ((place, function), factor) in self.growing.iter().zip(factors) {
            let text = function
                .parts()
                .0
                .with_factors(|[n, _], own| if n > 0 { own * &factor } else { own.clone() })
                .to_string();
            let formula = Formula::within(&text, true, Some(&self.family.class)).ok()?;
            *family.formulas_mut().nth(*place)? = formula;
        }
        Some(family)
    }

    /// The best factors at `value` that are found from `first`.
    fn fit(&self, first: Vec<Rational>, value: &Rational) -> Vec<Rational> {
        let mut work = 0;
        let mut limit_of = |factors: &[Rational]| {
            let family =
                self.set(factors.iter().cloned().map(Scalar::from)).filter(|_| work < FIT_WORK);
            let (limit, spent) =
                family.map_or((0.0, 0), |family| trial(&family, self.parameter, value));
            work += spent + TRIAL_WORK / 100;
            limit
        };
        let (at_first, mut factors, dials) = (limit_of(&first), first.clone(), first.len());
        let mut best = at_first;
        // A release often follows a count, so the two must change together.
        let pairs = (0..dials).flat_map(|one| (0..one).map(move |other| vec![one, other]));
        let moves: Vec<Vec<usize>> =
            (0..dials).map(|one| vec![one]).chain(pairs.filter(|_| dials > 3)).collect();
        for (up, down) in STEPS.into_iter().filter(|_| at_first > 0.0) {
            let steps = [Rational::new(up, down), Rational::new(down, up)];
            for (moved, step) in
                moves.iter().flat_map(|moved| steps.iter().map(move |step| (moved, step)))
            {
                loop {
                    let mut next = factors.clone();
                    moved.iter().for_each(|dial| next[*dial] = rounded(&(&next[*dial] * step)));
                    match limit_of(&next) {
                        limit if limit > GAINS.0 * best => (best, factors) = (limit, next),
                        _ => break,
                    }
                }
            }
        }
        if best > GAINS.1 * at_first { factors } else { first }
    }
}

/// The simplest fraction within 2.5%, which keeps a theorem's formulas short.
fn rounded(factor: &Rational) -> Rational {
    Rational::simplest_between(&(factor * Rational::new(39, 40)), &(factor * Rational::new(41, 40)))
}
