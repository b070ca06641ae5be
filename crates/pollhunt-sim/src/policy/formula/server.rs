//! The server of a formula policy.

use std::any::Any;

use dashu_base::{BitTest, Gcd};
use dashu_int::UBig;

use super::Formula;
use super::by_switch::BySwitch;
use super::by_waiting::ByWaiting;
use crate::engine::{Action, Server, Until, View};
use crate::error::Error;
use crate::formula::{Machine, Variable};
use crate::heap::MinHeap;
use crate::limits;
use crate::model::{Batch, Setting};
use crate::number::{Rational, Time};

/// The eligible batches, kept in the cheapest way that the priority allows.
enum Eligible<T: Time> {
    Fixed(MinHeap<T::Real>),
    BySwitch(BySwitch<T::Real>),
    ByWaiting(Box<ByWaiting<T>>),
}

pub(in crate::policy) struct FormulaServer<'a, T: Time> {
    priority: Machine<'a, T>,
    hold: Option<Machine<'a, T>>,
    /// Keyed by the end of the hold.
    held: MinHeap<T>,
    eligible: Eligible<T>,
    /// A multiple of the denominator of each hold waited for, and so nearly of the cost's.
    denominator: UBig,
}

impl<'a, T: Time> FormulaServer<'a, T> {
    pub fn new(Formula { priority, hold, .. }: &'a Formula) -> Self {
        let eligible = if priority.reads(Variable::Waiting) {
            Eligible::ByWaiting(Box::new(ByWaiting::new(priority)))
        } else if priority.reads(Variable::Switch) {
            Eligible::BySwitch(BySwitch::new())
        } else {
            Eligible::Fixed(MinHeap::default())
        };
        Self {
            priority: Machine::new(priority),
            hold: hold.as_ref().map(Machine::new),
            held: MinHeap::default(),
            eligible,
            denominator: UBig::ONE,
        }
    }

    #[inline]
    fn admit(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        match &mut self.eligible {
            Eligible::Fixed(heap) => heap.push(self.priority.evaluate(setting, batch)?, id, ()),
            Eligible::BySwitch(eligible) => {
                self.priority.set(Variable::Switch, 1);
                let away = self.priority.evaluate(setting, batch)?;
                self.priority.set(Variable::Switch, 0);
                eligible.admit(id, batch.queue, self.priority.evaluate(setting, batch)?, away);
            }
            Eligible::ByWaiting(eligible) => eligible.admit(id, batch, &mut self.priority, setting),
        }
        Ok(())
    }

    /// A hold such as `r + 1/p` can bring a new denominator into the cost with every job.
    #[inline]
    fn limit_growth(&mut self, time: &T) -> Result<(), Error> {
        let time = (time as &dyn Any).downcast_ref::<Rational>();
        let (Some(time), Some(hold)) = (time, &self.hold) else { return Ok(()) };
        let denominator = time.0.denominator();
        self.denominator *= denominator / (&self.denominator).gcd(denominator);
        let limit = limits::DENOMINATOR_DIGITS;
        if self.denominator.bit_len() as f64 * std::f64::consts::LOG10_2 <= limit as f64 {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "{}: the common denominator of its values is past the limit of {limit} digits",
            hold.program.label
        )))
    }
}

impl<T: Time> Server<T> for FormulaServer<'_, T> {
    #[inline]
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.held.clear();
        self.denominator = UBig::ONE;
        match &mut self.eligible {
            Eligible::Fixed(heap) => heap.clear(),
            Eligible::BySwitch(eligible) => eligible.start(setting.queues),
            Eligible::ByWaiting(eligible) => eligible.start(setting.queues),
        }
        self.hold.as_mut().map_or(Ok(()), |hold| hold.start(setting))?;
        self.priority.start(setting)
    }

    #[inline]
    fn arrive(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        if let Eligible::ByWaiting(eligible) = &mut self.eligible {
            eligible.arrive(batch.queue, batch.count);
        }
        if let Some(hold) = &mut self.hold {
            let end = hold.evaluate(setting, batch)?;
            let end = hold.to_time(&end);
            if end > batch.release {
                self.held.push(end, id, ());
                return Ok(());
            }
        }
        self.admit(setting, id, batch)
    }

    #[inline]
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        while let Some(id) =
            self.held.peek().filter(|first| first.key <= *view.now).map(|first| first.id)
        {
            self.held.pop();
            self.admit(view.setting, id, &view.batches[id])?;
        }
        let whole = |id: usize| (id, view.batches[id].count);
        let pick = match &mut self.eligible {
            Eligible::Fixed(heap) => {
                heap.first_live(|id| view.batches[id].count == 0).map(|first| whole(first.id))
            }
            // A setup changes the priorities, so the job after it is a new decision.
            Eligible::BySwitch(eligible) => eligible.pick(view).map(|id| {
                if view.at == Some(view.batches[id].queue) { whole(id) } else { (id, 1) }
            }),
            Eligible::ByWaiting(eligible) => eligible.pick(&mut self.priority, view)?,
        };
        let next_hold = self.held.peek().map(|first| first.key.clone());
        let Some((batch, count)) = pick else {
            next_hold.as_ref().map_or(Ok(()), |time| self.limit_growth(time))?;
            return Ok(Action::Wait { until: next_hold });
        };
        Ok(Action::Serve {
            batch,
            count,
            until: next_hold.map_or(Until::Release, Until::ReleaseOr),
        })
    }

    #[inline]
    fn lookups(&mut self, _: &View<T>) -> u64 {
        match &mut self.eligible {
            Eligible::ByWaiting(eligible) => eligible.lookups(),
            _ => 0,
        }
    }
}
