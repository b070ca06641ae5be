//! The results that a grid has so far.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use pollhunt_sim::{Bound, Rational};
use pollhunt_theory::{Known, ProvedBound, known_bounds};

use super::WORST;
use super::cell_folder::{CellFolder, Status};
use super::summary::{COLUMNS, CellSummary, Summary};
use crate::{Cell, Experiment, Observer, csv, files};

/// A cell's status without its bulky parts.
#[derive(Debug, Clone)]
pub struct Row {
    pub ratio: Rational,
    pub evaluations: u64,
    pub seconds: f64,
    pub finished: bool,
    pub limited_by: Option<Vec<String>>,
}

impl From<&Status> for Row {
    fn from(status: &Status) -> Self {
        let Status { evaluations, seconds, finished, .. } = *status;
        Self {
            ratio: status.ratio.clone(),
            evaluations,
            seconds,
            finished,
            limited_by: status.limited_by.clone(),
        }
    }
}

/// The cells that have a result, by their index in the grid.
pub struct Rows<'a> {
    pub experiment: &'a Experiment,
    pub by_cell: BTreeMap<usize, Row>,
}

impl<'a> Rows<'a> {
    /// The results that `folder` already holds.
    pub fn read(folder: &Path, experiment: &'a Experiment) -> Self {
        let row = |(index, cell)| {
            Some((index, Row::from(&CellFolder::new(folder, &cell, &()).status()?)))
        };
        Self { experiment, by_cell: experiment.cells().enumerate().filter_map(row).collect() }
    }

    /// Each cell that has a result, with that result beside what is proved.
    pub fn cells(&self) -> impl Iterator<Item = (Cell<'a>, CellSummary)> {
        self.by_cell.iter().map(|(index, row)| {
            let cell = self.experiment.cell(*index);
            let summary = self.summarise(&cell, row);
            (cell, summary)
        })
    }

    pub fn write_csv(&self, folder: &Path) -> Result<()> {
        let cells: Vec<_> = self.cells().map(|(_, summary)| summary).collect();
        files::write(&folder.join("summary.csv"), csv::of_records(&COLUMNS, &cells)?)
    }

    /// The final summary. `observer` is warned of each ratio that is above a proved bound.
    pub fn conclude(&self, observer: &dyn Observer) -> Summary {
        let checked = |(cell, summary): (Cell, CellSummary)| {
            let CellSummary { ratio, certificate, known_upper, known_upper_source, .. } = &summary;
            let upper = known_upper.as_ref().zip(known_upper_source.as_ref());
            if let Some((bound, source)) = upper.filter(|_| summary.exceeds_known_upper) {
                observer.warning(&format!(
                    "ABOVE A PROVED BOUND: {cell} reaches exactly {ratio}, but the bound is {bound} \
                     ({source}). This is either a bug or news: recheck {certificate}"
                ));
            }
            summary
        };
        Summary { cells: self.cells().map(checked).collect() }
    }

    fn summarise(&self, cell: &Cell, row: &Row) -> CellSummary {
        let Known { lower, upper } = known_bounds(cell.policy, &cell.class, cell.benchmark);
        let parts =
            |bound: Option<ProvedBound>| bound.map(|bound| (bound.value, bound.source)).unzip();
        let ((known_lower, known_lower_source), (known_upper, known_upper_source)) =
            (parts(lower), parts(upper));
        let found = Bound::Finite(row.ratio.clone());
        let nearly_found = Bound::Finite(&row.ratio * Rational::new(100, 99));
        let mut summary = CellSummary {
            policy: cell.policy.to_string(),
            queues: cell.class.queues,
            gamma: cell.class.gamma.clone(),
            theta: cell.class.theta.clone(),
            benchmark: cell.benchmark,
            ratio: row.ratio.clone(),
            ratio_decimal: row.ratio.to_f64_down(),
            evaluations: row.evaluations,
            certificate: format!("{}/{WORST}", cell.folder_name()),
            finished: row.finished,
            below_known_lower: known_lower.as_ref().is_some_and(|lower| nearly_found < *lower),
            exceeds_known_upper: known_upper.as_ref().is_some_and(|upper| found > *upper),
            known_lower,
            known_lower_source,
            known_upper,
            known_upper_source,
            limited_by: row.limited_by.clone().unwrap_or_default(),
            advice: None,
        };
        summary.advice = self.advice(&summary);
        summary
    }

    fn advice(&self, cell: &CellSummary) -> Option<String> {
        let cause = match (cell.below_known_lower, &cell.limited_by[..]) {
            _ if !cell.finished => return None,
            (true, _) if cell.known_lower == Some(Bound::Infinite) => "unbounded",
            (true, _) => "below the proved bound",
            (false, []) => return None,
            (false, _) => "at a limit",
        };
        let keys = match &cell.limited_by[..] {
            [] => self.experiment.budget.key_spent(cell.evaluations).to_owned(),
            keys => keys.join(" or "),
        };
        Some(format!("{cause}: raise {keys}"))
    }
}
