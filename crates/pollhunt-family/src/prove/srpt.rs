//! Preemptive SRPT on trains, and the trains that `om` and `mom` see behind it.

use super::judge::{Judge, Outcome, Stop};
use super::periods::{Scheduler, schedule};
use super::state::{First, Job, State};
use super::stretch::{Run, Stretch};
use super::train::{Line, Train, Trains, few};
use crate::algebra::Quotient;

/// Its completions, where the least remaining time over weight goes first.
pub(super) fn srpt(trains: &Trains, judge: &mut Judge) -> Outcome<Vec<Stretch>> {
    completions(trains, trains.has_weights(), judge)
}

fn completions(trains: &Trains, weighs: bool, judge: &mut Judge) -> Outcome<Vec<Stretch>> {
    schedule(&Srpt { trains, weighs }, vec![Quotient::default(); trains.all.len()], judge)
}

struct Srpt<'a> {
    trains: &'a Trains,
    weighs: bool,
}

impl Scheduler for Srpt<'_> {
    /// The work that has been done on the next job of each train.
    type Memory = Vec<Quotient>;

    fn trains(&self) -> &Trains {
        self.trains
    }

    fn decide(&self, state: &mut State<Self::Memory>, judge: &mut Judge) -> Outcome<Option<Run>> {
        let (State { server, memory: done }, trains) = (state, self.trains);
        let (now, mut first, mut coming) = (server.now.clone(), First::default(), Vec::new());
        for head in server.heads(trains) {
            let (index, sizes) = (head.train, &trains.all[head.train].size);
            let shrinks = judge.is_negative(&sizes.step)?;
            if judge.is_less(&now, &head.release)? {
                coming.push((head.release, (!shrinks).then_some((head.size, head.weight))));
                continue;
            }
            let size = shrinks.then_some(|_: &mut Judge, job: &Job| Ok(job.size.clone()));
            let job = server.least_of(trains, head.clone(), size, (Some(&now), None), judge)?;
            if job.size != head.size && !done[index].is_zero() {
                return Err(Stop::Unsure);
            }
            if let Some(tail) = server.tail(trains, index).filter(|_| shrinks) {
                coming.extend(tail.coming(&now, judge)?.map(|later| (later.release, None)));
            }
            let left = &job.size - &done[index];
            first.offer(if self.weighs { left.over(&job.weight) } else { left }, job, judge)?;
        }
        let Some(job) = first.job() else {
            let releases = coming.into_iter().map(|(release, _)| release).collect();
            return server.wait_for(releases, judge).map(|()| None);
        };
        // Unless sizes shrink along a train, only its next job can preempt.
        let (end, mut breaks) = (&now + (&job.size - &done[job.train]), Vec::new());
        for (release, other) in coming {
            let size =
                other.map(
                    |(size, weight)| {
                        if self.weighs { (size * &job.weight).over(&weight) } else { size }
                    },
                );
            if judge.is_less(&(&release + size.unwrap_or_default()), &end)? {
                breaks.push(release);
            }
        }
        if let Some(time) = judge.least(breaks)? {
            done[job.train] = &done[job.train] + &time - now;
            server.now = time;
            return Ok(None);
        }
        (server.now, done[job.train]) = (end, Quotient::default());
        server.complete(trains, job, judge).map(Some)
    }
}

/// The same jobs, released as SRPT completes them, and listed in that order.
///
/// A run becomes one batch: a server that needs a size for each job never finds the next missing.
pub(super) fn as_completed(trains: &Trains, judge: &mut Judge) -> Outcome<Trains> {
    let (mut all, mut coming) = (Vec::new(), completions(trains, false, judge)?);
    coming.reverse();
    while let Some(stretch) = coming.pop() {
        judge.spend(10)?;
        let (batches, body) = match stretch {
            Stretch::Repeat(count, body) => (count, body),
            run => (Quotient::number(1), vec![run]),
        };
        if let Some(own) = trains_of(&batches, &body, all.len()) {
            all.extend(own);
            continue;
        }
        let repetitions: Vec<Quotient> = few(&batches).ok_or_else(uneven)?.collect();
        for i in repetitions.iter().rev() {
            judge.spend(10 * body.len())?;
            coming.extend(body.iter().rev().map(|part| part.taken_out(1, i)));
        }
    }
    Ok(trains.with(all))
}

/// A train for each run of `body`. `None` if they do not repeat evenly.
fn trains_of(batches: &Quotient, body: &[Stretch], group: usize) -> Option<Vec<Train>> {
    let (mut trains, mut coming) = (Vec::new(), body.iter().rev().cloned().collect::<Vec<_>>());
    while let Some(stretch) = coming.pop() {
        match stretch {
            Stretch::Repeat(count, inner) => {
                let parts = |j| inner.iter().map(move |part: &Stretch| part.taken_out(2, &j));
                let written: Vec<Stretch> = few(&count)?.flat_map(parts).collect();
                coming.extend(written.into_iter().rev());
            }
            Stretch::Run(run) => trains.push(Train {
                entry: run.entry,
                queue: run.queue,
                batches: batches.clone(),
                release: Line::of(&run.first_end)?,
                size: Line::of(&run.size)?,
                repetition: Line::of(run.repetition.as_ref()?)?,
                count: Some(run.jobs).filter(|jobs| jobs.last_symbol() == 0)?,
                weight: run.weight,
                group,
                turn: Line::counting(),
            }),
        }
        if trains.len() + coming.len() > 10_000 {
            return None;
        }
    }
    Some(trains)
}

fn uneven() -> Stop {
    Stop::Unproved("SRPT's completions, which it follows, do not repeat evenly".into())
}
