//! Plays ever larger games, and keeps the best strategy.

mod arena;
mod contest;
mod estimate;
mod meter;
mod minimax;
mod nodes;
mod position;
mod progress;

use pollhunt_sim::{Benchmark, Class, Error, Halt};
use rayon::prelude::*;

use crate::Strategy;
use arena::{arenas, capped};
use contest::Contest;
use meter::PositionMeter;
pub use progress::Progress;

/// The positions that one arena may cost in the first round. Each round triples it.
const FIRST_POSITIONS: u64 = 100_000;
/// Keeps the tripled number within its type.
const LAST_ROUND: u32 = 20;
/// Arenas played side by side from the same best ratio. A constant, so that the result does not
/// depend on the number of threads.
const SIDE_BY_SIDE: usize = 16;

/// Searches for the strategy that forces the highest ratio on every deterministic policy, in at
/// most so many `rounds`. Each admits deeper and wider games, and gives them more work.
///
/// It runs on the current rayon pool and always has a verified strategy to return. It goes on from
/// an `earlier` run's best strategy and progress. `tell` sees the first strategy, each improvement,
/// and the progress after each group of games. It returns early at a ratio that cannot be beaten.
/// Unless `halt` ends it, the result is the same on any number of threads.
pub fn play(
    (class, benchmark): (&Class, Benchmark),
    rounds: u32,
    earlier: Option<(Strategy, Progress)>,
    halt: Halt,
    mut tell: impl FnMut(&Strategy, Option<Progress>),
) -> Result<Strategy, Error> {
    class.validate()?;
    let ceiling = ceiling(class);
    let mut contests: Vec<Contest> = arenas(class, benchmark)
        .into_iter()
        .map(|arena| Contest { class, arena, failed: None, ceiling, is_settled: false })
        .collect();
    let (held, progress) = earlier.unzip();
    let mut best = held.map_or_else(|| contests[0].opening(), Ok)?;
    tell(&best, None);
    let mut place = (0, 0);
    if let Some(progress) = progress.filter(|progress| progress.arenas == contests.len()) {
        progress.restore(&mut contests);
        place = (progress.round, progress.next);
    }
    for round in place.0..rounds.min(LAST_ROUND) {
        let positions = FIRST_POSITIONS * 3u64.pow(round);
        let meter = PositionMeter { positions, halt };
        let mut next = if round == place.0 { place.1 } else { 0 };
        while !meter.is_interrupted() {
            let is_due = |(_, contest): &(_, &mut Contest)| {
                !contest.is_settled && contest.arena.round <= round
            };
            let group: Vec<_> = contests
                .iter_mut()
                .enumerate()
                .skip(next)
                .filter(is_due)
                .take(SIDE_BY_SIDE)
                .collect();
            let Some(after) = group.last().map(|(index, _)| index + 1) else { break };
            let to_beat = best.lower_bound.to_f64();
            let found: Vec<_> = group
                .into_par_iter()
                .with_max_len(1)
                .map(|(_, contest)| contest.improve(to_beat, meter))
                .collect::<Result<_, _>>()?;
            for strategy in found.into_iter().flatten() {
                if strategy.lower_bound > best.lower_bound {
                    best = strategy;
                    tell(&best, None);
                }
            }
            // A group that was cut short is played again.
            next = if meter.is_interrupted() { next } else { after };
            tell(&best, Some(Progress::of(round, next, &contests)));
        }
        if meter.is_interrupted() {
            break;
        }
    }
    Ok(best)
}

/// The better proved ratio of `shifted-spt` and `fcfs`, which no strategy can beat.
fn ceiling(class: &Class) -> f64 {
    let (gamma, theta) = (capped(&class.gamma).to_f64(), capped(&class.theta).to_f64());
    (1.0 + theta).max(2.0).min(gamma + theta)
}
