//! The worst ratio found at each value tried, as CSV and as a plot.

use anyhow::Result;
use pollhunt_logs::csv_text;
use pollhunt_report::{Plot, Series, Style};
use pollhunt_search::internal::{Range, Trial};
use pollhunt_sim::Rational;

use crate::csv;

pub fn table(ranges: &[Range], trials: &[Trial]) -> Result<Vec<u8>> {
    let keys = ranges.iter().map(|range| range.key.as_str());
    let headings: Vec<&str> =
        keys.chain(["policy", "ratio", "ratio_decimal", "evaluations", "limit"]).collect();
    let row = |trial: &Trial| {
        let Trial { values, policy, ratio, evaluations, .. } = trial;
        let policy = csv_text(&policy.to_string()).into_owned();
        let limit = trial.limit().map(Rational::to_string).unwrap_or_default();
        let rest = [
            policy,
            ratio.to_string(),
            ratio.to_f64_down().to_string(),
            evaluations.to_string(),
            limit,
        ];
        values.iter().map(Rational::to_string).chain(rest).collect()
    };
    csv::of_rows(&headings, trials.iter().map(row))
}

pub fn plot(ranges: &[Range], trials: &[Trial], cell: &str) -> Plot {
    let series = |(axis, range): (usize, &Range)| Series {
        name: format!("worst found, by {}", range.key),
        points: trials
            .iter()
            .map(|trial| (trial.values[axis].to_f64(), trial.worst_case().to_f64()))
            .collect(),
        style: if ranges.len() == 1 { Style::Line } else { Style::Points },
    };
    Plot {
        title: cell.to_owned(),
        x_label: ranges.iter().map(|range| range.key.as_str()).collect::<Vec<_>>().join(", "),
        y_label: "worst ratio found".into(),
        log_x: false,
        log_y: false,
        series: ranges.iter().enumerate().map(series).collect(),
    }
}
