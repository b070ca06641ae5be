//! Rechecks what a family states. Tables, figures and reports take only a checked family.

use std::collections::BTreeSet;

use pollhunt_sim::internal::excerpt;
use pollhunt_sim::{Bound, Error, Rational};
use rayon::prelude::*;

use crate::algebra::{Polynomial, Quotient, Term};
use crate::costs::Costs;
use crate::family::{Family, MOST_N};
use crate::formula::Formula;

/// Beyond the file's own n, the check goes on tenfold until a member takes this much work.
const LEAST_WORK: u64 = 500;

/// A family whose members lie in its class, and have the stated costs, at every n that was tried.
///
/// That is strong evidence for the formulas and their limit, and no proof.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CheckedFamily {
    family: Family,
    checked_at: Vec<u64>,
    /// The n with the highest ratio, and that ratio.
    best: (u64, Rational),
    growth: Option<Term>,
    doubt: Option<String>,
}

impl CheckedFamily {
    /// Writes out members and reruns the policy on them: those of the file's `checked_at`, more of
    /// the first ones than its formulas have coefficients, and large ones if the file names none.
    ///
    /// [`Error::Limit`] means that a member is too large to check. Any other error is a refutation.
    pub fn new(family: Family) -> Result<Self, Error> {
        let (claims, domain) = (&family.claims, family.domain);
        let function = |formula: &Option<Formula>| {
            let function = formula.as_ref().map(|formula| Quotient::of(formula.expression()));
            function.transpose().map_err(Error::Invalid)
        };
        let functions = [function(&claims.online)?, function(&claims.offline)?];
        let growth = growth(&functions, claims.limit.as_ref())?;
        let has_formulas = functions.iter().any(Option::is_some);
        if let Some(n) = claims.checked_at.iter().find(|n| has_formulas && !domain.contains(**n)) {
            return Err(Error::Invalid(format!(
                "checked_at has {n}, which `from` or `multiple_of` rules out"
            )));
        }
        // A false formula that is right at the stated n has at least as many coefficients as they are.
        let first = match functions.iter().flatten().map(Quotient::span).max() {
            Some(span) => span + 3,
            None => usize::from(claims.checked_at.is_empty()),
        };
        let mut tried: BTreeSet<u64> = domain.starting_at(1).take(first).collect();
        tried.extend(&claims.checked_at);
        let check = |n: u64, most_work: u64| {
            family.costs(n, most_work).and_then(|costs| compare(n, &functions, costs))
        };
        let outcomes: Vec<_> = tried.par_iter().map(|n| check(*n, u64::MAX)).collect();
        let mut all = outcomes.into_iter().collect::<Result<Vec<Costs>, _>>()?;
        while let Some((n, costs)) = tried.last().zip(all.last())
            && has_formulas
            && costs.work < LEAST_WORK
            && *n < MOST_N / 1_000_000
        {
            let larger = 10 * n;
            match check(larger, 100 * LEAST_WORK) {
                Err(Error::Limit(_)) => break,
                outcome => all.push(outcome?),
            }
            tried.insert(larger);
        }
        let ratios = tried.iter().copied().zip(all.iter().map(Costs::ratio));
        let best = ratios.max_by(|a, b| a.1.cmp(&b.1)).unwrap_or_default();
        let stated = Some(claims.checked_at.clone()).filter(|stated| !stated.is_empty());
        let checked_at = stated.unwrap_or_else(|| tried.into_iter().collect());
        Ok(Self { family, checked_at, best, growth, doubt: None })
    }

    pub(crate) fn with_doubt(self, doubt: Option<String>) -> Self {
        Self { doubt, ..self }
    }

    /// Why no formula was sought, if the members that can be checked are unlike the later ones.
    #[doc(hidden)]
    pub fn doubt(&self) -> Option<&str> {
        self.doubt.as_deref()
    }

    /// The family.
    pub fn family(&self) -> &Family {
        &self.family
    }

    /// The policy's cost as a formula in n, if one is known.
    pub fn online(&self) -> Option<String> {
        self.family.claims.online.as_ref().map(Formula::to_string)
    }

    /// The cost of the family's offline order, of `srpt` or of the rival, as a formula in n.
    pub fn offline(&self) -> Option<String> {
        self.family.claims.offline.as_ref().map(Formula::to_string)
    }

    /// The value of that formula.
    #[doc(hidden)]
    pub fn offline_at(&self, n: u64) -> Option<Rational> {
        self.family.claims.offline.as_ref()?.at(&n.into(), &Rational::ZERO).ok()
    }

    /// What the ratio of the two formulas tends to as n grows.
    pub fn limit(&self) -> Option<Bound> {
        self.growth.as_ref().map(Term::limit)
    }

    /// If the ratio is unbounded, the formula that it grows like, such as `n/2`.
    pub fn growth(&self) -> Option<String> {
        let unbounded = self.growth.clone().filter(|term| term.power > 0);
        unbounded.map(|term| Polynomial::from(term).to_string())
    }

    /// Some of the n at which it was checked.
    pub fn checked_at(&self) -> &[u64] {
        &self.checked_at
    }

    /// The n and the ratio of the best member that was checked. They rest on no formula.
    pub fn best_member(&self) -> (u64, &Rational) {
        (self.best.0, &self.best.1)
    }
}

/// The term that the ratio of the two functions comes to equal, which must tend to `stated`.
fn growth(
    functions: &[Option<Quotient>; 2],
    stated: Option<&Bound>,
) -> Result<Option<Term>, Error> {
    let [online, offline] = functions.each_ref().map(|function| function.as_ref()?.leading());
    if [&online, &offline].into_iter().flatten().any(|term| term.factor.is_negative()) {
        return Err(Error::Invalid("a cost's formula is negative for large n".into()));
    }
    let growth = online.zip(offline).map(|(online, offline)| online.over(&offline));
    match (stated, growth.as_ref().map(Term::limit)) {
        (Some(stated), None) => Err(Error::Invalid(format!(
            "limit is stated as {stated}, but `online` and `offline` give none"
        ))),
        (Some(stated), Some(limit)) if *stated != limit => Err(Error::Invalid(format!(
            "limit is stated as {stated}, but the formulas tend to {limit}"
        ))),
        _ => Ok(growth),
    }
}

fn compare(n: u64, functions: &[Option<Quotient>; 2], costs: Costs) -> Result<Costs, Error> {
    let sides = [("online", &costs.online), ("offline", &costs.offline)];
    for ((key, cost), function) in sides.into_iter().zip(functions) {
        let stated = function.as_ref().map(|function| function.at(n));
        if let Some(stated) = stated.filter(|stated| stated.as_ref() != Some(cost)) {
            let [stated, cost] = [stated.as_ref(), Some(cost)].map(|value| {
                value.map_or("no value".to_owned(), |value| excerpt(&value.to_string()))
            });
            return Err(Error::Invalid(format!(
                "at n = {n}: {key} gives {stated}, but the cost is {cost}"
            )));
        }
    }
    Ok(costs)
}
