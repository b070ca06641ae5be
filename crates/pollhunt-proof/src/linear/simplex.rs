//! The dual simplex method, on floats or on fractions.
//!
//! The programs have about twenty unknowns, and each is the one before plus an inequality. So a
//! basis is a small dense matrix that is cheap to copy, and most take two or three pivots.

use std::cmp::Ordering;

use pollhunt_sim::Rational;

/// Floats have cycled or lost their accuracy if they need more.
const MOST_ROUGH_PIVOTS: usize = 300;
const TOLERANCE: f64 = 1e-9;

pub trait Scalar: Clone + PartialOrd {
    const ZERO: Self;
    const ONE: Self;
    const IS_EXACT: bool;

    fn is_positive(&self) -> bool;
    fn negated(&self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    fn dot(left: &[Self], right: &[Self]) -> Self;
    /// `target += factor * source`.
    fn add_multiple(target: &mut [Self], factor: &Self, source: &[Self]);
}

impl Scalar for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const IS_EXACT: bool = false;

    #[inline]
    fn is_positive(&self) -> bool {
        *self > TOLERANCE
    }
    #[inline]
    fn negated(&self) -> Self {
        -self
    }
    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    #[inline]
    fn over(&self, other: &Self) -> Self {
        self / other
    }
    /// The widths are multiples of four, and separate sums can run side by side.
    #[inline]
    fn dot(left: &[Self], right: &[Self]) -> Self {
        let mut sums = [0.0; 4];
        for (a, b) in left.as_chunks::<4>().0.iter().zip(right.as_chunks::<4>().0) {
            sums = [0, 1, 2, 3].map(|lane| sums[lane] + a[lane] * b[lane]);
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }
    #[inline]
    fn add_multiple(target: &mut [Self], factor: &Self, source: &[Self]) {
        for (a, b) in target.as_chunks_mut::<4>().0.iter_mut().zip(source.as_chunks::<4>().0) {
            *a = [0, 1, 2, 3].map(|lane| a[lane] + factor * b[lane]);
        }
    }
}

impl Scalar for Rational {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
    const IS_EXACT: bool = true;

    fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }
    fn negated(&self) -> Self {
        -self
    }
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn over(&self, other: &Self) -> Self {
        self / other
    }
    fn dot(left: &[Self], right: &[Self]) -> Self {
        let pairs = left.iter().zip(right).filter(|(a, b)| !a.is_zero() && !b.is_zero());
        pairs.map(|(a, b)| a * b).sum()
    }
    fn add_multiple(target: &mut [Self], factor: &Self, source: &[Self]) {
        for (a, b) in target.iter_mut().zip(source).filter(|(_, b)| !b.is_zero()) {
            *a += factor * b;
        }
    }
}

/// Rows that each say `terms · x >= floor`. A basis gives the width.
#[derive(Debug, Default)]
pub struct Rows<S> {
    pub terms: Vec<S>,
    pub floors: Vec<S>,
}

pub enum Outcome<S> {
    /// The basis is at the cheapest point.
    Solved,
    /// These rows, with these weights, contradict each other. The first has the weight 1.
    Infeasible(Vec<(usize, S)>),
    Stalled,
}

/// A vertex, which need not meet every row, and the edges from it. No edge lowers the cost.
#[derive(Debug, Clone)]
pub struct Basis<S = f64> {
    pub point: Vec<S>,
    /// For each unknown and then the cost, its slope along each edge.
    slopes: Vec<S>,
    /// What each edge leaves: the bound of an unknown, or the row that many past the width.
    tight: Vec<usize>,
    /// Of the tight bounds and rows, but for its sign.
    pub(super) determinant: S,
    /// Whether floats have failed, so that only `point` means anything.
    pub(super) is_lost: bool,
}

impl<S: Scalar> Basis<S> {
    /// The origin. No cost may be negative.
    pub(super) fn new(costs: Vec<S>) -> Self {
        let width = costs.len();
        let mut slopes = vec![S::ZERO; width * width];
        slopes.iter_mut().step_by(width + 1).for_each(|slope| *slope = S::ONE);
        slopes.extend(costs);
        let (point, tight) = (vec![S::ZERO; width], (0..width).collect());
        Self { point, slopes, tight, determinant: S::ONE, is_lost: false }
    }

    pub(super) fn tight_rows(&self) -> impl Iterator<Item = usize> {
        self.tight.iter().filter_map(|tight| tight.checked_sub(self.point.len()))
    }

    /// The unknowns that are not held at zero.
    pub(super) fn free_unknowns(&self) -> impl Iterator<Item = usize> {
        (0..self.point.len()).filter(|unknown| !self.tight.contains(unknown))
    }

    pub(super) fn solve(&mut self, rows: &Rows<S>) -> Outcome<S> {
        let width = self.point.len();
        let mut rates = vec![S::ZERO; width];
        for pivots in 0.. {
            let Some((entering, shortfall)) = self.violation(rows) else { return Outcome::Solved };
            if !S::IS_EXACT && pivots == MOST_ROUGH_PIVOTS {
                break;
            }
            self.find_rates(rows, entering, &mut rates);
            let Some(edge) = self.cheapest_edge(&rates) else {
                let others = self.tight.iter().zip(&rates).map(|(id, rate)| (*id, rate.negated()));
                let weights = std::iter::once((entering, S::ONE)).chain(others);
                let of_rows = weights.filter(|(id, weight)| *id >= width && weight.is_positive());
                return Outcome::Infeasible(of_rows.map(|(id, w)| (id - width, w)).collect());
            };
            self.pivot(edge, &shortfall, &mut rates);
            self.tight[edge] = entering;
        }
        Outcome::Stalled
    }

    /// Floats take the worst. Fractions take the first, which with Bland's rule cannot cycle.
    #[inline]
    fn violation(&self, rows: &Rows<S>) -> Option<(usize, S)> {
        let width = self.point.len();
        let mut worst: Option<(usize, S)> = None;
        let mut consider = |id: usize, shortfall: S| {
            if shortfall.is_positive()
                && worst.as_ref().is_none_or(|(_, most)| !S::IS_EXACT && shortfall > *most)
            {
                worst = Some((id, shortfall));
            }
        };
        self.point.iter().enumerate().for_each(|(id, value)| consider(id, value.negated()));
        for (row, (terms, floor)) in rows.terms.chunks_exact(width).zip(&rows.floors).enumerate() {
            consider(width + row, floor.minus(&S::dot(terms, &self.point)));
        }
        worst
    }

    /// How fast the bound or row `id` gains along each edge.
    #[inline]
    fn find_rates(&self, rows: &Rows<S>, id: usize, rates: &mut [S]) {
        let width = rates.len();
        let Some(row) = id.checked_sub(width) else {
            return rates.clone_from_slice(&self.slopes[id * width..][..width]);
        };
        rates.fill(S::ZERO);
        let terms = &rows.terms[row * width..][..width];
        for (term, slopes) in terms.iter().zip(self.slopes.chunks_exact(width)) {
            if *term != S::ZERO {
                S::add_multiple(rates, term, slopes);
            }
        }
    }

    #[inline]
    fn cheapest_edge(&self, rates: &[S]) -> Option<usize> {
        let costs = &self.slopes[rates.len() * rates.len()..];
        let gaining = (0..rates.len()).filter(|edge| rates[*edge].is_positive());
        gaining.min_by(|&a, &b| {
            let prices = costs[a].times(&rates[b]).partial_cmp(&costs[b].times(&rates[a]));
            prices.unwrap_or(Ordering::Equal).then(self.tight[a].cmp(&self.tight[b]))
        })
    }

    #[inline]
    fn pivot(&mut self, edge: usize, shortfall: &S, rates: &mut [S]) {
        let rate = rates[edge].clone();
        let (inverse, step) = (S::ONE.over(&rate), shortfall.over(&rate));
        self.determinant = self.determinant.times(&rate);
        for (unknown, slopes) in self.slopes.chunks_exact_mut(rates.len()).enumerate() {
            let slope = slopes[edge].clone();
            if slope == S::ZERO {
                continue;
            }
            if let Some(value) = self.point.get_mut(unknown) {
                *value = value.minus(&slope.times(&step).negated());
            }
            let new_slope = slope.times(&inverse);
            S::add_multiple(slopes, &new_slope.negated(), rates);
            slopes[edge] = new_slope;
        }
    }
}
