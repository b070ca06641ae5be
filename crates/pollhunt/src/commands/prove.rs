//! `pollhunt prove`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use pollhunt_experiment::internal::parse_duration;
use pollhunt_experiment::{Prove, Proved, ProvedRow};
use pollhunt_sim::{Bound, PolicySpec};

use super::{Format, run_until_signal};
use crate::files::read_config;
use crate::flags::{ClassArgs, WiderArgs};
use crate::table::{Overflow, Table};
use crate::{Exit, console};

/// Prove a policy's exact worst-case ratio over all instances with a few jobs
///
/// For each number of jobs up to N, it finds the highest ratio and proves that no instance of the
/// class has a higher one. That is no bound for longer instances. It writes a certificate for each
/// row, and proof.json, which `verify` rechecks.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pollhunt prove --policy exhaustive --queues 2 --gamma 2 --theta 4 --jobs 4 --out small"
)]
pub struct Args {
    /// The policy, as name[:key=value,…]
    #[arg(long, value_name = "P")]
    policy: String,
    /// A TOML file of formula policies, under [policies.NAME]
    #[arg(long, value_name = "FILE")]
    policies: Option<PathBuf>,
    #[command(flatten)]
    class: ClassArgs,
    #[command(flatten)]
    wider: WiderArgs,
    /// The most jobs in an instance, up to 12; five take seconds, and each further one far longer
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    jobs: usize,
    /// How long this run may take; an unfinished row is only a lower bound [default: no limit]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time: Option<Duration>,
    /// The results folder, whose finished rows are kept; it may be that of a search
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let given = read_config(self.policies.as_deref())?;
        let policy = PolicySpec::parse_with(&self.policy, given.formulas())?;
        let class = self.wider.widen(self.class.class());
        let mut request = Prove::new(policy, class, self.class.benchmark, self.jobs);
        request.time = self.time;
        let (proved, exit) = run_until_signal(|runner| runner.prove(&request, &self.out))?;
        self.format.print(&proved, text)?;
        Ok(exit)
    }
}

/// A row for each number of jobs.
pub fn table(proved: &Proved) -> Table {
    let mut table = Table::new(&[">jobs", ">ratio", "exact", "status", "certificate"])
        .overflow("exact", Overflow::Below("exactly "));
    for ProvedRow { jobs, proved, ratio, attained, certificate, .. } in &proved.rows {
        let status = match (proved, ratio, attained) {
            (false, ..) => "only a lower bound",
            (true, Bound::Infinite, _) => "proved unbounded",
            (true, _, true) => "proved, attained",
            (true, _, false) => "proved, only approached",
        };
        let decimals = ratio.finite().map_or("inf".into(), |ratio| ratio.decimal_down(4));
        table.row(&[jobs, &decimals, ratio, &status, certificate]);
    }
    table
}

fn text(proved: &Proved) -> String {
    let done = proved.rows.iter().filter(|row| row.proved);
    let conclusion = match (done.clone().count(), done.map(|row| &row.ratio).max()) {
        (_, None) => "No row was finished, so there is no proof.".to_owned(),
        (_, Some(Bound::Infinite)) => "The ratio is unbounded; proof.json shows it.".to_owned(),
        (jobs, Some(highest)) => format!(
            "No instance with up to {jobs} job{} has a ratio above {highest}; proof.json proves it.\n\
             Longer instances may be worse.",
            if jobs == 1 { "" } else { "s" }
        ),
    };
    format!("{}\n{conclusion}\n{}", table(proved), console::remark(proved.remark.as_deref()))
}
