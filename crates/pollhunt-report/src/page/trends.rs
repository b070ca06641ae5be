//! Plots of the ratio over each parameter that the grid varies.

use std::collections::{BTreeMap, BTreeSet};

use pollhunt_sim::{Bound, Rational};
use serde::Serialize;

use super::Finding;
use crate::number::short_bound;
use crate::plot::Tick;
use crate::{Plot, Series, Style};

const PARAMETERS: [&str; 3] = ["k", "γ", "θ"];
const MOST_PLOTS: usize = 12;
/// With a bound each, these fill a plot.
const MOST_POLICIES: usize = 4;

#[derive(Serialize)]
pub(super) struct Trend {
    parameter: &'static str,
    plots: Vec<String>,
    left_out: usize,
}

/// A policy, and its cells by the value of the varied parameter.
type Curve<'a> = (&'a str, BTreeMap<Bound, &'a Finding>);

pub(super) fn trends(cells: &[Finding]) -> Vec<Trend> {
    let trends = (0..PARAMETERS.len()).rev().map(|varied| trend(cells, varied));
    trends.filter(|trend| !trend.plots.is_empty()).collect()
}

fn trend(cells: &[Finding], varied: usize) -> Trend {
    let mut groups = BTreeMap::<_, BTreeMap<&str, BTreeMap<_, _>>>::new();
    for cell in cells {
        let class = &cell.class;
        let values = [Bound::Finite(class.queues.into()), class.gamma.clone(), class.theta.clone()];
        let mut fixed: Vec<_> = PARAMETERS.into_iter().zip(values).collect();
        let (_, value) = fixed.remove(varied);
        let group = groups.entry((&cell.against, fixed)).or_default();
        group.entry(&cell.policy).or_default().insert(value, cell);
    }
    let mut trend = Trend { parameter: PARAMETERS[varied], plots: Vec::new(), left_out: 0 };
    for ((benchmark, fixed), policies) in groups {
        let curves: Vec<Curve> = policies.into_iter().filter(|curve| curve.1.len() > 1).collect();
        for curves in curves.chunks(MOST_POLICIES) {
            if trend.plots.len() == MOST_PLOTS {
                trend.left_out += 1;
                continue;
            }
            let setting = |(name, value): &(_, _)| format!("{name} = {}", short_bound(value, 12));
            let settings: Vec<String> = fixed.iter().map(setting).collect();
            let title = format!("{}, against {benchmark}", settings.join(", "));
            trend.plots.push(plot(title, trend.parameter, curves));
        }
    }
    trend
}

fn plot(title: String, parameter: &str, curves: &[Curve]) -> String {
    let values: BTreeSet<&Bound> = curves.iter().flat_map(|curve| curve.1.keys()).collect();
    let float = |value: &Bound| value.finite().map_or(f64::INFINITY, Rational::to_f64);
    // Infinity has no place on a number line, so then the values stand at equal steps.
    let is_stepped = values.iter().any(|value| float(value).is_infinite());
    let place = |(rank, value)| (value, if is_stepped { rank as f64 } else { float(value) });
    let places: BTreeMap<&Bound, f64> = values.into_iter().enumerate().map(place).collect();
    let ticks: Vec<Tick> = places.iter().map(|(value, x)| (*x, short_bound(value, 7))).collect();

    let mut series = Vec::new();
    let mut bounds: Vec<(Vec<&str>, Vec<_>)> = Vec::new();
    for (policy, cells) in curves {
        // A finite member's ratio depends on how long the search let it be.
        let height = |cell: &Finding| cell.highest().finite().unwrap_or(&cell.ratio).to_f64_down();
        let points = cells.iter().map(|(x, cell)| (places[x], height(cell))).collect();
        series.push(Series { name: (*policy).to_owned(), points, style: Style::Line });
        let upper = |(x, cell): (&Bound, &&Finding)| {
            Some((places[x], cell.known_upper.as_ref()?.value.finite()?.to_f64_up()))
        };
        let points: Vec<_> = cells.iter().filter_map(upper).collect();
        match bounds.iter_mut().find(|bound| bound.1 == points) {
            Some(bound) => bound.0.push(policy),
            None if points.is_empty() => {}
            None => bounds.push((vec![policy], points)),
        }
    }
    series.extend(bounds.into_iter().map(|(policies, points)| {
        let name = match policies.len() == curves.len() {
            true => "proved upper bound".to_owned(),
            false => format!("upper bound: {}", policies.join("; ")),
        };
        Series { name, points, style: Style::Dashed }
    }));

    let points = || series.iter().flat_map(|series| &series.points);
    let plot = Plot {
        title,
        x_label: format!("{parameter}{}", if is_stepped { " (not to scale)" } else { "" }),
        y_label: "worst ratio or proved limit".to_owned(),
        log_x: spans_magnitudes(points().map(|point| point.0)),
        log_y: spans_magnitudes(points().map(|point| point.1)),
        series,
    };
    plot.svg_with_x_ticks(Some(ticks))
}

fn spans_magnitudes(values: impl Iterator<Item = f64>) -> bool {
    let (low, high) = values.fold((f64::MAX, 0.0), |(low, high), v| (v.min(low), v.max(high)));
    low > 0.0 && high >= 30.0 * low
}
