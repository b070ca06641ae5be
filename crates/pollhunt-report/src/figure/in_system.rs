//! The weight that has been released and not yet completed, over time.

use pollhunt_sim::{Batch, Instance, Rational, Time};

use crate::timeline::Timeline;

/// Each is about a point wide.
const COLUMNS: usize = 300;

/// Its mean in each of some equal parts of the time up to `end`. The means are exact, since a backlog of
/// a few jobs may be the difference of millions that came and went.
pub(super) fn levels(instance: &Instance, timeline: &Timeline, end: &Rational) -> Vec<Rational> {
    let width = end / Rational::from(COLUMNS);
    let mut arrivals: Vec<&Batch> = instance.jobs.iter().collect();
    arrivals.sort_by_key(|batch| &batch.release);
    let at_once = Rational::ZERO;
    let came =
        arrivals.into_iter().map(|own| (&own.weight, own.release.clone(), &at_once, own.count));
    let went = timeline
        .completions(instance)
        .map(|(own, first, count)| (&own.weight, first, &own.processing, count));
    let areas: Vec<_> =
        ages(came, &width).zip(ages(went, &width)).map(|(came, went)| came - went).collect();
    areas.windows(2).map(|pair| (&pair[1] - &pair[0]) / &width).collect()
}

/// At each edge of a column, the weighted time since each event before it. The events come in `rows`, in
/// order: their weight, the first, the time between two, and their number.
fn ages<'a>(
    rows: impl Iterator<Item = (&'a Rational, Rational, &'a Rational, u64)>,
    width: &Rational,
) -> impl Iterator<Item = Rational> {
    let (mut rows, mut passed, mut moment) = (rows.peekable(), Rational::ZERO, Rational::ZERO);
    let mean = |first: &Rational, step: &Rational, count: &Rational| {
        first + step * (count - Rational::ONE) / Rational::from(2)
    };
    (0..=COLUMNS).map(move |edge| {
        let now = width * Rational::from(edge);
        while let Some((weight, first, step, count)) =
            rows.next_if(|(_, first, step, count)| first + step.times(count - 1) <= now)
        {
            passed = &passed + weight.times(count);
            moment = &moment + weight.times(count) * mean(&first, step, &count.into());
        }
        let begun = rows.peek().filter(|row| row.1 <= now).map(|(weight, first, step, _)| {
            let count = ((&now - first) / *step).floor() + Rational::ONE;
            *weight * (&now - mean(first, step, &count)) * count
        });
        &passed * now - &moment + begun.unwrap_or_default()
    })
}
