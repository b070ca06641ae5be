//! `pollhunt tune`.

use std::path::PathBuf;

use anyhow::Result;
use pollhunt_experiment::{Trial, Tuned, Vary};

use super::{Format, run_until_signal};
use crate::flags::ExperimentArgs;
use crate::table::{Table, short_exact};
use crate::{Exit, console};

/// Look for the parameters of a policy that have the smallest worst case
///
/// The budget is for the whole run, and defaults to 20 s. It writes curve.csv, curve.svg,
/// curve.tex and the worst.json of the chosen parameters. Run the same command again to go on after
/// a stop, or with a larger budget to extend the run.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pollhunt tune --policy delayed-spt --queues 1 --gamma 4 --theta 0 --vary alpha=0..1 --out tuned"
)]
pub struct Args {
    /// A key of the policy and its range; repeat it for several
    #[arg(long, required = true, value_name = "KEY=LOW..HIGH")]
    vary: Vec<Vary>,
    /// The results folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    experiment: ExperimentArgs,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let experiment = self.experiment.experiment()?;
        let (tuned, exit) =
            run_until_signal(|runner| runner.tune(&experiment, &self.vary, &self.out))?;
        self.format.print(&tuned, text)?;
        Ok(exit)
    }
}

/// A row for each setting that was tried.
pub fn table(tuned: &Tuned) -> Table {
    let mut table = Table::of_names(&["policy", ">worst found", ">limit", ">longest search", ""]);
    for Trial { policy, ratio, limit, evaluations, is_chosen, .. } in &tuned.trials {
        table.row(&[
            policy,
            &ratio.decimal_down(4),
            &limit.as_ref().map(|limit| limit.decimal_down(4)).unwrap_or_default(),
            evaluations,
            &if *is_chosen { "chosen" } else { "" },
        ]);
    }
    table
}

fn text(tuned: &Tuned) -> String {
    let Tuned { ratio, limit, note, trials, .. } = tuned;
    let chosen = trials.iter().rfind(|trial| trial.is_chosen).map_or("", |trial| &trial.policy);
    let exact = short_exact(ratio).map(|exact| format!(" ({exact})")).unwrap_or_default();
    let limit = limit.as_ref().and_then(|limit| limit.finite());
    let limit = limit
        .map(|limit| format!(", and a family has the limit {}", limit.decimal_down(4)))
        .unwrap_or_default();
    let verdict = format!("{chosen}: {}{exact}{limit}. {note}", ratio.decimal_down(4));
    format!("{}\n{}", table(tuned), console::wrapped(&verdict))
}
