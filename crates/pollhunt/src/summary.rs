//! The table of a grid's results.

use std::fmt::Display;

use pollhunt_experiment::internal::{brief_bound, brief_down, brief_up};
use pollhunt_experiment::{CellSummary, Summary};
use pollhunt_sim::Bound;

use crate::table::{Overflow, Table, short_exact};

/// A longer fraction is shown as a decimal.
const LONGEST_LIMIT: usize = 9;

fn proved_range(cell: &CellSummary) -> String {
    let lower = cell.known_lower.as_ref().map(|bound| brief_bound(bound, brief_down));
    let upper = cell.known_upper.as_ref().map(|bound| brief_bound(bound, brief_up));
    match (lower, upper) {
        _ if cell.known_lower == Some(Bound::Infinite) => "unbounded".into(),
        (Some(lower), Some(upper)) => format!("{lower} to {upper}"),
        (Some(lower), None) => format!("at least {lower}"),
        (None, Some(upper)) => format!("at most {upper}"),
        (None, None) => "unknown".into(),
    }
}

fn limit(cell: &CellSummary) -> String {
    let at_least = if cell.status.limit_is_exact { "" } else { "at least " };
    match (cell.limit.as_ref().and_then(Bound::finite), &cell.growth) {
        (Some(limit), _) if limit.to_string().len() <= LONGEST_LIMIT => {
            format!("{at_least}{limit}")
        }
        (Some(limit), _) => format!("{at_least}{}", limit.decimal_down(4)),
        (None, Some(growth)) => format!("unbounded, {at_least}like {growth}"),
        (None, None) => String::new(),
    }
}

/// A row for each cell.
pub fn table(summary: &Summary) -> Table {
    let wider = summary.cells.first().map_or(&[][..], |cell| &cell.wider);
    let headings: Vec<&str> = ["policy", ">k", ">gamma", ">theta"]
        .into_iter()
        .chain(wider.iter().map(|(key, _)| *key))
        .chain(["against", ">found", "exact", "limit", "proved range", ">evaluations", ""])
        .collect();
    let mut table = Table::of_names(&headings)
        .overflow("", Overflow::Below(""))
        .overflow("evaluations", Overflow::Dropped)
        .overflow("exact", Overflow::Below("exactly "))
        .overflow("proved range", Overflow::Below("proved range "))
        .overflow("limit", Overflow::Below("limit "))
        .overflow("weights", Overflow::Below("weights by "))
        .overflow("sigma", Overflow::Below("sigma "))
        .overflow("omega", Overflow::Below("omega "))
        .overflow("objective", Overflow::Below("objective "))
        .overflow("theta", Overflow::Below("theta "))
        .overflow("gamma", Overflow::Below("gamma "));
    for cell in &summary.cells {
        let estimate = cell.status.estimate_decimal;
        let estimate =
            estimate.map(|ratio| format!("a family that is not proved seems to near {ratio}"));
        let remark = match cell {
            CellSummary { exceeds_known_upper: true, .. } => "ABOVE THE PROVED BOUND",
            CellSummary { finished: false, .. } => "unfinished",
            CellSummary { conclusion: Some(conclusion), advice: None, .. } => conclusion,
            CellSummary { advice, .. } => {
                estimate.as_deref().or(advice.as_deref()).unwrap_or_default()
            }
        };
        let mut subject: Vec<&dyn Display> =
            vec![&cell.label, &cell.queues, &cell.gamma, &cell.theta];
        subject.extend(cell.wider.iter().map(|(_, value)| value as &dyn Display));
        let result: [&dyn Display; 7] = [
            &cell.against,
            &cell.ratio.decimal_down(4),
            &short_exact(&cell.ratio).unwrap_or_default(),
            &limit(cell),
            &proved_range(cell),
            &cell.evaluations,
            &remark,
        ];
        table.row(&[&subject[..], &result].concat());
    }
    table
}
