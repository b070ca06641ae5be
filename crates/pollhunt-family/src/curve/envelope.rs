//! Picks the best stretch at each value, in as few pieces as lose almost nothing.
//!
//! It chooses by floats, as each piece is proved again afterwards.

use pollhunt_sim::Rational;

use super::range::{Gap, Range};
use super::walk::Stretch;

/// A piece may lie below the best by this share.
pub(super) const TOLERANCE: f64 = 0.003;
/// Between the ends of stretches, a piece may end at so many values.
const CUTS: usize = 12;

/// The stretches and the gaps that make up `range`. A gap takes its cause from one of `causes`.
pub(super) fn best(all: &[Stretch], causes: &[Gap], range: &Range) -> Vec<Result<Stretch, Gap>> {
    let ends = all.iter().flat_map(|own| [Some(&own.range.from), own.range.to.finite()]).flatten();
    let coarse = range.cut_at(ends.cloned());
    let cells: Vec<Range> =
        coarse.iter().flat_map(|part| part.cut_at(part.samples(CUTS))).collect();
    let mut parts: Vec<(Option<usize>, Range)> = Vec::new();
    for (choice, cell) in cheapest_path(all, &cells).into_iter().zip(cells) {
        match parts.last_mut().filter(|(last, _)| *last == choice) {
            Some((_, last)) => last.to = cell.to,
            None => parts.push((choice, cell)),
        }
    }
    let part = |(choice, range): (Option<usize>, Range)| match choice {
        Some(index) => Ok(Stretch { range, ..all[index].clone() }),
        None => {
            let cause =
                causes.iter().find(|gap| covers(&gap.range, &range) || covers(&range, &gap.range));
            let why = cause.map_or("no result has a family for these values", |gap| &gap.why);
            Err(Gap { range, why: why.to_owned() })
        }
    };
    parts.into_iter().map(part).collect()
}

fn covers(outer: &Range, inner: &Range) -> bool {
    outer.from <= inner.from && inner.to <= outer.to
}

/// For each stretch, the largest share by which it is below the best in `cell`. `None` if it does
/// not cover the cell.
fn losses(all: &[Stretch], cell: &Range) -> Vec<Option<f64>> {
    let far = || (&cell.from + Rational::ONE) * Rational::from(1000);
    let ends = [cell.from.clone(), cell.to.finite().cloned().unwrap_or_else(far)];
    let at_ends = |own: &Stretch| {
        covers(&own.range, cell)
            .then(|| ends.each_ref().map(|end| own.limit.near(end).min(f64::MAX)))
    };
    let heights: Vec<Option<[f64; 2]>> = all.iter().map(at_ends).collect();
    let best = [0, 1]
        .map(|end| heights.iter().flatten().map(|own| own[end]).fold(f64::MIN_POSITIVE, f64::max));
    let loss = |own: [f64; 2]| 1.0 - (own[0] / best[0]).min(own[1] / best[1]);
    heights.into_iter().map(|own| own.map(loss)).collect()
}

/// A stretch for each cell that has one. A piece costs 1. Far less goes to what is lost, to long
/// formulas and to long ends, so those only decide among paths with the fewest pieces.
fn cheapest_path(all: &[Stretch], cells: &[Range]) -> Vec<Option<usize>> {
    // For each cell and each choice: the least cost so far, and the choice before. The last is none.
    let (none, mut table) = (all.len(), Vec::<Vec<(f64, usize)>>::new());
    let cheapest = |row: &[(f64, usize)]| {
        (0..row.len()).min_by(|a, b| row[*a].0.total_cmp(&row[*b].0)).unwrap_or(none)
    };
    let lengths: Vec<usize> = all.iter().map(|own| own.limit.to_string().len()).collect();
    let start = vec![(0.0, none); none + 1];
    for cell in cells {
        let (losses, before) = (losses(all, cell), table.last().unwrap_or(&start));
        let least = losses.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        let (best, end) = (cheapest(before), 1e-3 * cell.from.to_string().len() as f64);
        let entry = |choice: usize| {
            let own = match losses.get(choice) {
                Some(Some(loss)) if *loss <= TOLERANCE.max(least) => {
                    50.0 * loss / cells.len() as f64
                }
                None if least.is_infinite() => 0.0,
                _ => f64::INFINITY,
            };
            let anew =
                before[best].0 + 1.0 + end + 1e-4 * *lengths.get(choice).unwrap_or(&0) as f64;
            let goes_on = !table.is_empty() && before[choice].0 <= anew;
            if goes_on { (before[choice].0 + own, choice) } else { (anew + own, best) }
        };
        table.push((0..=none).map(entry).collect());
    }
    let (mut choice, mut path) = (table.last().map_or(none, |row| cheapest(row)), Vec::new());
    for row in table.iter().rev() {
        path.push(Some(choice).filter(|choice| *choice != none));
        choice = row[choice].1;
    }
    path.reverse();
    path
}
