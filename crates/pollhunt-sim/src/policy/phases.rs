//! The server of a policy that works in phases. At the start of each it plans some of the waiting
//! jobs, and runs that plan whatever arrives. With no setup time it is `delayed-spt`.

use std::cmp::Ordering;

use dashu_base::BitTest;

use super::held::{Held, HeldServer};
use super::rulebook::{PhaseRules, Plan};
use crate::engine::{Action, Server, Until, View};
use crate::error::Error;
use crate::limits;
use crate::model::{Batch, Setting};
use crate::number::{Factor, Rational, Time};

/// When phases start, in units of τ: at `first`, and each next at `base` times the last less `lag`.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Clock {
    first: Factor,
    pub base: Rational,
    lag: Rational,
    /// The base, if the starts are its powers and it is whole.
    whole_base: Option<u64>,
    /// A later phase would begin at a time with too many digits.
    last_phase: usize,
    without_setups: Held,
}

impl Clock {
    pub fn new(first: Rational, base: Rational, lag: Rational) -> Self {
        let digits = base.0.numerator().bit_len() as f64 * std::f64::consts::LOG10_2;
        let has_powers = first == Rational::ONE && lag.is_zero();
        Self {
            whole_base: base.to_integer().filter(|_| has_powers).map(|base| base as u64),
            last_phase: (limits::PHASE_DIGITS as f64 / digits) as usize,
            without_setups: Held::DelayedSpt { alpha: Factor::new(Rational::ONE) },
            first: Factor::new(first),
            base,
            lag,
        }
    }

    pub fn of_powers(base: Rational) -> Self {
        Self::new(Rational::ONE, base, Rational::ZERO)
    }

    pub fn rules(&self, plan: Plan) -> PhaseRules {
        PhaseRules {
            first: self.first.exact().clone(),
            base: self.base.clone(),
            lag: self.lag.clone(),
            plan,
            without_setups: self.without_setups.rules(),
        }
    }

    pub fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        (self.whole_base.is_some() || setting.setup == 0).then_some(1)
    }
}

pub(super) struct Waiting<T> {
    pub size: T,
    pub queue: usize,
    pub id: usize,
}

impl<T: Time> Waiting<T> {
    /// By size, queue and id, with one comparison of times.
    fn order(&self, other: &Self) -> Ordering {
        match (self.queue, self.id).cmp(&(other.queue, other.id)) {
            Ordering::Less if self.size > other.size => Ordering::Greater,
            Ordering::Greater if self.size < other.size => Ordering::Less,
            tie => tie,
        }
    }
}

/// The phase that begins now.
pub(super) struct Phase<T> {
    /// From 0.
    pub number: usize,
    /// The time to the next.
    pub length: T,
}

pub(super) trait Planner<T: Time> {
    /// The policy's name, for messages.
    const NAME: &'static str;

    /// Appends batches and counts to `plan`, in the order of service. `fitting` has each waiting
    /// batch of which a job fits, by size, queue and id, and is not empty.
    fn plan<'a>(
        &mut self,
        phase: Phase<T>,
        view: &View<T>,
        fitting: impl Iterator<Item = &'a Waiting<T>>,
        plan: &mut Vec<(usize, u64)>,
    ) -> Result<(), Error>;

    /// The steps that the last plan took.
    fn work(&self) -> u64;
}

pub(super) struct PhaseServer<'a, T, P> {
    clock: &'a Clock,
    planner: P,
    without_setups: HeldServer<'a, T>,
    has_setups: bool,
    /// The next phase's number and start.
    phase: usize,
    start: T,
    /// The starts in units of τ, from phase 1 on, so that ticks round once and not in every phase.
    starts: Vec<Factor>,
    waiting: Vec<Waiting<T>>,
    is_sorted: bool,
    /// The batches and counts of this phase, and how many of them have been served.
    plan: Vec<(usize, u64)>,
    served: usize,
    lookups: u64,
    /// It waits for the next decision, so that the work of a failed plan is counted first.
    failure: Option<Error>,
}

impl<'a, T: Time, P: Planner<T>> PhaseServer<'a, T, P> {
    pub fn new(clock: &'a Clock, planner: P) -> Self {
        Self {
            clock,
            planner,
            without_setups: HeldServer::new(&clock.without_setups),
            has_setups: false,
            phase: 0,
            start: T::zero(),
            starts: Vec::new(),
            waiting: Vec::new(),
            is_sorted: true,
            plan: Vec::new(),
            served: 0,
            lookups: 0,
            failure: None,
        }
    }

    #[inline]
    fn advance(&mut self, setup: &T) -> Result<(), Error> {
        let Clock { first, base, lag, whole_base, last_phase, .. } = self.clock;
        self.phase += 1;
        if self.phase > *last_phase {
            return Err(Error::Limit(format!(
                "{}: base^{} is past the limit of about {} digits",
                P::NAME,
                self.phase,
                limits::PHASE_DIGITS
            )));
        }
        self.start = match whole_base {
            Some(base) => self.start.times(*base),
            None => {
                if self.starts.len() < self.phase {
                    let last = self.starts.last().unwrap_or(first).exact();
                    self.starts.push(Factor::new(last * base - lag));
                }
                setup.scaled(&self.starts[self.phase - 1])
            }
        };
        if self.start.overflowed() { Err(Error::Overflow) } else { Ok(()) }
    }

    /// Plans the phase that begins now, which may be empty.
    fn plan_phase(&mut self, view: &View<T>) -> Result<(), Error> {
        let (setup, number) = (&view.setting.setup, self.phase);
        self.advance(setup)?;
        let length = self.start.minus(view.now);
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.waiting.sort_by(Waiting::order);
        }
        let room = length.minus(setup);
        let mut fitting = self.waiting.iter().take_while(|batch| batch.size <= room).peekable();
        if fitting.peek().is_some() {
            let phase = Phase { number, length };
            self.failure = self.planner.plan(phase, view, fitting, &mut self.plan).err();
            self.lookups += 4 * self.waiting.len() as u64 + self.planner.work();
        }
        Ok(())
    }
}

impl<T: Time, P: Planner<T>> Server<T> for PhaseServer<'_, T, P> {
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        super::group::insist_on_equal_setups(setting.has_equal_setups())?;
        self.has_setups = setting.setup > T::zero();
        self.start = match self.clock.whole_base {
            Some(_) => setting.setup.clone(),
            None => setting.setup.scaled(&self.clock.first),
        };
        (self.phase, self.served, self.lookups, self.failure) = (0, 0, 0, None);
        self.waiting.clear();
        self.plan.clear();
        self.without_setups.start(setting)
    }

    #[inline]
    fn arrive(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        if !self.has_setups {
            return self.without_setups.arrive(setting, id, batch);
        }
        self.waiting.push(Waiting { size: batch.processing.clone(), queue: batch.queue, id });
        self.is_sorted = false;
        Ok(())
    }

    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        if !self.has_setups {
            return self.without_setups.decide(view);
        }
        self.failure.take().map_or(Ok(()), Err)?;
        loop {
            if let Some(&(batch, count)) = self.plan.get(self.served) {
                self.served += 1;
                return Ok(Action::Serve { batch, count, until: Until::Done });
            }
            if std::mem::take(&mut self.served) > 0 {
                self.plan.clear();
                self.waiting.retain(|batch| view.batches[batch.id].count > 0);
            }
            if self.waiting.is_empty() {
                return Ok(Action::Wait { until: None });
            }
            while self.start < *view.now {
                self.advance(&view.setting.setup)?;
            }
            if self.start > *view.now {
                return Ok(Action::Wait { until: Some(self.start.clone()) });
            }
            self.plan_phase(view)?;
            if self.failure.is_some() {
                self.plan.clear();
                return Ok(Action::Setup { queue: 1 });
            }
        }
    }

    #[inline]
    fn lookups(&mut self, _: &View<T>) -> u64 {
        std::mem::take(&mut self.lookups)
    }
}
