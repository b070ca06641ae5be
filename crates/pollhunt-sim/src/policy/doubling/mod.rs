//! `doubling`: at each time τ·2^i, run a largest set of waiting jobs that ends by the next.

mod largest_set;
mod relaxation;
mod stock;
mod table;

use std::cmp::Ordering;

use dashu_base::BitTest;

use self::largest_set::LargestSet;
use super::group::{Entry, Group, Member};
use super::held::{Held, HeldServer};
use super::keys::Keys;
use crate::engine::{Action, Server, Until, View};
use crate::error::Error;
use crate::limits;
use crate::model::{Batch, Setting};
use crate::number::{Factor, Rational, Time};

/// `doubling` with its key read.
#[derive(Debug, Clone, PartialEq)]
pub struct Doubling {
    base: Rational,
    whole_base: Option<u64>,
    /// A later phase would begin at a time with too many digits.
    last_phase: usize,
    without_setups: Held,
}

impl Group for Doubling {
    const MEMBERS: &[Member<Self>] = &[Member {
        entry: Entry {
            name: "doubling",
            summary: "at each time tau·2^i, a largest set of jobs that ends by the next",
            keys: &[("base", "2, or any number from 1.01 to 1000")],
        },
        build: Self::from_keys,
    }];

    type Server<'a, T: Time> = DoublingServer<'a, T>;

    fn server<T: Time>(&self) -> Self::Server<'_, T> {
        DoublingServer::new(self)
    }

    fn reads_bounds(&self) -> bool {
        false
    }

    fn has_phases(&self) -> bool {
        true
    }

    fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        (self.whole_base.is_some() || setting.setup == 0).then_some(1)
    }
}

impl Doubling {
    fn from_keys(keys: &Keys) -> Result<Self, Error> {
        let base = keys.number("base")?.unwrap_or(2.into());
        if base < Rational::new(101, 100) || base > 1000.into() {
            return Err(Error::Invalid("base must be from 1.01 to 1000".into()));
        }
        let digits = base.0.numerator().bit_len() as f64 * std::f64::consts::LOG10_2;
        Ok(Self {
            whole_base: base.to_integer().map(|base| base as u64),
            last_phase: (limits::PHASE_DIGITS as f64 / digits) as usize,
            without_setups: Held::DelayedSpt { alpha: Factor::new(Rational::ONE) },
            base,
        })
    }

    /// The ratio between the starts of two phases in a row.
    pub fn base(&self) -> &Rational {
        &self.base
    }
}

struct Waiting<T> {
    size: T,
    queue: usize,
    id: usize,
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

pub(super) struct DoublingServer<'a, T> {
    policy: &'a Doubling,
    without_setups: HeldServer<'a, T>,
    has_setups: bool,
    /// The next phase's number and start.
    phase: usize,
    start: T,
    /// Powers of a fractional base, so that ticks round once and not in every phase.
    powers: Vec<Factor>,
    waiting: Vec<Waiting<T>>,
    is_sorted: bool,
    largest_set: LargestSet<T>,
    /// The batches and counts of this phase, and how many of them have been served.
    plan: Vec<(usize, u64)>,
    served: usize,
    lookups: u64,
}

impl<'a, T: Time> DoublingServer<'a, T> {
    pub fn new(policy: &'a Doubling) -> Self {
        Self {
            policy,
            without_setups: HeldServer::new(&policy.without_setups),
            has_setups: false,
            phase: 0,
            start: T::zero(),
            powers: Vec::new(),
            waiting: Vec::new(),
            is_sorted: true,
            largest_set: LargestSet::default(),
            plan: Vec::new(),
            served: 0,
            lookups: 0,
        }
    }

    #[inline]
    fn advance(&mut self, setup: &T) -> Result<(), Error> {
        self.phase += 1;
        if self.phase > self.policy.last_phase {
            return Err(Error::Limit(format!(
                "doubling: base^{} is past the limit of about {} digits",
                self.phase,
                limits::PHASE_DIGITS
            )));
        }
        self.start = match self.policy.whole_base {
            Some(base) => self.start.times(base),
            None => {
                if self.powers.len() < self.phase {
                    let base = &self.policy.base;
                    let power = self.powers.last().map_or(base.clone(), |last| last.exact() * base);
                    self.powers.push(Factor::new(power));
                }
                setup.scaled(&self.powers[self.phase - 1])
            }
        };
        if self.start.overflowed() { Err(Error::Overflow) } else { Ok(()) }
    }

    /// Plans the phase that begins now, which may be empty.
    fn plan_phase(&mut self, view: &View<T>) -> Result<(), Error> {
        let setup = &view.setting.setup;
        self.advance(setup)?;
        let capacity = self.start.minus(view.now);
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.waiting.sort_by(Waiting::order);
        }
        let room = capacity.minus(setup);
        let fitting = self.waiting.iter().take_while(|batch| batch.size <= room);
        let mut fitting = fitting.peekable();
        if fitting.peek().is_none() {
            return Ok(());
        }
        self.largest_set.begin(view.setting, capacity);
        for Waiting { size, queue, id } in fitting {
            self.largest_set.add(*id, *queue, size, view.batches[*id].count);
        }
        let outcome = self.largest_set.choose(&mut self.plan);
        self.lookups += 4 * self.waiting.len() as u64 + self.largest_set.work();
        outcome
    }
}

impl<T: Time> Server<T> for DoublingServer<'_, T> {
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.has_setups = setting.setup > T::zero();
        (self.phase, self.start, self.served) = (0, setting.setup.clone(), 0);
        self.lookups = 0;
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
        }
    }

    #[inline]
    fn lookups(&mut self, _: &View<T>) -> u64 {
        std::mem::take(&mut self.lookups)
    }
}
