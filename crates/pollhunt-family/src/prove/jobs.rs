//! Job policies on trains.

use pollhunt_sim::internal::{JobRules, Variable};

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
    /// The end of the hold on a job, if that is after `now`.
    fn held_until(
        &self,
        job: &Job,
        now: &Quotient,
        judge: &mut Judge,
    ) -> Outcome<Option<Quotient>> {
        let Some(hold) = &self.rules.hold else { return Ok(None) };
        let end = job.value(hold, judge, &|variable| self.trains.constant(variable))?;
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
        let key =
            |judge: &mut Judge, job: &Job| job.value(hold, judge, &|name| trains.constant(name));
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
            let waiting = match priority.reads(Variable::Waiting) {
                true => server.backlog(trains, Variable::Waiting, head.queue, judge)?,
                false => Quotient::default(),
            };
            let switch = Quotient::number(i32::from(head.queue != server.at));
            let others = |variable| match variable {
                Variable::Waiting => waiting.clone(),
                Variable::Switch => switch.clone(),
                constant => trains.constant(constant),
            };
            let key = |judge: &mut Judge, job: &Job| job.value(priority, judge, &others);
            let varying = varies(priority, &trains.all[head.train]).then_some(key);
            let job = server.least_of(trains, head, varying, (Some(&now), None), judge)?;
            if self.held_until(&job, &now, judge)?.is_some() {
                return Err(Stop::Unsure);
            }
            first.offer(key(judge, &job)?, job, judge)?;
        }
        if let Some(job) = first.job() {
            return server.serve(trains, job, judge).map(Some);
        }
        server.wait_for(times, judge).map(|()| None)
    }
}
