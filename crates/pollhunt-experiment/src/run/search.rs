//! The search of a grid into a results folder.

use std::path::Path;
use std::time::Duration;

use super::grid_run::GridRun;
use super::runner::Runner;
use super::start::Start;
use crate::store::{Folder, Manifest, START, keep_old_default};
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
        experiment.supply(&self.code)?;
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
        self.warn_of_names(&experiment);
        let grid =
            GridRun { shard, start, has_report: true, ..GridRun::new(self, &experiment, out) };
        Ok(grid.run()?.conclude(self.observer))
    }

    pub(crate) fn warn_of_names(&self, experiment: &Experiment) {
        let warnings = experiment.all_policies().filter_map(|policy| policy.misleading_name());
        warnings.for_each(|warning| self.observer.warning(&warning));
    }
}
