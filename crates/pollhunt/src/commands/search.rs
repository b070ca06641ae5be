//! `pollhunt search`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use pollhunt_search::Search;
use pollhunt_sim::internal::pretty;

use super::Format;
use crate::config::{Experiment, ExperimentArgs, Shard};
use crate::input::Input;
use crate::results::{Folder, Manifest, START, keep_old_default, page};
use crate::runner::{Runner, Start};
use crate::signals::Stop;
use crate::{Exit, console, files};

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// Find the worst instance of each cell of a grid, with an exact certificate
///
/// Budgets are for each cell, and default to 10 s. Run the same command again to go on after a
/// stop, or with a larger budget or more cells to extend the run.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pollhunt search --policy exhaustive --queues 3 --gamma 2 --theta inf --time 10s --out out"
)]
pub struct Args {
    /// The results folder: new, empty, or holding this experiment
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Run part I of N, from 0; with more shards than cells, each has its own seed
    #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
    shard: Shard,
    /// Begin from an instance or certificate, and never end below it
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    experiment: ExperimentArgs,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut experiment = self.experiment.experiment(DEFAULT_TIME)?;
        keep_old_default(&self.out, &mut experiment)?;
        let start = self.start.as_deref().map(|path| read_start(path, &experiment)).transpose()?;
        let stop = Stop::on_signals()?;
        let checksum = start.as_ref().map(|(_, text)| {
            format!("the file with checksum {:08x}", crc32fast::hash(text.as_bytes()))
        });
        let fixed = [("shard", self.shard.to_string())]
            .into_iter()
            .chain(checksum.map(|checksum| ("start", checksum)));
        let manifest = Manifest::new("search", fixed);
        let folder =
            Folder::claim_grid(&self.out, &manifest, &experiment, Experiment::check_extends)?;
        if let Some((_, text)) = &start {
            folder.write(START, text)?;
        }

        let start = start.as_ref().map(|(start, _)| start);
        let summary = Runner {
            experiment: &experiment,
            folder: folder.path(),
            shard: self.shard,
            start,
            stop: &stop,
        }
        .run()?;
        let exit = stop.exit();
        if exit == Exit::Stopped {
            console::note("stopped with progress saved; run the same command to go on");
        } else {
            page::write_grid(folder.path(), &summary)?;
        }
        self.format.print(|| summary.json(), || summary.table())?;
        summary.announce_broken_bounds();
        Ok(exit)
    }
}

/// The start and its text. It must suit at least one cell, and is used in those that it suits.
fn read_start(path: &Path, experiment: &Experiment) -> Result<(Start, String)> {
    let input = Input::read(path)?;
    let instance = input.instance().clone();
    let offline =
        input.certificate().map(|certificate| certificate.offline.runs.clone()).unwrap_or_default();
    let unsuited = experiment.cells().filter(|cell| cell.class.admits(&instance).is_err()).count();
    let cell = experiment
        .cells()
        .find(|cell| cell.class.admits(&instance).is_ok())
        .unwrap_or(experiment.cell(0));
    Search::new(cell.policy, cell.class.clone(), cell.benchmark, experiment.options.clone())
        .and_then(|mut search| search.start_from(&instance, &offline))
        .with_context(|| format!("--start {}", files::name(path)))?;
    if let Some(why) = experiment.cells().find_map(|cell| cell.class.admits(&instance).err()) {
        console::warning(format_args!(
            "{unsuited} cells begin without {}, which is {why}",
            files::name(path)
        ));
    }
    let text =
        input.certificate().map_or_else(|| pretty(&instance), |certificate| certificate.to_json());
    Ok((Start { instance, offline }, text))
}
