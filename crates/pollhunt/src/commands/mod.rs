//! The commands, one a file.

mod certify;
mod export;
mod game;
mod gap;
mod init;
mod manual;
mod merge;
mod paper;
mod policies;
pub mod prove;
mod report;
mod search;
mod simulate;
mod solve;
pub mod tune;
pub mod verify;

use std::fmt::Display;

use anyhow::{Context, Result};
use clap::{Parser, Subcommand};
use pollhunt_experiment::{Error, Runner};
use serde::Serialize;

use crate::progress::Terminal;
use crate::signals::Stop;
use crate::{Exit, console};

#[derive(Parser)]
#[command(name = "pollhunt", version, about, max_term_width = 100, propagate_version = true)]
#[command(
    after_help = "Example:\n  pollhunt search --policy exhaustive --queues 3 --gamma 2 --time 5s --out out\n  pollhunt verify out\n\n\
Terms:
  policy       an online rule for which job the server takes next
  instance     setup times and a list of jobs, each with a queue, a release time, a size and a weight
  batch        jobs with the same queue, release time, size and weight
  class        all instances with K queues whose sizes are at most gamma times the smallest, and
               whose setup times are at most theta times the smallest size; weights differ by a
               factor of at most omega, and setup times by one of at most sigma
  cost         the weighted sum of completion times, or with --objective flow of times since release
  ratio        the policy's cost over that of a benchmark; its supremum over a class is the
               policy's competitive ratio
  certificate  a file with an instance and two schedules, from which anyone can recompute a ratio
  family       a sequence of instances whose numbers are formulas in n

\
Exit status: 0 done; 1 a check failed; 2 bad input; 130 stopped by a signal, with progress saved."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The number of threads. More get further in a given time, but change no result for a given
    /// number of evaluations [default: the cores this process may use]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096), display_order = 900)]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Search(search::Args),
    Verify(verify::Args),
    Certify(certify::Args),
    Prove(prove::Args),
    Simulate(simulate::Args),
    Solve(solve::Args),
    Policies(policies::Args),
    Export(export::Args),
    Report(report::Args),
    Merge(merge::Args),
    Tune(tune::Args),
    Game(game::Args),
    Gap(gap::Args),
    Paper(paper::Args),
    Init(init::Args),
    Completions(manual::Completions),
    Man(manual::Man),
    Schema(manual::Schema),
    Licenses(manual::Licenses),
}

impl Cli {
    pub fn run(self) -> Result<Exit> {
        // The standard library's count respects CPU affinity and cgroup quotas.
        let available = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.threads.map_or(available, usize::from);
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global()
            .context("cannot start the threads")?;
        match self.command {
            Command::Search(args) => args.run(),
            Command::Verify(args) => args.run(),
            Command::Certify(args) => args.run(),
            Command::Prove(args) => args.run(),
            Command::Simulate(args) => args.run(),
            Command::Solve(args) => args.run(),
            Command::Policies(args) => args.run(),
            Command::Export(args) => args.run(),
            Command::Report(args) => args.run(),
            Command::Merge(args) => args.run(),
            Command::Tune(args) => args.run(),
            Command::Game(args) => args.run(),
            Command::Gap(args) => args.run(),
            Command::Paper(args) => args.run(),
            Command::Init(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
            Command::Schema(args) => args.run(),
            Command::Licenses(args) => args.run(),
        }
    }
}

#[derive(clap::Args)]
struct Format {
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
}

impl Format {
    fn print<R: Serialize, T: Display>(
        &self,
        result: &R,
        text: impl FnOnce(&R) -> T,
    ) -> Result<()> {
        if self.json { console::print_json(result) } else { console::print(text(result)) }
    }
}

/// Runs a `task` that shows its progress, and that saves and stops on a signal.
fn run_until_signal<R>(task: impl FnOnce(&Runner) -> Result<R, Error>) -> Result<(R, Exit)> {
    let (stop, terminal) = (Stop::on_signals()?, Terminal::default());
    let result = task(&Runner::new().observed_by(&terminal).stop_on(stop.flag()))?;
    if stop.is_set() {
        console::note("stopped with progress saved; run the same command to go on");
    }
    Ok((result, stop.exit()))
}
