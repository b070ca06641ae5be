//! `pollhunt certify`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_experiment::internal::parse_duration;
use pollhunt_experiment::{Certified, CertifiedFamily, Error, Runner};
use pollhunt_family::Family;
use pollhunt_sim::{Baseline, Benchmark, Certificate, PolicySpec};

use super::Format;
use crate::files::known_formulas;
use crate::input::{Input, InputArgs, InputOrFamily};
use crate::progress::Terminal;
use crate::signals::Stop;
use crate::table::{Overflow, Table, short_exact};
use crate::{Exit, console};

const INSTANCE_TIME: Duration = Duration::from_secs(10);
const MEMBER_TIME: Duration = Duration::from_secs(1);

/// Certify your own instance, or find the limit of a family
///
/// An instance gets a certificate in the smallest class that holds it. A family is an instance
/// whose numbers are formulas in n. It gets certificates for some n, both costs as formulas, and
/// the limit of their ratio. The formulas are checked at several n, and are not proved.
#[derive(clap::Args)]
#[command(
    mut_arg("file", |file| file.help("An instance, certificate or family (JSON), or a job log; `-` is standard input")),
    after_help = "Examples:\n  pollhunt certify instance.json --policy gated --out out\n  pollhunt certify family.json --n 10 --n 1000 --out out"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The results folder: new, empty, or holding an earlier run on this input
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
    /// A member of the family to certify; repeat it for several [default: 3, 10 and 100]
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
        match self.input.read_or_family()? {
            InputOrFamily::Input(input) => self.of_instance(&input),
            InputOrFamily::Family(family) => self.of_family(*family),
        }
    }

    /// The policy and the baseline of the flags, or else the file's own, whose formulas the flags
    /// may use too.
    fn subject(
        &self,
        own: Option<PolicySpec>,
        baseline: Baseline,
    ) -> Result<(PolicySpec, Baseline)> {
        let formulas =
            known_formulas(baseline.rival().into_iter().chain(&own), self.policies.as_deref())?;
        let policy = match (&self.policy, own) {
            (Some(text), _) => PolicySpec::parse_with(text, &formulas).context("--policy")?,
            (None, Some(own)) => own,
            (None, None) => {
                bail!("{}: say which policy to run on it, with --policy", self.input.name())
            }
        };
        let baseline = match (&self.rival, self.benchmark) {
            (Some(text), _) => PolicySpec::parse_with(text, &formulas).context("--rival")?.into(),
            (None, benchmark) => benchmark.map_or(baseline, Baseline::from),
        };
        let both = [&policy].into_iter().chain(baseline.rival());
        both.filter_map(PolicySpec::misleading_name).for_each(console::warning);
        Ok((policy, baseline))
    }

    /// A fault of the folder has its own path, and any other is the input's.
    fn named<T>(&self, result: Result<T, Error>) -> Result<T> {
        match result {
            Err(error @ Error::Invalid(_)) => Err(error).context(self.input.name()),
            other => Ok(other?),
        }
    }

    fn of_instance(&self, input: &Input) -> Result<Exit> {
        ensure!(
            self.n.is_empty(),
            "--n picks a member of a family, and {} is none",
            self.input.name()
        );
        let certificate = input.certificate();
        let (policy, baseline) = self.subject(
            certificate.and_then(|own| own.policy_spec().ok()),
            certificate.map_or(Benchmark::Opt.into(), Certificate::baseline),
        )?;
        let (stop, time) = (Stop::on_signals()?, self.time.unwrap_or(INSTANCE_TIME));
        let runner = Runner::new().stop_on(stop.flag());
        let certified = self.named(runner.certify_against(
            input.instance(),
            &policy,
            &baseline,
            time,
            &self.out,
        ))?;
        self.format.print(&certified, |certified| {
            let class = &certified.class;
            let (k, gamma, theta) = (class.queues, &class.gamma, &class.theta);
            let table = certificates("", [(String::new(), certified)]);
            format!("{table}\nThe smallest class that holds it has k = {k}, gamma = {gamma} and theta = {theta}.\n")
        })?;
        Ok(stop.exit())
    }

    fn of_family(&self, mut family: Family) -> Result<Exit> {
        let (policy, baseline) = self.subject(Some(family.policy.clone()), family.baseline())?;
        if self.policy.is_some() || self.benchmark.is_some() || self.rival.is_some() {
            family = family.comparing(policy, baseline).with_context(|| self.input.name())?;
        }
        let (terminal, time) = (Terminal::default(), self.time.unwrap_or(MEMBER_TIME));
        let runner = Runner::new().observed_by(&terminal);
        let certified = self.named(runner.certify_family(&family, &self.n, time, &self.out))?;
        self.format.print(&certified, family_text)?;
        Ok(Exit::Done)
    }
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

fn family_text(family: &CertifiedFamily) -> String {
    let CertifiedFamily { members, online, offline, from, multiple_of, .. } = family;
    let table =
        certificates(">n", members.iter().map(|member| (member.n.to_string(), &member.certified)));
    let cost = |formula: &Option<String>| formula.clone().unwrap_or("no formula fits".into());
    let limit = match (&family.limit, &family.growth) {
        (_, Some(growth)) => format!("inf: the ratio is unbounded, and grows like {growth}"),
        (Some(limit), _) => limit.to_string(),
        (None, _) => "unknown".to_owned(),
    };
    let mut text = format!(
        "{table}\nonline   {}\noffline  {}\nlimit    {limit}\n\nEach member is certified.",
        cost(online),
        cost(offline)
    );
    if online.is_some() || offline.is_some() {
        let multiples = if *multiple_of > 1 {
            format!(" that are multiples of {multiple_of}")
        } else {
            String::new()
        };
        let checked: Vec<String> = family.checked_at.iter().map(u64::to_string).collect();
        text += &format!(
            " The formulas are for the n >= {from}{multiples}.\nThey are checked at n = {} and others, not proved.",
            checked.join(", ")
        );
    }
    text + "\n"
}
