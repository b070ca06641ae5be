//! What is known of the optimum without an offline order: Lemma M above it, and a bound below it.

use pollhunt_sim::Rational;

use super::fluid::Fluid;
use super::judge::{Judge, Outcome};
use super::train::{Line, Train, Trains};
use crate::algebra::Quotient;

/// How Lemma M of `docs/proofs.md` applies to a family.
#[derive(Debug, Clone, PartialEq)]
pub struct Grouping {
    /// Some schedule costs what SRPT does without the giants, plus O(n to this power).
    pub excess: Rational,
    /// Its groups have about n to this power jobs.
    pub group: Rational,
    /// The entries with giants, which it serves last.
    pub giants: Vec<usize>,
    /// Without the giants, the degrees in n of the number of jobs, the largest size, SRPT's last
    /// completion and the setup. `None` where the number is 0.
    pub degrees: [Option<i32>; 4],
    /// Where SRPT's cost is known only in its leading term, and its schedule not at all.
    pub fluid: Option<Fluid>,
}

/// The trains but for the giants, and those: a fixed number of jobs that outgrow the others' sizes.
/// `None` if the number of jobs does not grow.
pub(super) fn without_giants(trains: &Trains) -> Option<(Trains, Vec<Train>)> {
    let grows = |train: &Train| train.jobs().degree() > Some(0);
    let size = |train: &Train| train.degree_of(&train.size);
    let largest = trains.all.iter().filter(|train| grows(train)).map(size).max()?;
    let (giants, others) = trains.all.iter().cloned().partition(|train| size(train) > largest);
    Some((trains.with(others), giants))
}

/// `None` unless the excess is of lower order than SRPT's `cost`. Its last completion has the degree `end`.
pub(super) fn grouping(
    (trains, giants): (&Trains, &[Train]),
    cost: &Quotient,
    end: Option<i32>,
) -> Option<Grouping> {
    let jobs = trains.all.iter().filter_map(|train| train.jobs().degree()).max()?;
    let size = trains.all.iter().filter_map(|train| train.degree_of(&train.size)).max();
    let setup = trains.setup.degree();
    // With groups of g, the lemma adds g·n^waits and n^setups / g.
    let waits = end.max(size.map(|size| jobs + size))?;
    let setups = setup.map_or(waits, |setup| waits.max(2 * jobs + setup));
    let of_giants =
        giants.iter().flat_map(|giant| [&giant.size, &giant.release].map(|x| giant.degree_of(x)));
    let half = |twice: i32| Rational::new(twice.into(), 2);
    let excess = of_giants.flatten().map(|degree| 2 * degree).fold(waits + setups, i32::max);
    let weight = trains.all.iter().chain(giants).filter_map(|train| train.weight.degree()).max()?;
    let excess = excess + 2 * weight;
    let mut giants: Vec<usize> = giants.iter().map(|giant| giant.entry).collect();
    giants.dedup();
    (excess < 2 * cost.degree()?).then(|| Grouping {
        excess: half(excess),
        group: half(setups - waits),
        giants,
        degrees: [Some(jobs), size, end, setup],
        fluid: None,
    })
}

/// The trains with their releases put off until the first setup ends, where that is simple. No
/// schedule costs less than SRPT does on them.
pub(super) fn after_first_setup(trains: &Trains, judge: &mut Judge) -> Outcome<Trains> {
    let mut all = trains.all.clone();
    for train in &mut all {
        if judge.is_less(&train.release.at(&train.last()), &trains.shortest_setup)? {
            train.release = Line::level(trains.shortest_setup.clone());
        }
    }
    Ok(trains.with(all))
}
