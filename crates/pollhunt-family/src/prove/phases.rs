//! `doubling` and `penalised` on trains, where the phases that matter are finitely many.

use pollhunt_sim::internal::{Arithmetic, Binary, PhaseRules, Plan};

use super::jobs::by_priority;
use super::judge::{Judge, Outcome, Stop};
use super::stretch::{Run, Stretch};
use super::train::{Train, Trains, few};
use crate::algebra::Quotient;

/// The waiting jobs of one train. Which of them are served makes no difference.
#[derive(Clone)]
struct Pile {
    train: usize,
    queue: usize,
    size: Quotient,
    jobs: Quotient,
}

pub(super) fn in_phases(
    rules: &PhaseRules,
    trains: &Trains,
    judge: &mut Judge,
) -> Outcome<Vec<Stretch>> {
    if judge.is_zero(&trains.setup)? {
        return by_priority(&rules.without_setups, trains, judge);
    }
    let too_long = |stop| match stop {
        Stop::Spent => Stop::Unproved("the plan of a phase has too many choices to follow".into()),
        stop => stop,
    };
    run(rules, &of_one_size(trains)?, judge).map_err(too_long)
}

fn of_one_size(trains: &Trains) -> Outcome<Trains> {
    let mut all = Vec::new();
    for train in &trains.all {
        let work = train.jobs().degree().zip(train.degree_of(&train.size)).map(|(a, b)| a + b);
        if work.max(train.degree_of(&train.release)) > trains.setup.degree() {
            return Err(Stop::Unproved("the number of its phases grows with n".into()));
        }
        let varies = || Stop::Unproved("its phases choose among ever more different sizes".into());
        match train.size.step.is_zero() {
            true => all.push(train.clone()),
            false => all.extend(train.written_out().ok_or_else(varies)?),
        }
    }
    Ok(trains.with(all))
}

fn run(rules: &PhaseRules, trains: &Trains, judge: &mut Judge) -> Outcome<Vec<Stretch>> {
    let (setup, base) = (&trains.setup, &Quotient::from(rules.base.clone()));
    let (mut start, mut at) = (setup * Quotient::from(rules.first.clone()), 0);
    let (mut served, mut runs) = (vec![Quotient::default(); trains.all.len()], Vec::new());
    for phase in 0.. {
        if trains.all.iter().zip(&served).all(|(train, served)| train.jobs() == *served) {
            break;
        }
        let next = &start * base - setup * Quotient::from(rules.lag.clone());
        judge.check_size(&next)?;
        let length = &next - &start;
        let piles = fitting(trains, &served, &start, &(&length - setup), judge)?;
        let plan = match rules.plan {
            Plan::LargestSet => largest_set(&piles, &length, setup, judge)?,
            Plan::LeastPenalty { is_slow } => {
                let price = match is_slow {
                    true => base * (&length - setup * Quotient::number(phase.min(2))),
                    false => &start * Quotient::number(3),
                };
                least_penalty(&piles, &length, setup, price - &start, judge)?
            }
        };
        for Pile { train, queue, size, jobs } in plan {
            if std::mem::replace(&mut at, queue) != queue {
                start = start + setup;
            }
            let Train { entry, weight, batches, repetition, .. } = &trains.all[train];
            let repetition = (*batches == Quotient::number(1)).then(|| repetition.first.clone());
            let first_end = &start + &size;
            (start, served[train]) = (start + &size * &jobs, &served[train] + &jobs);
            runs.push(Stretch::Run(Run {
                weight: weight.clone(),
                entry: *entry,
                queue,
                repetition,
                jobs,
                size,
                first_end,
            }));
        }
        start = next;
    }
    Ok(runs)
}

/// The jobs that wait at `time` and are no larger than `room`, by size and then by queue.
fn fitting(
    trains: &Trains,
    served: &[Quotient],
    time: &Quotient,
    room: &Quotient,
    judge: &mut Judge,
) -> Outcome<Vec<Pile>> {
    let mut piles: Vec<Pile> = Vec::new();
    for (index, train) in trains.all.iter().enumerate() {
        let (release, size) = (&train.release, train.size.first.clone());
        if judge.is_less(time, &release.first)? || judge.is_less(room, &size)? {
            continue;
        }
        let last = match judge.is_less(time, &release.at(&train.last()))? {
            true => judge.floor(&(time - &release.first).over(&release.step))?,
            false => train.last(),
        };
        let jobs = (last + Quotient::number(1)) * &train.count - &served[index];
        if !judge.is_zero(&jobs)? {
            let pile = Pile { train: index, queue: train.queue, size, jobs };
            insert(&mut piles, pile, |new, old| {
                judge.precedes([(&new.size, &old.size)], new.queue < old.queue)
            })?;
        }
    }
    Ok(piles)
}

/// Keeps a list sorted.
fn insert<T>(
    list: &mut Vec<T>,
    new: T,
    mut precedes: impl FnMut(&T, &T) -> Outcome<bool>,
) -> Outcome<()> {
    let mut place = list.len();
    while place > 0 && precedes(&new, &list[place - 1])? {
        place -= 1;
    }
    list.insert(place, new);
    Ok(())
}

fn queues_of(piles: &[Pile]) -> Vec<usize> {
    let mut queues: Vec<usize> = piles.iter().map(|pile| pile.queue).collect();
    queues.sort_unstable();
    queues.dedup();
    queues
}

fn jobs_of<'a>(piles: impl IntoIterator<Item = &'a Pile>) -> Quotient {
    piles.into_iter().map(|pile| pile.jobs.clone()).sum()
}

fn work_of(piles: &[Pile]) -> Quotient {
    piles.iter().map(|pile| &pile.jobs * &pile.size).sum()
}

/// The best of the sets that take the shortest jobs of some of the queues.
fn largest_set(
    piles: &[Pile],
    length: &Quotient,
    setup: &Quotient,
    judge: &mut Judge,
) -> Outcome<Vec<Pile>> {
    let (queues, zero) = (queues_of(piles), Quotient::default());
    let mut best: Option<(Vec<Quotient>, Vec<Pile>)> = None;
    for set in 1..1u32.checked_shl(queues.len() as u32).ok_or(Stop::Spent)? {
        let (mut room, mut taken) =
            (length - setup * Quotient::number(set.count_ones()), Vec::new());
        let is_in_set = |pile: &&Pile| set >> queues.partition_point(|q| *q < pile.queue) & 1 == 1;
        for pile in piles.iter().filter(is_in_set) {
            if judge.is_less(&room, &pile.size)? {
                break;
            }
            let jobs = match judge.is_less(&room, &(&pile.jobs * &pile.size))? {
                true => judge.floor(&room.over(&pile.size))?,
                false => pile.jobs.clone(),
            };
            room = room - &jobs * &pile.size;
            taken.push(Pile { jobs, ..pile.clone() });
        }
        let of_queue = |queue: &usize| jobs_of(taken.iter().filter(|pile| pile.queue == *queue));
        let ranks = [&zero - jobs_of(&taken), &zero - room].into_iter();
        let ranks: Vec<Quotient> = ranks.chain(queues.iter().rev().map(of_queue)).collect();
        let beats = |(least, _): &(Vec<_>, _)| judge.precedes(ranks.iter().zip(least), false);
        if best.as_ref().map_or(Ok(true), beats)? {
            best = Some((ranks, taken));
        }
    }
    let (taken, mut visits) = (best.map(|(_, taken)| taken).unwrap_or_default(), Vec::new());
    for queue in queues_of(&taken) {
        let own: Vec<Pile> = taken.iter().filter(|pile| pile.queue == queue).cloned().collect();
        let per_job = judge.apply(Binary::Divide, &(setup + work_of(&own)), &jobs_of(&own))?;
        insert(&mut visits, (per_job, own), |new, old| judge.is_less(&new.0, &old.0))?;
    }
    Ok(visits.into_iter().flat_map(|(_, own)| own).collect())
}

/// The best of all plans. To serve a job gains `reward`, less its offset.
fn least_penalty(
    piles: &[Pile],
    length: &Quotient,
    setup: &Quotient,
    reward: Quotient,
    judge: &mut Judge,
) -> Outcome<Vec<Pile>> {
    // Equal jobs of a queue are parted only where not all fit.
    let all_fit =
        !judge.is_less(length, &(work_of(piles) + setup * Quotient::number(piles.len())))?;
    let mut lanes = Vec::new();
    for queue in queues_of(piles) {
        let mut lane = Vec::new();
        for pile in piles.iter().rev().filter(|pile| pile.queue == queue) {
            let single = |_| Pile { jobs: Quotient::number(1), ..pile.clone() };
            match all_fit {
                true => lane.push(pile.clone()),
                false => lane.extend(few(&pile.jobs).ok_or(Stop::Spent)?.map(single)),
            }
        }
        lanes.push(lane);
    }
    if lanes.iter().map(Vec::len).sum::<usize>() > 200 {
        return Err(Stop::Spent);
    }
    let best = Default::default();
    let mut search = Plans { length, setup, reward, lanes, plan: Vec::new(), best };
    search.extend(&Quotient::default(), &Quotient::default(), judge)?;
    Ok(search.best.1)
}

/// Tries every plan, in dictionary order.
struct Plans<'a> {
    length: &'a Quotient,
    setup: &'a Quotient,
    reward: Quotient,
    /// What each queue has left, the shortest last.
    lanes: Vec<Vec<Pile>>,
    plan: Vec<Pile>,
    best: (Quotient, Vec<Pile>),
}

impl Plans<'_> {
    /// The plan so far has this last `offset` and this `cost`.
    fn extend(&mut self, offset: &Quotient, cost: &Quotient, judge: &mut Judge) -> Outcome<()> {
        judge.spend(10)?;
        if judge.is_less(cost, &self.best.0)? {
            self.best = (cost.clone(), self.plan.clone());
        }
        for lane in 0..self.lanes.len() {
            let Some(pile) = self.lanes[lane].pop() else { continue };
            let stays = self.plan.last().is_some_and(|last| last.queue == pile.queue);
            let start = if stays { offset.clone() } else { offset + self.setup };
            let end = &start + &pile.jobs * &pile.size;
            let mean = (start + &pile.size + &end).over(&Quotient::number(2));
            let cost = cost + &pile.jobs * (mean - &self.reward);
            self.plan.push(pile);
            if !judge.is_less(self.length, &end)? {
                self.extend(&end, &cost, judge)?;
            }
            self.lanes[lane].extend(self.plan.pop());
        }
        Ok(())
    }
}
