//! `pollhunt simulate`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use pollhunt_sim::internal::{CATALOGUE, srpt_cost};
use pollhunt_sim::{Definitions, Error, PolicySpec, Rational, Run, Time, simulate};
use rayon::prelude::*;
use serde::Serialize;

use super::Format;
use crate::files::read_config;
use crate::input::{Input, InputArgs};
use crate::table::Table;
use crate::{Exit, console};

/// Run policies on an instance or a job log, exactly
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pollhunt simulate instance.json --policy om --policy gated:order=spt\n  pollhunt simulate jobs.swf --queue-by user --setup 60"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// A policy, as name[:key=value,…]; repeat it for several [default: all]
    #[arg(long, value_name = "P")]
    policy: Vec<String>,
    /// A TOML file of formula policies, under [policies.NAME]
    #[arg(long, value_name = "FILE")]
    policies: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Output {
    jobs: u64,
    queues: usize,
    srpt: Rational,
    results: Vec<Outcome>,
}

#[derive(Serialize)]
struct Outcome {
    policy: String,
    cost: Rational,
    /// `None` where `srpt` costs nothing.
    ratio_to_srpt: Option<Rational>,
    mean_flow_time: Rational,
    setups: Rational,
    runs: Vec<Run>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let input = self.input.read()?;
        let instance = input.instance();
        let policies = self.policies(&input)?;
        let jobs = instance.job_count();
        let ((srpt, releases), schedules) = rayon::join(
            || {
                (
                    srpt_cost(instance),
                    instance
                        .jobs
                        .iter()
                        .map(|batch| batch.release.times(batch.count))
                        .sum::<Rational>(),
                )
            },
            || -> Vec<_> {
                let run = |policy| {
                    let mut schedule = simulate(instance, policy)?;
                    if !self.format.json {
                        schedule.runs = Vec::new();
                    }
                    Ok(schedule)
                };
                policies.par_iter().map(run).collect()
            },
        );
        let mut results = Vec::new();
        for (policy, schedule) in policies.iter().zip(schedules) {
            let schedule = match schedule {
                Err(Error::Limit(why)) if self.policy.is_empty() => {
                    console::warning(format_args!(
                        "{}: {policy} is left out: {why}",
                        self.input.name()
                    ));
                    continue;
                }
                outcome => {
                    outcome.with_context(|| format!("{}: running {policy}", self.input.name()))?
                }
            };
            results.push(Outcome {
                policy: policy.to_string(),
                ratio_to_srpt: (!srpt.is_zero()).then(|| &schedule.cost / &srpt),
                mean_flow_time: (&schedule.cost - &releases) / Rational::from(jobs),
                cost: schedule.cost,
                setups: schedule.setups,
                runs: schedule.runs,
            });
        }
        if self.policy.is_empty() && matches!(input, Input::Log(_)) {
            results.sort_by(|a, b| a.cost.cmp(&b.cost));
        }
        if srpt.is_zero() {
            console::note("the benchmark's cost is zero, so there is no ratio");
        }
        let output = Output { jobs, queues: instance.queues, srpt, results };
        self.format.print(&output, Output::text)?;
        // Freeing a million fractions one by one would only delay the exit.
        std::mem::forget((output, input));
        Ok(Exit::Done)
    }

    fn policies(&self, input: &Input) -> Result<Vec<PolicySpec>> {
        let mut definitions = Definitions::new();
        if let Some(certificate) =
            input.certificate().filter(|certificate| certificate.definition.is_some())
        {
            let family =
                certificate.policy_spec().with_context(|| self.input.name())?.family().to_owned();
            definitions
                .extend(certificate.definition.clone().map(|definition| (family, definition)));
        }
        definitions.extend(read_config(self.policies.as_deref())?.definitions().clone());
        let all =
            CATALOGUE.iter().map(|entry| entry.name).chain(definitions.keys().map(String::as_str));
        let names: Vec<&str> = if self.policy.is_empty() {
            all.collect()
        } else {
            self.policy.iter().map(String::as_str).collect()
        };
        names
            .into_iter()
            .map(|name| PolicySpec::parse(name, &definitions).context("--policy"))
            .collect()
    }
}

impl Output {
    fn text(&self) -> String {
        let mut table =
            Table::new(&["policy", ">cost", ">ratio to srpt", ">mean flow time", ">setups"]);
        for Outcome { policy, cost, ratio_to_srpt, mean_flow_time, setups, .. } in &self.results {
            let ratio =
                ratio_to_srpt.as_ref().map_or("no ratio".into(), |ratio| ratio.decimal_down(4));
            table.row(&[policy, cost, &ratio, &mean_flow_time.decimal_down(2), setups]);
        }
        let counted =
            |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let (jobs, queues) = (counted(self.jobs, "job"), counted(self.queues as u64, "queue"));
        format!("{jobs} in {queues}; srpt costs {}\n\n{table}", self.srpt)
    }
}
