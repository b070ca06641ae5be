//! Joins the results of several runs of one experiment.

use std::path::Path;

use anyhow::{Context, bail};
use pollhunt_search::internal::recheck_effort;
use pollhunt_sim::Checked;
use rayon::prelude::*;
use serde::Serialize;

use super::runner::Runner;
use crate::store::answers::Answer;
use crate::store::{
    CellFolder, FamilySearch, Folder, GridPage, Manifest, RAW, Row, Rows, START, SUMMARY, Status,
    WORST,
};
use crate::{Cell, Error, Experiment, Shard, Summary, files};

pub(super) const PARTLY_MERGED: &str = "Some of the runs merged here are unfinished or missing.";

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

/// The instance that the runs in `folder` began from.
fn start_in(folder: &Path) -> anyhow::Result<Option<String>> {
    let path = folder.join(START);
    path.exists().then(|| files::read_text(&path, &())).transpose()
}

fn check_same_start(folder: &Path, start: Option<&str>) -> anyhow::Result<()> {
    match (start_in(folder)?.as_deref(), start) {
        (Some(one), Some(other)) if one != other => {
            bail!("they began from different `--start` files")
        }
        (Some(_), None) | (None, Some(_)) => {
            bail!("one began from a `--start` file and the other blind")
        }
        _ => Ok(()),
    }
}

impl Runner<'_> {
    /// Keeps each cell's best among `folders`, as `pollhunt merge` does. Every certificate
    /// and family is rechecked. The runs may differ in seed, islands and budget, and in nothing else.
    pub fn merge(
        &self,
        folders: &[impl AsRef<Path>],
        out: impl AsRef<Path>,
    ) -> Result<Merged, Error> {
        let (folders, out): (Vec<&Path>, _) =
            (folders.iter().map(AsRef::as_ref).collect(), out.as_ref());
        let (first, others) = folders.split_first().context("there is no folder to merge")?;
        let (experiment, start) = (self.experiment_in(first)?.1, start_in(first)?);
        let is_earlier_merge = Manifest::read(out)?
            .is_some_and(|manifest| manifest.command == "merge")
            && out.join(SUMMARY).exists();
        for folder in others.iter().chain(is_earlier_merge.then_some(&out)) {
            let is_alike = self.experiment_in(folder)?.1.check_same_question(&experiment);
            is_alike.and_then(|()| check_same_start(folder, start.as_deref())).with_context(
                || {
                    format!(
                        "{} and {} hold different experiments",
                        first.display(),
                        folder.display()
                    )
                },
            )?;
        }
        let (manifest, may_follow) = (Manifest::new("merge", []), Experiment::check_same_question);
        let target = Folder::claim_grid(out, &manifest, &experiment, may_follow, self.observer)?;
        start.map_or(Ok(()), |start| target.write(START, start))?;

        let merge = |index| self.merge_cell(&experiment.cell(index), &folders, out);
        let cells: Vec<MergedCell> =
            (0..experiment.cell_count()).into_par_iter().map(merge).collect::<Result<_, _>>()?;
        let mut rows = Rows::empty(&experiment, Shard::default());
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
            GridPage::default().write(out, &rows, PARTLY_MERGED, &|| false, self.observer)?;
        }
        Ok(Merged { summary: rows.conclude(self.observer), missing, rejected })
    }

    fn merge_cell(&self, cell: &Cell, folders: &[&Path], out: &Path) -> anyhow::Result<MergedCell> {
        let target = CellFolder::new(out, cell, self.observer);
        let mut rejected = Vec::new();
        let mut best = |name: &str| {
            let mut best: Option<(Checked, CellFolder)> = None;
            for source in folders
                .iter()
                .chain([&out])
                .map(|folder| CellFolder::new(folder, cell, self.observer))
            {
                match source.read(name, recheck_effort) {
                    Ok(Some(found))
                        if best.as_ref().is_none_or(|(best, _)| !best.may_replace(&found)) =>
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
        let ratio = worst.ratio.clone();
        let families = folders.iter().chain([&out]).filter_map(|folder| {
            let found = CellFolder::new(folder, cell, self.observer).family_above(&ratio);
            found.map_err(|error| rejected.push(format!("{error:#}"))).ok()?
        });
        // Of equally good families the first is kept, as of certificates.
        let family =
            families.reduce(|best, next| if best.may_replace(&next) { best } else { next });
        let mut status = Status { ratio, running: false, ..source.status().unwrap_or_default() };
        target.offer(RAW, raw.as_ref().map_or(&worst, |(raw, _)| raw), None)?;
        target.offer(WORST, &worst, None)?;
        match &family {
            Some(family) => {
                target.write_family(family)?;
                status.family = Some(FamilySearch::Found);
            }
            None => target.remove_family()?,
        }
        target.write_status(&status)?;
        Ok(MergedCell { row: Some(Row::of(cell, &worst, family, &status)), rejected })
    }
}
