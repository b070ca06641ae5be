//! Both costs of a family for all large n, and what their ratio tends to.

use pollhunt_sim::{Bound, Error, Rational};

use crate::algebra::{Polynomial, Quotient, Term};
use crate::costs::{Costs, SMALL};
use crate::family::{Domain, Family, MOST_N};
use crate::prove::{Failure, Grouping, Prover, Schedule, WORK};

/// The batches and decisions of all the members below a proof's first that are checked one by one.
const DIRECT_WORK: u64 = 200_000;
/// To show that a limit is exact, `multiple_of` is raised to at most this, unless a file states it.
const MOST_STEP_FOR_EXACT: u64 = 100;

/// The offline side of a proof.
#[derive(Debug, Clone)]
pub(crate) struct Offline {
    pub schedule: Schedule,
    pub grouping: Option<Grouping>,
}

/// What is known of the optimum, whatever the family's order.
pub(crate) struct Optimum {
    /// SRPT without the giants, where Lemma M applies.
    pub grouped: Option<Offline>,
    /// No schedule costs less.
    floor: Option<Schedule>,
}

impl Optimum {
    pub fn of(prover: &Prover) -> Self {
        Self::given(prover, prover.grouped().ok().flatten())
    }

    pub fn given(prover: &Prover, grouped: Option<(Schedule, Grouping)>) -> Self {
        let floor = grouped.as_ref().map(|(schedule, _)| schedule.clone());
        Self {
            floor: prover
                .srpt_is_a_floor()
                .then(|| floor.or_else(|| prover.below_optimum().ok()))
                .flatten(),
            grouped: grouped
                .map(|(schedule, grouping)| Offline { schedule, grouping: Some(grouping) }),
        }
    }

    /// Whether no schedule is cheaper than this one in the limit.
    pub fn is_met_by(&self, schedule: &Schedule) -> bool {
        self.floor.as_ref().is_some_and(|floor| floor.cost.leading() == schedule.cost.leading())
    }

    /// An order's schedule, unless Lemma M gives a cheaper one in the limit.
    pub fn or_better(&self, ordered: Result<Schedule, Failure>) -> Result<Offline, Failure> {
        match (&self.grouped, ordered) {
            (Some(grouped), Err(Failure::Unproved(_))) => Ok(grouped.clone()),
            (Some(grouped), Ok(ordered)) if ends_above(&ordered, &grouped.schedule) => {
                Ok(grouped.clone())
            }
            (_, ordered) => ordered.map(Offline::from),
        }
    }
}

/// Whether one schedule is dearer than the other in the limit.
fn ends_above(one: &Schedule, other: &Schedule) -> bool {
    one.cost.leading() != other.cost.leading() && other.cost.ends_below(&one.cost)
}

impl From<Schedule> for Offline {
    fn from(schedule: Schedule) -> Self {
        Self { schedule, grouping: None }
    }
}

/// A family's two schedules for all large n.
#[derive(Debug, Clone)]
pub struct Proof {
    /// The policy's.
    pub online: Schedule,
    /// That of the offline order, of `srpt` or of the rival. With a `grouping` it is that of `srpt`
    /// without the giants.
    pub offline: Schedule,
    /// How Lemma M makes a feasible schedule of that.
    pub grouping: Option<Grouping>,
    /// Whether the members' true ratios tend to the limit, and not to more.
    pub is_exact: bool,
    /// The n for which the schedules are these.
    pub steady: Domain,
    /// The n for which both costs are these. It may begin earlier.
    pub domain: Domain,
}

impl Proof {
    /// `optimum` is given against `opt`.
    pub(crate) fn new(
        family: &Family,
        online: Schedule,
        Offline { schedule: offline, grouping }: Offline,
        optimum: Option<&Optimum>,
    ) -> Result<Self, Failure> {
        let mut known = online.known.and(&offline.known);
        if offline.cost.is_zero() {
            return Err(Failure::Invalid(family.baseline.has_no_ratio(), known.into()));
        }
        // The optimum is bounded only on the multiples that its own proof needs.
        let floor = optimum.filter(|optimum| optimum.is_met_by(&offline));
        let step = floor.and_then(|optimum| Some(known.and(&optimum.floor.as_ref()?.known).step));
        let most = if family.stated_limit().is_some() { 0 } else { MOST_STEP_FOR_EXACT };
        let step = step.filter(|step| *step == known.step || *step <= most.into());
        let is_exact = optimum.is_none() || step.is_some();
        known.step = step.unwrap_or(known.step);
        known.from = known.from.max(family.domain.from.into());
        let steady = known.domain().ok_or_else(|| {
            Failure::Unproved(format!("its pattern holds for no n up to the limit of {MOST_N}"))
        })?;
        let proof = Self { online, offline, grouping, is_exact, steady, domain: steady };
        match family.costs(steady.from, 10 * SMALL) {
            Ok(costs) if !proof.agrees_with(steady.from, &costs) => {
                Err(Failure::Unproved(format!(
                    "the proof and the simulator disagree at n = {}, which is a fault in pollhunt",
                    steady.from
                )))
            }
            Ok(_) | Err(Error::Limit(_)) => Ok(proof),
            Err(error) => Err(Failure::Invalid(error, known.into())),
        }
    }

    fn agrees_with(&self, n: u64, costs: &Costs) -> bool {
        let is = |formula: &Quotient, cost: &Rational| formula.at(n).as_ref() == Some(cost);
        is(&self.online.cost, &costs.online)
            && (self.grouping.is_some() || is(&self.offline.cost, &costs.offline))
    }

    /// Lowers `from` over at most so many `members` that have the proved costs.
    pub(crate) fn widen(&mut self, family: &Family, members: usize) {
        let mut work = 0;
        for _ in 0..members {
            let earlier = self.domain.from.checked_sub(self.domain.step);
            let Some(n) = earlier.filter(|n| *n >= family.domain.from) else { return };
            match family.costs_of_any(n) {
                Ok(costs) if self.agrees_with(n, &costs) => work += costs.work,
                _ => return,
            }
            self.domain.from = n;
            if work > DIRECT_WORK {
                return;
            }
        }
    }

    /// The term that the ratio of the costs comes to equal.
    pub(crate) fn growth(&self) -> Term {
        growth(&self.online.cost, &self.offline.cost).unwrap_or(Term::new(0, 0))
    }

    /// That term as a formula, such as `5` or `n/2`.
    pub fn leading_ratio(&self) -> String {
        Polynomial::from(self.growth()).to_string()
    }
}

/// `None` if either cost is 0.
pub(crate) fn growth(online: &Quotient, offline: &Quotient) -> Option<Term> {
    Some(online.leading()?.over(&offline.leading()?))
}

impl Family {
    /// The limit against SRPT where Lemma M applies, and else against the order as it stands, and the work
    /// done. It ranks families, and is not compared with the simulator.
    pub(crate) fn brief_proof(&self, work: usize) -> Result<(Bound, usize), Failure> {
        let (online, Offline { schedule: offline, .. }) =
            self.brief_sides(&Prover::new(self, work)?)?;
        let growth =
            online.known.and(&offline.known).domain().and(growth(&online.cost, &offline.cost));
        Ok((growth.unwrap_or(Term::new(0, 0)).limit(), online.work + offline.work))
    }

    /// That limit, if a moment's work proves it and the simulator agrees on a member.
    #[doc(hidden)]
    pub fn brief_limit(&self) -> Option<Bound> {
        let (online, offline) = self.brief_sides(&Prover::new(self, WORK / 25).ok()?).ok()?;
        Proof::new(self, online, offline, None).ok().map(|proof| proof.growth().limit())
    }

    /// The policy's schedule, and SRPT's where Lemma M applies, or else that of the order as it stands.
    pub(crate) fn brief_sides(&self, prover: &Prover) -> Result<(Schedule, Offline), Failure> {
        let online = prover.online()?;
        let offline = match self.follows_order().then(|| prover.grouped().ok().flatten()).flatten()
        {
            Some((schedule, grouping)) => Offline { schedule, grouping: Some(grouping) },
            None => prover.offline(&self.order)?.into(),
        };
        Ok((online, offline))
    }

    /// The cause of a failure to prove, or the error for members that are not valid.
    pub(crate) fn cause_of(&self, failure: Failure) -> Result<String, Error> {
        let (error, known) = match failure {
            Failure::Unproved(cause) => return Ok(cause),
            Failure::Invalid(error, known) => (error, known),
        };
        // The fault of one member makes the clearer message.
        let first = known.domain().map(|known| known.next(self.domain.from));
        Err(match first.map(|n| self.costs_of_any(n)) {
            Some(Err(of_member)) if !matches!(of_member, Error::Limit(_)) => of_member,
            _ => error.at(format!("for large n, from {} on", known.from)),
        })
    }
}
