//! Finds a good offline side for a family, proves both costs, and states them in the family.

use std::collections::BTreeSet;

use pollhunt_sim::Error;

use crate::checked::CheckedFamily;
use crate::costs::SMALL;
use crate::family::{Claims, Family};
use crate::formula::Formula;
use crate::offline::good_orders;
use crate::proof::{Optimum, Proof};
use crate::prove::{Failure, Prover, Schedule, WORK};

/// The members below a proof's first that may be checked one by one, to lower `from`.
const MOST_DIRECT: usize = 64;
/// A family names this member, beside its first, for checkers to simulate.
const SHOWN_MEMBER: u64 = 100;

/// The members that are certified unless others are asked for.
pub const USUAL_MEMBERS: [u64; 3] = [3, 10, 100];

/// How hard to look.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    /// The prover's work on each schedule.
    prover: usize,
    /// The solver's steps on each small member. With 0, the family's order stays as it is.
    solver: u64,
}

impl Reach {
    /// For one family that a user gives.
    const THOROUGH: Self = Self { prover: WORK, solver: 20_000 };
    /// For each cell of a grid, all of which the Python checker must get through.
    const QUICK: Self = Self { prover: WORK / 4, solver: 2_000 };
    /// For a piece of a curve, whose order is settled.
    pub const AS_ORDERED: Self = Self { solver: 0, ..Self::THOROUGH };
}

impl Family {
    /// Finds a good offline side, and proves both costs as formulas in n and the limit of their
    /// ratio, if it can. Whatever the family stated of its costs is dropped. It fails if the large
    /// members are no instances of the class.
    ///
    /// `members` are the n to check if there is no proof.
    pub fn with_closed_forms(self, members: &[u64]) -> Result<CheckedFamily, Error> {
        self.closed_forms_within(members, Reach::THOROUGH)
    }

    /// The same with less effort, as suits a search.
    #[doc(hidden)]
    pub fn with_quick_closed_forms(self) -> Result<CheckedFamily, Error> {
        self.closed_forms_within(&[], Reach::QUICK)
    }

    pub(crate) fn closed_forms_within(
        mut self,
        members: &[u64],
        reach: Reach,
    ) -> Result<CheckedFamily, Error> {
        self.claims = Claims { checked_at: members.to_vec(), ..Claims::default() };
        let given = self.clone();
        let proof = self.find_proof(&given, reach);
        let proof = match proof {
            Ok(mut proof) => {
                proof.widen(&self, MOST_DIRECT);
                self.state(&proof).map(|()| proof).map_err(|error| error.to_string())
            }
            Err(failure) => Err(self.cause_of(failure)?),
        };
        if proof.is_err() && members.is_empty() {
            let usual = BTreeSet::from(USUAL_MEMBERS.map(|n| self.domain.next(n)));
            self.claims.checked_at = self.small_among(usual);
        }
        let members = self.simulated_members()?;
        Ok(CheckedFamily::of(self, proof, members))
    }

    /// Takes the best order that is found for the family as `given`, whether or not there is a proof.
    fn find_proof(&mut self, given: &Self, reach: Reach) -> Result<Proof, Failure> {
        if !self.follows_order() {
            self.order = Default::default();
            let prover = Prover::new(given, reach.prover)?;
            let (online, offline) = rayon::join(|| prover.online(), || prover.offline(&self.order));
            return Proof::new(self, online?, offline?.into(), None);
        }
        let prover = Prover::new(given, reach.prover);
        let started = prover.and_then(|prover| Ok((prover.online()?, prover)));
        let (online, prover) = started.inspect_err(|_| {
            let found = good_orders(given, given.domain, reach.solver).into_iter().next();
            self.order = found.unwrap_or_else(|| given.order.clone());
        })?;
        let optimum = Optimum::of(&prover);
        let ordered = self.improve_order(&prover, &optimum, reach);
        Proof::new(self, online, optimum.or_better(ordered)?, Some(&optimum))
    }

    /// Takes the order that is cheapest for large n. The family's own wins a tie.
    fn improve_order(
        &mut self,
        prover: &Prover,
        optimum: &Optimum,
        reach: Reach,
    ) -> Result<Schedule, Failure> {
        let mut best = prover.offline(&self.order);
        let is_own = !self.order.rounds.is_empty();
        if reach.solver == 0
            || matches!(best, Err(Failure::Invalid(..)))
            || is_own && best.as_ref().is_ok_and(|own| optimum.is_met_by(own))
        {
            return best;
        }
        let domain = prover.known.domain().unwrap_or(self.domain);
        for order in good_orders(self, domain, reach.solver) {
            let Ok(other) = prover.offline(&order) else { continue };
            let is_better = |best: &Schedule| {
                other.cost.ends_below(&best.cost)
                    || other.cost == best.cost && self.order.rounds.is_empty()
            };
            if best.as_ref().map_or(true, is_better) {
                (self.order, best) = (order, Ok(other));
            }
        }
        best
    }

    fn small_among(&self, members: BTreeSet<u64>) -> Vec<u64> {
        members.into_iter().filter(|n| self.costs(*n, SMALL).is_ok()).collect()
    }

    /// It fails if a cost is too long for a file.
    fn state(&mut self, proof: &Proof) -> Result<(), Error> {
        let formula = |schedule: &Schedule, key: &str| {
            let formula = Formula::new(&schedule.cost.to_string(), false);
            formula.map(Some).map_err(|_| Error::Limit(format!("{key}: its formula is too long")))
        };
        let members = self.small_among([proof.domain.from, proof.domain.next(SHOWN_MEMBER)].into());
        self.claims = Claims {
            online: formula(&proof.online, "online")?,
            offline: formula(&proof.offline, "offline")?,
            excess: proof.grouping.as_ref().map(|grouping| grouping.excess.clone()),
            limit: Some(proof.growth().limit()),
            checked_at: members,
        };
        self.domain = proof.domain;
        Ok(())
    }
}
