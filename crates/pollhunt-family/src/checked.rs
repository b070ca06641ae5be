//! A family that has been rechecked. Tables, figures and reports take only such a one, and it gives
//! out a cost or a limit only from a proof.

use pollhunt_sim::{Bound, Error, Rational};
use serde::Serialize;

use crate::algebra::Parameter;
use crate::estimate::estimate;
use crate::family::{Family, order_of};
use crate::proof::Proof;
use crate::prove::{Prover, WORK};

/// A family that nothing contradicts, with the proof of its costs for all large n if there is one.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CheckedFamily {
    family: Family,
    /// Or else why there is none.
    proof: Result<Proof, String>,
    estimate: Option<f64>,
    /// The n and the ratio of each member that was simulated.
    members: Vec<(u64, Rational)>,
}

/// What is proved of a family, beside its limit.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProofStatus {
    /// Whether both costs are proved for every n from `from` on that is a multiple of `multiple_of`.
    pub proved: bool,
    /// The policy's cost, as a formula in n.
    pub online: Option<String>,
    /// The cost of `srpt` or of the rival. Against `opt`, some schedule costs at most this, plus
    /// any `offline_plus`.
    pub offline: Option<String>,
    /// A term of lower order, such as `O(n^1.5)`.
    pub offline_plus: Option<String>,
    /// The least n that the proof covers.
    pub from: Option<u64>,
    /// It covers only the multiples of this.
    pub multiple_of: Option<u64>,
    /// Whether the members' true ratios are proved to tend to the limit. If not, they may tend to
    /// more.
    pub limit_is_exact: bool,
    /// Without a proof, where the members' ratios seem to be going. It is no bound.
    pub estimate_decimal: Option<f64>,
    /// Why there is no proof.
    pub why_not_proved: Option<String>,
}

impl ProofStatus {
    /// The n that the proof covers, as in `every n >= 3 that is a multiple of 3`.
    #[doc(hidden)]
    pub fn range(&self) -> Option<String> {
        let multiple = self.multiple_of.filter(|step| *step > 1);
        let multiple =
            multiple.map_or(String::new(), |step| format!(" that is a multiple of {step}"));
        Some(format!("every n >= {}{multiple}", self.from?))
    }
}

impl CheckedFamily {
    /// Proves the family's costs if it can, and compares them and some members with what it states.
    ///
    /// [`Error::Limit`] means that a member of `checked_at` is too large to check. Any other error
    /// is a refutation.
    pub fn new(family: Family) -> Result<Self, Error> {
        family.check_statement()?;
        let proof = family.recheck()?;
        let members = family.simulated_members()?;
        Ok(Self::of(family, proof, members))
    }

    pub(crate) fn of(
        family: Family,
        proof: Result<Proof, String>,
        members: Vec<(u64, Rational)>,
    ) -> Self {
        let estimate = proof.is_err().then(|| {
            let prover = Prover::new(&family, WORK / 10).ok();
            let domain = prover.as_ref().and_then(|prover| prover.known.domain());
            let grouped = prover.filter(|_| family.follows_order()).map(|prover| prover.grouped());
            estimate(&family, domain.unwrap_or(family.domain), matches!(grouped, Some(Ok(Some(_)))))
        });
        Self { family, proof, estimate: estimate.flatten(), members }
    }

    /// The family.
    pub fn family(&self) -> &Family {
        &self.family
    }

    /// The same, with its times following those bounds of the class that it reads.
    #[doc(hidden)]
    pub fn following_bounds(mut self) -> Self {
        for parameter in Parameter::ALL.into_iter().filter(|_| self.proof.is_ok()) {
            if self.family.reads(parameter) {
                self.family = self.family.following(parameter);
            }
        }
        self
    }

    #[doc(hidden)]
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref().ok()
    }

    /// What is proved, or why nothing is.
    pub fn status(&self) -> ProofStatus {
        let proof = self.proof();
        ProofStatus {
            proved: proof.is_some(),
            online: self.online(),
            offline: self.offline(),
            offline_plus: proof.and_then(|proof| Some(order_of(&proof.grouping.as_ref()?.excess))),
            from: proof.map(|proof| proof.domain.from),
            multiple_of: proof.map(|proof| proof.domain.step),
            limit_is_exact: proof.is_some_and(|proof| proof.is_exact),
            estimate_decimal: self.estimate,
            why_not_proved: self.proof.as_ref().err().cloned(),
        }
    }

    /// The policy's cost as a formula in n, if it is proved.
    pub fn online(&self) -> Option<String> {
        self.proof().map(|proof| proof.online.cost.to_string())
    }

    /// The offline cost as a formula in n, if it is proved. See [`ProofStatus::offline`].
    pub fn offline(&self) -> Option<String> {
        self.proof().map(|proof| proof.offline.cost.to_string())
    }

    /// What the ratio of the two formulas tends to as n grows. It is a lower bound on the policy's
    /// competitive ratio.
    pub fn limit(&self) -> Option<Bound> {
        self.proof().map(|proof| proof.growth().limit())
    }

    /// If the ratio is proved to be unbounded, the formula that it grows like, such as `n/2`.
    pub fn growth(&self) -> Option<String> {
        self.proof().filter(|proof| proof.growth().power > 0).map(Proof::leading_ratio)
    }

    /// Whether its limit is above `ratio`, or without a proof seems to be.
    #[doc(hidden)]
    pub fn passes(&self, ratio: &Rational) -> bool {
        match (self.limit(), self.estimate) {
            (Some(limit), _) => limit > Bound::Finite(ratio.clone()),
            (_, Some(estimate)) => estimate > ratio.to_f64(),
            _ => self.members.iter().any(|(_, own)| own > ratio),
        }
    }

    /// Whether it says at least as much as `other`: by its limit, or else by its estimate.
    #[doc(hidden)]
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        (self.limit(), self.estimate) >= (other.limit(), other.estimate)
    }

    /// The n of the members that were simulated.
    pub fn checked_at(&self) -> Vec<u64> {
        self.members.iter().map(|(n, _)| *n).collect()
    }

    /// The n and the ratio of the best of those, unless all members are too large. They rest on no
    /// formula.
    pub fn best_member(&self) -> Option<(u64, &Rational)> {
        self.members.iter().map(|(n, ratio)| (*n, ratio)).max_by_key(|(_, ratio)| *ratio)
    }
}
