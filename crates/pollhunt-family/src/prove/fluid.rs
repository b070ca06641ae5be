//! The leading term of SRPT's cost, by Lemma N of `docs/proofs.md`.
//!
//! Where very many small jobs arrive at steady rates, they act as a fluid. That needs no period, and
//! SRPT's own may be long, or depend on the denominator of θ.

use pollhunt_sim::internal::{Arithmetic, Binary};

use super::judge::{Judge, Outcome};
use super::train::{Train, Trains};
use crate::algebra::{Polynomial, Quotient, Term};

/// The leading terms that make up SRPT's cost.
#[derive(Debug, Clone, PartialEq)]
pub struct Fluid {
    /// The sum of the releases.
    pub releases: Quotient,
    /// Each size that jobs tend to, rising, with the integral over time of the unfinished work of the
    /// jobs up to that size.
    pub levels: Vec<(Quotient, Quotient)>,
    /// The jobs and the time both grow like n to this power.
    pub degree: i32,
}

/// A train, with its jobs and times divided by their power of n, in the limit.
struct Flow {
    jobs: Quotient,
    size: Quotient,
    first: Quotient,
    last: Quotient,
}

/// The factor of this power of n. `None` if `number` grows faster.
fn factor_of(number: &Quotient, power: i32) -> Option<Quotient> {
    match number.leading() {
        Some(term) if term.power > power => None,
        Some(term) if term.power == power => Some(Quotient::number(term.factor)),
        _ => Some(Quotient::default()),
    }
}

impl Flow {
    /// `None` if its sizes do not tend to one number, or it comes in a few far-apart batches.
    fn of(train: &Train, degree: i32) -> Option<Self> {
        let (jobs, end) = (factor_of(&train.jobs(), degree)?, train.last());
        let (size, last_size) =
            (factor_of(&train.size.first, 0)?, factor_of(&train.size.at(&end), 0)?);
        let first = factor_of(&train.release.first, degree)?;
        let last = factor_of(&train.release.at(&end), degree)?;
        let is_even = size == last_size && (first == last || train.batches.degree() > Some(0));
        (is_even || jobs.is_zero()).then_some(Self { jobs, size, first, last })
    }
}

impl Fluid {
    /// `None` unless the lemma applies to `trains`.
    pub(super) fn of(trains: &Trains, judge: &mut Judge) -> Outcome<Option<Self>> {
        let degree = trains.all.iter().filter_map(|train| train.jobs().degree()).max().unwrap_or(0);
        let flows: Option<Vec<Flow>> =
            trains.all.iter().map(|train| Flow::of(train, degree)).collect();
        let Some(mut flows) = flows.filter(|_| degree > 0) else { return Ok(None) };
        let half = |sum: Quotient| sum.over(&Quotient::number(2));
        let releases = half(flows.iter().map(|flow| &flow.jobs * (&flow.first + &flow.last)).sum());
        // The others wait for less than the leading order of time.
        flows.retain(|flow| !flow.jobs.is_zero() && !flow.size.is_zero());
        let scale = Quotient::from(Polynomial::from(Term::new(1, 2 * degree)));
        let (mut levels, mut served) = (Vec::new(), Vec::new());
        for size in rising(flows.iter().map(|flow| &flow.size), judge)? {
            served.extend(flows.extract_if(.., |flow| flow.size == size));
            levels.push((size, unfinished_work(&served, judge)? * &scale));
        }
        Ok((!levels.is_empty()).then(|| Self { releases: releases * scale, levels, degree }))
    }

    /// The sum of the releases, and of the times that the jobs of each size spend in the system.
    pub fn cost(&self) -> Quotient {
        let zero = Quotient::default();
        let below = [&zero].into_iter().chain(self.levels.iter().map(|(_, work)| work));
        let waits =
            self.levels.iter().zip(below).map(|((size, work), below)| (work - below).over(size));
        waits.sum::<Quotient>() + &self.releases
    }
}

/// The different `numbers`, rising.
fn rising<'a>(
    numbers: impl Iterator<Item = &'a Quotient>,
    judge: &mut Judge,
) -> Outcome<Vec<Quotient>> {
    let mut sorted: Vec<Quotient> = Vec::new();
    for number in numbers {
        let mut place = 0;
        while place < sorted.len() && judge.is_less(&sorted[place], number)? {
            place += 1;
        }
        if sorted.get(place) != Some(number) {
            sorted.insert(place, number.clone());
        }
    }
    Ok(sorted)
}

/// The integral over time of the work that is left, if a server does `flows` and nothing else.
fn unfinished_work(flows: &[Flow], judge: &mut Judge) -> Outcome<Quotient> {
    let times = rising(flows.iter().flat_map(|flow| [&flow.first, &flow.last]), judge)?;
    let (mut work, mut twice_area, mut slope) =
        (Quotient::default(), Quotient::default(), Quotient::number(-1));
    for (place, time) in times.iter().enumerate() {
        judge.spend(flows.len())?;
        for Flow { jobs, size, first, last } in flows {
            let rate = || (jobs * size).over(&(last - first));
            match (first == time, last == time) {
                (true, true) => work = work + jobs * size,
                (true, false) => slope = slope + rate(),
                (false, true) => slope = slope - rate(),
                (false, false) => {}
            }
        }
        let length = times.get(place + 1).map(|next| next - time);
        let left = length.as_ref().map(|length| &work + &slope * length);
        (twice_area, work) = match length.zip(left) {
            Some((length, left)) if !judge.is_negative(&left)? => {
                (twice_area + (work + &left) * length, left)
            }
            _ => (
                twice_area - judge.apply(Binary::Multiply, &work, &work)?.over(&slope),
                Quotient::default(),
            ),
        };
    }
    Ok(twice_area.over(&Quotient::number(2)))
}
