//! The search of a grid into a results folder, and the report of such a folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::grid_run::GridRun;
use super::runner::Runner;
use super::start::Start;
use crate::store::{Folder, Manifest, Rows, START, keep_old_default, page, saved_experiment};
use crate::{Error, Experiment, Shard, Summary};

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// What a run of a grid may be told beyond its config. Start from the default and change fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The part of the grid to search. [`Runner::merge`] joins the parts.
    pub shard: Shard,
    /// Without one, the search is blind.
    pub start: Option<Start>,
}

impl Runner<'_> {
    /// Finds the worst instance of each cell, as `pollhunt search` does. A cell gets 10 s if the
    /// experiment has no budget.
    ///
    /// It goes on from whatever `out` holds, also with a larger budget or more cells.
    pub fn search(&self, experiment: &Experiment, out: impl AsRef<Path>) -> Result<Summary, Error> {
        self.search_with(experiment, out, &SearchOptions::default())
    }

    /// As [`Self::search`], for one shard or from a starting instance.
    pub fn search_with(
        &self,
        experiment: &Experiment,
        out: impl AsRef<Path>,
        options: &SearchOptions,
    ) -> Result<Summary, Error> {
        let (out, shard, start) = (out.as_ref(), options.shard, options.start.as_ref());
        let mut experiment = experiment.with_default_time(DEFAULT_TIME);
        keep_old_default(out, &mut experiment, self.observer)?;
        let mut fixed = vec![("shard", shard.to_string())];
        if let Some(start) = start {
            start.check(&experiment, self.observer)?;
            let checksum = crc32fast::hash(start.json.as_bytes());
            fixed.push(("start", format!("the file with checksum {checksum:08x}")));
        }
        let manifest = Manifest::new("search", fixed);
        let folder = Folder::claim_grid(
            out,
            &manifest,
            &experiment,
            Experiment::check_extends,
            self.observer,
        )?;
        if let Some(start) = start {
            folder.write(START, &start.json)?;
        }
        let rows = GridRun { shard, start, ..GridRun::new(self, &experiment, out) }.run()?;
        if !self.is_stopped() {
            page::write_grid(out, &rows, self.observer)?;
        }
        Ok(rows.conclude(self.observer))
    }

    /// Writes `report.html` in a results folder, or in any folder of certificates, and returns its
    /// path.
    pub fn report(&self, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let folder = folder.as_ref();
        Ok(if Manifest::read(folder)?.is_some_and(|manifest| manifest.has_grid()) {
            page::write_grid(
                folder,
                &Rows::read(folder, &saved_experiment(folder)?),
                self.observer,
            )?
        } else {
            page::write_loose(folder, self.observer)?
        })
    }
}
