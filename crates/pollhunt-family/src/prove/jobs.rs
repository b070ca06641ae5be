//! Job policies on trains.

use pollhunt_sim::internal::{JobRules, Program, Variable};

use super::judge::{Judge, Outcome, Stop};
use super::periods::{Scheduler, schedule};
use super::state::{First, Job, Server, State, varies};
use super::stretch::{Run, Stretch};
use super::train::Trains;
use crate::algebra::Quotient;

pub(super) fn by_priority(
    rules: &JobRules,
    trains: &Trains,
    judge: &mut Judge,
) -> Outcome<Vec<Stretch>> {
    schedule(&JobPolicy { rules, trains }, Vec::new(), judge)
}

struct JobPolicy<'a> {
    rules: &'a JobRules,
    trains: &'a Trains,
}

impl JobPolicy<'_> {
    /// What `formula` may read of a queue.
    fn variables(
        &self,
        formula: &Program,
        queue: usize,
        server: &Server,
        judge: &mut Judge,
    ) -> Outcome<impl Fn(Variable) -> Quotient + use<'_>> {
        let waiting = match formula.reads(Variable::Waiting) {
            true => server.backlog(self.trains, Variable::Waiting, queue, judge)?,
            false => Quotient::default(),
        };
        let switch = Quotient::number(i32::from(queue != server.at));
        Ok(move |variable| match variable {
            Variable::Waiting => waiting.clone(),
            Variable::Switch => switch.clone(),
            constant => self.trains.constant(constant, queue),
        })
    }

    /// The `not_before` of the job that was picked, if that is still to come.
    fn put_off_until(
        &self,
        job: &Job,
        server: &Server,
        judge: &mut Judge,
    ) -> Outcome<Option<Quotient>> {
        let Some(rule) = &self.rules.not_before else { return Ok(None) };
        let others = self.variables(rule, job.queue, server, judge)?;
        let end = job.value(rule, judge, &others)?;
        Ok(judge.is_less(&server.now, &end)?.then_some(end))
    }

    /// The end of the hold on a job, if that is after `now`.
    fn held_until(
        &self,
        job: &Job,
        now: &Quotient,
        judge: &mut Judge,
    ) -> Outcome<Option<Quotient>> {
        let Some(hold) = &self.rules.hold else { return Ok(None) };
        let end = job.value(hold, judge, &|variable| self.trains.constant(variable, job.queue))?;
        Ok(judge.is_less(now, &end)?.then_some(end))
    }

    /// An eligible job of `head`'s train, or else the first time at which there may be one.
    fn eligible(
        &self,
        server: &mut Server,
        head: Job,
        judge: &mut Judge,
    ) -> Outcome<Result<Job, Quotient>> {
        let (trains, now) = (self.trains, &server.now.clone());
        if judge.is_less(now, &head.release)? {
            return Ok(Err(head.release));
        }
        let Some(end) = self.held_until(&head, now, judge)? else { return Ok(Ok(head)) };
        let train = &trains.all[head.train];
        let Some(hold) = self.rules.hold.as_ref().filter(|hold| varies(hold, train)) else {
            return Ok(Err(end));
        };
        let key = |judge: &mut Judge, job: &Job| {
            job.value(hold, judge, &|name| trains.constant(name, job.queue))
        };
        let soonest = server.least_of(trains, head, Some(key), (None, Some(now)), judge)?;
        Ok(self.held_until(&soonest, now, judge)?.map_or(Ok(soonest), Err))
    }
}

impl Scheduler for JobPolicy<'_> {
    type Memory = Vec<Quotient>;

    fn trains(&self) -> &Trains {
        self.trains
    }

    fn decide(&self, state: &mut State<Self::Memory>, judge: &mut Judge) -> Outcome<Option<Run>> {
        let (server, trains, priority) = (&mut state.server, self.trains, &self.rules.priority);
        let (now, mut first, mut times) = (server.now.clone(), First::default(), Vec::new());
        for head in server.heads(trains) {
            let head = match self.eligible(server, head, judge)? {
                Ok(head) => head,
                Err(time) => {
                    times.push(time);
                    continue;
                }
            };
            let others = self.variables(priority, head.queue, server, judge)?;
            let key = |judge: &mut Judge, job: &Job| job.value(priority, judge, &others);
            let varying = varies(priority, &trains.all[head.train]).then_some(key);
            let job = server.least_of(trains, head, varying, (Some(&now), None), judge)?;
            if self.held_until(&job, &now, judge)?.is_some() {
                return Err(Stop::Unsure);
            }
            first.offer(key(judge, &job)?, job, judge)?;
        }
        if let Some(job) = first.job() {
            let Some(end) = self.put_off_until(&job, server, judge)? else {
                return server.serve(trains, job, judge).map(Some);
            };
            times.push(end);
            // The later jobs of a train change the pick only if they rank otherwise, or are counted.
            let counts = self.rules.programs().any(|formula| formula.reads(Variable::Waiting));
            for tail in server.tails(trains).filter(|tail| counts || varies(priority, tail.train)) {
                times.extend(tail.coming(&now, judge)?.map(|later| later.release));
            }
        }
        server.wait_for(times, judge).map(|()| None)
    }
}
