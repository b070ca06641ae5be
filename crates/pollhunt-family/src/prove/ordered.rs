//! A family's offline order on trains.

use pollhunt_sim::internal::{Arithmetic, Binary};

use super::judge::{Judge, Outcome};
use super::periods::{Scheduler, schedule};
use super::state::{First, Job, Memory, State};
use super::stretch::{Run, Stretch};
use super::train::Trains;
use crate::algebra::Quotient;
use crate::formula::Formula;
use crate::order::{Order, Round, Sorting, Step};

pub(super) fn in_order(order: &Order, trains: &Trains, judge: &mut Judge) -> Outcome<Vec<Stretch>> {
    let mut rounds = order.rounds.clone();
    let mut entries: Vec<usize> = trains.all.iter().map(|train| train.entry).collect();
    entries.dedup();
    rounds.extend(entries.into_iter().map(|entry| Round::once(Step::of(entry))));
    schedule(&Offline { rounds, trains }, Place::default(), judge)
}

struct Offline<'a> {
    rounds: Vec<Round>,
    trains: &'a Trains,
}

/// Where it is in the order.
#[derive(Clone, Default, PartialEq, Hash)]
struct Place {
    round: usize,
    step: usize,
    /// The repetitions of the round that are over, and the jobs of the step, where they are counted.
    repetitions: Quotient,
    jobs: Quotient,
    has_served: bool,
}

impl Memory for Place {
    fn numbers(&mut self) -> impl Iterator<Item = &mut Quotient> {
        [&mut self.repetitions, &mut self.jobs].into_iter()
    }
}

impl Offline<'_> {
    /// Whether one more than `done` is within `most`, if there is such a formula.
    fn allows(&self, most: Option<&Formula>, done: &Quotient, judge: &mut Judge) -> Outcome<bool> {
        let Some(most) = most else { return Ok(true) };
        let most = self.trains.value(most, judge)?;
        judge.is_less(&most, &(done + Quotient::number(1))).map(|is_past| !is_past)
    }

    fn next_job(
        &self,
        step: &Step,
        state: &mut State<Place>,
        judge: &mut Judge,
    ) -> Outcome<Option<Job>> {
        let (server, trains, mut first) = (&mut state.server, self.trains, First::default());
        let is_by_size = step.by == Sorting::Size;
        let key = |_: &mut Judge, job: &Job| {
            Ok(if is_by_size { job.size.clone() } else { Quotient::default() })
        };
        for (index, train) in trains.all.iter().enumerate() {
            let is_named = step.entries.binary_search(&train.entry).is_ok();
            let Some(tail) = server.tail(trains, index).filter(|_| is_named) else { continue };
            let varying = (is_by_size && !train.size.step.is_zero()).then_some(key);
            let job = server.least_of(trains, tail.head(), varying, (None, None), judge)?;
            first.offer(key(judge, &job)?, job, judge)?;
        }
        Ok(first.job())
    }
}

impl Scheduler for Offline<'_> {
    type Memory = Place;

    fn trains(&self) -> &Trains {
        self.trains
    }

    fn decide(&self, state: &mut State<Place>, judge: &mut Judge) -> Outcome<Option<Run>> {
        let Round { repeat, steps } = &self.rounds[state.memory.round];
        let step = &steps[state.memory.step];
        let is_due = self.allows(repeat.as_ref(), &state.memory.repetitions, judge)?;
        if is_due
            && self.allows(step.count.as_ref(), &state.memory.jobs, judge)?
            && let Some(job) = self.next_job(step, state, judge)?
        {
            let State { server, memory } = state;
            memory.jobs = &memory.jobs + Quotient::number(i32::from(step.count.is_some()));
            memory.has_served = true;
            server.set_up(self.trains, job.queue);
            server.now = judge.apply(Binary::Max, &server.now, &job.release)?;
            return server.serve(self.trains, job, judge).map(Some);
        }
        let Place { round, step, repetitions, has_served, .. } = std::mem::take(&mut state.memory);
        state.memory = if is_due && step + 1 < steps.len() {
            Place { round, step: step + 1, repetitions, has_served, ..Place::default() }
        } else if repeat.is_some() && has_served {
            Place { round, repetitions: repetitions + Quotient::number(1), ..Place::default() }
        } else {
            Place { round: round + 1, ..Place::default() }
        };
        Ok(None)
    }
}
