//! The server of a formula policy.

use super::Formula;
use super::by_switch::BySwitch;
use super::by_waiting::ByWaiting;
use crate::engine::{Action, Server, Until, View};
use crate::error::Error;
use crate::formula::{Machine, Variable};
use crate::heap::MinHeap;
use crate::model::{Batch, Setting};
use crate::number::Time;
use crate::policy::waits::Waits;

/// The eligible batches, kept in the cheapest way that the priority allows.
enum Eligible<T: Time> {
    Fixed(MinHeap<T::Real>),
    BySwitch(BySwitch<T::Real>),
    ByWaiting(Box<ByWaiting<T>>),
}

pub(in crate::policy) struct FormulaServer<'a, T: Time> {
    priority: Machine<'a, T>,
    hold: Option<Machine<'a, T>>,
    not_before: Option<Machine<'a, T>>,
    /// Keyed by the end of the hold.
    held: MinHeap<T>,
    eligible: Eligible<T>,
    waits: Waits,
}

impl<'a, T: Time> FormulaServer<'a, T> {
    pub fn new(formula @ Formula { priority, hold, not_before }: &'a Formula) -> Self {
        let eligible = if formula.reads(Variable::Waiting) {
            Eligible::ByWaiting(Box::new(ByWaiting::new(priority)))
        } else if priority.reads(Variable::Switch) {
            Eligible::BySwitch(BySwitch::new())
        } else {
            Eligible::Fixed(MinHeap::default())
        };
        Self {
            priority: Machine::new(priority),
            hold: hold.as_ref().map(Machine::new),
            not_before: not_before.as_deref().map(Machine::new),
            held: MinHeap::default(),
            eligible,
            waits: Waits::default(),
        }
    }

    #[inline]
    fn admit(&mut self, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        match &mut self.eligible {
            Eligible::Fixed(heap) => heap.push(self.priority.evaluate(batch)?, id, ()),
            Eligible::BySwitch(eligible) => {
                self.priority.set(Variable::Switch, 1);
                let away = self.priority.evaluate(batch)?;
                self.priority.set(Variable::Switch, 0);
                eligible.admit(id, batch.queue, self.priority.evaluate(batch)?, away);
            }
            Eligible::ByWaiting(eligible) => eligible.admit(id, batch, &mut self.priority),
        }
        Ok(())
    }

    /// The time that `not_before` gives the picked batch, if that is still to come. Otherwise
    /// it cuts `count` to the jobs for which it cannot be.
    #[inline(never)]
    fn delay(&mut self, id: usize, count: &mut u64, view: &View<T>) -> Result<Option<T>, Error> {
        let (Some(rule), batch) = (&mut self.not_before, &view.batches[id]) else {
            return Ok(None);
        };
        let switches = view.at != Some(batch.queue);
        rule.set(Variable::Switch, switches.into());
        if let Eligible::ByWaiting(eligible) = &self.eligible {
            rule.set(Variable::Waiting, eligible.waiting(batch.queue));
        }
        if rule.program.reads(Variable::Waiting) || switches && rule.program.reads(Variable::Switch)
        {
            *count = 1;
        }
        let time = rule.evaluate(batch)?;
        let time = Some(rule.to_time(&time)).filter(|time| time > view.now);
        time.iter().try_for_each(|time| self.waits.add(time, rule.program))?;
        Ok(time)
    }
}

impl<T: Time> Server<T> for FormulaServer<'_, T> {
    #[inline]
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.held.clear();
        self.waits = Waits::default();
        match &mut self.eligible {
            Eligible::Fixed(heap) => heap.clear(),
            Eligible::BySwitch(eligible) => eligible.start(setting.queues),
            Eligible::ByWaiting(eligible) => eligible.start(setting.queues),
        }
        self.hold
            .iter_mut()
            .chain(&mut self.not_before)
            .try_for_each(|rule| rule.start(setting))?;
        self.priority.start(setting)
    }

    #[inline]
    fn arrive(&mut self, _: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        if let Eligible::ByWaiting(eligible) = &mut self.eligible {
            eligible.arrive(batch.queue, batch.count);
        }
        if let Some(hold) = &mut self.hold {
            let end = hold.evaluate(batch)?;
            let end = hold.to_time(&end);
            if end > batch.release {
                self.held.push(end, id, ());
                return Ok(());
            }
        }
        self.admit(id, batch)
    }

    #[inline]
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        while let Some(id) =
            self.held.peek().filter(|first| first.key <= *view.now).map(|first| first.id)
        {
            self.held.pop();
            self.admit(id, &view.batches[id])?;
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
        let Some((batch, mut count)) = pick else {
            if let Some((time, hold)) = next_hold.as_ref().zip(self.hold.as_ref()) {
                self.waits.add(time, hold.program)?;
            }
            return Ok(Action::Wait { until: next_hold });
        };
        if self.not_before.is_some()
            && let Some(time) = self.delay(batch, &mut count, view)?
        {
            let until = next_hold.filter(|end| *end < time).or(Some(time));
            return Ok(Action::Wait { until });
        }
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
