//! The results that a grid has so far.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use pollhunt_family::CheckedFamily;
use pollhunt_report::Finding;
use pollhunt_sim::{Bound, Checked, Halt, Rational};
use pollhunt_theory::{Known, ProvedBound};
use rayon::prelude::*;

use super::cell_folder::{CellFolder, FamilySearch, Status};
use super::summary::{COLUMNS, CellSummary, CsvRow, Summary};
use super::{SUMMARY, WORST};
use crate::grid::wider_value;
use crate::{Cell, Experiment, Observer, Shard, csv, files};

/// A cell's checked ratio, and its status without the bulky parts.
#[derive(Debug, Clone)]
pub struct Row {
    pub finding: Finding,
    pub evaluations: u64,
    pub seconds: f64,
    pub finished: bool,
    pub limited_by: Option<Vec<String>>,
    /// Its limit, or else its estimate, is above the ratio.
    pub family: Option<Arc<CheckedFamily>>,
    /// `None` unless the files agree with what the status says of it.
    pub family_search: Option<FamilySearch>,
}

impl Row {
    /// `status` is taken to be finished only if it is about this certificate.
    pub fn new(finding: Finding, family: Option<Arc<CheckedFamily>>, status: &Status) -> Self {
        let Status { evaluations, seconds, .. } = *status;
        let finished = status.finished && status.ratio == *finding.ratio();
        let family = family.filter(|family| family.passes(finding.ratio()));
        let agrees = |search: &FamilySearch| (*search == FamilySearch::Found) == family.is_some();
        let family_search = status.family.filter(|search| finished && agrees(search));
        let limited_by = status.limited_by.clone();
        Self { finding, evaluations, seconds, finished, limited_by, family, family_search }
    }

    pub fn of(
        cell: &Cell,
        worst: &Checked,
        family: Option<CheckedFamily>,
        status: &Status,
    ) -> Self {
        Self::new(Finding::of(worst, cell.certificate_path()), family.map(Arc::new), status)
    }

    pub fn ratio(&self) -> &Rational {
        self.finding.ratio()
    }

    /// Whether both stand for the same files.
    pub fn is_like(&self, other: &Self) -> bool {
        let key = |row: &Self| {
            (row.evaluations, row.finished, row.family.as_ref().map(|family| family.limit()))
        };
        self.ratio() == other.ratio() && key(self) == key(other)
    }
}

/// The results of a grid, by the cells' indices.
#[derive(Clone)]
pub struct Rows<'a> {
    pub experiment: &'a Experiment,
    shard: Shard,
    pub by_cell: BTreeMap<usize, Row>,
    /// The certificates that failed their recheck, each with its path and why.
    pub rejected: BTreeMap<usize, String>,
    /// The same for families. Their cells keep their certificates.
    pub rejected_families: BTreeMap<usize, String>,
    /// False if the reading was halted.
    pub is_whole: bool,
}

impl<'a> Rows<'a> {
    pub fn empty(experiment: &'a Experiment, shard: Shard) -> Self {
        Self {
            experiment,
            shard,
            by_cell: BTreeMap::new(),
            rejected: BTreeMap::new(),
            rejected_families: BTreeMap::new(),
            is_whole: true,
        }
    }

    /// The results that `folder` already holds, each rechecked unless `halt` holds by then.
    pub fn read(folder: &Path, experiment: &'a Experiment, shard: Shard, halt: Halt) -> Self {
        let read = |index| {
            let cell = experiment.cell(index);
            let files = CellFolder::new(folder, &cell, &());
            // A live run writes the status last, so this is never newer than the certificate.
            let status = files.status().unwrap_or_default();
            if halt() && files.path().join(WORST).exists() {
                return Some((index, None));
            }
            let worst = files.read_quickly(WORST).transpose()?;
            let row = |worst: Checked| match files.family_above(&worst.ratio) {
                Ok(family) => (Row::of(&cell, &worst, family, &status), None),
                Err(error) => (Row::of(&cell, &worst, None, &status), Some(format!("{error:#}"))),
            };
            Some((index, Some(worst.map(row))))
        };
        let mut rows = Self::empty(experiment, shard);
        for (index, row) in
            (0..experiment.cell_count()).into_par_iter().filter_map(read).collect::<Vec<_>>()
        {
            match row {
                Some(Ok((row, fault))) => {
                    rows.by_cell.insert(index, row);
                    rows.rejected_families.extend(fault.map(|why| (index, why)));
                }
                Some(Err(error)) => drop(rows.rejected.insert(index, format!("{error:#}"))),
                None => rows.is_whole = false,
            }
        }
        rows
    }

    /// A cell that was finished is so no longer if the budget has grown.
    pub fn reopen_unspent(&mut self) {
        for row in self.by_cell.values_mut() {
            let time = Duration::from_secs_f64(row.seconds.clamp(0.0, 1e12));
            row.finished &= self.experiment.budget.is_spent(time, row.evaluations);
        }
    }

    /// The shard's cells that have no certificate yet.
    pub fn waiting(&self) -> impl Iterator<Item = Cell<'a>> {
        let has_none =
            |index: &usize| !self.by_cell.contains_key(index) && !self.rejected.contains_key(index);
        self.shard
            .cells(self.experiment.cell_count())
            .filter(has_none)
            .map(|index| self.experiment.cell(index))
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
        let cells: Vec<_> = self.cells().map(|(_, summary)| CsvRow::from(summary)).collect();
        let columns: Vec<_> = COLUMNS.into_iter().chain(self.experiment.wider_keys()).collect();
        files::write(&folder.join(SUMMARY), csv::of_records(&columns, &cells)?)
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
            let limit = summary.limit.as_ref().zip(summary.family.as_ref());
            if let Some(((bound, source), (limit, family))) = upper.zip(limit)
                && limit > bound
                && !summary.exceeds_known_upper
            {
                observer.warning(&format!(
                    "ABOVE A PROVED BOUND: {cell} tends to {limit}, but the bound is {bound} \
                     ({source}). This is either a bug or news: recheck {family}"
                ));
            }
            summary
        };
        Summary { cells: self.cells().map(checked).collect() }
    }

    pub fn summarise(&self, cell: &Cell, row: &Row) -> CellSummary {
        let Known { lower, upper } = cell.known_bounds();
        let parts =
            |bound: Option<ProvedBound>| bound.map(|bound| (bound.value, bound.source)).unzip();
        let ((known_lower, known_lower_source), (known_upper, known_upper_source)) =
            (parts(lower), parts(upper));
        let found = Bound::Finite(row.ratio().clone());
        let nearly_found = Bound::Finite(row.ratio() * Rational::new(100, 99));
        let baseline = &cell.baseline;
        let wider = |key| Some((key, wider_value(&cell.class, key)?));
        let mut summary = CellSummary {
            policy: cell.policy.to_string(),
            label: cell.policy.label(),
            queues: cell.class.queues,
            gamma: cell.class.gamma.clone(),
            theta: cell.class.theta.clone(),
            class: cell.class.clone(),
            wider: self.experiment.wider_keys().filter_map(wider).collect(),
            benchmark: baseline.benchmark(),
            rival: baseline.rival().map(ToString::to_string),
            against: baseline.to_string(),
            ratio: row.ratio().clone(),
            ratio_decimal: row.ratio().to_f64_down(),
            evaluations: row.evaluations,
            certificate: cell.certificate_path(),
            finished: row.finished,
            below_known_lower: known_lower.as_ref().is_some_and(|lower| nearly_found < *lower),
            needs_no_family: known_upper.as_ref() == Some(&found),
            exceeds_known_upper: known_upper.as_ref().is_some_and(|upper| found > *upper),
            known_lower,
            known_lower_source,
            known_upper,
            known_upper_source,
            limited_by: row.limited_by.clone().unwrap_or_default(),
            family: row.family.as_ref().map(|_| cell.family_path()),
            limit: row.family.as_ref().and_then(|family| family.limit()),
            growth: row.family.as_ref().and_then(|family| family.growth()),
            status: row.family.as_ref().map(|family| family.status()).unwrap_or_default(),
            remark: cell.remark(),
            conclusion: None,
            advice: None,
        };
        summary.conclusion = match row.family_search {
            _ if summary.needs_no_family => Some("no family is needed"),
            Some(FamilySearch::Found) | None => None,
            _ if row.finding.is_one_job => Some("nothing was found that beats one job"),
            Some(FamilySearch::NoneNeeded) => Some("no higher ratio was found"),
            Some(FamilySearch::NotFound) => None,
        };
        summary.advice = self.advice(&summary);
        summary
    }

    fn advice(&self, cell: &CellSummary) -> Option<String> {
        let cause = match (cell.below_known_lower, &cell.limited_by[..]) {
            // No setting can add to a proof that the ratio is unbounded.
            _ if !cell.finished || cell.limit == Some(Bound::Infinite) => return None,
            (true, _) if cell.known_lower == Some(Bound::Infinite) => "unbounded",
            (true, _) => "below the proved bound",
            (false, []) => return None,
            (false, _) => "still rising",
        };
        let keys = match &cell.limited_by[..] {
            [] => self.experiment.budget.key_spent(cell.evaluations).to_owned(),
            keys => keys.join(" or "),
        };
        Some(format!("{cause}: raise {keys}"))
    }
}
