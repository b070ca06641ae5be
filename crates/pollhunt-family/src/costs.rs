//! The two costs of one member.

use pollhunt_sim::internal::{online_cost_within, srpt_cost};
use pollhunt_sim::{Benchmark, Certificate, Checked, Effort, Error, Rational, limits};

use crate::family::Family;
use crate::member::Member;
use crate::prove::{Failure, Prover};

/// A member with no more batches and decisions is simulated in a few milliseconds.
pub(crate) const SMALL: u64 = 3_000;
/// The prover's work on one larger member.
const MEMBER_WORK: usize = 100_000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Costs {
    pub online: Rational,
    /// That of the order, of `srpt` or of the rival. It is positive.
    pub offline: Rational,
    /// The member's batches or either policy's decisions, whichever are most.
    pub work: u64,
}

impl Costs {
    /// It fails with [`Error::Limit`] past `most_work` decisions.
    pub fn of(
        member: &Member,
        Family { policy, baseline, order, class, .. }: &Family,
        most_work: u64,
    ) -> Result<Self, Error> {
        let (instance, place) = (&member.instance, format!("at n = {}", member.n));
        let (online, decisions) =
            online_cost_within(instance, policy, most_work).map_err(|error| error.at(&place))?;
        let (offline, rival_decisions) = match (baseline.rival(), baseline.benchmark()) {
            (Some(rival), _) => online_cost_within(instance, rival, most_work)
                .map_err(|error| error.at("the rival").at(&place))?,
            (_, Some(Benchmark::Srpt)) => (srpt_cost(instance), 0),
            _ => (order.cost(member, |_, _, _| {})?, 0),
        };
        let discount = class.objective.discount(instance);
        let (online, offline) = (online - &discount, offline - discount);
        if offline.is_zero() {
            return Err(baseline.has_no_ratio().at(place));
        }
        Ok(Self {
            online,
            offline,
            work: decisions.max(rival_decisions).max(instance.jobs.len() as u64),
        })
    }

    pub fn ratio(&self) -> Rational {
        &self.online / &self.offline
    }
}

impl Family {
    pub(crate) fn costs(&self, n: u64, most_work: u64) -> Result<Costs, Error> {
        let member = self.member_within(n, most_work.min(limits::BATCHES as u64) as usize)?;
        Costs::of(&member, self, most_work)
    }

    /// The costs of a member of any size. A large one is run by the prover, which passes over what
    /// repeats in it. [`Error::Limit`] if that does not reach its end either.
    pub(crate) fn costs_of_any(&self, n: u64) -> Result<Costs, Error> {
        match self.costs(n, SMALL) {
            Err(Error::Limit(_)) => {}
            costs => return costs,
        }
        let costs = Prover::of_member(self, n, MEMBER_WORK).and_then(|prover| {
            let [online, offline] = [prover.online()?, prover.offline(&self.order)?]
                .map(|schedule| schedule.cost.as_constant().unwrap_or_default());
            Ok(Costs { online, offline, work: 2 * SMALL })
        });
        match costs {
            Ok(costs) if costs.offline.is_zero() => Err(self.baseline.has_no_ratio()),
            Err(Failure::Invalid(error, _)) => Err(error),
            Err(Failure::Unproved(_)) => return self.costs(n, 10 * SMALL),
            Ok(costs) => Ok(costs),
        }
        .map_err(|error| error.at(format!("at n = {n}")))
    }

    /// Whether there is a member for `n` with a ratio. One that `must_be_small` gives
    /// [`Error::Limit`] if its certificate would take megabytes.
    #[doc(hidden)]
    pub fn check_member(&self, n: u64, must_be_small: bool) -> Result<(), Error> {
        self.costs(n, if must_be_small { 25_000 } else { u64::MAX }).map(drop)
    }

    /// The certificate of one member. The solver starts from the family's offline order, and has
    /// `effort` to beat it or to prove it optimal.
    pub fn certify(&self, n: u64, effort: &Effort) -> Result<Checked, Error> {
        let member = self.member(n)?;
        let effort = effort.clone().starting_from(&self.order.runs(&member)?.0);
        let certify = || {
            let certificate = Certificate::against(
                &self.policy,
                &self.baseline,
                self.class.clone(),
                member.instance,
                &effort,
            )?;
            Checked::fresh(certificate, &self.policy)
        };
        certify().map_err(|error| error.at(format!("at n = {n}")))
    }
}
