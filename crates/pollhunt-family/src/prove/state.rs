//! How far a schedule has come, and what waits. A train's jobs are served from one of its ends.

use std::hash::Hash;

use pollhunt_sim::internal::{Arithmetic, Binary, Program, Variable};

use super::judge::{Judge, Outcome, Stop};
use super::stretch::Run;
use super::train::{Train, Trains};
use crate::algebra::Quotient;

/// What a way of scheduling remembers between its decisions.
pub(super) trait Memory: Clone + PartialEq + Hash {
    /// Its numbers, in an order that depends only on the rest of it.
    fn numbers(&mut self) -> impl Iterator<Item = &mut Quotient>;
}

impl Memory for Vec<Quotient> {
    fn numbers(&mut self) -> impl Iterator<Item = &mut Quotient> {
        self.iter_mut()
    }
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub(super) struct State<M> {
    pub server: Server,
    pub memory: M,
}

impl<M: Memory> State<M> {
    pub fn numbers(&mut self) -> impl Iterator<Item = &mut Quotient> {
        let rests = self.server.rests.iter_mut().flatten();
        let of_rests = rests.flat_map(|rest| [&mut rest.next, &mut rest.later, &mut rest.served]);
        std::iter::once(&mut self.server.now).chain(of_rests).chain(self.memory.numbers())
    }
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub(super) struct Server {
    pub now: Quotient,
    /// The queue that it is set up for, or 0.
    pub at: usize,
    /// For each train, unless all of it has been served.
    pub rests: Vec<Option<Rest>>,
}

/// What is left of a train.
#[derive(Debug, Clone, PartialEq, Hash)]
pub(super) struct Rest {
    /// The batch that goes next, and how many of its jobs are gone.
    next: Quotient,
    served: Quotient,
    /// The number of batches after it.
    later: Quotient,
    /// Whether it is served from its last batch back. All of them have then been released.
    is_reversed: bool,
}

/// A job of a train.
#[derive(Debug, Clone)]
pub(super) struct Job {
    pub train: usize,
    pub queue: usize,
    pub release: Quotient,
    pub size: Quotient,
    pub weight: Quotient,
    group: Quotient,
    turn: Quotient,
}

impl Job {
    /// The value of a formula of the job. `others` gives the variables that are not its own.
    pub fn value(
        &self,
        formula: &Program,
        judge: &mut Judge,
        others: &impl Fn(Variable) -> Quotient,
    ) -> Outcome<Quotient> {
        formula.evaluate(judge, |_, variable| {
            Ok(match variable {
                Variable::Size => self.size.clone(),
                Variable::JobWeight => self.weight.clone(),
                Variable::Release => self.release.clone(),
                Variable::Queue => Quotient::number(self.queue),
                other => others(other),
            })
        })
    }
}

/// The job with the least key so far. Ties go to the earlier release, then to file order.
#[derive(Default)]
pub(super) struct First(pub Option<(Quotient, Job)>);

impl First {
    pub fn offer(&mut self, key: Quotient, job: Job, judge: &mut Judge) -> Outcome<()> {
        if let Some((least, first)) = &self.0 {
            let [ours, theirs] = [(&key, &job), (least, first)]
                .map(|(key, job)| [key, &job.release, &job.group, &job.turn]);
            if !judge.precedes(ours.into_iter().zip(theirs), job.train < first.train)? {
                return Ok(());
            }
        }
        self.0 = Some((key, job));
        Ok(())
    }

    pub fn job(self) -> Option<Job> {
        self.0.map(|(_, job)| job)
    }
}

/// What is left of one train, to be read.
#[derive(Clone, Copy)]
pub(super) struct Tail<'a> {
    index: usize,
    pub train: &'a Train,
    rest: &'a Rest,
}

impl Tail<'_> {
    /// A job of the batch that is so many `places` after the next.
    pub fn job(self, places: &Quotient) -> Job {
        let (Self { train, .. }, Rest { next, is_reversed, .. }) = (self, self.rest);
        let batch = &if *is_reversed { next - places } else { next + places };
        Job {
            train: self.index,
            queue: train.queue,
            release: train.release.at(batch),
            size: train.size.at(batch),
            weight: train.weight.clone(),
            group: Quotient::number(train.group),
            turn: train.turn.at(batch),
        }
    }

    pub fn head(self) -> Job {
        self.job(&Quotient::default())
    }

    /// How many of its batches have been released by `time`.
    fn released(self, time: &Quotient, judge: &mut Judge) -> Outcome<Quotient> {
        let (first, later) = (self.head().release, &self.rest.later);
        let batches = match () {
            () if self.rest.is_reversed => later.clone(),
            () if judge.is_less(time, &first)? => return Ok(Quotient::default()),
            () if !judge.is_less(time, &self.job(later).release)? => later.clone(),
            () => judge.floor(&(time - first).over(&self.train.release.step))?,
        };
        Ok(batches + Quotient::number(1))
    }

    /// The first of its batches that is released after `time`.
    pub fn coming(self, time: &Quotient, judge: &mut Judge) -> Outcome<Option<Job>> {
        let released = self.released(time, judge)?;
        Ok((!judge.is_less(&self.rest.later, &released)?).then(|| self.job(&released)))
    }

    /// Whether its next job goes before each other one that is released by `gate`, under `key`.
    fn leads(self, key: &impl Key, gate: Option<&Quotient>, judge: &mut Judge) -> Outcome<bool> {
        let (one, head, later) = (Quotient::number(1), self.head(), &self.rest.later);
        if judge.is_less(later, &one)? {
            return Ok(true);
        }
        let least = key(judge, &head)?;
        let leads_up_to = |last: &Quotient, judge: &mut Judge| {
            judge.for_all(Some(&(last - &one)), |judge, places| {
                let other = key(judge, &self.job(&(places + &one)))?;
                // A tie goes to the earlier batch.
                match self.rest.is_reversed {
                    true => judge.is_less(&least, &other),
                    false => judge.is_less(&other, &least).map(|is_passed| !is_passed),
                }
            })
        };
        let of_all = leads_up_to(later, judge);
        match gate.filter(|_| !self.rest.is_reversed && !matches!(of_all, Ok(true))) {
            Some(gate) if judge.is_less(gate, &self.job(&one).release)? => Ok(true),
            Some(gate) if judge.is_less(gate, &self.job(later).release)? => {
                leads_up_to(&(gate - &head.release).over(&self.train.release.step), judge)
            }
            _ => of_all,
        }
    }
}

/// What jobs are ranked by.
pub(super) trait Key: Fn(&mut Judge, &Job) -> Outcome<Quotient> {}
impl<F: Fn(&mut Judge, &Job) -> Outcome<Quotient>> Key for F {}

/// Whether `formula` may differ between the jobs of a train.
pub(super) fn varies(formula: &Program, train: &Train) -> bool {
    formula.reads(Variable::Release) && !train.release.step.is_zero()
        || formula.reads(Variable::Size) && !train.size.step.is_zero()
}

impl Server {
    pub fn new(trains: &Trains) -> Self {
        let rest = |train: &Train| {
            let (next, served) = Default::default();
            Some(Rest { next, served, later: train.last(), is_reversed: false })
        };
        Self { now: Quotient::default(), at: 0, rests: trains.all.iter().map(rest).collect() }
    }

    pub fn is_done(&self) -> bool {
        self.rests.iter().all(Option::is_none)
    }

    pub fn tail<'a>(&'a self, trains: &'a Trains, index: usize) -> Option<Tail<'a>> {
        Some(Tail { index, train: &trains.all[index], rest: self.rests[index].as_ref()? })
    }

    pub fn tails<'a>(&'a self, trains: &'a Trains) -> impl Iterator<Item = Tail<'a>> {
        (0..self.rests.len()).filter_map(move |index| self.tail(trains, index))
    }

    /// The next job of each train.
    pub fn heads(&self, trains: &Trains) -> Vec<Job> {
        self.tails(trains).map(Tail::head).collect()
    }

    /// Of the jobs of `head`'s train that are released by `gate`, the one with the least `key`,
    /// which is `None` if it is the same for all. The train is turned round if that is its last
    /// job, and no job of it is released after `known`, the time up to which jobs can be seen.
    pub fn least_of(
        &mut self,
        trains: &Trains,
        head: Job,
        key: Option<impl Key>,
        (gate, known): (Option<&Quotient>, Option<&Quotient>),
        judge: &mut Judge,
    ) -> Outcome<Job> {
        let (index, train) = (head.train, &trains.all[head.train]);
        let leads = |rest: &Rest, judge: &mut Judge| match &key {
            Some(key) => Tail { index, train, rest }.leads(key, gate, judge),
            None => Ok(!rest.is_reversed || judge.is_zero(&rest.later)?),
        };
        let Some(rest) = &mut self.rests[index] else { return Ok(head) };
        if leads(rest, judge)? {
            return Ok(head);
        }
        let (next, later) = (&rest.next, &rest.later);
        rest.next = if rest.is_reversed { next - later } else { next + later };
        rest.is_reversed = !rest.is_reversed;
        let turned = Tail { index, train, rest }.head();
        let is_early = |time: &Quotient| judge.is_less(time, &turned.release);
        let is_unseen = gate.or(known).map_or(Ok(false), is_early)?;
        if is_unseen || !judge.is_zero(&rest.served)? || !leads(rest, judge)? {
            return Err(Stop::Unsure);
        }
        Ok(turned)
    }

    /// Whether the rest of `job`'s train begins with its earliest release.
    pub fn is_in_release_order(&self, job: &Job) -> bool {
        self.rests[job.train].as_ref().is_none_or(|rest| !rest.is_reversed)
    }

    pub fn is_amid_batch(&self, train: usize) -> bool {
        self.rests[train].as_ref().is_some_and(|rest| !rest.served.is_zero())
    }

    /// Idles until the first of `times`.
    pub fn wait_for(&mut self, times: Vec<Quotient>, judge: &mut Judge) -> Outcome<()> {
        self.now = judge.least(times)?.ok_or(Stop::Unsure)?;
        Ok(())
    }

    pub fn set_up(&mut self, trains: &Trains, queue: usize) {
        if std::mem::replace(&mut self.at, queue) != queue {
            self.now = &self.now + trains.setups.of(queue);
        }
    }

    /// Sets up if it must, and serves the next job of a train.
    pub fn serve(&mut self, trains: &Trains, head: Job, judge: &mut Judge) -> Outcome<Run> {
        self.set_up(trains, head.queue);
        self.now = &self.now + &head.size;
        self.complete(trains, head, judge)
    }

    /// Takes the next job of a train away, as it has just been completed.
    pub fn complete(&mut self, trains: &Trains, head: Job, judge: &mut Judge) -> Outcome<Run> {
        let (train, one) = (&trains.all[head.train], Quotient::number(1));
        let mut rest = self.rests[head.train].take().ok_or(Stop::Unsure)?;
        let run = Run {
            entry: train.entry,
            queue: train.queue,
            repetition: Some(train.repetition.at(&rest.next)),
            jobs: one.clone(),
            size: head.size,
            weight: head.weight,
            first_end: self.now.clone(),
        };
        rest.served = &rest.served + &one;
        if !judge.is_less(&rest.served, &train.count)? {
            if judge.is_less(&rest.later, &one)? {
                return Ok(run);
            }
            rest.next = if rest.is_reversed { rest.next - &one } else { rest.next + &one };
            (rest.served, rest.later) = (Quotient::default(), rest.later - one);
        }
        self.rests[head.train] = Some(rest);
        Ok(run)
    }

    /// `waiting`, `weight`, `work`, `shortest`, `longest` or `oldest` of the jobs that wait in `queue`, or
    /// else `total`.
    pub fn backlog(
        &self,
        trains: &Trains,
        variable: Variable,
        queue: usize,
        judge: &mut Judge,
    ) -> Outcome<Quotient> {
        let mut whole: Option<Quotient> = None;
        let is_counted = |tail: &Tail| tail.train.queue == queue || variable == Variable::Total;
        for tail in self.tails(trains).filter(is_counted) {
            let (head, Tail { train, rest, .. }) = (tail.head(), tail);
            if judge.is_less(&self.now, &head.release)? {
                continue;
            }
            let mut released = || tail.released(&self.now, judge);
            let last_of = |released: &Quotient| tail.job(&(released - Quotient::number(1)));
            let (join, part) = match variable {
                Variable::Oldest if rest.is_reversed => {
                    (Binary::Min, tail.job(&rest.later).release)
                }
                Variable::Oldest => (Binary::Min, head.release),
                Variable::Shortest | Variable::Longest => {
                    let join =
                        if variable == Variable::Shortest { Binary::Min } else { Binary::Max };
                    let is_level = train.size.step.is_zero();
                    let last =
                        if is_level { head.size.clone() } else { last_of(&released()?).size };
                    (join, judge.apply(join, &head.size, &last)?)
                }
                Variable::Work => {
                    let released = released()?;
                    let mean = (&head.size + last_of(&released).size).over(&Quotient::number(2));
                    (Binary::Add, released * &train.count * mean - &rest.served * head.size)
                }
                Variable::Weight => {
                    (Binary::Add, (released()? * &train.count - &rest.served) * head.weight)
                }
                _ => (Binary::Add, released()? * &train.count - &rest.served),
            };
            whole = Some(whole.map_or(Ok(part.clone()), |whole| judge.apply(join, &whole, &part))?);
        }
        Ok(whole.unwrap_or_default())
    }

    /// `rate` of a `queue` in which jobs wait.
    pub fn rate(&self, trains: &Trains, queue: usize, judge: &mut Judge) -> Outcome<Quotient> {
        let mut waiting = Vec::new();
        for tail in self.tails(trains).filter(|tail| tail.train.queue == queue) {
            if !judge.is_less(&self.now, &tail.head().release)? {
                tail.train.size.step.is_zero().then_some(()).ok_or(Stop::Unsure)?;
                waiting.push((tail.train.size.first.over(&tail.train.weight), tail));
            }
        }
        let (mut time, mut weight) = (trains.setups.of(queue).clone(), Quotient::default());
        // The prefix grows for as long as the next jobs lower its rate.
        while let Some(least) =
            judge.least(waiting.iter().map(|(ratio, _)| ratio.clone()).collect())?
        {
            if queue == self.at {
                return Ok(least);
            }
            if !weight.is_zero() && !judge.is_less(&(&least * &weight), &time)? {
                break;
            }
            for (_, tail) in waiting.extract_if(.., |(ratio, _)| *ratio == least) {
                let Tail { train, rest, .. } = tail;
                let jobs = tail.released(&self.now, judge)? * &train.count - &rest.served;
                (time, weight) = (time + &jobs * &train.size.first, weight + jobs * &train.weight);
            }
        }
        judge.apply(Binary::Divide, &time, &weight)
    }
}
