//! `pollhunt report`.

use std::path::PathBuf;

use anyhow::Result;
use pollhunt_experiment::Runner;

use super::Format;
use crate::Exit;
use crate::progress::Terminal;

/// Write DIR/report.html: one self-contained page of a folder's results
///
/// Every certificate is rechecked. One that fails is left out, and the exit status is then 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt report out")]
pub struct Args {
    /// A results folder, or any folder of certificates
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let reported = Runner::new().observed_by(&Terminal::default()).report(&self.folder)?;
        self.format.print(&reported, |reported| format!("{}\n", reported.report))?;
        Ok(Exit::after_leaving_out(&reported.rejected))
    }
}
