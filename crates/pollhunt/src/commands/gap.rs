//! `pollhunt gap`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use pollhunt_experiment::internal::{GAP_HEADINGS, gap_cells, parse_duration};
use pollhunt_experiment::{Gap, GapTable};
use pollhunt_sim::Bound;

use super::{Format, run_until_signal};
use crate::Exit;
use crate::table::Table;

/// Tabulate the bounds on the best ratio that any policy can have, over theta
///
/// Lower bounds are proved, or certified by the game. Upper bounds are proved. The worst ratios
/// found for four policies stand beside them, and never count as either.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt gap --theta 1/2 --theta 3 --out gap")]
pub struct Args {
    /// A bound on the setup time over the smallest size; repeat it for several
    #[arg(
        long,
        value_name = "T",
        value_delimiter = ',',
        default_value = "0,1/2,1,3/2,2,4,8",
        allow_negative_numbers = true
    )]
    theta: Vec<Bound>,
    /// The number of queues
    #[arg(long, value_name = "K", default_value_t = 2)]
    queues: usize,
    /// The time for the whole run
    #[arg(long, value_name = "TIME", default_value = "24s", value_parser = parse_duration)]
    time: Duration,
    /// The most batches in a policy's worst instance [default: chosen by the search, up to 20,000]
    #[arg(long, value_name = "N")]
    max_batches: Option<usize>,
    /// The results folder; what an earlier run found there is kept
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut gap = Gap::new(self.queues, self.theta, self.time);
        gap.max_batches = self.max_batches;
        let (table, exit) = run_until_signal(|runner| runner.gap(&gap, &self.out))?;
        self.format.print(&table, text)?;
        Ok(exit)
    }
}

fn text(gap: &GapTable) -> String {
    let is_number = |name: &str| ["theta", "lower", "upper"].iter().any(|end| name.ends_with(end));
    let headings =
        GAP_HEADINGS.map(|name| if is_number(name) { format!(">{name}") } else { name.into() });
    let mut table = Table::new(&headings.each_ref().map(String::as_str));
    for cells in gap.rows.iter().map(gap_cells) {
        table.row(&cells.iter().map(|cell| cell as _).collect::<Vec<_>>());
    }
    format!(
        "{table}\nlower and upper bound the best ratio of any deterministic policy; our own proofs are not peer reviewed.\n\
         Under each policy stands the worst ratio found for it. As an upper bound that is merely not refuted, and a\n\
         longer --time can raise it.\n"
    )
}
