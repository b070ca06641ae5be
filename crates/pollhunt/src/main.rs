//! The command line of pollhunt.

mod commands;
mod console;
mod files;
mod flags;
mod input;
mod progress;
mod signals;
mod summary;
mod table;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;

/// How a command ended, and its exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done = 0,
    CheckFailed = 1,
    BadInput = 2,
    Stopped = 130,
}

impl Exit {
    /// Reports the certificates that failed their recheck.
    fn after_leaving_out(rejected: &[String]) -> Self {
        rejected.iter().for_each(|why| console::error(format_args!("left out: {why}")));
        if rejected.is_empty() { Self::Done } else { Self::CheckFailed }
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let exit =
        signals::survive_file_size_limit().and_then(|()| cli.run()).unwrap_or_else(|error| {
            console::error(format_args!("{error:#}"));
            Exit::BadInput
        });
    ExitCode::from(exit as u8)
}
