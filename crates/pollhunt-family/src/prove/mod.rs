//! Runs a policy once with n as a symbol. That run is a proof of its cost for all large n.
//!
//! `judge` answers comparisons, `train` and `state` hold the jobs, and `periods` passes over what
//! repeats. `jobs`, `visits`, `phases`, `srpt` and `ordered` make the decisions.

mod cause;
mod fluid;
mod jobs;
mod judge;
mod optimum;
mod ordered;
mod periods;
mod phases;
mod srpt;
mod state;
mod stretch;
mod train;
mod visits;

use pollhunt_sim::internal::Rulebook;
use pollhunt_sim::{Baseline, Benchmark, Bound, Error, Objective, PolicySpec, Rational};

pub use self::fluid::Fluid;
pub(crate) use self::judge::Known;
use self::judge::{Judge, Outcome, Stop};
pub use self::optimum::Grouping;
pub use self::stretch::{Run, Stretch};
use self::train::Trains;
use crate::algebra::{Parameter, Quotient};
use crate::family::Family;
use crate::formula::Names;
use crate::order::Order;

/// The work allowed for one schedule. A unit is about one comparison.
pub(crate) const WORK: usize = 1_000_000;

/// Why there is no proof.
#[derive(Debug, Clone)]
pub(crate) enum Failure {
    /// The cause, in the user's terms.
    Unproved(String),
    /// Every member that is known has this fault.
    Invalid(Error, Box<Known>),
}

impl Failure {
    fn new(stop: Stop, judge: &Judge) -> Self {
        Self::Unproved(match stop {
            Stop::Invalid(error) => return Self::Invalid(error, judge.known.clone().into()),
            Stop::Unproved(cause) => cause,
            Stop::Spent => "it has too many numbers, or too long ones".into(),
            Stop::Unsure => "a block is served neither from its start nor from its end".into(),
        })
    }

    fn of(self, subject: &str) -> Self {
        match self {
            Self::Unproved(cause) => Self::Unproved(format!("under {subject}, {cause}")),
            Self::Invalid(error, known) => Self::Invalid(error.at(subject), known),
        }
    }
}

/// A schedule of every large member.
#[derive(Debug, Clone)]
pub struct Schedule {
    /// Its completions, in order.
    pub stretches: Vec<Stretch>,
    /// Their weighted sum, less that of the releases for flow time.
    pub cost: Quotient,
    pub(crate) known: Known,
    /// What it took to find.
    pub(crate) work: usize,
}

impl Schedule {
    /// Its last completion.
    pub fn end(&self) -> Quotient {
        self.stretches.last().map(Stretch::end).unwrap_or_default()
    }
}

/// A family whose large members have been shown to be instances of its class.
pub(crate) struct Prover<'a> {
    family: &'a Family,
    trains: Trains,
    pub known: Known,
    work: usize,
}

impl<'a> Prover<'a> {
    /// For all large n of the family's domain.
    pub fn new(family: &'a Family, work: usize) -> Result<Self, Failure> {
        Self::at(family, Names::open(None), work)
    }

    /// The same, for all values of `parameter` from just above `start` to a schedule's horizon.
    pub fn above(
        family: &'a Family,
        parameter: Parameter,
        start: &Rational,
        work: usize,
    ) -> Result<Self, Failure> {
        let widest = parameter.set(&family.class, Bound::Infinite);
        family.check_scope(&widest).map_err(|error| Failure::Unproved(error.to_string()))?;
        let unknown = family.unknown(parameter);
        Self::at(family, Names::open(Some((unknown, unknown.at(start)))), work)
    }

    /// For one n, however large. Only the costs mean something then.
    pub fn of_member(family: &'a Family, n: u64, work: usize) -> Result<Self, Failure> {
        Self::at(family, Names { n: Quotient::number(n), open: None }, work)
    }

    fn at(family: &'a Family, names: Names, work: usize) -> Result<Self, Failure> {
        let mut judge = Judge::new(
            Known { from: Rational::ONE, step: family.domain.step.into(), horizon: None },
            work,
        );
        let trains =
            Trains::of(family, names, &mut judge).map_err(|stop| Failure::new(stop, &judge))?;
        Ok(Self { family, trains, known: judge.known, work })
    }

    fn run(
        &self,
        trains: &Trains,
        schedule: impl Fn(&Trains, &mut Judge) -> Outcome<Vec<Stretch>>,
    ) -> Result<Schedule, Failure> {
        let costed = |judge: &mut Judge| {
            let stretches = match schedule(trains, judge) {
                // Single batches can be served in any order.
                Err(Stop::Unsure) => schedule(&trains.written_out(), judge)?,
                stretches => stretches?,
            };
            let mut cost: Quotient = stretches.iter().map(Stretch::cost).sum();
            if self.family.class.objective == Objective::Flow {
                cost = cost - self.trains.weighted_releases();
            }
            judge.check_size(&cost)?;
            // A ratio needs a cost that is positive, and a formula that has a value.
            judge.is_less(&Quotient::default(), &cost)?;
            Ok(Schedule {
                stretches,
                cost,
                known: judge.known.clone(),
                work: self.work - judge.work_left,
            })
        };
        let judge = &mut Judge::new(self.known.clone(), self.work);
        costed(judge).map_err(|stop| Failure::new(stop, judge))
    }

    fn under(&self, policy: &PolicySpec) -> Result<Schedule, Failure> {
        let Some(rules) = policy.rulebook() else {
            let cause = "only a built-in or formula policy can be run with n as a symbol";
            return Err(Failure::Unproved(cause.into()));
        };
        self.run(&self.trains, |trains, judge| match &rules {
            Rulebook::Jobs(rules) => jobs::by_priority(rules, trains, judge),
            Rulebook::Visits(rules) => visits::by_visits(rules, trains, judge),
            Rulebook::Phases(rules) => phases::in_phases(rules, trains, judge),
            Rulebook::AfterSrpt(rules) => {
                jobs::by_priority(rules, &srpt::as_completed(trains, judge)?, judge)
            }
        })
    }

    pub fn online(&self) -> Result<Schedule, Failure> {
        self.under(&self.family.policy)
    }

    /// The rival's or SRPT's, or against `opt` that of `order`.
    pub fn offline(&self, order: &Order) -> Result<Schedule, Failure> {
        let trains = &self.trains;
        let (subject, schedule) = match &self.family.baseline {
            Baseline::Rival(rival) => ("the rival", self.under(rival)),
            Baseline::Benchmark(Benchmark::Srpt) => ("srpt", self.run(trains, srpt::srpt)),
            _ => (
                "the offline order",
                self.run(trains, |all, judge| ordered::in_order(order, all, judge)),
            ),
        };
        schedule.map_err(|failure| failure.of(subject))
    }

    /// SRPT's schedule without the giants, or only its cost in the limit. `None` if Lemma M does not apply.
    pub fn grouped(&self) -> Result<Option<(Schedule, Grouping)>, Failure> {
        let parted = optimum::without_giants(&self.trains);
        let Some((others, giants)) = parted.filter(|_| self.family.class.objective.is_default())
        else {
            return Ok(None);
        };
        let judge = &mut Judge::new(self.known.clone(), self.work);
        let is_unweighted = self.trains.all.iter().all(|train| train.weight == Quotient::number(1));
        if is_unweighted && let Ok(Some(fluid)) = Fluid::of(&others, judge) {
            let (cost, degree) = (fluid.cost(), fluid.degree);
            let Some(grouping) = optimum::grouping((&others, &giants), &cost, Some(degree)) else {
                return Ok(None);
            };
            // What the fluid leaves out must be within the lemma's excess.
            if grouping.excess >= (2 * degree - 1).into() {
                let (known, work) = (judge.known.clone(), self.work - judge.work_left);
                let schedule = Schedule { stretches: Vec::new(), cost, known, work };
                return Ok(Some((schedule, Grouping { fluid: Some(fluid), ..grouping })));
            }
        }
        let schedule = self.run(&others, srpt::srpt).map_err(|failure| failure.of("srpt"))?;
        let grouping =
            optimum::grouping((&others, &giants), &schedule.cost, schedule.end().degree());
        Ok(grouping.map(|grouping| (schedule, grouping)))
    }

    /// Whether SRPT costs no more than the optimum, which takes equal weights.
    pub fn srpt_is_a_floor(&self) -> bool {
        !self.trains.has_weights()
    }

    /// A preemptive schedule that then costs no more than the optimum.
    pub fn below_optimum(&self) -> Result<Schedule, Failure> {
        self.run(&self.trains, |all, judge| {
            srpt::srpt(&optimum::after_first_setup(all, judge)?, judge)
        })
    }
}
