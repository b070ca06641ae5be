//! `pollhunt init`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use pollhunt_experiment::internal::{commented_example, write};

use crate::{Exit, console};

/// Write a commented config to start from
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pollhunt init experiment.toml\n  pollhunt search experiment.toml --out out"
)]
pub struct Args {
    /// The file to create; `-` is standard output
    #[arg(default_value = "pollhunt.toml")]
    file: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        if self.file == Path::new("-") {
            console::print(commented_example())?;
            return Ok(Exit::Done);
        }
        let name = self.file.display().to_string();
        ensure!(self.file.symlink_metadata().is_err(), "{name} already exists; name another file");
        write(&self.file, commented_example())?;
        console::note(format_args!(
            "wrote {name}; run it with: pollhunt search {} --out out",
            pollhunt_report::shell_quote(&name)
        ));
        Ok(Exit::Done)
    }
}
