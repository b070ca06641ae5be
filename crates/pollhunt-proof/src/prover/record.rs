//! The worst instance so far, and the linear programs that find a worse one.

use pollhunt_sim::{Bound, Rational};

use crate::linear::{Inequality, Precision, System};
use crate::offline::{Claim, Sides, precedence};
use crate::part::Part;
use crate::symbolic::UNIT;
use crate::witness::Witness;

/// A lower bound on the supremum. The proof is about the claim that nothing beats it.
#[derive(Debug, Clone)]
pub struct Record {
    /// `None` if the ratio is unbounded.
    pub claim: Option<Claim>,
    /// `None` for a claim that is only to be confirmed.
    pub witness: Option<Witness>,
}

impl Record {
    pub fn unwitnessed(claim: Claim) -> Self {
        Self { claim: Some(claim), witness: None }
    }

    pub fn ratio(&self) -> Bound {
        self.claim.as_ref().map_or(Bound::Infinite, |claim| Bound::Finite(claim.ratio.clone()))
    }

    pub fn beats(&self, claim: Option<&Claim>) -> bool {
        claim.is_some_and(|theirs| self.claim.as_ref().is_none_or(|ours| ours > theirs))
    }

    /// The supremum of the ratio in a `region` against one offline `order`.
    pub fn best_in(
        part: &Part,
        region: &[Inequality],
        sides: &Sides,
        order: &[usize],
        precision: Precision,
    ) -> Option<Self> {
        let schedule = order.windows(2).map(|pair| precedence(part, pair[0], pair[1]));
        let all: Vec<_> =
            region.iter().cloned().chain(sides.least_waits(part)).chain(schedule).collect();
        let (mut open, mut closed) = (System::new(part.unknowns()), System::new(part.unknowns()));
        for inequality in &all {
            open.push(inequality.clone());
            closed.push(inequality.clone().strict(false));
        }
        closed.push(sides.online.clone().strict(true));
        let border = closed.point(Some(&sides.offline), precision)?;
        // The first inequality only says that the unit is above zero.
        let has_constants =
            region[1..].iter().chain([&sides.online]).any(|each| !each.term(UNIT).is_zero());
        let witness =
            |inside: &[Rational], border| Some(Witness::new(part, inside, border, has_constants));
        let ratio = sides.ratio_at(&border);
        let claim = ratio.map(|ratio| Claim { ratio, attained: false });
        if let Some(claim) = &claim {
            open.push(sides.breach(claim));
            if let Some(inside) = open.point(None, precision) {
                let claim = Claim { ratio: sides.ratio_at(&inside)?, attained: true };
                return Some(Self { claim: Some(claim), witness: witness(&inside, None) });
            }
            open.pop();
        }
        Some(Self { claim, witness: witness(&open.point(None, precision)?, Some(&border)) })
    }
}
