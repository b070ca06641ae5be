//! `pollhunt report`.

use std::path::PathBuf;

use anyhow::Result;
use pollhunt_experiment::Runner;
use serde::Serialize;

use super::Format;
use crate::Exit;
use crate::progress::Terminal;

/// Write DIR/report.html: one self-contained page of a folder's results
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt report out")]
pub struct Args {
    /// A results folder, or any folder of certificates
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Output {
    report: String,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let path = Runner::new().observed_by(&Terminal::default()).report(&self.folder)?;
        let output = Output { report: path.display().to_string() };
        self.format.print(&output, |output| format!("{}\n", output.report))?;
        Ok(Exit::Done)
    }
}
