//! The `pollhunt` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    pollhunt::run(std::env::args_os().collect()).into()
}
