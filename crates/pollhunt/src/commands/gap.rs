//! `pollhunt gap`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use pollhunt_experiment::internal::{GAP_HEADINGS, gap_cells, parse_duration};
use pollhunt_experiment::{Gap, GapTable};
use pollhunt_sim::Bound;

use super::{Format, run_until_signal};
use crate::Exit;
use crate::console::wrapped;
use crate::flags::{WiderArgs, hide_wider};
use crate::table::Table;

/// Tabulate the known bounds on the best possible competitive ratio, for several values of theta
///
/// Lower bounds are proved, or certified by the game. Upper bounds are proved. The worst ratios
/// found for five policies stand beside them, and never count as either.
#[derive(clap::Args)]
#[command(
    mut_args(hide_wider),
    after_help = "Example:\n  pollhunt gap --theta 1/2 --theta 3 --out gap"
)]
pub struct Args {
    /// The longest setup time, as a multiple of the smallest job size; repeat it for several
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
    /// The time for the whole run, earlier runs in the folder included
    #[arg(long, value_name = "TIME", default_value = "24s", value_parser = parse_duration)]
    time: Duration,
    /// The most batches in a policy's worst instance [default: chosen by the search, up to 20,000]
    #[arg(long, value_name = "N")]
    max_batches: Option<usize>,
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
        self.wider.refuse("gap")?;
        let mut gap = Gap::new(self.queues, self.theta, self.time);
        gap.max_batches = self.max_batches;
        let (table, exit) = run_until_signal(|runner| runner.gap(&gap, &self.out))?;
        self.format.print(&table, text)?;
        Ok(exit)
    }
}

/// The table of these columns of [`GAP_HEADINGS`].
fn part(gap: &GapTable, columns: &[usize]) -> Table {
    let is_word = |name: &str| name == "benchmark" || name.ends_with("kind");
    let heading = |name: &str| if is_word(name) { name.into() } else { format!(">{name}") };
    let headings: Vec<String> =
        columns.iter().map(|column| heading(GAP_HEADINGS[*column])).collect();
    let mut table = Table::new(&headings.iter().map(String::as_str).collect::<Vec<_>>());
    for cells in gap.rows.iter().map(gap_cells) {
        table.row(&columns.iter().map(|column| &cells[*column] as _).collect::<Vec<_>>());
    }
    table
}

fn text(gap: &GapTable) -> String {
    let bounds = "lower and upper bound the best ratio of any deterministic policy. Upper bounds are \
                  proved; our own proofs are not peer reviewed.";
    let found = "Under each policy stands the worst ratio found for it. As an upper bound that is \
                 merely not refuted, and a longer --time can raise it.";
    let (first, second) = (part(gap, &[0, 1, 2, 3, 4, 5, 6]), part(gap, &[0, 1, 8, 9, 10, 11, 12]));
    format!("{first}\n{}\n{second}\n{}", wrapped(bounds), wrapped(found))
}
