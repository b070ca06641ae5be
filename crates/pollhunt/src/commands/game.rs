//! `pollhunt game`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use pollhunt_experiment::internal::parse_duration;
use pollhunt_experiment::{Game, GameResult};
use pollhunt_sim::Class;

use super::{Format, run_until_signal};
use crate::Exit;
use crate::flags::{ClassArgs, WiderArgs, hide_wider};
use crate::table::{Overflow, Table, short_exact};

/// Find an adversary that bounds the competitive ratio of every deterministic policy from below
///
/// It writes strategy.json, which `verify` rechecks branch by branch.
#[derive(clap::Args)]
#[command(
    mut_args(hide_wider),
    after_help = "Example:\n  pollhunt game --queues 2 --gamma inf --theta inf --benchmark opt --out game"
)]
pub struct Args {
    #[command(flatten)]
    class: ClassArgs,
    /// How long to refine the strategy, earlier runs in the folder included
    #[arg(long, value_name = "TIME", default_value = "20s", value_parser = parse_duration)]
    time: Duration,
    /// The results folder; a run that was begun there goes on
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    wider: WiderArgs,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        self.wider.refuse("game")?;
        let game = Game::new(self.class.class(), self.class.benchmark, self.time);
        let (result, exit) = run_until_signal(|runner| runner.game(&game, &self.out))?;
        self.format.print(&result, |result| text(&game, result))?;
        Ok(exit)
    }
}

fn text(game: &Game, GameResult { lower_bound, strategy, .. }: &GameResult) -> String {
    let Class { queues, gamma, theta } = &game.class;
    let mut table = Table::new(&[">k", ">gamma", ">theta", "against", ">lower bound", "exact"])
        .overflow("exact", Overflow::Below("exactly "))
        .overflow("theta", Overflow::Below("theta "))
        .overflow("gamma", Overflow::Below("gamma "));
    let (decimal, exact) =
        (lower_bound.decimal_down(4), short_exact(lower_bound).unwrap_or_default());
    table.row(&[queues, gamma, theta, &game.benchmark, &decimal, &exact]);
    format!("{table}\nNo deterministic policy has a smaller ratio; {strategy} certifies it.\n")
}
