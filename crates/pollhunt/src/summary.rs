//! The table of a grid's results.

use pollhunt_experiment::internal::{brief_bound, brief_down, brief_up};
use pollhunt_experiment::{CellSummary, Summary};
use pollhunt_sim::{Bound, Rational};

use crate::table::{Overflow, Table, short_exact};

fn brief(bound: &Option<Bound>, round: fn(&Rational) -> String) -> String {
    bound.as_ref().map_or_else(|| "?".into(), |bound| brief_bound(bound, round))
}

pub fn table(summary: &Summary) -> Table {
    let mut table = Table::of_names(&[
        "policy",
        ">k",
        ">gamma",
        ">theta",
        "against",
        ">found",
        "exact",
        "proved range",
        ">evaluations",
        "",
    ])
    .overflow("", Overflow::Below(""))
    .overflow("evaluations", Overflow::Dropped)
    .overflow("exact", Overflow::Below("exactly "))
    .overflow("proved range", Overflow::Below("proved range "))
    .overflow("theta", Overflow::Below("theta "))
    .overflow("gamma", Overflow::Below("gamma "));
    for cell in &summary.cells {
        let range = format!(
            "{} to {}",
            brief(&cell.known_lower, brief_down),
            brief(&cell.known_upper, brief_up)
        );
        let remark = match cell {
            CellSummary { exceeds_known_upper: true, .. } => "ABOVE THE PROVED BOUND",
            CellSummary { finished: false, .. } => "unfinished",
            CellSummary { advice, .. } => advice.as_deref().unwrap_or_default(),
        };
        table.row(&[
            &cell.label,
            &cell.queues,
            &cell.gamma,
            &cell.theta,
            &cell.benchmark,
            &cell.ratio.decimal_down(4),
            &short_exact(&cell.ratio).unwrap_or_default(),
            &range,
            &cell.evaluations,
            &remark,
        ]);
    }
    table
}
