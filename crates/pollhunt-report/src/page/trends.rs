//! Plots of the ratio over each parameter that the grid varies.

use std::collections::{BTreeMap, BTreeSet};

use pollhunt_family::Parameter;
use pollhunt_sim::{Bound, Rational};
use serde::Serialize;

use super::Finding;
use crate::curve::letter;
use crate::number::short_bound;
use crate::plot::Tick;
use crate::scope::{bounds, heading};
use crate::{Plot, Series, Style};

const PARAMETERS: [&str; 5] = ["k", "γ", "θ", "ω", "σ"];
const MOST_PLOTS: usize = 12;
/// With a bound each, these fill a plot.
const MOST_POLICIES: usize = 4;

#[derive(Serialize)]
pub(super) struct Trend {
    parameter: &'static str,
    plots: Vec<String>,
    left_out: usize,
    /// The flag that makes a theorem of a curve, if any is drawn.
    flag: Option<&'static str>,
}

/// A policy, and its cells by the value of the varied parameter.
type Course<'a> = (&'a str, BTreeMap<Bound, &'a Finding>);

pub(super) fn trends(cells: &[Finding]) -> Vec<Trend> {
    let trends = (0..PARAMETERS.len()).rev().map(|varied| trend(cells, varied));
    trends.filter(|trend| !trend.plots.is_empty()).collect()
}

fn trend(cells: &[Finding], varied: usize) -> Trend {
    let mut groups = BTreeMap::<_, BTreeMap<&str, BTreeMap<_, _>>>::new();
    for cell in cells {
        let class = &cell.class;
        let mut fixed = bounds(class).to_vec();
        let (_, value) = fixed.remove(varied);
        let kind = (!class.objective.is_default(), !class.weights.is_default());
        let group = groups.entry((&cell.against, kind, fixed)).or_default();
        group.entry(&cell.policy).or_default().insert(value, cell);
    }
    let (parameter, curves) = (PARAMETERS[varied], cells.iter().flat_map(|cell| &cell.curves));
    let flag = curves.map(|curve| curve.parameter()).find(|own| letter(*own) == parameter);
    let mut trend =
        Trend { parameter, plots: Vec::new(), left_out: 0, flag: flag.map(Parameter::name) };
    for ((benchmark, ..), policies) in groups {
        let courses: Vec<Course> =
            policies.into_iter().filter(|course| course.1.len() > 1).collect();
        for courses in courses.chunks(MOST_POLICIES) {
            if trend.plots.len() == MOST_PLOTS {
                trend.left_out += 1;
                continue;
            }
            let first = courses[0].1.values().next();
            let class = first.map(|cell| heading(&cell.class, parameter)).unwrap_or_default();
            let title = format!("{class}, against {benchmark}");
            trend.plots.push(plot(title, trend.parameter, courses));
        }
    }
    trend
}

fn plot(title: String, parameter: &str, courses: &[Course]) -> String {
    let values: BTreeSet<&Bound> = courses.iter().flat_map(|course| course.1.keys()).collect();
    let float = |value: &Bound| value.finite().map_or(f64::INFINITY, Rational::to_f64);
    // Infinity has no place on a number line, so then the values stand at equal steps.
    let is_stepped = values.iter().any(|value| float(value).is_infinite());
    let place = |(rank, value)| (value, if is_stepped { rank as f64 } else { float(value) });
    let places: BTreeMap<&Bound, f64> = values.into_iter().enumerate().map(place).collect();
    let ticks: Vec<Tick> = places.iter().map(|(value, x)| (*x, short_bound(value, 7))).collect();
    let known: Vec<(f64, f64)> = places.iter().map(|(value, x)| (float(value), *x)).collect();
    let between_ticks = |value: f64| match known.windows(2).find(|pair| value <= pair[1].0) {
        Some([(low, left), (high, right)]) => left + (right - left) * (value - low) / (high - low),
        _ => f64::NAN,
    };

    let mut series = Vec::new();
    let mut bounds: Vec<(Vec<&str>, Vec<_>)> = Vec::new();
    for (policy, cells) in courses {
        // A finite member's ratio depends on how long the search let it be.
        let height = |cell: &Finding| cell.highest().finite().unwrap_or(&cell.ratio).to_f64_down();
        let points = cells.iter().map(|(x, cell)| (places[x], height(cell))).collect();
        let curve = cells
            .values()
            .flat_map(|cell| &cell.curves)
            .find(|own| letter(own.parameter()) == parameter);
        let style = if curve.is_some() { Style::Points } else { Style::Line };
        series.push(Series { name: (*policy).to_owned(), points, style });
        if let Some((curve, last)) = curve.zip(cells.keys().filter_map(Bound::finite).next_back()) {
            let mut line = Series::of_curve(curve, "its proved lower bound", last);
            line.points.iter_mut().for_each(|point| point.0 = between_ticks(point.0));
            series.push(line);
        }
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
        let name = match policies.len() == courses.len() {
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
