//! The command line of pollhunt, which the binary and the Python package both run.
//!
//! This library is no stable interface. From Rust, use `pollhunt-experiment`.

mod commands;
mod console;
mod files;
mod flags;
mod input;
mod progress;
mod signals;
mod summary;
mod table;

use std::ffi::OsString;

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

/// Runs the command with these `arguments`, of which the first is its name, and returns its exit
/// status. It takes over the process's signals and threads, and may end the process.
#[doc(hidden)]
pub fn run(arguments: Vec<OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    let exit =
        signals::survive_file_size_limit().and_then(|()| cli.run()).unwrap_or_else(|error| {
            console::error(format_args!("{error:#}"));
            Exit::BadInput
        });
    exit as u8
}

/// The command's tables and lines of progress, which Python shows too.
#[doc(hidden)]
pub mod views {
    pub use crate::commands::prove::table as proof_table;
    pub use crate::commands::tune::table as tuning_table;
    pub use crate::commands::verify::table as verdict_table;
    pub use crate::progress::{solve_in_view, stage_message};
    pub use crate::summary::table as summary_table;
    pub use crate::table::Table;
}
