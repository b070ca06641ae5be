//! Reads the results folder of a grid, whose run may be going on.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use pollhunt_sim::Halt;

use super::{Merged, Runner};
use crate::store::{Manifest, Rows, saved_experiment};
use crate::{Error, Experiment};

impl Runner<'_> {
    /// The results that a search or a merge left in `folder`, each rechecked. It writes nothing.
    #[doc(hidden)]
    pub fn open(&self, folder: &Path) -> Result<Merged, Error> {
        let (manifest, experiment) = self.experiment_in(folder)?;
        let rows = rows_in(folder, &manifest, &experiment, &|| self.is_stopped());
        Ok(Merged {
            summary: rows.conclude(self.observer),
            missing: rows.waiting().map(|cell| cell.to_string()).collect(),
            rejected: rows
                .rejected
                .values()
                .chain(rows.rejected_families.values())
                .cloned()
                .collect(),
        })
    }

    /// What `folder` records, with the code of any policy that is the user's own.
    pub(super) fn experiment_in(&self, folder: &Path) -> Result<(Manifest, Experiment)> {
        let shown = folder.display();
        ensure!(folder.is_dir(), "{shown}: there is no such folder");
        let manifest = Manifest::read(folder)?.filter(Manifest::has_grid);
        let manifest = manifest.with_context(|| format!("{shown} holds no results of a search"))?;
        let mut experiment = saved_experiment(folder)?;
        experiment.supply(&self.code).with_context(|| shown.to_string())?;
        Ok((manifest, experiment))
    }
}

pub(super) fn rows_in<'a>(
    folder: &Path,
    manifest: &Manifest,
    experiment: &'a Experiment,
    halt: Halt,
) -> Rows<'a> {
    let shard = manifest.fixed.get("shard").and_then(|shard| shard.parse().ok());
    let mut rows = Rows::read(folder, experiment, shard.unwrap_or_default(), halt);
    // The runs of a merge may have had other budgets than the one that it records.
    if manifest.command != "merge" {
        rows.reopen_unspent();
    }
    rows
}
