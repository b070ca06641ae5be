//! The rows of `gap` as text, CSV and a plot.

use anyhow::Result;
use pollhunt_family::Curve;
use pollhunt_report::{Plot, Series, Style};
use pollhunt_sim::{Benchmark, Bound, Rational};

use super::rows::{GapRow, POLICIES, Support};
use crate::csv;
use crate::decimals::{brief_bound, brief_down, brief_up};

/// The columns that the terminal and the CSV share.
pub const GAP_HEADINGS: [&str; 13] = [
    "theta",
    "benchmark",
    "paper_lower",
    "paper_upper",
    "lower",
    "lower_kind",
    "upper",
    "upper_kind",
    POLICIES[0],
    POLICIES[1],
    POLICIES[2],
    POLICIES[3],
    POLICIES[4],
];

/// The columns of [`GAP_HEADINGS`], with lower figures rounded down and upper ones up.
pub fn gap_cells(row: &GapRow) -> Vec<String> {
    let shown = |bound: Option<&Bound>, round: fn(&Rational) -> String| {
        bound.map_or_else(String::new, |bound| brief_bound(bound, round))
    };
    let fixed = [
        row.theta.to_string(),
        row.benchmark.to_string(),
        shown(row.paper_lower.as_ref(), brief_down),
        shown(Some(&row.paper_upper), brief_up),
        shown(Some(&row.lower), brief_down),
        row.lower_kind.to_string(),
        shown(Some(&row.upper), brief_up),
        row.upper_kind.to_string(),
    ];
    let found = POLICIES.map(|policy| shown(row.found(policy).as_ref(), brief_down));
    fixed.into_iter().chain(found).collect()
}

pub(super) fn table(rows: &[GapRow]) -> Result<Vec<u8>> {
    let headings = [&GAP_HEADINGS[..], &["policies_kind", "lower_source", "upper_source"]].concat();
    let cells = |row: &GapRow| {
        let sources =
            [Support::NotRefuted.to_string(), row.lower_source.clone(), row.upper_source.clone()];
        gap_cells(row).into_iter().chain(sources).collect::<Vec<_>>()
    };
    csv::of_rows(&headings, rows.iter().map(cells))
}

pub(super) fn plot(rows: &[GapRow], curves: &[Curve], benchmark: Benchmark, queues: usize) -> Plot {
    let series = |name: &str, style: Style, figure: &dyn Fn(&GapRow) -> Option<Bound>| {
        let point =
            |row: &GapRow| Some((row.theta.finite()?.to_f64(), figure(row)?.finite()?.to_f64()));
        Series {
            name: name.to_owned(),
            style,
            points: rows
                .iter()
                .filter(|row| row.benchmark == benchmark)
                .filter_map(point)
                .collect(),
        }
    };
    let mut all = vec![
        series(
            "upper bound on the best policy, not on those plotted (proved)",
            Style::Line,
            &|row| Some(row.upper.clone()),
        ),
        series("lower bound on every policy (proved or certified)", Style::Line, &|row| {
            Some(row.lower.clone())
        }),
        series("paper's upper bound, 2 + θ", Style::Dashed, &|row| Some(row.paper_upper.clone())),
        series("paper's lower bound, 1 + θ", Style::Dashed, &|row| row.paper_lower.clone()),
    ];
    let last = rows.iter().filter_map(|row| row.theta.finite()).max();
    for policy in POLICIES {
        let is_its_own = |curve: &&Curve| {
            let family = &curve.pieces()[0].family;
            family.policy.to_string() == policy && family.baseline == benchmark.into()
        };
        let curve = curves.iter().find(is_its_own).zip(last);
        let name = if curve.is_some() { "worst found, and proved line" } else { "worst found" };
        all.push(series(&format!("{policy}: {name}"), Style::Points, &|row| row.found(policy)));
        all.extend(curve.map(|(curve, last)| Series::of_curve(curve, "", last)));
    }
    // An empty series keeps its place, so that the others have the same colours in both plots.
    for series in all.iter_mut().filter(|series| series.points.is_empty()) {
        series.name.clear();
    }
    Plot {
        title: format!("Bounds on the best ratio against {benchmark}, k = {queues}"),
        x_label: "θ".into(),
        y_label: "ratio (log scale)".into(),
        log_x: false,
        // One poor policy would otherwise press the bounds together.
        log_y: true,
        series: all,
    }
}
