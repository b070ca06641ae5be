//! `pollhunt merge`.

use std::path::PathBuf;

use anyhow::Result;
use pollhunt_experiment::Runner;

use super::Format;
use crate::progress::Terminal;
use crate::{Exit, console, summary};

const MISSING_SHOWN: usize = 50;

/// Join the results folders of one experiment, keeping the highest ratio found in each case
///
/// Every certificate is rechecked. The runs may differ in seed, islands and budget, and in nothing
/// else. Cells that no folder has are named in a warning.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt merge out/shard-* --out merged")]
pub struct Args {
    /// Results folders
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The folder to write: new, empty, or an earlier merge of this experiment
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let merged =
            Runner::new().observed_by(&Terminal::default()).merge(&self.folders, &self.out)?;
        self.format.print(&merged, |merged| summary::table(&merged.summary))?;
        for cell in merged.missing.iter().take(MISSING_SHOWN) {
            console::warning(format_args!("missing cell: {cell}"));
        }
        let missing = merged.missing.len();
        if missing > MISSING_SHOWN {
            console::warning(format_args!("{missing} cells are missing in all; --json lists them"));
        }
        Ok(Exit::after_leaving_out(&merged.rejected))
    }
}
