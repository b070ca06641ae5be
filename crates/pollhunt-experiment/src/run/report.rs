//! The report of a folder, whose run may be going on.

use std::path::Path;

use anyhow::{Result, ensure};

use super::bookkeeper::{STOPPED, running};
use super::merge::PARTLY_MERGED;
use super::open::rows_in;
use super::runner::Runner;
use crate::store::{CellFolder, GridPage, Manifest, Rows, is_in_use, write_loose};
use crate::{Error, Reported};

impl Runner<'_> {
    /// Writes `report.html` in a results folder, or in any folder of certificates. Every
    /// certificate is rechecked, and one that fails is left out.
    pub fn report(&self, folder: impl AsRef<Path>) -> Result<Reported, Error> {
        let folder = folder.as_ref();
        Ok(match Manifest::read(folder)?.is_some_and(|manifest| manifest.has_grid()) {
            true => self.report_grid(folder)?,
            false => write_loose(folder, self.observer)?,
        })
    }

    fn report_grid(&self, folder: &Path) -> Result<Reported> {
        let ((manifest, experiment), is_running) = (self.experiment_in(folder)?, is_in_use(folder));
        let rows = rows_in(folder, &manifest, &experiment, &|| false);
        let is_empty = rows.by_cell.is_empty() && rows.rejected.is_empty();
        ensure!(is_running || !is_empty, "{} holds no certificate to report", folder.display());
        let run_state = match (manifest.command == "merge", is_running) {
            (true, _) => PARTLY_MERGED.to_owned(),
            (false, true) => running(),
            (false, false) => state_without_lock(folder, &rows),
        };
        GridPage::default().write(folder, &rows, &run_state, &|| false, self.observer)
    }
}

/// Some cluster file systems show a lock only on the machine that holds it.
fn state_without_lock(folder: &Path, rows: &Rows) -> String {
    let unfinished = rows.by_cell.iter().filter(|(_, row)| !row.finished);
    let last_signs = unfinished.filter_map(|(index, _)| {
        let status = CellFolder::new(folder, &rows.experiment.cell(*index), &()).status()?;
        status.updated.filter(|_| status.running)
    });
    last_signs.max().map_or(STOPPED.to_owned(), |time| {
        format!(
            "The search was last heard of at {time}. It was killed, or runs on another machine."
        )
    })
}
