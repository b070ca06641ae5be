//! What the formulas of a visit policy see.

use super::lane::{Lane, Needs};
use crate::engine::View;
use crate::error::Error;
use crate::formula::{Machine, Variable};
use crate::model::{Batch, Setting};
use crate::number::{Real, Time};
use crate::policy::polling::route::Route;

pub(super) struct Scene<T: Time> {
    pub needs: Needs,
    /// By the queue's number.
    pub lanes: Vec<Lane<T>>,
    /// Of the table `1-2-…-k`.
    pub occupied: Route,
    pub total: u64,
    /// 0 before the first setup.
    pub at: usize,
    is_heading_up: bool,
    /// Whether the server has waited in an empty system since its last visit.
    pub has_waited: bool,
    pub cycle: T,
}

impl<T: Time> Scene<T> {
    pub fn new(needs: Needs) -> Self {
        let (lanes, occupied, cycle) = (Vec::new(), Route::default(), T::zero());
        Self {
            needs,
            lanes,
            occupied,
            total: 0,
            at: 0,
            is_heading_up: true,
            has_waited: false,
            cycle,
        }
    }

    #[inline]
    pub fn start(&mut self, setting: &Setting<T>) {
        let queues = setting.queues;
        if self.occupied.queues() != queues {
            self.occupied = Route::new((1..=queues).collect(), queues);
            self.lanes.resize_with(queues + 1, Lane::new);
        }
        self.occupied.clear();
        self.lanes[1..].iter_mut().for_each(Lane::clear);
        if self.needs.weights {
            (1..=queues).for_each(|queue| self.lanes[queue].clear_weights(setting.setup_of(queue)));
        }
        (self.total, self.at, self.cycle) = (0, 0, T::zero());
        (self.is_heading_up, self.has_waited) = (true, false);
    }

    #[inline(always)]
    pub fn add(&mut self, id: usize, batch: &Batch<T>) {
        let lane = &mut self.lanes[batch.queue];
        self.occupied.toggle(batch.queue, lane.waiting == 0);
        lane.add(self.needs, id, batch);
        self.total += batch.count;
    }

    /// Records what the last action served of batch `id`.
    #[inline(always)]
    pub fn remove(&mut self, id: usize, view: &View<T>) {
        let lane = &mut self.lanes[self.at];
        lane.remove(self.needs, &view.batches[id], view.progress, view.batches);
        self.occupied.toggle(self.at, lane.waiting == 0);
        self.total -= view.progress;
    }

    /// Records the choice of `queue`, and any setup for it.
    #[inline(always)]
    pub fn enter(&mut self, queue: usize, view: &View<T>) {
        if self.at == 0 || self.has_waited || queue <= self.at {
            self.cycle = view.now.clone();
        }
        if queue != self.at {
            self.is_heading_up = queue > self.at;
            if self.needs.rate && self.at > 0 {
                self.lanes[self.at].leave(view.setting.setup_of(self.at));
            }
        }
        (self.at, self.has_waited) = (queue, false);
    }

    /// Brings `rate` up to date for the queues that need a setup, and returns the work that it took.
    #[inline(never)]
    pub fn update_rates(&mut self, view: &View<T>) -> u64 {
        let others = self.occupied.occupied_queues().filter(|queue| *queue != self.at);
        others.map(|queue| self.lanes[queue].update_rate(view.batches)).sum()
    }

    /// The queue with jobs whose `distance` is least.
    #[inline(always)]
    pub fn nearest(&self) -> Option<usize> {
        let from = match self.at {
            0 => 0,
            at if self.has_waited => at - 1,
            at => self.occupied.after(at - 1),
        };
        self.occupied.next_occupied(from).map(|entry| entry + 1)
    }

    #[inline]
    fn count(&self, variable: Variable, queue: usize) -> u64 {
        match variable {
            Variable::Waiting => self.lanes[queue].waiting,
            Variable::Total => self.total,
            Variable::At => self.at as u64,
            Variable::Switch => (queue != self.at).into(),
            Variable::Distance if queue == self.at && self.has_waited => 0,
            Variable::Distance if queue > self.at => (queue - self.at) as u64,
            Variable::Distance => (queue + self.occupied.queues() - self.at) as u64,
            _ => queue as u64,
        }
    }

    /// Formulas are asked only about a queue with jobs.
    #[inline]
    fn time<'a>(&'a self, variable: Variable, queue: usize, view: &'a View<T>) -> &'a T {
        let lane = &self.lanes[queue];
        let batch = |id: Option<usize>| &view.batches[id.expect("the queue has jobs")];
        match variable {
            Variable::Work => &lane.work,
            Variable::Shortest => &batch(lane.shortest()).processing,
            Variable::Longest => &batch(lane.longest()).processing,
            Variable::Oldest => &batch(lane.oldest()).release,
            Variable::Cycle => &self.cycle,
            _ => view.now,
        }
    }

    /// Gives `machine` the variables of `queue`.
    #[inline]
    pub fn load(
        &self,
        machine: &mut Machine<T>,
        queue: usize,
        view: &View<T>,
    ) -> Result<(), Error> {
        for &variable in &machine.program.inputs {
            machine.registers[variable as usize] = match variable {
                Variable::Heading if self.is_heading_up => Real::count(1),
                Variable::Heading => T::Real::count(0) - Real::count(1),
                Variable::Weight => machine.to_weight(&self.lanes[queue].weight),
                Variable::Rate => {
                    let (time, weight) =
                        self.lanes[queue].rates.best(queue != self.at, view.batches);
                    machine.to_real(time) / machine.to_weight(weight)
                }
                _ if variable.is_time() => machine.to_real(self.time(variable, queue, view)),
                _ => Real::count(self.count(variable, queue)),
            };
        }
        machine.aim_at(queue)
    }

    #[inline]
    pub fn value(
        &self,
        machine: &mut Machine<T>,
        queue: usize,
        view: &View<T>,
    ) -> Result<T::Real, Error> {
        self.load(machine, queue, view)?;
        machine.value()
    }

    /// The value of a formula that gives a time. Ticks round up unless it `rounds_down`.
    #[inline]
    pub fn time_of(
        &self,
        machine: &mut Machine<T>,
        queue: usize,
        view: &View<T>,
        rounds_down: bool,
    ) -> Result<T, Error> {
        // A late time does not fit a float, and a gate of `now` must admit a job released now.
        if let Some(variable) =
            machine.program.sole_input().filter(|input| input.is_time() && *input != Variable::Rate)
        {
            return Ok(self.time(variable, queue, view).clone());
        }
        let value = self.value(machine, queue, view)?;
        Ok(match rounds_down {
            true => T::zero().minus(&machine.to_time(&(T::Real::count(0) - value))),
            false => machine.to_time(&value),
        })
    }
}
