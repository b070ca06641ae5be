//! A stack of inequalities. Floats find each answer, and exact arithmetic confirms or replaces it.
//!
//! The inequalities scale with the unknowns, so a strict one is met somewhere exactly if it is met
//! by a margin somewhere. By Cramer's rule, the multipliers and the vertex of a basis are whole
//! numbers once they are multiplied by its determinant. So rounding recovers them from floats.

use num_integer::gcd;
use pollhunt_sim::Rational;

use super::simplex::{Basis, Outcome, Rows};
use super::vectors::{coprime, null_vector};
use super::{Inequality, Multipliers};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Precision {
    /// A point that is found is exact, but one may be missed, or not be the cheapest.
    Rough,
    Exact,
}

pub struct System {
    width: usize,
    inequalities: Vec<Inequality>,
    /// Each is divided by its scale, which is its largest term.
    rough: Rows<f64>,
    scales: Vec<f64>,
}

impl System {
    pub fn new(unknowns: usize) -> Self {
        let width = unknowns.next_multiple_of(4);
        Self { width, inequalities: Vec::new(), rough: Rows::default(), scales: Vec::new() }
    }

    pub fn inequalities(&self) -> &[Inequality] {
        &self.inequalities
    }

    pub fn push(&mut self, inequality: Inequality) {
        let start = self.rough.terms.len();
        self.rough.terms.extend((0..self.width).map(|column| inequality.rough_term(column)));
        let terms = &mut self.rough.terms[start..];
        let scale =
            terms.iter().fold(1.0, |most, term| if term.abs() > most { term.abs() } else { most });
        if scale > 1.0 {
            terms.iter_mut().for_each(|term| *term /= scale);
        }
        self.rough.floors.push(inequality.is_strict.into());
        self.scales.push(scale);
        self.inequalities.push(inequality);
    }

    pub fn truncate(&mut self, length: usize) {
        self.inequalities.truncate(length);
        self.rough.terms.truncate(length * self.width);
        self.rough.floors.truncate(length);
        self.scales.truncate(length);
    }

    pub fn pop(&mut self) {
        self.truncate(self.inequalities.len() - 1);
    }

    /// A basis to start from. Its costs differ so that few edges tie.
    pub fn origin(&self) -> Basis {
        Basis::new((0..self.width).map(|column| 1.0 + 1.0 / (column as f64 + 2.5)).collect())
    }

    /// Moves `basis` to a point that seems to meet every inequality, if floats find one.
    pub fn settle(&self, basis: &mut Basis) {
        basis.is_lost = !matches!(self.solve_roughly(basis), Outcome::Solved);
    }

    fn solve_roughly(&self, basis: &mut Basis) -> Outcome<f64> {
        if basis.is_lost {
            *basis = self.origin();
        }
        basis.solve(&self.rough)
    }

    /// Multipliers that have passed the exact check. With `None` the system seems to have a point,
    /// and `basis` is at it.
    pub fn refute(&self, basis: &mut Basis) -> Option<Multipliers> {
        let weights = match self.solve_roughly(basis) {
            Outcome::Solved => return None,
            Outcome::Infeasible(weights) => weights,
            Outcome::Stalled => Vec::new(),
        };
        let passes = |found: &Multipliers| found.refute(&self.inequalities);
        let found = self.rounded(&weights, basis).filter(passes);
        found.or_else(|| self.recomputed(&weights, basis).filter(passes)).or_else(|| {
            let point = match self.solve_exactly(None) {
                Ok(point) => point,
                Err(multipliers) => return Some(multipliers),
            };
            (basis.point, basis.is_lost) = (point.iter().map(Rational::to_f64).collect(), true);
            None
        })
    }

    /// As [`Self::refute`], but with no floats, so that `None` is certain too.
    pub fn refute_exactly(&self) -> Option<Multipliers> {
        self.solve_exactly(None).err()
    }

    /// A point that meets every inequality, with coprime whole coordinates. A strict inequality
    /// fixes the scale at which the left side of `cost` is made least.
    pub fn point(&self, cost: Option<&Inequality>, precision: Precision) -> Option<Vec<Rational>> {
        if precision == Precision::Rough {
            let terms = |cost: &Inequality| (0..self.width).map(|i| cost.rough_term(i)).collect();
            let mut basis = cost.map_or_else(|| self.origin(), |cost| Basis::new(terms(cost)));
            if !matches!(basis.solve(&self.rough), Outcome::Solved) {
                return None;
            }
            let determinant = self.determinant(&basis);
            let whole = |value: &f64| Rational::from((value * determinant).round().max(0.0) as i64);
            let point: Vec<Rational> = basis.point.iter().map(whole).collect();
            let is_accurate = determinant < 1e9;
            if is_accurate && self.inequalities.iter().all(|each| each.holds_at(&point)) {
                return Some(coprime(point));
            }
        }
        self.solve_exactly(cost).ok().map(coprime)
    }

    /// Of the tight inequalities before they were scaled.
    fn determinant(&self, basis: &Basis) -> f64 {
        basis
            .tight_rows()
            .fold(basis.determinant, |product, row| product * self.scales[row])
            .round()
    }

    fn rounded(&self, weights: &[(usize, f64)], basis: &Basis) -> Option<Multipliers> {
        let factor = self.determinant(basis) * self.scales[weights.first()?.0];
        let whole = |&(row, weight): &(usize, f64)| {
            (row, (weight * factor / self.scales[row] + 0.5) as i64)
        };
        let mut weights: Vec<_> = weights.iter().map(whole).filter(|(_, w)| *w > 0).collect();
        let common = weights.iter().fold(0, |common, (_, weight)| gcd(common, *weight as u64));
        weights.iter_mut().for_each(|(_, weight)| *weight /= common as i64);
        weights.sort_unstable();
        Some(Multipliers::Short(weights))
    }

    /// For a determinant that is too long for floats: the exact weights of the same inequalities
    /// that cancel each unknown which the basis has moved from zero.
    fn recomputed(&self, weights: &[(usize, f64)], basis: &Basis) -> Option<Multipliers> {
        let mut chosen: Vec<usize> = weights.iter().map(|(row, _)| *row).collect();
        chosen.sort_unstable();
        let equation =
            |column| chosen.iter().map(|row| self.inequalities[*row].term(column)).collect();
        let weights = null_vector(basis.free_unknowns().map(equation).collect(), chosen.len())?;
        Some(Multipliers::Long(chosen.into_iter().zip(coprime(weights)).collect()))
    }

    fn solve_exactly(&self, cost: Option<&Inequality>) -> Result<Vec<Rational>, Multipliers> {
        let mut rows = Rows::default();
        for inequality in &self.inequalities {
            rows.terms.extend((0..self.width).map(|column| inequality.term(column)));
            rows.floors.push(u32::from(inequality.is_strict).into());
        }
        let cost = |column| cost.map_or(Rational::ONE, |cost| cost.term(column));
        let mut basis = Basis::new((0..self.width).map(cost).collect());
        let Outcome::Infeasible(mut weights) = basis.solve(&rows) else { return Ok(basis.point) };
        weights.sort();
        let (rows, weights): (Vec<usize>, _) = weights.into_iter().unzip();
        let multipliers = Multipliers::Long(rows.into_iter().zip(coprime(weights)).collect());
        assert!(multipliers.refute(&self.inequalities), "the exact simplex method is at fault");
        Err(multipliers)
    }
}
