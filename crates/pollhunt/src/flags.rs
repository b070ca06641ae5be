//! An experiment on the command line: a config file, and a flag for each of its keys.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Arg, ArgAction, ArgMatches, Command};
use pollhunt_experiment::Experiment;
use pollhunt_experiment::internal::KEYS;
use pollhunt_sim::{Benchmark, Bound, Class, Objective, Scope, Weights};

use crate::files::read_config;

#[derive(clap::Args)]
#[command(next_help_heading = "Experiment (each flag is also a config key, and wins over it)")]
pub struct ExperimentArgs {
    /// An experiment in TOML; `pollhunt init` writes one
    #[arg(help_heading = None)]
    config: Option<PathBuf>,
    #[command(flatten)]
    keys: KeyFlags,
    /// A TOML file of formula policies, under [policies.NAME]
    #[arg(long, value_name = "FILE")]
    policies: Option<PathBuf>,
}

impl ExperimentArgs {
    pub fn experiment(self) -> Result<Experiment> {
        let mut config = read_config(self.config.as_deref())?;
        for (key, texts) in KEYS.iter().zip(self.keys.0) {
            key.set_by_flag(&mut config, texts);
        }
        let more = read_config(self.policies.as_deref())?;
        Ok(config.define_formulas(more.formulas().clone()).resolve()?)
    }
}

// The flags of a command that is about one class. Clap would show a doc comment as help.
#[derive(clap::Args)]
pub struct ClassArgs {
    /// The number of queues
    #[arg(long, value_name = "K")]
    queues: usize,
    /// The most that the largest job size may be, as a multiple of the smallest
    #[arg(long, value_name = "G", default_value = "inf", allow_negative_numbers = true)]
    gamma: Bound,
    /// The most that a setup time may be, as a multiple of the smallest job size
    #[arg(long, value_name = "T", default_value = "inf", allow_negative_numbers = true)]
    theta: Bound,
    /// What the policy's cost is divided by: opt, the best offline schedule, or srpt, preemptive
    /// shortest remaining time with no setups
    #[arg(long, value_name = "B", default_value_t = Benchmark::Opt)]
    pub benchmark: Benchmark,
}

impl ClassArgs {
    pub fn class(&self) -> Class {
        Class { queues: self.queues, gamma: self.gamma.clone(), theta: self.theta.clone() }
    }
}

// The flags that widen the paper's problem. A command that keeps to that hides them with `hide_wider`.
#[derive(clap::Args)]
pub struct WiderArgs {
    /// The most that the largest weight may be, as a multiple of the smallest
    #[arg(long, value_name = "W", default_value = "1", allow_negative_numbers = true)]
    omega: Bound,
    /// What has a weight of its own: each job, or each queue
    #[arg(long, value_name = "BY", default_value_t)]
    weights: Weights,
    /// The most that one queue's setup time may be, as a multiple of another's
    #[arg(long, value_name = "S", default_value = "1", allow_negative_numbers = true)]
    sigma: Bound,
    /// The cost: completion, the sum of completion times, or flow, that of the times since release
    #[arg(long, value_name = "O", default_value_t)]
    objective: Objective,
}

impl WiderArgs {
    pub fn widen(&self, class: Class) -> Scope {
        let mut scope = Scope::from(class);
        (scope.omega, scope.weights) = (self.omega.clone(), self.weights);
        (scope.sigma, scope.objective) = (self.sigma.clone(), self.objective);
        scope
    }

    /// Fails if any is not at its default, which `command` cannot cover.
    pub fn refuse(&self, command: &str) -> Result<()> {
        let any = Class { queues: 1, gamma: Bound::Infinite, theta: Bound::Infinite };
        match self.widen(any).departures().first() {
            None => Ok(()),
            Some((key, value)) => bail!(
                "--{key} {value}: `{command}` covers only completion times, with equal weights and \
                 equal setups; `search` takes this flag"
            ),
        }
    }
}

pub fn hide_wider(arg: Arg) -> Arg {
    let is_wider = ["omega", "weights", "sigma", "objective"].contains(&arg.get_id().as_str());
    if is_wider { arg.hide(true) } else { arg }
}

#[derive(clap::Args)]
pub struct ObjectiveArg {
    /// The cost: completion, the weighted sum of completion times, or flow, that of the times since
    /// release [default: the file's, or else completion]
    #[arg(long = "objective", id = "objective", value_name = "O")]
    pub chosen: Option<Objective>,
}

/// The values given for each of [`KEYS`].
struct KeyFlags(Vec<Vec<String>>);

impl clap::Args for KeyFlags {
    fn augment_args(command: Command) -> Command {
        command.args(KEYS.iter().map(|key| {
            // A policy's own keys have commas between them.
            let has_commas = key.is_axis() && !key.names_policies();
            let grid = match (key.is_axis(), has_commas) {
                (true, true) => "; a list with commas makes a grid",
                (true, false) => "; repeat it for a grid",
                (false, _) => "",
            };
            let default = key.default_value().map(|value| format!(" [default: {value}]"));
            Arg::new(key.name)
                .long(key.flag())
                .value_name(key.value_name)
                .help(format!("{}{grid}{}", key.help, default.unwrap_or_default()))
                .action(if key.is_axis() { ArgAction::Append } else { ArgAction::Set })
                .value_delimiter(has_commas.then_some(','))
                .allow_negative_numbers(true)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for KeyFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let texts = |name| matches.get_many::<String>(name).unwrap_or_default().cloned().collect();
        Ok(Self(KEYS.iter().map(|key| texts(key.name)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
