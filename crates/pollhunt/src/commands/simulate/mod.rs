//! `pollhunt simulate`.

mod flow;
mod output;

use std::path::PathBuf;

use anyhow::{Context, Result};
use pollhunt_experiment::internal::{Input, known_formulas, recheck_effort};
use pollhunt_sim::internal::{CATALOGUE, simulate_without_runs, srpt_cost};
use pollhunt_sim::{
    Certificate, Checked, Error, Formulas, Instance, Objective, Optimality, Policy, PolicySpec,
    Rational, Schedule, Scope, Time, simulate,
};
use rayon::prelude::*;

use self::output::{Certified, LogFacts, Outcome, Output, Tail};
use super::Format;
use crate::files::read_config;
use crate::flags::ObjectiveArg;
use crate::input::InputArgs;
use crate::{Exit, console};

/// Run policies on an instance or a job log, exactly
///
/// On a certificate it also runs that certificate's policy, and shows the ratios to its benchmark.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pollhunt simulate instance.json --policy om --policy gated:order=spt\n  pollhunt simulate jobs.swf --queue-by user --setup 60"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// A policy, as name[:key=value,…]; repeat it for several [default: the built-in ones, and your own]
    #[arg(long, value_name = "P")]
    policy: Vec<String>,
    /// A TOML file of formula policies, under [policies.NAME]
    #[arg(long, value_name = "FILE")]
    policies: Option<PathBuf>,
    #[command(flatten)]
    objective: ObjectiveArg,
    #[command(flatten)]
    format: Format,
}

/// The policies that are run beside the built-in ones where weights differ.
const FOR_WEIGHTS: [&str; 2] = ["wspt", "delayed-wspt"];

/// A schedule, with the sum of its flow times if weights differ, and the long ones if it is of a log.
type Simulated = (Schedule, Option<Rational>, Option<Tail>);

/// What every policy's outcome on one instance is measured by.
struct Totals {
    jobs: u64,
    objective: Objective,
    /// `None` where weights differ, as it bounds nothing then.
    srpt: Option<Rational>,
    /// The weighted sum of the releases.
    releases: Rational,
    weight: Rational,
}

impl Totals {
    fn of(instance: &Instance, objective: Objective) -> Self {
        let mut totals = Self {
            jobs: instance.job_count(),
            objective,
            srpt: None,
            releases: Objective::Flow.discount(instance),
            weight: instance.jobs.iter().map(|batch| batch.weight.times(batch.count)).sum(),
        };
        totals.srpt = (!instance.has_weights()).then(|| totals.cost(srpt_cost(instance)));
        totals
    }

    /// That of a schedule with this weighted sum of completion times.
    fn cost(&self, completions: Rational) -> Rational {
        if self.objective.is_default() { completions } else { completions - &self.releases }
    }

    fn outcome(&self, policy: &PolicySpec, (schedule, flow, tail): Simulated) -> Outcome {
        let weighted_mean = (&schedule.cost - &self.releases) / &self.weight;
        let cost = self.cost(schedule.cost);
        Outcome {
            policy: policy.to_string(),
            label: policy.label(),
            is_certified: false,
            ratio_to_srpt: self
                .srpt
                .as_ref()
                .filter(|srpt| !srpt.is_zero())
                .map(|srpt| &cost / srpt),
            weighted_mean_flow_time: flow.as_ref().map(|_| weighted_mean.clone()),
            mean_flow_time: flow.map_or(weighted_mean, |flow| flow / Rational::from(self.jobs)),
            tail,
            cost,
            setups: schedule.setups,
            runs: schedule.runs,
        }
    }
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let (input, name) = (self.input.read()?, self.input.name());
        let instance = input.instance();
        let policies = self.policies(&input)?;
        policies.iter().filter_map(PolicySpec::misleading_name).for_each(console::warning);
        let (totals, schedules) = rayon::join(
            || Totals::of(instance, input.objective(self.objective.chosen)),
            || -> Vec<_> {
                policies.par_iter().map(|policy| self.schedule(&input, policy)).collect()
            },
        );
        let mut results = Vec::new();
        for (policy, schedule) in policies.iter().zip(schedules) {
            match schedule {
                Err(Error::Limit(why)) if self.policy.is_empty() => {
                    console::warning(format_args!("{name}: {policy} is left out: {why}"));
                }
                other => {
                    results.push(totals.outcome(
                        policy,
                        other.with_context(|| format!("{name}: running {policy}"))?,
                    ))
                }
            }
        }
        let log = self.log_facts(&input);
        if self.policy.is_empty() && log.is_some() {
            results.sort_by(|a, b| a.cost.cmp(&b.cost));
        }
        let certificate = self.certified(&input, &totals)?.map(|(own, certified)| {
            for policy in
                policies.iter().filter(|policy| policy.is_same_as(&own)).map(PolicySpec::to_string)
            {
                results
                    .iter_mut()
                    .for_each(|outcome| outcome.is_certified |= outcome.policy == policy);
            }
            certified
        });
        if totals.srpt.as_ref().is_some_and(Rational::is_zero) {
            console::note("the benchmark's cost is zero, so there is no ratio");
        }
        let Totals { jobs, objective, srpt, .. } = totals;
        let output =
            Output { jobs, queues: instance.queues, objective, srpt, results, log, certificate };
        self.format.print(&output, Output::text)?;
        // Freeing a million fractions one by one would only delay the exit.
        std::mem::forget((output, input));
        Ok(Exit::Done)
    }

    /// Its runs are kept only if they are to be printed.
    fn schedule(&self, input: &Input, policy: &PolicySpec) -> Result<Simulated, Error> {
        let (instance, is_log) = (input.instance(), matches!(input, Input::Log(..)));
        let has_weights = instance.has_weights();
        if !is_log && !self.format.json && !has_weights {
            return Ok((simulate_without_runs(instance, policy)?, None, None));
        }
        let mut schedule = simulate(instance, policy)?;
        let times =
            is_log.then(|| flow::percentile_and_greatest(instance, &schedule.runs)).flatten();
        let flow = has_weights.then(|| flow::total(instance, &schedule.runs));
        if !self.format.json {
            schedule.runs = Vec::new();
        }
        Ok((
            schedule,
            flow,
            times.map(|(p95_flow_time, max_flow_time)| Tail { p95_flow_time, max_flow_time }),
        ))
    }

    fn log_facts(&self, input: &Input) -> Option<LogFacts> {
        let Input::Log(log, unit) = input else { return None };
        let load = flow::load(&log.instance);
        if let Some(load) = load.as_ref().filter(|load| **load > Rational::ONE) {
            console::warning(format_args!(
                "{}: the load is {}, so one server cannot keep up even without setups, and flow times \
                 grow with the length of the log",
                self.input.name(),
                flow::three_digits(load.to_f64())
            ));
        }
        Some(LogFacts { unit: *unit, load })
    }

    /// The policy and the benchmark of a certificate that holds.
    fn certified(&self, input: &Input, totals: &Totals) -> Result<Option<(PolicySpec, Certified)>> {
        let Some(certificate) = input.certificate() else { return Ok(None) };
        if certificate.class.objective != totals.objective {
            let (name, own) = (self.input.name(), certificate.class.objective);
            console::note(format_args!(
                "{name}: only its instance is used, as its objective is {own}"
            ));
            return Ok(None);
        }
        let checked =
            match Checked::by_name(certificate.clone(), &recheck_effort(&certificate.instance)) {
                Ok(checked) => checked,
                Err(why) => {
                    console::warning(format_args!(
                        "{}: only its instance is used: {why}",
                        self.input.name()
                    ));
                    return Ok(None);
                }
            };
        let (certificate, policy) = (checked.certificate(), certificate.policy_spec()?);
        let certified = Certified {
            outcome: Outcome {
                is_certified: true,
                ..totals.outcome(&policy, self.schedule(input, &policy)?)
            },
            benchmark: certificate.baseline.benchmark(),
            rival: certificate.baseline.rival().map(PolicySpec::to_string),
            against: certificate.baseline.to_string(),
            benchmark_cost: certificate.offline.cost.clone(),
            optimal: checked.optimality() == Optimality::Proved,
            ratio: certificate.ratio.clone(),
        };
        Ok(Some((policy, certified)))
    }

    fn policies(&self, input: &Input) -> Result<Vec<PolicySpec>> {
        let certificate = input.certificate();
        let own = certificate.filter(|certificate| certificate.definition.is_some());
        let own =
            own.map(Certificate::policy_spec).transpose().with_context(|| self.input.name())?;
        let rival = certificate.and_then(|certificate| certificate.baseline.rival());
        let given = read_config(self.policies.as_deref())?;
        let mut formulas = known_formulas(rival.into_iter().chain(&own), given.formulas());
        if self.policy.is_empty() {
            formulas.retain(|_, formulas| !matches!(formulas, Formulas::OwnCode(_)));
        }
        let class = Scope::around(input.instance(), Objective::default());
        let built_in = CATALOGUE.iter().map(|entry| entry.name);
        let built_in = built_in.chain(FOR_WEIGHTS.into_iter().filter(|_| class.has_weights()));
        let all = (built_in.filter(|name| !formulas.contains_key(*name)))
            .chain(formulas.keys().map(String::as_str));
        let names: Vec<&str> = if self.policy.is_empty() {
            all.collect()
        } else {
            self.policy.iter().map(String::as_str).collect()
        };
        let parse = |name| PolicySpec::parse_with(name, &formulas).context("--policy");
        let mut policies: Vec<_> = names.into_iter().map(parse).collect::<Result<_>>()?;
        if self.policy.is_empty() && class.has_unequal_setups() {
            let left_out = policies.extract_if(.., |policy| policy.check_scope(&class).is_err());
            let names: Vec<_> = left_out.map(|policy| format!("`{}`", policy.label())).collect();
            if !names.is_empty() {
                console::note(format_args!("left out, as the setups differ: {}", names.join(", ")));
            }
        }
        Ok(policies)
    }
}
