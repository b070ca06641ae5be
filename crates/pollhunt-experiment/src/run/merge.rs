//! Joins the results of several runs of one experiment.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, ensure};
use pollhunt_sim::{Certificate, Effort};
use rayon::prelude::*;
use serde::Serialize;

use super::runner::Runner;
use crate::store::{
    CellFolder, Folder, Manifest, RAW, Row, Rows, START, Status, WORST, page, saved_experiment,
};
use crate::{Cell, Error, Experiment, Summary, files};

/// The solver's effort on each claim that an offline schedule is optimal.
const RECHECK_WORK: u64 = 1_000_000;

/// The best of several runs.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Merged {
    /// The cells that some run has.
    #[serde(flatten)]
    pub summary: Summary,
    /// The cells that none has, in words.
    pub missing: Vec<String>,
    /// The certificates that failed their recheck and were left out, each with its path and why.
    #[serde(skip)]
    pub rejected: Vec<String>,
}

struct MergedCell {
    row: Option<Row>,
    rejected: Vec<String>,
}

fn experiment_in(folder: &Path) -> anyhow::Result<Experiment> {
    ensure!(folder.is_dir(), "{}: there is no such folder", folder.display());
    let has_grid = Manifest::read(folder)?.is_some_and(|manifest| manifest.has_grid());
    ensure!(has_grid, "{} holds no results of a search", folder.display());
    saved_experiment(folder)
}

impl Runner<'_> {
    /// Keeps each cell's best among `folders`, as `pollhunt merge` does. Every certificate is
    /// rechecked. The runs may differ in seed, islands and budget, and in nothing else.
    pub fn merge(
        &self,
        folders: &[impl AsRef<Path>],
        out: impl AsRef<Path>,
    ) -> Result<Merged, Error> {
        let (folders, out): (Vec<&Path>, _) =
            (folders.iter().map(AsRef::as_ref).collect(), out.as_ref());
        let (first, others) = folders.split_first().context("there is no folder to merge")?;
        let experiment = experiment_in(first)?;
        for folder in others {
            (experiment_in(folder)?.check_same_question(&experiment)).with_context(|| {
                format!("{} and {} hold different experiments", first.display(), folder.display())
            })?;
        }
        let (manifest, may_follow) = (Manifest::new("merge", []), Experiment::check_same_question);
        let target = Folder::claim_grid(out, &manifest, &experiment, may_follow, self.observer)?;
        if first.join(START).exists() {
            target.write(START, files::read_text(&first.join(START), self.observer)?)?;
        }

        let merge = |index| self.merge_cell(&experiment.cell(index), &folders, out);
        let cells: Vec<MergedCell> =
            (0..experiment.cell_count()).into_par_iter().map(merge).collect::<Result<_, _>>()?;
        let mut rows = Rows { experiment: &experiment, by_cell: BTreeMap::new() };
        let (mut missing, mut rejected) = (Vec::new(), Vec::new());
        for (index, cell) in cells.into_iter().enumerate() {
            rejected.extend(cell.rejected);
            match cell.row {
                Some(row) => drop(rows.by_cell.insert(index, row)),
                None => missing.push(experiment.cell(index).to_string()),
            }
        }
        rows.write_csv(out)?;
        if !rows.by_cell.is_empty() {
            page::write_grid(out, &rows, self.observer)?;
        }
        Ok(Merged { summary: rows.conclude(self.observer), missing, rejected })
    }

    fn merge_cell(&self, cell: &Cell, folders: &[&Path], out: &Path) -> anyhow::Result<MergedCell> {
        let target = CellFolder::new(out, cell, self.observer);
        let mut rejected = Vec::new();
        let mut best = |name: &str| {
            let mut best: Option<(Certificate, CellFolder)> = None;
            for source in folders
                .iter()
                .chain([&out])
                .map(|folder| CellFolder::new(folder, cell, self.observer))
            {
                match source.read(name, &Effort::default().work(RECHECK_WORK)) {
                    Ok(Some(found))
                        if best.as_ref().is_none_or(|(best, _)| found.ratio > best.ratio) =>
                    {
                        best = Some((found, source))
                    }
                    Ok(_) => {}
                    Err(error) => rejected.push(format!("{error:#}")),
                }
            }
            best
        };
        let (worst, raw) = (best(WORST), best(RAW));
        let Some((worst, source)) = worst else { return Ok(MergedCell { row: None, rejected }) };
        let status = Status { ratio: worst.ratio.clone(), ..source.status().unwrap_or_default() };
        target.offer(RAW, raw.as_ref().map_or(&worst, |(raw, _)| raw), &mut None)?;
        target.offer(WORST, &worst, &mut None)?;
        target.write_status(&status)?;
        Ok(MergedCell { row: Some(Row::from(&status)), rejected })
    }
}
