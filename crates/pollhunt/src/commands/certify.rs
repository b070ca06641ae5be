//! `pollhunt certify`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use pollhunt_experiment::internal::{Certify, InputOrFamily, parse_duration};
use pollhunt_experiment::{Certified, CertifiedFamily, Runner};
use pollhunt_sim::Benchmark;

use super::Format;
use crate::files::read_config;
use crate::input::InputArgs;
use crate::progress::Terminal;
use crate::signals::Stop;
use crate::table::{Overflow, Table, short_exact};
use crate::{Exit, console};

/// Certify the ratio of your own instance, or prove the limit of a family of instances
///
/// An instance gets a certificate in the smallest class that holds it. A family is an instance
/// whose numbers are formulas in n. It gets certificates for some n, and a proof for all large n
/// of both costs and of the limit of their ratio. If there is no proof, the output says why.
#[derive(clap::Args)]
#[command(
    mut_arg("file", |file| file.help("An instance, certificate or family (JSON), or a job log; `-` is standard input")),
    after_help = "Examples:\n  pollhunt certify instance.json --policy gated --out out\n  pollhunt certify family.json --n 10 --n 1000 --out out"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The results folder: new, empty, or holding an earlier run on this input, whose better results stay
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The policy, as name[:key=value,…] [default: the file's]
    #[arg(long, value_name = "P")]
    policy: Option<String>,
    /// A TOML file of formula policies, under [policies.NAME]
    #[arg(long, value_name = "FILE")]
    policies: Option<PathBuf>,
    /// opt or srpt [default: the file's, or else opt]
    #[arg(long, value_name = "B")]
    benchmark: Option<Benchmark>,
    /// A policy whose cost takes the place of the benchmark [default: the file's]
    #[arg(long, value_name = "P", conflicts_with = "benchmark")]
    rival: Option<String>,
    /// Certify the family's instance for this n; repeat it for several [default: 3, 10 and 100]
    #[arg(long, value_name = "N", value_delimiter = ',', allow_negative_numbers = true)]
    n: Vec<u64>,
    /// How long to look for the best offline schedule [default: 10s, or 1s for each member]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time: Option<Duration>,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let given = read_config(self.policies.as_deref())?;
        let input = self.input.read_or_family(given.formulas())?;
        let certify = Certify {
            name: &self.input.name(),
            policy: self.policy.as_deref(),
            benchmark: self.benchmark,
            rival: self.rival.as_deref(),
            formulas: given.formulas(),
            members: &self.n,
            time: self.time,
            out: &self.out,
        };
        let (terminal, stop) = (Terminal::default(), Stop::on_signals()?);
        let runner = Runner::new().observed_by(&terminal).stop_on(stop.flag());
        match input {
            InputOrFamily::Input(input) => {
                self.format.print(&certify.instance(&runner, &input)?, instance_text)?;
            }
            InputOrFamily::Family(family) => {
                self.format.print(&certify.family(&runner, *family)?, |found| {
                    let remark =
                        found.members.first().and_then(|first| first.certified.remark.as_deref());
                    family_text(found) + &console::remark(remark)
                })?;
            }
        }
        Ok(stop.exit())
    }
}

fn instance_text(certified: &Certified) -> String {
    let class = &certified.class;
    let (k, gamma, theta) = (class.queues, &class.gamma, &class.theta);
    let table = certificates("", [(String::new(), certified)]);
    let remark = console::remark(certified.remark.as_deref());
    format!(
        "{table}\nThe smallest class that holds it has k = {k}, gamma = {gamma} and theta = {theta}.\n{remark}"
    )
}

fn certificates<'a>(
    heading: &str,
    rows: impl IntoIterator<Item = (String, &'a Certified)>,
) -> Table {
    let headings = [heading, ">ratio", "exact", "offline", "certificate"];
    let skipped = usize::from(heading.is_empty());
    let mut table = Table::new(&headings[skipped..]).overflow("exact", Overflow::Below("exactly "));
    for (first, Certified { ratio, optimal, rival, certificate, .. }) in rows {
        let offline = match (rival, optimal) {
            (Some(_), _) => "the rival's",
            (None, true) => "optimal",
            (None, false) => "best found",
        };
        let (decimal, exact) = (ratio.decimal_down(4), short_exact(ratio).unwrap_or_default());
        let cells: [&dyn std::fmt::Display; 5] = [&first, &decimal, &exact, &offline, certificate];
        table.row(&cells[skipped..]);
    }
    table
}

fn family_text(CertifiedFamily { members, status, limit, growth, .. }: &CertifiedFamily) -> String {
    let table =
        certificates(">n", members.iter().map(|member| (member.n.to_string(), &member.certified)));
    let (Some(online), Some(offline), Some(limit), Some(range)) =
        (&status.online, &status.offline, limit, status.range())
    else {
        let estimate = status.estimate_decimal.map_or(String::new(), |ratio| {
            format!(
                "\nThe members' ratios seem to near {ratio}, which is an estimate and no bound."
            )
        });
        let why = status.why_not_proved.as_deref().unwrap_or_default();
        return format!(
            "{table}\nEach member is certified. The family is not proved: {why}.{estimate}\n"
        );
    };
    let at_least = if status.limit_is_exact { "" } else { "at least " };
    let limit = match growth {
        Some(growth) => format!("inf: the ratio is unbounded, and grows {at_least}like {growth}"),
        None => format!("{at_least}{limit}"),
    };
    let plus = status.offline_plus.as_ref().map_or(String::new(), |term| format!(" + {term}"));
    format!(
        "{table}\nonline   {online}\noffline  {offline}{plus}\nlimit    {limit}\n\n\
         Each member is certified. Both costs are proved for {range}.\n"
    )
}
