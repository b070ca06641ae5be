//! `pollhunt certify`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use pollhunt_experiment::internal::{Certification, Certify, parse_duration};
use pollhunt_experiment::{Certified, CertifiedCurve, CertifiedFamily, Runner};
use pollhunt_sim::internal::visible;
use pollhunt_sim::{Benchmark, Bound, Weights};

use super::Format;
use crate::files::read_config;
use crate::flags::ObjectiveArg;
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
///
/// With a range for --theta, --gamma or --omega, it proves a lower bound for all those values at once, as a
/// formula: that of a family, or the best of those in the results folder of a search.
#[derive(clap::Args)]
#[command(
    mut_arg("file", |file| file.help("An instance, certificate or family (JSON), a job log or a results folder; `-` is standard input")),
    after_help = "Examples:\n  pollhunt certify instance.json --policy gated --out out\n  pollhunt certify family.json --n 10 --n 1000 --out out\n  pollhunt certify results --theta 1..inf --out theorem"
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
    /// The bound on the setup time, or a range such as 1..8 or 1..inf [default: the file's]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    theta: Option<String>,
    /// The bound on the sizes, or a range [default: the file's]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    gamma: Option<String>,
    /// The bound on the weights, or a range [default: the file's]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    omega: Option<String>,
    /// What has a weight of its own: each job, or each queue [default: the file's]
    #[arg(long, value_name = "BY")]
    weights: Option<Weights>,
    /// The bound on one queue's setup time over another's [default: the file's]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    sigma: Option<Bound>,
    #[command(flatten)]
    objective: ObjectiveArg,
    /// Of a results folder, take only the cells with so many queues. The other choices pick cells too
    #[arg(long, value_name = "K")]
    queues: Option<usize>,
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
        let is_folder = self.input.file.is_dir();
        let input =
            (!is_folder).then(|| self.input.read_or_family(given.formulas())).transpose()?;
        let certify = Certify {
            name: &self.input.name(),
            policy: self.policy.as_deref(),
            benchmark: self.benchmark,
            rival: self.rival.as_deref(),
            theta: self.theta.as_deref(),
            gamma: self.gamma.as_deref(),
            omega: self.omega.as_deref(),
            weights: self.weights,
            sigma: self.sigma.clone(),
            objective: self.objective.chosen,
            queues: self.queues,
            formulas: given.formulas(),
            members: &self.n,
            time: self.time,
            out: &self.out,
        };
        let (terminal, stop) = (Terminal::default(), Stop::on_signals()?);
        let runner = Runner::new().observed_by(&terminal).stop_on(stop.flag());
        let found = match input {
            Some(input) => certify.file(&runner, &input)?,
            None => certify.results(&runner, &self.input.file)?,
        };
        self.format.print(&found, |found| match found {
            Certification::Instance(found) => instance_text(found),
            Certification::Curve(found) => {
                curve_text(found) + &console::remark(found.remark.as_deref())
            }
            Certification::Family(found) => {
                let first = found.members.first();
                family_text(found)
                    + &first.map(|first| remarks(&first.certified)).unwrap_or_default()
            }
        })?;
        Ok(stop.exit())
    }
}

fn instance_text(certified: &Certified) -> String {
    let class = &certified.class;
    let bounds = [
        ("k", class.queues.to_string()),
        ("gamma", class.gamma.to_string()),
        ("theta", class.theta.to_string()),
    ];
    let bounds =
        bounds.into_iter().chain(class.departures()).filter(|(key, _)| *key != "objective");
    let mut bounds: Vec<_> = bounds.map(|(key, value)| format!("{key} = {value}")).collect();
    let last = bounds.pop().unwrap_or_default();
    let table = certificates("", [(String::new(), certified)]);
    format!(
        "{table}\nThe smallest class that holds it has {} and {last}.\n{}",
        bounds.join(", "),
        remarks(certified)
    )
}

/// What must be said beside its ratio.
fn remarks(certified: &Certified) -> String {
    let flow = if certified.objective.is_default() { "" } else { "The costs are flow times.\n" };
    format!("{flow}{}", console::remark(certified.remark.as_deref()))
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
    let (table, certified) = match members.is_empty() {
        true => (String::new(), "Even the first member is too large to certify"),
        false => (format!("{table}\n"), "Each member is certified"),
    };
    format!(
        "{table}online   {online}\noffline  {offline}{plus}\nlimit    {limit}\n\n\
         {certified}. Both costs are proved for {range}.\n"
    )
}

fn curve_text(CertifiedCurve { parameter, pieces, not_proved, .. }: &CertifiedCurve) -> String {
    let values = |from: &Bound, to: &Bound| match to {
        Bound::Finite(to) => format!("{from} < {parameter} <= {to}"),
        Bound::Infinite => format!("{parameter} > {from}"),
    };
    let heading = "the ratio is at least";
    let mut table = Table::new(&["for every", "family", heading])
        .overflow(heading, Overflow::Below("at least "));
    for piece in pieces {
        table.row(&[&values(&piece.from, &piece.to), &piece.family, &piece.limit]);
    }
    let proved = format!(
        "{table}\nEach row is proved. `pollhunt export` of curve.json writes them as one theorem.\n"
    );
    let gaps = not_proved.iter().map(|gap| {
        format!("Not proved for {}: {}.\n", values(&gap.from, &gap.to), visible(&gap.why))
    });
    (!pieces.is_empty()).then_some(proved).into_iter().chain(gaps).collect()
}
