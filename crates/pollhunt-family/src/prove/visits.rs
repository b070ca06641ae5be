//! Polling policies on trains.

use std::collections::BTreeSet;

use pollhunt_sim::Error;
use pollhunt_sim::internal::{Program, Rules, Tour, Variable, VisitRules, draw_below};

use super::judge::{Judge, Outcome, Stop};
use super::periods::{Scheduler, schedule};
use super::state::{First, Job, Memory, Server, State, varies};
use super::stretch::{Run, Stretch};
use super::train::Trains;
use crate::algebra::Quotient;

pub(super) fn by_visits(
    rules: &VisitRules,
    trains: &Trains,
    judge: &mut Judge,
) -> Outcome<Vec<Stretch>> {
    let (table, keeps_cycling) = match &rules.tour {
        Tour::Table { table, skip_empty } => (
            table.clone().unwrap_or_else(|| (1..=trains.queues).collect()),
            !skip_empty
                && trains.queues > 1
                && judge.is_less(&Quotient::default(), &trains.setup)?,
        ),
        _ => (Vec::new(), false),
    };
    let draws = if let Tour::Random(seed) = rules.tour { seed } else { 0 };
    let reads_cycle = rules.formulas.iter().any(|formula| formula.reads(Variable::Cycle));
    let course = Course { draws, cycle: reads_cycle.then(Quotient::default), ..Course::default() };
    schedule(&PollingPolicy { rules, trains, table, keeps_cycling }, course, judge)
}

struct PollingPolicy<'a> {
    rules: &'a VisitRules,
    trains: &'a Trains,
    table: Vec<usize>,
    keeps_cycling: bool,
}

#[derive(Clone, Default, PartialEq, Hash)]
struct Course {
    visit: Option<Visit>,
    has_waited: bool,
    heads_down: bool,
    /// Kept only if a formula reads it.
    cycle: Option<Quotient>,
    empty_visits: usize,
    /// The entry of the table that was last visited.
    entry: Option<usize>,
    /// The state of the random generator.
    draws: u64,
}

#[derive(Clone, PartialEq, Hash)]
struct Visit {
    gate: Option<Quotient>,
    /// The limit less the jobs served.
    jobs_left: Option<Quotient>,
    deadline: Option<Quotient>,
    linger: Option<Quotient>,
}

impl Memory for Course {
    fn numbers(&mut self) -> impl Iterator<Item = &mut Quotient> {
        let of_visit =
            self.visit.iter_mut().flat_map(|Visit { gate, jobs_left, deadline, linger }| {
                [gate, jobs_left, deadline, linger]
            });
        of_visit.chain([&mut self.cycle]).flatten()
    }
}

impl PollingPolicy<'_> {
    fn value(
        &self,
        formula: &Program,
        queue: usize,
        State { server, memory }: &State<Course>,
        judge: &mut Judge,
    ) -> Outcome<Quotient> {
        use Variable::*;
        let (at, queues) = (server.at, self.trains.queues);
        formula.evaluate(judge, |judge, variable| {
            Ok(match variable {
                Rate => server.rate(self.trains, queue, judge)?,
                Waiting | Weight | Work | Shortest | Longest | Oldest | Total => {
                    server.backlog(self.trains, variable, queue, judge)?
                }
                Now => server.now.clone(),
                Cycle => memory.cycle.clone().unwrap_or_default(),
                Queue => Quotient::number(queue),
                At => Quotient::number(at),
                Switch => Quotient::number(i32::from(queue != at)),
                Heading => Quotient::number(if memory.heads_down { -1 } else { 1 }),
                Distance if queue == at && memory.has_waited => Quotient::default(),
                Distance => Quotient::number((queue + queues - at - 1) % queues + 1),
                constant => self.trains.constant(constant, queue),
            })
        })
    }

    /// The next queue. If none is ready, it waits until one may be.
    fn choose(&self, state: &mut State<Course>, judge: &mut Judge) -> Outcome<Option<usize>> {
        let entries = self.table.len();
        let after_last = |course: &Course| match course.entry {
            Some(entry) => (entry + usize::from(!course.has_waited)) % entries,
            None => 0,
        };
        if self.keeps_cycling {
            let entry = after_last(&state.memory);
            state.memory.entry = Some(entry);
            return Ok(Some(self.table[entry]));
        }
        let (mut occupied, mut releases) = (BTreeSet::new(), Vec::new());
        for head in state.server.heads(self.trains) {
            match judge.is_less(&state.server.now, &head.release)? {
                true => releases.push(head.release),
                false => drop(occupied.insert(head.queue)),
            }
        }
        if occupied.is_empty() {
            state.memory.has_waited = true;
            return state.server.wait_for(releases, judge).map(|()| None);
        }
        let course = &mut state.memory;
        Ok(match self.rules.tour {
            Tour::Table { .. } => {
                judge.spend(entries / 64)?;
                let mut scan = (0..entries).map(|steps| (after_last(course) + steps) % entries);
                course.entry = scan.find(|entry| occupied.contains(&self.table[*entry]));
                course.entry.map(|entry| self.table[entry])
            }
            Tour::Random(_) if occupied.len() > 1 => {
                let place = draw_below(&mut course.draws, occupied.len() as u64);
                occupied.into_iter().nth(place as usize)
            }
            _ => self.route(occupied, releases, state, judge)?,
        })
    }

    /// `times` has the releases that may fill an empty train.
    fn route(
        &self,
        occupied: BTreeSet<usize>,
        mut times: Vec<Quotient>,
        state: &mut State<Course>,
        judge: &mut Judge,
    ) -> Outcome<Option<usize>> {
        let (formulas, mut best) = (&self.rules.formulas, None);
        // The rates of two other queues may cross at an irrational time, which matters only if one leads.
        let mut queues = Vec::from_iter(occupied);
        queues
            .sort_by_key(|queue| formulas.route.reads(Variable::Rate) && *queue != state.server.at);
        for queue in queues {
            if let Some(hold) = &formulas.hold {
                let end = self.value(hold, queue, state, judge)?;
                if judge.is_less(&state.server.now, &end)? {
                    times.push(end);
                    continue;
                }
            }
            let value = self.value(&formulas.route, queue, state, judge)?;
            let wins = |(other, least): &(usize, Quotient)| match queue < *other {
                true => judge.is_less(least, &value).map(|loses| !loses),
                false => judge.is_less(&value, least),
            };
            if best.as_ref().map_or(Ok(true), wins)? {
                best = Some((queue, value));
            }
        }
        if let Some((queue, _)) = best {
            return Ok(Some(queue));
        }
        use Variable::{Longest, Rate, Shortest, Total, Waiting, Weight, Work};
        let reads = |variable| formulas.hold.as_ref().is_some_and(|hold| hold.reads(variable));
        for tail in state.server.tails(self.trains) {
            let sizes_vary = !tail.train.size.step.is_zero();
            let sees_sizes = sizes_vary && (reads(Shortest) || reads(Longest));
            if sees_sizes || [Waiting, Weight, Work, Rate, Total].into_iter().any(reads) {
                times.extend(tail.coming(&state.server.now, judge)?.map(|job| job.release));
            }
        }
        state.server.wait_for(times, judge).map(|()| None)
    }

    /// Whether gated visits would now follow each other without a pause, and serve the same jobs as
    /// visits of one job each. They may shrink by a factor, and so have no period.
    fn is_seamless(&self, server: &Server) -> bool {
        let Rules { route, hold, order, gate, limit, deadline, linger } = &self.rules.formulas;
        let gate = gate.as_ref().and_then(Program::sole_input);
        let tails: Vec<_> = server.tails(self.trains).collect();
        matches!(gate, Some(Variable::Now | Variable::Cycle))
            && [hold, limit, deadline, linger].iter().all(|rule| rule.is_none())
            && !(self.keeps_cycling || route.reads(Variable::Cycle))
            && tails.iter().all(|tail| tail.train.queue == server.at)
            && order.iter().all(|order| tails.len() == 1 && !varies(order, tails[0].train))
    }

    fn begin(&self, queue: usize, state: &mut State<Course>, judge: &mut Judge) -> Outcome<Visit> {
        let State { server, memory } = state;
        if std::mem::take(&mut memory.has_waited) || server.at == 0 || queue <= server.at {
            memory.cycle.iter_mut().for_each(|cycle| *cycle = server.now.clone());
        }
        if queue != server.at && self.rules.formulas.iter().any(|f| f.reads(Variable::Heading)) {
            memory.heads_down = queue < server.at;
        }
        memory.empty_visits += usize::from(!self.keeps_cycling);
        server.set_up(self.trains, queue);
        let is_seamless = self.is_seamless(server);
        let mut rule = |formula: &Option<Program>| {
            formula.as_ref().map(|formula| self.value(formula, queue, state, judge)).transpose()
        };
        let formulas = &self.rules.formulas;
        if is_seamless {
            let jobs_left = Some(Quotient::number(1));
            return Ok(Visit { gate: None, jobs_left, deadline: None, linger: None });
        }
        Ok(Visit {
            gate: rule(&formulas.gate)?,
            jobs_left: rule(&formulas.limit)?,
            deadline: rule(&formulas.deadline)?,
            linger: rule(&formulas.linger)?,
        })
    }

    /// The job that a visit serves next, or else the releases that may bring one.
    fn next_job(
        &self,
        visit: &Visit,
        server: &mut Server,
        judge: &mut Judge,
    ) -> Outcome<Result<Job, Vec<Quotient>>> {
        let (trains, order, now) = (self.trains, &self.rules.formulas.order, server.now.clone());
        let gate = match &visit.gate {
            Some(gate) if !judge.is_less(&now, gate)? => gate,
            _ => &now,
        };
        let (mut first, mut releases, at) = (First::default(), Vec::new(), server.at);
        for head in server.heads(trains).into_iter().filter(|head| head.queue == at) {
            if judge.is_less(gate, &head.release)? {
                if !server.is_in_release_order(&head) {
                    return Err(Stop::Unsure);
                }
                releases.push(head.release);
                continue;
            }
            let key = |judge: &mut Judge, job: &Job| match order {
                Some(order) => job.value(order, judge, &|constant| trains.constant(constant, at)),
                None => Ok(Quotient::default()),
            };
            let is_varying = order.iter().any(|order| varies(order, &trains.all[head.train]));
            let job = server.least_of(
                trains,
                head,
                is_varying.then_some(key),
                (Some(gate), None),
                judge,
            )?;
            first.offer(key(judge, &job)?, job, judge)?;
        }
        Ok(first.job().ok_or(releases))
    }

    /// Serves a job or lingers, and keeps the visit unless that ends it. `None` if it has ended.
    fn go_on(
        &self,
        mut visit: Visit,
        State { server, memory }: &mut State<Course>,
        judge: &mut Judge,
    ) -> Outcome<Option<Option<Run>>> {
        let zero = Quotient::default();
        let releases = match self.next_job(&visit, server, judge)? {
            Err(releases) => releases,
            Ok(job) => {
                let run = server.serve(self.trains, job, judge)?;
                visit.jobs_left = visit.jobs_left.map(|left| left - Quotient::number(1));
                if self.rules.lingers_per_job {
                    visit.linger = visit.linger.map(|linger| linger + &self.trains.p_max);
                }
                let mut is_before = |now: &Quotient, end: &Option<Quotient>| {
                    end.as_ref().map_or(Ok(true), |end| judge.is_less(now, end))
                };
                let goes_on =
                    is_before(&zero, &visit.jobs_left)? && is_before(&server.now, &visit.deadline)?;
                (memory.visit, memory.empty_visits) = (goes_on.then_some(visit), 0);
                return Ok(Some(Some(run)));
            }
        };
        if let Some(linger) = &visit.linger
            && judge.is_less(&server.now, linger)?
        {
            let mut times = vec![linger.clone()];
            for release in releases {
                let is_shut = |gate: &Quotient| judge.is_less(gate, &release);
                times.extend((!visit.gate.as_ref().map_or(Ok(false), is_shut)?).then_some(release));
            }
            server.wait_for(times, judge)?;
            memory.visit = Some(visit);
            return Ok(Some(None));
        }
        if memory.empty_visits > 2 * self.trains.queues {
            let cause = "more than 2k visits in a row serve no job";
            return Err(Stop::Invalid(Error::Policy(cause.into())));
        }
        Ok(None)
    }
}

impl Scheduler for PollingPolicy<'_> {
    type Memory = Course;

    fn trains(&self) -> &Trains {
        self.trains
    }

    fn decide(&self, state: &mut State<Course>, judge: &mut Judge) -> Outcome<Option<Run>> {
        if let Some(visit) = state.memory.visit.take()
            && let Some(served) = self.go_on(visit, state, judge)?
        {
            return Ok(served);
        }
        let Some(queue) = self.choose(state, judge)? else { return Ok(None) };
        let visit = self.begin(queue, state, judge)?;
        self.go_on(visit, state, judge).map(Option::flatten)
    }
}
