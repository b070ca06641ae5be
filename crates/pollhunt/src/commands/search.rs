//! `pollhunt search`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pollhunt_experiment::{SearchOptions, Shard, Start};
use pollhunt_sim::NamedFormulas;

use super::{Format, run_until_signal};
use crate::flags::ExperimentArgs;
use crate::input::InputArgs;
use crate::{Exit, summary};

/// Search for a policy's worst instance, and certify a lower bound on its competitive ratio
///
/// Several policies or classes make a grid. Each combination is a cell, which is searched on its
/// own, for 10 s by default. Run the same command again to go on after a stop, or with more time or
/// more cells to extend the run.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pollhunt search --policy exhaustive --queues 3 --gamma 2 --theta inf --time 10s --out out"
)]
pub struct Args {
    /// The results folder: new, empty, or holding this experiment
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Search only every N-th cell from cell I, counted from 0, to share a grid among machines
    #[arg(long, value_name = "I/N", default_value_t)]
    shard: Shard,
    /// Begin from this instance, certificate or family; the result is then at least as bad
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    experiment: ExperimentArgs,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let experiment = self.experiment.experiment()?;
        let mut options = SearchOptions::default();
        options.shard = self.shard;
        options.start = self.start.as_deref().map(read_start).transpose()?;
        let (found, exit) =
            run_until_signal(|runner| runner.search_with(&experiment, &self.out, &options))?;
        self.format.print(&found, summary::table)?;
        Ok(exit)
    }
}

fn read_start(path: &Path) -> Result<Start> {
    let input = InputArgs::of(path);
    input.read_or_family(&NamedFormulas::new())?.to_start(&input.name())
}
