//! Makes a pattern as plain as it can be at nearly the same limit.

use super::moves::{Bounds, rounded, ticks_of, to_a_tick};
use super::pattern::{Layout, Pattern, Recipe, Start, UNIT};
use super::score::Scorer;

/// The jobs of a family's first member, from the coarsest proportions on.
const RESOLUTIONS: [f64; 14] =
    [2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 11.0, 15.0, 21.0, 30.0, 45.0, 70.0, 120.0, 250.0];
/// The parts of a unit that a time is rounded to, from the coarsest on.
const PARTS: [i64; 5] = [1, 2, 4, 6, 12];
/// How long any other time is taken to be. It makes the periods of a proof long.
const FREE: i64 = 40;
/// Scores differ by about this share from one rounding of the proportions to the next.
const NOISE: f64 = 3e-4;

/// Patterns that differ from this one by a simplification of one of its parts or its period.
fn plainer(pattern: &Pattern) -> Vec<Pattern> {
    let mut all = Vec::new();
    let mut offer = |change: &dyn Fn(&mut Pattern)| {
        all.push(pattern.clone());
        all.last_mut().into_iter().for_each(change);
    };
    (0..pattern.parts.len()).for_each(|index| offer(&|other| other.remove(index)));
    offer(&|other| other.start = Start::default());
    offer(&|other| other.setup -= ticks_of(other.setup));
    let bare = |time: i64| [time - ticks_of(time), time - ticks_of(time) / 2];
    let simpler = |time: i64| {
        PARTS
            .into_iter()
            .flat_map(move |parts| [rounded(time, parts), to_a_tick(time, parts)])
            .chain(bare(time))
    };
    simpler(pattern.period.ticks).for_each(|ticks| offer(&|other| other.period.ticks = ticks));
    for parts in PARTS {
        offer(&|other| {
            other.parts.iter_mut().for_each(|part| part.size = to_a_tick(part.size, parts))
        });
    }
    for index in 0..pattern.parts.len() {
        offer(&|other| other.parts[index].start = Start::default());
        offer(&|other| other.parts[index].offset = Recipe::default());
        offer(&|other| other.parts[index].count = 1);
        offer(&|other| other.parts[index].size = UNIT);
        let part = &pattern.parts[index];
        simpler(part.size).for_each(|size| offer(&|other| other.parts[index].size = size));
        simpler(part.offset.ticks)
            .for_each(|ticks| offer(&|other| other.parts[index].offset.ticks = ticks));
    }
    all
}

/// How much there is to read in a pattern: its parts, and then what its times need.
fn length(pattern: &Pattern) -> (usize, i64) {
    let of_time = |time: i64| {
        let whole = PARTS.iter().position(|parts| rounded(time, *parts) == time);
        i64::from(time != 0 && time != UNIT)
            + whole.map_or(FREE, |place| 2 * place as i64)
            + ticks_of(time).abs()
    };
    let of_start = |start: &Start| i64::from(start.share > 0.0);
    let of_parts = pattern.parts.iter().map(|part| {
        of_time(part.size)
            + of_time(pattern.time(&part.offset))
            + of_start(&part.start)
            + part.count as i64
    });
    let shared =
        of_time(pattern.setup) + of_time(pattern.time(&pattern.period)) + of_start(&pattern.start);
    (pattern.parts.len(), of_parts.sum::<i64>() + shared)
}

/// A plain layout of the pattern that gives up about the share `tolerance` of its limit.
pub(super) fn layout(
    mut pattern: Pattern,
    tolerance: f64,
    bounds: &Bounds,
    scorer: &mut Scorer,
) -> Option<Layout> {
    let (keep, long) = (1.0 - tolerance.max(NOISE), scorer.ranking_jobs);
    let least = keep * scorer.score(&pattern, long, 0.0);
    while let Some(plain) = plainer(&pattern).into_iter().find(|other| {
        bounds.hold(other)
            && length(other) < length(&pattern)
            && scorer.score(other, long, least) > 0.0
    }) {
        pattern = plain;
    }
    let scores =
        RESOLUTIONS.map(|jobs| scorer.scaled(&pattern, jobs, (long / jobs).max(1.0) as i64, 0.0));
    let least = keep * scores.into_iter().fold(0.0, f64::max);
    let (jobs, _) = RESOLUTIONS.into_iter().zip(scores).find(|(_, score)| *score >= least)?;
    let mut layout = Layout::default();
    pattern.lay_out(jobs, &mut layout).map(|()| layout)
}
